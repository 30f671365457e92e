"""Asking for the parameters that tell what some autopilots' telemetry does not.

`TelemetryState` takes the answers, so they count in a log too.
"""

import math

from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Address
from mavlink_io.state import TelemetryState

_MISSION_TOTAL_EVERY_S = 5.0
_QUADPLANE_TRIES, _QUADPLANE_EVERY_S = 3, 1.0
"""A real copter never answers, so the asking must stop by itself."""


class ParameterProbes:
    """Says which of them to ask for, and when."""

    def __init__(self, autopilot: Address, state: TelemetryState) -> None:
        self._autopilot, self._state = autopilot, state
        self._total_due_s = self._quadplane_due_s = -math.inf
        self._quadplane_tries = 0

    def requests(self, now_s: float) -> list[Message]:
        """What to send now. Call it only while the aircraft is being heard."""
        names = []
        if self._state.streams_no_total and now_s >= self._total_due_s:
            self._total_due_s = now_s + _MISSION_TOTAL_EVERY_S
            names.append(b"MIS_TOTAL")
        is_due = self._quadplane_tries < _QUADPLANE_TRIES and now_s >= self._quadplane_due_s
        if is_due and self._state.snapshot(now_s).vehicle == "copter":
            self._quadplane_tries += 1
            self._quadplane_due_s = now_s + _QUADPLANE_EVERY_S
            names.append(b"Q_ENABLE")
        request = mavlink.MAVLink_param_request_read_message
        return [request(*self._autopilot, name, -1) for name in names]
