"""Whether the aircraft can beat the wind."""

import numpy as np

import solver
from missions.errors import InputError, setting
from missions.request import PlanRequest

_COPTER_CEILING_MPS = 14.0
"""More than this is not asked of an unknown copter. Below it, the flight model does the warning."""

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
            remedy = "Raise " + setting("speed") + ", or wait for less wind."
            raise InputError(
                f"a {aircraft.vehicle} at {aircraft.speed_mps:g} m/s {too_strong}"
                f"the most is {most_mps:.3g} m/s. " + remedy
            )
    elif wind_mps >= _top_airspeed_mps(request):
        raise InputError(f"the {aircraft.vehicle} {too_strong}" + _top_airspeed_text(request))
    if aircraft.max_airspeed_mps and aircraft.speed_mps - wind_mps > aircraft.max_airspeed_mps:
        raise InputError(f"a speed of {aircraft.speed_mps:g} m/s is above the top airspeed")


def headwind_warnings(request: PlanRequest, tour: solver.Tour) -> list[str]:
    """Warn of, or refuse, the airspeed that holding a ground speed needs on this route."""
    aircraft, wind = request.aircraft, request.wind
    if aircraft.kind.holds_airspeed or not wind.speed_mps or not tour.length:
        return []
    distances = np.linspace(0, tour.length, _HEADING_SAMPLES)
    headings = solver.sample_path(tour.poses, request.rho_m, distances)[:, 2]
    velocities = aircraft.speed_mps * np.column_stack([np.cos(headings), np.sin(headings)])
    needed_mps = float(np.linalg.norm(velocities - wind.east_north_mps, axis=1).max())
    top_mps = _top_airspeed_mps(request)
    needs = (
        f"{aircraft.speed_mps:g} m/s over the ground in a wind of {wind.speed_mps:g} m/s needs an "
        f"airspeed of {needed_mps:.1f} m/s on this route, and " + _top_airspeed_text(request)
    )
    if needed_mps > top_mps:
        slower = f" to {top_mps - wind.speed_mps:.3g} m/s or less."
        raise InputError(needs + ". Lower " + setting("speed") + slower)
    is_tight = aircraft.max_airspeed_mps and needed_mps > top_mps * _COMFORTABLE_AIRSPEED
    return ["Little in hand: " + needs + "."] if is_tight else []


def _top_airspeed_mps(request: PlanRequest) -> float:
    return request.aircraft.max_airspeed_mps or _COPTER_CEILING_MPS


def _top_airspeed_text(request: PlanRequest) -> str:
    if top_mps := request.aircraft.max_airspeed_mps:
        return f"its top airspeed is {top_mps:g} m/s"
    ceiling = f"no more than {_COPTER_CEILING_MPS:g} m/s is asked"
    return ceiling + " unless " + setting("max_airspeed") + " allows it"
