import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.solver.fields import uniform_field
from solver import BudgetTooShort, RequiredUnreachable, SolverError, solo_lengths, solve
from tests.solver.checks import checked_solve


@settings(max_examples=40)
@given(
    seed=st.integers(0, 1000),
    count=st.integers(2, 30),
    rho=st.sampled_from([0, 0.2, 1.5, 6]),
    spare=st.floats(0, 120),
    closed=st.booleans(),
    radius=st.sampled_from([0, 0, 0.5, 4]),
)
def test_any_tour_is_sound(seed, count, rho, spare, closed, radius):
    xy, rewards = uniform_field(seed, count, 20)
    budget = spare + (0 if closed else math.dist(xy[0], xy[1]) + 1e-9)
    checked_solve(xy, rewards, budget, rho, end=int(not closed), iterations=300, radius=radius)


def test_a_budget_short_of_the_end_says_what_is_needed():
    with pytest.raises(BudgetTooShort, match="needs 5") as caught:
        solve([(0, 0), (3, 4)], [0, 0], 4.9, 1)
    assert caught.value.needed == pytest.approx(5)


@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize("rho", [0, 1, 8])
def test_the_least_solo_length_is_the_budget_that_first_visits_a_target(rho, end):
    xy, rewards = uniform_field(3, 8, 20)
    least = solo_lengths(xy, rho, 0, end)[2:].min()
    assert checked_solve(xy, rewards, least, rho, end=end).reward > 0
    assert checked_solve(xy, rewards, least * 0.995, rho, end=end).reward == 0


def test_a_target_within_the_turning_circle_takes_one_lap():
    assert solo_lengths([(0, 0), (3, 1)], 20, 0, 0)[1] == pytest.approx(40 * math.pi, rel=1e-6)


def test_a_target_that_only_a_narrow_band_of_headings_reaches_is_found():
    angles = np.array([0, 2.3, 0.9])
    on_a_circle = 5.001 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert checked_solve(on_a_circle, [0, 0, 1], 2.3 * 5.01, 5).reward == 1


def test_required_points_are_visited_though_worth_nothing():
    xy, rewards = uniform_field(4, 25, 20)
    free = checked_solve(xy, rewards, 55, 1)
    skipped = [point for point in range(25) if point not in free.order][:2]
    rewards[skipped] = 0
    assert checked_solve(xy, rewards, 55, 1, required=skipped).reward > 0


def test_a_required_point_out_of_reach_is_named():
    xy = [(0, 0), (1, 0), (2, 2), (50, 0)]
    with pytest.raises(RequiredUnreachable) as caught:
        checked_solve(xy, [0, 0, 1, 1], 20, 1, required=[2, 3])
    assert caught.value.indices == (3,)
    checked_solve(xy, [0, 0, 1, 1], caught.value.needed * 1.001, 1, required=[2, 3])


def test_required_points_that_fit_only_one_at_a_time_are_all_named():
    with pytest.raises(RequiredUnreachable) as caught:
        checked_solve([(0, 0), (9, 0), (-9, 0)], [0, 1, 1], 25, 0, end=0, required=[1, 2])
    assert (caught.value.indices, caught.value.needed) == ((1, 2), 36)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"xy": [(0, 0), (1, 0), (math.nan, 0)]}, "coordinate.*point 2 has nan"),
        ({"xy": [0, 1, 2]}, "rows of x and y"),
        ({"xy": [(0, 0), (1,), (2, 2)]}, "xy must be numeric"),
        ({"xy": np.zeros((20_003, 2))}, "limit is 20,000"),
        ({"rewards": [0, 0, -1]}, "reward.*point 2 has -1"),
        ({"rewards": [0, 0, math.inf]}, "reward must be finite"),
        ({"rewards": [0, 0]}, "needs one reward"),
        ({"budget": math.nan}, "budget must be a finite"),
        ({"budget": -1}, "budget must be zero or more"),
        ({"rho": -1}, "turning radius"),
        ({"end": 3}, "the end must be an index"),
        ({"start": 0.5}, "whole number"),
        ({"required": [True, False, True]}, "required point"),
        ({"warm_start": [7]}, "warm start"),
        ({"radius": -1}, "radius"),
        ({"start_heading": math.inf}, "start heading"),
        ({"effort": -1}, "effort must be zero or more"),
        ({"threads": 0}, "threads"),
        ({"seed": -1}, "seed"),
        ({"iterations": 2.5}, "iteration limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"algorithm": "best"}, "default, vns, two-stage"),
    ],
)
def test_bad_input_is_refused_by_cause(change, cause):
    sound = {"xy": [(0, 0), (1, 0), (2, 2)], "rewards": [0, 0, 1], "budget": 10, "rho": 1}
    with pytest.raises(SolverError, match=cause):
        solve(**(sound | change))
