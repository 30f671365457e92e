"""The three tracks over one field, for a copter and a plane."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.flight.cases import METHODS
from groundstation.results import Report
from missions.frame import LocalFrame
from missions.plan import Plan

_STYLES = (("#0072B2", "-"), ("#D55E00", "--"), ("#009E73", "-."))


def draw_tracks(flights: Mapping[str, Mapping[str, tuple[Plan, Report]]], path: Path) -> None:
    """`flights` holds, under each panel's title, a flight for each method."""
    figure = Figure(figsize=(6.2 * len(flights), 7), layout="constrained")
    panels = figure.subplots(1, len(flights), squeeze=False)[0]
    for axes, (title, by_method) in zip(panels, flights.items(), strict=True):
        plan, _ = by_method[METHODS[0]]
        frame = LocalFrame(plan.request.start)
        axes.plot(*frame.to_local(plan.path).T, color="0.82", lw=6, label="planned path")
        for method, (colour, dashes) in zip(METHODS, _STYLES, strict=True):
            if method in by_method:
                report = by_method[method][1]
                times = [t.time_s for t in report.targets if t.planned and t.time_s is not None]
                before_s = plan.route[0].distance_m / plan.request.aircraft.speed_mps
                after_s = (
                    plan.length_m - plan.route[-1].distance_m
                ) / plan.request.aircraft.speed_mps
                begin_s, end_s = min(times) - before_s, max(times) + after_s
                track = [point for point in report.track if begin_s <= point.time_s <= end_s]
                label = f"{method}: worst miss {report.worst_miss_m:.2f} m"
                axes.plot(*frame.to_local(track).T, dashes, color=colour, lw=1.2, label=label)
        targets = frame.to_local(visit.point for visit in plan.route)
        axes.plot(*targets.T, "ko", ms=5, mfc="none", label="targets")
        axes.set(title=title, xlabel="east (m)", ylabel="north (m)")
        axes.set_aspect("equal", adjustable="datalim")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09), frameon=False)
    figure.savefig(path, dpi=100)
