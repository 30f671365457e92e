import pytest

from mavlink_io import NoAnswer, OtherStation, Refused
from mavlink_io.dialect import mavlink
from mavlink_io.transfer.clear import Clear
from mavlink_io.transfer.download import Download
from mavlink_io.transfer.items import to_message
from missions.errors import InputError
from tests.mavlink_io.autopilot import Autopilot, mission
from tests.mavlink_io.radio import STATION, Radio, once

COUNT = mavlink.MAVLink_mission_count_message(1, 1, 30, 0)


@pytest.fixture
def radio():
    return Radio(Autopilot(items=mission(30)))


def download(radio, kind="mission"):
    reading = Download(radio.wire, kind)
    reading.run()
    return list(reading.items)


def test_only_what_was_lost_is_asked_for_again(radio):
    radio.drops = once("MISSION_ITEM_INT", seq=3)
    assert download(radio) == mission(30)
    assert radio.counts["MISSION_REQUEST_INT"] == 31
    assert radio.sent[-1].get_type() == "MISSION_ACK"


def test_nothing_held(radio):
    assert download(radio, "fence") == []


def test_an_item_that_was_not_asked_for_yet_is_ignored(radio):
    stale = to_message(mission(30, seed=9)[25], 25, 0, STATION)
    radio.drops = once("MISSION_REQUEST_INT", lambda: radio.to_station([stale]))
    assert download(radio) == mission(30)


@pytest.mark.parametrize("count", [12, 45])
def test_a_mission_that_changes_length_is_read_again(radio, count):
    def change():
        radio.autopilot.mission[:] = mission(count, seed=5)

    radio.drops = once("MISSION_REQUEST_INT", change, seq=10)
    assert download(radio) == mission(count, seed=5)


def test_an_abandoned_upload_is_waited_out(radio):
    radio.from_other_station(COUNT)
    assert download(radio) == mission(30)
    assert radio.counts["MISSION_REQUEST_LIST"] < 40


def test_an_upload_that_goes_on_is_named(radio):
    for second in range(30):
        radio.after(second, lambda: radio.from_other_station(COUNT))
    with pytest.raises(OtherStation):
        download(radio)


def test_a_dead_link(radio):
    radio.cut_at(30)
    with pytest.raises(NoAnswer, match="reading the mission had no answer"):
        download(radio)


def test_an_unknown_kind(radio):
    with pytest.raises(InputError, match="mission or fence"):
        download(radio, "rally")


def test_a_stray_acceptance_does_not_pass_for_a_clear(radio):
    radio.drops = lambda message: message.get_type() == "MISSION_CLEAR_ALL"
    radio.to_station([mavlink.MAVLink_mission_ack_message(*STATION, 0, 0)])
    with pytest.raises(NoAnswer):
        Clear(radio.wire, "mission").run()


def test_a_clear_is_refused_in_flight(radio):
    radio.autopilot.fly()
    with pytest.raises(Refused, match="while flying it"):
        Clear(radio.wire, "mission").run()
