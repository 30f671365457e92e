"""A route's overall shape, chosen on a coarse copy of the field.

Local moves cannot carry a route to a distant cluster, nor tell which clusters deserve the trip. So
the targets are gathered into groups, each with their reward and the length that working through
them would take, and that small problem is solved first.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.annealer import Annealer, Cooling, Q, nearest_neighbours
from solver.arrays import Indices
from solver.fans import even_fans
from solver.kernels.anneal import SURE
from solver.layout import Layout
from solver.limits import Limits
from solver.problem import Problem


class Sketch(NamedTuple):
    order: Indices
    reward: float
    """That of all the groups on the way."""


def sketch(
    problem: Problem, neighbours: NDArray[np.int32], limits: Limits, random: np.random.Generator
) -> Sketch | None:
    count = min(int(Q["groups"]), (len(problem) - 2) // int(Q["gsize"]))
    if count < 4:
        return None
    leaders, groups = _gather(problem, count, random)
    near = neighbours[2:, 1:5]
    spacing = np.linalg.norm(problem.xy[near] - problem.xy[2:, None], axis=2).mean(axis=1)
    effort = (spacing + Q["tturn"] * problem.rho) * Q["alpha"] * np.exp(random.uniform(-0.3, 0.3))
    effort[leaders - 2] = 0
    points = np.concatenate([[0, 1], leaders])
    coarse = problem.only(np.isin(np.arange(len(problem)), points))
    coarse = replace(
        coarse,
        rho=0.0,
        radii=np.zeros(len(coarse)),
        rewards=np.concatenate([[0, 0], np.bincount(groups, problem.rewards[2:])]),
        required=np.zeros(len(coarse), bool),
    ).within(problem.airspace)
    layout = Layout(coarse, even_fans(coarse))
    layout.legs.places["dwell"][2:] = (
        np.minimum(np.bincount(groups, effort), problem.budget / 3) / 2
    )
    annealer = Annealer(
        coarse,
        nearest_neighbours(coarse.xy),
        replace(limits.share(0.15, 1), iterations=None),
        int(random.integers(1 << 63)),
    )
    annealer.expect(coarse.rewards.sum() / 2)
    for _ in annealer.cool(
        layout, np.arange(2), Cooling(Q["sk_hot"], 0.1, 1.0, int(Q["sk_it"] * count), 1.0)
    ):
        pass
    if annealer.sure["size"] <= 2:
        return None
    return Sketch(points[annealer.order_of(SURE)], annealer.sure["reward"])


def _gather(problem: Problem, count: int, random: np.random.Generator) -> tuple[Indices, Indices]:
    """Leaders spread over the field by k-means++ seeding, in order, and each target's group."""
    x, y = problem.xy[2:].T.copy()
    weights = problem.rewards[2:] / problem.rewards.max()
    gaps, leader_of = np.full(len(x), np.inf), np.zeros(len(x), np.int64)
    odds = weights
    for draw in random.random(count):
        ladder = np.cumsum(odds)
        if not ladder[-1] > 0:
            break
        leader = np.searchsorted(ladder, draw * ladder[-1], side="right")
        squared = (x - x[leader]) ** 2 + (y - y[leader]) ** 2
        closer = squared < gaps
        gaps[closer], leader_of[closer] = squared[closer], leader
        odds = weights * np.sqrt(gaps)
    leaders, groups = np.unique(leader_of, return_inverse=True)
    return leaders + 2, groups
