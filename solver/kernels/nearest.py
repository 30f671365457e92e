"""What lies near what."""

import math

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Indices
from solver.kernels.dubins import TAU, advance, pose_at
from solver.kernels.jit import kernel


@kernel
def fill_neighbours(xy: Floats, by_x: Indices, neighbours: NDArray[np.int32], gaps: Floats) -> None:
    """Each point, then those nearest to it in order. Sweeps outwards along the sorted x."""
    last = neighbours.shape[1] - 1
    for rank in range(len(by_x)):
        point = by_x[rank]
        for slot in range(last + 1):
            neighbours[point, slot], gaps[slot] = point, math.inf if slot else -1.0
        for offset in range(1, len(by_x)):
            in_reach = False
            for index in (rank - offset, rank + offset):
                if not 0 <= index < len(by_x):
                    continue
                other = by_x[index]
                x, y = xy[other, 0] - xy[point, 0], xy[other, 1] - xy[point, 1]
                in_reach |= x * x < gaps[last]
                gap, slot = x * x + y * y, last
                if gap < gaps[last]:
                    while gaps[slot - 1] > gap:
                        gaps[slot] = gaps[slot - 1]
                        neighbours[point, slot] = neighbours[point, slot - 1]
                        slot -= 1
                    gaps[slot], neighbours[point, slot] = gap, other
            if not in_reach:
                break


@kernel
def fill_nearest_poses(
    xy: Floats, starts: Floats, curvatures: Floats, lengths: Floats, nearest: Floats
) -> None:
    """For each point, the pose nearest to it on a path of pieces, and how far along that is."""
    for point in range(len(xy)):
        least, flown = math.inf, 0.0
        for piece in range(len(lengths)):
            length, curvature = lengths[piece], curvatures[piece]
            flown += length
            x, y = xy[point, 0] - starts[piece, 0], xy[point, 1] - starts[piece, 1]
            if x * x + y * y > (least + length) ** 2:
                continue
            sin, cos = math.sin(starts[piece, 2]), math.cos(starts[piece, 2])
            along, turn, rho = x * cos + y * sin, 0.0, 0.0
            if curvature != 0.0:
                turn, rho = math.copysign(1.0, curvature), 1 / abs(curvature)
                angle = math.atan2(along, rho - turn * (y * cos - x * sin))
                along = rho * (angle + TAU if angle < length / rho / 2 - math.pi else angle)
            along = 0.0 if along < 0.0 else length if along > length else along
            pose = advance(pose_at(starts, piece), turn, along, rho)
            gap = math.hypot(pose[0] - xy[point, 0], pose[1] - xy[point, 1])
            if gap < least:
                least = gap
                nearest[point, 0], nearest[point, 1], nearest[point, 2] = pose
                nearest[point, 3] = flown - length + along
