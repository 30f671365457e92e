"""Plans, checklists and reports as lines of text."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from groundstation.folder import MAP_FILE, save_flight_map
from groundstation.map.summary import clock, flight_rows, metres, plan_rows, timing_rows
from groundstation.results import Report
from missions import plan_file
from missions.errors import GroundStationError
from missions.plan import Plan
from tui.cli import output

if TYPE_CHECKING:
    from groundstation.preflight import Checklist

_MOST_ROUTE_ROWS = 60
_BULKY_KEYS = ("inputs", "targets", "items", "route_items", "path", "predicted_track")


def plan_document(plan: Plan, folder: Path) -> dict[str, Any]:
    document = plan_file.to_document(plan)
    summary = {key: value for key, value in document.items() if key not in _BULKY_KEYS}
    return summary | {"item_count": len(plan.items), "folder": folder, "map": folder / MAP_FILE}


def show_plan(plan: Plan, folder: Path) -> None:
    show_route(plan)
    output.result()
    output.pairs([*summary_rows(plan), ("Plan", str(folder)), ("Map", str(folder / MAP_FILE))])


def show_route(plan: Plan) -> None:
    output.table(
        ["#", "Target", "Reward", "Heading", "At", "Predicted miss"],
        (
            [
                str(number),
                visit.target.name,
                f"{visit.target.reward:g}",
                f"{round(visit.heading_deg) % 360}°",
                clock(visit.predicted_time_s),
                metres(visit.predicted_miss_m),
            ]
            for number, visit in enumerate(plan.route[:_MOST_ROUTE_ROWS], 1)
        ),
        "rlrrrr",
    )
    if len(plan.route) > _MOST_ROUTE_ROWS:
        output.result(f"… and {len(plan.route) - _MOST_ROUTE_ROWS} more, listed in plan.json")


def summary_rows(plan: Plan) -> list[tuple[str, str]]:
    rows = []
    for label, value in plan_rows(plan):
        if label == "Time":
            value += f" ({', '.join(f'{part} {time}' for part, time in timing_rows(plan))})"
        if label == "Length" and plan.entry_m + plan.exit_m >= 1:
            value += f", plus {metres(plan.entry_m)} of entry and {metres(plan.exit_m)} of exit"
        rows.append((label, value))
    return rows


def show_sorties(sorties: list[tuple[Plan, Path]]) -> None:
    output.table(
        ["Sortie", "Reward", "Targets", "Length", "Time"],
        (
            [f.name, f"{p.reward:g}", str(len(p.route)), metres(p.length_m), clock(p.duration_s)]
            for p, f in sorties
        ),
        "lrrrr",
    )
    first, folder = sorties[0]
    on_offer = sum(target.reward for target in first.targets if not target.excluded)
    reward = sum(plan.reward for plan, _ in sorties)
    output.result()
    output.pairs([("Reward", f"{reward:g} of {on_offer:g}"), ("Plans", str(folder.parent))])


def checklist_lines(checklist: "Checklist") -> list[str]:
    width = max(len(check.name) for check in checklist.checks)
    lines = []
    for check in checklist.checks:
        lines.append(f"{check.status.upper():4}  {check.name:{width}}  " + check.detail)
        if check.advice and check.status != "pass":
            lines.append(" " * (width + 8) + check.advice)
    return lines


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
        _show_report(report)
        output.result()
        output.pairs([*(("Log", str(log)) for log in logs), ("Map", str(map_path or "–"))])
    if map_path and values.get("open_map"):
        open_map(map_path)


def _show_report(report: Report) -> None:
    output.result(f"Flown by {report.flown_by}")
    output.result()
    output.table(
        ["Target", "Reward", "Outcome", "Miss", "Predicted", "At"],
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
            ]
            for result in report.targets
        ),
        "lrlrrr",
    )
    output.result()
    rows = flight_rows(report)
    if report.time_ratio is not None:
        rows.append(("Pace", f"{report.time_ratio:.2f} × length/speed, first target to last"))
    rows.append(("Capture", f"within {metres(report.capture_radius_m)}"))
    rows.append(("Mission", "flown to its end" if report.finished else "NOT flown to its end"))
    output.pairs([*rows, *(("Note", note) for note in report.notes)])


def open_map(path: Path) -> None:
    from groundstation import map as flight_map

    try:
        flight_map.open_map(path)
    except GroundStationError as error:
        output.warn(error.message)
