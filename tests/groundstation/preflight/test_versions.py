from dataclasses import replace
from pathlib import Path

import pytest

from groundstation import MissionOptions, make_plan
from groundstation.preflight import navigation
from groundstation.preflight.versions import RELEASES, firmware
from groundstation.upload import upload_plan
from mavlink_io import Refused
from missions.items import Command, MissionItem
from tests.fields import request_for, targets_at
from tests.groundstation.preflight.snapshots import copter_plan, expect, plane_plan, snapshot
from tests.mavlink_io.autopilot import Autopilot, mission
from tests.mavlink_io.served import linked

OLD = mission(9)


def with_old_camera(plan):
    photo = MissionItem(Command.IMAGE_START_CAPTURE, params=(0, 0, 1, 0))
    return replace(plan, items=(*plan.items[:-1], photo, plan.items[-1]))


@pytest.mark.parametrize(
    ("version", "status", "words"),
    [
        ("4.3.8", "pass", "4.3.8 is supported."),
        ("4.5.7", "pass", "not been test flown"),
        ("4.2.3", "warn", "older"),
        ("3.6.12", "warn", "older"),
        ("4.10.0", "warn", "newer"),
        (None, "warn", "not reported"),
    ],
)
def test_every_version_gets_a_word(version, status, words):
    expect(firmware(version, {}, copter_plan()), status, words)


@pytest.mark.parametrize("make", [copter_plan, plane_plan])
def test_the_old_camera_command_fails_where_it_may_be_refused(make):
    plan = with_old_camera(make())
    for version in ("4.3.0", "4.1.0", None):
        expect(firmware(version, {}, plan), "fail", "refuses IMAGE_START_CAPTURE")
    expect(firmware("4.4.0", {}, plan), "pass")


def test_a_speed_that_would_be_lost_fails_until_the_plan_knows_the_aircrafts():
    plan, changed = copter_plan(), {"WPNAV_SPEED": 700}
    expect(firmware("4.3.0", changed, plan), "fail", "7 m/s, and not at 4 m/s", "connect")
    expect(firmware("4.6.2", changed, plan), "pass")
    for harmless in (1000, 400):
        expect(firmware("4.3.0", {"WPNAV_SPEED": harmless}, plan), "pass")
    aircraft = replace(plan.request.aircraft, tuning={"cruise_speed": 7})
    again = make_plan(replace(plan.request, aircraft=aircraft))
    expect(firmware("4.3.0", changed, again), "pass")
    assert again.duration_s == pytest.approx(plan.duration_s + 1, abs=1)
    assert again.course.length_m == pytest.approx(plan.course.length_m, abs=0.1)


@pytest.mark.parametrize(("version", "status"), [("4.3.0", "pass"), ("4.6.2", "warn")])
def test_a_parameter_that_a_version_never_had_is_not_missed(version, status):
    aircraft = snapshot(copter_plan(), naming="4.6", firmware=version)
    del aircraft.parameters["WPNAV_ACCEL_C"]
    expect(navigation.tuning(aircraft, copter_plan(), None), status)


@pytest.mark.parametrize(
    ("change", "speed", "cause"),
    [(with_old_camera, 1000, "refuses IMAGE_START_CAPTURE"), (replace, 700, "loses a speed")],
)
def test_an_upload_is_refused_before_it_touches_the_old_mission(tmp_path, change, speed, cause):
    autopilot = Autopilot("copter", OLD)
    autopilot.version, autopilot.parameters["WPNAV_SPEED"] = 0x04030000, speed
    with linked(autopilot) as (_, link), pytest.raises(Refused, match=cause):
        upload_plan(link, change(copter_plan()), tmp_path)
    assert autopilot.mission == OLD


def test_an_old_plane_is_warned_of_a_long_landing():
    plan = plane_plan()
    lands = replace(plan, request=replace(plan.request, mission=MissionOptions("land")))
    expect(firmware("4.3.1", {"TECS_LAND_ARSPD": -1}, lands), "warn", "far past the point")
    expect(firmware("4.3.1", {"TECS_LAND_ARSPD": 16}, lands), "warn", "90 m past")
    expect(firmware("4.3.1", {"TECS_LAND_ARSPD": -1}, plan), "pass")
    expect(firmware("4.5.0", {"TECS_LAND_ARSPD": -1}, lands), "pass")


def test_an_old_copters_climb_near_home_is_told_only_where_it_counts():
    short = make_plan(request_for(targets_at([(20, 0, 1)]), budget=80))
    assert short.duration_s < 75
    expect(firmware("4.3.0", {}, short), "warn", "adds about 6 s")
    expect(firmware("4.3.0", {"RTL_ALT": 500}, short), "pass")
    expect(firmware("4.6.2", {}, short), "pass")
    expect(firmware("4.3.0", {}, copter_plan()), "pass")


def test_the_manual_lists_each_version_as_flown_or_read():
    manual = (Path(__file__).parents[3] / "docs/versions.md").read_text("utf-8").splitlines()
    for (major, minor), release in RELEASES.items():
        row = next(line for line in manual if line.startswith(f"| {major}.{minor} |"))
        assert ("only read" not in row.split("|")[2]) == release.flown
