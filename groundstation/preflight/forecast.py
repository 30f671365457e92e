"""Flying a plan's mission in the model again, with the settings that the aircraft really has."""

from dataclasses import dataclass

import numpy as np

from missions.frame import Floats, LocalFrame
from missions.plan import Plan
from missions.target import LatLon

_STEP_S = 0.2
_OVERRUN, _OVERRUN_S = 3.0, 300.0


@dataclass(frozen=True)
class Forecast:
    track: tuple[LatLon, ...]
    duration_s: float
    misses_m: Floats
    """For each visit, beyond its target's sensing radius."""


def forecast(plan: Plan, tuning: dict[str, float]) -> Forecast:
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
