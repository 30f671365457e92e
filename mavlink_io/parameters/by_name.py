"""Reading parameters one by one.

ArduPilot says nothing about a name that it lacks, so absence looks like loss. But it answers in
order, so an answer shows that every request before it has met with silence, on a link that was up.
Requests for parameter 0, which always exists, make sure of such answers. How many requests have
proved lost then says how many silences it takes to be sure.
"""

import math
import re
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Exchange, Wire
from missions.errors import InputError

MESSAGE_TYPES = frozenset({"PARAM_VALUE", "PARAM_ERROR"})

WINDOW = 14
"""Requests in flight. ArduPilot queues 20, and drops any more."""
_MARKER = ""
_MARKER_AFTER = 9
_DOUBT = 1e-6
"""The accepted chance of taking a parameter that exists for one that does not."""
_FEWEST_SILENCES, _FEWEST_ON_A_SLOW_LINK = 5, 3
_DOES_NOT_EXIST = 1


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

    With no names it only waits for parameter 0, and so for whatever was sent before that.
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
        self._tally = tally or Tally()
        self._waiting = deque(self._silences)
        self._in_flight: deque[str] = deque()
        self._since_marker = 0
        self._moved = True

    def next_burst(self) -> list[Message]:
        if not self._moved:  # The link may be down, so this silence says nothing of the names.
            self._tally.lost += 1
            self._waiting.extendleft(name for name in reversed(self._in_flight) if name)
            self._in_flight.clear()
        self._moved = False
        asks = []
        while len(self._in_flight) < WINDOW:
            if self._waiting and self._since_marker < _MARKER_AFTER:
                if (name := self._waiting.popleft()) not in self._silences:
                    continue
            elif self._since_marker or not self._in_flight:
                name = _MARKER
            else:
                break
            self._since_marker = 0 if name == _MARKER else self._since_marker + 1
            self._in_flight.append(name)
            asks.append(name)
        request = mavlink.MAVLink_param_request_read_message
        return [request(*self.wire.autopilot, name.encode(), -1 if name else 0) for name in asks]

    def hear(self, message: Message) -> None:
        kind, name = message.get_type(), getattr(message, "param_id", "")
        if kind == "PARAM_VALUE":
            if name in self._silences:
                self._tally.lost += self._silences.pop(name)
                if math.isfinite(message.param_value):
                    self.values[name] = as_typed(message.param_value)
                self._hear_answer(name)
            if message.param_index == 0:
                self._hear_answer(_MARKER)
        elif kind == "PARAM_ERROR" and message.error == _DOES_NOT_EXIST and name in self._silences:
            del self._silences[name]
            self.absent.add(name)
            self._hear_answer(name)

    def _hear_answer(self, name: str) -> None:
        if name in self._in_flight:
            self._tally.answered += 1
            while (earlier := self._in_flight.popleft()) != name:
                self._note_silence(earlier)
            self._moved = True
            self.made_progress()
            self.end_round()
        self.done = not self._silences

    def _note_silence(self, name: str) -> None:
        if name == _MARKER:
            self._tally.lost += 1
        elif name in self._silences:
            silences = self._silences[name] = self._silences[name] + 1
            fewest = _FEWEST_ON_A_SLOW_LINK if self.wire.gauge.capacity.slow else _FEWEST_SILENCES
            if silences >= fewest and self._tally.loss**silences < _DOUBT:
                del self._silences[name]
                self.absent.add(name)
            else:
                self._waiting.append(name)
