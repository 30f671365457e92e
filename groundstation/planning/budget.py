"""Finding the route that fits a budget in metres, or in seconds from take-off to landing."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import solver
from groundstation.planning.errors import EndOutOfReach, NoTargetFits, RequiredDoNotFit
from groundstation.planning.problem import FIRST_TARGET, Problem
from missions.errors import OperationError
from missions.shaping import Mission

TIME_MARGIN = 0.03
"""The share of a time budget that is held back against the error of the prediction."""

# The solver counts metres, and only the flight model knows the seconds that a route takes. So
# each round searches briefly, times the result, and corrects the length by what is left over.
_ROUNDS = 5
_MOST_ROUNDS = 14
_FIRST_EFFORT = 0.4
_LATER_EFFORT = 0.2
_CLOSE_ENOUGH = 0.005

Progress = Callable[[solver.Tour], None] | None
Cancel = Callable[[], bool] | None


@dataclass(frozen=True)
class Fit:
    tour: solver.Tour
    mission: Mission

    @property
    def time_s(self) -> float:
        return self.mission.timing.total_s


def fit_budget(problem: Problem, progress: Progress = None, cancel: Cancel = None) -> Fit:
    """A route that starts in the air may be just the way home. Any other must visit something."""
    request = problem.request
    if request.budget.time_s is None:
        tour = problem.solve(request.budget.usable, progress=progress, cancel=cancel)
        _require_a_visit(problem, tour, cancel)
        return Fit(tour, problem.build_mission(tour))
    fit = _fit_time(problem, progress, cancel)
    _require_a_visit(problem, fit.tour, cancel)
    return fit


def _fit_time(problem: Problem, progress: Progress, cancel: Cancel) -> Fit:
    request = problem.request
    allowed_s = request.budget.usable * (1 - TIME_MARGIN)
    speed_mps = request.aircraft.speed_mps
    best = least = _least_flight(problem, allowed_s)
    length_m = least.tour.length + (allowed_s - least.time_s) * speed_mps
    order = None
    for round_number in range(_MOST_ROUNDS):
        tour = problem.solve(
            length_m,
            effort=_LATER_EFFORT if round_number else _FIRST_EFFORT,
            warm_start=order,
            progress=progress,
            cancel=cancel,
        )
        fit = Fit(tour, problem.build_mission(tour))
        order = list(tour.order)
        spare_s = allowed_s - fit.time_s
        if spare_s < 0:
            # Cut deeper each time, as another route may spend more on entry, exit and headwind.
            cut_m = (-spare_s + allowed_s * _CLOSE_ENOUGH * round_number) * speed_mps
            length_m = max(tour.length - cut_m - 0.01, least.tour.length)
            continue
        if (tour.reward, -fit.time_s) > (best.tour.reward, -best.time_s):
            best = fit
        longer_m = tour.length + spare_s * speed_mps
        settled = longer_m <= length_m * (1 + _CLOSE_ENOUGH) or len(order) == len(problem.xy)
        if settled or round_number + 1 >= _ROUNDS or (cancel and cancel()):
            break
        length_m = longer_m
    return best


def _least_flight(problem: Problem, allowed_s: float) -> Fit:
    """The flight that visits only what is required. Nothing fits unless this does."""
    tour = problem.shortest_tour([])
    fit = Fit(tour, problem.build_mission(tour))
    if fit.time_s <= allowed_s:
        return fit
    budget = f"a budget of {problem.request.budget.total:.0f} s"
    needs = f"that takes {_budget_for(problem, fit.time_s)} s"
    if problem.required:
        raise RequiredDoNotFit(f"the required targets do not fit in {budget}: {needs}")
    raise EndOutOfReach(f"{budget} is too short to reach the end and land: {needs}")


def _require_a_visit(problem: Problem, tour: solver.Tour, cancel: Cancel) -> None:
    request = problem.request
    if len(tour.order) > 2 or request.mission.airborne:
        return
    if cancel and cancel():
        raise OperationError("the search was stopped before it had found a route")
    if not problem.candidates:
        reasons = " ".join(problem.warnings) or "Each is excluded or has no reward."
        raise NoTargetFits(f"there is no target to visit. {reasons}")
    lengths = problem.solo_lengths()
    nearest = FIRST_TARGET + int(np.argmin(lengths[FIRST_TARGET:]))
    needed = float(lengths[nearest])
    if not math.isfinite(needed):
        raise NoTargetFits("no target fits: the zones leave no way to any at this turning radius")
    budget = request.budget
    if budget.time_s is not None:
        needed = problem.build_mission(problem.shortest_tour([nearest])).timing.total_s
    raise NoTargetFits(
        f"no target fits a budget of {budget.total:g} {budget.unit}. A budget of "
        f"{_budget_for(problem, needed)} {budget.unit} would reach the nearest, "
        f"{problem.name(nearest)!r}."
    )


def _budget_for(problem: Problem, needed: float) -> int:
    """The whole budget that leaves this much after the reserve and the margin."""
    budget = problem.request.budget
    margin = 0.0 if budget.time_s is None else TIME_MARGIN
    return math.ceil(needed / (1 - budget.reserve) / (1 - margin) + 1e-6)
