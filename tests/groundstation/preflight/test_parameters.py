"""The table's rules."""

from dataclasses import replace

import pytest

from groundstation.preflight.parameters.table import judge
from tests.groundstation.preflight.snapshots import (
    copter_plan,
    expect,
    plane_plan,
    ruled,
    snapshot,
    with_request,
)


@pytest.mark.parametrize(
    ("parameters", "line", "status", "words"),
    [
        ({"OA_TYPE": 1}, "Avoidance", "fail", "OA_TYPE to 0"),
        ({"ARMING_CHECK": 0}, "Pre-arm", "warn", "CHECK to 1"),
        ({"ARMING_SKIPCHK": -1}, "Pre-arm", "warn", "SKIPCHK to 0"),
        ({"BATT2_MONITOR": 4}, "Battery", "pass", ""),
        ({"BATT2_MONITOR": 4, "BATT2_FS_CRT_ACT": 1}, "Battery", "warn", "second battery"),
        ({"EK3_SRC1_POSXY": 6}, "EKF", "warn", "not navigate by GPS"),
        ({"EK3_SRC1_POSZ": 2}, "EKF", "warn", "rangefinder"),
        ({"EK3_SRC1_POSZ": 3}, "EKF", "pass", ""),
        ({"MIS_RESTART": 1}, "Mission", "warn", "MIS_RESTART to 0"),
        ({"RALLY_TOTAL": 1}, "Mission", "warn", "rally points"),
        ({"SCR_ENABLE": 1}, "Mission", "warn", "a script"),
        ({"RTL_ALT_FINAL": 500}, "Mission", "fail", "hover at 5 m"),
        ({"FLTMODE_GCSBLOCK": 17}, "Mission", "fail", "FLTMODE_GCSBLOCK to 1."),
        ({"FLTMODE_GCSBLOCK": 2}, "Mission", "pass", ""),
        ({"DISARM_DELAY": 1}, "Mission", "warn", "Raise DISARM_DELAY to 5"),
        ({"DISARM_DELAY": 0}, "Mission", "pass", ""),
        ({"WP_NAVALT_MIN": 0.5}, "Mission", "pass", ""),
        ({"WP_NAVALT_MIN": 5}, "Mission", "warn", "may carry it 2 m"),
        ({"WP_YAW_BEHAVIOR": 1, "ATC_SLEW_YAW": 6000}, "Mission", "pass", ""),
        ({"WP_YAW_BEHAVIOR": 2, "ATC_SLEW_YAW": 1000}, "Mission", "pass", ""),
        ({"WP_YAW_BEHAVIOR": 1, "ATC_SLEW_YAW": 1000}, "Mission", "warn", "18 s to turn"),
        ({"PLND_ENABLED": 1, "PLND_STRICT": 2}, "Mission", "warn", "may never land"),
        ({"CHUTE_ENABLED": 1, "CHUTE_CRT_SINK": 2}, "Mission", "warn", "parachute"),
        ({"CHUTE_ENABLED": 1, "CHUTE_CRT_SINK": 8}, "Mission", "pass", ""),
        ({"RC8_OPTION": 32}, "Mission", "warn", "RC8_OPTION makes that channel a motor interlock"),
        ({"RC8_OPTION": 4}, "Mission", "pass", ""),
        ({"ATC_RATE_P_MAX": 20}, "Navigation", "warn", "ATC_RATE_P_MAX is only 20"),
        ({"ATC_ACCEL_R_MAX": 5000}, "Navigation", "warn", "ATC_ACCEL_R_MAX to 15600"),
        ({"ATC_ACCEL_R_MAX": 36_000}, "Navigation", "pass", ""),
        ({"ATC_RATE_R_MAX": 60}, "Navigation", "pass", ""),
        ({"ATC_RATE_R_MAX": 60, "WPNAV_ACCEL": 500}, "Navigation", "warn", "ATC_RATE_R_MAX to 90"),
        ({"MOT_PWM_MIN": 1100, "MOT_PWM_MAX": 1900}, "Navigation", "pass", ""),
        ({"MOT_PWM_MAX": 1650}, "Navigation", "warn", "1618 µs"),
        ({"MOT_SPIN_MAX": 0.6}, "Navigation", "warn", "1600 µs"),
        ({"MOT_THST_HOVER": 0.55}, "Navigation", "pass", ""),
        ({"MOT_THST_HOVER": 0.75}, "Navigation", "warn", "75% of its thrust"),
    ],
)
def test_a_copters_rules(parameters, line, status, words):
    expect(ruled(line, copter_plan(), parameters, naming="4.6"), status, words)


def test_a_rule_speaks_in_the_firmwares_own_name_and_unit():
    plan = copter_plan()
    expect(ruled("Mission", plan, {"RTL_ALT_FINAL_M": 5}), "fail", "at 5 m", "RTL_ALT_FINAL_M to 0")
    expect(ruled("Navigation", plan, {"ATC_ACC_R_MAX": 50}), "warn", "ATC_ACC_R_MAX to 156 ")


