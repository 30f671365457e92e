"""A loopback UDP relay that behaves like a poor radio."""

import math
import random
import select
import socket
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

from mavlink_io.dialect import Message
from mavlink_io.framing import PacketReader

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class RadioQuality:
    name: str
    loss: float
    """Of the packets, each way."""
    baud: float = math.inf
    delay_s: float = 0.0
    """Each way."""


@dataclass
class Direction:
    reader: PacketReader = field(default_factory=PacketReader)
    in_flight: deque[tuple[float, bytes]] = field(default_factory=deque)
    busy_until_s: float = 0.0
    bytes: int = 0
    longest_queue_bytes: int = 0


class Relay:
    def __init__(self, aircraft_port: int, conditions: RadioQuality, seed: int) -> None:
        self.up, self.down = Direction(), Direction()
        self.watch: Callable[[Message], None] = lambda message: None
        """Sees what the aircraft sends, before any is lost."""
        self._conditions = conditions
        self._random = random.Random(seed)
        self._aircraft = socket.socket(type=socket.SOCK_DGRAM)
        self._aircraft.connect((LOOPBACK, aircraft_port))
        self._station = socket.socket(type=socket.SOCK_DGRAM)
        self._station.bind((LOOPBACK, 0))
        self.url = f"udpout:{LOOPBACK}:{self._station.getsockname()[1]}"
        self._station_address: tuple[str, int] | None = None
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        self._thread.join()
        self._aircraft.close()
        self._station.close()

    def _run(self) -> None:
        while not self._stopped.is_set():
            due = [way.in_flight[0][0] for way in (self.up, self.down) if way.in_flight]
            wait_s = max(min(due) - time.monotonic(), 0) if due else 0.1
            for ready in select.select([self._aircraft, self._station], [], [], wait_s)[0]:
                data, source = ready.recvfrom(65536)
                if ready is self._station:
                    self._station_address = source
                self._take(self.up if ready is self._station else self.down, data)
            while packet := self._arrived(self.up):
                self._aircraft.send(packet)
            while packet := self._arrived(self.down):
                if self._station_address:
                    self._station.sendto(packet, self._station_address)

    def _take(self, way: Direction, data: bytes) -> None:
        now_s, bytes_per_s = time.monotonic(), self._conditions.baud / 10
        for message in way.reader.feed(data):
            packet = bytes(message.get_msgbuf())
            if way is self.down:
                self.watch(message)
            way.bytes += len(packet)
            way.busy_until_s = max(way.busy_until_s, now_s) + len(packet) / bytes_per_s
            if bytes_per_s < math.inf:
                queued = round((way.busy_until_s - now_s) * bytes_per_s)
                way.longest_queue_bytes = max(way.longest_queue_bytes, queued)
            if self._random.random() >= self._conditions.loss:
                way.in_flight.append((way.busy_until_s + self._conditions.delay_s, packet))

    @staticmethod
    def _arrived(way: Direction) -> bytes | None:
        due = way.in_flight and way.in_flight[0][0] <= time.monotonic()
        return way.in_flight.popleft()[1] if due else None
