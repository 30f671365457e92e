"""Whether the aircraft can beat the wind."""

import math

import numpy as np

import solver
from missions.errors import InputError, setting
from missions.request import PlanRequest
from missions.shaping.copter import copter_top_airspeed

_LEAST_PLANE_HEADWAY = 0.25
_COMFORTABLE_AIRSPEED = 0.9
_HEADING_SAMPLES = 2000


def check_wind(request: PlanRequest) -> None:
    """Refuse a wind that no route could be flown in."""
    aircraft, wind_mps = request.aircraft, request.wind.speed_mps
    too_strong = f"cannot beat a wind of {wind_mps:g} m/s: "
    if aircraft.kind.holds_airspeed:
        most_mps = aircraft.speed_mps * (1 - _LEAST_PLANE_HEADWAY)
        if wind_mps > most_mps:
            named = setting("max_speed") if aircraft.max_speed_mps else setting("speed")
            remedy = "Raise " + named + ", or wait for less wind."
            raise InputError(
                f"a {aircraft.vehicle} at {aircraft.speed_mps:g} m/s {too_strong}"
                f"the most is {most_mps:.3g} m/s. " + remedy
            )
    elif wind_mps:
        top_mps, source = copter_top_airspeed(aircraft)
        if wind_mps >= top_mps:
            raise InputError(f"the {aircraft.vehicle} {too_strong}" + source)
    is_fixed = not aircraft.max_speed_mps
    if is_fixed and aircraft.speed_mps - wind_mps > (aircraft.max_airspeed_mps or math.inf):
        raise InputError(
            f"a speed of {aircraft.speed_mps:g} m/s is above the top airspeed, "
            f"{aircraft.max_airspeed_mps:g} m/s as given by " + setting("max_airspeed")
        )


def speeds_in_wind(request: PlanRequest) -> tuple[float, float]:
    """The least and the most that it can hold on every heading."""
    aircraft, wind_mps = request.aircraft, request.wind.speed_mps
    if aircraft.kind.holds_airspeed:
        least_mps = math.ceil(2 * wind_mps / (1 - _LEAST_PLANE_HEADWAY)) / 2
        return least_mps, aircraft.max_airspeed_mps or math.inf
    return 0.0, math.floor(10 * (copter_top_airspeed(aircraft)[0] - wind_mps)) / 10


def headwind_warnings(request: PlanRequest, tour: solver.Tour) -> list[str]:
    """Warn of, or refuse, the airspeed that holding a ground speed needs on this route.

    Only a top airspeed that the operator gave refuses. Past an estimate, shaping warns.
    """
    aircraft, wind = request.aircraft, request.wind
    is_limited = aircraft.max_airspeed_mps and not aircraft.kind.holds_airspeed
    if request.speed_varies or not (is_limited and wind.speed_mps and tour.length):
        return []
    distances = np.linspace(0, tour.length, _HEADING_SAMPLES)
    headings = solver.sample_path(tour.poses, request.rho_m, distances)[:, 2]
    velocities = aircraft.speed_mps * np.column_stack([np.cos(headings), np.sin(headings)])
    needed_mps = float(np.linalg.norm(velocities - wind.east_north_mps, axis=1).max())
    top_mps, source = copter_top_airspeed(aircraft)
    needs = (
        f"{aircraft.speed_mps:g} m/s over the ground in a wind of {wind.speed_mps:g} m/s needs an "
        f"airspeed of {needed_mps:.1f} m/s on this route, and " + source
    )
    if needed_mps > top_mps:
        slower = f" to {top_mps - wind.speed_mps:.3g} m/s or less."
        raise InputError(needs + ". Lower " + setting("speed") + slower)
    is_tight = needed_mps > top_mps * _COMFORTABLE_AIRSPEED
    return ["Little in hand: " + needs + "."] if is_tight else []
