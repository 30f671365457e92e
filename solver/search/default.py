"""The default algorithm: a first tour that fits, then one search on each thread."""

import math
from dataclasses import replace

import numpy as np

from solver.errors import BudgetTooShort, RequiredUnreachable, SolverError
from solver.geometry.neighbours import nearest_neighbours
from solver.problem.model import Problem
from solver.search.construction import TourMaker, direct_tour, with_required
from solver.search.restarts import Search
from solver.search.task import Limits, SearchTask
from solver.tour import Tour

_SOLOS_TRIED = 200


def search_default(task: SearchTask, base: Tour) -> Tour:
    """Improve on `base`, a tour that fits and holds the required points."""
    problem, limits, warm, first = task.problem, task.limits, task.warm, base
    if warm is not None:
        trimmed = TourMaker(problem).trimmed(with_required(problem, warm))
        first = trimmed if trimmed and trimmed.beats(base) else base
        limits.offer(first)
    solo = _first_solo(problem, limits) if len(first.order) == 2 else None
    neighbours = nearest_neighbours(problem.xy)
    best = task.best_of_threads(lambda random: Search(task, neighbours, random, first).run(base))
    return solo if solo and solo.beats(best) else best


def _first_solo(problem: Problem, limits: Limits) -> Tour | None:
    """A tour of one target, so that what `solo_lengths` promises is kept however narrowly."""
    nearest = 2 + np.argsort(problem.least_solo_costs()[2:], kind="stable")[:_SOLOS_TRIED]
    brief = limits.share(0.5, 1)
    kept = np.union1d([0, 1], nearest)
    maker = TourMaker(problem.only(kept))
    for tour in maker.solos(np.searchsorted(kept, nearest)):
        if tour.cost <= problem.budget:
            tour = replace(tour, order=kept[tour.order])
            limits.offer(tour)
            return tour
        if brief.is_over():
            break
    return None


def base_tour(task: SearchTask) -> Tour:
    """A tour of just the required points that fits the budget."""
    problem, direct = task.problem, direct_tour(task.problem)
    if problem.required.any() and direct.cost <= problem.budget:
        return _required_tour(task)
    if direct.cost == math.inf:
        raise SolverError(
            "no way from the start to the end clears the zones at this turning radius"
        )
    if direct.cost > problem.budget:
        raise BudgetTooShort(problem.budget, direct.cost)
    return direct


def _required_tour(task: SearchTask) -> Tour:
    problem, warm = task.problem, task.warm
    kept = np.union1d([0, 1], np.flatnonzero(problem.required))
    core = replace(problem.only(kept), budget=math.inf, capacity=math.inf)
    core = replace(core, rewards=core.required.astype(float))
    maker = TourMaker(core)
    hint = np.arange(2) if warm is None else np.searchsorted(kept, warm[np.isin(warm, kept)])
    tour = maker.along(with_required(core, hint))
    if tour.cost > problem.budget:
        quiet = replace(task, problem=core, limits=task.limits.share(1, 1))
        random = np.random.default_rng([task.seed])
        search = Search(quiet, nearest_neighbours(core.xy), random, tour, enough=problem.budget)
        tour = search.run(tour)
    if tour.cost > problem.budget:
        points = range(2, len(core))
        lone = [solo.order[1] for solo in maker.solos(points) if solo.cost > problem.budget]
        raise RequiredUnreachable(core.source[lone or points], problem.budget, tour.cost)
    order = kept[tour.order]
    return replace(tour, order=order, reward=math.fsum(problem.rewards[order]))
