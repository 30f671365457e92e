"""Each point's nearest neighbours."""

import math

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Indices
from solver.jit import kernel

Neighbours = NDArray[np.int32]
"""For each point, itself and then the others nearest to it."""


def nearest_neighbours(xy: Floats, most: int = 64) -> Neighbours:
    width = min(len(xy), most)
    neighbours = np.empty((len(xy), width), np.int32)
    # The sweep is quickest along the field's long side.
    xy = np.array(xy if np.ptp(xy[:, 0]) >= np.ptp(xy[:, 1]) else xy[:, ::-1], order="C")
    _sweep(xy, np.argsort(xy[:, 0], kind="stable"), neighbours, np.empty(width))
    return neighbours


@kernel
def _sweep(xy: Floats, by_x: Indices, neighbours: Neighbours, gaps: Floats) -> None:
    """Fill in the neighbours, by sweeping outwards from each point along the sorted x."""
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
