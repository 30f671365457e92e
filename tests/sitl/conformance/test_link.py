"""Our own link against each simulator, over each kind of port."""

import math
import os
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from mavlink_io import (
    NoAnswer,
    PilotInControl,
    Refused,
    UploadFailed,
    connect,
    differences,
    read_log,
)
from missions.frame import LocalFrame, distance_m
from missions.items import Command, MissionItem
from missions.tuning import parameter_names, settings, tuning_from_parameters
from tests.mavlink_io.served import give_up_once
from tests.sitl.helpers import (
    HOME,
    fence_circle,
    fence_polygon,
    mission,
    simulator,
    wait_until,
    waypoint,
)
from tests.sitl.station import Station

NEEDS_A_TERMINAL = pytest.mark.skipif(not hasattr(os, "openpty"), reason="no pseudo-terminals")
TRANSPORTS = ["tcp", "udp", pytest.param("serial", marks=NEEDS_A_TERMINAL)]
PATIENCE_S = 120


def spiral(count):
    turns = (0.2 * step for step in range(count))
    return mission(*((3 * turn * math.cos(turn), 3 * turn * math.sin(turn)) for turn in turns))


def at_speed(items, speed_mps, vehicle="copter"):
    speed = MissionItem(Command.CHANGE_SPEED, params=(vehicle == "copter", speed_mps, -1, 0))
    return (*items[:2], speed, *items[2:])


def attach(aircraft, **options):
    return connect(aircraft.url, timeout_s=PATIENCE_S, **options)


def see(link, condition):
    return link.wait_for(condition, PATIENCE_S)


def east_m(telemetry):
    if telemetry.position is None:
        return math.nan
    return LocalFrame(HOME).point(telemetry.position.lat, telemetry.position.lon)[0]


@pytest.fixture(params=TRANSPORTS, scope="class")
def pair(kind, request):
    with simulator(kind, transport=request.param, speedup=80) as copter, attach(copter) as link:
        yield copter, link


class TestOverEveryPort:
    """These share one aircraft for each port, and each leaves it on the ground at home."""

    def test_it_is_known_for_a_simulated_copter_at_home(self, kind, pair):
        _, link = pair
        now = see(link, lambda now: now.position and now.home and now.simulated and now.ekf_ok)
        assert (now.vehicle, now.armed, now.landed, now.prearm_ok) == ("copter", False, True, True)
        assert now.simulated == ("sitl" if kind == "ardupilot" else "built-in")
        assert distance_m(now.position, HOME) < 1
        assert link.prearm_messages() == []

    def test_a_mission_and_a_fence_go_up_and_come_back(self, pair):
        _, link = pair
        camera = MissionItem(Command.DIGICAM_CONTROL, lat=1.0)
        spline = waypoint(5, 5, 8.23, Command.SPLINE_WAYPOINT)
        items = (*at_speed(spiral(300), 4.2), camera, spline, MissionItem(Command.LAND))
        fence = fence_polygon((500, 0), (600, 0), (600, 100)) + fence_circle((0, 800), 12.5)
        link.upload(items)
        link.upload(fence, "fence")
        assert differences(items, link.download()) == []
        assert link.download("fence") == fence
        link.clear()
        link.clear("fence")
        assert link.download()[1:] == link.download("fence") == ()

    def test_an_upload_gets_through_heavy_loss(self, pair):
        copter, link = pair
        copter.set_loss(0.2)
        try:
            link.upload(spiral(40))
        finally:
            copter.set_loss(0)
        assert differences(spiral(40), link.download()) == []

    def test_the_tuning_is_stock_and_absent_names_are_left_out(self, pair):
        _, link = pair
        found = link.read_parameters((*parameter_names("copter"), "NO_SUCH_NAME"))
        stock = {setting.key: setting.stock for setting in settings("copter")}
        if link.telemetry().firmware.startswith("4.3."):
            del stock["corner_accel"]
            stock["velocity_d"] = 0.5
        assert tuning_from_parameters("copter", found) == pytest.approx(stock)
        assert "NO_SUCH_NAME" not in found

    def test_it_reconnects_after_a_dropped_link(self, pair):
        copter, link = pair
        copter.drop_link()
        dropped_s = link.telemetry().boot_time_s
        see(link, lambda now: now.boot_time_s > dropped_s + 0.5)
        assert link.read_parameters(["BATT_MONITOR"]) == {"BATT_MONITOR": 4}

    def test_it_holds_resumes_at_the_missions_speed_and_returns(self, pair):
        copter, link = pair
        link.upload(at_speed(mission((3000, 0)), 4))
        link.launch()
        see(link, lambda now: east_m(now) > 20)
        link.hold()
        copter.steady = True
        held = see(link, lambda now: now.mode == "BRAKE" and now.groundspeed_mps < 0.5)
        copter.steady = False
        assert held.altitude_m == pytest.approx(10, abs=1)
        link.resume()
        cruising = see(link, lambda now: east_m(now) > east_m(held) + 50)
        assert cruising.groundspeed_mps == pytest.approx(4, abs=0.3)
        link.return_home()
        landed = see(link, lambda now: not now.armed and now.landed)
        assert landed.mode == "RTL"
        assert distance_m(landed.position, HOME) < 1


