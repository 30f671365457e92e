"""The entry points, from the caller's arrays to the caller's tour.

Whatever compiles is imported late, so that importing `solver` does not import numba.
"""

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solver.airspace.zones import Airspace
from solver.arrays import Floats, Indices
from solver.errors import SolverError
from solver.geometry.paths import checked_poses
from solver.parameters import SearchParameters
from solver.problem.checks import checked_index, checked_parameters, checked_problem, whole_number
from solver.problem.model import Problem
from solver.search.task import Limits, SearchTask
from solver.tour import Tour

Algorithm = Callable[[SearchTask, Tour], Tour]
"""A search that improves on a tour of just the required points."""

_MOST_THREADS = 1024
_DEFAULTS = SearchParameters()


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
    parameters: SearchParameters = _DEFAULTS,
) -> Tour:
    """The most rewarding path from `start` to `end` that fits the budget and the turning radius.

    It stops at the time limit or after `iterations` on each thread, and sooner on an easy problem.
    With `time_limit=None`, the same seed, iterations and threads give the same tour. Compiling does
    not count towards the time.

    The path passes within `radius` of each point that it visits: one number, or one for each point.
    `warm_start` is an earlier tour or just its order, and need not fit. `progress` is given better
    tours, at a pace that a display can follow, and the search returns its best so far once `cancel`
    returns true. Either may be called from any of the threads, but never from two at once.

    `parameters` tune the default search, and `headings`, `levels` and `patience` the "vns".
    """
    end_headings = start_heading, end_heading
    whole = checked_problem(xy, rewards, budget, rho, (start, end), end_headings, radius, required)
    search = _algorithm(algorithm, bool(airspace), headings, levels, patience)
    if time_limit is None and iterations is None and algorithm != "vns":
        raise SolverError("a search needs a time limit or an iteration limit")
    limits, prizes = Limits(time_limit, iterations, cancel), np.asarray(rewards, dtype=float)
    problem, warm = _warm_started(whole.useful().in_free_space(airspace), warm_start, len(prizes))
    seed = whole_number("the seed", seed, 0)
    threads = whole_number("threads", threads, 1, _MOST_THREADS)
    parameters = checked_parameters(parameters)
    if progress:
        limits.progress = lambda tour: progress(_for_caller(problem, prizes, tour))
    with limits.paused():
        _load_kernels(bool(airspace), algorithm == "vns")
    task = SearchTask(problem.within(airspace), limits, parameters, seed, threads, warm)
    return _for_caller(problem, prizes, _run(search, task))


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
    from solver.search.construction import TourMaker, direct_tour

    whole = checked_problem(xy, None, 0, rho, (start, end), (start_heading, end_heading), radius)
    problem = replace(whole, budget=math.inf).in_free_space(airspace).within(airspace)
    lengths = np.full(whole.source.max() + 1, math.inf)
    lengths[problem.source[:2]] = direct_tour(problem).length
    solos = TourMaker(problem).solos(range(2, len(problem)))
    lengths[problem.source[2:]] = [tour.length for tour in solos]
    return lengths


def connect(
    a: ArrayLike, b: ArrayLike, rho: float, airspace: Airspace | None = None
) -> Floats | None:
    """Poses from pose a to pose b whose path keeps to the airspace, or None if none is found."""
    ends = checked_poses(np.array([a, b]), rho)
    if not airspace:
        return ends
    if not airspace.joins(ends[0, :2], ends[:, :2]).all():
        return None
    from solver.refinement import THOROUGH, Refiner

    fixed = np.column_stack([ends[:, :2], np.zeros((2, 2))])
    for roadmap in airspace.roadmaps.widening(float(rho), ends[:, :2]):
        path, _, length = Refiner(roadmap.rho, roadmap).path(ends, fixed, THOROUGH)
        if math.isfinite(length):
            return path
    return None


def _algorithm(name: str, zoned: bool, *vns_settings: int) -> Algorithm:
    from solver.baselines.two_stage import search_two_stage
    from solver.baselines.vns import VnsSettings, search_vns
    from solver.search.default import search_default

    vns: Algorithm = functools.partial(search_vns, settings=VnsSettings(*vns_settings))
    algorithms = {"default": search_default, "vns": vns, "two-stage": search_two_stage}
    if name not in list(algorithms):
        raise SolverError(f"the algorithm must be {', '.join(algorithms)}; not {name!r}")
    if name == "vns" and zoned:
        raise SolverError("the published VNS cannot go round zones: use the default algorithm")
    return algorithms[name]


def _run(search: Algorithm, task: SearchTask) -> Tour:
    from solver.search.default import base_tour

    base = base_tour(task)
    task.limits.offer(base)
    task.limits.best = best = base if len(task.problem) == 2 else search(task, base)
    task.limits.report(last=True)
    return best


@functools.cache
def _load_kernels(zoned: bool, vns: bool) -> None:
    """Compile or load the kernels on a toy problem."""
    problem = checked_problem([(0, 0), (9, 0), (4, 3), (5, 7)], [0, 0, 1, 1], 20, 1)
    problem = problem.within(Airspace([[[(4, -1), (5, -1), (5, 1)]]]) if zoned else None)
    for name in ("default", "vns")[: 1 + vns]:
        _run(_algorithm(name, False, 4, 2, 1), SearchTask(problem, Limits(None, 99), _DEFAULTS))


def _warm_started(
    problem: Problem, start: Tour | Iterable[int] | None, count: int
) -> tuple[Problem, Indices | None]:
    """The problem with a warm start's poses as hints, and its order in the problem's indices."""
    if start is None:
        return problem, None
    if isinstance(start, Tour):
        problem, start = problem.hinted_by(start), start.order
    own = {int(index): point for point, index in enumerate(problem.source) if point >= 2}
    indices = dict.fromkeys(checked_index("a point of the warm start", i, count) for i in start)
    return problem, np.array([0, *(own[index] for index in indices if index in own), 1])


def _for_caller(problem: Problem, rewards: Floats, tour: Tour) -> Tour:
    """The tour in the caller's indices, with the rewards of its ends."""
    order, poses = problem.source[tour.order], tour.poses.copy()
    if problem.rho == 0:
        bearings = np.arctan2(np.diff(poses[:, 1]), np.diff(poses[:, 0]))
        poses[:, 2] = np.append(bearings, bearings[-1])
        poses[[0, -1], 2] = problem.end_headings(*poses[[0, -1], 2])
    reward = math.fsum(rewards[np.unique(order)].tolist())
    return replace(tour, order=order, headings=poses[tour.stops, 2], reward=reward, poses=poses)
