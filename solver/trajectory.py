"""A path as arcs and straights, with the speed along it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Floats
from solver.errors import SolverError


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The path from each pose to the next in three pieces, any of which may have no length.

    Where the speed is zero the path may have a corner.
    """

    poses: Floats
    starts: Floats
    """Each piece's first pose."""
    curvatures: Floats
    """Each piece's curvature. Left is positive."""
    lengths: Floats
    knots: Floats
    """Rows of distance and speed, whose square changes evenly between them. This is the speed
    asked for, which wind or a slope may lower. It is NaN in a tour solved without a `Motion`."""

    @property
    def pose_distances(self) -> Floats:
        """How far along the path each pose is."""
        return np.append(0.0, np.cumsum(self.lengths)[2::3])

    @property
    def length(self) -> float:
        return float(self.pose_distances[-1])

    def sample(self, distances: ArrayLike) -> Floats:
        """Rows of x, y, heading, curvature and speed at these distances along the path.

        Distances beyond either end give that end. Headings are from -pi to pi.
        """
        along = np.asarray(distances, dtype=float).ravel()
        if np.isnan(along).any():
            raise SolverError("a distance along the path is not a number")
        speeds = np.sqrt(np.interp(along, self.knots[:, 0], self.knots[:, 1] ** 2))
        real = self.lengths > self._sliver(self.lengths.sum())
        if real.any():
            begins = (np.cumsum(self.lengths) - self.lengths)[real]
            nth = np.maximum(np.searchsorted(begins, along, side="right") - 1, 0)
            piece = np.flatnonzero(real)[nth]
            flown = np.clip(along - begins[nth], 0.0, self.lengths[piece])
            curvatures = self.curvatures[piece]
            poses = advanced(self.starts[piece], curvatures, flown)
        else:
            poses, curvatures = np.tile(self.poses[0], (len(along), 1)), np.zeros(len(along))
        return np.column_stack([poses[:, :2], _wrapped(poses[:, 2]), curvatures, speeds])

    def polyline(self, tolerance: float) -> Floats:
        """Points along the path, every pose among them, with no chord over `tolerance` off it."""
        if not tolerance > 0:
            raise SolverError(f"the tolerance must be above zero, not {tolerance:g}")
        bends, lengths = np.abs(self.curvatures), self.lengths
        if not bends.any():
            return self.poses[:, :2].copy()
        sags = np.where(bends > 0, np.minimum(tolerance * bends.clip(1e-300), 0.25), 0.25)
        widest_turns = 4 * np.arcsin(np.sqrt(sags / 2))
        chords = np.maximum(np.ceil(bends * lengths / widest_turns), 1).astype(int)
        chords[lengths <= self._sliver(tolerance)] = 0
        by_leg = chords.reshape(-1, 3)
        by_leg[by_leg.sum(axis=1) == 0, 0] = 1
        piece = np.repeat(np.arange(len(chords)), chords)
        firsts = np.cumsum(chords) - chords
        flown = lengths[piece] * (np.arange(len(piece)) - firsts[piece]) / chords[piece]
        points = advanced(self.starts[piece], self.curvatures[piece], flown)[:, :2]
        points[firsts[::3]] = self.poses[:-1, :2]
        return np.vstack([points, self.poses[-1, :2]])

    def _sliver(self, scale: float) -> float:
        """The length up to which a piece is only what rounding left of a turn."""
        bends = np.abs(self.curvatures[self.curvatures != 0])
        return 1e-9 * min(1 / bends.min(), scale) if len(bends) else 0.0


def advanced(poses: Floats, curvatures: Floats, lengths: Floats) -> Floats:
    """Each pose after it has flown one piece."""
    half = curvatures * lengths / 2
    chord = lengths * np.sinc(half / np.pi)
    middle = poses[:, 2] + half
    return poses + np.column_stack([chord * np.cos(middle), chord * np.sin(middle), 2 * half])


def _wrapped(angles: Floats) -> Floats:
    """The angles from -pi to pi. One that is already there keeps every bit."""
    return angles - 2 * np.pi * np.round(angles / (2 * np.pi))
