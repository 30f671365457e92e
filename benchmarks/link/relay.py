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

from mavlink_io.dialect import Message, mavlink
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
    up_baud: float | None = None
    """Where the way to the aircraft is slower."""
    buffer_bytes: float = math.inf
    """Each way. With a limit, the aircraft is told how full its buffer is, as ExpressLRS does."""


SLOW_RADIO = RadioQuality("400 B/s down, 200 B/s up", 0.0, 4000, 0.02, 2000, 1024)
_RADIO_STATUS_EVERY_S = 0.01


@dataclass
class Direction:
    reader: PacketReader = field(default_factory=PacketReader)
    in_flight: deque[tuple[float, Message]] = field(default_factory=deque)
    busy_until_s: float = 0.0
    bytes: int = 0
    longest_queue_bytes: int = 0
    overflows: int = 0


class Relay:
    def __init__(self, aircraft_port: int, conditions: RadioQuality, seed: int) -> None:
        self.up, self.down = Direction(), Direction()
        self.watch: Callable[[Message], None] = lambda message: None
        """Sees what the aircraft sends, before any is lost."""
        self.delivered: Callable[[Message], None] = lambda message: None
        """Sees what reaches the aircraft."""
        self.conditions = conditions
        self._reported_s = 0.0
        self._radio = mavlink.MAVLink(None, 255, mavlink.MAV_COMP_ID_TELEMETRY_RADIO)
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
            if self.conditions.buffer_bytes < math.inf:
                wait_s = min(wait_s, self._report_buffer())
            for ready in select.select([self._aircraft, self._station], [], [], wait_s)[0]:
                data, source = ready.recvfrom(65536)
                if ready is self._station:
                    self._station_address = source
                self._take(self.up if ready is self._station else self.down, data)
            while message := self._arrived(self.up):
                self._aircraft.send(message.get_msgbuf())
                self.delivered(message)
            while message := self._arrived(self.down):
                if self._station_address:
                    self._station.sendto(message.get_msgbuf(), self._station_address)

    def _report_buffer(self) -> float:
        """Send RADIO_STATUS if it is due, and say how long until the next."""
        now_s = time.monotonic()
        if now_s - self._reported_s >= _RADIO_STATUS_EVERY_S:
            self._reported_s = now_s
            free = 1 - self._queued_bytes(self.down, now_s) / self.conditions.buffer_bytes
            status = self._radio.radio_status_encode(255, 60, max(0, int(100 * free)), 0, 0, 0, 0)
            self._aircraft.send(status.pack(self._radio))
        return self._reported_s + _RADIO_STATUS_EVERY_S - now_s

    def _bytes_per_s(self, way: Direction) -> float:
        return ((way is self.up and self.conditions.up_baud) or self.conditions.baud) / 10

    def _queued_bytes(self, way: Direction, now_s: float) -> int:
        rate = self._bytes_per_s(way)
        return round(max(0.0, way.busy_until_s - now_s) * rate) if rate < math.inf else 0

    def _take(self, way: Direction, data: bytes) -> None:
        now_s = time.monotonic()
        for message in way.reader.feed(data):
            size = len(message.get_msgbuf())
            if way is self.down:
                self.watch(message)
            if self._queued_bytes(way, now_s) + size > self.conditions.buffer_bytes:
                way.overflows += 1
                continue
            way.bytes += size
            way.busy_until_s = max(way.busy_until_s, now_s) + size / self._bytes_per_s(way)
            way.longest_queue_bytes = max(way.longest_queue_bytes, self._queued_bytes(way, now_s))
            if self._random.random() >= self.conditions.loss:
                way.in_flight.append((way.busy_until_s + self.conditions.delay_s, message))

    @staticmethod
    def _arrived(way: Direction) -> Message | None:
        due = way.in_flight and way.in_flight[0][0] <= time.monotonic()
        return way.in_flight.popleft()[1] if due else None
