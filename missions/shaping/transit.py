"""Dubins paths, and ways to and from the route. Where there are zones, each goes round them."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from missions.frame import Floats, Points, from_xy
from missions.shaping.mission import Connect
from solver import Trajectory, leg_lengths, sample_path

Pose = tuple[complex, complex]
"""A point, and a unit direction."""


@dataclass(frozen=True, eq=False)
class DubinsPath:
    """The shortest Dubins words through some poses."""

    poses: Floats
    rho_m: float

    @cached_property
    def pose_distances(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(leg_lengths(self.poses, self.rho_m))])

    @property
    def length_m(self) -> float:
        return float(self.pose_distances[-1])

    def at(self, distances: Floats) -> tuple[Points, Points]:
        samples = sample_path(self.poses, self.rho_m, distances)
        return from_xy(samples), np.exp(1j * samples[:, 2])


class TourPath:
    """A tour's own path, whose radius changes with the speed. `rho_m` is that at the top speed."""

    def __init__(self, trajectory: Trajectory, rho_m: float) -> None:
        self.trajectory, self.rho_m = trajectory, rho_m
        self.poses, self.pose_distances = trajectory.poses, trajectory.pose_distances

    @property
    def length_m(self) -> float:
        return float(self.pose_distances[-1])

    def at(self, distances: Floats) -> tuple[Points, Points]:
        samples = self.trajectory.sample(distances)
        return from_xy(samples), np.exp(1j * samples[:, 2])


Route = DubinsPath | TourPath


def pose_of(row: Floats) -> Pose:
    return complex(row[0], row[1]), cmath.rect(1, row[2])


def _row(pose: Pose) -> Floats:
    return np.array([pose[0].real, pose[0].imag, cmath.phase(pose[1])])


@dataclass(frozen=True)
class Router:
    """Finds ways between poses at one turning radius."""

    rho_m: float
    connect: Connect | None

    def through(self, poses: Sequence[Pose]) -> DubinsPath | None:
        """The way through these poses, or None if the zones leave none."""
        rows = [_row(pose) for pose in poses]
        if self.connect is None:
            return DubinsPath(np.array(rows), self.rho_m)
        parts = [rows[0][None]]
        for a, b in pairwise(rows):
            if np.array_equal(a, b):
                continue
            part = self.connect(a, b, self.rho_m)
            if part is None:
                return None
            parts.append(np.asarray(part)[1:])
        return DubinsPath(np.concatenate(parts), self.rho_m)

    def is_direct(self, a: Pose, b: Pose) -> bool:
        """Whether the shortest way between two poses is clear."""
        routed = self.through([a, b])
        shortest = DubinsPath(np.array([_row(a), _row(b)]), self.rho_m)
        return routed is not None and routed.length_m <= shortest.length_m + 1e-6

    def is_clear(self, start: complex, end: complex) -> bool:
        """Whether the straight line between two points is clear."""
        if abs(end - start) < 1e-3:
            return True
        direction = (end - start) / abs(end - start)
        return self.is_direct((start, direction), (end, direction))

    def to_point(self, start: Pose, end: complex) -> DubinsPath | None:
        """The shortest way found to a point, arriving from any side."""
        bearing = cmath.phase(end - start[0])
        arrivals = (cmath.rect(1, bearing + turn * math.tau / 8) for turn in range(8))
        return shortest(self.through([start, (end, arrival)]) for arrival in arrivals)

    def circles(self, pose: Pose, count: int, side: int) -> list[Pose]:
        """Poses that go round `count` times from `pose` back to it. Side 1 is to the left."""
        point, direction = pose
        # A hair wider than the turning radius, or rounding could add a loop to a leg.
        spoke = -1j * side * direction * self.rho_m * 1.001
        turns = (cmath.rect(1, side * math.tau * third / 3) for third in range(1, 3 * count + 1))
        return [(point - spoke + spoke * turn, direction * turn) for turn in turns]


def shortest(paths: Iterable[DubinsPath | None]) -> DubinsPath | None:
    return min(filter(None, paths), key=lambda path: path.length_m, default=None)
