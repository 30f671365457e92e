"""`solve`: from the caller's arrays to the caller's tour."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Floats, Indices
from solver.errors import BudgetTooShort, SolverError
from solver.limits import Limits
from solver.problem import Problem, checked_index, checked_problem, not_negative, whole_number
from solver.tour import Tour


def solve(
    xy: ArrayLike,
    rewards: ArrayLike,
    budget: float,
    rho: float,
    start: int = 0,
    end: int = 1,
    time_limit: float | None = 1.0,
    seed: int = 0,
    threads: int = 1,
    *,
    iterations: int | None = None,
    required: Iterable[int] = (),
    start_heading: float | None = None,
    end_heading: float | None = None,
    radius: ArrayLike = 0.0,
    algorithm: str = "default",
    progress: Callable[[Tour], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    warm_start: Iterable[int] | None = None,
) -> Tour:
    """The most rewarding path from start to end that fits the budget and the turning radius."""
    whole = checked_problem(
        xy,
        rewards,
        budget,
        rho,
        start,
        end,
        required=required,
        start_heading=start_heading,
        end_heading=end_heading,
        radius=radius,
    )
    if algorithm != "default":
        raise SolverError(f"unknown algorithm {algorithm!r}")
    if time_limit is None and iterations is None:
        raise SolverError("a search needs a time limit or an iteration limit")
    seconds = None if time_limit is None else not_negative("the time limit", time_limit)
    if iterations is not None:
        whole_number("the iteration limit", iterations, 0)
    seed, threads = whole_number("the seed", seed, 0), whole_number("threads", threads, 1)

    from solver.default import required_tour, search_default
    from solver.first_tours import direct_tour

    _load_kernels()
    problem = whole.only(
        whole.required | (whole.rewards > 0) & (whole.least_solo_lengths() <= whole.budget)
    )
    prizes = np.asarray(rewards, dtype=float)
    limits = Limits(seconds, iterations, cancel)
    if progress:
        limits.progress = lambda tour: progress(_for_caller(problem, prizes, tour))
    warm = None if warm_start is None else _own_order(problem, warm_start, len(prizes))
    best = direct_tour(problem)
    if best.length > problem.budget:
        raise BudgetTooShort(problem.budget, best.length)
    if problem.required.any():
        best = required_tour(problem, warm, limits, seed)
    limits.offer(best)
    if len(problem) > 2:
        best = search_default(problem, best, warm, limits, seed, threads)
    limits.best = best
    limits.report(last=True)
    return _for_caller(problem, prizes, best)


def solo_lengths(
    xy: ArrayLike,
    rho: float,
    start: int = 0,
    end: int = 1,
    *,
    start_heading: float | None = None,
    end_heading: float | None = None,
    radius: ArrayLike = 0.0,
) -> Floats:
    """For each point, the budget that visits just that one."""
    problem = checked_problem(
        xy,
        None,
        1e300,
        rho,
        start,
        end,
        start_heading=start_heading,
        end_heading=end_heading,
        radius=radius,
    )
    from solver.first_tours import TourMaker, direct_tour

    lengths = np.full(problem.source.max() + 1, direct_tour(problem).length)
    lengths[problem.source[2:]] = [
        tour.length for tour in TourMaker(problem).solos(range(2, len(problem)))
    ]
    return lengths


_loaded = False


def _load_kernels() -> None:
    """Compile or load every kernel on a toy problem, so that the time limit is spent searching."""
    global _loaded
    if not _loaded:
        _loaded = True
        solve([(0, 0), (9, 0), (4, 3), (5, 9)], [0, 0, 1, 1], 20, 1, time_limit=None, iterations=99)


def _own_order(problem: Problem, order: Iterable[int], count: int) -> Indices:
    """The caller's order in the problem's indices, less repeats and points that it has dropped."""
    own = {int(index): point for point, index in enumerate(problem.source) if point >= 2}
    indices = dict.fromkeys(checked_index("a point of the warm start", i, count) for i in order)
    return np.array([0, *(own[index] for index in indices if index in own), 1])


def _for_caller(problem: Problem, rewards: Floats, tour: Tour) -> Tour:
    order, poses = problem.source[tour.order], tour.poses.copy()
    if problem.rho == 0:
        bearings = np.arctan2(np.diff(poses[:, 1]), np.diff(poses[:, 0]))
        poses[:, 2] = np.append(bearings, bearings[-1])
        for row, fixed in (0, problem.start_heading), (-1, problem.end_heading):
            poses[row, 2] = poses[row, 2] if fixed is None else fixed
    reward = math.fsum(rewards[np.unique(order)].tolist())
    return replace(tour, order=order, headings=poses[tour.stops, 2], reward=reward, poses=poses)
