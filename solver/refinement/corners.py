"""Ways round zones where the speed varies.

An aircraft that can stop can follow the shortest polyline round the corners, through any gap. So
that is the first way round, and descent then finds how fast each corner can be taken.
"""

import numpy as np

from solver.airspace.collision import is_near
from solver.arrays import Floats, Indices
from solver.jit import kernel
from solver.timing.model import COLUMNS, SPEED

_MOST_REMEMBERED = 4096
_SHARPEST_MERGED = 1.9
"""The most radians by which two corners together may turn, and still become one."""


@kernel
def _is_blocked(edges: Floats, a: complex, b: complex) -> bool:
    return is_near(edges, (a.real, a.imag, 0.0), (b.real, b.imag, 0.0), 0.0)


class Corners:
    """Turns a roadmap's corners into poses, and remembers those that descent has improved."""

    def __init__(self, edges: Floats, rho: float) -> None:
        self._edges, self._rho = edges, rho
        self._known: dict[bytes, Floats] = {}

    def remember(self, path: Floats, stops: Indices) -> None:
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        for leg in np.flatnonzero(np.diff(stops) > 1):
            a, b = stops[leg : leg + 2]
            self._known[path[[a, b], : SPEED + 1].tobytes()] = path[a + 1 : b].copy()

    def posed(self, path: Floats, stops: Indices) -> tuple[Floats, Indices, bool]:
        """A path whose other rows are bare corners, with poses for them; and whether any is new."""
        parts, counts, begin, is_new = [], np.diff(stops), 0, False
        for leg in np.flatnonzero(counts > 1):
            a, b = stops[leg : leg + 2]
            poses = self._known.get(path[[a, b], : SPEED + 1].tobytes())
            if poses is None:
                poses, is_new = self._at_rest(path[a : b + 1, :2] @ [1, 1j]), True
            parts += [path[begin : a + 1], poses]
            counts[leg], begin = len(poses) + 1, b
        return np.vstack([*parts, path[begin:]]), np.append(0, np.cumsum(counts)), is_new

    def _at_rest(self, line: np.ndarray) -> Floats:
        """A pose at each inner corner of a polyline, heading halfway round it."""
        points = np.array(self._merged(line.tolist()))
        ways = np.exp(1j * np.angle(np.diff(points)))
        poses = np.zeros((len(points) - 2, COLUMNS))
        poses[:, :3] = np.column_stack(
            [points[1:-1].real, points[1:-1].imag, np.angle(ways[:-1] + ways[1:])]
        )
        return poses

    def _merged(self, points: list[complex]) -> list[complex]:
        """Corners close together become one further out: apart, each would hold the other back."""
        at = 1
        while at < len(points) - 2:
            before, a, b, after = points[at - 1 : at + 3]
            turn = (after - b) * (a - before).conjugate()
            if abs(b - a) < self._rho / 2 and turn.imag and abs(np.angle(turn)) < _SHARPEST_MERGED:
                onward = ((after - b) * (b - a).conjugate()).imag / turn.imag
                apex = a + onward * (a - before)
                near = onward >= 0 and abs(apex - a) <= 2 * abs(b - a)
                if near and not any(_is_blocked(self._edges, apex, end) for end in (before, after)):
                    points[at : at + 2] = [apex]
                    continue
            at += 1
        return points
