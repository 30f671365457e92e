"""Transfers, orders and parameters on 400 B/s down and 200 B/s up, in fake time."""

import math
from dataclasses import replace

import pytest

from mavlink_io import NoAnswer, OtherStation, differences, ftp
from mavlink_io.dialect import mavlink
from mavlink_io.parameters.reading import read_parameters
from mavlink_io.transfer.checksummed import ItemReader
from mavlink_io.transfer.verified import upload_verified
from tests.mavlink_io.autopilot import FENCE, HOME, fence, mission
from tests.mavlink_io.narrow import FullAutopilot, NarrowRadio
from tests.mavlink_io.radio import once

PRESENT = {f"GROUP_NAME_{n}": n + 0.5 for n in range(115)}
NAMES = [*PRESENT, *(f"GROUP_GONE_{n}" for n in range(15))]


def settled(**conditions):
    radio = NarrowRadio(**conditions)
    radio.autopilot.parameters |= PRESENT
    radio.wait(10)
    radio.busy = True
    return radio


def timed(radio, action):
    started_s = radio.now_s
    return action(), radio.now_s - started_s


def read(radio):
    return timed(radio, lambda: read_parameters(radio.wire, NAMES, radio.memory))


def test_an_upload_is_quick_leaves_room_for_an_order_and_nothing_goes_stale():
    radio, items = settled(), mission(100)
    asked, stale = radio.counts["COMMAND_LONG"], []
    radio.drops = lambda _: stale.extend(filter(radio.telemetry().stale, ("position", "gps")))
    _, taken_s = timed(radio, lambda: upload_verified(radio.wire, items))
    assert differences(items, radio.autopilot.mission) == []
    assert taken_s < 70
    assert (radio.fullest["up"] + 44) / 200 < 2  # An order has 44 bytes.
    assert radio.fullest["down"] < 1024
    assert radio.counts["MISSION_ITEM_INT"] < 105
    assert radio.counts["COMMAND_LONG"] - asked <= 1
    assert stale == []


@pytest.mark.parametrize("seed", range(3))
def test_an_upload_survives_loss_too(seed):
    radio, items = settled(seed=seed, loss=0.1), mission(40)
    upload_verified(radio.wire, items)
    assert differences(items, radio.autopilot.mission) == []
    assert radio.fullest["up"] < 400


def test_parameters_are_read_once_and_then_vouched_for():
    radio = settled()
    values, taken_s = read(radio)
    assert values == PRESENT
    assert taken_s < 35
    assert radio.fullest["up"] < 350
    radio.wait(60)
    values, taken_s = read(radio)
    assert values == PRESENT
    assert taken_s < 2


@pytest.mark.parametrize(
    "how", ["announced", "news lost", "in flight", "SCR_ENABLE", "TUNE", "TUNE2", "new name"]
)
def test_a_change_is_never_missed(how):
    radio = settled()
    autopilot = radio.autopilot
    autopilot.parameters |= {name: int(how == name) for name in ("SCR_ENABLE", "TUNE", "TUNE2")}
    read(radio)
    name = "GROUP_GONE_3" if how == "new name" else "GROUP_NAME_7"
    news = autopilot.set_parameter(name, 99.0)
    if how == "news lost":
        radio.drops = once("PARAM_VALUE")
    if how in ("announced", "news lost"):
        radio.to_station(news)
    if how == "in flight":
        autopilot.fly()
        radio.wait(2)
    assert read(radio)[0] == PRESENT | {name: 99.0}


def test_nothing_is_vouched_for_on_a_port_that_gets_no_news():
    autopilot = FullAutopilot()
    autopilot.news_due_s = math.inf
    radio = settled(autopilot=autopilot)
    read(radio)
    autopilot.parameters["GROUP_NAME_7"] = 99.0
    assert read(radio)[0] == PRESENT | {"GROUP_NAME_7": 99.0}


def test_an_old_answer_that_follows_the_news_does_not_undo_it():
    radio = settled()
    read(radio)
    old = radio.autopilot.set_parameter("GROUP_NAME_7", 7.5)
    radio.to_station(radio.autopilot.set_parameter("GROUP_NAME_7", 99.0) + old)
    assert read(radio)[0] == PRESENT | {"GROUP_NAME_7": 99.0}


def test_a_late_answer_to_one_reading_does_not_mislead_the_next():
    radio = settled()
    read_parameters(radio.wire, ["GROUP_NAME_0"], radio.memory)
    assert read(radio)[0] == PRESENT
    assert radio.memory.tally.lost == 0


