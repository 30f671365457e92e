from dataclasses import replace

import pytest

from groundstation.upload import ArmedError, download_mission, mission_differences, upload_plan
from mavlink_io import Refused, UploadFailed
from missions.errors import InputError, OperationError
from missions.formats import waypoints
from tests.mavlink_io.autopilot import Autopilot, mission
from tests.mavlink_io.served import linked
from tests.missions.formats.plans import small_plan

OLD = mission(50, seed=1)
PLAN = replace(small_plan(), items=tuple(mission(30, seed=2)))


def saved(path):
    return list(waypoints.from_text(path.read_text()))


def interrupt(stage, done, total):
    if stage == "upload" and done > 10:
        raise KeyboardInterrupt


def aircraft(mode=None, vehicle="copter"):
    autopilot = Autopilot(vehicle, OLD)
    autopilot.current = 20
    if mode:
        autopilot.fly(mode)
    return autopilot


def test_the_old_mission_is_saved_and_the_new_one_starts_at_its_start(tmp_path):
    autopilot, stages = aircraft(), []
    with linked(autopilot) as (_, link):
        result = upload_plan(link, PLAN, tmp_path, progress=lambda stage, *_: stages.append(stage))
        again = upload_plan(link, PLAN, tmp_path)
    assert tuple(autopilot.mission) == PLAN.items
    assert (result.items, result.warnings, autopilot.current) == (30, (), 1)
    assert (saved(result.backup), tuple(saved(again.backup))) == (OLD, PLAN.items)
    assert list(dict.fromkeys(stages)) == ["backup", "upload", "verify"]
    assert {name for name, *_ in autopilot.commands} == {"DO_SET_MISSION_CURRENT"}


def test_an_empty_aircraft_needs_no_backup(tmp_path):
    with linked() as (_, link):
        assert upload_plan(link, PLAN, tmp_path).backup is None
    assert not list(tmp_path.iterdir())


def test_nothing_is_uploaded_if_the_old_mission_cannot_be_saved(tmp_path):
    (tmp_path / "backups").write_text("in the way")
    autopilot = aircraft()
    with linked(autopilot) as (_, link), pytest.raises(UploadFailed, match="could not be saved"):
        upload_plan(link, PLAN, tmp_path)
    assert autopilot.mission == OLD


@pytest.mark.parametrize("vehicle", ["plane", "rover"])
def test_a_plan_for_another_kind_of_vehicle_is_refused(tmp_path, vehicle):
    autopilot = aircraft(vehicle=vehicle)
    with linked(autopilot) as (_, link), pytest.raises(Refused, match=f"a copter, but .*{vehicle}"):
        upload_plan(link, PLAN, tmp_path)
    assert autopilot.mission == OLD


def test_armed_needs_confirmation_and_a_holding_copter_stays_holding(tmp_path):
    autopilot = aircraft("BRAKE")
    with linked(autopilot) as (_, link):
        with pytest.raises(ArmedError):
            upload_plan(link, PLAN, tmp_path)
        assert autopilot.mission == OLD
        upload_plan(link, PLAN, tmp_path, allow_armed=True)
    assert (tuple(autopilot.mission), autopilot.mode, autopilot.current) == (PLAN.items, "BRAKE", 1)


def test_a_mission_that_is_being_flown_is_never_overwritten(tmp_path):
    autopilot = aircraft("AUTO")
    with linked(autopilot) as (_, link), pytest.raises(Refused, match="Hold it first"):
        upload_plan(link, PLAN, tmp_path, allow_armed=True)
    assert autopilot.mission == OLD


def test_arming_during_the_backup_is_noticed(tmp_path):
    autopilot = aircraft()

    def arm(*_):
        autopilot.armed = True
        link.wait_for(lambda now: now.armed, 60)

    with linked(autopilot) as (_, link), pytest.raises(ArmedError):
        upload_plan(link, PLAN, tmp_path, progress=arm)
    assert autopilot.mission == OLD


def test_a_pilot_who_selects_auto_during_the_upload_is_left_alone_and_reported(tmp_path):
    autopilot = aircraft("BRAKE")

    def switch(stage, *_):
        if stage == "verify":
            autopilot.mode = "AUTO"
            link.wait_for(lambda now: now.mode == "AUTO", 60)

    with linked(autopilot) as (_, link):
        result = upload_plan(link, PLAN, tmp_path, allow_armed=True, progress=switch)
    assert "from item 20, not from its start" in result.warnings[0]
    assert not autopilot.commands


def test_ctrl_c_clears_and_says_where_the_old_mission_is(tmp_path):
    autopilot = aircraft()
    with linked(autopilot) as (_, link), pytest.raises(UploadFailed) as caught:
        upload_plan(link, PLAN, tmp_path, progress=interrupt)
    (backup,) = (tmp_path / "backups").iterdir()
    assert (caught.value.aftermath, autopilot.mission, saved(backup)) == ("cleared", [], OLD)
    assert str(backup) in str(caught.value)


def test_a_failure_in_flight_leaves_it_holding_and_says_so(tmp_path):
    autopilot = aircraft("BRAKE")
    with linked(autopilot) as (_, link):
        with pytest.raises(UploadFailed, match=r"is in BRAKE: .*do not resume"):
            upload_plan(link, PLAN, tmp_path, allow_armed=True, progress=interrupt)
        with pytest.raises(Refused):
            link.resume()
    assert autopilot.mode == "BRAKE"


def test_download_and_differences(tmp_path):
    path = tmp_path / "held.waypoints"
    with linked(aircraft()) as (served, link):
        assert list(download_mission(link, path)) == saved(path) == OLD
        assert mission_differences(link, PLAN)[0] == "the aircraft holds 50 items, not 30"
        served.autopilot.mission[:] = PLAN.items
        assert mission_differences(link, PLAN) == []
        link.clear()
        assert mission_differences(link, PLAN) == ["the aircraft holds no mission"]
        with pytest.raises(OperationError, match="holds no mission"):
            download_mission(link, path)
        with pytest.raises(InputError, match="waypoint file"):
            download_mission(link, tmp_path / "held.plan")
    assert saved(path) == OLD
