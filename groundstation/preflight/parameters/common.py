"""The rows of the libraries that Copter and Plane share."""

from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.parameters.rows import Checked, Harmless, Row, must_be_zero
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.items import Command
from missions.plan import Plan


def _arming_checks(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    # Up to 4.6 the lowest bit means all of them. From 4.7 each bit skips one.
    if snapshot.parameter("ARMING_SKIPCHK"):
        name, all_on = "ARMING_SKIPCHK", 0
    elif int(snapshot.parameters.get("ARMING_CHECK", 1)) % 2 == 0:
        name, all_on = "ARMING_CHECK", 1
    else:
        return
    detail = f"Some or all arming checks are switched off ({name} is {snapshot.parameter(name):g})."
    yield Finding("warn", detail, f"Set {name} to {all_on}.")


def _rally_points(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    returns = any(item.command == Command.RETURN_TO_LAUNCH for item in plan.items)
    if snapshot.parameter("RALLY_TOTAL") and returns:
        detail = "It has rally points, so it may return to one of them and not to home."
        yield Finding("warn", detail, "Make sure that they belong to this field, or clear them.")


ROWS: tuple[Row, ...] = (
    Checked("ARMING_SKIPCHK|ARMING_CHECK", "Pre-arm", "Checks switched off", _arming_checks),
    Checked("BATT_CAPACITY BATT_LOW_MAH BATT_LOW_VOLT", "Battery", "A failsafe on the way"),
    Checked(
        "FENCE_ENABLE FENCE_AUTOENABLE FENCE_TYPE FENCE_OPTIONS FENCE_MARGIN FENCE_RADIUS "
        "FENCE_ALT_MAX FENCE_ALT_MIN",
        "Fence",
        "A breach",
    ),
    must_be_zero("MIS_RESTART", "Mission", "warn", "resuming after a hold starts the route again"),
    Checked("RALLY_TOTAL", "Mission", "A return to somewhere else", _rally_points),
    Harmless("LOG_* NTF_* OSD* STAT_*", "They only record or show"),
)