def test_a_return_that_never_lands_only_warns_a_plan_that_has_none():
    plan = replace(copter_plan(), items=copter_plan().items[:-1])
    expect(ruled("Mission", plan, {"RTL_ALT_FINAL_M": 5}), "warn", "never lands")


@pytest.mark.parametrize(
    ("plan", "parameters", "status", "words"),
    [
        (copter_plan, {}, "pass", "Lost link: it returns after 5 s."),
        (copter_plan, {"FS_THR_ENABLE": 3}, "pass", "radio control: it lands."),
        (copter_plan, {"FS_GCS_ENABLE": 3}, "pass", "link: it retraces"),
        (copter_plan, {"FS_GCS_ENABLE": 0}, "warn", "link: nothing (FS_GCS_ENABLE is 0)"),
        (copter_plan, {"FS_THR_ENABLE": 0}, "warn", "radio control: nothing"),
        (copter_plan, {"FS_OPTIONS": 17}, "warn", "radio control: it carries on"),
        (copter_plan, {"FS_OPTIONS": 18}, "warn", "link: it carries on"),
        (copter_plan, {"FS_GCS_TIMEOUT": 1}, "warn", "Raise FS_GCS_TIMEOUT"),
        (copter_plan, {"MAV_GCS_SYSID": 250}, "warn", "Set MAV_GCS_SYSID to 255"),
        (copter_plan, {"MAV_GCS_SYSID": 250, "MAV_GCS_SYSID_HI": 255}, "pass", "link: it returns"),
        (copter_plan, {"RC_OPTIONS": 36}, "warn", "RC_OPTIONS to 32"),
        (copter_plan, {"BATT_MONITOR": 0}, "warn", "no battery monitor"),
        (copter_plan, {"BATT_FS_LOW_ACT": 0}, "warn", "battery: nothing"),
        (copter_plan, {"BATT_FS_LOW_ACT": 5}, "warn", "stops its motors"),
        (copter_plan, {"BATT_LOW_VOLT": 0}, "warn", "no threshold"),
        (copter_plan, {"BATT_LOW_VOLT": 0, "BATT_LOW_MAH": 900}, "pass", "returns at 900 mAh."),
        (copter_plan, {"BATT_CRT_VOLT": 10, "BATT_FS_CRT_ACT": 1}, "pass", "and lands at 10 V."),
        (plane_plan, {}, "pass", "Low battery: it returns at 10.5 V."),
        (plane_plan, {"FS_GCS_ENABL": 0}, "warn", "link: nothing"),
        (plane_plan, {"THR_FAILSAFE": 2}, "warn", "radio control: nothing"),
        (plane_plan, {"FS_LONG_ACTN": 0}, "warn", "radio control: it carries on"),
        (plane_plan, {"FS_LONG_ACTN": 0, "FS_SHORT_ACTN": 1}, "warn", "radio control: it returns"),
        (plane_plan, {"FS_LONG_ACTN": 2}, "pass", "link: it glides"),
    ],
)
def test_what_it_does_by_itself(plan, parameters, status, words):
    expect(ruled("Failsafes", plan(), parameters), status, words)


def test_a_station_with_the_id_that_it_watches_is_protected():
    aircraft = replace(snapshot(copter_plan(), {"SYSID_MYGCS": 250}, naming="4.6"), station=250)
    expect(judge(aircraft, copter_plan())["Failsafes"], "pass")


def test_a_threshold_in_mah_is_nothing_without_a_gauge():
    parameters = {"BATT_LOW_VOLT": 0, "BATT_LOW_MAH": 900}
    found = ruled("Failsafes", copter_plan(), parameters, battery_fraction=None)
    expect(found, "warn", "no threshold", "Lost link: it returns")


@pytest.mark.parametrize(
    ("parameters", "status", "words"),
    [
        ({"CAM1_TYPE": 0}, "warn", "no camera"),
        ({"CAM1_TYPE": 1}, "warn", "SERVO16_FUNCTION"),
        ({"CAM1_TYPE": 1, "SERVO9_FUNCTION": 10}, "pass", "is set up"),
        ({"CAM_TRIGG_TYPE": 0}, "warn", "no camera"),
        ({"CAM_TRIGG_TYPE": 0, "SERVO9_FUNCTION": 10}, "pass", "is set up"),
        ({"CAM1_TYPE": 2, "CAM1_INTRVAL_MIN": 2}, "pass", "is set up"),
        ({"CAM1_TYPE": 2, "CAM1_INTRVAL_MIN": 60}, "warn", "2 of 3 will be late"),
        ({"CAM1_TYPE": 2, "CAM1_DURATION": 60}, "warn", "2 of 3 pictures will be lost"),
        ({"CAM_TRIGG_TYPE": 1, "CAM_DURATION": 60}, "pass", "is set up"),
    ],
)
def test_a_camera_plan_needs_a_camera(parameters, status, words):
    plain = copter_plan()
    plan = with_request(plain, mission=replace(plain.request.mission, camera=True))
    aircraft = replace(snapshot(plain), parameters=parameters)
    expect(judge(aircraft, plan)["Camera"], status, words)
    assert "Camera" not in judge(aircraft, plain)
