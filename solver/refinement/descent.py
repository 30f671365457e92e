"""Local descent on a path's poses and speeds, with its order fixed.

Each round offers every pose fifteen alternatives within a window, and dynamic programming picks the
best combination. A round counts only if the exact length falls.

With `edges` None, numba leaves out all that concerns zones, and does not compile it. With
`timing`, a length here is a number of seconds, and `edges` is an array even if it is empty.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.airspace.collision import clear_length, may_be_blocked
from solver.arrays import Floats, Indices, Table, new_table
from solver.geometry.dubins import leg_length, pose_at, pose_of
from solver.geometry.matrices import HEADING, SAMPLE_ROWS, SPEEDS, fill_matrix, fill_samples
from solver.jit import helper, inline, kernel
from solver.simd import WIDTH, first_least, greater, least, lesser, load, min_plus, splat, store
from solver.timing.exact import leg_seconds
from solver.timing.matrices import fill_seconds
from solver.timing.model import COLUMNS, ENTRY, EXIT, HEIGHT, SPEED, Timing, by_heading, moving_of
from solver.timing.slopes import climb_between
from solver.timing.words import radius_at

CENTRE_X, CENTRE_Y, RADIUS, TURNS, LIMIT = range(5)
"""The columns of a pose's domain: the disc that it may move in, 1 if it may turn, its top speed."""
_CRAWL = 0.05
"""The share of its limit below which a speed becomes a stop."""


class Buffers(NamedTuple):
    """The work arrays of a round, with a row for each pose."""

    poses: Floats
    samples: Table
    matrices: Table
    labels: Table
    chosen: Indices
    lengths: Floats
    """Each leg's exact length: as it is, then as the round proposes."""


def new_buffers(rows: int) -> Buffers:
    return Buffers(
        poses=np.zeros((rows, 16, COLUMNS)),
        samples=new_table(rows, SAMPLE_ROWS),
        matrices=new_table(rows, 16),
        labels=new_table(rows, 1),
        chosen=np.zeros(rows, np.int64),
        lengths=np.empty((2, rows)),
    )


@helper
def _exact(
    timing: Timing | None, edges: Floats | None, poses: Floats, leg: int, h: int, k: int, rho: float
) -> float:
    """The length, or the seconds, from a leg's first pose's sample h to its last's sample k."""
    if timing is not None:
        start, end = moving_of(poses, leg, h), moving_of(poses, leg + 1, k)
        return leg_seconds(timing, edges, start, end)  # type: ignore[arg-type]
    a, b = pose_of(poses, leg, h), pose_of(poses, leg + 1, k)
    if edges is not None:
        return clear_length(edges, a, b, rho)
    return leg_length(a, b, rho)


@inline
def _scatter(sample: int, nth: int, step: float) -> float:
    """A number from -1 to 1. With an irrational step, those of a round are evenly spread."""
    return 2 * ((sample + nth * WIDTH) * step % 1) - 1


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
            aside = _scatter(sample, nth, 0.6180339887) * window * radius
            ahead = _scatter(sample, nth, 0.4142135623) * window * radius
            u, v = u + ahead * cos - aside * sin, v + ahead * sin + aside * cos
            reach = math.hypot(u, v) / radius
            if reach > 1:
                u, v = u / reach, v / reach
            u, v = u + domains[row, CENTRE_X], v + domains[row, CENTRE_Y]
        poses[row, sample, 0], poses[row, sample, 1] = u, v
        poses[row, sample, 2] = heading + spread * window * domains[row, TURNS]


@inline
def _offer_speeds(
    timing: Timing, path: Floats, domains: Floats, poses: Floats, row: int, window: float, nth: int
) -> None:
    """Give the alternatives their speeds. With no window, these run from a stop to the limit."""
    now, limit, varies = path[row, SPEED], domains[row, LIMIT], timing.craft.varies
    for sample in range(WIDTH):
        speed = now + _scatter(sample, nth, 0.7548776662) * window * (0.7 * now + 0.1 * limit)
        if window == 0:
            speed = limit * (sample - 1) / (WIDTH - 2)
        speed = lesser(speed, limit) if speed > _CRAWL * limit else 0.0
        poses[row, sample, SPEED] = speed if sample and varies else now
        poses[row, sample, HEIGHT] = path[row, HEIGHT]


@inline
def _best_source(work: Buffers, leg: int, sample: int) -> int:
    best, cheapest = 0, math.inf
    for source in range(WIDTH):
        cost = work.labels[leg, 0, source] + work.matrices[leg, source, sample]
        if cost < cheapest:
            best, cheapest = source, cost
    return best


