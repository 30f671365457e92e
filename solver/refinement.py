"""Refinement: local descent on a path's poses, with its order fixed, and its exact length.

Each round offers every pose fifteen alternatives within a window, and dynamic programming picks the
best combination. A round counts only if the exact length falls.

With `edges` None, numba leaves out all that concerns zones, and does not compile it.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.airspace.collision import clear_length, may_be_blocked
from solver.airspace.roadmap import CUTS, NO_WAY, Roadmap, insert_nodes, split_words
from solver.arrays import Floats, Indices, Table, new_table
from solver.geometry.dubins import Pose, leg_length, pose_at, pose_of, put_pose
from solver.geometry.matrices import SAMPLE_ROWS, fill_matrix, fill_samples
from solver.jit import helper, inline, kernel
from solver.simd import WIDTH, first_least, least, load, min_plus, splat, store

CENTRE_X, CENTRE_Y, RADIUS, TURNS = range(4)
"""The columns of a pose's domain: the disc that it may move in, and 1 if it may turn."""
QUICK = np.array([0.4, 0.12, 0.04, 0.01])
THOROUGH = np.array([0.4, 3.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001])
"""The windows of successive rounds of descent, in radians."""
LONG_TOUR = 200
"""The number of points from which being thorough takes longer than it is worth."""


class Buffers(NamedTuple):
    """The work arrays of a round, with a row for each pose."""

    poses: Floats
    samples: Table
    matrices: Table
    labels: Table
    chosen: Indices
    lengths: Floats
    """Each leg's exact length: as it is, then as the round proposes."""


def _new_buffers(rows: int) -> Buffers:
    return Buffers(
        poses=np.empty((rows, 16, 3)),
        samples=new_table(rows, SAMPLE_ROWS),
        matrices=new_table(rows, 16),
        labels=new_table(rows, 1),
        chosen=np.zeros(rows, np.int64),
        lengths=np.empty((2, rows)),
    )


@inline
def _exact(edges: Floats | None, a: Pose, b: Pose, rho: float) -> float:
    if edges is not None:
        return clear_length(edges, a, b, rho)
    return leg_length(a, b, rho)


