"""The search in seconds."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.solver.fields import uniform_field
from benchmarks.solver.stopwatch import tour_seconds
from solver import (
    Airspace,
    BudgetTooShort,
    HeightGrid,
    Motion,
    RequiredUnreachable,
    SolverError,
    quickest_tour,
    solo_durations,
    solve,
)

RHO = 40
COPTER = Motion(10, acceleration=1.25)
PLANE = Motion(10, wind=(4, -3), holds_airspeed=True, entry=[0, 9, 20, 5], exit=[7, 0, 3])
STEADY = Motion(10, wind=(-5, 1), top_airspeed=12)


def timed(xy, rewards, budget, motion, rho=RHO, end=1, iterations=1500, **options):
    tour = solve(
        xy, rewards, budget, rho, 0, end, None, iterations=iterations, motion=motion, **options
    )
    assert tour.duration <= budget
    assert set(options.get("required", ())) <= set(tour.order)
    assert_flyable(tour, xy, motion, rho, options.get("radius", 0))
    return tour


def assert_flyable(tour, xy, motion, rho=RHO, radius=0):
    path, close = tour.trajectory, {"rel": 1e-4, "abs": 1e-4}
    assert np.hypot(*(tour.poses[tour.stops, :2] - np.array(xy)[tour.order]).T).max() <= radius
    assert path.length == pytest.approx(tour.length)
    if motion.climb_rate < math.inf or (motion.acceleration and any(motion.wind)):
        assert tour_seconds(tour, rho, motion) <= tour.duration * (1 + 1e-4) + 1e-4
    else:
        assert tour_seconds(tour, rho, motion) == pytest.approx(tour.duration, **close)
    at_poses = path.sample(path.pose_distances)
    assert at_poses[:, :2] == pytest.approx(tour.poses[:, :2], abs=1e-4)
    assert at_poses[:, 4] == pytest.approx(tour.speeds, abs=1e-3)
    along, step = np.linspace(0, path.length, 4000, retstep=True)
    x, y, headings, curvatures, speeds = path.sample(along).T
    assert np.hypot(np.diff(x), np.diff(y)).max() <= step + 1e-4
    assert speeds.max() <= motion.speed * (1 + 1e-9)
    assert (np.abs(curvatures) * speeds**2 * rho <= motion.speed**2 * (1 + 1e-6)).all()
    if motion.acceleration:
        assert tour.speeds[[0, -1]].tolist() == [0, 0]
        assert (
            np.abs(np.diff(speeds**2)).max() <= 2 * motion.acceleration * step * (1 + 1e-6) + 1e-6
        )
        # No corner is hidden between two samples, unless it may have stopped there.
        slowest = np.minimum(speeds[1:], speeds[:-1]) ** 2 - 2 * motion.acceleration * step
        turned = np.abs(np.angle(np.exp(1j * np.diff(headings))))
        assert (turned * slowest * rho <= motion.speed**2 * step + 1e-3).all()


def assert_clear(tour, zones):
    line = shapely.LineString(tour.trajectory.polyline(0.001))
    assert not any(line.intersects(shapely.Polygon(zone).buffer(-0.002)) for zone in zones)


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


@settings(max_examples=30)
@given(
    seed=st.integers(0, 1000),
    count=st.integers(2, 25),
    side=st.sampled_from([30, 300]),
    motion=st.sampled_from([COPTER, COPTER, PLANE, STEADY, replace(STEADY, acceleration=2.5)]),
    spare=st.floats(0, 150),
    end=st.integers(0, 1),
    radius=st.sampled_from([0, 0, 6]),
    dwell=st.sampled_from([0, 2]),
    on_a_grid=st.booleans(),
)
def test_any_timed_tour_is_sound(seed, count, side, motion, spare, end, radius, dwell, on_a_grid):
    xy, rewards = uniform_field(seed, count, side)
    xy, motion = xy.round(-1) if on_a_grid else xy, replace(motion, dwell=dwell)
    budget = spare + quickest_tour(xy, [0, end], RHO, motion).duration
    timed(xy, rewards, budget, motion, end=end, iterations=300, radius=radius)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 1000),
    motion=st.sampled_from([COPTER, COPTER, STEADY]),
    radius=st.sampled_from([0, 5]),
)
def test_no_timed_path_enters_a_zone(seed, motion, radius):
    xy, rewards = uniform_field(seed, 20, 300)
    xy[:2] = (-90, 0), (390, 300)
    centres = np.random.default_rng(seed + 1).uniform(40, 260, (3, 2))
    zones = [
        shapely.LineString([c, c + 40]).buffer(12, quad_segs=3).exterior.coords for c in centres
    ]
    airspace = Airspace([[zone] for zone in zones])
    tour = timed(xy, rewards, 200, motion, iterations=400, airspace=airspace, radius=radius)
    assert tour.reward > rewards[:2].sum()
    assert_clear(tour, zones)


def test_a_slow_turn_takes_a_passage_that_the_top_speed_cannot():
    bend = [(0, 0), (100, 0), (100, 100), (94, 100), (94, 6), (0, 6)]
    xy, airspace = [(3, 3), (97, 97), (97, 50)], Airspace(boundary=[[bend]])
    with pytest.raises(SolverError, match="no way"):
        solve(xy, [0, 0, 1], 99, RHO, motion=Motion(10), airspace=airspace)
    tour = timed(xy, [0, 0, 1], 99, COPTER, airspace=airspace)
    assert (
        shapely.Polygon(bend)
        .buffer(0.002)
        .contains(shapely.LineString(tour.trajectory.polyline(0.001)))
    )
    assert tour.reward == 1 and tour.duration < 32  # A stop at the corner would make it 34.


def test_a_straight_from_rest_to_rest_takes_what_the_textbook_says():
    with pytest.raises(BudgetTooShort) as caught:
        solve([(0, 0), (120, 160)], [0, 0], 27, RHO, motion=COPTER)
    assert caught.value.needed == pytest.approx(200 / 10 + 10 / 1.25)


def test_speed_limits_hold_and_zero_is_a_stop():
    xy, rewards = uniform_field(1, 20, 300)
    limits = np.resize([0, 3, math.inf, 7], 20)
    tour = timed(xy, rewards, 900, replace(COPTER, speed_limits=limits))
    assert len(tour.order) == 20
    assert (tour.speeds[tour.stops] <= limits[tour.order]).all() and tour.speeds.max() > 7


def test_when_all_fits_a_tight_cluster_is_flown_slowly_and_soon():
    xy = [(0, -20), *((6 * x, 5 * y) for x in range(5) for y in range(4))]
    tour = timed(xy, np.ones(21), 900, COPTER, end=0, iterations=8000)
    rows = [1 + 4 * x + (3 - y if x % 2 else y) for x in range(5) for y in range(4)]
    assert len(tour.order) == 22 and tour.length < 250
    assert tour.duration <= quickest_tour(xy, [0, *rows, 0], RHO, COPTER).duration * 1.01


def test_a_plane_goes_across_the_wind_where_up_and_down_it_is_too_slow():
    xy, plane = [(0, 0), (1000, 0), (0, 1000)], Motion(20, holds_airspeed=True, wind=(12, 0))
    assert timed(xy, [0, 2, 1], 140, plane, end=0).reward == 1
    assert timed(xy, [0, 2, 1], 140, replace(plane, wind=(0, 0)), end=0).reward == 2


def test_the_entry_and_exit_decide_which_way_round_to_fly():
    xy = [(0, 0), (200, 100), (200, -100)]
    for table, first in ([9, 0, 30, 30], 1), ([9, 30, 30, 0], 2):
        assert timed(xy, [0, 1, 1], 200, Motion(10, entry=table), end=0).order[1] == first
        assert timed(xy, [0, 1, 1], 200, Motion(10, exit=table[::-1]), end=0).reward == 2


def ridge(**fields):
    """Along the y axis, 40 high and 100 to either side."""
    ground = HeightGrid([[0, 40, 0]], (-100, 0), 100)
    return Motion(10, ground=ground, climb_rate=2.5, descent_rate=1.5, **fields)


def test_a_leg_takes_its_climb_and_descent_over_the_ground_between():
    across = quickest_tour([(-100, 0), (100, 0)], [0, 1], RHO, ridge())
    assert across.duration == pytest.approx(40 / 2.5 + 40 / 1.5, rel=0.3)
    up, down = (
        quickest_tour([(0, 0), (0, 50)], o, RHO, ridge(heights=[0, 30])) for o in ([0, 1], [1, 0])
    )
    assert (up.duration, down.duration) == pytest.approx((30 / 2.5, 30 / 1.5))


@pytest.mark.parametrize("kind", [{"acceleration": 1.25}, {"holds_airspeed": True}])
def test_a_route_keeps_to_one_side_of_a_ridge_at_a_time(kind):
    xy = [(-100, -100), (100, 1100), *((x, y) for y in range(0, 1001, 250) for x in (-100, 100))]
    motion = replace(ridge(**kind), climb_rate=0.5, descent_rate=0.5)
    crossings = [
        np.count_nonzero(np.diff(np.sign(timed(xy, np.ones(12), 9000, m).poses[:, 0])))
        for m in (motion, Motion(10, **kind))
    ]
    assert crossings[0] == 1 < crossings[1]


@pytest.mark.parametrize("motion", [COPTER, PLANE])
def test_solo_durations_are_the_budgets_that_first_visit_a_target(motion):
    xy, rewards = uniform_field(3, 8, 300)
    rewards[:2], motion = 0, replace(motion, dwell=3)
    least = solo_durations(xy, RHO, motion, 0, 0)[2:].min()
    assert timed(xy, rewards, least * 1.001, motion, end=0).reward > 0
    assert timed(xy, rewards, least * 0.98, motion, end=0).reward == 0


def test_required_points_that_do_not_fit_say_how_many_seconds_they_need():
    xy, rewards = uniform_field(5, 12, 300)
    with pytest.raises(RequiredUnreachable) as caught:
        timed(xy, rewards, 60, COPTER, end=0, required=range(1, 9))
    timed(xy, rewards, caught.value.needed * 1.01, COPTER, end=0, required=range(1, 9))


def test_fixed_end_headings_are_kept():
    tour = timed(*uniform_field(6, 15, 300), 150, PLANE, start_heading=2, end_heading=-1)
    assert tour.headings[[0, -1]].tolist() == [2, -1]


def test_a_warm_start_is_kept_whole_or_trimmed_by_little():
    xy, rewards = uniform_field(7, 80, 300)
    first = timed(xy, rewards, 200, COPTER, iterations=3000)
    assert timed(xy, rewards, 200, COPTER, iterations=0, warm_start=first).reward == first.reward
    assert (
        timed(xy, rewards, 192, COPTER, iterations=0, warm_start=first).reward > 0.94 * first.reward
    )


def test_a_limit_on_length_slows_the_turns():
    xy, order = uniform_field(8, 12, 100)[0], [0, *range(2, 12), 1]
    straight = np.hypot(*np.diff(xy[order], axis=0).T).sum()
    free = quickest_tour(xy, order, RHO, COPTER)
    held = quickest_tour(xy, free, RHO, COPTER, (straight + free.length) / 2)
    assert_flyable(held, xy, COPTER)
    assert held.order.tolist() == order and held.length <= (straight + free.length) / 2
    assert free.duration < held.duration < 1.05 * free.duration
    with pytest.raises(BudgetTooShort) as caught:
        quickest_tour(xy, order, RHO, COPTER, straight - 1)
    assert caught.value.needed == pytest.approx(straight, rel=1e-3)


@pytest.mark.parametrize(("motion", "budget"), [(None, 9000), (COPTER, 900)])
def test_a_capacity_is_spent_on_the_richest(motion, budget):
    xy, rewards = uniform_field(9, 60, 300)
    tour = solve(
        xy, rewards, budget, RHO, 0, 1, None, iterations=3000, motion=motion, loads=3, capacity=46
    )
    assert sorted(rewards[tour.order[1:-1]]) == sorted(rewards[2:])[-15:]


@settings(max_examples=20)
@given(seed=st.integers(0, 1000), capacity=st.floats(5, 40), warm=st.booleans())
def test_no_tour_is_over_its_capacity(seed, capacity, warm):
    xy, rewards = uniform_field(seed, 30, 100)
    loads = np.random.default_rng(seed).uniform(-1, 5, 30).clip(0)
    options = {"loads": loads, "capacity": capacity, "warm_start": range(30) if warm else None}
    tour = solve(xy, rewards, 500, 3, 0, 1, None, iterations=300, required=[2], **options)
    assert 2 in tour.order and loads[tour.order[1:-1]].sum() <= capacity * (1 + 1e-9)


def test_with_no_limit_the_work_decides_and_the_tour_repeats():
    xy, rewards = uniform_field(10, 40, 300)
    shares, options = [], {"time_limit": None, "threads": 2, "effort": 0.1, "motion": COPTER}
    one = solve(xy, rewards, 120, RHO, share_done=shares.append, **options)
    assert one.poses.tolist() == solve(xy, rewards, 120, RHO, **options).poses.tolist()
    assert len(shares) > 5 and shares == sorted(shares) and shares[-1] == 1


def test_a_boundless_effort_ends_when_the_gains_stall():
    assert solve([(0, 0), (9, 0), (4, 3)], [0, 0, 1], 99, 1, time_limit=None, effort=1e308).reward


def test_lengths_are_never_passed_off_as_seconds():
    with pytest.raises(SolverError, match="must be a Motion"):
        solo_durations([(0, 0), (9, 0)], RHO, None)
    with pytest.raises(SolverError, match="must be a Motion"):
        quickest_tour([(0, 0), (9, 0)], [0, 1], RHO, None)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"motion": 10}, "must be a Motion"),
        ({"motion": Motion(0)}, "the speed must be from"),
        ({"motion": Motion(9, acceleration=math.nan)}, "acceleration must be a finite"),
        ({"motion": Motion(9, acceleration=1, holds_airspeed=True)}, "cannot have an acceleration"),
        ({"motion": Motion(9, wind=(9, 0), holds_airspeed=True)}, "cannot beat a wind of 9"),
        ({"motion": Motion(9, wind=3)}, "wind must be a finite x and y"),
        ({"motion": Motion(9, wind=(1e200, 0))}, "wind must be a finite x and y within"),
        ({"motion": Motion(9, holds_airspeed="no")}, "must be true or false"),
        ({"motion": Motion(9, speed_limits=3)}, "need a varying speed"),
        ({"motion": replace(COPTER, speed_limits=[1, 1, -1])}, "limit.*point 2 has -1"),
        ({"motion": Motion(9, dwell=[1, 2])}, "needs one dwell"),
        ({"motion": Motion(9, climb_rate=0)}, "climb rate"),
        ({"motion": Motion(9, ground=HeightGrid([[math.nan]], (0, 0), 1))}, "ground's heights"),
        ({"motion": Motion(9, exit=[])}, "the exit must be"),
        ({"motion": replace(COPTER, entry=[1, 2])}, "only at a constant speed"),
        ({"motion": COPTER, "rho": 0}, "needs a turning radius"),
        ({"motion": COPTER, "algorithm": "vns"}, "takes no motion"),
        ({"loads": 1}, "go together"),
        ({"loads": 2, "capacity": 1, "required": [2]}, "load of 2, over the capacity of 1"),
    ],
)
def test_a_bad_motion_or_load_is_refused_by_cause(change, cause):
    sound = {"xy": [(0, 0), (1, 0), (2, 2)], "rewards": [0, 0, 1], "budget": 10, "rho": 1}
    with pytest.raises(SolverError, match=cause):
        solve(**(sound | change))
