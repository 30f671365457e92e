from functools import cache

import pytest

from groundstation.planning import make_plan
from missions.request import MissionOptions
from tests.fields import PLANE, request_for
from tests.groundstation.preflight.snapshots import copter_plan, expect, plane_plan
from tests.groundstation.preflight.test_fence import check

OLD, NEW = "4.3.1", "4.6.2"
ENABLED = {"FENCE_ENABLE": 1}


@cache
def landing_plan():
    landing = MissionOptions(finish="land")
    return make_plan(request_for(plane_plan().targets, 3000, aircraft=PLANE, mission=landing))


def auto(mode):
    return {"FENCE_ENABLE": 0, "FENCE_AUTOENABLE": mode}


@pytest.mark.parametrize(
    ("plan", "firmware", "floor_m", "parameters", "status", "words"),
    [
        (plane_plan, NEW, 35, auto(1), "fail", "just after take-off by 1"),
        (plane_plan, OLD, 35, auto(2), "fail", "just after take-off"),
        (plane_plan, NEW, 17, auto(1), "warn", "just after take-off"),
        (landing_plan, NEW, 10, auto(1), "pass", "10 m floor"),
        (plane_plan, NEW, 35, auto(3), "pass", "45.0 m from"),
        (plane_plan, OLD, 35, auto(3), "fail", "on from the ground"),
        (plane_plan, OLD, -10, auto(3), "pass", "10.0 m from"),
        (plane_plan, NEW, 35, ENABLED, "pass", "45.0 m from"),
        (plane_plan, NEW, 22, ENABLED, "warn", "dip back"),
        (plane_plan, NEW, 35, ENABLED | {"RTL_ALTITUDE": 30}, "fail", "as it returns"),
        (plane_plan, NEW, 35, ENABLED | {"ALT_OFFSET": -42}, "warn", "within 3.0 m"),
        (plane_plan, NEW, 90, ENABLED, "warn", "too low"),
        (plane_plan, NEW, 90, auto(1), "fail", "90 m floor by 10."),
        (landing_plan, NEW, 35, ENABLED, "fail", "on the approach"),
        (landing_plan, NEW, 35, ENABLED | {"FENCE_ACTION": 0}, "warn", "only reported"),
        (landing_plan, OLD, 35, ENABLED, "pass", "never turns on"),
        (copter_plan, NEW, 5, ENABLED, "pass", "5.0 m from"),
        (copter_plan, NEW, 5, auto(1), "pass", "never turns on"),
        (copter_plan, NEW, 20, ENABLED, "warn", "too low"),
    ],
)
def test_the_floor_while_it_is_on(plan, firmware, floor_m, parameters, status, words):
    parameters = {"FENCE_TYPE": 8, "FENCE_ALT_MIN": floor_m} | parameters
    expect(check(plan(), parameters, firmware=firmware), status, words)


def test_a_floor_that_a_switch_turned_on_does_not_wait():
    parameters = {"FENCE_ENABLE": 0, "FENCE_TYPE": 8, "FENCE_ALT_MIN": 5}
    expect(check(copter_plan(), parameters, firmware=NEW, fence_enabled=True), "fail", "ground")


@pytest.mark.parametrize(
    ("parameters", "status", "words"),
    [
        ({"FENCE_ALT_MAX": 110}, "pass", "as it returns"),
        ({"FENCE_ALT_MAX": 104}, "warn", "within 4.0 m"),
        ({"FENCE_ALT_MAX": 110, "RTL_CLIMB_MIN": 40}, "fail", "RTL_CLIMB_MIN"),
        ({"FENCE_ALT_MAX": 110, "ALT_OFFSET": 20}, "fail", "by 10.0 m"),
        ({"FENCE_ALT_MAX": 510, "FENCE_ALT_MAX_TP": 0}, "pass", "(110 m above home)"),
        ({"FENCE_ALT_MAX": 120, "FENCE_ALT_MAX_TP": 0}, "fail", "(-280 m above home)"),
        ({"FENCE_ALT_MAX": 120, "FENCE_ALT_MAX_TP": 3}, "warn", "above the terrain"),
    ],
)
def test_a_planes_ceiling(parameters, status, words):
    found = check(plane_plan(), {"FENCE_TYPE": 1} | parameters, home_elevation_m=400)
    expect(found, status, words)
