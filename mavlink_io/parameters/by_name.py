"""Reading parameters one by one.

ArduPilot says nothing about a name that it lacks, so absence looks like loss. But it answers in
order, so an answer shows that every request before it has met with silence, on a link that was up.
Markers make sure of such answers: they ask by number for one of the first parameters, which always
exist. How many requests have proved lost then says how many silences it takes to be sure.
"""

import math
import re
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import cycle

from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Exchange, Wire
from missions.errors import InputError

MESSAGE_TYPES = frozenset({"PARAM_VALUE", "PARAM_ERROR"})

WINDOW = 14
"""Requests in flight. ArduPilot queues 20, and drops any more."""
_MARKERS = cycle(range(16))
"""Taken in turn, across readings too, so that a late answer is not taken for a later marker's."""
_MARKER_AFTER = 9
_DOUBT = 1e-6
"""The accepted chance of taking a parameter that exists for one that does not."""
_FEWEST_SILENCES, _FEWEST_ON_A_SLOW_LINK = 5, 3
_DOES_NOT_EXIST = 1
BY_NAME = 0xFFFF
"""The index in an answer by name, and in the news of a change."""


def require_parameter_name(name: str) -> None:
    if not re.fullmatch(r"[A-Z0-9_]{1,16}", name):
        raise InputError(f"{name!r} is not a parameter name: up to 16 of A-Z, 0-9 and _")


def as_typed(value: float) -> float:
    """A single-precision value, without the digits that widening it adds."""
    return float(value) if float(value).is_integer() else float(f"{value:.7g}")


@dataclass
class Tally:
    """What became of the requests for parameters that exist."""

    answered: int = 0
    lost: int = 0

    @property
    def loss(self) -> float:
        """One made-up loss keeps a short lucky run from passing for a perfect link."""
        return (self.lost + 1) / (self.lost + 1 + self.answered)


class ReadParameters(Exchange):
    """Reads these parameters into `values`, leaving out those that the aircraft lacks.

    With no names it only waits for a marker, and so for whatever was sent before that.
    """

    response_time_s = 0.3
    gives_way = True

    def __init__(self, wire: Wire, names: Iterable[str], tally: Tally | None = None) -> None:
        super().__init__(wire, "reading parameters")
        self.values: dict[str, float] = {}
        self.absent: set[str] = set()
        self._silences = dict.fromkeys(names, 0)
        for name in self._silences:
            require_parameter_name(name)
        self._has_names = bool(self._silences)
        self._tally = tally or Tally()
        self._waiting = deque(self._silences)
        self._in_flight: deque[str | int] = deque()
        self._since_marker = 0
        self._moved = False

    def next_burst(self) -> list[Message]:
        if self._in_flight and not self._moved:
            # The link may be down, so this silence says nothing of the names.
            self._tally.lost += 1
            self._waiting.extendleft(
                ask for ask in reversed(self._in_flight) if isinstance(ask, str)
            )
            self._in_flight.clear()
        self._moved = False
        asks: list[str | int] = []
        while len(self._in_flight) < WINDOW:
            if self._waiting and self._since_marker < _MARKER_AFTER:
                if (name := self._waiting.popleft()) not in self._silences:
                    continue
                asks.append(name)
                self._since_marker += 1
            elif self._since_marker or not self._in_flight:
                asks.append(next(_MARKERS))
                self._since_marker = 0
            else:
                break
            self._in_flight.append(asks[-1])
        return [self._request(ask) for ask in asks]

    def _request(self, ask: str | int) -> Message:
        name, index = (ask.encode(), -1) if isinstance(ask, str) else (b"", ask)
        return mavlink.MAVLink_param_request_read_message(*self.wire.autopilot, name, index)

    def hear(self, message: Message) -> None:
        kind, name = message.get_type(), getattr(message, "param_id", "")
        if kind == "PARAM_VALUE":
            if name in self._silences:
                self._tally.lost += self._silences.pop(name)
                if math.isfinite(message.param_value):
                    self.values[name] = as_typed(message.param_value)
            self._hear_answer(name if message.param_index == BY_NAME else message.param_index)
        elif kind == "PARAM_ERROR" and message.error == _DOES_NOT_EXIST and name in self._silences:
            del self._silences[name]
            self.absent.add(name)
            self._hear_answer(name)

    def _hear_answer(self, ask: str | int) -> None:
        if ask in self._in_flight:
            self._tally.answered += 1
            while (earlier := self._in_flight.popleft()) != ask:
                self._note_silence(earlier)
            self._moved = True
            self.made_progress()
            self.end_round()
        self.done = not self._silences and (self._has_names or self._moved)

    def _note_silence(self, name: str | int) -> None:
        if isinstance(name, int):
            self._tally.lost += 1
        elif name in self._silences:
            silences = self._silences[name] = self._silences[name] + 1
            fewest = _FEWEST_ON_A_SLOW_LINK if self.wire.gauge.capacity.slow else _FEWEST_SILENCES
            if silences >= fewest and self._tally.loss**silences < _DOUBT:
                del self._silences[name]
                self.absent.add(name)
            else:
                self._waiting.append(name)
