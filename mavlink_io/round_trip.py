"""How long an answer takes, and so how long to wait before asking again."""

import math
import threading

from mavlink_io.dialect import Message, mavlink

FIRST_TIMEOUT_S = 0.5
SHORTEST_TIMEOUT_S = 0.02
LONGEST_TIMEOUT_S = 5.0
_REMEMBERED_PINGS = 64


class RoundTrip:
    """The round-trip time of TIMESYNC pings, smoothed as in TCP (RFC 6298).

    The autopilot echoes a ping's stamp. So, unlike the answer to a request that was sent twice,
    an echo is never timed from the wrong start.
    """

    def __init__(self) -> None:
        self.mean_s: float | None = None
        self.least_s = math.inf
        self._deviation_s = 0.0
        self._sent_s: dict[int, float] = {}
        self._stamp = 0
        self._lock = threading.Lock()

    @property
    def timeout_s(self) -> float:
        if self.mean_s is None:
            return FIRST_TIMEOUT_S
        margin_s = max(4 * self._deviation_s, self.mean_s / 4)
        return min(max(self.mean_s + margin_s, SHORTEST_TIMEOUT_S), LONGEST_TIMEOUT_S)

    def ping(self, now_s: float) -> Message:
        """A new ping, to be sent at once."""
        with self._lock:
            self._stamp = max(self._stamp + 1, int(now_s * 1e9))
            self._sent_s[self._stamp] = now_s
            if len(self._sent_s) > _REMEMBERED_PINGS:
                del self._sent_s[next(iter(self._sent_s))]
            return mavlink.MAVLink_timesync_message(0, self._stamp)

    def hear(self, timesync: Message, now_s: float) -> float | None:
        """The time that it took, if this is the echo of a ping of ours."""
        with self._lock:
            if timesync.tc1 == 0 or timesync.ts1 not in self._sent_s:
                return None
            taken_s = now_s - self._sent_s.pop(timesync.ts1)
            self.least_s = min(self.least_s, taken_s)
            if self.mean_s is None:
                self.mean_s, self._deviation_s = taken_s, taken_s / 2
            self._deviation_s += (abs(taken_s - self.mean_s) - self._deviation_s) / 4
            self.mean_s += (taken_s - self.mean_s) / 8
            return taken_s
