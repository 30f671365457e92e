"""Plans and reports as lines of text."""

from pathlib import Path
from typing import Any

from groundstation import map as flight_map
from groundstation.folder import MAP_FILE, Sortie, save_flight_map
from groundstation.results import Report
from groundstation.wording import (
    clock,
    detail_rows,
    flight_rows,
    headline,
    metres,
    on_offer,
    timing_rows,
)
from missions import plan_file
from missions.along_path import visit_figures
from missions.errors import GroundStationError
from missions.plan import Plan
from missions.turning import accel_source
from tui.cli import output

_MOST_ROUTE_ROWS = 60
_BULKY_KEYS = (
    *("inputs", "targets", "items", "route_items", "path", "predicted_track"),
    *("predicted_heights_m", "heights", "speeds", "ground"),
)
_FIGURES = {
    "above_ground_m": ("Above ground", "m"),
    "above_home_m": ("Above home", "m"),
    "speed_mps": ("Speed", "m/s"),
}


def plan_document(plan: Plan, folder: Path) -> dict[str, Any]:
    document = plan_file.to_document(plan)
    summary = {key: value for key, value in document.items() if key not in _BULKY_KEYS}
    visits = zip(summary["route"], visit_figures(plan), strict=True)
    summary["route"] = [visit | figures for visit, figures in visits]
    aircraft, ground = plan.request.aircraft, plan.request.ground
    if ground:
        home_m = ground.standing_m(plan.request.home_point)
        summary |= {"terrain": ground.source, "home_elevation_m": home_m}
    summary |= {"accel_mps2": aircraft.accel_mps2, "accel_source": accel_source(aircraft)}
    return summary | {"item_count": len(plan.items), "folder": folder, "map": folder / MAP_FILE}


def show_plan(plan: Plan, folder: Path) -> None:
    figures = visit_figures(plan)
    more = {
        key: each for key, each in _FIGURES.items() if figures and all(key in f for f in figures)
    }
    output.table(
        ["#", "Target", "Reward", "Heading", "At", "Predicted miss"]
        + [heading for heading, _ in more.values()],
        (
            [
                str(number),
                visit.target.name,
                f"{visit.target.reward:g}",
                f"{round(visit.heading_deg) % 360}°",
                clock(visit.predicted_time_s),
                metres(visit.predicted_miss_m),
                *(f"{figures[number - 1][key]:z.1f} {unit}" for key, (_, unit) in more.items()),
            ]
            for number, visit in enumerate(plan.route[:_MOST_ROUTE_ROWS], 1)
        ),
        "rlrrrr" + "r" * len(more),
    )
    if len(plan.route) > _MOST_ROUTE_ROWS:
        output.result(f"… and {len(plan.route) - _MOST_ROUTE_ROWS} more, listed in plan.json")
    output.result()
    output.pairs([*summary_rows(plan), ("Plan", str(folder)), ("Map", str(folder / MAP_FILE))])


def summary_rows(plan: Plan) -> list[tuple[str, str]]:
    main = headline(plan)
    length, time = main.length, f"{main.time} ({', '.join(map(' '.join, timing_rows(plan)))})"
    if plan.entry_m + plan.exit_m >= 1:
        length += f", plus {metres(plan.entry_m)} of entry and {metres(plan.exit_m)} of exit"
    return main._replace(length=length, time=time).rows + detail_rows(plan)


def show_sorties(sorties: list[Sortie]) -> None:
    output.table(
        ["Sortie", "Reward", "Targets", "Length", "Time"],
        (
            [f.name, f"{p.reward:g}", str(len(p.route)), metres(p.length_m), clock(p.duration_s)]
            for p, f in sorties
        ),
        "lrrrr",
    )
    first, folder = sorties[0]
    reward = f"{sum(plan.reward for plan, _ in sorties):g} of {on_offer(first.targets)}"
    output.result()
    output.pairs([("Reward", reward), ("Plans", str(folder.parent))])


def present_report(
    plan: Plan, report: Report, folder: Path, logs: list[Path], values: dict[str, Any]
) -> None:
    """Draw the flight on the map and print the report. A map that fails costs only the map."""
    from groundstation.report import report_document

    map_path = None
    try:
        map_path = save_flight_map(plan, report, folder)
    except GroundStationError as error:
        output.warn("The map was not updated: " + error.message)
    output.progress.clear()
    if values["as_json"]:
        output.result_json(report_document(report) | {"logs": logs, "map": map_path})
    else:
        _show_report(plan, report)
        output.result()
        output.pairs([*(("Log", str(log)) for log in logs), ("Map", str(map_path or "–"))])
    if map_path and values.get("open_map"):
        open_map(map_path)


def _show_report(plan: Plan, report: Report) -> None:
    output.result(f"Flown by {report.flown_by}")
    output.result()
    has_ground = bool(plan.ground)
    heights = ["Above ground" if has_ground else "Above home"] * bool(has_ground or plan.heights)
    output.table(
        ["Target", "Reward", "Outcome", "Miss", "Predicted", "At", *heights],
        (
            [
                result.target.name,
                f"{result.target.reward:g}",
                result.outcome
                + ("" if result.planned else " in passing")
                + ", dropped" * result.dropped,
                metres(result.miss_m),
                metres(result.predicted_miss_m),
                "–" if result.time_s is None else clock(result.time_s),
                *[metres(result.above_ground_m if has_ground else result.above_home_m)]
                * len(heights),
            ]
            for result in report.targets
        ),
        "lrlrrr" + "r" * len(heights),
    )
    output.result()
    rows = flight_rows(report)
    if report.time_ratio is not None:
        par = "the time predicted" if plan.heights or plan.speeds else "length/speed"
        rows.append(("Pace", f"{report.time_ratio:.2f} × {par}, first target to last"))
    rows.append(("Capture", f"within {metres(report.capture_radius_m)}"))
    rows.append(("Mission", "flown to its end" if report.finished else "NOT flown to its end"))
    output.pairs([*rows, *(("Note", note) for note in report.notes)])


def open_map(path: Path) -> None:
    try:
        flight_map.open_map(path)
    except GroundStationError as error:
        output.warn(error.message)
