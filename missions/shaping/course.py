"""The line that the aircraft is to follow: the route, with what leads to it and from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from missions.frame import Floats
from solver import leg_lengths, sample_path

Points = NDArray[np.complex128]
"""East + 1j * north."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """The shortest Dubins words through some poses."""

    poses: Floats
    rho_m: float

    @cached_property
    def pose_distances(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(leg_lengths(self.poses, self.rho_m))])

    @property
    def length_m(self) -> float:
        return float(self.pose_distances[-1])


@dataclass(frozen=True, eq=False)
class Course:
    route: Stretch
    entry: Stretch | None = None
    exit: Stretch | None = None

    @property
    def route_start_m(self) -> float:
        return self.entry.length_m if self.entry else 0.0

    @property
    def route_end_m(self) -> float:
        return self.route_start_m + self.route.length_m

    @property
    def length_m(self) -> float:
        return self.route_end_m + (self.exit.length_m if self.exit else 0.0)

    def at(self, distances: ArrayLike) -> tuple[Points, Points]:
        """The points at these distances along it, and its unit direction at each."""
        along = np.asarray(distances, dtype=float)
        samples = sample_path(self.route.poses, self.route.rho_m, along - self.route_start_m)
        for stretch, within, start_m in (
            (self.entry, along < self.route_start_m, 0.0),
            (self.exit, along > self.route_end_m, self.route_end_m),
        ):
            if stretch and within.any():
                samples[within] = sample_path(stretch.poses, stretch.rho_m, along[within] - start_m)
        return samples[:, 0] + 1j * samples[:, 1], np.exp(1j * samples[:, 2])


def to_xy(points: Points) -> Floats:
    return np.column_stack([points.real, points.imag])
