"""The baseline that chooses its targets as if the aircraft could turn on the spot."""

from dataclasses import replace

from solver.search.construction import TourMaker
from solver.search.default import search_default
from solver.search.task import SearchTask
from solver.tour import Tour

_ROUNDS = 8


def search_two_stage(task: SearchTask, base: Tour) -> Tour:
    """Solve the Euclidean problem, join its targets as a Dubins tour, and shrink until that fits.

    The Euclidean budget is found by bisection, and each round has an equal share of the limits.
    Both stages use the default's own search and refinement, so only the split is compared.
    """
    problem, limits = task.problem, task.limits
    flat = replace(problem, rho=0.0).within(problem.airspace)
    maker, best = TourMaker(problem), base
    flat_base = TourMaker(flat).along(base.order)
    fits, too_long = flat_base.length, problem.budget
    budget = problem.budget
    for done in range(_ROUNDS):
        if budget < flat_base.length or limits.is_over():
            break
        share = limits.share(1 / (_ROUNDS - done), 1 / _ROUNDS)
        stage = replace(task, problem=replace(flat, budget=budget), limits=share)
        straight = search_default(stage, flat_base)
        tour = maker.along(straight.order)
        if tour.length > problem.budget:
            too_long = min(budget, straight.length)
        else:
            fits, best = budget, tour if tour.beats(best) else best
            limits.offer(best)
        if fits >= too_long:
            break
        budget = (fits + too_long) / 2
    return best
