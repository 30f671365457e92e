"""The parameters that were read, for as long as the traffic shows that they have not changed.

ArduPilot tells every station of each parameter that it saves, in one PARAM_VALUE. It numbers its
packets, so while no number is missing, no such news was lost on the way.
"""

import math
import threading
from collections.abc import Iterable

from mavlink_io.dialect import Message
from mavlink_io.heartbeat import is_armed, is_autopilot
from mavlink_io.parameters.by_name import Tally, as_typed

SILENT_WRITERS = ("SCR_ENABLE", "TUNE")
"""A script, and a tuning knob on the transmitter, change parameters and tell nobody."""


class ParameterMemory:
    """Hears every packet from the autopilot, on the link's thread. Any thread may ask it."""

    def __init__(self) -> None:
        self.count: int | None = None
        self.tally = Tally()
        self.epoch = 0
        """Goes up whenever the aircraft may have gained or lost a name."""
        self._values: dict[str, float] = {}
        self._absent: set[str] = set()
        self._sequence: int | None = None
        self._lock = threading.RLock()

    def forget(self) -> None:
        """Drop everything, as after a reboot or an outage."""
        with self._lock:
            self.epoch += 1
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
                self._hear_value(message.param_id, message.param_value, message.param_count)

    def note_absent(self, names: Iterable[str], epoch: int) -> None:
        """Keep what a reading found, if it began in this epoch."""
        with self._lock:
            if epoch == self.epoch:
                self._absent.update(names)

    def recall(self, names: Iterable[str]) -> dict[str, float | None]:
        """Those of the names that can be vouched for. None is a name that the aircraft lacks."""
        with self._lock:
            known: dict[str, float | None] = dict.fromkeys(self._absent)
            if all(name in known or self._values.get(name) == 0 for name in SILENT_WRITERS):
                known |= self._values
            return {name: known[name] for name in names if name in known}

    def _doubt_values(self) -> None:
        self._values.clear()
        self.tally = Tally()  # The link is not as good as it was.

    def _hear_value(self, name: str, value: float, count: int) -> None:
        if self.count not in (None, count):
            self.forget()
        self.count = count
        self._absent.discard(name)
        # News of a change may overtake an older answer, so two values that differ both go.
        if not math.isfinite(value) or self._values.get(name, as_typed(value)) != as_typed(value):
            self._values.pop(name, None)
        elif len(self._values) <= 2 * count:
            self._values[name] = as_typed(value)
