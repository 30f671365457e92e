"""A route's overall shape, chosen on a coarse copy of the field.

Local moves cannot carry a route to a distant cluster, nor tell which clusters deserve the trip. So
the targets are gathered into groups, each with their reward and the length that working through
them would take, and that small problem is solved first.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.annealer import Annealer, Cooling
from solver.arrays import Floats, Indices
from solver.first_tours import with_required
from solver.kernels.anneal import SURE
from solver.limits import Limits
from solver.neighbours import Neighbours, nearest_neighbours
from solver.problem import Problem

_MOST_GROUPS, _LEAST_GROUPS, _GROUP_SIZE = 75, 4, 8
_EFFORT = 0.27
"""What a target adds to a route, in spacings. It is low because the poorer ones will be skipped."""


class Sketch(NamedTuple):
    order: Indices
    reward: float
    """That of all the groups on the way."""


def sketch(
    problem: Problem, neighbours: Neighbours, limits: Limits, random: np.random.Generator
) -> Sketch | None:
    """A different one each time. None for a field too small to need one."""
    count = min(_MOST_GROUPS, (len(problem) - 2) // _GROUP_SIZE)
    if count < _LEAST_GROUPS or not problem.rewards.any():
        return None
    leaders, groups = _gather(problem, count, random)
    points = np.concatenate([[0, 1], leaders])
    coarse = replace(
        problem.only(np.isin(np.arange(len(problem)), points)),
        rewards=np.concatenate([[0, 0], np.bincount(groups, problem.rewards[2:])]),
        required=np.append([False, False], np.bincount(groups, problem.required[2:]) > 0),
        rho=0.0,
        roadmap=problem.roadmap and problem.roadmap._replace(rho=0.0),
    )
    efforts = _efforts(problem, neighbours) * np.exp(random.uniform(-0.3, 0.3))
    efforts[leaders - 2] = 0
    brief = replace(limits.share(0.15, 1), iterations=None)
    annealer = Annealer(coarse, nearest_neighbours(coarse.xy), brief, random)
    dwells = np.minimum(np.bincount(groups, efforts), problem.budget / 3)
    annealer.layout.legs.places["dwell"][2:] = dwells / 2
    annealer.layout.lay(with_required(coarse, np.arange(2)))
    annealer.expect(coarse.rewards.sum() / 2)
    for _ in annealer.cool(Cooling(0.7, 0.1, 1.0, 50 * count, 1.0)):
        pass
    if annealer.sure["size"] <= 2:
        return None
    return Sketch(points[annealer.order_of(SURE)], annealer.sure["reward"])


def _efforts(problem: Problem, neighbours: Neighbours) -> Floats:
    """For each target, about how much length it takes once the route is in its neighbourhood."""
    offsets = problem.xy[neighbours[2:, 1:5]] - problem.xy[2:, None]
    spacings = np.linalg.norm(offsets, axis=2).mean(axis=1)
    unshared = spacings / np.maximum(spacings + problem.radii[2:], np.finfo(float).tiny)
    return _EFFORT * (spacings + problem.rho / 4) * unshared


def _gather(problem: Problem, count: int, random: np.random.Generator) -> tuple[Indices, Indices]:
    """Leaders in order, and each target's group. Rich targets far from any leader are likeliest."""
    x, y = problem.xy[2:].T.copy()
    odds = weights = problem.rewards[2:] / problem.rewards.max()
    gaps, leader_of = np.full(len(x), np.inf), np.zeros(len(x), np.int64)
    for draw in random.random(count):
        ladder = np.cumsum(odds)
        if not ladder[-1] > 0:
            break
        leader = np.searchsorted(ladder[:-1], draw * ladder[-1], side="right")
        squared = (x - x[leader]) ** 2 + (y - y[leader]) ** 2
        closer = squared < gaps
        gaps[closer], leader_of[closer] = squared[closer], leader
        odds = weights * np.sqrt(gaps)
    leaders, groups = np.unique(leader_of, return_inverse=True)
    return leaders + 2, groups
