"""What preflight says of an owner's copter, against what real ArduPilot then flies."""

from contextlib import contextmanager
from dataclasses import replace

import pytest

import groundstation as gs
from tests.fields import HOME
from tests.groundstation.preflight.snapshots import copter_plan, with_request
from tests.sitl.helpers import simulator

pytestmark = pytest.mark.ardupilot


@contextmanager
def station_with(**parameters):
    aircraft = simulator("ardupilot", "copter", HOME, parameters=parameters, speedup=100)
    with gs.Station.simulate(aircraft) as station:
        yield station


def lines(flight):
    return {check.name: check for check in flight.preflight(wait_s=30).checks}


def test_a_return_that_ends_in_a_hover_fails_and_does_hover(tmp_path):
    plan = copter_plan()
    with station_with(RTL_ALT_FINAL=500, RTL_ALT_FINAL_M=5) as station:
        flight = station.follow(plan, tmp_path)
        flight.upload()
        mission = lines(flight)["Mission"]
        assert (mission.status, "never lands" in mission.detail) == ("fail", True)
        flight.link.launch()
        until_s = flight.link.telemetry().boot_time_s + plan.duration_s + 30
        flight.link.wait_for(lambda now: now.boot_time_s > until_s, 300)
        assert flight.link.telemetry().altitude_m == pytest.approx(5, abs=0.5)


def test_a_lean_limit_and_a_climb_are_told_of_and_then_planned_for(tmp_path):
    desk = copter_plan()
    with station_with(PSC_ANGLE_MAX=10, RTL_CLIMB_MIN=2000, RTL_CLIMB_MIN_M=20) as station:
        navigation = lines(station.follow(desk, tmp_path))["Navigation"]
        assert (navigation.status, "PSC_ANGLE_MAX is 10" in navigation.detail) == ("warn", True)
        station.stop_following()
        aircraft = replace(desk.request.aircraft, tuning=station.setup(30).tuning)
        plan = gs.make_plan(replace(desk.request, aircraft=aircraft))
        flight = station.follow(plan, tmp_path)
        flight.upload()
        assert lines(flight)["Navigation"].status == "pass"
        flight.launch()
        report = gs.fly_to_the_end(flight)
    assert report.reward == plan.reward
    assert report.duration_s == pytest.approx(plan.duration_s, rel=0.05)
    assert report.duration_s > 1.2 * desk.duration_s


def test_no_camera_and_no_failsafes_are_told(tmp_path):
    plain = copter_plan()
    plan = with_request(plain, mission=replace(plain.request.mission, camera=True))
    with station_with() as station:
        told = lines(station.follow(plan, tmp_path))
    assert told["Camera"].status == told["Failsafes"].status == "warn"
    assert "Lost link: nothing" in told["Failsafes"].detail
    assert "Lost radio control: it returns" in told["Failsafes"].detail
    assert "Low battery: nothing" in told["Failsafes"].detail
