"""Shortening a path continuously, with its order fixed.

Each round offers every pose fifteen alternatives within a window, and dynamic programming picks the
best combination. A round counts only if the exact length falls.
"""

import math
from typing import NamedTuple

from solver.arrays import Floats, Indices, Table
from solver.kernels.blocks import fan_pose, fill_block, fill_fan
from solver.kernels.dubins import leg_length, pose_at
from solver.kernels.jit import helper, kernel
from solver.kernels.lanes import WIDTH, least, min_plus, splat, store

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


@helper
def _choose(work: Workspace, count: int, rho: float) -> None:
    """Write to `work.lanes` the shortest way through the offered poses."""
    poses, blocks, labels = work.poses, work.blocks, work.labels
    store(labels, 0, 0, splat(0.0))
    for leg in range(count - 1):
        fill_block(blocks, leg, work.fans, poses, leg, leg + 1, rho, count < 0)
        blocks[leg, 0, 0] = work.lengths[0, leg]
        if poses[leg, 0, 0] == poses[leg + 1, 0, 0] and work.lengths[0, leg] == 0:
            for lane in range(WIDTH):  # Coincident poses can only turn together.
                a, b = fan_pose(poses, leg, lane), fan_pose(poses, leg + 1, lane)
                blocks[leg, lane, lane] = leg_length(a, b, rho)
        label = min_plus(labels, leg, 0, blocks, leg)
        store(labels, leg + 1, 0, label - least(label))
    for row in range(count - 1, -1, -1):
        best = math.inf
        for lane in range(WIDTH):
            cost = labels[row, 0, lane]
            if row < count - 1:
                cost += blocks[row, lane, work.lanes[row + 1]]
            if cost < best:
                best, work.lanes[row] = cost, lane


@kernel
def refine(
    path: Floats, freedom: Floats, rho: float, windows: Floats, goal: float, work: Workspace
) -> float:
    """Improve the path in place, one round for each window, and return its exact length.

    Gives up early when the gains are too small ever to reach `goal`.
    """
    count, length = len(path), 0.0
    for leg in range(count - 1):
        work.lengths[0, leg] = leg_length(pose_at(path, leg), pose_at(path, leg + 1), rho)
        length += work.lengths[0, leg]
    for turn in range(len(windows)):
        for row in range(count):
            _offer(path, freedom, work.poses, row, windows[turn], turn)
            fill_fan(work.fans, work.poses, row)
        _choose(work, count, rho)
        proposed = 0.0
        for leg in range(count - 1):
            a = fan_pose(work.poses, leg, work.lanes[leg])
            b = fan_pose(work.poses, leg + 1, work.lanes[leg + 1])
            work.lengths[1, leg] = leg_length(a, b, rho)
            proposed += work.lengths[1, leg]
        gain = length - proposed
        if gain > 0:
            length = proposed
            for row in range(count):
                path[row, 0], path[row, 1], path[row, 2] = fan_pose(
                    work.poses, row, work.lanes[row]
                )
                work.lengths[0, row] = work.lengths[1, row]
        if length - (2 * gain if gain > 0 else 0) > goal and turn > 0:
            break
    return length
