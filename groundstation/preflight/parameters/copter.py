"""Copter's own rows."""

from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.parameters.rows import Checked, Row
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.plan import Plan


def _path_planner(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    if planner := snapshot.parameter("OA_TYPE"):
        detail = (
            f"Path planning round obstacles is on (OA_TYPE is {planner:g}). With it the copter "
            "leaves the planned path, and stops at every waypoint."
        )
        advice = "If the route is clear of obstacles, set OA_TYPE to 0 and reboot."
        yield Finding("fail", detail, advice)
    else:
        yield Finding("pass", "Path planning round obstacles is off.")


ROWS: tuple[Row, ...] = (
    Checked("OA_TYPE", "Avoidance", "It leaves the path, and stops at every point", _path_planner),
)
