"""The mission protocol, packet by packet."""

import math
from dataclasses import replace

import pytest

from missions.items import Command, Frame, MissionItem
from sitl.builtin import transfer
from tests.sitl.helpers import HOME, fence_circle, fence_polygon, mission, simulator, waypoint
from tests.sitl.station import FENCE, Station

OLD = mission((10, 0), (20, 0), (30, 0), (40, 0))
NEW = mission((0, 10), (0, 20), (0, 30), (0, 40))
TRIANGLE = fence_polygon((50, 0), (60, 0), (60, 10))


@pytest.fixture(scope="module")
def copter(kind):
    with simulator(kind) as aircraft:
        yield aircraft


@pytest.fixture
def station(copter):
    with Station(copter.url) as station:
        assert station.upload(OLD) == "ACCEPTED"
        yield station


def places(items):
    return [(item.command, item.lat, item.lon) for item in items[1:]]


def test_item_zero_reads_back_as_the_live_home(station):
    assert station.upload((waypoint(500, 500), *NEW[1:])) == "ACCEPTED"
    home, *_ = read = station.download()
    assert (home.lat, home.lon) == pytest.approx((HOME.lat, HOME.lon), abs=1e-6)
    assert home.frame == Frame.GLOBAL
    assert places(read) == places(NEW)
    total = len(NEW) - 1 if station.version >= (4, 5) else 0
    assert station.request("MISSION_CURRENT").total == total


def test_storage_rounds_what_it_keeps(station):
    at = waypoint(5, 5)
    spline, land, loiter = Command.SPLINE_WAYPOINT, Command.LAND, Command.LOITER_TO_ALT
    speed, camera = Command.CHANGE_SPEED, Command.DIGICAM_CONTROL
    sent_and_kept = [
        (replace(at, alt_m=12.349), replace(at, alt_m=12.34)),
        (replace(at, alt_m=8.23), replace(at, alt_m=8.22)),
        (replace(at, params=(2.9, 3, 4, math.nan)), replace(at, params=(2, 0, 0, 0))),
        (replace(at, command=spline, frame=6), replace(at, command=spline, frame=3)),
        (replace(at, frame=5), replace(at, frame=0)),
        (replace(at, frame=11), replace(at, frame=10)),
        (replace(at, command=land), replace(at, command=land, params=(0, 0, 0, 1))),
        (
            replace(at, command=loiter, params=(1, -80.7, 0, 5)),
            replace(at, command=loiter, params=(0, -80, 0, 1)),
        ),
        (
            replace(at, command=speed, params=(1, 4.25, -1, 9)),
            MissionItem(speed, params=(1, 4.25, -1, 0), frame=0),
        ),
        (MissionItem(camera, lat=1e-7, frame=2), MissionItem(camera, lat=1e-7, frame=0)),
        (
            MissionItem(2000, params=(0, 0.5, 1, 7.5)),
            MissionItem(2000, params=(0, 0.5, 1, 7), frame=0),
        ),
        (replace(at, command=Command.RETURN_TO_LAUNCH), MissionItem(20, frame=0)),
    ]
    if station.version == (4, 3):
        assert station.upload((OLD[0], MissionItem(2000))) == "UNSUPPORTED"
        sent_and_kept = [pair for pair in sent_and_kept if pair[0].command != 2000]
    sent, kept = zip(*sent_and_kept, strict=True)
    assert station.upload((OLD[0], *sent)) == "ACCEPTED"
    assert station.download()[1:] == kept


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        ({"command": 31010}, "UNSUPPORTED"),
        ({"frame": 1}, "UNSUPPORTED_FRAME"),
        ({"params": (0, math.nan, 0, 0)}, "INVALID_PARAM2"),
        ({"lat": 91.0}, "INVALID_PARAM5_X"),
        ({"lon": 181.0}, "INVALID_PARAM6_Y"),
        ({"alt_m": 1e6}, "INVALID_PARAM7"),
    ],
)
def test_a_bad_item_leaves_a_new_head_on_an_old_tail(station, change, verdict):
    assert station.upload((*NEW[:4], replace(NEW[4], **change), *NEW[5:])) == verdict
    assert places(station.download()) == places(NEW[:4] + OLD[4:])


def test_the_count_alone_cuts_the_old_mission_short(station):
    assert station.upload((OLD[0], replace(NEW[1], frame=1), NEW[2])) == "UNSUPPORTED_FRAME"
    assert places(station.download()) == places(OLD[:3])


def test_a_duplicate_is_not_fatal_and_a_late_one_is_an_error(station):
    assert station.upload(NEW, stop_at=3) == 3
    station.send_item(2, NEW[2])
    assert station.verdict() == "INVALID_SEQUENCE"
    for seq in range(3, len(NEW)):
        station.send_item(seq, NEW[seq])
    assert station.verdict() == "ACCEPTED"
    station.send_item(len(NEW) - 1, NEW[-1])
    assert station.verdict() == "ERROR"
    assert places(station.download()) == places(NEW)


