"""Shortening a path continuously, with its order fixed.

Each round offers every pose fifteen alternatives within a window, and dynamic programming picks the
best combination. A round counts only if the exact length falls.

With `walls` None, numba leaves out all that concerns zones, and does not compile it.
"""

import math
from typing import NamedTuple

from solver.arrays import Floats, Indices, Table
from solver.jit import helper, inline, kernel
from solver.kernels.blocks import fan_pose, fill_block, fill_fan
from solver.kernels.dubins import Pose, leg_length, pose_at, put_pose
from solver.kernels.lanes import WIDTH, first_least, least, load, min_plus, splat, store
from solver.kernels.walls import clear_length, may_be_blocked

CENTRE_X, CENTRE_Y, RADIUS, TURNS = range(4)
"""The columns of a pose's freedom: the disc that it may move in, and 1 if it may turn."""


class Workspace(NamedTuple):
    poses: Floats
    fans: Table
    blocks: Table
    labels: Table
    lanes: Indices
    lengths: Floats
    """Each leg's exact length: as it is, then as the round proposes."""


@inline
def _exact(walls: Floats | None, a: Pose, b: Pose, rho: float) -> float:
    if walls is not None:
        return clear_length(walls, a, b, rho)
    return leg_length(a, b, rho)


@helper
def _offer(
    path: Floats, freedom: Floats, poses: Floats, row: int, window: float, turn: int
) -> None:
    """Lane 0 is the pose as it stands."""
    x, y, heading = pose_at(path, row)
    radius = freedom[row, RADIUS]
    sin, cos = (math.sin(heading), math.cos(heading)) if radius > 0 else (0.0, 0.0)
    for lane in range(WIDTH):
        swing = ((lane + 1) // 2) * (1 if lane & 1 else -1) / 8
        u, v = x, y
        if radius > 0 and lane:
            u, v = u - freedom[row, CENTRE_X], v - freedom[row, CENTRE_Y]
            aside = (2 * ((lane + turn * WIDTH) * 0.6180339887 % 1) - 1) * window * radius
            ahead = (2 * ((lane + turn * WIDTH) * 0.4142135623 % 1) - 1) * window * radius
            u, v = u + ahead * cos - aside * sin, v + ahead * sin + aside * cos
            reach = math.hypot(u, v) / radius
            if reach > 1:
                u, v = u / reach, v / reach
            u, v = u + freedom[row, CENTRE_X], v + freedom[row, CENTRE_Y]
        poses[row, lane, 0], poses[row, lane, 1] = u, v
        poses[row, lane, 2] = heading + swing * window * freedom[row, TURNS]


@inline
def _best_source(work: Workspace, leg: int, lane: int) -> int:
    best, cheapest = 0, math.inf
    for source in range(WIDTH):
        cost = work.labels[leg, 0, source] + work.blocks[leg, source, lane]
        if cost < cheapest:
            best, cheapest = source, cost
    return best


@helper
def _heed_walls(walls: Floats, work: Workspace, leg: int, rho: float) -> None:
    """Check a block against the zones, but only until each pose's best way in is a checked one."""
    for lane in range(WIDTH):
        checked = 0
        for _ in range(WIDTH):
            source = _best_source(work, leg, lane)
            if checked & (1 << source):
                break
            checked |= 1 << source
            a, b = fan_pose(work.poses, leg, source), fan_pose(work.poses, leg + 1, lane)
            length = clear_length(walls, a, b, rho)
            if length > work.blocks[leg, source, lane]:
                work.blocks[leg, source, lane] = length


@helper
def _choose(walls: Floats | None, freedom: Floats, rho: float, work: Workspace) -> None:
    """Write to `work.lanes` the shortest way through the offered poses."""
    poses, blocks, labels, last = work.poses, work.blocks, work.labels, len(freedom) - 1
    store(labels, 0, 0, splat(0.0))
    for leg in range(last):
        fill_block(blocks, leg, work.fans, poses, leg, leg + 1, rho, False)
        if work.lengths[0, leg] == 0:
            for lane in range(WIDTH):  # Coincident poses can only turn together.
                a, b = fan_pose(poses, leg, lane), fan_pose(poses, leg + 1, lane)
                blocks[leg, lane, lane] = leg_length(a, b, rho)
        blocks[leg, 0, 0] = work.lengths[0, leg]
        if walls is not None:
            spread = 2 * (freedom[leg, RADIUS] + freedom[leg + 1, RADIUS])
            a, b = fan_pose(poses, leg, 0), fan_pose(poses, leg + 1, 0)
            if may_be_blocked(walls, a, b, rho, spread):
                _heed_walls(walls, work, leg, rho)
        label = min_plus(labels, leg, 0, blocks, leg)
        store(labels, leg + 1, 0, label - least(label))
    work.lanes[last] = first_least(load(labels, last, 0))
    for leg in range(last - 1, -1, -1):
        work.lanes[leg] = _best_source(work, leg, work.lanes[leg + 1])


@kernel
def refine(
    walls: Floats | None,
    path: Floats,
    freedom: Floats,
    rho: float,
    windows: Floats,
    goal: float,
    work: Workspace,
) -> float:
    """Improve the path in place, one round for each window, and return its exact length.

    Gives up early when the gains are too small ever to reach `goal`.
    """
    count, length, lanes = len(path), 0.0, work.lanes
    for leg in range(count - 1):
        work.lengths[0, leg] = _exact(walls, pose_at(path, leg), pose_at(path, leg + 1), rho)
        length += work.lengths[0, leg]
    for turn in range(len(windows)):
        for row in range(count):
            _offer(path, freedom, work.poses, row, windows[turn], turn)
            fill_fan(work.fans, work.poses, row)
        _choose(walls, freedom, rho, work)
        proposed = 0.0
        for leg in range(count - 1):
            a, b = (
                fan_pose(work.poses, leg, lanes[leg]),
                fan_pose(work.poses, leg + 1, lanes[leg + 1]),
            )
            work.lengths[1, leg] = _exact(walls, a, b, rho)
            proposed += work.lengths[1, leg]
        gain = length - proposed
        if gain > 1e-12 * proposed:
            length = proposed
            for row in range(count):
                put_pose(path, row, fan_pose(work.poses, row, lanes[row]))
                work.lengths[0, row] = work.lengths[1, row]
        if length - (2 * gain if gain > 0 else 0) > goal and turn > 0:
            break
    return length
