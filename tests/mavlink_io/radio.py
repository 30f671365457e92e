"""A poor radio between the station and a fake autopilot, in fake time."""

import functools
import heapq
import itertools
import math
import random
from collections import Counter

from mavlink_io.capacity import Capacity, Gauge
from mavlink_io.exchange import Address, Wire
from mavlink_io.state import TelemetryState
from tests.mavlink_io.autopilot import heard

STATION = Address(255, 77)
TICK_S = 0.1


@functools.lru_cache(4096)
def _heard_once(kind, source, *fields):
    return heard(kind(*fields), source)


def as_received(message, source):
    """As `heard`, but cached for what transfers keep repeating: coding is half of their time."""
    if not message.get_type().startswith(("MISSION_", "HEARTBEAT")):
        return heard(message, source)
    return _heard_once(type(message), source, *(getattr(message, f) for f in message.fieldnames))


class Radio:
    def __init__(
        self, autopilot, seed=0, *, loss=0.0, repeats=0.0, late=0.0, delay_s=0.03, baud=math.inf
    ):
        """`loss`, `repeats` and `late` are shares of the packets, each way."""
        self.autopilot = autopilot
        self.loss, self.repeats, self.late = loss, repeats, late
        self.delay_s, self.baud = delay_s, baud
        self.now_s = 0.0
        self.cut = False
        self.drops = lambda message: False
        """Called for every packet in either direction, so it can also stage events."""
        self.sent = []
        self.counts = Counter()
        self.longest_queue_bytes = 0
        self.state = TelemetryState()
        self.gauge = Gauge(Capacity())
        self.wire = Wire(
            self._send, self._receive, lambda: self.now_s, STATION, autopilot.address, self.gauge
        )
        self._random = random.Random(seed)
        self._events = []
        self._order = itertools.count()
        self._busy_s = {"up": 0.0, "down": 0.0}
        self.after(0.0, self._tick)

    def after(self, delay_s, action):
        """Whatever the action returns is delivered to the station."""
        heapq.heappush(self._events, (self.now_s + delay_s, next(self._order), action))

    def wait(self, duration_s):
        end_s = self.now_s + duration_s
        while self._receive(end_s - self.now_s) is not None:
            pass

    def cut_at(self, packet, for_s=math.inf):
        """Go dead at that packet, counting both directions from now."""
        packets = itertools.count()

        def drops(_):
            if next(packets) == packet:
                self.cut = True
                self.after(for_s, lambda: setattr(self, "cut", False))
            return False

        self.drops = drops

    def from_other_station(self, message, station=(255, 190)):
        self.to_station(self.autopilot.answer(as_received(message, station)))

    def to_station(self, messages, source=None):
        for message in messages:
            self._carry(
                "down", as_received(message, source or self.autopilot.address), self._arrive
            )

    def telemetry(self):
        return self.state.snapshot(self.now_s)

    def _tick(self):
        self.to_station(self.autopilot.tick(self.now_s))
        self.after(TICK_S, self._tick)

    def _send(self, message):
        message = as_received(message, STATION)
        self.sent.append(message)
        self.counts[message.get_type()] += 1
        self._carry("up", message, lambda m: self.to_station(self.autopilot.answer(m)))

    def _arrive(self, message):
        if message.get_srcSystem() == self.autopilot.address.system:
            self.state.update(message, self.now_s)
            if message.get_type() == "TIMESYNC":
                self.gauge.round_trip.hear(message, self.now_s)
        return message

    def _carry(self, way, message, deliver):
        if self.baud < math.inf:
            size_s = len(message.get_msgbuf()) * 10 / self.baud
            self._busy_s[way] = max(self._busy_s[way], self.now_s) + size_s
            queued = (self._busy_s[way] - self.now_s) * self.baud / 10
            self.longest_queue_bytes = max(self.longest_queue_bytes, queued)
        if self.drops(message) or self.cut or self._random.random() < self.loss:
            return
        queue_s = max(self._busy_s[way] - self.now_s, 0.0)
        for _ in range(1 + (self._random.random() < self.repeats)):
            late_s = self._random.uniform(0, 1.5) if self._random.random() < self.late else 0.0
            self.after(queue_s + self.delay_s + late_s, lambda: deliver(message))

    def _receive(self, timeout_s):
        end_s = self.now_s + timeout_s
        while self._events[0][0] <= end_s:
            self.now_s, _, action = heapq.heappop(self._events)
            if (message := action()) is not None:
                return message
        self.now_s = max(self.now_s, end_s)
        return None


def once(kind, action=None, **fields):
    """For `Radio.drops`: drop the first such message, or else do something as it passes."""
    seen = []

    def drops(message):
        if seen or message.get_type() != kind:
            return False
        if any(getattr(message, name) != value for name, value in fields.items()):
            return False
        seen.append(message)
        if action:
            action()
        return action is None

    return drops
