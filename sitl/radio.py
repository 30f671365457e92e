"""The link between a simulated aircraft and its ground stations, and the ways it can go wrong."""

import io
import os
import random
import socket
from contextlib import suppress
from pathlib import Path
from typing import Literal

from mavlink_io.ports.endpoint import LOOPBACK
from missions.errors import InputError
from sitl.streams import Poller, Receiver, Stream, TcpServer

Transport = Literal["tcp", "udp", "serial"]

_MAX_UDP_STATIONS = 8


class UdpServer:
    """A UDP port that answers the stations that have written to it lately."""

    def __init__(self, poller: Poller, receive: Receiver) -> None:
        self._receive = receive
        self._stations: list[tuple[str, int]] = []
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind((LOOPBACK, 0))
        self._socket.setblocking(False)
        self.url = f"udpout:{LOOPBACK}:{self._socket.getsockname()[1]}"
        poller.watch(self._socket, self._read)

    def send(self, packet: bytes) -> None:
        for station in self._stations:
            with suppress(OSError):
                self._socket.sendto(packet, station)

    def flush(self) -> None:
        """Do nothing, as datagrams are never held back."""

    def disconnect(self) -> None:
        self._stations = []

    def _read(self) -> None:
        try:
            data, sender = self._socket.recvfrom(65536)
        except OSError:
            return
        others = [station for station in self._stations if station != sender]
        self._stations = [sender, *others][:_MAX_UDP_STATIONS]
        self._receive(data)


class PseudoTerminal:
    """A serial port. Its name is a link, which outlasts unplugging as a USB radio's does."""

    def __init__(self, poller: Poller, receive: Receiver, folder: Path) -> None:
        if not hasattr(os, "openpty"):
            raise InputError("this system has no pseudo-terminals; use the tcp transport")
        self._poller, self._receive = poller, receive
        self._name = folder / "ttyRadio"
        self.url = str(self._name)
        self._plug_in()

    def send(self, packet: bytes) -> None:
        self._stream.send(packet)

    def flush(self) -> None:
        self._stream.flush()
        # A real port does not queue up old telemetry for whoever opens it next.
        self._stream.trim(4096)

    def disconnect(self) -> None:
        self._stream.close()
        self._poller.discard(self._far_end)
        self._plug_in()

    def _plug_in(self) -> None:
        import tty

        near, far = os.openpty()
        tty.setraw(far)
        os.set_blocking(near, False)
        self._name.unlink(missing_ok=True)
        self._name.symlink_to(os.ttyname(far))
        # Held open, or the near end would read as closed whenever no station has the port.
        self._far_end = io.FileIO(far, "r+")
        self._poller.keep(self._far_end)
        self._stream = Stream(self._poller, io.FileIO(near, "r+"), self._receive)


class Radio:
    """The port that stations connect to, with the loss of packets on their way."""

    def __init__(
        self, transport: Transport, poller: Poller, receive: Receiver, folder: Path
    ) -> None:
        self.uplink_loss = self.downlink_loss = 0.0
        self.silent = False
        self._random = random.Random(0)
        self._receive = receive
        self.port: TcpServer | UdpServer | PseudoTerminal
        if transport == "serial":
            self.port = PseudoTerminal(poller, self._hear, folder)
        else:
            self.port = (TcpServer if transport == "tcp" else UdpServer)(poller, self._hear)

    def send(self, packet: bytes) -> None:
        if self._gets_through(self.downlink_loss):
            self.port.send(packet)

    def _hear(self, packet: bytes) -> None:
        if self._gets_through(self.uplink_loss):
            self._receive(packet)

    def _gets_through(self, loss: float) -> bool:
        return not self.silent and not (loss and self._random.random() < loss)
