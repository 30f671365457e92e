"""A new route for an aircraft that is holding, shown before anything is uploaded."""

from dataclasses import replace

from textual.app import ComposeResult

from groundstation.results import FlightStatus
from groundstation.wording import clock, metres
from missions.plan import Plan
from tui.console.chart.scene import Scene
from tui.console.chart.widget import Chart
from tui.console.dialogs.basic import Confirm
from tui.console.widgets.tones import cautions, labelled, stacked, styled


class NewRoute(Confirm):
    def __init__(self, plan: Plan, status: FlightStatus) -> None:
        rows = [
            ("Reward", f"{plan.reward:g} more"),
            ("So far", f"{status.reward:g}"),
            ("In all", f"{status.reward + plan.reward:g}"),
            ("Targets", str(len(plan.route))),
            ("Length", metres(plan.length_m)),
            ("Lands in", clock(plan.duration_s)),
        ]
        news = [text for text in plan.warnings if text not in status.plans[-1].warnings]
        lines = [labelled(rows, 10), styled(), *cautions(news)]
        super().__init__(
            "Holding: fly this route from here?", stacked(lines), "Upload and resume", late=True
        )
        collected = {i: outcome for i, outcome in status.outcomes.items() if outcome == "collected"}
        self._scene = replace(Scene.flown(plan), tentative=False, close_up=True, outcomes=collected)

    def body(self) -> ComposeResult:
        yield from super().body()
        chart = Chart()
        chart.show(self._scene)
        yield chart
