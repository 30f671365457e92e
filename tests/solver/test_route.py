"""The search's own running figures, held to the textbook formulas."""

import numpy as np
import pytest

from benchmarks.solver.fields import uniform_field
from benchmarks.solver.reference import dubins_length, path_length
from solver import SearchParameters
from solver.geometry.neighbours import nearest_neighbours
from solver.problem.checks import checked_problem
from solver.routes.legs import EMPTY
from solver.routes.solution import Solution
from solver.search.annealing.annealer import Annealer, Cooling
from solver.search.construction import TourMaker
from solver.search.task import Limits, SearchTask


def annealed(problem, continuous):
    neighbours, random = nearest_neighbours(problem.xy), np.random.default_rng(0)
    annealer = Annealer(
        SearchTask(problem, Limits(None, 3000), SearchParameters()), neighbours, random
    )
    annealer.solution.set_order(np.arange(2))
    if continuous:
        annealer.solution.set_tour(TourMaker(problem).along(np.arange(2)))
    annealer.expect(problem.rewards.sum() / 2)
    list(annealer.cool(Cooling(1, 0.1, 1, 3000, 1)))
    route, order = annealer.solution.route, [0]
    while order[-1] != 1:
        order.append(route.links["after"][order[-1]])
    assert route.totals["size"] == len(order) > 10
    assert route.totals["reward"] == problem.rewards[order].sum()
    return annealer.solution, np.array(order)


@pytest.mark.parametrize("on_a_grid", [False, True])
def test_matrices_agree_with_exact_lengths(on_a_grid):
    xy, rewards = uniform_field(0, 12, 6)
    solution = Solution(
        checked_problem(xy.round() if on_a_grid else xy, rewards, 99, 1), SearchParameters()
    )
    solution.set_order(np.array([0, *range(2, 12), 1]))
    legs = solution.legs
    assert (legs.tags != EMPTY).sum() == 22
    for slot in np.flatnonzero(legs.tags != EMPTY):
        starts, ends = legs.poses[list(divmod(legs.tags[slot], 1 << 32))].tolist()
        exact = [[dubins_length(a, b, 1) for b in ends] for a in starts]
        assert legs.matrices[slot] == pytest.approx(np.array(exact), abs=2e-3)


@pytest.mark.parametrize("rho", [0, 1, 6])
def test_the_running_length_survives_thousands_of_edits(rho):
    solution, order = annealed(
        checked_problem(*uniform_field(1, 250, 100), 500, rho), continuous=False
    )
    fresh = path_length(solution.poses_for(order), rho)
    assert solution.route.totals["length"] == pytest.approx(fresh, rel=1e-4)


@pytest.mark.parametrize(("rho", "radius"), [(0, 4), (3, 0), (6, 4)])
def test_so_it_does_with_free_poses(rho, radius):
    problem = checked_problem(*uniform_field(2, 100, 100), 400, rho, radius=radius)
    solution, order = annealed(problem, continuous=True)
    poses = solution.route.poses[order, 0, :3]
    assert solution.route.totals["length"] == pytest.approx(path_length(poses, rho), rel=1e-6)
    assert np.hypot(*(poses[:, :2] - problem.xy[order]).T).max() <= radius