@pytest.fixture
def copter(kind):
    with simulator(kind, speedup=80) as aircraft:
        yield aircraft


def test_a_refused_upload_never_leaves_a_half_new_mission(copter):
    with attach(copter) as link:
        link.upload(spiral(10))
        with pytest.raises(UploadFailed) as too_long:
            link.upload(spiral(1400))
        assert too_long.value.aftermath == "unchanged"
        assert differences(spiral(10), link.download()) == []
        with pytest.raises(UploadFailed) as bad_item:
            link.upload((*spiral(5), replace(waypoint(1, 1), command=31010), *spiral(5)[2:]))
        assert bad_item.value.aftermath == "cleared"
        assert link.download()[1:] == ()


def test_an_interrupted_upload_is_cleared(copter):
    def interrupt(stage, done, total):
        if done > 15:
            raise KeyboardInterrupt

    with attach(copter) as link:
        with pytest.raises(UploadFailed) as interrupted:
            link.upload(spiral(60), progress=interrupt)
        assert interrupted.value.aftermath == "cleared"
        assert link.download()[1:] == ()


def test_another_stations_upload_is_let_finish_first(copter):
    with (
        ThreadPoolExecutor() as pool,
        attach(copter) as link,
        Station(copter.url, component=77) as other,
    ):
        items = spiral(5)
        assert other.upload(items, stop_at=3) == 3
        denials = []
        link.subscribe(lambda message, _: message.get_type() == "MISSION_ACK" and denials.append(1))
        ours = pool.submit(link.upload, spiral(9))
        wait_until(lambda: denials)
        for seq in range(3, len(items)):
            other.send_item(seq, items[seq])
        assert other.verdict() == "ACCEPTED"
        ours.result()
        assert differences(spiral(9), link.download()) == []


def test_a_refusal_to_arm_gives_the_autopilots_reason(copter):
    copter.set_parameter("FENCE_TYPE", 4)
    copter.set_parameter("FENCE_ENABLE", 1)
    with attach(copter) as link:
        link.upload(fence_circle((0, 0), 30), "fence")
        # The wording differs by version, and 4.6 says "none selected" until it has loaded it.
        reason = "breaching|outside fence"
        wait_until(lambda: re.search(reason, " ".join(link.prearm_messages())), reason, 30)
        with pytest.raises(Refused, match=reason):
            link.arm()
        assert not link.telemetry().armed


def test_a_reboot_is_noticed_and_the_mission_outlives_it(copter):
    with attach(copter) as link:
        link.upload(spiral(5))
        see(link, lambda now: now.boot_time_s)
        copter.reboot()
        see(link, lambda now: now.reboots == 1 and now.ekf_ok and not now.stale("position"))
        assert differences(spiral(5), link.download()) == []


