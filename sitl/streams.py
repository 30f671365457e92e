"""Non-blocking byte streams on loopback, all served by one thread."""

import io
import selectors
import socket
from collections.abc import Callable
from contextlib import suppress

from mavlink_io.ports.endpoint import LOOPBACK
from sitl.packets import PacketSplitter

_MAX_UNSENT_BYTES = 1 << 18

Pollable = socket.socket | io.FileIO
Receiver = Callable[[bytes], None]


class Poller:
    """Calls back when a channel has something to read, and owns the channels."""

    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._channels: set[Pollable] = set()

    def keep(self, channel: Pollable) -> None:
        self._channels.add(channel)

    def watch(self, channel: Pollable, on_readable: Callable[[], None]) -> None:
        self.keep(channel)
        self._selector.register(channel, selectors.EVENT_READ, on_readable)

    def discard(self, channel: Pollable) -> None:
        with suppress(KeyError, ValueError):
            self._selector.unregister(channel)
        self._channels.discard(channel)
        channel.close()

    def wait(self, timeout_s: float) -> list[selectors.SelectorKey]:
        return [key for key, _ in self._selector.select(timeout_s)]

    def dispatch(self, ready: list[selectors.SelectorKey]) -> None:
        for key in ready:
            # An earlier callback may have closed this channel.
            if self._selector.get_map().get(key.fd) is key:
                key.data()

    def close(self) -> None:
        for channel in list(self._channels):
            self.discard(channel)
        self._selector.close()


class Stream:
    """One connection. A peer that stops reading loses whole packets, and blocks nobody."""

    def __init__(self, poller: Poller, channel: Pollable, receive: Receiver) -> None:
        self._poller, self._channel, self._receive = poller, channel, receive
        self._splitter = PacketSplitter()
        self._unsent = bytearray()
        self.is_open = True
        poller.watch(channel, self._read)

    def send(self, packet: bytes) -> None:
        if len(self._unsent) < _MAX_UNSENT_BYTES:
            self._unsent += packet

    def flush(self) -> None:
        if not (self.is_open and self._unsent):
            return
        channel = self._channel
        try:
            write = channel.send if isinstance(channel, socket.socket) else channel.write
            del self._unsent[: write(self._unsent) or 0]
        except BlockingIOError:
            pass
        except OSError:
            # Left open, so that what the peer said before it hung up is still read.
            self._unsent.clear()

    def trim(self, most_bytes: int) -> None:
        """Lose the oldest of what waits to be sent, as an overrun buffer does."""
        del self._unsent[:-most_bytes]

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            self._poller.discard(self._channel)

    def _read(self) -> None:
        channel = self._channel
        try:
            data = (channel.recv if isinstance(channel, socket.socket) else channel.read)(65536)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if data == b"":
            self.close()
        for packet in self._splitter.split(data or b""):
            self._receive(packet)


class TcpServer:
    """Listens on a free loopback port, and sends every packet to all who have connected."""

    def __init__(
        self, poller: Poller, receive: Receiver, on_connect: Callable[[], None] | None = None
    ) -> None:
        self._poller, self._receive, self._on_connect = poller, receive, on_connect
        self._streams: list[Stream] = []
        self._listener = socket.create_server((LOOPBACK, 0))
        self._listener.setblocking(False)
        self.port: int = self._listener.getsockname()[1]
        self.url = f"tcp:{LOOPBACK}:{self.port}"
        poller.watch(self._listener, self._accept)

    def send(self, packet: bytes) -> None:
        for stream in self._streams:
            stream.send(packet)

    def flush(self) -> None:
        self._streams = [stream for stream in self._streams if stream.is_open]
        for stream in self._streams:
            stream.flush()

    def disconnect(self) -> None:
        for stream in self._streams:
            stream.close()

    def _accept(self) -> None:
        try:
            connection, _ = self._listener.accept()
        except (BlockingIOError, ConnectionError):
            return
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._streams.append(Stream(self._poller, connection, self._receive))
        if self._on_connect:
            self._on_connect()
