"""The rows that stay in sight on every view."""

import time
from collections.abc import Sequence

from textual.app import ComposeResult
from textual.containers import Horizontal

from groundstation.results import Alert
from tui.console.state import Session
from tui.console.widgets.keybar import Hint, KeyBar
from tui.console.widgets.tones import Readout, Tone, fitted, stacked, styled

VIEWS = ("plan", "flight", "review")

_MOST_ALERTS = 3
_BELL_EVERY_S = 10.0


class TopBar(Horizontal):
    """The views, and what is on the other end of the link."""

    def __init__(self) -> None:
        super().__init__()
        self._tabs, self._subject = KeyBar(id="tabs"), Readout(id="subject")
        self._vehicle = Readout(id="vehicle")

    def compose(self) -> ComposeResult:
        yield from (self._tabs, self._subject, self._vehicle)

    def show(self, view: str, subject: str, session: Session | None) -> None:
        self._tabs.show(
            [
                Hint(str(number), name.title(), f"app.run('view_{name}')", name == view)
                for number, name in enumerate(VIEWS, start=1)
            ]
        )
        self._subject.show(styled(subject))
        if session:
            vehicle, kind = session.title, "-simulated" if session.simulated else "-real"
        else:
            vehicle, kind = "not connected", "-none"
        self._vehicle.show(styled(fitted(vehicle, 40).rstrip()))
        if not self._vehicle.has_class(kind):
            self._vehicle.set_classes(kind)


class AlarmBanner(Readout):
    """The alerts. It flashes, and rings when one is new and for as long as a warning lasts."""

    def __init__(self) -> None:
        super().__init__()
        self.alerts: Sequence[Alert] = ()
        self._rang_s = 0.0

    def raise_alerts(self, alerts: Sequence[Alert]) -> None:
        now_s, grave = time.monotonic(), any(alert.severity == "warning" for alert in alerts)
        new = {alert.kind for alert in alerts} - {alert.kind for alert in self.alerts}
        if new or (grave and now_s - self._rang_s > _BELL_EVERY_S):
            self._rang_s = now_s
            self.app.bell()
        self.alerts, self.display = alerts, bool(alerts)
        self.set_class(grave, "-grave")
        flash: Tone = "chosen" if now_s % 1 < 0.5 else "strong"
        self.show(
            stacked(
                styled((f" !! {alert.title} !! ", flash), " ", (alert.detail, "strong"))
                for alert in alerts[:_MOST_ALERTS]
            )
        )
