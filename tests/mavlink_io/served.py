"""The fake autopilot behind a real socket or a pseudo-terminal, on loopback."""

import atexit
import functools
import itertools
import os
import select
import socket
import threading
import time
from contextlib import contextmanager, suppress

from mavlink_io import connect, connection
from mavlink_io.dialect import mavlink
from mavlink_io.ports.endpoint import parse_endpoint
from mavlink_io.ports.port import Port
from mavlink_io.ports.transport import POLL_S, Transport
from tests.mavlink_io.autopilot import Autopilot

PATIENCE_S = 60
BLOCK = 200


@functools.cache
def _own_ports():
    """A block of ports, claimed by holding its first, below those that the system hands out."""
    claim = socket.socket()
    for first in range(20_000, 32_000, BLOCK):
        with suppress(OSError):
            claim.bind(("127.0.0.1", first))
            atexit.register(claim.close)
            return itertools.cycle(range(first + 1, first + BLOCK))
    raise OSError("no block of ports is free")


def free_port(kind=socket.SOCK_DGRAM):
    """A port that no other process of the tests will take before the caller binds it."""
    for port in itertools.islice(_own_ports(), BLOCK):
        with socket.socket(type=kind) as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    raise OSError("no port is free")


def eventually(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "the condition never came true"
        time.sleep(0.01)
    return result


def give_up_once(monkeypatch, heard):
    """Start `connect`'s timeout only once its channel has `heard`, so that it can be short."""
    await_aircraft = connection.await_aircraft

    def later(channel, *arguments):
        eventually(lambda: heard(channel))
        return await_aircraft(channel, *arguments)

    monkeypatch.setattr(connection, "await_aircraft", later)


class Terminal(Transport):
    """The aircraft's end of a serial cable. `path` names the other end."""

    def __init__(self, path):
        import pty
        import tty

        self._path = path
        self._master, self._slave = pty.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        path.symlink_to(os.ttyname(self._slave))

    def read(self):
        ready = select.select([self._master], [], [], POLL_S)[0]
        return os.read(self._master, 4096) if ready else b""

    def write(self, data):
        with suppress(BlockingIOError):
            os.write(self._master, data)

    def close(self):
        self._path.unlink()
        os.close(self._master)
        os.close(self._slave)


class Served:
    """It parses and signs with pymavlink's own code, and so checks ours."""

    def __init__(self, where, autopilot=None, key=None):
        self.autopilot = autopilot or Autopilot()
        self.autopilot.intervals_s[mavlink.MAVLINK_MSG_ID_HEARTBEAT] = 0.1  # Heard sooner.
        self.received = []
        self.mute = False
        is_url = isinstance(where, str)
        self.port = Port(
            "aircraft", parse_endpoint(where).open if is_url else lambda: Terminal(where)
        )
        with suppress(ConnectionRefusedError):
            self.port.open()
        self._mav = mavlink.MAVLink(self.port, *self.autopilot.address)
        self._mav.robust_parsing = True
        if key:
            self._mav.signing.secret_key, self._mav.signing.sign_outgoing = key, True
            self._mav.signing.timestamp = int((time.time() - 1_420_070_400) * 1e5)
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stopped.set()
        self._thread.join()
        self.port.close()

    def _run(self):
        start_s = time.monotonic() - self.autopilot.now_s
        while not self._stopped.is_set():
            data = self.port.read()
            if self.mute:
                continue
            replies = self.autopilot.tick(time.monotonic() - start_s)
            for message in self._mav.parse_buffer(data) or ():
                self.port.answer_last_sender()
                self.received.append(message)
                replies += self.autopilot.answer(message)
            for reply in replies:
                self._mav.send(reply)


@contextmanager
def linked(autopilot=None, key=None, **options):
    """The served autopilot and a link to it, over UDP."""
    port = free_port()
    options = {"timeout_s": PATIENCE_S, "system": 1} | options
    with (
        Served(f"udpin:127.0.0.1:{port}", autopilot, key) as served,
        connect(f"udpout:127.0.0.1:{port}", **options) as link,
    ):
        yield served, link