@helper
def _offer(path: Floats, domains: Floats, poses: Floats, row: int, window: float, nth: int) -> None:
    """Sample a pose's alternatives for the nth round. Sample 0 is the pose as it stands."""
    x, y, heading = pose_at(path, row)
    radius = domains[row, RADIUS]
    sin, cos = (math.sin(heading), math.cos(heading)) if radius > 0 else (0.0, 0.0)
    for sample in range(WIDTH):
        spread = ((sample + 1) // 2) * (1 if sample & 1 else -1) / 8
        u, v = x, y
        if radius > 0 and sample:
            u, v = u - domains[row, CENTRE_X], v - domains[row, CENTRE_Y]
            aside = (2 * ((sample + nth * WIDTH) * 0.6180339887 % 1) - 1) * window * radius
            ahead = (2 * ((sample + nth * WIDTH) * 0.4142135623 % 1) - 1) * window * radius
            u, v = u + ahead * cos - aside * sin, v + ahead * sin + aside * cos
            reach = math.hypot(u, v) / radius
            if reach > 1:
                u, v = u / reach, v / reach
            u, v = u + domains[row, CENTRE_X], v + domains[row, CENTRE_Y]
        poses[row, sample, 0], poses[row, sample, 1] = u, v
        poses[row, sample, 2] = heading + spread * window * domains[row, TURNS]


@inline
def _best_source(work: Buffers, leg: int, sample: int) -> int:
    best, cheapest = 0, math.inf
    for source in range(WIDTH):
        cost = work.labels[leg, 0, source] + work.matrices[leg, source, sample]
        if cost < cheapest:
            best, cheapest = source, cost
    return best


@helper
def _check_lazily(edges: Floats, work: Buffers, leg: int, rho: float) -> None:
    """Check a matrix against the zones, but only until each pose's best way in is a checked one."""
    for sample in range(WIDTH):
        checked = 0
        for _ in range(WIDTH):
            source = _best_source(work, leg, sample)
            if checked & (1 << source):
                break
            checked |= 1 << source
            a, b = pose_of(work.poses, leg, source), pose_of(work.poses, leg + 1, sample)
            length = clear_length(edges, a, b, rho)
            if length > work.matrices[leg, source, sample]:
                work.matrices[leg, source, sample] = length


@helper
def _choose(edges: Floats | None, domains: Floats, rho: float, work: Buffers) -> None:
    """Write to `work.chosen` the shortest way through the offered poses."""
    poses, matrices, labels, last = work.poses, work.matrices, work.labels, len(domains) - 1
    store(labels, 0, 0, splat(0.0))
    for leg in range(last):
        fill_matrix(matrices, leg, work.samples, poses, leg, leg + 1, rho, False)
        if work.lengths[0, leg] == 0:
            for sample in range(WIDTH):  # Coincident poses can only turn together.
                a, b = pose_of(poses, leg, sample), pose_of(poses, leg + 1, sample)
                matrices[leg, sample, sample] = leg_length(a, b, rho)
        matrices[leg, 0, 0] = work.lengths[0, leg]
        if edges is not None:
            spread = 2 * (domains[leg, RADIUS] + domains[leg + 1, RADIUS])
            a, b = pose_of(poses, leg, 0), pose_of(poses, leg + 1, 0)
            if may_be_blocked(edges, a, b, rho, spread):
                _check_lazily(edges, work, leg, rho)
        label = min_plus(labels, leg, 0, matrices, leg)
        store(labels, leg + 1, 0, label - least(label))
    work.chosen[last] = first_least(load(labels, last, 0))
    for leg in range(last - 1, -1, -1):
        work.chosen[leg] = _best_source(work, leg, work.chosen[leg + 1])


@kernel
def refine(
    edges: Floats | None,
    path: Floats,
    domains: Floats,
    rho: float,
    windows: Floats,
    goal: float,
    work: Buffers,
) -> float:
    """Improve the path in place, one round for each window, and return its exact length.

    Gives up early when the gains are too small ever to reach `goal`.
    """
    count, length, chosen = len(path), 0.0, work.chosen
    for leg in range(count - 1):
        work.lengths[0, leg] = _exact(edges, pose_at(path, leg), pose_at(path, leg + 1), rho)
        length += work.lengths[0, leg]
    for nth in range(len(windows)):
        for row in range(count):
            _offer(path, domains, work.poses, row, windows[nth], nth)
        fill_samples(work.samples, work.poses, count)
        _choose(edges, domains, rho, work)
        proposed = 0.0
        for leg in range(count - 1):
            a = pose_of(work.poses, leg, chosen[leg])
            b = pose_of(work.poses, leg + 1, chosen[leg + 1])
            work.lengths[1, leg] = _exact(edges, a, b, rho)
            proposed += work.lengths[1, leg]
        gain = length - proposed
        if gain > 1e-12 * proposed:
            length = proposed
            for row in range(count):
                put_pose(path, row, pose_of(work.poses, row, chosen[row]))
                work.lengths[0, row] = work.lengths[1, row]
        if length - (2 * gain if gain > 0 else 0) > goal and nth > 0:
            break
    return length


class Refiner:
    """Optimises poses for one turning radius. It holds work arrays, so each thread needs one."""

    def __init__(self, rho: float, roadmap: Roadmap | None) -> None:
        self._rho, self._roadmap, self._work = rho, roadmap, _new_buffers(0)

    def path(
        self, poses: Floats, domains: Floats, windows: Floats, goal: float = np.inf
    ) -> tuple[Floats, Indices, float]:
        """The refined path, each given pose's row in it, and its length: infinite if blocked."""
        roadmap, stops = self._roadmap, np.arange(len(poses))
        if roadmap is None:
            return poses, stops, self._descend(poses, domains, windows, goal)
        rough, costs = np.empty((2 * len(poses) + 64, 3)), np.empty((2, len(roadmap.nodes)))
        while (size := insert_nodes(roadmap, poses, rough, stops, costs)) > len(rough):
            rough = np.empty((size, 3))
        if size == NO_WAY:
            return poses, np.arange(len(poses)), math.inf
        rough = rough[:size]
        loose = np.column_stack([rough[:, :2], np.zeros(size), np.full(size, roadmap.rho > 0)])
        loose[stops] = domains
        self._descend(rough, loose, windows, goal)
        path = np.empty((size * (CUTS + 1), 3))
        length = split_words(roadmap.edges, roadmap.rho, rough, stops, path)
        return path[: stops[-1] + 1].copy(), stops, length

    def _descend(self, path: Floats, domains: Floats, windows: Floats, goal: float) -> float:
        if domains[:, RADIUS].any():
            windows = np.repeat(windows, 1 if windows is QUICK else 4)
        elif not domains[:, TURNS].any():
            windows = windows[:0]
        if len(self._work.chosen) < len(path):
            self._work = _new_buffers(2 * len(path))
        edges = self._roadmap.edges if self._roadmap else None
        return refine(edges, path, domains, self._rho, windows, goal, self._work)
