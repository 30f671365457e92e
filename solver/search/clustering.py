"""A coarse route over clusters of targets, which gives a fresh run its overall shape.

Local moves cannot carry a route to a distant cluster, nor tell which clusters deserve the trip. So
each cluster becomes one point, with its targets' reward and a service length for working through
them, and that small problem is solved first.
"""

from dataclasses import replace

import numpy as np

from solver.arrays import Floats, Indices
from solver.geometry.neighbours import Neighbours, nearest_neighbours
from solver.problem.model import Problem
from solver.search.annealing.anneal import FEASIBLE
from solver.search.annealing.annealer import Annealer, Cooling
from solver.search.construction import with_required
from solver.search.task import SearchTask


def coarse_route(
    task: SearchTask, neighbours: Neighbours, random: np.random.Generator
) -> tuple[Indices, float] | None:
    """An order of centres, new each time, and their clusters' reward. None for a small field."""
    problem, tuning, motion = task.problem, task.parameters, task.problem.motion
    count = min(tuning.most_clusters, (len(problem) - 2) // tuning.cluster_size)
    if count < tuning.least_clusters or not problem.rewards.any():
        return None
    centres, clusters = _cluster(problem, count, random)
    points = np.concatenate([[0, 1], centres])
    coarse = replace(
        problem.only(points),
        rewards=np.concatenate([[0, 0], np.bincount(clusters, problem.rewards[2:])]),
        required=np.append([False, False], np.bincount(clusters, problem.required[2:]) > 0),
        capacity=np.inf,
        rho=0.0,
        motion=motion and replace(motion, acceleration=None),
        budget=problem.budget - (np.min(motion.entry) + np.min(motion.exit) if motion else 0),
        roadmap=problem.roadmap and problem.roadmap._replace(rho=0.0),
    )
    lengths = _service_lengths(problem, neighbours, tuning.service)
    lengths *= np.exp(random.uniform(-0.3, 0.3))
    lengths[centres - 2] = 0
    brief = replace(task.limits.share(0.15, 1), iterations=None)
    subtask = replace(task, problem=coarse, limits=brief)
    annealer = Annealer(subtask, nearest_neighbours(coarse.xy), random)
    services = np.minimum(np.bincount(clusters, lengths), problem.budget / 3)
    annealer.solution.legs.places["service"][2:] = services / 2
    annealer.solution.set_order(with_required(coarse, np.arange(2)))
    annealer.expect(coarse.rewards.sum() / 2)
    iterations = tuning.iterations_per_cluster * count
    list(annealer.cool(Cooling(tuning.coarse_hot, tuning.coarse_cold, 1.0, iterations, 1.0)))
    if annealer.feasible["size"] <= 2:
        return None
    return points[annealer.order_of(FEASIBLE)], annealer.feasible["reward"]


def _service_lengths(problem: Problem, neighbours: Neighbours, service: float) -> Floats:
    """For each target, about how much length it takes once the route is in its neighbourhood."""
    offsets = problem.xy[neighbours[2:, 1:5]] - problem.xy[2:, None]
    spacings = np.linalg.norm(offsets, axis=2).mean(axis=1)
    unshared = spacings / np.maximum(spacings + problem.radii[2:], np.finfo(float).tiny)
    if not problem.speed_varies:
        lengths = service * (spacings + problem.rho / 4) * unshared * problem.least_pace
    else:  # It slows until it turns with a radius of about the spacing.
        turns = np.sqrt(spacings * np.maximum(spacings, problem.rho))
        lengths = 1.25 * service * turns * unshared * problem.least_pace
    return lengths + 2 * service * problem.dwell[2:]


def _cluster(problem: Problem, count: int, random: np.random.Generator) -> tuple[Indices, Indices]:
    """The centres in order, and each target's cluster: k-means++ seeding, weighted by reward."""
    x, y = problem.xy[2:].T.copy()
    odds = weights = problem.rewards[2:] / problem.rewards.max()
    gaps, centre_of = np.full(len(x), np.inf), np.zeros(len(x), np.int64)
    for draw in random.random(count):
        cumulative = np.cumsum(odds)
        if not cumulative[-1] > 0:
            break
        centre = np.searchsorted(cumulative[:-1], draw * cumulative[-1], side="right")
        squared = (x - x[centre]) ** 2 + (y - y[centre]) ** 2
        closer = squared < gaps
        gaps[closer], centre_of[closer] = squared[closer], centre
        odds = weights * np.sqrt(gaps)
    centres, clusters = np.unique(centre_of, return_inverse=True)
    return centres + 2, clusters
