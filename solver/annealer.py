"""Driving the annealing kernel through one cooling at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.arrays import Indices, new_record
from solver.kernels.anneal import FIND, NEAR, SURE, Finds, anneal
from solver.kernels.ruin import MOST_LISTED, Moves
from solver.kernels.scoring import STATE
from solver.layout import Layout, longest_useful
from solver.limits import Limits
from solver.neighbours import Neighbours
from solver.problem import Problem

_SINGLE_PRECISION = 1e-6
_MANY_LEGS = 100
_STRIDE = 512
"""Iterations between two looks at the clock."""


class Cooling(NamedTuple):
    """Temperatures and softness are in typical legs."""

    hot: float
    cold: float
    softness: float
    iterations: float
    until: float
    """The share of the whole allowance by which it must be over, however few its iterations."""


class Annealer:
    def __init__(
        self, problem: Problem, neighbours: Neighbours, limits: Limits, random: np.random.Generator
    ) -> None:
        count = len(problem)
        self.limits = limits
        self.layout = Layout(problem)
        self.budget = longest_useful(problem)
        self.stretch = 0.0
        """The share by which routes may run over, since refinement is expected to take it off."""
        self._state = new_record(STATE)
        self._state["seed"] = random.integers(1 << 63)
        self.moves = Moves(
            state=self._state,
            neighbours=neighbours,
            pool=np.zeros(count, np.int64),
            keys=np.zeros(count),
            gaps=np.zeros(MOST_LISTED, np.int64),
            shortlist=np.zeros(MOST_LISTED, np.int64),
            bounds=np.zeros(MOST_LISTED),
        )
        self.finds = Finds(
            best=np.zeros(2, FIND),
            orders=np.zeros((2, count), np.int64),
            poses=np.zeros((2, count, 3)),
            tried=np.zeros(1 << 14, np.int64),
            unchecked=np.zeros((count, 2), np.int64),
        )
        self.sure, self.near = self.finds.best[SURE], self.finds.best[NEAR]
        self._sure_within = self.budget * (1 + _SINGLE_PRECISION)

    @property
    def iterations(self) -> int:
        return int(self._state["iterations"])

    def spent(self) -> float:
        return self.limits.spent(self.iterations)

    def expect(self, reward: float) -> None:
        """Price reward as if the budget will collect this much. The steering does the rest."""
        self._state["worth"] = worth = 1.7 * self.budget / (reward or 1.0)
        self._state["least_worth"], self._state["most_worth"] = worth * 1e-6, worth * 1e12

    def order_of(self, kind: int) -> Indices:
        return self.finds.orders[kind, : self.finds.best[kind]["size"]].copy()

    def doubt_sure(self) -> None:
        """The SURE route did not fit after all, and must not hide the next best."""
        if abs(self.sure["length"] / self.budget - 1) <= _SINGLE_PRECISION:
            self._sure_within = self.budget * (1 - _SINGLE_PRECISION)
        self._forget_sure()

    def cool(self, cooling: Cooling) -> Iterator[float]:
        """Anneal the route as laid, pausing every few milliseconds to yield the share done."""
        self._forget_sure()
        self.near["length"] = self.near["size"] = 0
        first, began, done = self.iterations, self.spent(), 0.0
        while done < 1 and began < cooling.until:
            self._set_temperature(cooling, done)
            # A young route changes fast, and a short cooling must still have its steps.
            self._advance(int(min(_STRIDE, 32 + self.iterations - first)))
            by_count = (self.iterations - first) / cooling.iterations
            done = max(by_count, (self.spent() - began) / (cooling.until - began))
            yield done

    def _forget_sure(self) -> None:
        self.sure["reward"], self.sure["length"], self.sure["size"] = -1.0, np.inf, 0

    def _set_temperature(self, cooling: Cooling, done: float) -> None:
        state, totals = self._state, self.layout.route.totals
        leg = min(self.budget, max(totals["length"], 0) or self.budget) / (totals["size"] - 1)
        if totals["reward"] > 0:  # Between clusters, legs are far longer than a point is worth.
            leg = min(leg, 1.1 * state["worth"] * totals["reward"] / totals["size"])
        state["temperature"] = leg * cooling.hot * (cooling.cold / cooling.hot) ** done
        state["softness"] = leg * cooling.softness * (30 / totals["size"]) ** 0.3
        state["budget"] = self.budget * (1 + self.stretch)
        # Over many legs, what refinement will take off is all but certain.
        self.sure["limit"] = self._sure_within * (1 + self.stretch * (totals["size"] > _MANY_LEGS))

    def _advance(self, iterations: int) -> None:
        layout, until = self.layout, self.iterations + iterations
        until = min(until, self.limits.iterations or until)
        while True:
            waiting = anneal(layout.legs, layout.route, self.moves, self.finds, until)
            if waiting and not layout.check(self.finds.unchecked[:waiting]):
                # Tried again, this move might for ever push out the very legs that it needs.
                self._state["seed"] ^= np.uint64(1)
                self._state["iterations"] += 1
            if self.iterations >= until or self.limits.is_over():
                return
