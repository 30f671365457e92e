import math
from dataclasses import replace

import pytest

from groundstation.preflight import health
from groundstation.preflight.battery import battery
from mavlink_io import Capacity
from missions.request import Budget, MissionOptions
from tests.groundstation.preflight.snapshots import copter_plan, expect, snapshot, with_request


@pytest.fixture
def plan():
    return copter_plan()


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"simulated": "sitl"}, "pass", "simulated copter"),
        ({"armed": True}, "warn", "already armed"),
        ({"armed": True, "landed": False, "mode": "AUTO"}, "fail", "already flying, in AUTO"),
        ({"failsafe": True}, "fail", "failsafe"),
    ],
)
def test_the_state_of_the_vehicle(plan, changes, status, words):
    expect(health.vehicle(snapshot(plan, **changes), plan), status, words)


def test_a_plan_that_starts_in_the_air_needs_an_aircraft_in_the_air(plan):
    replan = with_request(plan, mission=MissionOptions(airborne=True))
    expect(health.vehicle(snapshot(plan), replan), "fail", "no take-off")
    expect(health.vehicle(snapshot(plan, armed=True, landed=False), replan), "pass")


def test_a_narrow_link_passes_with_what_it_carries(plan):
    narrow = replace(snapshot(plan), capacity=Capacity(396.0, 203.0))
    expect(health.link(narrow), "pass", "at least 400 B/s down and about 200 B/s up")


def test_a_poor_or_shared_link_is_a_warning(plan):
    expect(health.link(snapshot(plan, loss=0.4)), "warn", "40%")
    expect(health.link(replace(snapshot(plan), other_aircraft=(2, 7))), "warn", "system 2, 7")


@pytest.mark.parametrize(
    ("check", "changes", "status", "words"),
    [
        (health.gps, {"gps_fix": 6}, "pass", "RTK fix, 12 satellites, HDOP 0.9"),
        (health.gps, {"satellites": None, "hdop": None}, "pass", "3D fix."),
        (health.gps, {"satellites": 5}, "warn", "5 satellites"),
        (health.gps, {"hdop": 2.6}, "warn", "HDOP 2.6"),
        (health.gps, {"gps_fix": 2}, "fail", "open sky"),
        (health.gps, {"gps_fix": 0}, "fail", "cable"),
        (health.gps, {"ages_s": {"gps": 60}}, "fail", "not reporting"),
        (health.ekf, {}, "pass", "0.05"),
        (health.ekf, {"ekf_variance": 0.6}, "warn", "0.60"),
        (health.ekf, {"ekf_variance": 0.9}, "fail", "0.90"),
        (health.ekf, {"ekf_variance": math.nan}, "fail", "disagree"),
        (health.ekf, {"ekf_ok": False}, "fail", "no position"),
        (health.ekf, {"ages_s": {}}, "fail", "not reporting"),
        (health.prearm, {"prearm": ["PreArm: Compass not calibrated"]}, "fail", "calibrate the"),
        (health.prearm, {"prearm": ["PreArm: Hardware safety switch"]}, "fail", "Press"),
        (health.prearm, {"prearm": ["PreArm: Something new"]}, "fail", "Something new"),
        (health.prearm, {"prearm": ["PreArm: Mode requires mission"]}, "warn", "Upload"),
    ],
)
def test_sensors_and_the_autopilots_own_checks(plan, check, changes, status, words):
    expect(check(snapshot(plan, **changes)), status, words)


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({}, "pass", "99% left at 12.6 V"),
        ({"battery_fraction": 0.75}, "warn", "30% reserve"),
        ({"battery_fraction": 0.55}, "fail", "takes 60% of its budget"),
        ({"parameters": {"BATT_CAPACITY": 5000, "BATT_LOW_MAH": 2500}}, "warn", "failsafe at 50%"),
        ({"battery_v": 10.4}, "fail", "under the failsafe's 10.5 V"),
        ({"battery_v": 11.2}, "warn", "reads full after every boot"),
        ({"battery_fraction": None}, "warn", "charge is unknown"),
        ({"parameters": {"BATT_CAPACITY": 5000, "BATT_CRT_MAH": 2500}}, "warn", "failsafe at 50%"),
        ({"parameters": {"BATT_CRT_VOLT": 13}}, "fail", "under the failsafe's 13 V"),
        ({"battery_fraction": None, "battery_v": None}, "warn", "BATT_MONITOR"),
    ],
)
def test_the_battery_against_a_budget_in_time(plan, changes, status, words):
    timed = with_request(plan, budget=Budget(time_s=plan.duration_s / 0.6, reserve=0.3))
    expect(battery(snapshot(plan, **changes), timed), status, words)


@pytest.mark.parametrize(("left", "status"), [(0.99, "pass"), (0.5, "warn"), (0.15, "fail")])
def test_a_budget_in_metres_fails_only_a_nearly_empty_battery(plan, left, status):
    spent = with_request(plan, budget=Budget(length_m=plan.length_m))
    expect(battery(snapshot(plan, battery_fraction=left), spent), status)


@pytest.mark.parametrize(
    ("mah", "low_mah", "status"), [(5000, 1500, "pass"), (5000, 4000, "warn"), (600, 180, "warn")]
)
def test_a_budget_in_metres_warns_of_a_failsafe_that_the_flight_could_reach(mah, low_mah, status):
    aircraft = snapshot(copter_plan(), {"BATT_CAPACITY": mah, "BATT_LOW_MAH": low_mah})
    expect(battery(aircraft, copter_plan()), status)
