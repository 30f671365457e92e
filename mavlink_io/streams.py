"""Asking for the telemetry that we need, and asking again when it does not come.

SET_MESSAGE_INTERVAL lasts until a reboot. The older REQUEST_DATA_STREAM is never used, because
Plane saves it into its parameters. An ACK does not say which message it is for, so the proof is
the message itself.
"""

import math
from dataclasses import dataclass

from mavlink_io.commands import command_message, request_message
from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Address

POSITION = mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT
ONCE = (mavlink.MAVLINK_MSG_ID_HEARTBEAT, mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION)
DEFAULT_POSITION_HZ = 10.0

# Fastest first: on a quiet port, ArduPilot streams nothing until the first one asked for is due.
INTERVALS_S = {
    mavlink.MAVLINK_MSG_ID_VFR_HUD: 0.5,
    mavlink.MAVLINK_MSG_ID_MISSION_CURRENT: 0.5,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 1.0,
    mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: 1.0,
    mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT: 1.0,
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 1.0,
    mavlink.MAVLINK_MSG_ID_RC_CHANNELS: 1.0,
    mavlink.MAVLINK_MSG_ID_FENCE_STATUS: 1.0,  # Only while a fence is on.
    mavlink.MAVLINK_MSG_ID_HOME_POSITION: 5.0,
    mavlink.MAVLINK_MSG_ID_SIMSTATE: 5.0,  # Only SITL has it.
}
_BURST, _PAUSE_S = 8, 0.07
"""So many requests fit the autopilot's buffer, and a 57,600-baud radio sends them in this time."""
_FIRST_RETRY_S = 0.5
_LAST_RETRY_S = 30.0
_RETRY_GROWTH = 1.3


@dataclass
class _StreamState:
    interval_s: float
    """Infinite for a message that is wanted once."""
    heard_s: float = -math.inf
    asked_s: float = -math.inf
    retry_s: float = _FIRST_RETRY_S


class StreamRequester:
    """Follows which streams arrive, and says which to ask for."""

    def __init__(self, autopilot: Address, position_hz: float) -> None:
        self._autopilot = autopilot
        once = dict.fromkeys(ONCE, math.inf)
        self._intervals_s = {POSITION: 1 / position_hz, **INTERVALS_S, **once}
        self._asked_s = -math.inf
        self.start_again()

    def start_again(self) -> None:
        self._streams = {
            key: _StreamState(interval_s) for key, interval_s in self._intervals_s.items()
        }
        self._position_ms = -math.inf

    def hear(self, message: Message, now_s: float) -> None:
        stream = self._streams.get(message.get_msgId())
        if stream is None:
            return
        if message.get_msgId() == POSITION:
            # It must also be fast enough, by the aircraft's clock: another station may slow it.
            step_s = (message.time_boot_ms - self._position_ms) / 1000
            self._position_ms = message.time_boot_ms
            if not 0 < step_s < 1.5 * stream.interval_s:
                return
        stream.heard_s, stream.retry_s = now_s, _FIRST_RETRY_S

    def requests(self, now_s: float) -> list[Message]:
        """What to send now. Call it only while the aircraft is being heard."""
        due: list[Message] = []
        if now_s - self._asked_s < _PAUSE_S:
            return due
        for message_id, stream in self._streams.items():
            if len(due) >= _BURST:
                break
            first = stream.asked_s == -math.inf
            overdue = now_s - stream.heard_s > 2 * stream.interval_s + 1
            missing = stream.heard_s == -math.inf or overdue
            if not (first or (missing and now_s - stream.asked_s >= stream.retry_s)):
                continue
            stream.asked_s = self._asked_s = now_s
            stream.retry_s = min(stream.retry_s * _RETRY_GROWTH, _LAST_RETRY_S)
            if stream.interval_s < math.inf:
                command = mavlink.MAV_CMD_SET_MESSAGE_INTERVAL
                interval_us = stream.interval_s * 1e6
                due.append(command_message(self._autopilot, command, message_id, interval_us))
            if first or stream.interval_s > 1:
                due.append(request_message(self._autopilot, message_id))  # Not a whole interval on.
        return due
