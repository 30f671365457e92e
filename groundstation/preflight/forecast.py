"""Flying a plan's mission in the model again, with the settings that the aircraft really has."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from missions.errors import InputError
from missions.footprint import flown_lines
from missions.frame import Floats, to_xy
from missions.plan import Plan
from missions.tuning import full_tuning, tuning_from_parameters

_SAME = 0.01
_OVERRUN, _OVERRUN_S = 3.0, 300.0


@dataclass(frozen=True)
class Forecast:
    """A flight of the plan's mission in the model."""

    track: Floats
    """East and north, in the frame of the plan's course."""
    heights_m: Floats
    leg_kinds: NDArray[np.int64]
    """At each point of the track: its height above home, and the kind of leg that it is on."""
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
        return Retuning(forecast(plan, assumed), forecast(plan, assumed | changed))
    except InputError:
        return None


def forecast(plan: Plan, tuning: dict[str, float]) -> Forecast:
    """The whole flight, with a plane's first turn round home."""
    import shapely

    from missions.course import start_height_m
    from missions.shaping import takeoff_heading_deg
    from missions.shaping.prediction import fly_to_finish
    from missions.tracking.legs import RISE
    from missions.tracking.model import dynamics_for

    request, frame = plan.request, plan.course.frame
    dynamics = dynamics_for(request.aircraft.vehicle, tuning, request.wind, plan.ground)
    legs = dynamics.mission_legs(plan.items, frame, home=frame.point_of(request.home_point))
    heading = cmath.rect(1, frame.heading_rad(takeoff_heading_deg(plan), request.start))
    state = dynamics.at_rest(0j, heading, start_height_m(request, plan.course))
    limit_s = plan.duration_s * _OVERRUN + _OVERRUN_S
    track, finish_s = fly_to_finish(dynamics, state, legs, request.rho_m, limit_s)
    line, targets = to_xy(track["position"]), [visit.target for visit in plan.route]
    passes_m = shapely.distance(shapely.LineString(line), shapely.points(frame.to_local(targets)))
    misses_m = np.maximum(passes_m - [request.sensing_m(target) for target in targets], 0)
    kinds = legs["kind"][np.minimum(track["leg"], len(legs) - 1)]
    heights_m, finished = track["altitude"], finish_s is not None
    top_m = heights_m.max()
    if request.circles_home and finished:
        top_m = heights_m[kinds == RISE].max(initial=heights_m[-1])
    lines = (line, *flown_lines(plan, request.home_point, tuning).values())
    return Forecast(line, heights_m, kinds, finish_s or limit_s, misses_m, lines, top_m, finished)
