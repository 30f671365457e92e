"""Planned against flown, from a flight's log."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from groundstation.flight_record import read_flight
from groundstation.folder import logs_of_plan, save_flight_map
from groundstation.results import Report, TargetResult
from groundstation.scoring.final import final_report
from groundstation.scoring.scorecard import Scorecard
from missions.errors import InputError
from missions.files import write_atomically
from missions.plan import Plan
from missions.text import spreadsheet_text


def report_flight(
    plan: Plan, logs: Path | str | Sequence[Path | str], *, capture_radius_m: float | None = None
) -> Report:
    """Score a .tlog, ours or another station's. Several are read as one flight, in order."""
    paths = [Path(logs)] if isinstance(logs, Path | str) else list(map(Path, logs))
    if not paths:
        raise InputError("there is no log to report on")
    card, time_s = score_logs(with_capture_radius(plan, capture_radius_m), paths)
    telemetry = card.state.snapshot(time_s)
    if telemetry.position is None and not card.has_flown:
        raise InputError(f"{', '.join(map(str, paths))} holds no position from an autopilot")
    return final_report(card, telemetry)


def score_logs(plan: Plan, logs: Sequence[Path]) -> tuple[Scorecard, float]:
    """The score, and the Unix time of the last message."""
    card, time_s = Scorecard(plan), 0.0
    for log in logs:
        for time_s, event in read_flight(plan, log):
            card.take(event, time_s)
    return card, time_s


def flights_of_plan(
    plan: Plan, folder: Path | str, *, rehearsals: bool
) -> Iterator[tuple[Path, Report]]:
    """Each log in which something flew, with its report, newest first. None is an error."""
    found = False
    for log in reversed(logs_of_plan(folder, rehearsals=rehearsals)):
        try:
            report = report_flight(plan, log)
        except InputError:
            continue
        if report.track:
            found = True
            yield log, report
    if not found:
        kind = "flight or rehearsal" if rehearsals else "flight"
        raise InputError(f"{folder} holds no {kind} since this plan was made. Name a .tlog to use.")


def redraw_map(plan: Plan, folder: Path | str) -> Path:
    """Write the folder's map afresh, with the plan's latest flight if it has one."""
    report = None
    with suppress(InputError):
        _, report = next(flights_of_plan(plan, folder, rehearsals=True))
    return save_flight_map(plan, report, folder)


def with_capture_radius(plan: Plan, capture_radius_m: float | None) -> Plan:
    if capture_radius_m is None:
        return plan
    return replace(plan, request=replace(plan.request, capture_radius_m=capture_radius_m))


def report_document(report: Report) -> dict[str, Any]:
    """The report as JSON, less the track."""
    document = asdict(replace(report, track=(), targets=(), replans=()))
    del document["track"], document["replans"]
    rows = [_row(result) | {"dropped": result.dropped} for result in report.targets]
    return document | {"targets": rows}


def export_csv(report: Report, path: Path | str) -> None:
    """A row for each target. The byte-order mark tells Excel that it is UTF-8."""
    text = io.StringIO()
    writer = csv.DictWriter(text, [*_COLUMNS, "flown_by", *_HEIGHT_COLUMNS])
    writer.writeheader()
    for result in report.targets:
        row = _row(result) | {"flown_by": report.flown_by}
        writer.writerow(row | {"name": spreadsheet_text(result.target.name)})
    write_atomically(Path(path), text.getvalue().encode("utf-8-sig", errors="replace"))


_TARGET_COLUMNS = ("name", "lat", "lon", "reward")
_MEASURED_COLUMNS = ("miss_m", "predicted_miss_m", "time_s")
_HEIGHT_COLUMNS = ("above_home_m", "above_ground_m")
_COLUMNS = (*_TARGET_COLUMNS, "outcome", "planned", *_MEASURED_COLUMNS)


def _row(result: TargetResult) -> dict[str, Any]:
    measured = {column: getattr(result, column) for column in _MEASURED_COLUMNS + _HEIGHT_COLUMNS}
    return {
        **{column: getattr(result.target, column) for column in _TARGET_COLUMNS},
        "outcome": result.outcome,
        "planned": result.planned,
        **{key: None if value is None else round(value, 3) for key, value in measured.items()},
    }
