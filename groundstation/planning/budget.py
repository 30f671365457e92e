"""Finding the route that fits a budget in metres, or in seconds from take-off to landing."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import solver
from groundstation.planning.errors import EndOutOfReach, NoTargetFits, RequiredDoNotFit
from groundstation.planning.problem import FIRST_TARGET, RoutingProblem
from missions.errors import InputError, Message, OperationError
from missions.shaping.mission import Mission

TIME_MARGIN = 0.03
"""The share of a time budget that is held back against the error of the prediction."""

# The solver counts metres, and only the flight model knows the seconds that a route takes. So
# each round searches briefly, times the result, and corrects the length by what is left over.
_ROUNDS = 6
_MOST_ROUNDS = 14
_FIRST_EFFORT = 0.4
_LATER_EFFORT = 0.2
_CLOSE_ENOUGH = 0.015
_LEAST_STEP, _LEAST_CUT = 0.4, 0.01


@dataclass(frozen=True)
class Fit:
    """A route that is tried against the budget, and its mission."""

    problem: RoutingProblem
    tour: solver.Tour

    @cached_property
    def mission(self) -> Mission:
        return self.problem.build_mission(self.tour)

    @property
    def time_s(self) -> float:
        return self.mission.timing.total_s


def fit_budget(problem: RoutingProblem) -> Fit:
    """The best route within the budget. Only one that starts in the air may visit nothing."""
    request = problem.request
    if request.budget.time_s is None:
        fit = Fit(problem, problem.solve(request.budget.usable))
    else:
        fit = _fit_time(problem)
    if len(fit.tour.order) > 2 or request.mission.airborne:
        return fit
    if problem.is_cancelled():
        raise OperationError("the search was stopped before it had found a route")
    return _nearest_alone(problem)


def _fit_time(problem: RoutingProblem) -> Fit:
    request = problem.request
    allowed_s = request.budget.usable * (1 - TIME_MARGIN)
    speed_mps = request.aircraft.speed_mps
    best = least = _least_flight(problem, allowed_s)
    # Start too long rather than too short: an overrun shows how far to cut, a short route nothing.
    timing = least.mission.timing
    length_m = max(least.tour.length, (allowed_s - timing.takeoff_s - timing.landing_s) * speed_mps)
    tour, fits_m, too_long_m = None, least.tour.length, math.inf
    for round_number in range(1, _MOST_ROUNDS + 1):
        effort = _FIRST_EFFORT if tour is None else _LATER_EFFORT
        tour = problem.solve(length_m, effort=effort, warm_start=tour)
        fit = Fit(problem, tour)
        spare_s = _spare_s(fit, least, allowed_s)
        if spare_s < 0:
            too_long_m = tour.length
            # Entry, exit and wind differ by route, so a shorter one can overrun after all.
            fits_m = fits_m if fits_m < too_long_m else least.tour.length
        else:
            fits_m = length_m
            best = max(best, fit, key=lambda found: (found.tour.reward, -found.time_s))
        next_m = tour.length + spare_s * speed_mps
        room_m = too_long_m - fits_m
        if spare_s >= 0:
            is_full = spare_s < allowed_s * _CLOSE_ENOUGH or len(tour.order) == len(problem.xy)
            is_settled = next_m < fits_m * (1 + _CLOSE_ENOUGH) and room_m == math.inf
            if is_full or is_settled or room_m < fits_m * _CLOSE_ENOUGH:
                break
        if best is not least and (round_number >= _ROUNDS or problem.is_cancelled()):
            break
        if room_m < math.inf:
            next_m = min(
                max(next_m, fits_m + room_m * _LEAST_STEP), too_long_m - room_m * _LEAST_CUT
            )
        length_m = max(next_m, least.tour.length)
    return best


def _spare_s(fit: Fit, least: Fit, allowed_s: float) -> float:
    """The time left over. A route that is too long anyway may have too many items for a mission."""
    try:
        return allowed_s - fit.time_s
    except InputError:
        further_s = (fit.tour.length - least.tour.length) / fit.problem.request.aircraft.speed_mps
        if (spare_s := allowed_s - least.time_s - further_s) >= 0:
            raise
        return spare_s


def _least_flight(problem: RoutingProblem, allowed_s: float) -> Fit:
    """The flight that visits only what is required. Nothing fits unless this does."""
    fit = Fit(problem, problem.shortest_tour([]))
    if fit.time_s <= allowed_s:
        return fit
    budget = f"a budget of {problem.request.budget.total:.0f} s"
    needs = f"that takes {_budget_for(problem, fit.time_s)} s"
    if problem.required:
        raise RequiredDoNotFit(f"the required targets do not fit in {budget}: {needs}")
    raise EndOutOfReach(f"{budget} is too short to reach the end and land: {needs}")


def _nearest_alone(problem: RoutingProblem) -> Fit:
    """The route to the nearest target, for a search that found nothing; or what that needs."""
    request = problem.request
    if not problem.candidates:
        reasons = Message(" ").join(problem.warnings) or "Each is excluded or has no reward."
        raise NoTargetFits("there is no target to visit. " + reasons)
    lengths = problem.solo_lengths()
    nearest = FIRST_TARGET + int(np.argmin(lengths[FIRST_TARGET:]))
    needed = float(lengths[nearest])
    if not math.isfinite(needed):
        raise NoTargetFits("no target fits: the zones leave no way to any at this turning radius")
    budget = request.budget
    if budget.time_s is not None:
        fit = Fit(problem, problem.shortest_tour([nearest]))
        needed = fit.time_s
        if needed <= budget.usable * (1 - TIME_MARGIN):
            return fit
    raise NoTargetFits(
        f"no target fits a budget of {budget.total:g} {budget.unit}. A budget of "
        f"{_budget_for(problem, needed)} {budget.unit} would reach the nearest, "
        f"{problem.name(nearest)!r}."
    )


def _budget_for(problem: RoutingProblem, needed: float) -> int:
    """The whole budget that leaves this much after the reserve and the margin."""
    budget = problem.request.budget
    margin = 0.0 if budget.time_s is None else TIME_MARGIN
    return math.ceil(needed / (1 - budget.reserve) / (1 - margin) + 1e-6)
