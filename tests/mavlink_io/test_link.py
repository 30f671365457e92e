"""A live link: staying connected, ignoring others, and being used from several threads."""

import gc
import random
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from mavlink_io import Cancelled, NoAnswer, Refused, UploadFailed, connect
from mavlink_io.dialect import mavlink
from mavlink_io.ports.network import Tcp
from mavlink_io.transfer.clear import Clear
from tests.mavlink_io.autopilot import Autopilot, blank, heartbeat, mission, packed, text
from tests.mavlink_io.served import PATIENCE_S, Served, eventually, free_port, linked
from tests.mavlink_io.test_connection import needs_terminals

POSITION = mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT


def flying(mode="AUTO"):
    autopilot = Autopilot(items=mission(20))
    autopilot.fly(mode)
    return autopilot


def notes(link):
    return " ".join(line.text for line in link.telemetry().messages)


def test_attaching_in_flight_only_listens_and_sends_heartbeats():
    with linked(flying()) as (served, link):
        now = link.wait_for(lambda now: now.position and now.mission_total, PATIENCE_S)
        beat = eventually(lambda: [m for m in served.received if m.get_msgId() == 0][1:])[0]
    assert (now.mode, now.flying, now.mission_total, now.firmware) == ("AUTO", True, 19, "4.6.3")
    assert (beat.type, beat.get_srcSystem()) == (mavlink.MAV_TYPE_GCS, 255)
    questions = {"TIMESYNC", "COMMAND_LONG", "PARAM_REQUEST_READ"}
    assert {m.get_type() for m in served.received} <= {"HEARTBEAT", *questions}
    assert not served.autopilot.commands


def test_others_on_the_link_are_not_taken_for_our_aircraft():
    others = (
        packed(heartbeat(26, mode=9, armed=True), (1, 154))
        + packed(heartbeat(1, mode=10, armed=True), (2, 1))
        + packed(text("not ours"), (2, 1))
    )
    with linked() as (served, link):
        senders = set()
        link.subscribe(lambda message, _: senders.add(message.get_srcSystem()))
        served.port.write(others)
        eventually(lambda: link.other_aircraft == (2,) and senders)
        now = link.refresh()
    assert (now.vehicle, now.armed, now.messages, senders) == ("copter", False, (), {1})


def test_the_choice_of_aircraft_does_not_depend_on_who_speaks_first():
    class Crowded(Autopilot):
        def tick(self, now_s):
            if served:
                served[0].port.write(packed(heartbeat(10), (1, 1)) + packed(heartbeat(), (9, 1)))
            return super().tick(now_s)

    port, served = free_port(), []
    with Served(f"udpout:127.0.0.1:{port}", Crowded(address=(5, 1))) as aircraft:
        served.append(aircraft)
        with connect(f"udpin:127.0.0.1:{port}", timeout_s=PATIENCE_S) as link:
            assert (link.system, link.other_aircraft) == (5, (1, 9))


def test_garbage_during_an_upload_harms_nothing():
    noise = random.Random(1)
    with linked() as (served, link):
        link.upload(mission(100), progress=lambda *_: served.port.write(noise.randbytes(300)))
        assert served.autopilot.mission == mission(100)
        assert (link.refresh().vehicle, notes(link)) == ("copter", "")


def test_a_stranger_cannot_divert_what_we_send():
    port = free_port()
    with (
        Served(f"udpout:127.0.0.1:{port}"),
        connect(f"udpin:127.0.0.1:{port}", timeout_s=PATIENCE_S, system=1) as link,
        socket.socket(type=socket.SOCK_DGRAM) as stranger,
    ):
        beat = packed(heartbeat(), (7, 1))
        link.upload(mission(30), progress=lambda *_: stranger.sendto(beat, ("127.0.0.1", port)))
        stranger.setblocking(False)
        with pytest.raises(BlockingIOError):
            stranger.recv(1)


