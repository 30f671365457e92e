"""Missions over hills, and to targets with heights of their own."""

from dataclasses import replace

import numpy as np
import pytest

from groundstation import make_plan
from groundstation.rehearse import fly_to_the_end, rehearsal
from missions.aircraft import Aircraft, Wind
from missions.errors import InputError
from missions.items import Command
from missions.request import MissionOptions
from missions.shaping import takeoff_heading_deg
from tests.fields import HOME, PLANE, place, request_for, scattered, targets_at
from tests.missions.shaping.hills import (
    FRAME,
    ground_of,
    hill,
    on_route,
    over_targets,
    predicted,
    rolling,
)
from tests.sitl.helpers import require_ardupilot

COPTER = Aircraft(7.0, 2.5, 20.0)
LINE = targets_at([(0, 100, 1), (0, 200, 1), (0, 300, 1)])
FAR = targets_at([(900, 0, 1), (900, -900, 1)])


def copter_plan(shape, targets=LINE, aircraft=COPTER, **changes):
    ground = shape and ground_of(shape, 600)
    return make_plan(request_for(targets, 1200, aircraft=aircraft, ground=ground, **changes))


def plane_plan(shape, targets=FAR, aircraft=PLANE, **changes):
    ground = ground_of(shape, 4000)
    return make_plan(request_for(targets, 7000, aircraft=aircraft, ground=ground, **changes))


def valley(points):
    return -0.3 * points.imag


@pytest.mark.parametrize("seed", range(2))
def test_a_copter_keeps_its_height_over_any_hills_and_hugs_it_at_the_targets(seed):
    shape = rolling(seed, 300, 45)
    plan = copter_plan(shape, scattered(seed, 8, 350), wind=Wind(seed, 100))
    points, heights = predicted(plan)
    assert (heights - shape(points))[abs(points) > 3].min() > 19.5
    targets = FRAME.to_points(visit.target for visit in plan.route)
    assert np.median(over_targets(plan) - shape(targets)) < 23.5
    assert max(visit.predicted_miss_m for visit in plan.route) < 0.5
    assert all(abs(item.alt_m) >= 0.02 for item in plan.items[1:] if item.has_position)


@pytest.mark.parametrize("seed", (0, 2))
def test_a_plane_climbs_early_and_within_its_limits(seed):
    shape, tuned = rolling(seed, 2500, 200), replace(PLANE, tuning={"climb_speed": 3.0 + seed})
    plan = plane_plan(shape, scattered(seed, 6, 2500), tuned, wind=Wind(2 * seed, 100))
    points, heights = on_route(plan)
    assert (heights - shape(points)).min() > 79 and np.ptp(heights) > 60
    slowest_mps = 22 - 2 * seed
    assert (heights[200:] - heights[:-200]).max() / 200 * slowest_mps < 3.0 + seed


def test_a_plane_on_high_ground_is_faster_and_turns_wider():
    low, high = (
        make_plan(request_for(FAR, 7000, aircraft=PLANE, ground=ground_of(hill(0, 0, 1), 4000, at)))
        for at in (0.0, 2000.0)
    )
    # The standard atmosphere at 2,000 m has 82% of the density at sea level.
    assert high.rho_m == pytest.approx(low.rho_m / 0.822, rel=0.01)
    speeds = [plan.length_m / plan.timing.route_s for plan in (low, high)]
    assert speeds[1] == pytest.approx(speeds[0] / 0.822**0.5, rel=0.01)


def test_rough_ground_is_flown_further_above_to_fit_the_items():
    def rows(points):
        return 5.0 * (np.sin(points.imag / 6) < -0.5) * (abs(points) > 30) + 0.1 * points.imag

    roomy, tight = (copter_plan(rows, mission=MissionOptions(max_items=n)) for n in (650, 24))
    points, heights = predicted(tight)
    assert len(tight.items) <= 24 < len(roomy.items)
    assert (heights - tight.ground.at(points))[abs(points) > 3].min() > 19.5


def test_a_measured_glide_bounds_a_planes_descent():
    shape = hill(900, 150, 300)

    def steepest(**tuning):
        _, heights = on_route(plane_plan(shape, aircraft=replace(PLANE, tuning=tuning)))
        return (heights[:-500] - heights[500:]).max() / 500 * 22

    assert steepest(glide_sink=1.5) < 1.9 < 3 < steepest()


def test_a_slope_costs_a_copter_time_by_its_own_limits():
    def route_s(shape, **tuning):
        return copter_plan(shape, aircraft=replace(COPTER, tuning=tuning)).timing.route_s

    # It sinks 90 m, which takes 60 s at the stock 1.5 m/s and 120 s at half of that.
    assert route_s(valley) > route_s(None) + 12
    assert route_s(valley, descent_speed=0.75) == pytest.approx(route_s(valley) + 60, abs=12)


@pytest.mark.parametrize("shape", [None, valley])
def test_each_target_is_passed_at_its_own_height(shape):
    targets = [replace(t, height_m=h) for t, h in zip(LINE, (8.0, None, 45.0), strict=True)]
    plan = copter_plan(shape, tuple(targets))
    points = FRAME.to_points(visit.target for visit in plan.route)
    asked = np.array([plan.request.height_m(visit.target) for visit in plan.route])
    above = over_targets(plan) - (shape(points) if shape else 0) - asked
    assert len(above) == 3 and above.min() > -0.3 and above.max() < (3 if shape else 0.6)
    assert not any("than asked" in warning for warning in plan.warnings)


