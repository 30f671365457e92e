"""The default algorithm: a first tour that fits, then one search on each thread."""

import math
from dataclasses import replace

import numpy as np

from solver.annealer import nearest_neighbours
from solver.arrays import Indices
from solver.errors import BudgetTooShort, RequiredUnreachable, SolverError
from solver.first_tours import TourMaker, direct_tour, with_required
from solver.limits import Limits, best_of_threads
from solver.problem import Problem
from solver.search import Search
from solver.tour import Tour

_SOLOS_TRIED = 200


def search_default(
    problem: Problem, base: Tour, warm: Indices | None, limits: Limits, seed: int, threads: int
) -> Tour:
    """Improve on `base`, a tour that fits and holds the required points."""
    first = base
    if warm is not None:
        trimmed = TourMaker(problem).trimmed(with_required(problem, warm))
        first = trimmed if trimmed and trimmed.beats(base) else base
        limits.offer(first)
    neighbours = nearest_neighbours(problem.xy)

    def work(thread: int) -> Tour:
        return Search(problem, neighbours, limits, [seed, thread]).run(base, first)

    best = best_of_threads(work, threads, limits)
    if len(best.order) == 2:
        # Whatever `solo_lengths` promises is kept, however narrowly it fits.
        nearest = 2 + np.argsort(problem.least_solo_lengths()[2:], kind="stable")[:_SOLOS_TRIED]
        for tour in TourMaker(problem).solos(nearest):
            if tour.length <= problem.budget and tour.beats(best):
                best = tour
    return best


def base_tour(problem: Problem, warm: Indices | None, limits: Limits, seed: int) -> Tour:
    """A tour of just the required points that fits the budget."""
    direct = direct_tour(problem)
    if problem.required.any() and direct.length <= problem.budget:
        return _required_tour(problem, warm, limits, seed)
    if direct.length == math.inf:
        raise SolverError(
            "no way from the start to the end clears the zones at this turning radius"
        )
    if direct.length > problem.budget:
        raise BudgetTooShort(problem.budget, direct.length)
    return direct


def _required_tour(problem: Problem, warm: Indices | None, limits: Limits, seed: int) -> Tour:
    kept = np.flatnonzero(problem.required | (np.arange(len(problem)) < 2))
    core = replace(problem.only(problem.required), budget=math.inf)
    core = replace(core, rewards=core.required.astype(float))
    maker = TourMaker(core)
    hint = np.arange(2) if warm is None else np.searchsorted(kept, warm[np.isin(warm, kept)])
    tour = maker.along(with_required(core, hint))
    if tour.length > problem.budget:
        quiet = limits.share(1, 1)
        search = Search(core, nearest_neighbours(core.xy), quiet, [seed], enough=problem.budget)
        tour = search.run(tour, tour)
    if tour.length > problem.budget:
        points = range(2, len(core))
        lone = [solo.order[1] for solo in maker.solos(points) if solo.length > problem.budget]
        raise RequiredUnreachable(core.source[lone or points], problem.budget, tour.length)
    order = kept[tour.order]
    return replace(tour, order=order, reward=math.fsum(problem.rewards[order]))
