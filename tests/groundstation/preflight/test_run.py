"""The whole checklist, over a real link."""

import threading
from contextlib import contextmanager

import pytest
from pymavlink import mavutil

from groundstation.preflight import aircraft_setup, run_preflight
from mavlink_io import Cancelled, connect
from mavlink_io.dialect import mavlink
from missions.errors import OperationError
from missions.formats.fence import fence_items
from missions.frame import distance_m
from missions.shaping import takeoff_heading_deg
from missions.zones import Zones
from tests.fields import HOME, box
from tests.groundstation.preflight.snapshots import copter_plan, plane_plan, with_request
from tests.sitl.helpers import SIMULATORS, mission, simulator

# The timeouts count simulated seconds.
FAILSAFES = {
    "copter": {"FS_GCS_ENABLE": 1, "FS_GCS_TIMEOUT": 9999, "BATT_FS_LOW_ACT": 2},
    "plane": {"FS_GCS_ENABL": 1, "FS_LONG_ACTN": 1, "FS_LONG_TIMEOUT": 9999}
    | {"BATT_FS_LOW_ACT": 1, "BATT_LOW_VOLT": 10.5},
}


@contextmanager
def linked(kind="built-in", vehicle="copter", **options):
    if kind == "ardupilot":
        options["parameters"] = FAILSAFES[vehicle] | options.get("parameters", {})
    with (
        simulator(kind, vehicle, HOME, **options) as aircraft,
        connect(aircraft.url, timeout_s=120) as link,
    ):
        yield aircraft, link


def problems(checklist):
    return {check.name: check.status for check in checklist.checks if check.status != "pass"}


@pytest.mark.parametrize("kind", SIMULATORS)
@pytest.mark.parametrize("make_plan", [copter_plan, plane_plan])
def test_a_stock_aircraft_passes_a_stock_plan_with_no_warning(kind, make_plan):
    plan = make_plan()
    options = {"heading_deg": takeoff_heading_deg(plan)}
    with linked(kind, plan.request.aircraft.vehicle, **options) as (_, link):
        checklist = run_preflight(link, plan)
    assert problems(checklist) == {}
    assert checklist.passed
    assert "Lost link: it returns" in {c.name: c.detail for c in checklist.checks}["Failsafes"]


@pytest.mark.parametrize("kind", SIMULATORS)
def test_several_faults_are_each_reported_on_their_own_line(kind):
    parameters = {"FENCE_ENABLE": 1, "OA_TYPE": 1, "MIS_RESTART": 1, "RTL_LOIT_TIME": 20_000}
    with linked(kind, parameters=parameters) as (_, link):
        link.upload(fence_items(Zones(no_fly=(box("", 60, -50, 70, 50),))), "fence")
        checklist = run_preflight(link, copter_plan())
    assert not checklist.passed
    assert problems(checklist) == {
        "Fence": "fail",
        "Avoidance": "fail",
        "Navigation": "warn",
        "Mission": "warn",
    }


@pytest.mark.parametrize("kind", SIMULATORS)
def test_the_last_fields_fence_fails_unless_it_is_about_to_be_replaced(kind):
    plan = with_request(copter_plan(), zones=Zones(boundary=(box("field", -50, -50, 150, 50),)))
    with linked(kind, parameters={"FENCE_ENABLE": 1}) as (_, link):
        link.upload(fence_items(Zones(boundary=(box("", 900, 0, 990, 90),))), "fence")
        link.wait_for(lambda now: now.prearm_ok is False, 120)
        assert problems(run_preflight(link, plan)) == {"Pre-arm": "fail", "Fence": "fail"}
        assert problems(run_preflight(link, plan, fence=True)) == {"Pre-arm": "warn"}


def test_the_wrong_vehicle_is_the_only_line():
    with linked(vehicle="plane") as (_, link):
        (check,) = run_preflight(link, copter_plan()).checks
    assert check.status == "fail"
    assert "`vehicle=plane`" in check.advice


def test_no_gps_fails_and_waiting_sees_it_through():
    with linked() as (copter, link):
        copter.set_gps(False)
        link.wait_for(lambda now: now.gps_fix == 1 and not now.ekf_ok, 120)
        failing = dict.fromkeys(("GPS", "EKF", "Pre-arm", "Home"), "fail")
        assert problems(run_preflight(link, copter_plan())) == failing
        with pytest.raises(OperationError, match="no GPS position"):
            aircraft_setup(link)
        with pytest.raises(Cancelled):
            run_preflight(link, copter_plan(), wait_s=120, cancel=lambda: True)
        threading.Timer(0.2, copter.set_gps, [True]).start()
        assert problems(run_preflight(link, copter_plan(), wait_s=120)) == {}


def test_checking_only_reads(tmp_path):
    with linked() as (_, link):
        stop_recording = link.record(tmp_path / "log.tlog")
        run_preflight(link, copter_plan())
        stop_recording()
    log = mavutil.mavlink_connection(str(tmp_path / "log.tlog"))
    sent = [message for message in iter(log.recv_match, None) if message.get_srcSystem() != 1]
    log.close()
    commands = {message.command for message in sent if message.get_type() == "COMMAND_LONG"}
    assert commands - {mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAV_CMD_SET_MESSAGE_INTERVAL} == {
        mavlink.MAV_CMD_RUN_PREARM_CHECKS
    }
    writes = {"PARAM_SET", "SET_MODE", "MISSION_COUNT", "MISSION_CLEAR_ALL"}
    assert not writes & {message.get_type() for message in sent}


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("built-in", {"naming": "4.6", "parameters": {"WPNAV_ACCEL": 400}}),
        ("built-in", {"naming": "4.7", "parameters": {"WP_ACC": 4}}),
        pytest.param(
            "ardupilot",
            {"parameters": {"WPNAV_ACCEL": 400, "WP_ACC": 4}},
            marks=pytest.mark.ardupilot,
        ),
    ],
)
def test_a_plan_can_take_its_start_heading_and_tuning_from_the_aircraft(kind, options):
    with linked(kind, heading_deg=135, **options) as (_, link):
        setup = aircraft_setup(link)
    assert (setup.vehicle, setup.tuning["accel"], setup.tuning["jerk"]) == ("copter", 4, 1)
    assert "navigation_lean_limit" not in setup.tuning
    assert distance_m(setup.position, HOME) < 0.5
    assert setup.heading_deg == pytest.approx(135, abs=3)


def test_a_flying_aircraft_gives_no_start():
    with linked() as (_, link):
        link.upload(mission((0, 0)))
        link.launch()
        link.wait_for(lambda now: now.flying, 120)
        with pytest.raises(OperationError, match="is flying"):
            aircraft_setup(link)