def test_too_many_items_leave_the_old_mission_whole(station):
    station.send_count(5000)
    assert station.verdict() == "NO_SPACE"
    assert places(station.download()) == places(OLD)


def test_an_upload_shuts_out_other_stations_and_readers_and_ignores_a_cancel(copter, station):
    clears_an_open_upload = station.version > (4, 3)
    assert station.upload(NEW, stop_at=2) == 2
    station.mav.mission_ack_send(1, 1, 15)
    station.mav.mission_request_list_send(1, 1)
    assert station.verdict() == "DENIED"
    with Station(copter.url, component=191) as other:
        assert other.upload(OLD) == "DENIED"
        assert other.clear() == ("DENIED" if clears_an_open_upload else "ERROR")
    if not clears_an_open_upload:
        assert station.clear() == "ERROR"
        assert station.verdict() == "OPERATION_CANCELLED"
    assert station.clear() == "ACCEPTED"
    assert station.download() == ()


def test_an_abandoned_upload_is_asked_for_again_and_then_cancelled(copter, station, monkeypatch):
    assert station.upload(NEW, stop_at=4) == 4
    # Eight seconds are long to wait. ArduPilot counts simulated ones; the model, real ones.
    monkeypatch.setattr(copter, "steady", True)
    monkeypatch.setattr(transfer, "ASK_AGAIN_S", 0.0)
    assert station.answer() == 4
    monkeypatch.setattr(transfer, "GIVE_UP_S", 0.0)
    assert station.verdict() == "OPERATION_CANCELLED"
    assert places(station.download()) == places(NEW[:4] + OLD[4:])


def test_a_request_past_the_end_is_told_the_count(station):
    station.mav.mission_request_int_send(1, 1, 99)
    assert station.receive("MISSION_COUNT").count == len(OLD)
    assert station.verdict() == ("INVALID_SEQUENCE" if station.version >= (4, 7) else "ERROR")


def test_the_current_item_can_be_set_and_outlasts_an_upload(station):
    assert station.command("DO_SET_MISSION_CURRENT", 99) == station.bad_argument
    assert station.command("DO_SET_MISSION_CURRENT", 3) == "ACCEPTED"
    assert station.upload(NEW) == "ACCEPTED"
    assert station.request("MISSION_CURRENT").seq == 3
    assert station.clear() == "ACCEPTED"
    assert station.request("MISSION_CURRENT").seq == 0


def test_a_fence_has_no_home_item_and_no_heights(station):
    fence = TRIANGLE + fence_circle((0, 80), 12.5)
    sent = [replace(item, alt_m=30, frame=Frame.RELATIVE_ALT) for item in fence]
    assert station.upload(sent, FENCE) == "ACCEPTED"
    assert station.download(FENCE) == fence
    assert places(station.download()) == places(OLD)
    assert station.clear(FENCE) == "ACCEPTED"
    assert station.download(FENCE) == ()


def ring(corners):
    turns = (math.tau * corner / corners for corner in range(corners))
    return fence_polygon(*((200 + 50 * math.cos(turn), 50 * math.sin(turn)) for turn in turns))


@pytest.mark.parametrize(
    ("fence", "verdict"),
    [
        (TRIANGLE[:2], "ERROR"),
        (fence_polygon((50, 0), (60, 0)), "ERROR"),
        (fence_circle((0, 80), 0), "ERROR"),
        ((waypoint(1, 1),), "UNSUPPORTED"),
        ((replace(TRIANGLE[0], frame=Frame.MISSION),), "UNSUPPORTED_FRAME"),
        (ring(70), "ERROR"),
        (ring(71), "NO_SPACE"),
    ],
)
def test_a_refused_fence_leaves_the_old_one_whole(station, fence, verdict):
    assert station.upload(TRIANGLE, FENCE) == "ACCEPTED"
    assert station.upload(fence, FENCE) == verdict
    assert station.download(FENCE) == TRIANGLE


def test_the_capacity_that_it_announces_is_true(station):
    assert station.upload(ring(69), FENCE) == "ACCEPTED"
    station.send_count(5000)
    assert station.verdict() == "NO_SPACE"
    capacity = int(station.said("items are supported").split()[1])
    station.send_count(capacity)
    assert station.answer() == 0
    station.send_count(capacity + 1)
    assert station.verdict() == "NO_SPACE"


def test_a_plane_keeps_radii_but_no_delays_and_refuses_splines(kind):
    with simulator(kind, "plane") as plane, Station(plane.url) as station:
        assert station.upload((OLD[0], waypoint(5, 5, params=(3, 20.8, 300, 0)))) == "ACCEPTED"
        assert station.download()[1].params == (0, 20, 255, 0)
        spline = waypoint(5, 5, command=Command.SPLINE_WAYPOINT)
        assert station.upload((OLD[0], spline)) == "UNSUPPORTED"
