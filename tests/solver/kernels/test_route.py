"""The search's own running figures, held to the textbook formulas."""

import numpy as np
import pytest

from benchmarks.solver.fields import uniform_field
from benchmarks.solver.reference import dubins_length, path_length
from solver.annealer import Annealer, Cooling
from solver.first_tours import TourMaker
from solver.kernels.legs import EMPTY
from solver.layout import Layout
from solver.limits import Limits
from solver.neighbours import nearest_neighbours
from solver.problem import checked_problem


def problem_of(xy, rewards, budget, rho, radius=0.0):
    ends = {"start_heading": None, "end_heading": None}
    return checked_problem(xy, rewards, budget, rho, 0, 1, radius, (), **ends)


def annealed(problem, stances):
    neighbours, random = nearest_neighbours(problem.xy), np.random.default_rng(0)
    annealer = Annealer(problem, neighbours, Limits(None, 3000), random)
    annealer.layout.lay(np.arange(2))
    if stances:
        annealer.layout.lay_stances(TourMaker(problem).along(np.arange(2)))
    annealer.expect(problem.rewards.sum() / 2)
    list(annealer.cool(Cooling(1, 0.1, 1, 3000, 1)))
    route, order = annealer.layout.route, [0]
    while order[-1] != 1:
        order.append(route.links["after"][order[-1]])
    assert route.totals["size"] == len(order) > 10
    assert route.totals["reward"] == problem.rewards[order].sum()
    return annealer.layout, np.array(order)


@pytest.mark.parametrize("on_a_grid", [False, True])
def test_blocks_agree_with_exact_lengths(on_a_grid):
    xy, rewards = uniform_field(0, 12, 6)
    layout = Layout(problem_of(xy.round() if on_a_grid else xy, rewards, 99, 1))
    layout.lay(np.array([0, *range(2, 12), 1]))
    legs = layout.legs
    assert (legs.owners != EMPTY).sum() == 22
    for slot in np.flatnonzero(legs.owners != EMPTY):
        starts, ends = legs.poses[list(divmod(legs.owners[slot], 1 << 32))].tolist()
        exact = [[dubins_length(a, b, 1) for b in ends] for a in starts]
        assert legs.blocks[slot] == pytest.approx(np.array(exact), abs=2e-3)


@pytest.mark.parametrize("rho", [0, 1, 6])
def test_the_running_length_survives_thousands_of_edits(rho):
    layout, order = annealed(problem_of(*uniform_field(1, 250, 100), 500, rho), stances=False)
    fresh = path_length(layout.poses_for(order), rho)
    assert layout.route.totals["length"] == pytest.approx(fresh, rel=1e-4)


@pytest.mark.parametrize(("rho", "radius"), [(0, 4), (3, 0), (6, 4)])
def test_so_it_does_with_free_poses(rho, radius):
    problem = problem_of(*uniform_field(2, 100, 100), 400, rho, radius)
    layout, order = annealed(problem, stances=True)
    poses = layout.route.stances[order, 0, :3]
    assert layout.route.totals["length"] == pytest.approx(path_length(poses, rho), rel=1e-6)
    assert np.hypot(*(poses[:, :2] - problem.xy[order]).T).max() <= radius
