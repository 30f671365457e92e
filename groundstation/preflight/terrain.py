"""The ground, against the flight of this aircraft from where it really stands."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from groundstation.planning.terrain import elevations, hazards
from groundstation.planning.terrain.hazards import Hazard
from groundstation.planning.terrain.overflight import Overflight
from groundstation.planning.terrain.returns import ReturnRules
from groundstation.preflight.checklist import Finding
from groundstation.preflight.forecast import Retuning
from groundstation.preflight.parameters.plane import CLIMB_BEFORE_TURN, TERRAIN_IN_RTL
from groundstation.preflight.snapshot import AircraftSnapshot, elevation_m
from missions.errors import InputError, setting
from missions.frame import from_xy
from missions.plan import Plan
from missions.terrain.local import LocalGround

_CEILING = 1
"""Of FENCE_TYPE."""
_NOTABLE_STEP_M, _NOTABLE_STEP_SHARE = 2.0, 0.05
_CONNECT = setting("connect", command="plan")
_FROM_HERE = "Carry it to the plan's start, or plan again with " + _CONNECT + "."
_AS_IT_IS = "Plan again with " + _CONNECT + ", which takes the aircraft's own place and settings."


def return_rules(snapshot: AircraftSnapshot, plan: Plan) -> ReturnRules:
    value = snapshot.parameter
    has_ceiling = snapshot.fence_is_on and int(value("FENCE_TYPE")) & _CEILING
    top_m = value("FENCE_ALT_MAX") - value("FENCE_MARGIN")
    if snapshot.parameters.get("FENCE_ALT_MAX_TP") == 0:  # It is above sea level.
        top_m -= snapshot.telemetry.home_elevation_m or 0.0
    hovers = plan.request.aircraft.kind.hovers
    return ReturnRules(
        snapshot.tuning(plan),
        fence_top_m=top_m if has_ceiling else math.inf,
        offset_m=value("ALT_OFFSET"),
        climbs_first=not hovers and bool(int(value("FLIGHT_OPTIONS")) & CLIMB_BEFORE_TURN),
    )


def terrain_lines(
    snapshot: AircraftSnapshot, plan: Plan, retuning: Retuning | None
) -> dict[str, Iterable[Finding]]:
    """The checklist's lines. A plan with no terrain has one only if its targets raise a doubt."""
    request, gps_m = plan.request, elevation_m(snapshot.telemetry)
    if not (request.ground and plan.ground):
        doubts = elevations.rising_ground(request, elevations.targets_near_flight(plan), gps_m)
        return {"Terrain": map(_finding, doubts)}
    here, frame = snapshot.launch_point or request.home_point, plan.course.frame
    try:
        ground = LocalGround(request.ground, frame, here)
    except InputError:
        detail = f"{request.ground.source} has no ground where it stands, so no height is known."
        return {"Terrain": [Finding("fail", detail, _FROM_HERE)]}
    track, heights_m = None, np.array(plan.predicted_heights_m)
    if retuning:
        track, heights_m = from_xy(retuning.after.track), retuning.after.heights_m
    rules = return_rules(snapshot, plan)
    flight = Overflight.of(plan, ground, track, heights_m + rules.offset_m, frame.point_of(here))
    doubts = iter(()) if gps_m is None else elevations.gps_against_model(ground.ground, here, gps_m)
    return {
        "Terrain": [*_flight(snapshot, flight, rules), *map(_finding, doubts)],
        "Return": _returns(snapshot, flight, rules),
    }


def _flight(
    snapshot: AircraftSnapshot, flight: Overflight, rules: ReturnRules
) -> Iterator[Finding]:
    plan = flight.plan
    assert plan.ground
    step_m = flight.ground.home_m - plan.ground.home_m
    if abs(step_m) > max(_NOTABLE_STEP_M, hazards.wanted_height_m(plan) * _NOTABLE_STEP_SHARE):
        way = "higher" if step_m > 0 else "lower"
        detail = f"It stands {abs(step_m):.0f} m {way} than the plan's start, and so will it fly."
        yield Finding("warn", detail, _FROM_HERE)
    for hazard in hazards.low_flight(flight, rules, snapshot.parameters):
        # What the plan did not foresee comes of the aircraft's place or its settings.
        if hazard.text not in plan.warnings:
            hazard = hazard._replace(advice=_AS_IT_IS + " " + hazard.advice)
        yield _finding(hazard)
    above_m = flight.above_ground_m[flight.aloft]
    if np.isnan(above_m).any():
        return
    # GPS error alone moves home a little, on a slope.
    yield from map(_finding, hazards.high_flight(flight, slack_m=_NOTABLE_STEP_M))
    yield Finding(
        "pass", f"It will fly {above_m.min():.0f} to {above_m.max():.0f} m above the ground."
    )


def _returns(
    snapshot: AircraftSnapshot, flight: Overflight, rules: ReturnRules
) -> Iterator[Finding]:
    """One that meets the ground fails: a failsafe flies it unasked, and it is the last resort."""
    value, excuse = snapshot.parameter, ""
    if value("RTL_ALT_TYPE") or int(value("TERRAIN_FOLLOW")) & TERRAIN_IN_RTL:
        excuse = " It is set to follow the ground, but returns so if it lacks the data for that."
    elif snapshot.telemetry.simulated:
        excuse = " On a real aircraft this check fails."
    for hazard in hazards.straight_returns(flight, rules, snapshot.parameters):
        if hazard.grave and excuse:
            hazard = hazard._replace(grave=False, detail=hazard.detail + excuse)
        yield _finding(hazard)
    if value("RALLY_TOTAL"):
        detail = "It has rally points, and only a return to home is checked against the ground."
        yield Finding("warn", detail, "Make sure of the way to each, or clear them.")
    yield Finding("pass", "The straight way home clears the ground from every part of the flight.")


def _finding(hazard: Hazard) -> Finding:
    return Finding("fail" if hazard.grave else "warn", hazard.detail, hazard.advice)
