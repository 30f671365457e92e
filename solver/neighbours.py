"""Each point's nearest neighbours."""

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats
from solver.kernels.neighbours import fill_neighbours

Neighbours = NDArray[np.int32]
"""For each point, itself and then the others nearest to it."""


def nearest_neighbours(xy: Floats, most: int = 64) -> Neighbours:
    width = min(len(xy), most)
    neighbours = np.empty((len(xy), width), np.int32)
    # The sweep is quickest along the field's long side.
    xy = np.array(xy if np.ptp(xy[:, 0]) >= np.ptp(xy[:, 1]) else xy[:, ::-1], order="C")
    fill_neighbours(xy, np.argsort(xy[:, 0], kind="stable"), neighbours, np.empty(width))
    return neighbours
