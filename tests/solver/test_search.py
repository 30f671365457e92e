import math
import threading

import numpy as np
import pytest

from benchmarks.solver.exhaustive import best_within, shortest_by_subset
from benchmarks.solver.fields import uniform_field
from solver import leg_lengths, solve
from tests.solver.checks import checked_solve

FOR_EVER = 10**12


@pytest.mark.parametrize("seed", range(6))
def test_with_no_turning_radius_it_finds_the_optimum(seed):
    xy, rewards = uniform_field(seed, 12, 20)
    shortest = shortest_by_subset(xy, 0, 1)
    for share in (0.2, 0.5, 0.8, 1.5):
        budget = shortest[0] + share * (shortest[-1] - shortest[0])
        tour = checked_solve(xy, rewards, budget, 0, iterations=10_000)
        assert (tour.reward, tour.length) == pytest.approx(best_within(shortest, rewards, budget))


@pytest.mark.parametrize(("seed", "rho"), [(0, 0.5), (1, 2), (2, 2), (3, 4), (4, 4), (5, 10)])
def test_it_is_never_worse_than_exhaustive_search_over_sampled_headings(seed, rho):
    xy, rewards = uniform_field(seed, 9, 20)
    shortest = shortest_by_subset(xy, rho, 12)
    for share in (0.15, 0.4, 0.7, 1.1):
        budget = shortest[0] + share * (shortest[-1] - shortest[0])
        for required in ([], [4]):
            if best := best_within(shortest, rewards, budget, required):
                tour = checked_solve(xy, rewards, budget, rho, iterations=4000, required=required)
                assert (tour.reward, -tour.length) >= (best[0], -best[1])


@pytest.mark.parametrize("seed", range(3))
def test_a_budget_a_hair_short_of_the_best_tour_gives_the_next_best(seed):
    xy, rewards = uniform_field(seed, 12, 20)
    shortest = shortest_by_subset(xy, 0, 1)
    budget = best_within(shortest, rewards, 45)[1] * (1 - 1e-9)
    tour = checked_solve(xy, rewards, budget, 0, iterations=10_000)
    assert tour.reward == best_within(shortest, rewards, budget)[0]


def test_headings_are_refined_between_the_samples():
    xy, rewards = uniform_field(1, 6, 20)
    coarse, fine = (shortest_by_subset(xy, 3, headings)[-1] for headings in (16, 48))
    assert checked_solve(xy, rewards, 999, 3).length < fine < coarse


@pytest.mark.parametrize("threads", [1, 3])
def test_a_seed_and_an_iteration_limit_repeat_exactly(threads):
    problem = (*uniform_field(1, 150, 100), 400, 3)
    first, again, other = (checked_solve(*problem, seed=s, threads=threads) for s in (7, 7, 8))
    assert first.poses.tolist() == again.poses.tolist() != other.poses.tolist()


def test_more_threads_are_never_worse_at_the_same_iterations():
    problem = (*uniform_field(2, 150, 100), 400, 3)
    assert checked_solve(*problem, threads=3).reward >= checked_solve(*problem).reward


def test_an_easy_problem_stops_by_itself():
    assert checked_solve(*uniform_field(3, 7, 20), 40, 1, iterations=FOR_EVER).reward > 0
    xy, rewards = uniform_field(3, 40, 20)
    assert checked_solve(xy, rewards, 1e9, 1, iterations=FOR_EVER).reward == rewards.sum()


def test_progress_is_ever_better_and_ends_with_the_result():
    seen = []
    tour = checked_solve(*uniform_field(4, 80, 50), 200, 2, 5, 3, progress=seen.append)
    scores = [(each.reward, -each.length) for each in seen]
    assert len(scores) > 1
    assert scores == sorted(set(scores))
    assert seen[-1].order.tolist() == tour.order.tolist()
    assert all(each.length <= 200 and each.order[0] == 5 for each in seen)


