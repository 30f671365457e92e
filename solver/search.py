"""The default search: annealing runs from scratch, each followed by a closer look at its best."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Indices, new_record
from solver.fans import even_fans, fans_along
from solver.kernels.anneal import FIND, NEAR, SURE, Finds, anneal
from solver.kernels.moves import STATE, Moves
from solver.kernels.nearest import fill_neighbours
from solver.layout import Layout, longest_useful
from solver.limits import Limits
from solver.problem import Problem
from solver.refining import THOROUGH, Refiner
from solver.tour import Tour

P: dict[str, float] = dict(  # noqa: C408
    string=4,
    p_long=0.1,
    long=15,
    reach=12,
    cross=1.5,
    near=6,
    blink=2,
    by_reward=0.4,
    noise=1.0,
    by_near=0.1,
    by_far=0.15,
    anywhere=0.1,
    beside=0.3,
    forced=0.5,
    two_sites=0.3,
    strings=2.5,
    spare=8,
    p_cross=0.3,
    eager=2.0,
    over=0.5,
    room=0.5,
    min_strings=0.8,
    eager0=0.0,
    p_prune=0.7,
)
Q: dict[str, float] = dict(  # noqa: C408
    hot=1.0,
    cold=0.1,
    soft=1.0,
    steer=0.003,
    run=300,
    grow=1.2,
    f_hot=0.2,
    f_cold=0.03,
    f_share=0.15,
    f_soft=0.3,
    chunk=512,
    nb=64,
    stretch=0.7,
)


class Cooling(NamedTuple):
    """Temperatures and softness are in typical legs."""

    hot: float
    cold: float
    softness: float
    iterations: int
    until: float
    """The share of the whole allowance by which it must be over."""


def nearest_neighbours(xy: Floats) -> NDArray[np.int32]:
    neighbours = np.empty((len(xy), min(len(xy), int(Q["nb"]))), np.int32)
    # The sweep is quickest along the field's long side.
    xy = np.array(xy if np.ptp(xy[:, 0]) >= np.ptp(xy[:, 1]) else xy[:, ::-1], order="C")
    fill_neighbours(
        xy, np.argsort(xy[:, 0], kind="stable"), neighbours, np.empty(neighbours.shape[1])
    )
    return neighbours


class Search:
    """One thread's search."""

    def __init__(
        self,
        problem: Problem,
        neighbours: NDArray[np.int32],
        limits: Limits,
        seed: list[int],
        enough: float = -1.0,
    ) -> None:
        count = len(problem)
        self.problem, self.limits = problem, limits
        self.enough = enough
        self.random = np.random.default_rng(seed)
        self.refiner = Refiner(problem)
        self.broad = Layout(problem, even_fans(problem))
        self.close: Layout | None = None
        self.state = new_record(STATE)
        self.state["seed"] = self.random.integers(1 << 63)
        self.state["p"] = list(P.values())
        self.moves = Moves(
            self.state,
            neighbours,
            np.zeros(count, np.int64),
            np.zeros(count + 16),
            np.zeros(64, np.int64),
        )
        self.finds = Finds(
            best=np.zeros(2, FIND),
            orders=np.zeros((2, count), np.int64),
            tried=np.zeros(1 << 14, np.int64),
            unchecked=np.zeros((count, 2), np.int64),
        )
        self.budget = longest_useful(problem)
        self.gain = 0.0
        self.hope = 0.25
        self.improved_at = 0

    @property
    def iterations(self) -> int:
        return int(self.state["iterations"])

    def run(self, base: Tour, best: Tour) -> Tour:
        """Improve on `best`. Each run starts from `base`, which holds the required points."""
        self.best = best
        count = len(self.problem)
        length = Q["run"] * count * max(1.0, count / 100)
        start = best
        while self.limits.spent(self.iterations) < 1 and not self._is_settled():
            before = self.best
            share = Q["f_share"]
            spent = self.limits.spent(self.iterations)
            self._cool(
                self.broad,
                start.order,
                Cooling(Q["hot"], Q["cold"], Q["soft"], int(length), 1 - share * (1 - spent)),
            )
            if self.best is not before:
                self._look_closer(int(length * share))
            start, length = base, length * Q["grow"]
        return self.best

    def _is_settled(self) -> bool:
        count = len(self.problem)
        patience = 300 * count if len(self.best.order) == count else 30 * count**3
        return self.iterations - self.improved_at > patience or self.best.length <= self.enough

    def _look_closer(self, iterations: int) -> None:
        self._polish()
        fans = fans_along(self.problem, self.best)
        if self.close is None:
            self.close = Layout(self.problem, fans)
        self.close.set_fans(fans)
        self._cool(
            self.close,
            self.best.order,
            Cooling(Q["f_hot"], Q["f_cold"], Q["f_soft"], iterations, 0.99),
        )
        self._polish()

    def _polish(self) -> None:
        self._offer(self.refiner.tour(self.best.order, self.best.poses, THOROUGH))

    def _cool(self, layout: Layout, order: Indices, cooling: Cooling) -> None:
        state, limits, totals = self.state, self.limits, layout.route.totals
        layout.lay(order)
        first, began = self.iterations, limits.spent(self.iterations)
        if order is not self.best.order or not state["worth"]:
            rewards = self.problem.rewards
            state["worth"] = worth = self.budget / (rewards.sum() or 1.0) * 2
            state["least_worth"], state["most_worth"] = worth * 1e-6, worth * 1e9
        state["steering"] = Q["steer"]
        self._expect(math.inf)
        harvested = first
        while (spent := limits.spent(self.iterations)) < cooling.until:
            done = max(
                (self.iterations - first) / cooling.iterations,
                (spent - began) / (cooling.until - began),
            )
            if done >= 1 or self.best.length <= self.enough:
                break
            leg = min(self.budget, totals["length"] or self.budget) / (totals["size"] - 1)
            state["temperature"] = leg * cooling.hot * (cooling.cold / cooling.hot) ** done
            state["softness"] = leg * cooling.softness
            state["budget"] = self.budget * (1 + Q["stretch"] * self.gain * (layout is self.broad))
            until = self.iterations + int(min(Q["chunk"], 32 + self.iterations - first))
            anneal(
                layout.legs,
                layout.route,
                self.moves,
                self.finds,
                min(until, limits.iterations or until),
            )
            if self.iterations - harvested >= 10 * totals["size"] or len(self.best.order) == 2:
                self._harvest(layout)
                harvested = self.iterations
        self._harvest(layout)

    def _expect(self, length: float) -> None:
        sure, near = self.finds.best
        sure["reward"], sure["length"], sure["size"] = self.best.reward, length, 0
        sure["limit"] = self.budget * (1 + 1e-6)
        near["length"], near["size"] = self.budget * (1 + self.hope), 0

    def _harvest(self, layout: Layout) -> None:
        """Refine what the annealing has set aside, and keep what fits."""
        to_beat = self.finds.best[SURE]["length"]
        for kind in (NEAR, SURE):
            find = self.finds.best[kind]
            if not find["size"] or find["reward"] < self.best.reward * (1 - 1e-11):
                continue
            order = self.finds.orders[kind, : find["size"]]
            tour = self.refiner.tour(order, layout.poses_for(order), goal=self.problem.budget)
            if layout is self.broad and tour.length > 0:
                gain = find["length"] / tour.length - 1
                self.gain += 0.2 * (gain - self.gain)
                self.hope = max(0.9 * self.hope, 1.3 * gain)
            richer = tour.reward > self.best.reward
            if not self._offer(tour):
                self.finds.tried[find["mark"] % len(self.finds.tried)] = find["mark"]
            if tour.length <= self.problem.budget and (richer or kind == SURE):
                to_beat = find["length"]
        self._expect(to_beat)

    def _offer(self, tour: Tour) -> bool:
        if tour.length > self.problem.budget or not tour.beats(self.best):
            return False
        if tour.reward > self.best.reward or tour.length < self.best.length * (1 - 1e-3):
            self.improved_at = self.iterations
        self.best = tour
        self.limits.offer(tour)
        return True
