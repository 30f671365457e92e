"""What must hold of every tour, checked without the solver's own geometry."""

import numpy as np
import pytest

from benchmarks.solver.reference import path_length
from solver import solve


def checked_solve(xy, rewards, budget, rho, start=0, end=1, iterations=2000, **options):
    tour = solve(xy, rewards, budget, rho, start, end, None, iterations=iterations, **options)
    xy, rewards = np.asarray(xy, float), np.asarray(rewards, float)
    order = tour.order.tolist()
    assert (order[0], order[-1]) == (start, end)
    assert len(set(order)) == len(order) - (start == end)
    assert set(options.get("required", ())) <= set(order)
    assert tour.reward == pytest.approx(rewards[list(set(order))].sum())
    assert tour.length <= budget
    assert path_length(tour.poses, rho) == pytest.approx(tour.length, rel=1e-6, abs=1e-7 * rho)
    assert tour.headings.tolist() == tour.poses[tour.stops, 2].tolist()
    allowed = np.broadcast_to(options.get("radius", 0.0), len(xy))[order].copy()
    allowed[[0, -1]] = 0
    misses = np.hypot(*(tour.poses[tour.stops, :2] - xy[order]).T)
    assert (misses <= allowed * (1 + 1e-9)).all()
    return tour
