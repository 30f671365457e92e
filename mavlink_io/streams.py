"""Asking for the telemetry that fits the link, and asking again when it does not come.

SET_MESSAGE_INTERVAL lasts until a reboot. The older REQUEST_DATA_STREAM is never used, because
Plane saves it into its parameters. An ACK does not say which message it is for, so the proof is
the message itself.
"""

import math
from collections import deque
from dataclasses import dataclass, field

from mavlink_io import rates
from mavlink_io.capacity import Capacity, Gauge
from mavlink_io.commands import command_message, request_message
from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Address
from mavlink_io.rates import FENCE, HOME, POSITION
from mavlink_io.telemetry import Topic

# Only SITL has SIMSTATE. A board refuses one request for it in silence, but up to 4.4 it answers
# a request to stream it with a text.
ONCE = (
    mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION,
    mavlink.MAVLINK_MSG_ID_SIMSTATE,
    HOME,
)
_STOP, _AS_THE_OWNER_SET = -1.0, 0.0

_BURST, _PAUSE_S = 8, 0.07
"""So many requests fit the autopilot's buffer, and a 57,600-baud radio sends them in this time."""
_ROOM_S = 0.4
_FIRST_RETRY_S, _SLOW_FIRST_RETRY_S, _LAST_RETRY_S = 0.5, 6.0, 30.0
_RETRY_GROWTH = 1.5
# ArduPilot adds up to this to each interval while the radio's buffer is filling, and multiplies
# the sum during an upload or a file transfer.
_SLOWDOWN_S, _TRANSFER_SLOWDOWN = 2.0, 4
_CROWDED = 0.75


@dataclass
class _Stream:
    interval_s: float
    """As SET_MESSAGE_INTERVAL takes it. Infinite for a message that is wanted once."""
    asked_s: float = -math.inf
    asks: int = 0
    heard_s: deque[float] = field(default_factory=lambda: deque(maxlen=8))
    """The latest times, since it was asked for."""


