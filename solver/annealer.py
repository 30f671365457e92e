"""Driving the annealing kernel through one cooling at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Indices, new_record
from solver.kernels.anneal import FIND, NEAR, SURE, Finds, anneal
from solver.kernels.moves import STATE, Moves
from solver.kernels.nearest import fill_neighbours
from solver.layout import Layout, longest_useful
from solver.limits import Limits
from solver.problem import Problem

P: dict[str, float] = dict(  # noqa: C408
    string=4.49,
    p_long=0.115,
    long=11.4,
    reach=13.5,
    cross=1.28,
    near=5.95,
    blink=0.958,
    by_reward=0.765,
    noise=0.93,
    by_near=0.0288,
    by_far=0.206,
    anywhere=0.259,
    beside=0.437,
    forced=0.549,
    two_sites=0.127,
    strings=1.64,
    spare=8.99,
    p_cross=0.348,
    eager=1.48,
    over=0.544,
    room=0.302,
    min_strings=0.948,
    eager0=-0.345,
    p_prune=0.8,
    stay=0.683,
    stay_k=11.7,
    two_size=52,
)
Q: dict[str, float] = dict(  # noqa: C408
    hot=1.05,
    cold=0.119,
    soft=1.32,
    soft_pow=-0.359,
    steer=0.0043,
    run=300,
    grow=1.2,
    f_hot=0.239,
    f_cold=0.052,
    f_share=0.395,
    f_gain=7.51,
    f_max=0.64,
    f_rounds=2.73,
    f_soft=0.464,
    chunk=512,
    nb=64,
    stretch=1.16,
    sketch=1,
    alpha=0.29,
    pin=0.15,
    groups=90.5,
    gsize=6.55,
    sk_it=52.7,
    worth0=1.33,
    reheat=0.0,
    re_hot=0.5,
    twist=1,
    sk_hot=1.02,
    tturn=0.148,
    tmix=1.32,
    t_pow=0.0936,
    steer_pow=0.0417,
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
    width = min(len(xy), int(Q["nb"]))
    neighbours = np.empty((len(xy), width), np.int32)
    # The sweep is quickest along the field's long side.
    xy = np.array(xy if np.ptp(xy[:, 0]) >= np.ptp(xy[:, 1]) else xy[:, ::-1], order="C")
    fill_neighbours(xy, np.argsort(xy[:, 0], kind="stable"), neighbours, np.empty(width))
    return neighbours


class Annealer:
    def __init__(
        self, problem: Problem, neighbours: NDArray[np.int32], limits: Limits, seed: int
    ) -> None:
        count = len(problem)
        self.limits = limits
        self.budget = longest_useful(problem)
        self.state = new_record(STATE)
        self.state["seed"] = seed
        self.state["p"][: len(P)] = list(P.values())
        self.moves = Moves(
            state=self.state,
            neighbours=neighbours,
            pool=np.zeros(count, np.int64),
            keys=np.zeros(count + 16),
            gaps=np.zeros(64, np.int64),
            shortlist=np.zeros(64, np.int64),
            bounds=np.zeros(64),
        )
        self.finds = Finds(
            best=np.zeros(2, FIND),
            orders=np.zeros((2, count), np.int64),
            tried=np.zeros(1 << 14, np.int64),
            unchecked=np.zeros((count, 2), np.int64),
        )
        self.sure, self.near = self.finds.best[SURE], self.finds.best[NEAR]

    @property
    def iterations(self) -> int:
        return int(self.state["iterations"])

    @property
    def spent(self) -> float:
        return self.limits.spent(self.iterations)

    def expect(self, reward: float) -> None:
        """Price reward as if the budget will collect this much. The steering does the rest."""
        self.state["worth"] = worth = Q["worth0"] * self.budget / reward
        self.state["least_worth"], self.state["most_worth"] = worth * 1e-6, worth * 1e12

    def order_of(self, kind: int) -> Indices:
        return self.finds.orders[kind, : self.finds.best[kind]["size"]].copy()

    def cool(
        self, layout: Layout, order: Indices, cooling: Cooling, stretch: float = 0.0
    ) -> Iterator[float]:
        """Anneal from an order, pausing every few milliseconds to yield the share that is done."""
        state, totals = self.state, layout.route.totals
        layout.lay(order)
        self.sure["reward"], self.sure["length"], self.sure["size"] = -1.0, np.inf, 0
        self.sure["limit"] = self.budget * (1 + 1e-6)
        self.near["length"] = self.near["size"] = 0
        state["budget"] = self.budget * (1 + stretch)
        first, began, done = self.iterations, self.spent, 0.0
        while done < 1 and began < cooling.until:
            leg = min(self.budget, totals["length"] or self.budget) / (totals["size"] - 1)
            if totals["reward"] > 0:
                leg = min(leg, Q["tmix"] * state["worth"] * totals["reward"] / totals["size"])
            state["temperature"] = (
                leg
                * (totals["size"] / 50) ** Q["t_pow"]
                * cooling.hot
                * (cooling.cold / cooling.hot) ** done
            )
            state["softness"] = leg * cooling.softness * (totals["size"] / 30) ** Q["soft_pow"]
            state["steering"] = Q["steer"] * (totals["size"] / 50) ** Q["steer_pow"]
            self._advance(layout, int(min(Q["chunk"], 32 + self.iterations - first)))
            done = max(
                (self.iterations - first) / cooling.iterations,
                (self.spent - began) / (cooling.until - began),
            )
            yield done

    def _advance(self, layout: Layout, iterations: int) -> None:
        until = self.iterations + iterations
        until = min(until, self.limits.iterations or until)
        while True:
            if waiting := anneal(layout.legs, layout.route, self.moves, self.finds, until):
                layout.check(self.finds.unchecked[:waiting])
            if self.iterations >= until or self.limits.is_over():
                return
