from dataclasses import replace

import pytest

from groundstation.preflight import navigation
from groundstation.preflight.forecast import retune
from missions.request import Budget
from tests.groundstation.preflight.snapshots import (
    copter_plan,
    expect,
    plane_plan,
    snapshot,
    with_request,
)


def tuning(plan, aircraft):
    return navigation.tuning(aircraft, plan, retune(plan, aircraft.parameters))


@pytest.mark.parametrize(
    ("naming", "parameters", "status", "words"),
    [
        ("4.6", {}, "pass", "as the plan assumed"),
        ("4.7", {}, "pass", "as the plan assumed"),
        ("4.6", {"WPNAV_ACCEL": 251}, "pass", "as the plan assumed"),
        ("4.6", {"RTL_ALT": 2000}, "pass", "RTL_ALT is 2000, planned 1500"),
        ("4.7", {"RTL_ALT_M": 20}, "pass", "RTL_ALT_M is 20, planned 15"),
        ("4.6", {"PSC_VELXY_D": 0.5}, "pass", "much the same"),
        ("4.7", {"ATC_INPUT_TC": 0.1}, "pass", "much the same"),
        ("4.6", {"RTL_LOIT_TIME": 12_000}, "warn", "RTL_LOIT_TIME is 12000"),
        ("4.6", {"RTL_CLIMB_MIN": 3000}, "warn", "returns at 40 m, and not 10 m"),
        ("4.6", {"PSC_ANGLE_MAX": 7}, "warn", "PSC_ANGLE_MAX is 7, planned 0"),
        ("4.6", {"ANGLE_MAX": 4500, "PSC_ANGLE_MAX": 30}, "pass", "much the same"),
        ("4.7", {"PSC_NE_VEL_FF": 1}, "warn", "PSC_NE_VEL_FF is 1"),
        ("4.6", {"WPNAV_ACCEL": 0}, "fail", "No flight can be predicted"),
    ],
)
def test_parameters_are_compared_under_either_name(naming, parameters, status, words):
    plan = copter_plan()
    expect(tuning(plan, snapshot(plan, parameters, naming=naming)), status, words)


def test_a_plan_made_for_the_aircrafts_own_tuning_passes():
    plan = copter_plan()
    tuned = with_request(plan, aircraft=replace(plan.request.aircraft, tuning={"accel": 4.0}))
    expect(tuning(tuned, snapshot(plan, {"WPNAV_ACCEL": 400}, naming="4.6")), "pass")
    expect(tuning(tuned, snapshot(plan, naming="4.6")), "pass", "WPNAV_ACCEL is 250, planned 400")


def test_a_circle_over_home_that_is_wider_than_planned_is_a_warning():
    plan = plane_plan()
    expect(tuning(plan, snapshot(plan, {"WP_LOITER_RAD": 150})), "warn", "from the planned flight")


def test_a_lower_return_than_planned_is_a_warning():
    plan = plane_plan()
    expect(tuning(plan, snapshot(plan, {"RTL_ALTITUDE": 50})), "warn", "at 50 m, and not 100 m")


def test_a_difference_that_loses_targets_fails():
    plan = plane_plan()
    expect(
        tuning(plan, snapshot(plan, {"ROLL_LIMIT_DEG": 12})), "fail", "of 3 targets", "`connect`"
    )


def test_a_difference_that_overruns_the_battery_fails():
    plan = copter_plan()
    slow_landing = snapshot(plan, {"LAND_SPD_MS": 0.2})
    expect(tuning(plan, slow_landing), "warn")
    timed = with_request(plan, budget=Budget(time_s=plan.duration_s + 10))
    expect(tuning(timed, slow_landing), "fail", "The budget is")


def test_a_parameter_that_the_firmware_lacks_is_named():
    aircraft = snapshot(copter_plan())
    del aircraft.parameters["WP_JERK"]
    expect(tuning(copter_plan(), aircraft), "warn", "WP_JERK or WPNAV_JERK")
