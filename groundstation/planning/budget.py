"""Finding the route that fits both budgets: metres or seconds, and mission items."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import solver
from groundstation.planning.errors import EndOutOfReach, NoTargetFits, RequiredDoNotFit
from groundstation.planning.motion import circuit_excess_s, with_dearer_circuit
from groundstation.planning.problem import FIRST_TARGET, RoutingProblem, Start
from missions.errors import Message, OperationError
from missions.request import Budget
from missions.shaping.mission import Mission
from missions.shaping.spacing import TooManyItems

TIME_MARGIN = 0.03
"""The share of a time budget that is held back against the error of the prediction."""

# The search's seconds are within a few percent of the flight model's, which has the last word. A
# short search finds the difference on this field, the main one allows for it, and later ones trim.
_SECONDS_EFFORTS, _METRES_EFFORTS = (0.15, 0.75), (1.0,)
_LATER_EFFORT, _FEWER_TARGETS_EFFORT = 0.1, 0.4
_MOST_ROUNDS = 10
_CIRCUIT_SURPRISE_S = 8.0
_MANY_VISITS, _CLOSE_ENOUGH = 100, 0.008
"""For a route of many visits: it takes long to shape, and one more adds little."""
_AIM_SHORT, _AIM_LONG = 0.002, 0.004
"""Each overrun doubles the first. The second is tried once a route of fewer visits fits."""


@dataclass(frozen=True)
class Fit:
    """A route that is tried against the budget, and its mission."""

    problem: RoutingProblem
    tour: solver.Tour

    @cached_property
    def mission(self) -> Mission:
        return self.problem.build_mission(self.tour)

    @property
    def visits(self) -> int:
        return len(self.tour.order) - 2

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
            self.least = least = _least_flight(problem)
            self._idle = least.time_s - least.tour.cost / problem.cost_per_s
            self.cost = (self.allowed - self._idle) * problem.cost_per_s

    def search(self, effort: float, start: Start) -> solver.Tour:
        if self.least and start is None and self.problem.required:
            start = self.least.tour
        try:
            return self.problem.solve(self.cost, self.capacity, effort, start)
        except (RequiredDoNotFit, EndOutOfReach):
            if not self.least and self.cost == self.allowed:
                raise
            # The search was given less than the budget, so its refusal says nothing of that.
            return (self.least or _least_flight(self.problem)).tour

    def estimate_s(self, tour: solver.Tour) -> float:
        """About how long a tour takes, without flying it."""
        if self.least:
            return self._idle + tour.cost / self.problem.cost_per_s
        return tour.duration or tour.length / self.problem.request.aircraft.speed_mps

    def learn(self, fit: Fit, aims_long: bool) -> None:
        spent = fit.spent - self._learn_circuit(fit)
        if spent > self._idle:
            aim = self.allowed * (1 + _AIM_LONG if aims_long else 1 - self._aim_short)
            cost = fit.tour.cost if self.least else fit.tour.length
            self.cost = cost * (aim - self._idle) / (spent - self._idle)
        self._aim_short *= 2 if spent > self.allowed else 1

    def _learn_circuit(self, fit: Fit) -> float:
        """The seconds of a plane's entry and exit that the search had not known of, and now does.

        An entry that is just too short for its climb gains a whole circle, and such headings may
        lie between those that were tried.
        """
        problem, least = self.problem, self.least
        if not (least and problem.counts_seconds and problem.request.aircraft.kind.needs_runway):
            return 0.0
        own_s, least_s = (
            circuit_excess_s(problem.motion, f.tour, f.mission.timing) for f in (fit, least)
        )
        more_s = np.where(own_s - least_s > _CIRCUIT_SURPRISE_S, own_s - least_s, 0.0)
        problem.motion = with_dearer_circuit(problem.motion, fit.tour, more_s)
        return float(more_s.sum())

    def has_items_for(self, fit: Fit) -> bool:
        """If it has not, the next search takes fewer targets."""
        problem, visits = self.problem, fit.visits
        try:
            if not (
                fit.mission.items_wanted and visits > max(problem.capacity, len(problem.required))
            ):
                return True
            self.capacity = problem.capacity
        except TooManyItems as error:
            if visits <= len(problem.required):
                raise
            self.capacity = min(visits * error.limit // error.needed, visits - 1)
        if problem.request.search.algorithm != "default":  # These know of no capacity.
            self.cost = fit.tour.cost * self.capacity / visits
        return False


def fit_budget(problem: RoutingProblem, effort: float = 1.0, start: Start = None) -> Fit:
    """The best route within the budgets. Only one that starts in the air may visit nothing."""
    fit = _best_fit(Allowance(problem), effort, start)
    if fit and (fit.visits or problem.request.mission.airborne):
        return fit
    if start is None and problem.watch.is_cancelled:
        raise OperationError("the search was stopped before it had found a route")
    return _nearest_alone(problem)


def _best_fit(allowance: Allowance, effort: float, start: Start) -> Fit | None:
    problem, best, fit = allowance.problem, allowance.least, None
    if not problem.request.speed_varies:  # One straight may pass any number of targets.
        allowance.capacity = len(problem.candidates)
    efforts = list(_SECONDS_EFFORTS if allowance.least else _METRES_EFFORTS)
    for _ in range(_MOST_ROUNDS):
        is_later = not efforts
        start = tour = allowance.search(effort * (efforts or [_LATER_EFFORT]).pop(0), start)
        if not (fit and np.array_equal(fit.tour.poses, tour.poses)):
            fit = Fit(problem, tour)
        if not allowance.has_items_for(fit):
            efforts = efforts or [_FEWER_TARGETS_EFFORT]
            continue
        fits, is_richer = fit.spent <= allowance.allowed, not best or tour.reward > best.tour.reward
        if fits and (best is None or _merit(fit) > _merit(best)):
            best = fit
        allowance.learn(fit, aims_long=fits and not efforts and fit.visits < _MANY_VISITS)
        if best and problem.watch.is_cancelled and (fits or best is not allowance.least):
            break
        if best and not efforts and not _may_gain(allowance, best, fit, is_richer, is_later):
            break
    return best


def _may_gain(
    allowance: Allowance, best: Fit, latest: Fit, was_richer: bool, is_later: bool
) -> bool:
    """Whether another short round is worth its time."""
    if latest.tour.reward > best.tour.reward:  # It overran, and may be trimmed.
        return True
    if not allowance.least or best.visits >= min(allowance.capacity, len(best.problem.candidates)):
        return False
    if best.visits >= _MANY_VISITS:
        return not is_later and best.spent < allowance.allowed * (1 - _CLOSE_ENOUGH)
    return was_richer or not is_later


def _merit(fit: Fit) -> tuple[float, float]:
    return fit.tour.reward, -fit.time_s


def _least_flight(problem: RoutingProblem) -> Fit:
    fit, budget = Fit(problem, problem.shortest_tour([])), problem.request.budget
    if fit.spent <= _allowed(budget):
        return fit
    given = f"a budget of {budget.total:.0f} {budget.unit}"
    needs = f"that takes {_budget_for(problem, fit.spent)} {budget.unit}"
    if problem.required:
        raise RequiredDoNotFit(f"the required targets do not fit in {given}: {needs}")
    landing = " and land" if budget.time_s else ""
    raise EndOutOfReach(f"{given} is too short to reach the end{landing}: {needs}")


def _nearest_alone(problem: RoutingProblem) -> Fit:
    """The route to the nearest target, for a search that found nothing; or what that needs."""
    budget = problem.request.budget
    if not problem.candidates:
        reasons = Message(" ").join(problem.warnings) or "Each is excluded or has no reward."
        raise NoTargetFits("there is no target to visit. " + reasons)
    if problem.required:
        return _least_flight(problem)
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