def test_after_a_loss_the_names_that_it_lacks_are_not_asked_for_again():
    radio = settled()
    read(radio)
    radio.drops = once("HEARTBEAT", autopilot=3, type=13)
    radio.wait(2)
    radio.sent.clear()
    assert read(radio)[0] == PRESENT
    assert not any("GONE" in getattr(message, "param_id", "") for message in radio.sent)


def test_what_is_remembered_does_not_hide_a_dead_link():
    radio = settled()
    read(radio)
    radio.cut = True
    with pytest.raises(NoAnswer):
        read(radio)


@pytest.mark.parametrize("seed", range(6))
def test_loss_is_not_taken_for_absence(seed):
    assert read(settled(seed=seed, loss=0.02 * (1 + seed)))[0] == PRESENT


def test_an_uploaded_mission_is_proved_by_its_checksum_though_home_has_moved():
    radio, reader = settled(), ItemReader("mission")
    upload_verified(radio.wire, mission(30), reader=reader)
    radio.autopilot.mission[0] = replace(HOME, lat=47.26, alt_m=401.0)
    items, taken_s = timed(radio, lambda: reader.read(radio.wire))
    assert list(items) == radio.autopilot.mission
    assert taken_s < 3


def test_a_fence_is_proved_likewise():
    radio, reader = settled(), ItemReader("fence")
    radio.autopilot.stores[FENCE] = fence(30)
    first = reader.read(radio.wire)
    items, taken_s = timed(radio, lambda: reader.read(radio.wire))
    assert items == first
    assert taken_s < 3


@pytest.mark.parametrize("when", ["between readings", "as the first ends"])
@pytest.mark.parametrize("has_ftp", [True, False])
@pytest.mark.parametrize("count", [9, 10, 11])
def test_any_other_mission_is_read_in_full(count, has_ftp, when):
    radio, reader = settled(), ItemReader("mission")
    radio.autopilot.has_ftp, held = has_ftp, radio.autopilot.mission
    held[:], other = mission(10), mission(count)
    other[5] = mission(count, seed=1)[5]

    def change():
        held[:] = other

    if when == "as the first ends":
        radio.drops = once("MISSION_ACK", change)
    reader.read(radio.wire)
    change()
    assert list(reader.read(radio.wire)) == other


def proved():
    radio, reader = settled(), ItemReader("mission")
    radio.autopilot.mission[:] = mission(10)
    reader.read(radio.wire)
    return radio, reader


def raise_one(radio, seq=5):
    held = radio.autopilot.mission
    held[seq] = replace(held[seq], alt_m=held[seq].alt_m + 1)
    return held


@pytest.mark.parametrize("seq", [1, 5, 9])
def test_one_altitude_is_noticed_though_home_moves_too(seq):
    radio, reader = proved()
    raise_one(radio, 0)
    held = raise_one(radio, seq)
    assert list(reader.read(radio.wire)) == held


@pytest.mark.parametrize("fault", ["an earlier request's", "empty"])
def test_an_answer_that_is_not_this_checksum_proves_nothing(fault):
    radio, reader = settled(), ItemReader("mission")
    radio.autopilot.mission[:] = mission(10)
    answer, first = radio.autopilot._on_file_transfer_protocol, []

    def faulty(message):
        packet = ftp.FtpPacket.of(answer(message)[0])
        first.append(packet)
        stale = first[0]._replace(session=packet.session, seq=packet.seq + 1)
        wrong = packet._replace(size=0) if fault == "empty" else stale
        return [wrong.message(*radio.wire.station)]

    radio.autopilot._on_file_transfer_protocol = faulty
    reader.read(radio.wire)
    held = raise_one(radio)
    assert list(reader.read(radio.wire)) == held


def test_an_order_does_not_wait_for_the_checksum_that_follows_a_reading():
    radio, reader = proved()
    held, ordered_s = raise_one(radio), []

    def order():
        radio.autopilot.has_ftp = False
        ordered_s.append(radio.now_s)

    radio.drops = once("MISSION_ACK", order)
    assert list(reader.read(radio.wire, cancel=lambda: bool(ordered_s))) == held
    assert radio.now_s - ordered_s[0] < 0.2


def test_a_mission_is_not_proved_while_another_station_uploads():
    radio, reader = proved()
    for delay_s in range(0, 40, 4):
        count = mavlink.MAVLink_mission_count_message(1, 1, 10, 0)
        radio.after(delay_s, lambda count=count: radio.from_other_station(count))
    with pytest.raises(OtherStation):
        reader.read(radio.wire)