@pytest.mark.parametrize("kind", ["tcp", "tcpin", pytest.param("serial", marks=needs_terminals)])
def test_it_reconnects_after_a_dropped_socket_or_an_unplugged_radio(kind, tmp_path):
    address = f"127.0.0.1:{free_port(socket.SOCK_STREAM)}"
    ours, theirs = {
        "tcp": (f"tcp:{address}", f"tcpin:{address}"),
        "tcpin": (f"tcpin:{address}", f"tcp:{address}"),
        "serial": (str(tmp_path / "radio"), tmp_path / "radio"),
    }[kind]
    with Served(theirs):
        link = connect(ours, timeout_s=PATIENCE_S, system=1)
    with link:
        if kind != "tcpin":
            eventually(lambda: "reconnecting" in notes(link))
        with Served(theirs, flying()) as served:
            link.wait_for(lambda now: now.armed, PATIENCE_S)
            assert list(link.download()) == mission(20)
            eventually(lambda: POSITION in served.autopilot.intervals_s)


def test_a_socket_that_dies_without_a_word_is_opened_again(monkeypatch):
    address = f"127.0.0.1:{free_port(socket.SOCK_STREAM)}"
    with Served(f"tcpin:{address}") as served, connect(f"tcp:{address}", system=1) as link:
        monkeypatch.setattr(Tcp, "dead_after_s", 0.3)
        served.mute = True
        eventually(lambda: "fell silent" in notes(link))
        monkeypatch.undo()
        served.mute = False
        assert link.download() == ()


def test_after_a_reboot_the_telemetry_is_asked_for_again():
    autopilot = Autopilot()
    autopilot.booted_s = -500.0
    with linked(autopilot, position_hz=20) as (_, link):
        link.wait_for(lambda now: now.boot_time_s, PATIENCE_S)
        autopilot.reboot()
        now = link.wait_for(lambda now: now.reboots and now.position, PATIENCE_S)
    assert (now.reboots, autopilot.intervals_s[POSITION]) == (1, 0.05)


def test_a_failing_subscriber_is_reported_and_stops_nothing():
    with linked() as (_, link):
        unsubscribe = link.subscribe(lambda *_: 1 / 0)
        link.upload(mission(5))
        unsubscribe()
        assert "subscriber failed" in notes(link)


def test_memory_stays_flat():
    batch = [
        blank("global_position_int", lat=1, time_boot_ms=10**9),
        text("again"),
        mavlink.MAVLink_mission_request_message(255, 77, 3, 0),
        mavlink.MAVLink_timesync_message(1, 5),
        blank("param_value", param_id=b"NAME"),
    ]
    data = b"".join(packed(message) for message in batch * 20) + b"\xfd" * 30
    with linked() as (served, link):
        texts = threading.Semaphore(0)
        link.subscribe(lambda message, _: message.get_type() == "STATUSTEXT" and texts.release())

        def blocks_after(batches):
            for _ in range(batches):
                served.port.write(data)
                assert all(texts.acquire(timeout=PATIENCE_S) for _ in range(20))
            served.received.clear()
            gc.collect()
            return sys.getallocatedblocks()

        early = blocks_after(20)
        assert blocks_after(200) - early < 1000  # After 20,000 more messages.


def test_a_command_does_not_wait_for_an_upload_and_nothing_starts_it_half_written():
    def command(stage, done, _):
        if (stage, done) == ("upload", 5):
            with pytest.raises(Refused, match="half written"):
                pool.submit(link.resume).result()
            pool.submit(link.return_home).result()

    with linked(flying("BRAKE")) as (served, link), ThreadPoolExecutor() as pool:
        link.upload(mission(30, seed=3), progress=command)
        assert (served.autopilot.mode, served.autopilot.mission) == ("RTL", mission(30, seed=3))


