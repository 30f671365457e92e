"""The straight return's heights, against a plain statement of the firmware's rules."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundstation.planning.terrain.returns import ReturnRules, Starts, returns_from
from missions.terrain.local import LocalGround
from missions.tracking.legs import leg_table
from missions.tracking.model import dynamics_for
from missions.tuning import full_tuning
from tests.fields import HOME
from tests.groundstation.terrain.hills import (
    copter_behind_a_ridge,
    ground_of,
    plane_behind_a_ridge,
    ridge,
)


def one_return(plan, point, height_m, direction=-1, speed=0.0, ground=None, rules=(), **tuning):
    rules = ReturnRules(full_tuning(plan.request.aircraft) | tuning, **dict(rules))
    values = (complex(point), complex(direction), float(height_m), speed)
    starts = Starts(*(np.full(2, value) for value in values))
    step_m = plan.request.clearance_m / 3
    return returns_from(plan, ground or plan.ground, 0j, starts, rules, step_m), rules


@pytest.mark.parametrize(
    ("range_m", "from_m", "changes", "level_m"),
    [
        (200, 5, {}, 15),
        (200, 40, {}, 40),
        (200, -30, {}, 15),
        (200, 40, {"return_climb": 10}, 50),
        (10, 5, {"return_altitude": 90}, 30),
        (10, 5, {"return_altitude": 90, "return_cone_slope": 0}, 90),
        (200, 5, {"return_altitude": 90, "rules": {"fence_top_m": 48}}, 48),
        (200, 60, {"return_altitude": 90, "rules": {"fence_top_m": 48}}, 60),
    ],
)
def test_a_copters_level(range_m, from_m, changes, level_m):
    returns, rules = one_return(copter_behind_a_ridge(), range_m, from_m, **changes)
    assert returns.heights_m(rules)[0, -1] == pytest.approx(level_m)


def test_a_copter_brakes_towards_a_slope_before_it_climbs():
    def least_m(speed):
        returns, rules = one_return(copter_behind_a_ridge(), 30, 20, 1, speed, return_altitude=90)
        return returns.clearances_m(rules).min()

    assert least_m(0.0) == pytest.approx(20, abs=1) and least_m(10.0) == pytest.approx(2, abs=1)


@pytest.mark.parametrize(
    ("from_m", "changes", "halfway_m", "circle_m"),
    [
        (300, {}, 200, 100),
        (110, {}, 100, 100),
        (300, {"return_altitude": -1}, 300, 300),
        (300, {"rules": {"offset_m": -20}}, 190, 80),
        (0, {"return_altitude": 500, "climb_speed": 2}, 58, 116),
    ],
)
def test_a_planes_heights(from_m, changes, halfway_m, circle_m):
    returns, rules = one_return(plane_behind_a_ridge(), 2000, from_m, **changes)
    heights_m, halfway = returns.heights_m(rules)[0], abs(returns.points[0] - 1000).argmin()
    assert heights_m[[halfway, -1]] == pytest.approx([halfway_m, circle_m], abs=2)


def test_the_circle_that_is_checked_is_the_one_flown_in_thin_air():
    plan = plane_behind_a_ridge()
    high = LocalGround(ground_of(lambda east, north: 2600, 4000), plan.course.frame, HOME)
    returns, rules = one_return(plan, 500, 100, ground=high)
    dynamics = dynamics_for("plane", rules.tuning, plan.request.wind, high)
    state = dynamics.at_rest(500, -1, 100)
    state["airspeed"], state["velocity"] = 22, -22
    track = dynamics.fly(state, leg_table(dynamics.return_legs(0j)), 120)
    checked_m, flown_m = abs(returns.points[0, -1]), abs(track["position"][-1])
    assert checked_m == pytest.approx(flown_m, abs=plan.request.clearance_m / 2)


def test_a_plane_that_climbs_first_flies_on():
    def furthest_m(**changes):
        return abs(one_return(plane_behind_a_ridge(), 2000, 30, 1, **changes)[0].points).max()

    assert furthest_m() < 2100 < furthest_m(return_climb=20) < furthest_m(rules={"climbs_first": 1})


@settings(max_examples=15)
@given(st.floats(-np.pi, np.pi), st.floats(400, 2500))
def test_a_planes_way_is_the_flight_models(heading, range_m):
    plan, direction = plane_behind_a_ridge(), np.exp(1j * heading)
    returns, rules = one_return(plan, range_m, 100, direction)
    dynamics = dynamics_for("plane", rules.tuning, plan.request.wind)
    state = dynamics.at_rest(range_m, direction, 100)
    state["airspeed"], state["velocity"] = 22, 22 * direction
    track = dynamics.fly(state, leg_table(dynamics.return_legs(0j)), range_m / 22, stride=20)
    flown = track["position"][abs(track["position"]) > 200]
    assert abs(flown[:, None] - returns.points.ravel()).min(axis=1).max() < 35


@settings(max_examples=25)
@given(
    st.sampled_from(["copter", "plane"]),
    st.floats(0.2, 0.8),
    st.floats(0, 150),
    st.floats(10, 200),
    st.floats(-1, 1),
)
def test_the_advised_altitude_clears_by_what_is_said(vehicle, share, ridge_m, from_m, bearing):
    """The clearance is measured again on the ridge's own formula."""
    plan = copter_behind_a_ridge() if vehicle == "copter" else plane_behind_a_ridge()
    range_m = 300 if vehicle == "copter" else 3000
    point = range_m * np.exp(1j * bearing)
    shape = ridge(share * point.real, ridge_m, point.real / 6)
    ground = LocalGround(ground_of(shape, 1.3 * range_m), plan.course.frame, HOME)
    returns, rules = one_return(plan, point, from_m, -point / range_m, ground=ground)
    altitude_m, said_m = returns.clearing_altitude(rules, 10)

    def least_m(altitude_m):
        return returns.clearances_m(rules.retuned(return_altitude=altitude_m)).min()

    if vehicle == "copter":
        assert said_m >= 10 - 1e-6
    assert said_m >= min(least_m(1000), 10) - 1.01
    assert altitude_m == 5 or least_m(altitude_m - 5) < 10
    heights_m = returns.heights_m(rules.retuned(return_altitude=altitude_m))
    # A grid rounds the crest off, by up to half a cell's rise.
    rounded_m = ridge_m / (point.real / 6) * 1.3 * range_m / 160
    assert (heights_m - shape(returns.points.real, 0)).min() >= said_m - rounded_m - 0.1
