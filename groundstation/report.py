"""Planned against flown, from a flight's log."""

import csv
import io
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from groundstation.flight_record import read_flight
from groundstation.results import Report, TargetResult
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
    scorecard = Scorecard(with_capture_radius(plan, capture_radius_m))
    time_s = 0.0
    for path in paths:
        for time_s, event in read_flight(plan, path):
            if isinstance(event, Plan):
                scorecard.switch_to(event)
            else:
                scorecard.update(event, time_s)
    telemetry = scorecard.state.snapshot(time_s)
    if telemetry.position is None and not scorecard.has_flown:
        raise InputError(f"{', '.join(map(str, paths))} holds no position from an autopilot")
    return scorecard.report(telemetry)


def with_capture_radius(plan: Plan, capture_radius_m: float | None) -> Plan:
    if capture_radius_m is None:
        return plan
    return replace(plan, request=replace(plan.request, capture_radius_m=capture_radius_m))


def report_document(report: Report) -> dict[str, Any]:
    """The report as JSON, less the track."""
    document = asdict(replace(report, track=(), targets=()))
    del document["track"]
    return document | {"targets": [_row(result) for result in report.targets]}


def export_csv(report: Report, path: Path | str) -> None:
    """A row for each target. The byte-order mark tells Excel that it is UTF-8."""
    text = io.StringIO()
    writer = csv.DictWriter(text, [*_COLUMNS, "flown_by"])
    writer.writeheader()
    for result in report.targets:
        row = _row(result) | {"flown_by": report.flown_by}
        writer.writerow(row | {"name": spreadsheet_text(result.target.name)})
    write_atomically(Path(path), text.getvalue().encode("utf-8-sig", errors="replace"))


_TARGET_COLUMNS = ("name", "lat", "lon", "reward")
_MEASURED_COLUMNS = ("miss_m", "predicted_miss_m", "time_s")
_COLUMNS = (*_TARGET_COLUMNS, "outcome", "planned", *_MEASURED_COLUMNS)


def _row(result: TargetResult) -> dict[str, Any]:
    measured = {column: getattr(result, column) for column in _MEASURED_COLUMNS}
    return {
        **{column: getattr(result.target, column) for column in _TARGET_COLUMNS},
        "outcome": result.outcome,
        "planned": result.planned,
        **{key: None if value is None else round(value, 3) for key, value in measured.items()},
    }
