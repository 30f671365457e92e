"""The parameters that were read, for as long as the traffic shows that they have not changed.

ArduPilot tells every station of each parameter that it saves, in one PARAM_VALUE. It numbers its
packets, so while no number is missing, no such news was lost on the way. But a port that is set
not to forward MAVLink gets no news at all, so some must have been heard.
"""

import math
import threading
from collections.abc import Iterable

from mavlink_io.dialect import Message
from mavlink_io.heartbeat import is_armed, is_autopilot
from mavlink_io.parameters.by_name import BY_NAME, Tally, as_typed

SILENT_WRITERS = ("SCR_ENABLE", "TUNE", "TUNE2")
"""A script, and a tuning knob on the transmitter, change parameters and tell nobody."""
_REGULAR_NEWS = "STAT_RUNTIME"
"""Saved, and so announced, every 30 s."""


class ParameterMemory:
    """Hears every packet from the autopilot, on the link's thread. Any thread may ask it."""

    def __init__(self) -> None:
        self.count: int | None = None
        self.tally = Tally()
        self.epoch = 0
        """Goes up whenever the aircraft may have gained or lost a name."""
        self._values: dict[str, float] = {}
        """NaN for one that has changed: an older answer may yet follow the news of it."""
        self._absent: set[str] = set()
        self._sequence: int | None = None
        self._gets_news = False
        self._lock = threading.RLock()

    def forget(self) -> None:
        """Drop everything, as after a reboot or an outage."""
        with self._lock:
            self.epoch += 1
            self._gets_news = False
            self._absent.clear()
            self._doubt_values()

    def hear(self, message: Message) -> None:
        with self._lock:
            expected, self._sequence = self._sequence, (message.get_seq() + 1) % 256
            if expected not in (None, message.get_seq()):
                self._doubt_values()
            elif is_autopilot(message) and is_armed(message):
                self._values.clear()  # Flight modes and missions set some without a word.
            if message.get_type() == "PARAM_VALUE":
                name = message.param_id
                self._hear_value(name, as_typed(message.param_value), message.param_count)
                self._gets_news |= name == _REGULAR_NEWS and message.param_index == BY_NAME

    def doubt(self, name: str) -> None:
        """Drop a value that a station is setting, as the news of it may never be sent."""
        with self._lock:
            if name in self._values:
                self._values[name] = math.nan

    def note_absent(self, names: Iterable[str], epoch: int) -> None:
        """Keep what a reading found, if it began in this epoch."""
        with self._lock:
            if epoch == self.epoch:
                self._absent.update(names)

    def recall(self, names: Iterable[str]) -> dict[str, float | None]:
        """Those of the names that can be vouched for. None is a name that the aircraft lacks."""
        with self._lock:
            known: dict[str, float | None] = dict.fromkeys(self._absent)
            is_quiet = all(name in known or self._values.get(name) == 0 for name in SILENT_WRITERS)
            if is_quiet and self._gets_news:
                known |= {name: each for name, each in self._values.items() if math.isfinite(each)}
            return {name: known[name] for name in names if name in known}

    def _doubt_values(self) -> None:
        self._values.clear()
        self.tally = Tally()  # The link is not as good as it was.

    def _hear_value(self, name: str, value: float, count: int) -> None:
        if self.count not in (None, count):
            self.forget()
        self.count = count
        self._absent.discard(name)
        if self._values.get(name, value) != value:
            self._values[name] = math.nan
        elif len(self._values) <= 2 * count:
            self._values[name] = value
