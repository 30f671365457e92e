"""The line of a course while it is being shaped."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from missions.frame import Floats, Points, from_xy
from solver import leg_lengths, sample_path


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
