"""Each way in which an upload can fail, in fake time."""

from dataclasses import replace

import pytest

from mavlink_io import UploadFailed
from mavlink_io.dialect import mavlink
from mavlink_io.transfer.items import to_message
from mavlink_io.transfer.verified import upload_verified
from missions.errors import InputError
from missions.items import Command, MissionItem
from tests.mavlink_io.autopilot import FENCE, Autopilot, fence, heartbeat, mission
from tests.mavlink_io.radio import STATION, Radio, once

OLD, NEW = mission(60, seed=1), mission(40, seed=2)


@pytest.fixture
def radio():
    return Radio(Autopilot(items=OLD))


def succeeds(radio, items=NEW, **options):
    upload_verified(radio.wire, items, **options)
    assert radio.autopilot.mission == items


def fails(radio, match, items=NEW, **options):
    with pytest.raises(UploadFailed, match=match) as caught:
        upload_verified(radio.wire, items, **options)
    return caught.value


def at_item(seq, action):
    return once("MISSION_REQUEST", action, seq=seq)


def cut(radio):
    return lambda: setattr(radio, "cut", True)


def raising(error, stage="upload"):
    def progress(now, done, total):
        if now == stage and done > 15:
            raise error

    return progress


def test_a_clean_link_carries_each_item_once_each_way(radio):
    succeeds(radio)
    assert radio.counts["MISSION_ITEM_INT"] == radio.counts["MISSION_REQUEST_INT"] == len(NEW)
    assert {m.current for m in radio.sent if m.get_type() == "MISSION_ITEM_INT"} == {0}


def test_progress_runs_through_both_stages(radio):
    reports = []
    succeeds(radio, progress=lambda *report: reports.append(report))
    assert reports == sorted(reports)
    assert {("upload", 40, 40), ("verify", 40, 40)} <= set(reports)


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("MISSION_COUNT", {}),
        ("MISSION_REQUEST", {"seq": 0}),
        ("MISSION_REQUEST", {"seq": 9}),
        ("MISSION_ITEM_INT", {"seq": 0}),
        ("MISSION_ITEM_INT", {"seq": 39}),
        ("MISSION_REQUEST_LIST", {}),
        ("MISSION_REQUEST_INT", {"seq": 20}),
        ("TIMESYNC", {}),
    ],
)
def test_a_lost_packet_is_made_good_before_the_aircraft_asks_again(radio, kind, fields):
    radio.drops = once(kind, **fields)
    succeeds(radio)
    assert radio.now_s < 1.3


def test_lost_final_ack(radio):
    radio.drops = once("MISSION_ACK", type=mavlink.MAV_MISSION_ACCEPTED)
    succeeds(radio)
    assert radio.counts["MISSION_COUNT"] == 1


def test_every_request_of_a_burst_lost(radio):
    seen = set()

    def drops(message):
        first_time = message.get_type() == "MISSION_REQUEST" and message.seq not in seen
        return first_time and not seen.add(message.seq) and 0 < message.seq <= 9

    radio.drops = drops
    succeeds(radio)


def test_every_packet_duplicated(radio):
    radio.repeats = 1.0
    succeeds(radio)


def test_late_and_reordered_packets(radio):
    radio.late = 0.3
    succeeds(radio)


def test_a_late_copy_of_the_count_sends_the_aircraft_back_to_the_start(radio):
    count = mavlink.MAVLink_mission_count_message(1, 1, len(NEW), 0)
    radio.drops = at_item(30, lambda: radio.after(0, lambda: radio.wire.send(count)))
    succeeds(radio)


def test_a_stale_acceptance_does_not_end_the_upload(radio):
    ack = mavlink.MAVLink_mission_ack_message(*STATION, mavlink.MAV_MISSION_ACCEPTED, 0)
    radio.drops = at_item(5, lambda: radio.to_station([ack]))
    succeeds(radio)
    assert radio.counts["MISSION_COUNT"] == 1


@pytest.mark.parametrize(
    ("source", "target", "mission_type"),
    [((2, 1), STATION, 0), ((1, 154), STATION, 0), ((1, 1), (255, 190), 0), ((1, 1), STATION, 1)],
    ids=["other aircraft", "gimbal", "to another station", "about the fence"],
)
def test_a_refusal_that_is_not_ours_is_ignored(radio, source, target, mission_type):
    ack = mavlink.MAVLink_mission_ack_message(*target, mavlink.MAV_MISSION_NO_SPACE, mission_type)
    radio.drops = at_item(5, lambda: radio.to_station([heartbeat(), ack], source))
    succeeds(radio)


def test_a_request_past_the_end_is_ignored(radio):
    request = mavlink.MAVLink_mission_request_message(*STATION, 500, 0)
    radio.drops = at_item(5, lambda: radio.to_station([request]))
    succeeds(radio)


