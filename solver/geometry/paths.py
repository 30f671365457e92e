"""Measuring and sampling a path: the shortest Dubins word between each pose and the next.

A pose is x, y and a heading in radians anticlockwise from the x axis. With rho = 0 the legs are
straight and the poses' headings do not matter.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Floats
from solver.errors import SolverError


def leg_lengths(poses: ArrayLike, rho: float) -> Floats:
    """The length from each of k poses to the next, as (k-1,)."""
    path = checked_poses(poses, rho)
    lengths = _words(path, rho)[1]
    return lengths[:, 0] + lengths[:, 1] + lengths[:, 2]


def sample_path(poses: ArrayLike, rho: float, distances: ArrayLike) -> Floats:
    """Rows of x, y, heading and curvature (left is positive) at these distances along the path.

    Distances beyond either end give that end. Headings are from -pi to pi.
    """
    path = checked_poses(poses, rho)
    along = np.asarray(distances, dtype=float).ravel()
    if np.isnan(along).any():
        raise SolverError("a distance along the path is not a number")
    starts, curvatures, lengths = _pieces(path, rho)
    real = lengths > 1e-9 * min(rho, lengths.sum())  # Rounding leaves slivers of turns.
    if not real.any():
        return np.tile([*path[0, :2], _wrapped(path[0, 2]), 0.0], (len(along), 1))
    begins = (np.cumsum(lengths) - lengths)[real]
    starts, curvatures, lengths = starts[real], curvatures[real], lengths[real]
    piece = np.maximum(np.searchsorted(begins, along, side="right") - 1, 0)
    flown = np.clip(along - begins[piece], 0.0, lengths[piece])
    samples = _advance(starts[piece], curvatures[piece], flown)
    return np.column_stack([samples[:, :2], _wrapped(samples[:, 2]), curvatures[piece]])


def polyline(poses: ArrayLike, rho: float, tolerance: float) -> Floats:
    """Points along the path, every pose among them, with no chord further than `tolerance` off."""
    path = checked_poses(poses, rho)
    if not tolerance > 0:
        raise SolverError(f"the tolerance must be above zero, not {tolerance:g}")
    if rho == 0 or len(path) == 1:
        return path[:, :2].copy()
    starts, curvatures, lengths = _pieces(path, rho)
    widest_turn = 4 * math.asin(math.sqrt(min(tolerance / rho, 0.25) / 2))
    chords = np.maximum(np.ceil(np.abs(curvatures) * lengths / widest_turn), 1).astype(int)
    chords[lengths <= 1e-9 * min(rho, tolerance)] = 0
    by_leg = chords.reshape(-1, 3)
    by_leg[by_leg.sum(axis=1) == 0, 0] = 1
    piece = np.repeat(np.arange(len(chords)), chords)
    firsts = np.cumsum(chords) - chords
    flown = lengths[piece] * (np.arange(len(piece)) - firsts[piece]) / chords[piece]
    points = _advance(starts[piece], curvatures[piece], flown)[:, :2]
    points[firsts[::3]] = path[:-1, :2]
    return np.vstack([points, path[-1, :2]])


def _wrapped(angles: Floats) -> Floats:
    """The angles from -pi to pi. One that is already there keeps every bit."""
    return angles - 2 * np.pi * np.round(angles / (2 * np.pi))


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


def _pieces(path: Floats, rho: float) -> tuple[Floats, Floats, Floats]:
    """The first pose, the curvature and the length of every piece, three to a leg."""
    turns, lengths = _words(path, rho)
    curvatures = turns / rho if rho else np.zeros_like(turns)
    starts = np.empty((len(lengths), 3, 3))
    starts[:, 0] = path[:-1]
    if rho == 0:
        starts[:, 0, 2] = np.arctan2(np.diff(path[:, 1]), np.diff(path[:, 0]))
    for piece in (0, 1):
        starts[:, piece + 1] = _advance(starts[:, piece], curvatures[:, piece], lengths[:, piece])
    return starts.reshape(-1, 3), curvatures.ravel(), lengths.ravel()


def _advance(poses: Floats, curvatures: Floats, lengths: Floats) -> Floats:
    half = curvatures * lengths / 2
    chord = lengths * np.sinc(half / np.pi)
    middle = poses[:, 2] + half
    return poses + np.column_stack([chord * np.cos(middle), chord * np.sin(middle), 2 * half])
