from dataclasses import replace

import pytest
import shapely

from groundstation.preflight.fence import fence
from groundstation.preflight.forecast import retune
from missions.formats.fence import fence_items
from missions.frame import distance_m
from missions.zones import Zones
from tests.fields import HOME, box, circle, place, polygon
from tests.groundstation.preflight.snapshots import (
    copter_plan,
    expect,
    plane_plan,
    snapshot,
    with_request,
)


def check(plan, parameters=None, stored=None, replacing=False, **telemetry):
    items = fence_items(stored or Zones())
    aircraft = snapshot(plan, {"FENCE_ENABLE": 1} | (parameters or {}), fence=items, **telemetry)
    return fence(aircraft, plan, retune(plan, aircraft.parameters), replacing)


def reach_m(points):
    return max(distance_m(HOME, point) for point in points)


@pytest.mark.parametrize(
    ("parameters", "status", "words"),
    [
        ({}, "pass", "90.0 m from the 100 m ceiling"),
        ({"FENCE_RADIUS": 60}, "fail", "breaches the 60 m circle round home by 2"),
        ({"FENCE_RADIUS": 81.9}, "warn", "raise FENCE_RADIUS"),
        ({"FENCE_RADIUS": 60, "FENCE_TYPE": 5}, "pass", "ceiling"),
        ({"FENCE_RADIUS": 60, "FENCE_ENABLE": 0}, "pass", "off"),
        ({"FENCE_RADIUS": 60, "FENCE_ENABLE": 0, "FENCE_AUTOENABLE": 3}, "fail", "circle"),
        ({"FENCE_ALT_MAX": 8}, "fail", "8 m ceiling by 2.0 m"),
        ({"FENCE_ALT_MAX": 11}, "warn", "within 1.0 m"),
        ({"FENCE_ALT_MAX": 13}, "pass", "3.0 m"),
        ({"FENCE_TYPE": 4}, "pass", "nothing in it"),
    ],
)
def test_the_circle_the_ceiling_and_the_floor(parameters, status, words):
    expect(check(copter_plan(), parameters), status, words)


def test_a_fence_turned_on_by_a_switch_counts():
    off = {"FENCE_ENABLE": 0, "FENCE_RADIUS": 60}
    expect(check(copter_plan(), off, fence_enabled=True), "fail")


def test_the_circle_is_round_the_aircraft_and_not_the_plans_start():
    expect(check(copter_plan(), {"FENCE_RADIUS": 90}), "pass")
    expect(check(copter_plan(), {"FENCE_RADIUS": 90}, position=place(-20, 0)), "fail")


@pytest.mark.parametrize(
    ("stored", "status", "words"),
    [
        (Zones(no_fly=(box("", 200, 0, 220, 20),)), "pass", "ceiling"),
        (Zones(no_fly=(circle("", 40, 0, 5),)), "pass", "exclusion fence 1"),
        (Zones(no_fly=(circle("", 80, 0, 5),)), "fail", "exclusion fence 1"),
        (Zones(no_fly=(box("", 20, -90, 20.01, 90),)), "fail", "`no_fly`"),
        (Zones(boundary=(box("", -30, -40, 120, 40),)), "pass", "inclusion fence 1"),
        (Zones(boundary=(box("", -30, -40, 70, 40),)), "fail", "inclusion fence 1' by 1"),
        (Zones(boundary=(circle("", 5000, 0, 100),)), "fail", "inclusion fence 1"),
        (Zones(no_fly=(polygon("", [(0, 90), (9, 99), (9, 90), (0, 99)]),)), "fail", "cannot be"),
    ],
)
def test_the_shapes_that_the_aircraft_holds(stored, status, words):
    expect(check(copter_plan(), stored=stored), status, words)


def test_inclusions_overlap_unless_the_option_adds_them_up():
    halves = Zones(boundary=(box("", -30, -40, 50, 40), box("", 30, -40, 120, 40)))
    expect(check(copter_plan(), stored=halves), "fail")
    expect(check(copter_plan(), {"FENCE_OPTIONS": 2}, halves), "pass", "taken together")
    apart = Zones(boundary=(box("", -30, -40, 30, 40), box("", 50, -40, 120, 40)))
    expect(check(copter_plan(), {"FENCE_OPTIONS": 2}, apart), "fail")


def test_the_way_from_the_aircraft_to_the_start_is_checked():
    wall = Zones(no_fly=(box("", -16, -50, -14, 50),))
    expect(check(copter_plan(), stored=wall), "pass")
    expect(check(copter_plan(), stored=wall, position=place(-25, 0)), "fail")


def test_zones_about_to_be_uploaded_replace_the_stored_shapes():
    plan = with_request(copter_plan(), zones=Zones(no_fly=(circle("mast", 40, 0, 5),)))
    in_the_way = Zones(no_fly=(circle("", 80, 0, 5),))
    expect(check(plan, stored=in_the_way, replacing=True), "pass", "'mast'")
    expect(check(plan), "warn", "will not enforce", "`fence`")
    expect(check(plan, stored=Zones(no_fly=(circle("", 700, 0, 5),))), "warn", "will not enforce")
    expect(check(plan, stored=plan.request.zones), "pass")
    expect(check(plan, {"FENCE_ENABLE": 0, "FENCE_TYPE": 3}, replacing=True), "warn", "TYPE to 7")


def test_a_fence_that_cannot_be_read_fails():
    plan = copter_plan()
    aircraft = replace(snapshot(plan, {"FENCE_ENABLE": 1}), fence=None)
    expect(fence(aircraft, plan, None, False), "fail", "would not give it")


def test_a_plane_returns_at_its_own_height_and_circles_at_its_own_radius():
    plan = plane_plan()
    expect(check(plan, {"FENCE_TYPE": 1, "FENCE_ALT_MAX": 95}), "fail", "RTL_ALTITUDE")
    wide = {"FENCE_TYPE": 2, "FENCE_RADIUS": reach_m(plan.predicted_track) + 100}
    expect(check(plan, wide), "pass")
    expect(check(plan, wide | {"WP_LOITER_RAD": -5000}), "fail", "goes 50")


def test_the_track_that_the_aircrafts_own_tuning_would_fly_is_checked():
    plan = plane_plan()
    snug = {"FENCE_TYPE": 2, "FENCE_RADIUS": reach_m(plan.predicted_track) + 20}
    expect(check(plan, snug), "pass")
    expect(check(plan, snug | {"ROLL_LIMIT_DEG": 8}), "fail", "circle")


def test_a_planes_point_may_lie_beyond_a_fence_that_its_track_keeps_clear_of():
    plan = plane_plan()
    to_local = plan.course.frame.to_local
    flown = shapely.MultiLineString([to_local(plan.predicted_track), to_local(plan.path)])
    points = to_local(item for item in plan.items[1:] if item.is_flown_to)
    gaps_m = shapely.distance(flown, shapely.points(points))
    assert gaps_m.max() > 5
    for margin_m, status in ((3, "pass"), (-1, "fail")):
        mast = circle("", *points[gaps_m.argmax()], gaps_m.max() - margin_m)
        expect(check(plan, {"FENCE_TYPE": 4}, Zones(no_fly=(mast,))), status, "exclusion fence 1")
