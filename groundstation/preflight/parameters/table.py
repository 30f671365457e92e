"""The table of each kind of vehicle, and the findings of its rules."""

from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.parameters import common, copter, failsafes, plane
from groundstation.preflight.parameters.rows import Checked, Row, Spellings
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.plan import Plan
from missions.tuning import settings
from missions.vehicles import Vehicle, for_vehicle

_OWN_ROWS = {
    "copter": (*failsafes.COPTER_ROWS, *copter.ROWS),
    "plane": (*failsafes.PLANE_ROWS, *plane.ROWS),
}


def rows(vehicle: Vehicle) -> tuple[Row, ...]:
    return (*common.ROWS, *for_vehicle(_OWN_ROWS, vehicle))


def modelled(vehicle: Vehicle) -> list[Spellings]:
    return [tuple(name for name, _ in setting.spellings) for setting in settings(vehicle)]


def wanted(snapshot: AircraftSnapshot, plan: Plan) -> list[Spellings]:
    """The parameters to read, as far as those already in `snapshot` can tell."""
    checked = [spellings for row in _applying(snapshot, plan) for spellings in row.parameters]
    return modelled(plan.request.aircraft.vehicle) + checked


def judge(snapshot: AircraftSnapshot, plan: Plan) -> dict[str, list[Finding]]:
    """What the rules find, by line of the checklist."""
    findings: dict[str, list[Finding]] = {}
    for row in _applying(snapshot, plan):
        if row.rule:
            findings.setdefault(row.line, []).extend(row.rule(snapshot, plan))
    return findings


def _applying(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Checked]:
    for row in rows(plan.request.aircraft.vehicle):
        if isinstance(row, Checked) and row.applies(snapshot, plan):
            yield row
