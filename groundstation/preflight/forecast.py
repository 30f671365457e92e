"""Flying a plan's mission in the model again, with the settings that the aircraft really has."""

import math
from dataclasses import dataclass

import numpy as np

from missions.errors import InputError
from missions.frame import Floats, LocalFrame
from missions.plan import Plan
from missions.target import LatLon
from missions.tuning import full_tuning, tuning_from_parameters

_SAME = 0.01
_STEP_S = 0.2
_OVERRUN, _OVERRUN_S = 3.0, 300.0


@dataclass(frozen=True)
class Forecast:
    """A flight of the plan's mission in the model."""

    track: tuple[LatLon, ...]
    duration_s: float
    misses_m: Floats
    """For each visit, beyond its target's sensing radius."""


@dataclass(frozen=True)
class Retuning:
    """The flight with the plan's settings, and with the aircraft's."""

    before: Forecast
    after: Forecast


def changed_settings(plan: Plan, parameters: dict[str, float]) -> dict[str, float]:
    """The aircraft's settings that are not what the plan assumed."""
    assumed = full_tuning(plan.request.aircraft)
    found = tuning_from_parameters(plan.request.aircraft.vehicle, parameters)
    return {
        key: value
        for key, value in found.items()
        if not math.isclose(value, assumed[key], rel_tol=_SAME)
    }


def retune(plan: Plan, parameters: dict[str, float]) -> Retuning | None:
    """Both flights. None if nothing differs, or if the model cannot fly the plan or settings."""
    changed, assumed = changed_settings(plan, parameters), full_tuning(plan.request.aircraft)
    if not changed or plan.request.mission.airborne:
        return None
    try:
        return Retuning(_forecast(plan, assumed), _forecast(plan, assumed | changed))
    except InputError:
        return None


def _forecast(plan: Plan, tuning: dict[str, float]) -> Forecast:
    import shapely

    from missions.shaping import takeoff_heading_deg
    from missions.tracking import FlightModel

    request = plan.request
    heading_deg = takeoff_heading_deg(plan)
    model = FlightModel(request.aircraft.vehicle, request.start, heading_deg, tuning, request.wind)
    model.set_mission(plan.items)
    model.set_mode("auto")
    track, has_flown = [request.start], False
    for _ in range(int((plan.duration_s * _OVERRUN + _OVERRUN_S) / _STEP_S)):
        model.step(_STEP_S)
        state = model.state
        track.append(LatLon(state.lat, state.lon))
        if state.mission_done or (has_flown and state.on_ground):
            break
        has_flown |= not state.on_ground
    frame = LocalFrame(request.start)
    targets = [visit.target for visit in plan.route]
    passes_m = shapely.distance(
        shapely.LineString(frame.to_local(track)), shapely.points(frame.to_local(targets))
    )
    misses_m = np.maximum(passes_m - [request.sensing_m(target) for target in targets], 0)
    return Forecast(tuple(track), len(track) * _STEP_S, misses_m)