def test_an_autopilot_that_does_not_echo_pings(radio):
    radio.loss = 0.2
    radio.drops = lambda message: message.get_type() == "TIMESYNC"
    succeeds(radio)


@pytest.mark.parametrize("outage_s", [3, 10], ids=["short", "until the aircraft gives up"])
def test_an_outage(radio, outage_s):
    radio.cut_at(40, outage_s)
    succeeds(radio)


def test_a_reboot_half_way(radio):
    radio.drops = at_item(15, radio.autopilot.reboot)
    succeeds(radio)
    assert radio.counts["MISSION_COUNT"] == 2


def test_an_aircraft_that_keeps_breaking_off(radio):
    def drops(message):
        if message.get_type() == "MISSION_REQUEST" and message.seq == 5:
            radio.autopilot.reboot()

    radio.drops = drops
    assert fails(radio, "broke off").aftermath == "cleared"


def test_no_room_leaves_the_old_mission(radio):
    radio.autopilot.capacity = 30
    failure = fails(radio, "no room for a mission of 40 items")
    assert (failure.aftermath, failure.settings) == ("unchanged", ("max_items",))
    assert radio.autopilot.mission == OLD


def test_an_unsupported_item_is_named_and_the_rest_cleared():
    radio = Radio(Autopilot("plane", OLD))
    items = [*NEW[:12], replace(NEW[12], command=Command.SPLINE_WAYPOINT), *NEW[13:]]
    error = fails(radio, r"item 12 \(NAV_SPLINE_WAYPOINT\): UNSUPPORTED.*no mission", items)
    assert error.aftermath == "cleared"
    assert radio.autopilot.mission == []


def test_another_station_is_uploading(radio):
    radio.from_other_station(mavlink.MAVLink_mission_count_message(1, 1, len(OLD), 0))
    assert fails(radio, "another ground station").aftermath == "unchanged"
    assert radio.autopilot.mission == OLD


def test_a_late_query_of_our_own_is_not_taken_for_another_station(radio):
    query = mavlink.MAVLink_mission_request_list_message(1, 1, 0)
    radio.after(0.001, lambda: radio.wire.send(query))  # The open upload has it DENIED.
    radio.drops = once("MISSION_REQUEST")
    succeeds(radio)


def test_another_station_takes_over_and_its_upload_is_not_cleared(radio):
    def take_over():
        radio.autopilot.upload = None
        radio.from_other_station(mavlink.MAVLink_mission_count_message(1, 1, 50, 0))

    radio.drops = once("MISSION_REQUEST_LIST", take_over)
    radio.autopilot.tick = lambda now_s: []  # Its upload never times out.
    assert fails(radio, "another ground station.*UNSAFE").aftermath == "unsafe"
    assert not radio.counts["MISSION_CLEAR_ALL"]


def test_another_station_changes_an_item_that_has_already_been_read_back(radio):
    theirs = [*NEW[:3], replace(NEW[3], alt_m=99.0), *NEW[4:]]

    def finish():
        for seq, item in enumerate(theirs):
            radio.from_other_station(to_message(item, seq, 0, (1, 1)))

    def begin():
        radio.from_other_station(mavlink.MAVLink_mission_count_message(1, 1, len(theirs), 0))
        radio.after(1.0, finish)

    radio.drops = once("MISSION_REQUEST_INT", begin, seq=20)
    succeeds(radio)
    assert radio.counts["MISSION_COUNT"] == 2


def test_an_item_stored_wrongly_once_is_sent_again(radio):
    faults = iter([True])
    radio.autopilot.store_as = lambda seq, item: (
        replace(item, lat=0.0) if seq == 7 and next(faults, False) else item
    )
    succeeds(radio)


def test_an_item_always_stored_wrongly(radio):
    radio.autopilot.store_as = lambda seq, item: replace(item, alt_m=2.0) if seq == 7 else item
    assert fails(radio, "item 7 has altitude 2 m, not 10 m").aftermath == "cleared"
    assert radio.autopilot.mission == []


def test_an_interrupted_upload_is_cleared_once_an_old_version_has_let_it_lapse(radio):
    radio.autopilot.version = 0x04030000
    assert fails(radio, "interrupted", progress=raising(KeyboardInterrupt)).aftermath == "cleared"
    assert radio.autopilot.mission == []


def test_a_link_cut_half_way_is_announced_as_unsafe(radio):
    radio.drops = at_item(15, cut(radio))
    assert fails(radio, "no answer.*half-new.*UNSAFE TO FLY").aftermath == "unsafe"
    assert radio.autopilot.mission not in (OLD, NEW, [])


def test_an_unanswered_count_may_have_shortened_the_old_mission(radio):
    radio.drops = at_item(0, cut(radio))
    assert fails(radio, "UNSAFE").aftermath == "unsafe"
    assert radio.autopilot.mission == OLD[:40]


