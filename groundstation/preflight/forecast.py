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
_HEIGHT_SAMPLES = 1000
_OVERRUN, _OVERRUN_S = 3.0, 300.0


@dataclass(frozen=True)
class Forecast:
    """A flight of the plan's mission in the model."""

    track: Floats
    """East and north, in the frame of the plan's course."""
    heights_m: Floats
    leg_kinds: NDArray[np.int64]
    """At each point of the track: its height above home, and the kind of leg that it is on."""
    route: slice
    """The points at which it flies the path."""
    duration_s: float
    misses_m: Floats
    """For each visit, beyond its target's sensing radius."""
    lines: tuple[Floats, ...]
    """The track and whatever else it flies over, in the frame of the plan's course."""
    top_m: float
    """The height of a return which the flight ends in. Zero if it ends otherwise."""
    finished: bool

    def route_heights_m(self, shares: Floats) -> Floats:
        """Its heights at these shares of the way along the route."""
        if len(track := self.track[self.route]) < 2:
            return np.zeros_like(shares)
        along_m = np.cumsum(np.hypot(*np.diff(track, axis=0, prepend=track[:1]).T))
        return np.interp(shares * along_m[-1], along_m, self.heights_m[self.route])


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

    def off_height_m(self) -> float:
        """How far the aircraft's route gets above the plan's or, if negative, below it."""
        shares = np.linspace(0, 1, _HEIGHT_SAMPLES)
        off_m = self.after.route_heights_m(shares) - self.before.route_heights_m(shares)
        return float(max(off_m, key=abs))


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
    flown = legs[np.minimum(track["leg"], len(legs) - 1)]
    kinds = flown["kind"]
    heights_m, finished = track["altitude"], finish_s is not None
    route = slice(*np.searchsorted(flown["item"], np.add(plan.route_items, (0, 1))))
    top_m = max(heights_m[np.cumsum(kinds == RISE) > 0], default=0.0)
    if request.circles_home and finished:
        top_m = heights_m[kinds == RISE].max(initial=heights_m[-1])
    lines = (line, *flown_lines(plan, request.home_point, tuning).values())
    duration_s = finish_s or limit_s
    return Forecast(line, heights_m, kinds, route, duration_s, misses_m, lines, top_m, finished)
