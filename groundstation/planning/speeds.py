"""Choosing one speed for a whole route, by a short search at each of several."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from groundstation.planning.budget import Allowance
from groundstation.planning.problem import RoutingProblem, Start
from groundstation.planning.watch import Watch
from groundstation.planning.wind import speeds_in_wind
from missions.errors import InputError, setting
from missions.request import PlanRequest
from missions.tuning import full_tuning
from missions.turning import accel_source, can_turn, with_tuned_accel

TRIAL_EFFORT = 0.08

_STEP = 0.85
_OVERSPEED = 1.07
"""A copter swings wide in a turn, and so flies faster there than it is told."""
_STILL_PROMISING = 0.9
"""A trial's noise: the next speed is tried while this one is worth as much of the best."""
_SAME_REWARD = 0.01
"""A budget in metres always favours slowness, so the quickest flight within this share wins."""


class Trial(NamedTuple):
    """What a short search makes of a request, or what a plan made of it."""

    request: PlanRequest
    reward: float
    time_s: float
    route: tuple[int, ...]
    """Places in the request's targets."""

    def gain_over(self, other: "Trial") -> float:
        """The ratio of their rewards or, where those are the same, of their pace."""
        same = _SAME_REWARD if self.request.budget.time_s is None else 0.0
        if abs(self.reward - other.reward) > same * other.reward:
            return _ratio(self.reward, other.reward)
        if self.route and other.route:
            return _ratio(other.time_s, self.time_s)
        return _ratio(len(self.route), len(other.route))  # A required target may have no reward.


def _ratio(this: float, that: float) -> float:
    return this / that if that else float("inf") if this else 1.0


def trial(request: PlanRequest, watch: Watch, start: Start, shown: bool = False) -> Trial:
    """With no reward if nothing fits."""
    try:
        problem = RoutingProblem(request, watch=watch, shown=shown)
        allowance = Allowance(problem)
        tour = allowance.search(TRIAL_EFFORT, start)
    except InputError:
        return Trial(request, 0.0, 0.0, ())
    route = problem.target_indices(tour)
    return Trial(request, tour.reward, allowance.estimate_s(tour), route)


def at_speed(request: PlanRequest, speed_mps: float) -> PlanRequest:
    """A given acceleration is held, so a faster aircraft turns wider."""
    aircraft = replace(request.aircraft, speed_mps=speed_mps)
    tuned = accel_source(request.aircraft)
    return replace(request, aircraft=with_tuned_accel(aircraft) if tuned else aircraft)


def with_chosen_speed(request: PlanRequest, watch: Watch) -> tuple[PlanRequest, Start]:
    """The request at the speed that it is to be planned for, and a route to start from."""
    if not (top_mps := request.aircraft.max_speed_mps):
        return request, None
    if request.speed_varies:
        downwind_mps = (request.aircraft.max_airspeed_mps or top_mps) + request.wind.speed_mps
        return at_speed(request, min(top_mps, downwind_mps)), None
    fastest, *slower = constant_speeds(request, top_mps)
    if not slower:
        return at_speed(request, fastest), None
    best = best_speed(trial(at_speed(request, fastest), watch, None, True), slower, watch, True)
    return best.request, best.route or None


def best_speed(best: Trial, speeds: Sequence[float], watch: Watch, shown: bool = False) -> Trial:
    """The best of a trial and those at these speeds, tried for as long as they promise."""
    for speed_mps in speeds:
        if watch.is_cancelled:
            break
        tried = trial(at_speed(best.request, speed_mps), watch, best.route or None, shown)
        if (gain := tried.gain_over(best)) < _STILL_PROMISING:
            break
        best = tried if gain > 1 else best
    return best


def constant_speeds(request: PlanRequest, top_mps: float) -> list[float]:
    """Those that the aircraft flies well, in this wind and up to this, fastest first."""
    aircraft, tuning = request.aircraft, full_tuning(request.aircraft)
    least_mps, most_mps = aircraft.kind.speed_range_mps(tuning)
    if top_mps < least_mps and not aircraft.kind.hovers:
        raise InputError(
            setting("max_speed", f"{top_mps:g}")
            + f" is below {least_mps:g} m/s, the least that is "
            f"chosen for this {aircraft.vehicle}. Raise it, or give " + setting("speed")
        )
    above_mps, below_mps = speeds_in_wind(request)
    sharp_mps = request.target_speed_mps or float("inf")
    sharp_mps = (
        round(sharp_mps / _OVERSPEED, 2)
        if aircraft.kind.hovers
        else sharp_mps - request.wind.speed_mps
    )
    most_mps = min(top_mps, most_mps, max(min(below_mps, sharp_mps), least_mps))
    fastest, *slower = _ladder(most_mps, max(least_mps, above_mps))
    return [fastest, *(speed for speed in slower if can_turn(at_speed(request, speed).aircraft))]


def _ladder(fastest_mps: float, least_mps: float) -> Iterator[float]:
    yield (speed_mps := fastest_mps)
    while speed_mps > least_mps * 1.05:
        yield (speed_mps := max(min(round(2 * speed_mps * _STEP) / 2, speed_mps - 0.5), least_mps))