def test_a_link_cut_before_the_read_back_is_no_success(radio):
    radio.drops = once("MISSION_REQUEST_LIST", cut(radio))
    assert fails(radio, "reading the mission had no answer").aftermath == "unsafe"


def test_a_link_that_returns_too_late_is_used_to_clear(radio):
    radio.cut_at(40, for_s=18)
    assert fails(radio, "was cleared").aftermath == "cleared"
    assert radio.autopilot.mission == []


def test_cancelled_before_it_starts(radio):
    assert fails(radio, "cancelled", cancel=lambda: True).aftermath == "unchanged"
    assert not radio.sent


def test_cancelled_half_way(radio):
    error = fails(radio, "cancelled", cancel=lambda: radio.counts["MISSION_ITEM_INT"] > 15)
    assert error.aftermath == "cleared"
    assert radio.autopilot.mission == []


@pytest.mark.parametrize("stage", ["upload", "verify"])
@pytest.mark.parametrize("error", [KeyboardInterrupt(), SystemExit(), ZeroDivisionError()])
def test_ctrl_c_or_any_other_exception_clears(radio, error, stage):
    assert fails(radio, "was cleared", progress=raising(error, stage)).aftermath == "cleared"
    assert radio.autopilot.mission == []


def test_a_second_ctrl_c_during_the_clear_is_announced_as_unsafe(radio):
    def interrupt():
        raise KeyboardInterrupt

    radio.drops = once("MISSION_CLEAR_ALL", interrupt)
    error = fails(radio, "interrupted.*UNSAFE", progress=raising(KeyboardInterrupt()))
    assert error.aftermath == "unsafe"


def test_a_running_mission_cannot_be_cleared(radio):
    radio.autopilot.fly()
    assert fails(radio, "UNSAFE", progress=raising(KeyboardInterrupt())).aftermath == "unsafe"


@pytest.mark.parametrize(
    "items",
    [
        [],
        NEW[:1],
        [*NEW, MissionItem(Command.WAYPOINT, 91.0, 0.0)],
        [*NEW, MissionItem(Command.WAYPOINT, float("nan"), 0.0)],
        [*NEW, MissionItem(Command.WAYPOINT, 1.0, 1.0, float("nan"))],
        [*NEW, MissionItem(Command.WAYPOINT, params=(1e39, 0, 0, 0))],
        [*NEW, MissionItem(70_000)],
        NEW * 2000,
    ],
    ids=["none", "home", "range", "latitude", "altitude", "parameter", "command", "too many"],
)
def test_what_cannot_be_sent_is_refused_before_anything_is(radio, items):
    with pytest.raises(InputError):
        upload_verified(radio.wire, items)
    assert not radio.sent


def test_a_fence_leaves_the_mission_alone(radio):
    radio.loss = 0.2
    upload_verified(radio.wire, fence(20), "fence")
    assert radio.autopilot.stores == {0: OLD, FENCE: fence(20)}


def test_an_interrupted_fence_keeps_the_old_one(radio):
    radio.autopilot.stores[FENCE] = fence(4, seed=1)
    error = fails(radio, "old fence", fence(40), kind="fence", progress=raising(SystemExit()))
    assert error.aftermath == "unchanged"
    radio.wait(10)
    assert radio.autopilot.stores[FENCE] == fence(4, seed=1)


def test_a_fence_that_is_rejected_on_its_last_item_gives_the_autopilots_reason(radio):
    fails(radio, "rejected the fence: Fence exceeds storage size", fence(70), kind="fence")


def test_a_fence_with_a_wrong_first_corner_is_announced_and_never_cleared(radio):
    radio.autopilot.store_as = lambda seq, item: item if seq else replace(item, lat=1.0)
    assert fails(radio, "item 0 is at.*NOT VERIFIED", fence(5), kind="fence").aftermath == "unsafe"
    assert not radio.counts["MISSION_CLEAR_ALL"]


@pytest.mark.parametrize(("baud", "delay_s"), [(57600, 0.05), (9600, 0.05), (57600, 0.7)])
@pytest.mark.parametrize("loss", [0.0, 0.2])
def test_a_slow_radio_is_not_flooded(baud, delay_s, loss):
    radio = Radio(Autopilot(items=OLD), loss=loss, baud=baud, delay_s=delay_s)
    succeeds(radio, mission(200))
    assert radio.longest_queue_bytes < 1024
    assert radio.counts["MISSION_ITEM_INT"] < 200 * (3 if loss else 1.1)


@pytest.mark.parametrize("delay_s", [0.02, 0.2, 1.0])
def test_the_resend_timer_follows_the_round_trip(delay_s):
    radio = Radio(Autopilot(), loss=0.1, delay_s=delay_s)
    succeeds(radio, mission(100))
    assert 2 * delay_s < radio.wire.round_trip.timeout_s < 3 * delay_s
