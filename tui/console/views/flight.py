"""The flight view: the steps before launch, then the aircraft over its plan."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.containers import Vertical, VerticalScroll
from textual.content import Content

from groundstation.results import FlightStatus
from missions.plan import Plan
from tui.console.chart.scene import Ground, Scene
from tui.console.chart.widget import Chart
from tui.console.state import State
from tui.console.views.base import View, footnote, key
from tui.console.widgets.instruments import instruments
from tui.console.widgets.keybar import Hint
from tui.console.widgets.table import Column, Table
from tui.console.widgets.tones import Part, Readout, Tone, count, stacked, styled

if TYPE_CHECKING:
    from groundstation.flight import Flight, StatusText, Telemetry
    from groundstation.preflight import Checklist

_VERDICTS: dict[str, tuple[str, Tone]] = {
    "fail": ("✗ FAIL", "bad"),
    "warn": ("! WARN", "caution"),
    "pass": ("✓", "good"),
}
_STEPS = {
    "plan": ("p", "Plan", "There is no current plan to fly. Press p to make one."),
    "connect": ("c", "Connect", "Connect to the aircraft (c), or rehearse on a simulator (r)."),
    "upload": ("u", "Upload", "Upload the mission (u). It is read back and compared."),
    "check": ("k", "Check", "Mend what fails, then check again (k)."),
    "launch": ("g", "Launch", "The mission is verified and the checks pass. Press g to launch."),
}
_ROUTE_COLUMNS = (Column("", 1), Column("#", 3, True), Column("Name"), Column("Reward", 6, True))
_ERROR_SEVERITY, _WARNING_SEVERITY = 3, 4
FLOWN_KEY = styled(
    ("⠤⠤ ", "track"),
    "flown ",
    ("⠄⠄ ", "route"),
    "plan ",
    ("✓ ", "good"),
    "got ",
    ("✗ ", "bad"),
    "missed",
)


class FlightView(View):
    def __init__(self, state: State) -> None:
        super().__init__(state, "flight")
        self.steps, self.instruments = Readout(id="steps"), Readout(id="instruments")
        self.route = Table(_ROUTE_COLUMNS)
        self.route.can_focus = False
        self.checks, self.messages = Readout(), Readout(id="messages")
        self._checklist = VerticalScroll(self.checks, id="checklist")
        self._scene = Scene()

    def compose(self) -> ComposeResult:
        yield self.steps
        yield Vertical(self.instruments, self.route, id="side")
        yield Vertical(self.charts, self._checklist, classes="stage")
        yield self.messages

    @property
    def flight(self) -> "Flight | None":
        """The flight on screen. While the aircraft is armed, edits do not change it."""
        session, sortie = self.state.session, self.state.workspace.sortie
        if not (session and (flight := session.flight)):
            return None
        return (
            flight if self.state.armed or not sortie or flight.first_plan is sortie.plan else None
        )

    @property
    def plan(self) -> Plan | None:
        flight, sortie = self.flight, self.state.workspace.sortie
        return flight.plan if flight else sortie.plan if sortie else None

    @property
    def subject(self) -> str:
        flight, sortie = self.flight, self.state.workspace.sortie
        is_another = flight and not (sortie and sortie.folder == flight.folder)
        return flight.folder.resolve().name if flight and is_another else super().subject

    def next_step(self) -> str | None:
        session, sortie = self.state.session, self.state.workspace.ready
        if session and session.telemetry.flying:
            return None
        if not sortie or not session:
            return "connect" if sortie else "plan"
        if not session.has_uploaded(sortie):
            return "upload"
        checklist = self.flight.checklist if self.flight else None
        return "launch" if checklist and checklist.passed else "check"

    def show(self) -> None:
        session, flight, plan = self.state.session, self.flight, self.plan
        followed = session if flight else None
        status = followed.status if followed else None
        telemetry = session.telemetry if session else None
        checklist = flight.checklist if flight else None

        plans = status.plans if status else (plan,) if plan else ()
        home = telemetry.home if telemetry and not plan else None
        if self.differs("plan", plans[-1] if plans else None, str(home)):
            self._scene = (
                replace(Scene.flown(*plans), close_up=True)
                if plans
                else Scene(Ground(home=home, start=home))
            )
        self._scene = self._scene.with_outcomes(status.outcomes if status else {})
        if self.differs("route", self._scene):
            self.route.show(self._scene.route, self._cells)
        if status and status.next_visit and status.next_visit.index != self.route.selected:
            self.route.select(status.next_visit.index)
        self.chart.show(
            self._scene,
            track=followed.track if followed else (),
            position=telemetry.position if telemetry else None,
            heading_deg=telemetry.heading_deg if telemetry else None,
        )
        track = followed.track if followed else ()
        self.profile.show(plans, self._scene, track, under_way=bool(status and not status.ended))
        self.set_class(self.profile.display, "-heights")
        absent = styled(("Not connected", "muted"))
        self.instruments.show(instruments(telemetry, status) if telemetry else absent)
        said = telemetry.messages if telemetry else ()
        self.messages.show(message_lines(said[-max(self.messages.size.height, 1) :]))
        if self.differs("checks", checklist):
            self.checks.show(check_lines(checklist) if checklist else Content())
        self.steps.show(self._steps())

        checking = checklist is not None and not self.state.armed
        if self.has_class("-checking") != checking:
            self.set_class(checking, "-checking")
            self.call_after_refresh(self.take_focus)
        self.set_class(bool(session and session.simulated), "-simulated")
        self.set_class(bool(telemetry and telemetry.flying), "-flying")
        self._caption_panels(checklist)

    def _cells(self, index: int) -> Sequence[Part]:
        target, mark = self._scene.ground.targets[index], self._scene.marks[index]
        order = str(self._scene.orders[index])
        return (mark.sign, mark.tone), order, target.name, f"{target.reward:.5g}"

    @property
    def home(self) -> VerticalScroll | Chart:
        return self._checklist if self._checklist.display else self.chart

    def _caption_panels(self, checklist: "Checklist | None") -> None:
        session = self.state.session
        kind = session.telemetry.vehicle if session else "aircraft"
        simulated = bool(session and session.simulated)
        self.caption(self.instruments, styled(f"SIMULATED {kind}" if simulated else kind.title()))
        self.caption(self.chart, styled("SIMULATED flight" if simulated else "Flight"), FLOWN_KEY)
        self.caption(self.messages, styled("Autopilot"), footnote(i="all"))
        self.caption(self.route, styled("Route"))
        if checklist:
            failed = sum(check.status == "fail" for check in checklist.checks)
            verdict: Part = (
                (f"{count(failed, 'check')} failed", "bad") if failed else ("passed", "good")
            )
            self.caption(
                self._checklist, styled("Preflight: ", verdict), footnote(**{"↑↓": "scroll"})
            )

    def _steps(self) -> Content:
        current = self.next_step()
        reached = list(_STEPS).index(current) if current else len(_STEPS)
        parts: list[Part] = []
        for number, (name, (shown, label, _)) in enumerate(_STEPS.items()):
            if number < reached or (name == "connect" and self.state.session):
                parts.append((f" ✓ {label} ", "good"))
            else:
                parts.append((f" {shown} {label} ", "chosen" if name == current else "muted"))
            parts.append((" › ", "muted"))
        return styled(*parts[:-1])

    def hints(self) -> Sequence[Hint]:
        session, step = self.state.session, self.next_step()
        if (job := self.state.jobs.get("link")) and job.stoppable:
            return [key("Esc", "Stop", "stop", True)]
        looking = [
            key("+-", "Zoom", "zoom_in"),
            key("0", "Fit", "fit"),
            key("v", "Big map", "big_map"),
            key("m", "Map", "map"),
        ]
        if not session:
            if step == "connect":
                return [_step_key("connect", step), key("r", "Rehearse", "rehearse"), *looking]
            return [_step_key("plan", "plan"), key("c", "Connect", "connect"), *looking]
        leaving = key("d", "Stop simulator" if session.simulator else "Disconnect", "disconnect")
        if step is None:
            return [*looking[:3], key("i", "Messages", "details"), leaving, looking[3]]
        steps = [_step_key(name, step) for name in ("upload", "check", "launch")]
        return [*steps, leaving, key("f", "Aircraft", "aircraft"), *looking]

    def advice(self) -> Content:
        if step := self.next_step():
            return styled(_STEPS[step][2])
        assert self.state.session
        return styled(self._advice_aloft(self.state.session.telemetry, self.state.session.status))

    def _advice_aloft(self, telemetry: "Telemetry", status: FlightStatus | None) -> Part:
        if not self.plan:
            return "Nothing is recorded or scored: open this flight's plan (o).", "caution"
        if telemetry.link_lost:
            return "Orders are still sent, but nothing will show whether they arrive.", "caution"
        if telemetry.failsafe:
            overrules = "Any order from here overrules its failsafe."
            return f"The autopilot has taken over. {overrules}", "caution"
        if status and status.ended:
            return "The mission is over, and the aircraft is still in the air."
        if status and status.shortfall and self.flight and self.flight.can_replan:
            return "F9 holds, and offers a route that fits. F7 returns now.", "caution"
        if telemetry.mode == "AUTO":
            return "Flying the mission."
        return f"Not flying the mission: the aircraft is in {telemetry.mode}.", "caution"


def _step_key(name: str, current: str) -> Hint:
    return key(*_STEPS[name][:2], name, name == current)


def check_lines(checklist: "Checklist") -> Content:
    """The checks as lines. What is wrong comes first, with what to do about it."""
    lines = []
    for check in sorted(checklist.checks, key=lambda check: list(_VERDICTS).index(check.status)):
        lines.append(styled(_VERDICTS[check.status], (f" {check.name}: ", "strong"), check.detail))
        if check.advice and check.status != "pass":
            lines.append(styled(("→ " + check.advice, "caution")))
    return stacked(lines)


def time_of_day(unix_s: float) -> str:
    return time.strftime("%H:%M:%S", time.localtime(unix_s))


def message_lines(
    messages: Iterable["StatusText"], when: Callable[[float], str] = time_of_day
) -> Content:
    return stacked(
        styled(
            (f"{when(line.time_s)} ", "muted"),
            line.text
            if line.severity > _WARNING_SEVERITY
            else (f"! {line.text}", "bad" if line.severity <= _ERROR_SEVERITY else "caution"),
        )
        for line in messages
    )
