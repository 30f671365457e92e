"""Each point's nearest neighbours."""

import math

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Indices
from solver.jit import kernel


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
