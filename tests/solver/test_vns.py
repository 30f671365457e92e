import numpy as np
import pytest

from benchmarks.solver.exhaustive import best_within, shortest_by_subset
from benchmarks.solver.fields import uniform_field
from solver import SolverError, solve
from tests.solver.checks import checked_solve


def vns(*problem, iterations=None, **options):
    return checked_solve(*problem, iterations=iterations, algorithm="vns", **options)


@pytest.mark.parametrize("levels", [2, 4])
@pytest.mark.parametrize(("rho", "headings"), [(0, 1), (1, 6), (3, 8), (3, 3)])
def test_it_finds_the_optimum_for_its_headings(rho, headings, levels):
    xy, rewards = uniform_field(headings, 9, 20)
    shortest = shortest_by_subset(xy, rho, headings)
    for share in (0.3, 0.6):
        budget = shortest[0] + share * (shortest[-1] - shortest[0])
        tour = vns(xy, rewards, budget, rho, headings=headings, levels=levels)
        assert tour.reward == best_within(shortest, rewards, budget)[0]
        steps = tour.headings * headings / (2 * np.pi)
        assert rho == 0 or steps == pytest.approx(steps.round())


def test_the_first_route_takes_the_least_length_per_reward():
    xy, rewards = [(0, 0), (10, 0), (5, 1), (5, -6)], [0, 0, 1, 10]
    assert vns(xy, rewards, 16, 0, iterations=0).reward == 1
    assert vns(xy, rewards, 16, 0, iterations=50).reward == 10


def test_either_stop_rule_ends_it_sooner():
    problem = (*uniform_field(4, 60, 50), 200, 0)
    patient = vns(*problem, patience=500).reward
    assert vns(*problem, patience=1).reward < patient
    assert vns(*problem, iterations=1).reward < patient


def test_it_repeats_with_its_seed_and_keeps_required_points():
    problem, options = (*uniform_field(2, 20, 30), 90, 1), {"iterations": 100, "required": [5, 6]}
    assert vns(*problem, **options).poses.tolist() == vns(*problem, **options).poses.tolist()


def test_it_goes_on_from_a_warm_start():
    problem = (*uniform_field(3, 40, 50), 130, 0)
    earlier = checked_solve(*problem)
    assert vns(*problem, iterations=0, warm_start=earlier.order).reward >= earlier.reward


def test_a_table_too_big_for_memory_is_refused():
    with pytest.raises(SolverError, match="at most 623 targets"):
        solve(*uniform_field(0, 1000, 10), 100, 1, algorithm="vns")


@pytest.mark.parametrize("setting", ["headings", "levels", "patience"])
def test_a_setting_of_zero_is_refused(setting):
    with pytest.raises(SolverError, match=setting):
        solve([(0, 0), (1, 0)], [0, 0], 5, 1, algorithm="vns", **{setting: 0})