@pytest.mark.parametrize("algorithm", ["default", "vns", "two-stage"])
@pytest.mark.parametrize("threads", [1, 2])
def test_cancelling_returns_the_best_so_far(algorithm, threads):
    seen, polls = [], iter(range(FOR_EVER))
    options = {"algorithm": algorithm, "threads": threads, "progress": seen.append}
    options |= {"iterations": FOR_EVER, "cancel": lambda: next(polls) > 100}
    tour = checked_solve(*uniform_field(5, 60, 100), 300, 0.1, headings=4, **options)
    assert tour.reward == max(each.reward for each in seen) > 0


def test_cancelling_at_once_still_gives_a_sound_tour():
    tour = checked_solve(*uniform_field(5, 300, 100), 400, 2, required=[9], cancel=lambda: True)
    assert tour.order.tolist() == [0, 9, 1]


def test_an_error_in_a_callback_stops_every_thread():
    def fail():
        if threading.current_thread() is not threading.main_thread():
            raise KeyError("from the callback")

    with pytest.raises(KeyError, match="from the callback"):
        checked_solve(
            *uniform_field(6, 300, 100), 400, 2, iterations=FOR_EVER, threads=2, cancel=fail
        )


def test_a_time_limit_alone_ends_the_search():
    assert solve(*uniform_field(6, 500, 100), 400, 2, time_limit=0.05).length <= 400


@pytest.mark.parametrize("rho", [0, 2])
def test_a_warm_start_is_kept_or_trimmed_to_fit(rho):
    xy, rewards = uniform_field(7, 120, 100)
    earlier = checked_solve(xy, rewards, 400, rho)
    warm = {"warm_start": earlier.order, "iterations": 0}
    assert checked_solve(xy, rewards, 404, rho, **warm).reward == earlier.reward
    assert 0.7 < checked_solve(xy, rewards, 330, rho, **warm).reward / earlier.reward < 1
    assert checked_solve(xy, rewards, 450, rho, warm_start=earlier.order).reward > earlier.reward


@pytest.mark.parametrize("end", [0, 1])
def test_a_whole_tour_as_warm_start_keeps_its_poses_where_they_are_still_allowed(end):
    problem = (*uniform_field(7, 80, 100), 300, 8, 0, end)
    earlier = checked_solve(*problem, radius=6)
    again = checked_solve(*problem, iterations=0, radius=6, warm_start=earlier)
    assert again.reward == earlier.reward
    changed = checked_solve(*problem, iterations=0, radius=2, start_heading=1, warm_start=earlier)
    assert 0 < changed.reward < earlier.reward
    assert changed.headings[0] == 1


@pytest.mark.parametrize("algorithm", ["default", "vns", "two-stage"])
@pytest.mark.parametrize("ends", [(1.0, None), (None, -2.0), (3.0, 0.1)])
def test_fixed_headings_are_kept(algorithm, ends):
    options = {"start_heading": ends[0], "end_heading": ends[1], "iterations": 300}
    tour = checked_solve(*uniform_field(8, 15, 20), 60, 2, algorithm=algorithm, **options)
    assert tour.reward > 0
    for fixed, heading in zip(ends, tour.headings[[0, -1]], strict=True):
        assert fixed is None or heading == fixed


def test_a_sensing_radius_lets_a_straight_line_collect_what_it_passes():
    xy = [(0, 0), (40, 0), (10, 1.5), (11, -1.9), (11.1, 1), (30, 3), (20, -5)]
    assert checked_solve(xy, [0, 0, 1, 1, 1, 1, 1], 40.001, 5, radius=2).reward == 3
    tour = checked_solve(xy, [0, 0, 1, 1, 1, 1, 1], 40.001, 5, radius=[9, 9, 0, 2, 0, 3.5, 0])
    assert tour.order.tolist() == [0, 3, 5, 1]


@pytest.mark.parametrize("rho", [0, 1])
def test_a_required_point_may_fit_only_by_its_radius(rho):
    xy = [(0, 0), (20, 0), (10, 8)]
    tour = checked_solve(xy, [0, 0, 0], 21, rho, radius=5, required=[2])
    assert tour.length == pytest.approx(2 * math.hypot(10, 3), abs=0.01)


