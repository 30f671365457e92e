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
from solver.cache import mark_compiled
from solver.errors import BudgetTooShort, SolverError
from solver.geometry.paths import checked_poses, dubins_trajectory
from solver.motion import Motion
from solver.parameters import SearchParameters
from solver.problem.checks import (
    checked_index,
    checked_parameters,
    checked_problem,
    not_negative,
    whole_number,
    with_loads,
    with_motion,
)
from solver.problem.model import Problem
from solver.search.task import Limits, SearchTask, suitable_iterations, suitable_parameters
from solver.tour import Tour

Algorithm = Callable[[SearchTask, Tour], Tour]
"""A search that improves on a tour of just the required points."""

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
    effort: float = 1.0,
    motion: Motion | None = None,
    loads: ArrayLike | None = None,
    capacity: float | None = None,
    required: Iterable[int] = (),
    start_heading: float | None = None,
    end_heading: float | None = None,
    radius: ArrayLike = 0.0,
    airspace: Airspace | None = None,
    warm_start: Tour | Iterable[int] | None = None,
    progress: Callable[[Tour], None] | None = None,
    share_done: Callable[[float], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    algorithm: str = "default",
    headings: int = 16,
    levels: int = 2,
    patience: int = 3000,
    parameters: SearchParameters | None = None,
) -> Tour:
    """The most rewarding path from `start` to `end` that fits the budget and the turning radius.

    The budget is a length, or with `motion` seconds. The `loads` of the targets visited add up to
    no more than `capacity`.

    It stops at the time limit or after `iterations` on each thread, and sooner on an easy problem.
    With neither, it does `effort` times the work that suits the problem. With `time_limit=None`,
    the same arguments give the same tour. Compiling does not count towards the time.

    The path passes within `radius` of each point that it visits: one number, or one for each point.
    `warm_start` is an earlier tour or just its order, and need not fit. `progress` is given better
    tours, at a pace that a display can follow, and the search returns its best so far once `cancel`
    returns true. `share_done` is given a number that rises to 1. Each may be called from any of the
    threads, but never from two at once.

    `parameters` tune the default search, and `headings`, `levels` and `patience` the "vns".
    """
    end_headings = start_heading, end_heading
    whole = checked_problem(xy, rewards, budget, rho, (start, end), end_headings, radius, required)
    search = _algorithm(algorithm, bool(airspace), headings, levels, patience)
    if algorithm != "default" and (motion is not None or loads is not None):
        raise SolverError(f"the {algorithm} algorithm takes no motion or loads: use the default")
    whole = with_loads(whole, loads, capacity)
    whole = whole if motion is None else with_motion(whole, motion)
    limits = Limits(time_limit, iterations, cancel, share_done=share_done)
    prizes, effort = np.asarray(rewards, dtype=float), not_negative("the effort", effort)
    problem, warm = _warm_started(whole.useful().in_free_space(airspace), warm_start, len(prizes))
    if time_limit is None and iterations is None and algorithm != "vns":
        limits.iterations = suitable_iterations(problem, effort)
    seed = whole_number("the seed", seed, 0)
    threads = whole_number("threads", threads, 1, _MOST_THREADS)
    parameters = checked_parameters(
        suitable_parameters(problem) if parameters is None else parameters
    )
    if progress:
        limits.progress = lambda tour: progress(_for_caller(problem, prizes, tour))
    with limits.paused():
        _load_kernels(bool(airspace), motion is not None, algorithm == "vns")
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
    whole = checked_problem(xy, None, 0, rho, (start, end), (start_heading, end_heading), radius)
    return _solo_costs(whole, airspace)


def solo_durations(
    xy: ArrayLike,
    rho: float,
    motion: Motion,
    start: int = 0,
    end: int = 1,
    *,
    start_heading: float | None = None,
    end_heading: float | None = None,
    radius: ArrayLike = 0.0,
    airspace: Airspace | None = None,
) -> Floats:
    """As `solo_lengths`, in seconds."""
    whole = checked_problem(xy, None, 0, rho, (start, end), (start_heading, end_heading), radius)
    return _solo_costs(with_motion(whole, motion), airspace)