def test_attaching_in_mid_flight_then_yielding_to_the_pilot_then_landing(copter, tmp_path):
    with attach(copter) as first:
        first.upload(mission((30_000, 0), alt_m=100))
        first.launch()
        see(first, lambda now: east_m(now) > 20)
    with attach(copter) as link:
        stop_recording = link.record(tmp_path / "flight.tlog")
        now = see(link, lambda now: now.position and now.home and now.mission_total)
        assert (now.flying, now.mode, now.current_item, now.mission_total) == (True, "AUTO", 2, 3)
        assert distance_m(now.home, HOME) < 1
        copter.pilot_mode("LOITER")
        see(link, lambda now: now.mode == "LOITER")
        with pytest.raises(PilotInControl):
            link.resume()
        assert link.telemetry().mode == "LOITER"
        link.land()
        landed = see(link, lambda now: not now.armed)
        stop_recording()
    assert east_m(landed) > 20
    log = read_log(tmp_path / "flight.tlog", types={"GLOBAL_POSITION_INT"})
    heights_m = [position.relative_alt / 1000 for _, position in log]
    assert (heights_m[0], heights_m[-1]) == pytest.approx((100, 0), abs=1)


def test_silence_is_a_lost_link_and_ends_by_itself(copter, monkeypatch):
    with attach(copter) as link:
        copter.set_silent()
        for module in ("channel", "telemetry"):
            monkeypatch.setattr(f"mavlink_io.{module}.LINK_LOST_AFTER_S", 0.5)
        wait_until(lambda: link.telemetry().link_lost)
        copter.set_silent(False)
        assert see(link, lambda now: not now.stale("position")).reboots == 0


def test_a_signing_aircraft_obeys_only_the_key(copter, tmp_path, monkeypatch):
    key, wrong_key = tmp_path / "key", tmp_path / "wrong"
    key.write_text(bytes(range(32)).hex())
    wrong_key.write_text("another passphrase")
    copter.require_signing(bytes(range(32)))
    copter.speedup, copter.steady = 5, True  # It waits for heartbeats.
    with attach(copter, signing_key_file=key) as link:
        link.upload(spiral(5))
        with Station(copter.url, component=77) as unsigned:
            unsigned.mav.mission_clear_all_send(1, 1)
            for _ in range(2):
                unsigned.receive("HEARTBEAT")
        assert differences(spiral(5), link.download()) == []
    give_up_once(monkeypatch, lambda channel: channel.packets_heard)
    with pytest.raises(NoAnswer, match="sign"):
        connect(copter.url, signing_key_file=wrong_key, timeout_s=0.3)


def test_a_plane_launches_circles_resumes_and_returns(kind):
    with simulator(kind, "plane", heading_deg=90, speedup=80) as plane, attach(plane) as link:
        stock = {setting.key: setting.stock for setting in settings("plane")}
        found = link.read_parameters(parameter_names("plane"))
        assert tuning_from_parameters("plane", found) == pytest.approx(stock)
        link.upload(at_speed(mission((30_000, 0), alt_m=50), 18, "plane"))
        link.launch()
        see(link, lambda now: now.current_item == 3 and now.altitude_m > 45)
        link.hold()
        held = see(link, lambda now: now.mode == "LOITER")
        with pytest.raises(Refused, match="landing sequence"):
            link.land()
        link.resume()
        cruising = see(link, lambda now: east_m(now) > east_m(held) + 700)
        assert cruising.airspeed_mps == pytest.approx(18, abs=1)
        link.return_home()
        overhead = see(link, lambda now: distance_m(now.position, HOME) < 120)
        assert (overhead.mode, overhead.flying) == ("RTL", True)


def test_a_plane_lands_by_its_sequence_disarms_and_can_fly_again(kind):
    home, take_off, *_ = mission(alt_m=40)
    approach = (MissionItem(Command.LAND_START), waypoint(1200, 0, 40))
    items = (home, take_off, waypoint(30_000, 0, 40), *approach, waypoint(1900, 0, 0, Command.LAND))
    speedup = 150 if kind == "built-in" else 30
    options = {"heading_deg": 90, "speedup": speedup, "parameters": {"RTL_AUTOLAND": 3}}
    with simulator(kind, "plane", **options) as plane, attach(plane) as link:
        link.upload(items)
        link.launch()
        see(link, lambda now: now.current_item == 2)
        link.land()
        landed = see(link, lambda now: not now.armed and now.landed)
        assert east_m(landed) == pytest.approx(1900, abs=150)
        link.launch()
        assert see(link, lambda now: now.altitude_m > 20).mode == "AUTO"