@pytest.mark.parametrize(("stage", "whole"), [("upload", False), ("verify", True)])
def test_after_an_unsafe_upload_only_a_matching_read_back_allows_auto(stage, whole, monkeypatch):
    def cut(now, done, _):
        if (now, done) == (stage, 5):
            served.autopilot.upload = None
            served.autopilot.answer = lambda message: []
            raise KeyboardInterrupt

    monkeypatch.setattr(Clear, "timeout_s", 0.3)
    with linked(flying("BRAKE")) as (served, link):
        with pytest.raises(UploadFailed, match="UNSAFE"):
            link.upload(mission(20, seed=3), progress=cut)
        link.send(text("all sent"))
        eventually(lambda: "STATUSTEXT" in {message.get_type() for message in served.received})
        del served.autopilot.answer
        with pytest.raises(Refused, match="half written"):
            link.set_mode("AUTO")
        assert (link.mission_in_doubt, link.verified_mission) == (True, ())
        with pytest.raises(UploadFailed, match="changed nothing"):
            link.upload(mission(5), cancel=lambda: True)
        assert link.mission_in_doubt
        link.download()
        assert (link.mission_in_doubt, bool(link.verified_mission)) == (not whole, whole)
        if whole:
            link.resume()
        else:
            with pytest.raises(Refused, match="half written"):
                link.resume()
        assert served.autopilot.mode == ("AUTO" if whole else "BRAKE")


def test_the_mission_is_in_doubt_only_while_an_upload_may_have_changed_it():
    during = set()
    with linked() as (_, link):
        assert (link.mission_in_doubt, link.verified_mission) == (False, ())
        link.upload(
            mission(9),
            progress=lambda *_: during.add((link.mission_in_doubt, link.verified_mission)),
        )
        assert during == {(True, ())}
        with pytest.raises(UploadFailed, match="changed nothing"):
            link.upload(mission(5), cancel=lambda: True)
        assert (link.mission_in_doubt, list(link.verified_mission)) == (False, mission(9))
        during.clear()
        with pytest.raises(UploadFailed, match="was cleared"):
            link.upload(mission(50), progress=lambda *_: during.add(1), cancel=lambda: bool(during))
        link.download()
        assert (link.mission_in_doubt, link.verified_mission) == (True, ())
        link.clear()
        assert (link.mission_in_doubt, link.verified_mission) == (False, ())


def test_the_verified_mission_lapses_when_the_aircraft_reports_another_length():
    with linked(flying()) as (served, link):
        assert link.download() == link.verified_mission != ()
        served.autopilot.mission.pop()
        eventually(lambda: not link.verified_mission)
        assert not link.mission_in_doubt


def test_a_newer_command_cancels_one_that_is_still_being_retried():
    class DeafToBrake(Autopilot):
        def answer(self, message):
            return [] if getattr(message, "param2", 0) == 17 else super().answer(message)

    autopilot = DeafToBrake()
    autopilot.fly()
    with linked(autopilot) as (served, link), ThreadPoolExecutor() as pool:
        holding = pool.submit(link.hold)
        eventually(lambda: any(getattr(m, "param2", 0) == 17 for m in served.received))
        link.land()
        assert isinstance(holding.exception(), Cancelled)
    assert autopilot.mode == "LAND"


def test_closing_lets_an_upload_on_another_thread_clear_up():
    half_way = threading.Event()

    def stall(stage, done, _):
        if done == 5:
            half_way.set()
            with pytest.raises(Cancelled):
                link.wait_for(lambda _: False, PATIENCE_S)

    with linked(Autopilot(items=mission(50))) as (served, link), ThreadPoolExecutor() as pool:
        upload = pool.submit(link.upload, mission(50, seed=3), progress=stall)
        assert half_way.wait(PATIENCE_S)
        link.close()
        assert (upload.exception().aftermath, served.autopilot.mission) == ("cleared", [])
        with pytest.raises(NoAnswer, match="closed"):
            link.download()
