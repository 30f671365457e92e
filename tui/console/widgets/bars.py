"""The rows that stay in sight on every view."""

import time
from collections.abc import Sequence

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.content import Content

from tui.console.alarms import Alarm
from tui.console.widgets.keybar import Hint, KeyBar
from tui.console.widgets.tones import Readout, Tone, fitted, stacked, styled

VIEWS = ("plan", "flight", "review")

_MOST_ALARMS = 3
_BELL_EVERY_S = 10.0


class TopBar(Horizontal):
    """The views, and what is on the other end of the link."""

    def __init__(self) -> None:
        super().__init__()
        self._tabs, self._subject = KeyBar(id="tabs"), Readout(id="subject")
        self._vehicle = Readout(id="vehicle")

    def compose(self) -> ComposeResult:
        yield from (self._tabs, self._subject, self._vehicle)

    def show(self, view: str, subject: str, vehicle: str, kind: str) -> None:
        self._tabs.show(
            [
                Hint(str(number), name.title(), f"app.run('view_{name}')", name == view)
                for number, name in enumerate(VIEWS, start=1)
            ]
        )
        self._subject.show(styled(subject))
        self._vehicle.show(styled(fitted(vehicle, 40).rstrip()))
        if not self._vehicle.has_class(kind):
            self._vehicle.set_classes(kind)


class AlarmBanner(Readout):
    """It flashes, and rings when an alarm is new and for as long as a grave one lasts."""

    def __init__(self) -> None:
        super().__init__()
        self.alarms: Sequence[Alarm] = ()
        self._rang_s = 0.0

    def raise_alarms(self, alarms: Sequence[Alarm]) -> None:
        now_s, grave = time.monotonic(), any(alarm.grave for alarm in alarms)
        new = {alarm.name for alarm in alarms} - {alarm.name for alarm in self.alarms}
        if new or (grave and now_s - self._rang_s > _BELL_EVERY_S):
            self._rang_s = now_s
            self.app.bell()
        self.alarms, self.display = alarms, bool(alarms)
        self.set_class(grave, "-grave")
        flash: Tone = "chosen" if now_s % 1 < 0.5 else "strong"
        self.show(
            stacked(
                styled((f" !! {alarm.name} !! ", flash), " ", (alarm.detail, "strong"))
                for alarm in alarms[:_MOST_ALARMS]
            )
            if alarms
            else Content()
        )
