"""`solve`: from the caller's arrays to the caller's tour."""

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solver.airspace import Airspace
from solver.arrays import Floats, Indices
from solver.errors import RequiredUnreachable, SolverError
from solver.limits import Limits
from solver.problem import Problem, checked_index, checked_problem, whole_number
from solver.tour import Tour
from solver.vns import VnsSettings, search_vns

ALGORITHMS = ("default", "vns", "two-stage")
_MOST_THREADS = 1024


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
    airspace: Airspace | None = None,
    warm_start: Tour | Iterable[int] | None = None,
    progress: Callable[[Tour], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    algorithm: str = "default",
    headings: int = 16,
    levels: int = 2,
    patience: int = 3000,
) -> Tour:
    """The most rewarding path from `start` to `end` that fits the budget and the turning radius.

    It stops at the time limit or after `iterations` on each thread, and sooner on an easy problem.
    With `time_limit=None`, the same seed, iterations and threads give the same tour. Compiling does
    not count towards the time.

    The path passes within `radius` of each point that it visits: one number, or one for each point.
    `warm_start` is an earlier tour or just its order, and need not fit. `progress` is given better
    tours, at a pace that a display can follow, and the search returns its best so far once `cancel`
    returns true. Either may be called from any of the threads, but never from two at once.

    `headings`, `levels` and `patience` are the settings of `algorithm="vns"`.
    """
    ends = {"start_heading": start_heading, "end_heading": end_heading}
    whole = checked_problem(xy, rewards, budget, rho, start, end, radius, required, **ends)
    seed, threads = whole_number("the seed", seed, 0), whole_number("threads", threads, 1)
    if threads > _MOST_THREADS:
        raise SolverError(f"threads must be at most {_MOST_THREADS}, not {threads}")
    vns = VnsSettings(headings, levels, patience)
    if algorithm not in ALGORITHMS:
        raise SolverError(f"the algorithm must be {', '.join(ALGORITHMS)}; not {algorithm!r}")
    if algorithm == "vns" and airspace:
        raise SolverError("the published VNS cannot go round zones: use the default algorithm")
    if time_limit is None and iterations is None and algorithm != "vns":
        raise SolverError("a search needs a time limit or an iteration limit")
    limits = Limits(time_limit, iterations, cancel)

    useful = (whole.rewards > 0) & (whole.least_solo_lengths() <= whole.budget)
    problem = _in_free_space(whole.only(whole.required | useful), airspace)
    prizes = np.asarray(rewards, dtype=float)
    if isinstance(warm_start, Tour):
        problem, warm_start = problem.hinted_by(warm_start), warm_start.order
    warm = None if warm_start is None else _own_order(problem, warm_start, len(prizes))
    if progress:
        limits.progress = lambda tour: progress(_for_caller(problem, prizes, tour))
    with limits.paused():
        _load_kernels(bool(airspace), algorithm == "vns")
    limits.best = _search(problem.within(airspace), warm, limits, seed, threads, algorithm, vns)
    limits.report(last=True)
    return _for_caller(problem, prizes, limits.best)


def solo_lengths(
    xy: ArrayLike,
    rho: float,
    start: int = 0,
    end: int = 1,
    *,
    start_heading: float | None = None,
    end_heading: float | None = None,
    radius: ArrayLike = 0.0,
    airspace: Airspace | None = None,
) -> Floats:
    """For each point, the budget that visits just that one. Infinite where zones leave no way."""
    from solver.first_tours import TourMaker, direct_tour

    ends = {"start_heading": start_heading, "end_heading": end_heading}
    whole = checked_problem(xy, None, 0, rho, start, end, radius, (), **ends)
    problem = _in_free_space(replace(whole, budget=math.inf), airspace).within(airspace)
    lengths = np.full(whole.source.max() + 1, math.inf)
    lengths[problem.source[:2]] = direct_tour(problem).length
    solos = TourMaker(problem).solos(range(2, len(problem)))
    lengths[problem.source[2:]] = [tour.length for tour in solos]
    return lengths


def _search(
    problem: Problem,
    warm: Indices | None,
    limits: Limits,
    seed: int,
    threads: int,
    algorithm: str,
    vns: VnsSettings,
) -> Tour:
    from solver.default import base_tour, search_default
    from solver.two_stage import search_two_stage

    base = base_tour(problem, warm, limits, seed)
    limits.offer(base)
    if len(problem) == 2:
        return base
    if algorithm == "vns":
        return search_vns(problem, base, warm, limits, seed, threads, vns)
    search = search_default if algorithm == "default" else search_two_stage
    return search(problem, base, warm, limits, seed, threads)


def _in_free_space(problem: Problem, airspace: Airspace | None) -> Problem:
    """Without the points that zones cut off from the start."""
    if not airspace:
        return problem
    for name, allowed in zip(("start", "end"), airspace.allows(problem.xy[:2]), strict=True):
        if not allowed:
            raise SolverError(f"the {name} is in a no-fly zone or outside the boundary")
    joined = airspace.joins(problem.xy[0], problem.xy)
    if not joined[1]:
        raise SolverError("the zones cut the end off from the start")
    if (cut_off := problem.required & ~joined).any():
        raise RequiredUnreachable(problem.source[cut_off], problem.budget, math.inf)
    return problem.only(joined)


@functools.cache
def _load_kernels(zoned: bool, vns: bool) -> None:
    """Compile or load the kernels on a toy problem."""
    xy, ends = [(0, 0), (9, 0), (4, 3), (5, 7)], {"start_heading": None, "end_heading": None}
    problem = checked_problem(xy, [0, 0, 1, 1], 20, 1, 0, 1, 0, (), **ends)
    problem = problem.within(Airspace([[[(4, -1), (5, -1), (5, 1)]]]) if zoned else None)
    for algorithm in ALGORITHMS[: 1 + vns]:
        _search(problem, None, Limits(None, 99), 0, 1, algorithm, VnsSettings(4, 2, 1))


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