def test_a_wider_radius_collects_more():
    problem = (*uniform_field(9, 60, 100), 250, 5)
    rewards = [checked_solve(*problem, radius=radius).reward for radius in (0, 3, 10)]
    assert rewards[0] * 1.1 < rewards[1] < rewards[2] / 1.1


def test_a_rich_distant_cluster_is_preferred_to_scraps_nearby():
    rng = np.random.default_rng(0)
    xy = np.vstack([np.zeros((1, 2)), rng.uniform(-60, 60, (300, 2)), rng.normal(200, 3, (60, 2))])
    rewards = np.repeat([0, 1, 10], [1, 300, 60])
    assert checked_solve(xy, rewards, 750, 0.5, end=0, iterations=5000).reward >= 600


@pytest.mark.parametrize("rho", [0, 3])
@pytest.mark.parametrize("gap", [0, 1e-13])
def test_coincident_points_come_free(rho, gap):
    xy = [(0, 0), (10, 0), (0, 0), (10, gap), (5, 2), (5 + gap, 2), (5, 2 + gap)]
    assert checked_solve(xy, [0, 0, 1, 1, 1, 1, 1], 11.2, rho).reward == 5


@pytest.mark.parametrize("gap", [1e-7, 1e-4, 1e-2])
def test_nearly_coincident_points_are_taken_in_line(gap):
    xy = [(0, 0), (20, 0), (10, 3), (10 + gap, 3 + gap / 3)]
    assert checked_solve(xy, [0, 0, 1, 1], 22, 2).reward == 2


@pytest.mark.parametrize("rho", [0, 1])
def test_a_field_that_is_one_point_needs_no_budget(rho):
    tour = checked_solve(np.ones((50, 2)), np.ones(50), 0, rho, end=0)
    assert (tour.reward, tour.length) == (50, 0)
    assert checked_solve([(3, 4)], [2], 0, rho, end=0).order.tolist() == [0, 0]


def test_points_in_a_line_fit_a_budget_of_exactly_its_length():
    xy = [(0, 0), (40, 0), *((x, 0) for x in range(1, 40))]
    assert checked_solve(xy, np.ones(41), 40, 7).reward == 41


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e6, 0), (1, 5e6)])
def test_the_scale_and_the_origin_do_not_matter(scale, offset):
    xy, rewards = uniform_field(10, 14, 20)
    plain = checked_solve(xy, rewards, 55, 1.5, iterations=8000)
    moved = checked_solve(
        xy * scale + offset, rewards * scale, 55 * scale, 1.5 * scale, iterations=8000
    )
    assert moved.reward == pytest.approx(plain.reward * scale)


@pytest.mark.parametrize("rho", [1e-12, 1e5])
def test_extreme_turning_radii(rho):
    tour = checked_solve(*uniform_field(11, 20, 20), 60, rho, iterations=500)
    assert (tour.reward > 30) == (rho < 1)


def test_small_rewards_still_count_beside_a_huge_one():
    xy, rewards = uniform_field(12, 11, 20)
    rewards[[3, 7]] = 1e6
    shortest = shortest_by_subset(xy, 0, 1)
    for budget in np.linspace(shortest[0] + 2, shortest[-1], 6):
        tour = checked_solve(xy, rewards, budget, 0, iterations=20_000)
        assert tour.reward == best_within(shortest, rewards, budget)[0]


def test_many_required_points_are_ordered_until_they_fit():
    xy, rewards = uniform_field(13, 80, 100)
    budget = checked_solve(xy[:60], np.ones(60), 1e6, 2, iterations=8000).length * 1.03
    assert (
        len(checked_solve(xy, rewards, budget, 2, iterations=8000, required=range(60)).order) > 60
    )


def test_a_big_field():
    tour = checked_solve(*uniform_field(14, 3000, 1000), 8000, 4, iterations=3000)
    assert len(tour.order) > 350
    assert leg_lengths(tour.poses, 4).sum() == pytest.approx(tour.length, rel=1e-12)
