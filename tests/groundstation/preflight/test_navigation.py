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
        ("4.6", {"RTL_ALT": 2000}, "warn", "RTL_ALT is 2000, planned 1500"),
        ("4.7", {"RTL_ALT_M": 20}, "warn", "RTL_ALT_M is 20, planned 15"),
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
    expect(tuning(tuned, snapshot(plan, naming="4.6")), "warn", "WPNAV_ACCEL is 250, planned 400")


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
