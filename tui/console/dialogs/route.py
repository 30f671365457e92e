"""A new route for an aircraft that is holding, shown before anything is uploaded."""

from dataclasses import replace

from textual.app import ComposeResult

from groundstation.map.summary import clock, metres
from groundstation.results import FlightStatus
from missions.plan import Plan
from tui.console.chart.scene import Scene
from tui.console.chart.widget import Chart
from tui.console.dialogs.basic import Confirm
from tui.console.widgets.tones import Readout, count, stacked, styled


class NewRoute(Confirm):
    def __init__(self, plan: Plan, status: FlightStatus) -> None:
        summary = styled(
            (f"{plan.reward:g} more reward", "strong"),
            f" from {count(len(plan.route), 'target')}, in {metres(plan.length_m)}",
            f" and {clock(plan.duration_s)} to the ground.",
        )
        lines = [summary, *(styled((f"! {warning}", "caution")) for warning in plan.warnings)]
        super().__init__("Holding: fly this route from here?", stacked(lines), "Upload and resume")
        collected = {i: outcome for i, outcome in status.outcomes.items() if outcome == "collected"}
        self._scene = replace(Scene.flown(plan), tentative=False, outcomes=collected)

    def body(self) -> ComposeResult:
        chart = Chart()
        chart.show(self._scene)
        yield chart
        yield Readout(self.text)
