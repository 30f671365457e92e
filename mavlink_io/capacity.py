"""What the link carries, measured by trains of pings.

Pings sent back to back leave a narrow link spread out. Each echo says when the autopilot got its
ping, which gives the uplink's rate. What reaches us between the first echo and the last shows what
the downlink carries at the least. A train is short, so it fills no buffer and slows no stream.
"""

import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from mavlink_io.dialect import Message
from mavlink_io.round_trip import RoundTrip

_TRAIN = 6
_FEWEST_ECHOES = 3
_AMPLE_BYTES_PER_S = 2500
"""From here up a train is too short to tell, and nothing needs fitting."""
_SLOW_BYTES_PER_S = 1000
_UNMEASURED_BYTES_PER_S = 200
"""The uplink is taken to be the worst that we provide for, until it is known."""
_QUEUED_S = 0.5
"""An echo this much later than the quickest has stood in a queue."""
_PING_EVERY_S, _SLOW_PING_EVERY_S = 1.0, 5.0
_TRAIN_LASTS_S, _LAST_ECHO_S = 4.0, 0.75
_TRAIN_EVERY_S = 20.0
_ROOM_S = 0.5


@dataclass(frozen=True)
class Capacity:
    """What the link carries. Infinite stands for more than about 2,500 B/s."""

    down_bytes_per_s: float = math.inf
    """At the least."""
    up_bytes_per_s: float = math.inf

    def __str__(self) -> str:
        if not self.limited:
            return "no measured limit"
        up = self.up_bytes_per_s
        words = f"at least {round(self.down_bytes_per_s, -1):,.0f} B/s down"
        return words + f" and about {round(up, -1):,.0f} B/s up" * math.isfinite(up)

    @property
    def limited(self) -> bool:
        """Whether it was measured and found narrow."""
        return self.down_bytes_per_s < math.inf

    @property
    def slow(self) -> bool:
        """Whether every packet counts."""
        return min(self.down_bytes_per_s, self.up_bytes_per_s) < _SLOW_BYTES_PER_S


class _Echo(NamedTuple):
    place: int
    """Of its ping in the train."""
    heard_s: float
    bytes_heard: int
    arrived_s: float
    """When the ping arrived, by the autopilot's clock."""


class Gauge:
    """The link's capacity, and how much of what was sent still waits in the radio."""

    def __init__(self, capacity: Capacity | None = None) -> None:
        self.round_trip = RoundTrip()
        self.measured = capacity is not None
        self.capacity = capacity or Capacity(up_bytes_per_s=_UNMEASURED_BYTES_PER_S)
        self._clear_s = self._pinged_s = self._train_s = -math.inf
        self._train: list[Message] = []
        self._echoes: list[_Echo] = []
        self._bytes_heard = 0
        self._downs: deque[float] = deque(maxlen=3)
        self._queued = self._came_together = False

    def backlog_s(self, now_s: float) -> float:
        """How long a packet sent now would wait behind those sent before."""
        return max(0.0, self._clear_s - now_s)

    def note_sent(self, message: Message, now_s: float) -> None:
        size_s = len(message.get_msgbuf()) / self.capacity.up_bytes_per_s
        self._clear_s = max(self._clear_s, now_s) + size_s

    def pings(self, now_s: float, *, busy: bool = False) -> list[Message]:
        """What to send now. `busy` says that a transfer is under way, which has its own pings."""
        since_s = now_s - self._train_s
        has_trailed_off = self._echoes and now_s - self._echoes[-1].heard_s > _LAST_ECHO_S
        if self._train and (has_trailed_off or since_s > _TRAIN_LASTS_S):
            self._conclude()
        if self._train or self.backlog_s(now_s) > _ROOM_S:
            return []
        if since_s > self._train_every_s(busy):
            self._train_s = self._pinged_s = now_s
            self._train, self._echoes = [self.round_trip.ping(now_s) for _ in range(_TRAIN)], []
            return list(self._train)
        sparing = self.capacity.slow
        every_s = _SLOW_PING_EVERY_S if sparing else _PING_EVERY_S
        if now_s - self._pinged_s < every_s or (sparing and busy):
            return []
        self._pinged_s = now_s
        return [self.round_trip.ping(now_s)]

    def hear(self, message: Message, now_s: float) -> None:
        """Take in any message from the autopilot."""
        size = len(message.get_msgbuf())
        self._bytes_heard += size
        if message.get_type() != "TIMESYNC":
            return
        if (taken_s := self.round_trip.hear(message, now_s)) is None:
            return
        self._queued = taken_s > self.round_trip.least_s + _QUEUED_S
        stamps = [ping.ts1 for ping in self._train]
        place = stamps.index(message.ts1) if message.ts1 in stamps else None
        if size * ((place or 0) + 1) >= _AMPLE_BYTES_PER_S * taken_s:
            self._settle(Capacity())
        elif place is not None:
            self._echoes.append(_Echo(place, now_s, self._bytes_heard, message.tc1 / 1e9))
            if place == _TRAIN - 1:
                self._conclude()

    def _train_every_s(self, busy: bool) -> float:
        if not self.measured:
            return _PING_EVERY_S
        if self._queued and not self.capacity.slow:
            return _TRAIN_LASTS_S
        if not self.capacity.limited:
            return math.inf
        return _TRAIN_EVERY_S * (3 if busy else 1)

    def _conclude(self) -> None:
        echoes, size = self._echoes, len(self._train[0].get_msgbuf())
        self._train = []
        if len(echoes) < _FEWEST_ECHOES:
            return
        first, last = echoes[0], echoes[-1]
        # Leave out the longest gap, which may be a stall of this computer or a radio's turn.
        steady_s = sum(sorted(b.heard_s - a.heard_s for a, b in pairwise(echoes))[:-1])
        came_together = size * (len(echoes) - 2) >= _AMPLE_BYTES_PER_S * steady_s
        twice, self._came_together = self._came_together, came_together
        taken_s, spread_s = last.heard_s - self._train_s, last.arrived_s - first.arrived_s
        up = size * (last.place - first.place) / spread_s if spread_s > 0 else math.inf
        if came_together and (taken_s < _QUEUED_S or up >= _SLOW_BYTES_PER_S):
            # Late ones may have been bunched by a stall, so it takes a second train to be sure.
            if twice or taken_s < _QUEUED_S:
                self._settle(Capacity())
            return
        if self._queued and not came_together:
            self._downs.clear()  # The downlink was full, so this is its rate and not a bound.
        # Pings that arrived apart, with echoes that came together, were bunched on the way back.
        down_s = taken_s if came_together else last.heard_s - first.heard_s
        self._downs.append((last.bytes_heard - first.bytes_heard) / down_s)
        # A simulator's clock may run fast, but the pings did get there in this time.
        up = max(up, size * (last.place + 1) / taken_s)
        self._settle(Capacity(max(self._downs), up if up < _AMPLE_BYTES_PER_S else math.inf))

    def _settle(self, capacity: Capacity) -> None:
        self.capacity, self.measured, self._train = capacity, True, []
        if not capacity.limited:
            self._clear_s = -math.inf
            self._downs.clear()
