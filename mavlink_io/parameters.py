"""Reading parameters by name. Nothing here can write one.

ArduPilot says nothing about a name that it lacks, so absence looks like loss. Each burst
therefore ends with a request for parameter 0, which always exists. Its answers show that the
link was up and how much it loses, and so how many silences it takes to be sure.
"""

import math
import re
from collections.abc import Iterable
from itertools import islice

from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Exchange, Wire
from missions.errors import InputError

MESSAGE_TYPES = frozenset({"PARAM_VALUE", "PARAM_ERROR"})

_BURST = 12
"""ArduPilot queues 20 requests, and drops any more."""
_DOUBT = 1e-6
"""The accepted chance of taking a parameter that exists for one that does not."""
_DOES_NOT_EXIST = 1


def require_parameter_name(name: str) -> None:
    if not re.fullmatch(r"[A-Z0-9_]{1,16}", name):
        raise InputError(f"{name!r} is not a parameter name: up to 16 of A-Z, 0-9 and _")


class ReadParameters(Exchange):
    """Reads these parameters into `values`, leaving out those that the aircraft lacks."""

    response_time_s = 0.3

    def __init__(self, wire: Wire, names: Iterable[str]) -> None:
        super().__init__(wire, "reading parameters")
        self.values: dict[str, float] = {}
        self._silences = dict.fromkeys(names, 0)
        for name in self._silences:
            require_parameter_name(name)
        self._asked: list[str] = []
        self._answered_requests = self._lost_requests = 0
        self._awaiting_marker = False
        self.done = not self._silences

    def next_burst(self) -> list[Message]:
        self._lost_requests += self._awaiting_marker
        self._awaiting_marker = True
        self._asked = list(islice(self._silences, _BURST))
        to = self.wire.autopilot
        request = mavlink.MAVLink_param_request_read_message
        return [*(request(*to, name.encode(), -1) for name in self._asked), request(*to, b"", 0)]

    def hear(self, message: Message) -> None:
        if message.get_type() == "PARAM_VALUE":
            self._hear_value(message.param_id, message.param_value)
            if message.param_index == 0 and self._awaiting_marker:
                self._hear_marker()
        elif message.get_type() == "PARAM_ERROR" and message.error == _DOES_NOT_EXIST:
            self._silences.pop(message.param_id, None)
        self.done = not self._silences

    def _hear_value(self, name: str, value: float) -> None:
        if name not in self._silences:
            return
        self._answered_requests += 1
        self._lost_requests += self._silences.pop(name)
        if math.isfinite(value):
            self.values[name] = value if value.is_integer() else float(f"{value:.7g}")
        self.made_progress()

    def _hear_marker(self) -> None:
        self._awaiting_marker = False
        self._answered_requests += 1
        # Two made-up losses keep a short lucky run from passing for a perfect link.
        lost = self._lost_requests + 2
        loss = lost / (lost + self._answered_requests)
        for name in self._asked:
            if name in self._silences:
                self._silences[name] += 1
                if self._silences[name] >= 5 and loss ** self._silences[name] < _DOUBT:
                    del self._silences[name]
        self.made_progress()
        self.end_round()
