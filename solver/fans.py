"""The sixteen poses in which the search may pass each point."""

import numpy as np

from solver.arrays import Floats
from solver.geometry import nearest_poses
from solver.problem import Problem
from solver.tour import Tour

_TURNS = np.arange(16) * np.pi / 8


def even_fans(problem: Problem, twist: float = 0.0) -> Floats:
    """Evenly spaced headings, as (points, 16, 3). With no twist, one runs from start to end."""
    first = np.column_stack([problem.xy, np.full(len(problem), problem.bearing + twist)])
    first[:2, 2] = _end_heading(problem)
    fans = _fans_about(problem, first)
    # A path touches a sensing circle at a tangent, so there the poses go round its rim.
    wide = problem.radii > 0
    around = problem.bearing + twist + 2 * np.tile(_TURNS[:8], 2)
    rim = np.column_stack([np.sin(around), -np.cos(around)])
    fans[wide, :, :2] += problem.radii[wide, None, None] * rim
    fans[wide, :, 2] = around + np.repeat([0, np.pi], 8)
    return fans


def fans_along(problem: Problem, tour: Tour) -> Floats:
    """Fans that hold a tour's own poses, and for the other points those that bend it least."""
    first = np.empty((len(problem), 3))
    off = np.ones(len(problem), bool)
    off[tour.order] = False
    first[off] = nearest_poses(tour.poses, problem.rho, problem.xy[off])[:, :3]
    offsets = first[off, :2] - problem.xy[off]
    gaps, radii = np.hypot(*offsets.T), problem.radii[off]
    shares = np.divide(radii, gaps, out=np.ones_like(gaps), where=gaps > radii)
    first[off, :2] = problem.xy[off] + offsets * shares[:, None]
    first[tour.order] = tour.poses[tour.stops]
    return _fans_about(problem, first)


def _end_heading(problem: Problem) -> float:
    """For a free end: that of the one straight, or the one arc, that joins it to the other."""
    fixed = problem.end_heading if problem.start_heading is None else problem.start_heading
    if fixed is None:
        return problem.bearing
    return fixed if (problem.xy[0] == problem.xy[1]).all() else 2 * problem.bearing - fixed


def _fans_about(problem: Problem, first: Floats) -> Floats:
    for end, heading in enumerate((problem.start_heading, problem.end_heading)):
        if heading is not None:
            first[end, 2] = heading
    fans = np.repeat(first[:, None, :], 16, axis=1)
    fans[:, :, 2] += _TURNS
    return fans
