"""Telling the operator when the aircraft cannot fly what is asked."""

import math
from collections.abc import Iterator, Mapping

from missions.aircraft import GRAVITY_MPS2
from missions.errors import InputError
from missions.request import PlanRequest
from missions.shaping.mission import Mission
from missions.shaping.prediction import LONGEST_FLIGHT_S
from missions.tracking.copter_state import lean_to_hold, top_airspeed
from missions.tracking.dynamics import Dynamics
from missions.tracking.legs import accepted_speed
from missions.tracking.plane import LEAST_BANK_LIMIT_DEG

_TOLERABLE_DELAY = 1.15
_LEAST_HEADWAY = 0.1


def require_flyable(request: PlanRequest, dynamics: Dynamics, length_m: float) -> None:
    """Refuse what the autopilot would ignore, or the aircraft would never finish."""
    aircraft, wind, tuning = request.aircraft, request.wind.speed_mps, dynamics.tuning
    if aircraft.vehicle == "copter" and not accepted_speed("copter", tuning, aircraft.speed_mps):
        raise InputError(f"a copter ignores a speed under 0.1 m/s, such as {aircraft.speed_mps:g}")
    least_s = length_m / aircraft.speed_mps + aircraft.altitude_m / tuning["climb_speed"]
    if least_s > LONGEST_FLIGHT_S:
        raise InputError(
            f"climbing to {aircraft.altitude_m:g} m and flying {length_m:.0f} m at "
            f"{aircraft.speed_mps:g} m/s would take more than {LONGEST_FLIGHT_S / 3600:g} hours"
        )
    if request.aircraft.vehicle == "plane":
        top = flown_airspeed(request, dynamics.tuning)
        reason = f"it flies at {top:g} m/s"
    else:
        top, reason = top_airspeed(dynamics.constants), _top_airspeed_text(dynamics)
    if wind > (1 - _LEAST_HEADWAY) * top:
        raise InputError(
            f"the {request.aircraft.vehicle} cannot beat a wind of {wind:g} m/s: {reason}"
        )


def flown_airspeed(request: PlanRequest, tuning: Mapping[str, float]) -> float:
    """A plane ignores a speed that is outside its limits."""
    return accepted_speed("plane", tuning, request.aircraft.speed_mps) or tuning["cruise_speed"]


def limit_warnings(request: PlanRequest, dynamics: Dynamics) -> Iterator[str]:
    """Limits that are passed whatever the route."""
    check = _plane_warnings if request.aircraft.vehicle == "plane" else _copter_warnings
    return check(request, dynamics)


def prediction_warnings(request: PlanRequest, mission: Mission) -> Iterator[str]:
    aircraft = request.aircraft
    remedy = "lower --speed or --accel" if request.mission.correct else "turn the correction on"
    misses = [miss for miss in mission.visit_miss_m if miss > request.capture_m]
    if misses:
        yield (
            f"the {aircraft.vehicle} is predicted to miss {len(misses)} of "
            f"{len(mission.visit_miss_m)} targets by more than the capture radius of "
            f"{request.capture_m:g} m, the worst by {max(misses):.1f} m; {remedy}"
        )
    elif mission.cross_track_m > request.capture_m:
        yield (
            f"the {aircraft.vehicle} is predicted to stray {mission.cross_track_m:.1f} m "
            f"from the path; {remedy}"
        )


def slowness_warning(
    request: PlanRequest, dynamics: Dynamics, mission: Mission, length_m: float
) -> Iterator[str]:
    if request.aircraft.vehicle == "copter":
        speed = request.aircraft.speed_mps
        # Starting and stopping cost this much, and are no fault.
        expected_s = length_m / speed + 2 * speed / dynamics.tuning["accel"] + 2
        if mission.timing.route_s > _TOLERABLE_DELAY * expected_s:
            yield (
                f"the copter cannot hold {speed:g} m/s on this route, and is predicted to average "
                f"{length_m / mission.timing.route_s:.1f} m/s"
            )


def _copter_warnings(request: PlanRequest, dynamics: Dynamics) -> Iterator[str]:
    aircraft, k = request.aircraft, dynamics.constants
    wind, top, limit = request.wind.speed_mps, top_airspeed(k), dynamics.tuning["lean_limit"]
    airspeed = aircraft.speed_mps + wind
    lean = _tilt_deg(math.hypot(aircraft.accel_mps2 / k.lean_share, lean_to_hold(airspeed, k)))
    if airspeed > top:
        where = " into the wind" if wind else ""
        yield (
            f"{_top_airspeed_text(dynamics)}, so it makes only {top - wind:.1f} m/s{where}; "
            "the predicted time allows for that"
        )
    elif lean > limit:
        yield (
            f"turning at {aircraft.accel_mps2:g} m/s² at an airspeed of {airspeed:g} m/s needs "
            f"about {lean:.0f}° of lean, and the copter's limit (ANGLE_MAX) is {limit:g}°"
        )


def _plane_warnings(request: PlanRequest, dynamics: Dynamics) -> Iterator[str]:
    aircraft, tuning = request.aircraft, dynamics.tuning
    speed, accel = aircraft.speed_mps, aircraft.accel_mps2
    if flown_airspeed(request, tuning) != speed:
        yield (
            f"{speed:g} m/s is outside the plane's AIRSPEED_MIN to AIRSPEED_MAX, "
            f"{tuning['min_airspeed']:g} to {tuning['max_airspeed']:g} m/s, so the autopilot will "
            f"ignore it and fly at {tuning['cruise_speed']:g} m/s"
        )
        return
    share = tuning["turn_share"]
    bank = _tilt_deg(accel / share)
    stall = min(tuning["min_airspeed"] / speed, 1.0)
    stall_bank = max(math.degrees(math.acos(stall * stall)), LEAST_BANK_LIMIT_DEG)
    guided_accel = 4 * math.pi * tuning["l1_damping"] * speed / tuning["l1_period"]
    needs = f"turning at {accel:.3g} m/s² needs {bank:.0f}° of bank"
    if bank > tuning["roll_limit"]:
        yield f"{needs}, and the plane's limit (ROLL_LIMIT_DEG) is {tuning['roll_limit']:g}°"
    elif bank > stall_bank:
        yield f"{needs}, and at {speed:g} m/s stall prevention allows only {stall_bank:.0f}°"
    elif accel / share > guided_accel:
        yield (
            f"{needs}, and with NAVL1_PERIOD {tuning['l1_period']:g} the guidance never asks for "
            f"more than {_tilt_deg(guided_accel):.0f}°"
        )


def _tilt_deg(accel_mps2: float) -> float:
    return math.degrees(math.atan(accel_mps2 / GRAVITY_MPS2))


def _top_airspeed_text(dynamics: Dynamics) -> str:
    verb = "is" if dynamics.tuning["top_airspeed"] else "is taken to be"
    top = top_airspeed(dynamics.constants)
    return f"the copter's airspeed at its lean limit {verb} {top:.1f} m/s (--max-airspeed)"
