"""Whether the aircraft can beat the wind."""

import numpy as np

import solver
from missions.errors import InputError
from missions.request import PlanRequest

_COPTER_CEILING_MPS = 14.0
"""More than this is not asked of an unknown copter. Below it, the flight model does the warning."""

_LEAST_PLANE_HEADWAY = 0.25
_COMFORTABLE_AIRSPEED = 0.9
_HEADING_SAMPLES = 2000


def check_wind(request: PlanRequest) -> None:
    """Refuse a wind that no route could be flown in."""
    aircraft, wind_mps = request.aircraft, request.wind.speed_mps
    if aircraft.vehicle == "plane":
        most_mps = aircraft.speed_mps * (1 - _LEAST_PLANE_HEADWAY)
        if wind_mps > most_mps:
            raise InputError(
                f"a plane at {aircraft.speed_mps:g} m/s cannot beat a wind of {wind_mps:g} m/s: "
                f"the most is {most_mps:.3g} m/s. Raise --speed, or wait for less wind."
            )
    elif wind_mps >= _top_airspeed_mps(request):
        raise InputError(
            f"the copter cannot beat a wind of {wind_mps:g} m/s: {_top_airspeed_text(request)}"
        )
    if aircraft.max_airspeed_mps and aircraft.speed_mps - wind_mps > aircraft.max_airspeed_mps:
        raise InputError(f"a speed of {aircraft.speed_mps:g} m/s is above the top airspeed")


def headwind_warnings(request: PlanRequest, tour: solver.Tour) -> list[str]:
    """A copter holds its ground speed, so a headwind adds to the airspeed that it needs."""
    aircraft, wind = request.aircraft, request.wind
    if aircraft.vehicle != "copter" or not wind.speed_mps or not tour.length:
        return []
    distances = np.linspace(0, tour.length, _HEADING_SAMPLES)
    headings = solver.sample_path(tour.poses, request.rho_m, distances)[:, 2]
    velocities = aircraft.speed_mps * np.column_stack([np.cos(headings), np.sin(headings)])
    needed_mps = float(np.linalg.norm(velocities - wind.east_north_mps, axis=1).max())
    top_mps = _top_airspeed_mps(request)
    needs = (
        f"{aircraft.speed_mps:g} m/s over the ground in a wind of {wind.speed_mps:g} m/s needs an "
        f"airspeed of {needed_mps:.1f} m/s on this route, and {_top_airspeed_text(request)}"
    )
    if needed_mps > top_mps:
        raise InputError(f"{needs}. Lower --speed to {top_mps - wind.speed_mps:.3g} m/s or less.")
    is_tight = aircraft.max_airspeed_mps and needed_mps > top_mps * _COMFORTABLE_AIRSPEED
    return [f"Little in hand: {needs}."] if is_tight else []


def _top_airspeed_mps(request: PlanRequest) -> float:
    return request.aircraft.max_airspeed_mps or _COPTER_CEILING_MPS


def _top_airspeed_text(request: PlanRequest) -> str:
    if top_mps := request.aircraft.max_airspeed_mps:
        return f"its top airspeed is {top_mps:g} m/s"
    return f"no more than {_COPTER_CEILING_MPS:g} m/s is asked unless --max-airspeed allows it"
