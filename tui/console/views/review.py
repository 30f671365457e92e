"""The review view: planned against flown, and the replay of a log."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widget import Widget

from groundstation.results import Report, TargetResult
from groundstation.wording import clock, metres
from tui.console.chart.scene import DROPPED, OUTCOME_MARKS, Scene
from tui.console.state import Playback, Review, State
from tui.console.views.base import View, footnote, key
from tui.console.views.flight import FLOWN_KEY, message_lines
from tui.console.widgets.instruments import instruments
from tui.console.widgets.keybar import Hint
from tui.console.widgets.table import Column, Table
from tui.console.widgets.tones import Part, Readout, cautions, count, gauge, stacked, styled

_COLUMNS = (
    Column("", 1),
    Column("Name"),
    Column("Miss", 7, right=True),
    Column("Reward", 6, right=True),
    Column("Predicted", 9, right=True),
    Column("At", 5, right=True),
    Column("Outcome", 11),
)


class ReviewView(View):
    def __init__(self, state: State) -> None:
        super().__init__(state, "review")
        self.totals, self.table = Readout(id="totals"), Table(_COLUMNS)
        self.below = Readout(id="below")
        self._results: dict[int, TargetResult] = {}
        self._scene = Scene()

    def compose(self) -> ComposeResult:
        yield self.totals
        yield Vertical(self.charts, self.below, classes="stage")
        yield self.table

    @property
    def home(self) -> Widget:
        return self.chart if self.has_class("-replaying") else self.table

    @property
    def subject(self) -> str:
        return self.state.review.folder.resolve().name if self.state.review else super().subject

    def show(self) -> None:
        review = self.state.review
        playback = review.playback if review else None
        if self.has_class("-replaying") != bool(playback):
            self.set_class(bool(playback), "-replaying")
            self.call_after_refresh(self.take_focus)
        if not review:
            self.totals.show(styled(("No flight yet", "muted")))
            self.caption(self.totals, styled("Result"))
            self.caption(self.table, styled("Targets"))
            self.caption(self.chart, styled("Map"))
            self.profile.show((), self._scene)
            return
        plans = playback.status.plans if playback else (review.plan, *review.report.replans)
        if self.differs("report", review.report, plans[-1]):
            self._results = {result.index: result for result in review.report.targets}
            self._scene = Scene.flown(*plans)
            self.table.show(list(self._results), self._cells)
        outcomes = {index: result.outcome for index, result in self._results.items()}
        self._scene = self._scene.with_outcomes(playback.status.outcomes if playback else outcomes)
        if playback:
            self._show_playback(playback)
            self.profile.show(
                plans, self._scene, playback.track, under_way=not playback.status.ended
            )
        else:
            self._show_report(review)
            self.profile.show(plans, self._scene, review.report.track, self.table.selected)
        self.set_class(bool(review.report.least_clearance), "-heights")
        simulated = review.report.simulated
        self.set_class(simulated, "-simulated")
        title = f"{'SIMULATED ' * simulated}{'REPLAY' if playback else 'flight'}"
        self.caption(self.totals, styled(title[0].upper() + title[1:]))
        self.caption(self.chart, styled(review.log.name), FLOWN_KEY)
        self.caption(self.table, styled("Targets, in flying order"), footnote(e="export CSV"))

    def _show_report(self, review: Review) -> None:
        report = review.report
        self.totals.show(_totals(report))
        notes = cautions(report.notes)
        source = styled(f"Flown by {report.flown_by}")
        width, height = self.below.size
        if notes and sum(1 + len(line) // (width or 1) for line in (source, *notes)) > height:
            self.below.show(stacked([*cautions([f"{count(len(notes), 'note')}: press i"]), source]))
        else:
            self.below.show(stacked([source, *notes]))
        self.chart.show(self._scene, self.table.selected, report.track)

    def _show_playback(self, playback: Playback) -> None:
        telemetry = playback.status.telemetry
        self.totals.show(instruments(telemetry, playback.status))
        pace = f"{'PAUSED' if playback.paused else 'PLAYING'} {playback.speed:g}× "
        times = f" {clock(playback.time_s)} of {clock(playback.duration_s)}"
        bar = gauge(
            playback.time_s / playback.duration_s, self.below.size.width - len(pace + times)
        )
        said = telemetry.messages[-max(self.below.size.height - 1, 1) :]
        self.below.show(
            stacked([styled((pace, "strong"), (bar, "track"), times), message_lines(said, clock)])
        )
        self.chart.show(
            self._scene, None, playback.track, telemetry.position, telemetry.heading_deg
        )

    def _cells(self, index: int) -> Sequence[Part]:
        result = self._results[index]
        mark = DROPPED if result.left_out else OUTCOME_MARKS[result.outcome]
        return (
            (mark.sign, mark.tone),
            result.target.name,
            metres(result.miss_m),
            f"{result.target.reward:.5g}",
            (metres(result.predicted_miss_m) if result.planned else "unplanned", "muted"),
            "" if result.time_s is None else clock(result.time_s),
            (mark.meaning, mark.tone),
        )

    def hints(self) -> Sequence[Hint]:
        review = self.state.review
        if not review:
            return [key("o", "Open a log", "open_log", True)]
        if playback := review.playback:
            return [
                key("Space", "Play" if playback.paused else "Pause", "replay", True),
                key("[", "Back", "back"),
                key("]", "On", "forward"),
                key("<", "Slower", "slower"),
                key(">", "Faster", "faster"),
                key("Esc", "End", "stop"),
            ]
        return [
            key("Space", "Replay", "replay"),
            key("n", "Next battery", "next_battery"),
            key("m", "Map", "map"),
            key("e", "CSV", "export_csv"),
            key("o", "Open log", "open_log"),
            key("i", "Details", "details"),
            key("+-", "Zoom", "zoom_in"),
        ]

    def advice(self) -> Content:
        review = self.state.review
        if not review:
            return styled(
                "A flight comes here when it ends. Press o for the log of an earlier one."
            )
        if review.playback:
            return styled("This is a recording, and not the aircraft as it is now.")
        if (index := self.table.selected) is None:
            return Content()
        result = self._results[index]
        at = "" if result.time_s is None else f" at {clock(result.time_s)}"
        miss = "" if result.miss_m is None else f", {metres(result.miss_m)} off"
        predicted = f" (predicted {metres(result.predicted_miss_m)})" if result.planned else ""
        return styled((result.target.name, "strong"), f": {result.outcome}{at}{miss}{predicted}")


def _totals(report: Report) -> Content:
    collected = sum(result.outcome == "collected" for result in report.targets)
    rows = [
        ("Reward", f"{report.reward:g}", f"{report.planned_reward:g}"),
        ("Targets", str(collected), str(len(report.planned_targets))),
        ("Length", metres(report.length_m), metres(report.planned_length_m)),
        ("Time", clock(report.duration_s), clock(report.planned_duration_s)),
        ("Worst miss", metres(report.worst_miss_m), ""),
        ("Off track", metres(report.worst_cross_track_m), ""),
    ]
    if lowest := report.least_clearance:
        rows.append(("Lowest", metres(lowest.above_ground_m), f"at {clock(lowest.time_s)}"))
    return stacked(
        [
            styled((f"{'flown':>20}{'planned':>10}", "muted")),
            *(
                styled((f"{label:11}", "muted"), (f"{flown:>9}", "strong"), f"{meant:>10}")
                for label, flown, meant in rows
            ),
        ]
    )
