"""The annealer, which drives the annealing kernel through one cooling at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.arrays import Indices, new_record
from solver.geometry.neighbours import Neighbours
from solver.routes.legs import longest_useful
from solver.routes.solution import Solution
from solver.search.annealing.anneal import CANDIDATE, Candidates, anneal
from solver.search.annealing.objective import STATE
from solver.search.annealing.ruin import Moves
from solver.search.task import SearchTask

_SINGLE_PRECISION = 1e-6
_MANY_LEGS = 100
_STRIDE = 512
"""The iterations between two looks at the clock."""


class Cooling(NamedTuple):
    """A geometric cooling schedule. Temperatures and the penalty scale are in typical legs."""

    hot: float
    cold: float
    penalty_scale: float
    iterations: float
    until: float
    """The share of the whole allowance by which it must be over, however few its iterations."""


class Annealer:
    """One thread's annealing: its working solution, its state and its best candidates."""

    def __init__(
        self, task: SearchTask, neighbours: Neighbours, random: np.random.Generator
    ) -> None:
        problem, count = task.problem, len(task.problem)
        self.limits, self.parameters = task.limits, task.parameters
        # Room for a gap at each string, two legs at each neighbour, and one spare of each.
        listed = int(task.parameters.strings) + 2 * task.parameters.insertion_neighbours + 5
        self.solution = Solution(problem, task.parameters)
        self.budget = longest_useful(problem)
        self.sampling_loss = 0.0
        """The share by which refinement has lately shortened a route of sampled headings."""
        self._state = new_record(STATE)
        self._state["seed"] = random.integers(1 << 63)
        self._state["capacity"] = problem.capacity
        if problem.capacity < np.inf and (loads := problem.loads[problem.loads > 0]).size:
            self._state["usual_price"] = price = problem.rewards.sum() / loads.sum()
            self._state["overload_price"] = price / (2 * task.parameters.load_scale * loads.mean())
        self.moves = Moves(
            state=self._state,
            neighbours=neighbours,
            pool=np.zeros(count, np.int64),
            keys=np.zeros(count),
            gaps=np.zeros(listed, np.int64),
            shortlist=np.zeros(listed, np.int64),
            bounds=np.zeros(listed),
        )
        self.candidates = Candidates(
            best=np.zeros(2, CANDIDATE),
            orders=np.zeros((2, count), np.int64),
            poses=np.zeros((2, count, 4)),
            rejected=np.zeros(1 << 14, np.int64),
            unchecked=np.zeros((count, 2), np.int64),
        )
        self.feasible, self.infeasible = self.candidates.best
        self._feasible_within = self.budget * (1 + _SINGLE_PRECISION)

    @property
    def iterations(self) -> int:
        return int(self._state["iterations"])

    def spent(self) -> float:
        return self.limits.spent(self.iterations)

    def expect(self, reward: float) -> None:
        """Weight reward as if the budget will collect this much. Adaptation does the rest."""
        weight = self.parameters.first_weight * self.budget / (reward or 1.0)
        self._state["weight"] = weight
        # Where the capacity binds and the budget does not, nothing else would stop it rising.
        most = 1e12 if self._state["capacity"] == np.inf else 1e2
        self._state["least_weight"], self._state["most_weight"] = weight * 1e-6, weight * most

    def order_of(self, kind: int) -> Indices:
        return self.candidates.orders[kind, : self.candidates.best[kind]["size"]].copy()

    def reject_feasible(self) -> None:
        """Drop the feasible candidate, which did not fit after all, lest it hide the next best."""
        if abs(self.feasible["length"] / self.budget - 1) <= _SINGLE_PRECISION:
            self._feasible_within = self.budget * (1 - _SINGLE_PRECISION)
        self._forget_feasible()

    def cool(self, cooling: Cooling) -> Iterator[float]:
        """Anneal the working route, pausing every few milliseconds to yield the share done."""
        self._forget_feasible()
        self.infeasible["length"] = self.infeasible["size"] = 0
        first, began, done = self.iterations, self.spent(), 0.0
        while done < 1 and began < cooling.until:
            self._set_temperature(cooling, done)
            # A young route changes fast, and a short cooling must still have its steps.
            self._advance(int(min(_STRIDE, 32 + self.iterations - first)))
            by_count = (self.iterations - first) / cooling.iterations
            done = max(by_count, (self.spent() - began) / (cooling.until - began))
            yield done

    def _forget_feasible(self) -> None:
        self.feasible["reward"], self.feasible["length"] = -1.0, np.inf
        self.feasible["size"] = 0

    def _set_temperature(self, cooling: Cooling, done: float) -> None:
        state, totals = self._state, self.solution.route.totals
        leg = min(self.budget, max(totals["length"], 0) or self.budget) / (totals["size"] - 1)
        if totals["reward"] > 0:  # Between clusters, legs are far longer than a point is worth.
            leg = min(leg, 1.1 * state["weight"] * totals["reward"] / totals["size"])
        state["temperature"] = leg * cooling.hot * (cooling.cold / cooling.hot) ** done
        state["penalty_scale"] = leg * cooling.penalty_scale * (30 / totals["size"]) ** 0.3
        # Routes may run over by what refinement is expected to take off: all but certain if long.
        slack = self.parameters.slack_share * self.sampling_loss * (not self.solution.is_continuous)
        state["budget"] = self.budget * (1 + slack)
        self.feasible["limit"] = self._feasible_within * (1 + slack * (totals["size"] > _MANY_LEGS))

    def _advance(self, iterations: int) -> None:
        legs, route, until = self.solution.legs, self.solution.route, self.iterations + iterations
        until = min(until, self.limits.iterations or until)
        while True:
            waiting = anneal(legs, route, self.moves, self.candidates, self.parameters, until)
            if waiting and not self.solution.check(self.candidates.unchecked[:waiting]):
                # Tried again, this move might for ever push out the very legs that it needs.
                self._state["seed"] ^= np.uint64(1)
                self._state["iterations"] += 1
            if self.iterations >= until or self.limits.is_over():
                return
