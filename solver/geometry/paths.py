"""Measuring and sampling a path: the shortest Dubins word between each pose and the next.

A pose is x, y and a heading in radians anticlockwise from the x axis. With rho = 0 the legs are
straight and the poses' headings do not matter.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Floats
from solver.errors import SolverError
from solver.trajectory import Trajectory, advanced


def leg_lengths(poses: ArrayLike, rho: float) -> Floats:
    """The length from each of k poses to the next, as (k-1,)."""
    path = checked_poses(poses, rho)
    lengths = _words(path, rho)[1]
    return lengths[:, 0] + lengths[:, 1] + lengths[:, 2]


def sample_path(poses: ArrayLike, rho: float, distances: ArrayLike) -> Floats:
    """Rows of x, y, heading and curvature (left is positive) at these distances along the path.

    Distances beyond either end give that end. Headings are from -pi to pi.
    """
    return dubins_trajectory(poses, rho).sample(distances)[:, :4].copy()


def polyline(poses: ArrayLike, rho: float, tolerance: float) -> Floats:
    """Points along the path, every pose among them, with no chord further than `tolerance` off."""
    return dubins_trajectory(poses, rho).polyline(tolerance)


def checked_poses(poses: ArrayLike, rho: float) -> Floats:
    path = np.array(poses, dtype=float, order="C")
    if path.ndim != 2 or path.shape[1] != 3 or len(path) == 0:
        raise SolverError(f"poses must be rows of x, y and heading, not of shape {path.shape}")
    if not np.isfinite(path).all():
        raise SolverError("every pose must be finite")
    if not (math.isfinite(rho) and rho >= 0):
        raise SolverError(f"the turning radius must be zero or more, not {rho:g}")
    return path


def _words(path: Floats, rho: float) -> tuple[Floats, Floats]:
    from solver.geometry.dubins import fill_words

    turns, lengths = np.empty((2, len(path) - 1, 3))
    fill_words(path, float(rho), turns, lengths)
    return turns, lengths


def dubins_trajectory(poses: ArrayLike, rho: float) -> Trajectory:
    """The path through these poses, with no speed."""
    path = checked_poses(poses, rho)
    turns, lengths = _words(path, rho)
    curvatures = turns / rho if rho else np.zeros_like(turns)
    starts = np.empty((len(lengths), 3, 3))
    starts[:, 0] = path[:-1]
    if rho == 0:
        starts[:, 0, 2] = np.arctan2(np.diff(path[:, 1]), np.diff(path[:, 0]))
    for piece in (0, 1):
        starts[:, piece + 1] = advanced(starts[:, piece], curvatures[:, piece], lengths[:, piece])
    pieces = starts.reshape(-1, 3), curvatures.ravel(), lengths.ravel()
    return Trajectory(path, *pieces, knots=np.array([[0, np.nan]]))