def quickest_tour(
    xy: ArrayLike,
    order: Tour | Iterable[int],
    rho: float,
    motion: Motion,
    max_length: float | None = None,
    *,
    rewards: ArrayLike | None = None,
    start_heading: float | None = None,
    end_heading: float | None = None,
    radius: ArrayLike = 0.0,
    airspace: Airspace | None = None,
) -> Tour:
    """The quickest headings and speeds for a fixed order, whose first and last points are the ends.

    Given a tour, it keeps the order and takes the poses as hints. With `max_length` it turns more
    slowly, and so more tightly, until the path is no longer. If none is, that is `BudgetTooShort`.
    """
    from solver.search.construction import quickest_within

    points = list(order.order if isinstance(order, Tour) else order)
    if len(points) < 2:
        raise SolverError("an order needs a start and an end")
    ends, headings, inner = (points[0], points[-1]), (start_heading, end_heading), points[1:-1]
    whole = with_motion(checked_problem(xy, rewards, 0, rho, ends, headings, radius, inner), motion)
    if whole.required.sum() < len(inner):
        raise SolverError("an order cannot visit a point twice")
    count, longest = whole.source.max() + 1, math.inf
    if max_length is not None:
        longest = not_negative("the greatest length", max_length)
    problem = replace(whole.only(whole.required), budget=math.inf).in_free_space(airspace)
    problem, own = _warm_started(problem, order if isinstance(order, Tour) else points, count)
    assert own is not None
    tour = quickest_within(problem.within(airspace), own, longest)
    if tour.cost == math.inf:
        raise SolverError("no way through the order clears the zones at this turning radius")
    if tour.length > longest:
        raise BudgetTooShort(longest, tour.length)
    prizes = np.zeros(count) if rewards is None else np.asarray(rewards, dtype=float)
    return _for_caller(problem, prizes, tour)


def connect(
    a: ArrayLike, b: ArrayLike, rho: float, airspace: Airspace | None = None
) -> Floats | None:
    """Poses from pose a to pose b whose path keeps to the airspace, or None if none is found."""
    ends = checked_poses(np.array([a, b]), rho)
    if not airspace:
        return ends
    if not airspace.joins(ends[0, :2], ends[:, :2]).all():
        return None
    from solver.refinement.refiner import THOROUGH, Refiner

    fixed = np.column_stack([ends[:, :2], np.zeros((2, 3))])
    for roadmap in airspace.roadmaps.widening(float(rho), ends[:, :2]):
        path, _, length = Refiner(roadmap.rho, roadmap).path(ends, fixed, THOROUGH)
        if math.isfinite(length):
            return path
    return None


def _solo_costs(whole: Problem, airspace: Airspace | None) -> Floats:
    from solver.search.construction import TourMaker, direct_tour

    problem = replace(whole, budget=math.inf).in_free_space(airspace).within(airspace)
    costs = np.full(whole.source.max() + 1, math.inf)
    costs[problem.source[:2]] = direct_tour(problem).cost
    solos = TourMaker(problem).solos(range(2, len(problem)))
    costs[problem.source[2:]] = [tour.cost for tour in solos]
    return costs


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
def _load_kernels(zoned: bool, timed: bool, vns: bool) -> None:
    """Compile or load the kernels on a toy problem."""
    toy = checked_problem([(0, 0), (9, 0), (4, 3), (5, 7)], [0, 0, 1, 1], 20, 1)
    airspace = Airspace([[[(4, -1), (4.1, -1), (4.1, 1), (4, 1)]]]) if zoned else None
    for motion in (Motion(1), Motion(1, acceleration=1)) if timed else (None,):
        problem = (with_motion(toy, motion) if motion else toy).within(airspace)
        for name in ("default", "vns")[: 1 + vns]:
            task = SearchTask(problem, Limits(None, 99), SearchParameters())
            _run(_algorithm(name, False, 4, 2, 1), task)
    mark_compiled(zoned, timed)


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
    elif tour.trajectory and tour.speeds is not None:  # At rest, it faces the way that it will go.
        straights = tour.trajectory.starts[1::3, 2]
        poses[:, 2] = np.where(tour.speeds > 0, poses[:, 2], np.append(straights, straights[-1]))
    poses[[0, -1], 2] = problem.end_headings(*poses[[0, -1], 2])
    reward = math.fsum(rewards[np.unique(order)].tolist())
    trajectory = tour.trajectory or dubins_trajectory(poses, problem.rho)
    tour = replace(tour, order=order, reward=reward, trajectory=trajectory)
    return replace(tour, headings=poses[tour.stops, 2], poses=poses)
