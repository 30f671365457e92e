"""Where the aircraft stands, faces and will fly, against what the plan assumed."""

import math
from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.forecast import Retuning
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.errors import setting
from missions.footprint import flown_lines, lines_to_home
from missions.frame import bearing_deg, distance_m
from missions.plan import Plan
from missions.target import LatLon

# The first is about what a compass can tell; the second, a different flight.
_HEADING_LIMITS_DEG = (20.0, 45.0)


def home(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    request, here = plan.request, snapshot.launch_point
    if here is None or snapshot.telemetry.home is None:
        advice = "Wait for a GPS fix, which sets it."
        yield Finding("fail", "The aircraft does not know where home is.", advice)
        return
    near_m, far_m = request.aircraft.kind.home_limits_m
    off_m = distance_m(here, request.home_point)
    connect = setting("connect", command="plan")
    advice = "Carry the aircraft there, or plan again from here with " + connect + "."
    if request.zones and off_m <= far_m and (wrong_side := _zone_in_the_way(here, plan)):
        detail = f"The plan's start is {_length(off_m)} away, and the way goes {wrong_side}."
        yield Finding("fail", detail, advice)
    elif off_m <= near_m:
        yield Finding("pass", f"{_length(off_m)} from the plan's start.")
    else:
        way_deg = bearing_deg(here, request.home_point)
        detail = f"The plan's start is {_length(off_m)} away, on a bearing of {way_deg:03.0f}°."
        yield Finding("fail" if off_m > far_m else "warn", detail, advice)
    if (stale_m := distance_m(here, snapshot.telemetry.home)) > far_m:
        yield Finding(
            "warn",
            f"Its home is set {_length(stale_m)} from where it stands.",
            "Arming moves home here, unless a station has fixed it. Reboot to be sure.",
        )


def heading(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    """The way that it faces, in which a plane climbs out whatever its mission says."""
    request, facing_deg = plan.request, snapshot.telemetry.heading_deg
    if not request.aircraft.kind.needs_runway or snapshot.telemetry.flying:
        return
    from missions.shaping import takeoff_heading_deg

    runway_deg = takeoff_heading_deg(plan)
    either = setting("runway") + " or " + setting("connect")
    advice = f"Launch it towards {runway_deg:03.0f}°, or plan again with " + either + "."
    if facing_deg is None:
        yield Finding("warn", "It does not know which way it faces.", advice)
        return
    detail = f"It faces {facing_deg:03.0f}°, and the plan takes off towards {runway_deg:03.0f}°."
    off_deg = abs(math.remainder(facing_deg - runway_deg, 360))
    near_deg, far_deg = _HEADING_LIMITS_DEG
    if off_deg <= near_deg:
        yield Finding("pass", detail)
    else:
        # With no zones, hills or stated runway, the wrong way costs only a longer entry.
        matters = bool(request.zones or request.ground) or request.mission.runway_deg is not None
        yield Finding("fail" if off_deg > far_deg and matters else "warn", detail, advice)


def zones(snapshot: AircraftSnapshot, plan: Plan, retuning: Retuning | None) -> Iterator[Finding]:
    """The plan's zones against the flight that the aircraft's own tuning gives."""
    if not (plan.request.zones and retuning):
        return
    from missions.airspace import LocalZones

    local = LocalZones(plan.request.zones, plan.course.frame)
    lines = flown_lines(plan, plan.request.home_point, snapshot.tuning(plan))
    lines["the flight"] = retuning.after.track
    nearest = {part: local.nearest(line) for part, line in lines.items()}
    if part := next((part for part, found in nearest.items() if found.margin_m <= 0), None):
        detail = f"With the aircraft's own parameters, {part} goes {nearest[part].wrong_side}."
        yield Finding("fail", detail, "Plan again with " + setting("connect", command="plan") + ".")


def _zone_in_the_way(here: LatLon, plan: Plan) -> str | None:
    """A zone between here and the start, or on the return to here."""
    from missions.airspace import LocalZones

    zones = LocalZones(plan.request.zones, plan.course.frame)
    broken = (zones.broken_between(*line) for line in lines_to_home(plan, here).values())
    return next(filter(None, broken), None)


def _length(length_m: float) -> str:
    return f"{length_m:.1f} m" if length_m < 1000 else f"{length_m / 1000:,.1f} km"