class StreamRequester:
    """Follows which streams arrive, and says which to ask for, slow or stop."""

    def __init__(
        self, autopilot: Address, position_hz: float, gauge: Gauge, *, shared: bool = False
    ) -> None:
        """`shared` says that another station watches through us."""
        self._autopilot, self._position_hz, self._gauge = autopilot, position_hz, gauge
        self._spared_s = rates.FOR_ANOTHER_STATION_S if shared else {}
        self._fitted_to = Capacity()
        self._intervals_s = rates.intervals_for(self._fitted_to, position_hz)
        self._asked_s = self._transfer_s = -math.inf
        self._recent: deque[tuple[float, int]] = deque(maxlen=50)
        self._crowded = self._fence_on = False
        self._streams: dict[int, _Stream] = {}
        self.start_again()

    def start_again(self) -> None:
        """Ask for everything afresh, as after a reboot."""
        unneeded = {key: each for key, each in self._streams.items() if key in rates.UNNEEDED}
        self._streams = {key: _Stream(each_s) for key, each_s in self._intervals_s.items()}
        self._streams |= unneeded
        self._position_ms = -math.inf
        self._slow_positions = 0
        self.introduce()

    def introduce(self) -> None:
        """Ask again for what is not streamed, or seldom, so that a new log has it."""
        self._once = {key: _Stream(math.inf) for key in ONCE}
        if not self._gauge.capacity.slow:
            self._once[mavlink.MAVLINK_MSG_ID_HEARTBEAT] = _Stream(math.inf)

    def note_transfer(self, now_s: float) -> None:
        """A transfer is under way, for which the streams must make room."""
        self._transfer_s = now_s

    def intervals_s(self, now_s: float) -> dict[Topic, float]:
        """How long each topic may take to come. Empty on a fast link."""
        if not self._fitted_to.limited:
            return {}
        intervals_s = rates.by_topic(self._intervals_s)
        slowed_s = {topic: _TRANSFER_SLOWDOWN * each_s for topic, each_s in intervals_s.items()}
        return {
            topic: slowed_s[topic] if now_s - self._transfer_s < slowed_s[topic] else each_s
            for topic, each_s in intervals_s.items()
        }

    def hear(self, message: Message, now_s: float) -> None:
        key = message.get_msgId()
        self._recent.append((now_s, len(message.get_msgbuf())))
        stream = self._streams.get(key)
        runs_free = stream is None or stream.interval_s == _AS_THE_OWNER_SET
        if key in self._once and self._once[key].asks:
            del self._once[key]
        elif key in rates.UNNEEDED and runs_free and self._crowded:
            self._streams[key] = _Stream(self._spared_s.get(key, _STOP))
        if stream:
            stream.heard_s.append(now_s)
        if key == POSITION:
            # By the aircraft's clock. Another station may have slowed it, or ArduPilot itself.
            step_s = (message.time_boot_ms - self._position_ms) / 1000
            self._position_ms = message.time_boot_ms
            is_slow = 1.5 * self._intervals_s[POSITION] < step_s < math.inf
            self._slow_positions = self._slow_positions + 1 if is_slow else 0
        elif key == mavlink.MAVLINK_MSG_ID_SYS_STATUS:
            enabled = message.onboard_control_sensors_enabled
            self._fence_on = bool(enabled & mavlink.MAV_SYS_STATUS_GEOFENCE)

    def requests(self, now_s: float) -> list[Message]:
        """What to send now. Call it only while the aircraft is being heard."""
        if now_s - self._asked_s < _PAUSE_S or self._gauge.backlog_s(now_s) > _ROOM_S:
            return []
        self._fit()
        most = 1 if self._gauge.capacity.slow else _BURST
        due = [
            (key, stream)
            for key, stream in (*self._once.items(), *self._streams.items())
            if self._is_due(key, stream, now_s)
        ]
        due.sort(key=lambda pair: pair[1].asks > 0)
        return [self._ask(key, stream, now_s) for key, stream in due[:most]]

    def _fit(self) -> None:
        capacity = self._gauge.capacity
        if not self._gauge.measured:
            return
        if capacity != self._fitted_to:
            self._fitted_to = capacity
            self._intervals_s = rates.intervals_for(capacity, self._position_hz)
            before = self._streams
            self._streams = {
                key: before[key] if before[key].interval_s == each_s else _Stream(each_s)
                for key, each_s in self._intervals_s.items()
            }
            for key in before.keys() & rates.UNNEEDED:
                is_stopped = before[key].interval_s != _AS_THE_OWNER_SET
                if is_stopped:
                    restored = _Stream(_AS_THE_OWNER_SET)
                    self._streams[key] = before[key] if capacity.limited else restored
        is_full = capacity.slow or self._traffic() > _CROWDED * capacity.down_bytes_per_s
        self._crowded = capacity.limited and (self._crowded or is_full)

    def _traffic(self) -> float:
        """The bytes a second that have come lately."""
        span_s = self._recent[-1][0] - self._recent[0][0] if self._recent else 0.0
        return sum(size for _, size in self._recent) / max(span_s, 0.5)

    def _is_due(self, key: int, stream: _Stream, now_s: float) -> bool:
        if not stream.asks:
            return True
        slow = self._gauge.capacity.slow
        first_s = _SLOW_FIRST_RETRY_S if slow else _FIRST_RETRY_S
        retry_s = min(first_s * _RETRY_GROWTH ** min(stream.asks - 1, 12), _LAST_RETRY_S)
        if now_s - stream.asked_s < retry_s or stream.interval_s == _AS_THE_OWNER_SET:
            return False
        if self._is_too_fast(stream):
            return True
        if stream.interval_s == _STOP or (key == FENCE and not self._fence_on):
            return False
        if stream.interval_s == math.inf:
            return not (slow and key == mavlink.MAVLINK_MSG_ID_SIMSTATE and stream.asks > 1)
        in_transfer = now_s - self._transfer_s < _TRANSFER_SLOWDOWN * stream.interval_s
        longest_s = (stream.interval_s + _SLOWDOWN_S) * (_TRANSFER_SLOWDOWN if in_transfer else 1)
        if not stream.heard_s:
            return now_s - stream.asked_s > (longest_s if slow else stream.interval_s)
        if key == POSITION and not in_transfer and self._slow_positions >= (8 if slow else 2):
            return True
        return now_s - stream.heard_s[-1] > 2 * longest_s

    def _is_too_fast(self, stream: _Stream) -> bool:
        """Whether it crowds the link still, or again: a request was lost, or another station's."""
        heard_s = stream.heard_s
        if not (self._crowded and heard_s):
            return False
        if stream.interval_s == _STOP:
            return len(heard_s) > 2 and heard_s[-1] > stream.asked_s + _SLOW_FIRST_RETRY_S
        is_full = len(heard_s) == heard_s.maxlen
        # MISSION_CURRENT also comes at each new item, so only a plain excess counts.
        return is_full and heard_s[-1] - heard_s[0] < stream.interval_s * (len(heard_s) - 1) / 2.5

    def _ask(self, key: int, stream: _Stream, now_s: float) -> Message:
        if now_s - stream.asked_s > 2 * _LAST_RETRY_S:
            stream.asks = 0  # It has behaved for a long time.
        stream.asks += 1
        stream.asked_s = self._asked_s = now_s
        stream.heard_s.clear()
        if stream.interval_s == math.inf:
            return request_message(self._autopilot, key)
        interval_us = stream.interval_s * 1e6 if stream.interval_s > 0 else stream.interval_s
        command = mavlink.MAV_CMD_SET_MESSAGE_INTERVAL
        return command_message(self._autopilot, command, key, interval_us)
