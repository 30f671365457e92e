import math

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.solver.fields import airspace_of, random_zones, uniform_field
from solver import (
    Airspace,
    BudgetTooShort,
    RequiredUnreachable,
    SolverError,
    connect,
    leg_lengths,
    polyline,
    solo_lengths,
    solve,
)
from solver.routes import legs
from tests.solver.checks import checked_solve

CHORD = 1e-4
NOTHING = shapely.Polygon()
WALL = shapely.box(10, -30, 11, 30)
RING = shapely.box(20, -10, 40, 10).difference(shapely.box(22, -8, 38, 8))
L_SHAPE = shapely.box(0, 0, 100, 100).difference(shapely.box(45, 45, 100, 100))


def assert_clear(poses, rho, zones, boundary=None):
    line = shapely.LineString(polyline(poses, rho, CHORD))
    assert not line.intersects(zones.buffer(-2 * CHORD))
    assert boundary is None or boundary.buffer(2 * CHORD).covers(line)


def solve_among(zones, xy, rewards, budget, rho, boundary=None, **options):
    airspace = airspace_of(zones, boundary)
    tour = checked_solve(xy, rewards, budget, rho, airspace=airspace, **options)
    assert_clear(tour.poses, rho, zones, boundary)
    return tour


@settings(max_examples=50)
@given(
    seed=st.integers(0, 10_000),
    count=st.integers(1, 8),
    rho=st.sampled_from([0, 0.5, 3, 9]),
    radius=st.sampled_from([0, 0, 4]),
    heading=st.sampled_from([None, None, 1.0]),
    clearance=st.sampled_from([0, 1.5]),
    bounded=st.booleans(),
    budget=st.floats(30, 500),
)
def test_no_tour_enters_a_zone_or_leaves_the_boundary(
    seed, count, rho, radius, heading, clearance, bounded, budget
):
    zones, boundary = random_zones(seed, count, 100, 22, clearance), L_SHAPE if bounded else None
    xy, rewards = uniform_field(seed, 25, 100)
    allowed = airspace_of(zones, boundary).allows(xy)
    assume(allowed.any())
    home = int(allowed.argmax())
    options = {"start": home, "end": home, "radius": radius, "start_heading": heading}
    tour = solve_among(zones, xy, rewards, budget, rho, boundary, iterations=300, **options)
    assert allowed[tour.order].all()


@settings(max_examples=60)
@given(seed=st.integers(0, 10_000), rho=st.sampled_from([0, 0.5, 4]), bounded=st.booleans())
def test_a_connection_joins_its_ends_and_stays_clear(seed, rho, bounded):
    zones, boundary = random_zones(seed, 5, 100, 22), L_SHAPE if bounded else None
    airspace = airspace_of(zones, boundary)
    ends = np.random.default_rng(seed).uniform(0, 100, (30, 3))
    a, b = ends[airspace.allows(ends[:, :2])][:2]
    path = connect(a, b, rho, airspace)
    if path is None:
        assert rho > 0 or not airspace.joins(a[:2], b[None, :2])[0]
    else:
        assert path[[0, -1]].tolist() == [a.tolist(), b.tolist()]
        assert_clear(path, rho, zones, boundary)


def taut_length(a, b, zones):
    """The shortest way between two points, by the graph of the corners that see each other."""
    corners = np.vstack([a, b, shapely.get_coordinates(zones)])
    ends = np.stack(np.broadcast_arrays(corners[:, None], corners[None]), axis=2)
    lines = shapely.linestrings(ends)
    ways = np.where(shapely.intersects(zones.buffer(-1e-7), lines), np.inf, shapely.length(lines))
    for via in range(len(corners)):
        ways = np.minimum(ways, ways[:, via, None] + ways[via])
    return ways[0, 1]


@settings(max_examples=25)
@given(seed=st.integers(0, 10_000), rho=st.sampled_from([0, 0.01]))
def test_with_room_to_turn_a_connection_is_the_shortest_there_is(seed, rho):
    zones, a, b = random_zones(seed, 6, 100, 30), (-31, 40, 0), (131, 60, 0)
    length = leg_lengths(connect(a, b, rho, airspace_of(zones)), rho).sum()
    assert length == pytest.approx(taut_length(a[:2], b[:2], zones), rel=1e-3)


@pytest.mark.parametrize("rho", [0, 2])
def test_a_wall_is_flown_round_when_the_budget_allows(rho):
    xy, rewards = [(0, 0), (-5, 0), (20, 0), (20, 6), (25, -3)], [0, 1, 10, 10, 10]
    assert solve_among(WALL, xy, rewards, 100, rho, end=0).reward == 1
    tour = solve_among(WALL, xy, rewards, 145, rho, end=0)
    assert tour.reward >= 30
    assert len(tour.poses) > len(tour.order)


@pytest.mark.parametrize(("rho", "excess"), [(0, 0.001), (1, 0.5)])
def test_the_way_round_is_taut(rho, excess):
    string = 2 * math.hypot(10, 30) + 1
    path = connect((0, 0, 1.25), (21, 0, -1.25), rho, airspace_of(WALL))
    assert string <= leg_lengths(path, rho).sum() <= string + excess


def test_the_way_round_a_circle_follows_it():
    circle = shapely.Point(0, 0).buffer(50, quad_segs=16)
    path = connect((-100, 0, 0.5), (100, 0, -0.5), 3, airspace_of(circle))
    assert_clear(path, 3, circle)
    assert leg_lengths(path, 3).sum() == pytest.approx(100 * math.sqrt(3) + 50 * math.pi / 3, 1e-3)


