"""The targets as shaping sees them."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from missions.course import Line
from missions.frame import Floats, LocalFrame, Points
from missions.request import PlanRequest
from missions.target import Target

_CORNER_M = 0.25


@dataclass(frozen=True, eq=False)
class Visits:
    """One entry for each target, in flying order."""

    distances_m: Floats
    points: Points
    radii_m: Floats
    """How far from its point each may be passed."""
    limits_mps: Floats

    @classmethod
    def along(
        cls,
        route: Line,
        distances_m: Floats,
        request: PlanRequest,
        frame: LocalFrame,
        targets: Sequence[Target],
    ) -> "Visits":
        """With no targets given, they are the places on the route."""
        if not targets:
            limits = np.full(len(distances_m), request.target_speed_mps or np.inf)
            return cls(distances_m, route.at(distances_m)[0], np.zeros(len(limits)), limits)
        radii = np.array([request.sensing_m(target) for target in targets], float)
        limits = np.array([request.speed_limit_mps(target) for target in targets], float)
        return cls(distances_m, frame.to_points(targets), radii, limits)

    def only(self, numbers: np.ndarray) -> "Visits":
        return Visits(*(values[numbers] for values in astuple(self)))

    def further(self, by_m: float) -> "Visits":
        return replace(self, distances_m=self.distances_m + by_m)

    def passes(self, track: Points, along: Floats, slacks_m: Floats) -> Floats:
        """The rows of a track, in order and with fractions, at which it comes nearest to each.

        `along` is how far each row is along the course, to within the slacks.
        """
        firsts = np.searchsorted(along, self.distances_m - slacks_m).clip(1, len(track) - 1) - 1
        lasts = np.searchsorted(along, self.distances_m + slacks_m)
        rows = [0.0]
        for point, due_m, earliest, last in zip(
            self.points, self.distances_m, firsts, lasts, strict=True
        ):
            first = min(max(earliest, int(rows[-1])), len(track) - 2)
            near = track[first : max(last, first + 1) + 1] - point
            chords = np.diff(near)
            shares = (-(near[:-1] * chords.conjugate()).real / (abs(chords) ** 2 + 1e-12)).clip(
                0, 1
            )
            # Of two passes, the one that is due counts.
            off_m = np.abs(along[first : first + len(chords)] - due_m)
            nearest = int((np.abs(near[:-1] + shares * chords) + 0.1 * off_m).argmin())
            rows.append(max(first + nearest + shares[nearest], rows[-1]))
        return np.array(rows[1:])

    def corners_m(self, route: Line) -> Floats:
        """The distances of those at which the route turns on the spot."""
        before, after = (route.at(self.distances_m + by)[1] for by in (-_CORNER_M, _CORNER_M))
        return self.distances_m[np.abs(np.angle(after / before)) > np.pi / 4]

    def abeam(self, route: Line) -> "Visits":
        """Each where the route passes nearest, which may be well inside its sensing radius."""
        if not self.radii_m.any():
            return self
        at, halfway = self.distances_m, (self.distances_m[1:] + self.distances_m[:-1]) / 2
        low = np.maximum(at - self.radii_m, [0.0, *halfway])
        high = np.minimum(at + self.radii_m, [*halfway, route.length_m])
        tried = np.c_[at, np.linspace(low, high, 17, axis=1)]
        gaps = np.abs(route.at(tried.ravel())[0].reshape(tried.shape) - self.points[:, None])
        return replace(self, distances_m=tried[np.arange(len(at)), gaps.argmin(axis=1)])
