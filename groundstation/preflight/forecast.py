"""Flying a plan's mission in the model again, with the settings that the aircraft really has."""

import math
from dataclasses import dataclass

import numpy as np

from missions.errors import InputError
from missions.footprint import flown_lines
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
    lines: tuple[Floats, ...]
    """The track and whatever else it flies over, in the frame of the plan's course."""
    top_m: float
    """The greatest height, or that of a return which the flight ends in."""
    finished: bool


@dataclass(frozen=True)
class Retuning:
    """The flight with the plan's settings, and with the aircraft's."""

    before: Forecast
    after: Forecast

    def strayed_m(self) -> float:
        """How far the aircraft's flight gets from everything that the plan's flies over."""
        import shapely

        planned = shapely.multilinestrings([shapely.linestrings(xy) for xy in self.before.lines])
        return float(shapely.distance(shapely.points(np.vstack(self.after.lines)), planned).max())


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
    track, top_m, finished = [request.start], 0.0, False
    for _ in range(int((plan.duration_s * _OVERRUN + _OVERRUN_S) / _STEP_S)):
        model.step(_STEP_S)
        state = model.state
        track.append(LatLon(state.lat, state.lon))
        top_m = max(top_m, state.altitude_m)
        if finished := state.mission_done or (top_m > 0 and state.on_ground):
            break
    if request.circles_home and tuning["return_altitude"] >= 0:
        top_m = tuning["return_altitude"]
    frame = LocalFrame(request.start)
    targets = [visit.target for visit in plan.route]
    passes_m = shapely.distance(
        shapely.LineString(frame.to_local(track)), shapely.points(frame.to_local(targets))
    )
    misses_m = np.maximum(passes_m - [request.sensing_m(target) for target in targets], 0)
    others = flown_lines(plan, request.home_point, tuning).values()
    lines = (plan.course.frame.to_local(track), *others)
    return Forecast(tuple(track), len(track) * _STEP_S, misses_m, lines, top_m, finished)
