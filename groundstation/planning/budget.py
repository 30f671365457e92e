"""Finding the route that fits both budgets: metres or seconds, and mission items."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import solver
from groundstation.planning.errors import EndOutOfReach, NoTargetFits, RequiredDoNotFit
from groundstation.planning.problem import FIRST_TARGET, RoutingProblem, Start
from missions.errors import Message, OperationError
from missions.request import Budget
from missions.shaping.mission import Mission
from missions.shaping.spacing import TooManyItems

TIME_MARGIN = 0.03
"""The share of a time budget that is held back against the error of the prediction."""

# The search's seconds are within a few percent of the flight model's, which has the last word. A
# short search finds the difference on this field, the main one allows for it, and a third trims.
_SECONDS_EFFORTS, _METRES_EFFORTS, _LATER_EFFORT = (0.15, 0.75), (1.0,), 0.1
_MOST_ROUNDS = 8
_CLOSE_ENOUGH = 0.008
_AIM_SHORT = 0.002
"""Doubled by each overrun."""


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

    @property
    def length_m(self) -> float:
        return self.mission.flown.length_m if self.mission.flown else float(self.tour.length)

    @property
    def spent(self) -> float:
        """In the budget's unit."""
        return self.length_m if self.problem.request.budget.time_s is None else self.time_s


class Allowance:
    """What the search may spend, in its own unit, as learnt from the routes that are flown."""

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem, budget = problem, problem.request.budget
        self.capacity = problem.capacity
        self.least: Fit | None = None
        """The flight that visits only what is required. Nothing fits unless this does."""
        self.allowed = self.cost = _allowed(budget)
        self._idle, self._aim_short = 0.0, _AIM_SHORT
        if budget.time_s is not None:
            self.least = least = _least_flight(problem, self.allowed)
            self._idle = least.time_s - least.tour.cost / problem.cost_per_s
            self.cost = (self.allowed - self._idle) * problem.cost_per_s

    def search(self, effort: float, start: Start) -> solver.Tour:
        if not self.least:
            return self.problem.solve(self.cost, self.capacity, effort, start)
        if start is None and self.problem.required:
            start = self.least.tour
        try:
            return self.problem.solve(self.cost, self.capacity, effort, start)
        except (RequiredDoNotFit, EndOutOfReach):
            return self.least.tour

    def estimate_s(self, tour: solver.Tour) -> float:
        """About how long a tour takes, without flying it."""
        if self.least:
            return self._idle + tour.cost / self.problem.cost_per_s
        return tour.duration or tour.length / self.problem.request.aircraft.speed_mps

    def is_used_up_by(self, best: Fit, latest: solver.Tour) -> bool:
        """Whether a further round could add nothing to a route that fits."""
        most = min(self.capacity, len(self.problem.candidates))
        is_full = (
            best.spent > self.allowed * (1 - _CLOSE_ENOUGH) or len(best.tour.order) - 2 >= most
        )
        return not self.least or (is_full and best.tour.reward >= latest.reward)

    def learn(self, fit: Fit) -> None:
        if fit.spent > self._idle:
            aim = self.allowed * (1 - self._aim_short)
            cost = fit.tour.cost if self.least else fit.tour.length
            self.cost = max(cost * (aim - self._idle) / (fit.spent - self._idle), 0.0)
        self._aim_short *= 2 if fit.spent > self.allowed else 1

    def carry_less(self, tour: solver.Tour, error: TooManyItems) -> None:
        visits = len(tour.order) - 2
        self.capacity = min(visits * error.limit // error.needed, visits - 1)
        if self.problem.request.search.algorithm != "default":  # These know of no capacity.
            self.cost = tour.cost * self.capacity / visits


def fit_budget(problem: RoutingProblem, effort: float = 1.0, start: Start = None) -> Fit:
    """The best route within the budgets. Only one that starts in the air may visit nothing."""
    fit = _best_fit(Allowance(problem), effort, start)
    if fit and (len(fit.tour.order) > 2 or problem.request.mission.airborne):
        return fit
    if problem.watch.is_cancelled:
        raise OperationError("the search was stopped before it had found a route")
    return _nearest_alone(problem)


def _best_fit(allowance: Allowance, effort: float, start: Start) -> Fit | None:
    problem, best, fit = allowance.problem, allowance.least, None
    efforts = _SECONDS_EFFORTS if allowance.least else _METRES_EFFORTS
    for done in range(_MOST_ROUNDS):
        share = efforts[done] if done < len(efforts) else _LATER_EFFORT
        start = tour = allowance.search(effort * share, start)
        if not (fit and np.array_equal(fit.tour.poses, tour.poses)):
            fit = Fit(problem, tour)
        try:
            spare = 1 - fit.spent / allowance.allowed
        except TooManyItems as error:
            if len(tour.order) - 2 <= len(problem.required):
                raise
            allowance.carry_less(tour, error)
            continue
        if spare >= 0 and (best is None or _merit(fit) > _merit(best)):
            best = fit
        allowance.learn(fit)
        if best is None or (best is allowance.least and spare < 0):
            continue
        is_last = problem.watch.is_cancelled or (done >= len(efforts) and spare >= 0)
        if is_last or (done + 1 >= len(efforts) and allowance.is_used_up_by(best, tour)):
            break
    return best


def _merit(fit: Fit) -> tuple[float, float]:
    return fit.tour.reward, -fit.time_s


def _least_flight(problem: RoutingProblem, allowed_s: float) -> Fit:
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
    budget = problem.request.budget
    if not problem.candidates:
        reasons = Message(" ").join(problem.warnings) or "Each is excluded or has no reward."
        raise NoTargetFits("there is no target to visit. " + reasons)
    if problem.required:
        fit = Fit(problem, problem.shortest_tour([]))
        if fit.spent <= budget.usable:
            return fit
        needs = f"that takes {_budget_for(problem, fit.spent)} {budget.unit}"
        raise RequiredDoNotFit(f"the required targets do not fit in the budget: {needs}")
    costs = problem.solo_costs()
    nearest = FIRST_TARGET + int(np.argmin(costs[FIRST_TARGET:]))
    if not math.isfinite(costs[nearest]):
        raise NoTargetFits("no target fits: the zones leave no way to any at this turning radius")
    needed = float(costs[nearest])
    if budget.time_s is not None or needed <= budget.usable:
        fit = Fit(problem, problem.shortest_tour([nearest]))
        needed = fit.spent
        if needed <= _allowed(budget):
            return fit
    raise NoTargetFits(
        f"no target fits a budget of {budget.total:g} {budget.unit}. A budget of "
        f"{_budget_for(problem, needed)} {budget.unit} would reach the nearest, "
        f"{problem.name(nearest)!r}."
    )


def _budget_for(problem: RoutingProblem, needed: float) -> int:
    """The whole budget that leaves this much after the reserve and the margin."""
    budget = problem.request.budget
    return math.ceil(needed * budget.total / _allowed(budget) + 1e-6)


def _allowed(budget: Budget) -> float:
    return budget.usable * (1 if budget.time_s is None else 1 - TIME_MARGIN)