@helper
def _check_lazily(
    timing: Timing | None, edges: Floats, domains: Floats, work: Buffers, leg: int, rho: float
) -> None:
    """Check a matrix against the zones, but only until each pose's best way in is a checked one."""
    spread, widest = 2 * (domains[leg, RADIUS] + domains[leg + 1, RADIUS]), rho
    if timing is not None:
        speeds = greater(load(work.samples, leg, SPEEDS), load(work.samples, leg + 1, SPEEDS))
        widest = radius_at(timing.craft, -least(0.0 - speeds))
    a, b = pose_of(work.poses, leg, 0), pose_of(work.poses, leg + 1, 0)
    for sample in range(WIDTH if may_be_blocked(edges, a, b, widest, spread) else 0):
        checked = 0
        for _ in range(WIDTH):
            source = _best_source(work, leg, sample)
            if checked & (1 << source):
                break
            checked |= 1 << source
            length = _exact(timing, edges, work.poses, leg, source, sample, rho)
            if length > work.matrices[leg, source, sample]:
                work.matrices[leg, source, sample] = length


@inline
def _fill(timing: Timing | None, work: Buffers, leg: int, rho: float) -> None:
    poses, matrices = work.poses, work.matrices
    if timing is not None:
        climb = climb_between(timing, moving_of(poses, leg, 0), moving_of(poses, leg + 1, 0))
        fill_seconds(timing, matrices, leg, work.samples, poses, leg, leg + 1, climb)
    else:
        fill_matrix(matrices, leg, work.samples, poses, leg, leg + 1, rho, False)
        if work.lengths[0, leg] == 0:
            for sample in range(WIDTH):  # Coincident poses can only turn together.
                a, b = pose_of(poses, leg, sample), pose_of(poses, leg + 1, sample)
                matrices[leg, sample, sample] = leg_length(a, b, rho)
    matrices[leg, 0, 0] = work.lengths[0, leg]


@helper
def _choose(
    timing: Timing | None, edges: Floats | None, domains: Floats, rho: float, work: Buffers
) -> None:
    """Write to `work.chosen` the shortest way through the offered poses."""
    labels, last = work.labels, len(domains) - 1
    label = splat(0.0)
    if timing is not None:
        label = by_heading(timing, ENTRY, load(work.samples, 0, HEADING))
    for leg in range(last):
        store(labels, leg, 0, label - least(label))
        _fill(timing, work, leg, rho)
        if edges is not None:
            _check_lazily(timing, edges, domains, work, leg, rho)
        label = min_plus(labels, leg, 0, work.matrices, leg)
    if timing is not None:
        label = label + by_heading(timing, EXIT, load(work.samples, last, HEADING))
    work.chosen[last] = first_least(label - least(label))
    for leg in range(last - 1, -1, -1):
        work.chosen[leg] = _best_source(work, leg, work.chosen[leg + 1])


@helper
def _chosen_length(
    timing: Timing | None, edges: Floats | None, work: Buffers, last: int, rho: float
) -> float:
    """The exact length through the chosen poses. Each leg's goes to `work.lengths[1]`."""
    length, chosen = 0.0, work.chosen
    for leg in range(last):
        work.lengths[1, leg] = _exact(
            timing, edges, work.poses, leg, chosen[leg], chosen[leg + 1], rho
        )
        length += work.lengths[1, leg]
    if timing is not None:
        length += by_heading(timing, ENTRY, work.poses[0, chosen[0], 2])
        length += by_heading(timing, EXIT, work.poses[last, chosen[last], 2])
    return length


@kernel
def refine(
    timing: Timing | None,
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
    count, chosen = len(path), work.chosen
    for row in range(count):
        chosen[row] = 0
        for column in range(path.shape[1]):
            work.poses[row, 0, column] = path[row, column]
    length = _chosen_length(timing, edges, work, count - 1, rho)
    for leg in range(count - 1):
        work.lengths[0, leg] = work.lengths[1, leg]
    for nth in range(len(windows)):
        window, patience = windows[nth], 2
        if timing is not None:
            # Where the speeds allow no way, slower ones do: at worst a stop at every pose.
            window = 0.0 if timing.craft.varies and length == math.inf else window
            patience = len(windows) - nth
        for row in range(count):
            _offer(path, domains, work.poses, row, window, nth)
            if timing is not None:
                _offer_speeds(timing, path, domains, work.poses, row, window, nth)
        fill_samples(work.samples, work.poses, count)
        _choose(timing, edges, domains, rho, work)
        proposed = _chosen_length(timing, edges, work, count - 1, rho)
        gain = length - proposed
        if gain > 1e-12 * proposed:
            length = proposed
            for row in range(count):
                for column in range(path.shape[1]):
                    path[row, column] = work.poses[row, chosen[row], column]
                work.lengths[0, row] = work.lengths[1, row]
        if length - (patience * gain if gain > 0 else 0) > goal and nth > 0:
            break
    return length
