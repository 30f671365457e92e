"""Where each point's sixteen evenly spaced headings begin."""

import numpy as np

from solver.arrays import Floats
from solver.neighbours import nearest_neighbours
from solver.problem import Problem

_CLOSE = 0.4
"""In turning radii. Nearer than this, the headings that join two points without a loop can all lie
between two of a fan's."""


def first_headings(problem: Problem, twist: float) -> Floats:
    """With no twist, most fans have a heading that runs from the start to the end."""
    headings = np.full(len(problem), problem.bearing + twist)
    if problem.rho > 0:
        offsets = (problem.xy[nearest_neighbours(problem.xy, 5)] - problem.xy[:, None]) @ [1, 1j]
        apart = np.abs(offsets) > 1e-10 * problem.rho
        nearest = offsets[np.arange(len(problem)), apart.argmax(axis=1)]
        close = apart.any(axis=1) & (np.abs(nearest) < _CLOSE * problem.rho)
        headings[close] = np.angle(nearest[close])
    is_target = np.arange(len(problem)) > 1
    for end, heading in enumerate(_end_headings(problem)):
        if heading is not None:
            on_the_end = is_target & (problem.xy == problem.xy[end]).all(axis=1)
            headings[end] = headings[on_the_end] = heading
    return headings


def _end_headings(problem: Problem) -> list[float | None]:
    """A free end takes the heading of the one straight, or the one arc, to the other end."""
    given, closed = [problem.start_heading, problem.end_heading], problem.is_closed
    free = None if closed else problem.bearing
    for fixed in given:
        if fixed is not None:
            free = fixed if closed else 2 * problem.bearing - fixed
    return [free if fixed is None else fixed for fixed in given]