def test_a_turn_goes_the_long_way_when_the_short_one_is_blocked():
    zone = shapely.box(-50, 3, 50, 4)
    a, b = (0, 0, 0), (-30, 1, math.pi)
    path = connect(a, b, 2, airspace_of(zone))
    assert_clear(path, 2, zone)
    assert leg_lengths([a, b], 2)[0] < leg_lengths(path, 2).sum() < 40


def test_an_aircraft_flies_on_to_where_there_is_room_to_turn():
    wedge = shapely.Polygon([(0, 0), (100, -12), (100, 12)])
    path = connect((20, 0, 0), (20, 0, math.pi), 6, airspace_of(NOTHING, wedge))
    assert_clear(path, 6, NOTHING, wedge)


def test_there_is_no_connection_from_a_pose_that_must_hit_a_wall():
    assert connect((9, 0, 0), (0, 0, math.pi), 5, airspace_of(WALL)) is None
    assert connect((10.5, 0, 0), (10.6, 0, 0), 5, airspace_of(WALL)) is None


def test_points_in_a_zone_or_its_hole_are_skipped():
    xy = [(0, 0), (21, 0), (30, 0), (45, 0)]
    airspace = airspace_of(RING)
    assert airspace.allows(xy).tolist() == [True, False, True, True]
    assert solve_among(RING, xy, [0, 9, 9, 1], 500, 1, end=0).order.tolist() == [0, 3, 0]
    lengths = solo_lengths(xy, 1, 0, 0, airspace=airspace)
    assert lengths[:3].tolist() == [0, math.inf, math.inf]
    assert 2 * (math.hypot(20, 10) + 20 + math.hypot(5, 10)) < lengths[3] < 110


def test_a_route_may_lie_wholly_in_a_hole():
    xy = [(30, 0), (35, 4), (25, -4), (45, 0)]
    assert solve_among(RING, xy, [0, 1, 1, 9], 500, 1, end=0).reward == 2


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"start": 1, "end": 0}, SolverError, "the start is in a no-fly zone"),
        ({"end": 1}, SolverError, "the end is in a no-fly zone"),
        ({"end": 2}, SolverError, "cut the end off"),
        ({"end": 0, "required": [1]}, RequiredUnreachable, r"\(1\) cannot be reached"),
        ({"end": 0, "required": [2]}, RequiredUnreachable, r"\(2\) cannot be reached"),
        ({"end": 3}, BudgetTooShort, "needs 53"),
        ({"end": 0, "algorithm": "vns"}, SolverError, "cannot go round zones"),
    ],
)
def test_what_zones_make_impossible_is_refused(options, error, cause):
    xy = [(0, 0), (21, 0), (30, 0), (45, 0)]
    with pytest.raises(error, match=cause):
        solve(xy, [0, 1, 1, 1], 50, 1, airspace=airspace_of(RING), **options)


def test_a_required_point_with_no_room_to_turn_is_refused():
    slot = shapely.box(20, -10, 60, 10).difference(shapely.box(19, -1, 55, 1))
    with pytest.raises(RequiredUnreachable) as caught:
        solve_among(slot, [(0, 0), (50, 0), (5, 9)], [0, 1, 1], 900, 4, end=0, required=[1, 2])
    assert (caught.value.indices, caught.value.needed) == ((1,), math.inf)


@pytest.mark.parametrize("rho", [0, 2])
def test_zones_away_from_the_route_cost_nothing(rho):
    xy, rewards = uniform_field(5, 20, 50)
    free = checked_solve(xy, rewards, 130, rho)
    zones = shapely.union_all([shapely.box(-20, 0, -10, 50), shapely.box(0, 60, 50, 70)])
    assert solve_among(zones, xy, rewards, 130, rho).reward == free.reward


def test_a_big_field_with_more_corners_than_roadmap_nodes():
    xy, rewards = uniform_field(1, 600, 500)
    zones = random_zones(1, 60, 500, 16, clearance=2)
    home = int(airspace_of(zones).allows(xy).argmax())
    tour = solve_among(zones, xy, rewards, 2500, 3, start=home, end=home, iterations=500)
    assert len(tour.order) > 40


def test_the_search_survives_filling_its_table_of_detours(monkeypatch):
    xy, rewards = uniform_field(2, 30, 100)
    fence = shapely.union_all([shapely.box(x, 5, x + 0.01, 95) for x in (20, 40, 60, 80)])
    roomy = solve_among(fence, xy, rewards, 400, 2, end=0, iterations=200)
    monkeypatch.setattr(legs, "_SPARE_DETOURS", 20)
    assert solve_among(fence, xy, rewards, 400, 2, end=0, iterations=200).reward > roomy.reward / 2


def test_an_empty_airspace_bars_nothing():
    assert Airspace().allows([(0, 0)]).all()
    assert connect((0, 0, 0), (5, 5, 1), 1, Airspace()).tolist() == [[0, 0, 0], [5, 5, 1]]


@pytest.mark.parametrize(
    "polygon",
    [[], [[(0, 0), (1, 1)]], [[(0, 0), (1, 1), (1, 0), (0, 1)]], [[(0, 0), (1, 1), (math.nan, 0)]]],
)
def test_a_malformed_zone_is_refused(polygon):
    with pytest.raises(SolverError, match="no-fly zone"):
        Airspace([polygon])
