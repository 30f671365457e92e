"""Whether the aircraft can beat the wind."""

import numpy as np

import solver
from missions.errors import InputError
from missions.request import PlanRequest

ASSUMED_COPTER_AIRSPEED_MPS = 14.0
"""About what a multirotor makes at the stock lean limit of 30 degrees."""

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
    return [f"Little in hand: {needs}."] if needed_mps > top_mps * _COMFORTABLE_AIRSPEED else []


def _top_airspeed_mps(request: PlanRequest) -> float:
    return request.aircraft.max_airspeed_mps or ASSUMED_COPTER_AIRSPEED_MPS


def _top_airspeed_text(request: PlanRequest) -> str:
    verb = "is" if request.aircraft.max_airspeed_mps else "is taken to be"
    return f"its top airspeed {verb} {_top_airspeed_mps(request):g} m/s (--max-airspeed)"
