from dataclasses import replace

import pytest

from groundstation.flight.upload import download_mission, mission_differences
from groundstation.upload import ArmedError, upload_plan
from mavlink_io import NoAnswer, Refused, UploadFailed, connect
from missions.errors import InputError, OperationError, setting
from missions.formats import waypoints
from missions.formats.fence import fence_items
from missions.target import LatLon
from missions.zones import CircleZone, Zones
from tests.mavlink_io.autopilot import FENCE, Autopilot, fence, mission
from tests.mavlink_io.served import linked
from tests.missions.formats.plans import small_plan
from tests.sitl import helpers

OLD = mission(50, seed=1)
PLAN = replace(small_plan(), items=tuple(mission(30, seed=2)))


def saved(path):
    return [item for _, _, item in waypoints.numbered_items(path.read_text())]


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


@pytest.mark.parametrize("step", ["refresh", "download"])
def test_a_failed_upload_keeps_the_setting_that_the_link_names(tmp_path, monkeypatch, step):
    def unanswered(*_):
        raise NoAnswer("choose one with " + setting("system"))

    with linked(aircraft()) as (_, link), pytest.raises(OperationError) as caught:
        monkeypatch.setattr(link, step, unanswered)
        upload_plan(link, PLAN, tmp_path)
    assert caught.value.settings == ("system",)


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

    with linked(autopilot) as (_, link), pytest.raises(ArmedError):
        upload_plan(link, PLAN, tmp_path, progress=arm)
    assert autopilot.mission == OLD


def test_a_pilot_who_selects_auto_during_the_upload_is_left_alone_and_reported(tmp_path):
    autopilot = aircraft("BRAKE")

    def switch(stage, *_):
        if stage == "verify":
            autopilot.mode = "AUTO"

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


ZONES = Zones(no_fly=(CircleZone("mast", LatLon(-35.362, 149.166), 12.5),))
FENCED = replace(PLAN, request=replace(PLAN.request, zones=ZONES))
FENCE_ON = {"FENCE_ENABLE": 1, "FENCE_AUTOENABLE": 0, "FENCE_TYPE": 7, "FENCE_ACTION": 1}


def test_the_old_fence_is_saved_and_the_zones_replace_it(tmp_path):
    autopilot = aircraft()
    autopilot.stores[FENCE], autopilot.fence_on = fence(5), True
    autopilot.parameters |= FENCE_ON
    with linked(autopilot) as (_, link):
        upload_plan(link, FENCED, tmp_path)
        assert autopilot.stores[FENCE] == fence(5)
        result = upload_plan(link, FENCED, tmp_path, fence=True)
    assert (result.fence_items, result.warnings, saved(result.fence_backup)) == (1, (), fence(5))
    assert tuple(autopilot.stores[FENCE]) == fence_items(ZONES)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"FENCE_ENABLE": 0}, "NOT ENABLED. Set FENCE_ENABLE"),
        ({}, "NOT ENABLED, despite"),
        ({"FENCE_TYPE": 3}, "FENCE_TYPE"),
        ({"FENCE_ACTION": 0}, "only reported"),
    ],
)
def test_a_fence_that_would_not_act_is_reported_and_no_parameter_is_set(tmp_path, settings, words):
    autopilot = aircraft()
    autopilot.parameters |= FENCE_ON | settings
    with linked(autopilot) as (served, link):
        (warning,) = upload_plan(link, FENCED, tmp_path, fence=True).warnings
    assert words in warning
    assert "PARAM_SET" not in {message.get_type() for message in served.received}


def test_a_refused_fence_leaves_the_mission_alone(tmp_path):
    autopilot = aircraft()
    autopilot.capacity = 0
    with linked(autopilot) as (_, link):
        with pytest.raises(UploadFailed, match=r"no room for a fence.*mission is unchanged"):
            upload_plan(link, FENCED, tmp_path, fence=True)
        with pytest.raises(InputError, match="no no-fly zone or boundary"):
            upload_plan(link, PLAN, tmp_path, fence=True)
    assert autopilot.mission == OLD


def test_a_mission_that_fails_after_the_fence_says_that_the_fence_is_new(tmp_path):
    with linked(aircraft()) as (_, link), pytest.raises(UploadFailed, match="new fence is in"):
        upload_plan(link, FENCED, tmp_path, fence=True, progress=interrupt)


@pytest.mark.parametrize("kind", helpers.SIMULATORS)
def test_a_fenced_copter_takes_a_new_mission_in_a_hover_over_a_poor_link(kind, tmp_path):
    zones = Zones(no_fly=(CircleZone("mast", LatLon(49.37, 14.27), 12.5),))
    first = replace(small_plan(zones=zones), items=helpers.mission((0, 20), (0, 5000)))
    home, _, *rest = helpers.mission((60, 0), (5000, 0))
    second = replace(first, items=(home, *rest))
    with (
        helpers.simulator(kind, parameters={"FENCE_ENABLE": 1, "FENCE_TYPE": 4}) as aircraft,
        connect(aircraft.url) as link,
    ):
        assert upload_plan(link, first, tmp_path, fence=True).warnings == ()
        link.launch()
        link.wait_for(lambda now: now.current_item == 3, 120)
        link.hold()
        aircraft.set_loss(0.2)
        upload_plan(link, second, tmp_path, allow_armed=True)
        assert link.wait_for(lambda now: now.current_item == 1, 120).mode == "BRAKE"
        link.resume()
        assert link.wait_for(lambda now: now.current_item == 2, 120).mode == "AUTO"
