"""One timed solve, with its route checked by code that is independent of the kernels."""

import functools
import math
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.solver.reference import path_length
from solver import Airspace, Tour, read_instance, solve


class Result(NamedTuple):
    tour: Tour
    reward: float
    seconds: float
    held_at: float
    """When a tour with the goal's reward was first reported; infinite if none was."""


def measure(xy, rewards, budget, rho, goal=math.inf, stop_at_goal=False, **options) -> Result:
    held_at = math.inf

    def progress(tour: Tour) -> None:
        nonlocal held_at
        if tour.reward >= goal:
            held_at = min(held_at, time.perf_counter() - began)

    if goal < math.inf:
        options |= {"progress": progress, "cancel": lambda: stop_at_goal and held_at < math.inf}
    began = time.perf_counter()
    tour = solve(xy, rewards, budget, rho, **options)
    seconds = time.perf_counter() - began
    return Result(tour, _verified(tour, xy, rewards, budget, rho, options), seconds, held_at)


def _verified(tour: Tour, xy, rewards, budget, rho, options) -> float:
    order = tour.order.tolist()
    if (order[0], order[-1]) != (options.get("start", 0), options.get("end", 1)):
        raise SystemExit("a route does not run from the start to the end")
    if np.hypot(*(tour.poses[tour.stops, :2] - xy[order]).T).max() > options.get("radius", 0):
        raise SystemExit("a route misses one of its targets")
    length = path_length(tour.poses.tolist(), rho)
    if length > budget * (1 + 1e-9):
        raise SystemExit(f"a route measures {length}, over its budget of {budget}")
    return float(sum(rewards[point] for point in set(order)))


@functools.cache
def instance(folder: Path, name: str):
    return read_instance(folder / f"{name}.txt")[:2]


def warm_up() -> None:
    """Compile, so that no figure includes it."""
    toy = [(0, 0), (9, 0), (4, 3)], [0, 0, 1], 20, 1
    solve(*toy, time_limit=0, algorithm="vns")
    solve(*toy, time_limit=0, airspace=Airspace([[[(0, 5), (1, 5), (1, 6)]]]))


def print_table(header: list[str], rows) -> None:
    """As Markdown, a row at a time."""
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