def test_of_two_heights_that_cannot_both_be_met_the_higher_is_kept():
    low, high = targets_at([(900, 0, 1), (1000, 0, 1)])
    targets = replace(low, height_m=40.0), replace(high, height_m=110.0)
    plan = make_plan(request_for(targets, 4000, aircraft=PLANE))
    assert over_targets(plan).max() > 109 and over_targets(plan).min() > 80
    assert any("1 of 2 targets are passed higher than asked" in text for text in plan.warnings)


def test_a_ceiling_keeps_the_copter_from_cutting_across_a_dip():
    shape = hill(150j, -3.5, 20)

    def highest(**changes):
        points, heights = predicted(copter_plan(shape, **changes))
        return (heights - shape(points)).max()

    assert highest(ceiling_m=23.0) <= 23 < highest()


@pytest.mark.parametrize(("height_m", "is_led"), [(60, True), (-10, False)])
def test_a_copter_is_led_home_only_where_its_return_would_not_clear(height_m, is_led):
    shape = hill(150, height_m, 30)
    plan = copter_plan(
        shape, targets_at([(150, 200, 1)]), end=place(300, 0), mission=MissionOptions("return")
    )
    points, heights = predicted(plan)
    assert (heights - shape(points))[abs(points) > 3].min() > 19.5
    assert (abs(FRAME.point_of(plan.items[-2])) < 1) == is_led


def test_a_plane_is_led_over_a_hill_to_its_circle():
    shape = hill(1000 - 1000j, 150, 250)
    points, heights = predicted(plane_plan(shape, end=place(1800, -1800)))
    assert (heights - shape(points))[abs(points) > 800].min() > 79


@pytest.mark.parametrize("slope", [-0.2, 0.2])
def test_a_copter_lands_on_the_ground_at_its_end(slope):
    plan = copter_plan(lambda points: slope * points.imag, end=place(50, 300))
    assert plan.predicted_heights_m[-1] == pytest.approx(300 * slope, abs=0.1)
    # Knowing no ground, it is slow all the way down in a valley. Knowing it, it slows on a hill.
    assert plan.timing.landing_s == pytest.approx(44 if slope < 0 else 29, abs=4)
    assert any("would touch down at 1.5 m/s" in text for text in plan.warnings) == (slope > 0)


def test_a_plane_glides_to_the_height_of_its_end():
    shape = hill(1500 - 1500j, -50, 900)
    plan = plane_plan(shape, end=place(1500, -1500), mission=MissionOptions("land"))
    fix, land = plan.items[-2:]
    assert (land.command, land.alt_m) == (Command.LAND, pytest.approx(-50, abs=1))
    assert fix.alt_m == pytest.approx(land.alt_m + 25, abs=0.5)
    assert plan.predicted_heights_m[-1] == pytest.approx(land.alt_m)


@pytest.mark.parametrize(
    ("top", "finish", "part"), [(250j, "return", "take-off"), (-250j, "land", "landing approach")]
)
def test_a_hill_off_the_runway_is_refused_or_avoided(top, finish, part):
    shape = hill(top, 40, 70)
    with pytest.raises(InputError, match=f"the ground blocks the {part}"):
        plane_plan(shape, mission=MissionOptions(finish, runway_deg=0))
    assert 20 < takeoff_heading_deg(plane_plan(shape, mission=MissionOptions(finish))) < 340


def test_a_plane_does_not_flare_into_rising_ground():
    shape, end = hill(1500 + 120j, 15, 50), place(1500, 0)
    with pytest.raises(InputError, match="the ground blocks the landing run"):
        plane_plan(shape, end=end, mission=MissionOptions("land", runway_deg=0))


def test_a_void_off_the_runway_is_never_taken_for_level_ground():
    def holed(points):
        return np.where(abs(points - 300j) < 60, np.nan, 0.0)

    with pytest.raises(InputError, match="no ground under the plane's way up"):
        plane_plan(holed, mission=MissionOptions(runway_deg=0))
    assert 20 < takeoff_heading_deg(plane_plan(holed)) < 340


def test_a_plane_circles_to_climb_out_of_a_bowl():
    def bowl(points):
        return np.clip(0.6 * (abs(points) - 600), 0, 250)

    plan = plane_plan(bowl, targets_at([(1200, 0, 1)]))
    points, heights = predicted(plan)
    assert (heights - plan.ground.at(points))[abs(points) > 600].min() > 79
    assert heights[round(plan.entry_m / 2)] > 0.5 * plan.heights[0][1]


@pytest.mark.parametrize("hover_m", [-55.0, 10.0])
def test_a_route_from_a_hover_first_goes_straight_to_its_height(hover_m):
    options = MissionOptions("return", airborne=True, hover_m=hover_m)
    plan = copter_plan(valley, start=place(30, 200), end=HOME, home=HOME, mission=options)
    points, heights = predicted(plan)
    assert heights[0] == hover_m
    assert heights[np.argmax(abs(points - points[0]) > 1)] == pytest.approx(-39, abs=1.5)


@pytest.mark.parametrize("ardupilot", [False, pytest.param(True, marks=pytest.mark.ardupilot)])
def test_a_rehearsal_flies_below_home_and_lands_there(ardupilot, tmp_path):
    if ardupilot:
        require_ardupilot("copter")
    plan = copter_plan(valley, LINE[:1], end=place(0, 140))
    with rehearsal(plan, tmp_path, ardupilot, speedup=40 if ardupilot else 300) as flight:
        flight.upload()
        flight.launch()
        report = fly_to_the_end(flight)
    assert report.finished and report.worst_miss_m < 0.5
    assert report.planned_targets[0].above_ground_m == pytest.approx(21.5, abs=1.5)
    assert report.track[-1].altitude_m == pytest.approx(-42, abs=1.5)
