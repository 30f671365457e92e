"""UDP and TCP, calling out or listening."""

import select
import socket
import time
from contextlib import suppress
from typing import Any

from mavlink_io.ports.transport import POLL_S, READ_BYTES, Transport

_CONNECT_TIMEOUT_S = 2.0
_DEAD_AFTER_S = 15.0
_RECEIVE_BUFFER_BYTES = 1 << 20
"""A simulator at 100 times real time fills the usual buffer in a tenth of a second."""


def _resolve(host: str, port: int, kind: socket.SocketKind) -> tuple[socket.AddressFamily, Any]:
    # IPv4 first: "localhost" may name both, and autopilots' tools listen on IPv4.
    family, *_, address = min(socket.getaddrinfo(host, port, type=kind), key=lambda row: row[0])
    return family, address


def _readable(sockets: list[socket.socket]) -> list[socket.socket]:
    return select.select(sockets, [], [], POLL_S)[0]


class Udp(Transport):
    def __init__(self, host: str, port: int, scheme: str) -> None:
        family, address = _resolve(host, port, socket.SOCK_DGRAM)
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._connected = scheme == "udpout"
        self._peer = self._last_sender = address if scheme == "udpbcast" else None
        try:
            self._socket.setblocking(False)
            with suppress(OSError):
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
            if scheme == "udpin":
                self._socket.bind(address)
            elif scheme == "udpout":
                # Connected, it hears only that peer, and only on the interface that leads there.
                self._socket.connect(address)
                self.dead_after_s = _DEAD_AFTER_S  # Our own address may have changed.
            else:
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        except OSError:
            self._socket.close()
            raise

    def read(self) -> bytes:
        if _readable([self._socket]):
            # A ConnectionError only means that nobody was listening to an earlier datagram.
            with suppress(BlockingIOError, ConnectionError):
                data, self._last_sender = self._socket.recvfrom(READ_BYTES)
                return data
        return b""

    def write(self, data: bytes) -> None:
        with suppress(BlockingIOError, ConnectionError):
            if self._connected:
                self._socket.send(data)
            elif self._peer:
                self._socket.sendto(data, self._peer)

    def answer_last_sender(self) -> None:
        self._peer = self._last_sender

    def close(self) -> None:
        self._socket.close()


class Tcp(Transport):
    dead_after_s = _DEAD_AFTER_S  # A peer that lost its power never says goodbye.

    def __init__(self, connection: socket.socket) -> None:
        self.socket = connection
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    @classmethod
    def call(cls, host: str, port: int) -> "Tcp":
        connection = socket.create_connection((host, port), _CONNECT_TIMEOUT_S)
        if connection.getsockname() == connection.getpeername():
            connection.close()  # Calling a free local port can be answered by the caller itself.
            raise ConnectionRefusedError("Connection refused")
        return cls(connection)

    def read(self) -> bytes:
        if not _readable([self.socket]):
            return b""
        data = self.socket.recv(READ_BYTES)
        if not data:
            raise ConnectionResetError("the other end closed the connection")
        return data

    def write(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            self.socket.send(data)

    def close(self) -> None:
        self.socket.close()


class TcpListener(Transport):
    """Serves one caller. The next takes over when that one hangs up or falls silent."""

    _YIELD_AFTER_S = 3.0

    def __init__(self, host: str, port: int) -> None:
        family, address = _resolve(host, port, socket.SOCK_STREAM)
        self._listener = socket.create_server(address, family=family)
        self._listener.setblocking(False)
        self._caller: Tcp | None = None
        self._heard_s = 0.0

    def read(self) -> bytes:
        sockets = [self._caller.socket] if self._caller else []
        if not sockets or time.monotonic() - self._heard_s > self._YIELD_AFTER_S:
            sockets.append(self._listener)
        ready = _readable(sockets)
        if not ready:
            return b""
        self._heard_s = time.monotonic()
        try:
            if self._caller and self._caller.socket in ready:
                return self._caller.read()
            self._hang_up()
            self._caller = Tcp(self._listener.accept()[0])
        except OSError:
            self._hang_up()
        return b""

    def write(self, data: bytes) -> None:
        if caller := self._caller:
            with suppress(OSError):  # Reading notices that it has gone.
                caller.write(data)

    def close(self) -> None:
        self._hang_up()
        self._listener.close()

    def _hang_up(self) -> None:
        caller, self._caller = self._caller, None
        if caller:
            caller.close()
