"""Commands, parameters and telemetry, packet by packet."""

import random
from itertools import pairwise

import pytest

from mavlink_io.dialect import mavlink
from mavlink_io.heartbeat import is_armed, mode_name
from missions.errors import InputError
from missions.frame import LocalFrame
from missions.items import Command, MissionItem
from tests.sitl.helpers import HOME, fence_polygon, mission, simulator
from tests.sitl.station import FENCE, Station

FAST = 100


@pytest.fixture
def station(kind):
    with simulator(kind, speedup=FAST) as copter, Station(copter.url) as station:
        station.aircraft = copter
        yield station


def east_north(position):
    return LocalFrame(HOME).point(position.lat / 1e7, position.lon / 1e7)


def test_it_comes_up_disarmed_at_home_and_ready_to_arm(station):
    heartbeat = station.request("HEARTBEAT")
    assert (heartbeat.type, heartbeat.autopilot, is_armed(heartbeat)) == (13, 3, False)
    assert mode_name("copter", heartbeat.custom_mode) == "STABILIZE"
    status = station.request("SYS_STATUS")
    assert status.onboard_control_sensors_health & mavlink.MAV_SYS_STATUS_PREARM_CHECK
    assert status.voltage_battery == pytest.approx(12600, abs=20)
    assert status.battery_remaining == 100
    assert station.request("GPS_RAW_INT").fix_type >= 3
    assert station.request("EKF_STATUS_REPORT").flags == 831
    assert station.request("EXTENDED_SYS_STATE").landed_state == 1
    assert east_north(station.request("GLOBAL_POSITION_INT")) == pytest.approx((0, 0), abs=0.2)


def test_messages_come_at_the_interval_asked_for_in_simulated_time(station):
    station.aircraft.steady = True
    assert station.stream("GLOBAL_POSITION_INT", 5) == "ACCEPTED"
    times_ms = [station.receive("GLOBAL_POSITION_INT").time_boot_ms for _ in range(12)]
    assert [b - a for a, b in pairwise(times_ms[2:])] == pytest.approx([200] * 9, abs=10)
    assert station.command("SET_MESSAGE_INTERVAL", 54321, 1e6) == station.bad_argument
    assert station.command("REQUEST_MESSAGE", 54321) == "FAILED"


def test_a_parameter_is_echoed_and_an_unknown_one_is_met_with_silence(station):
    station.mav.param_request_read_send(1, 1, b"NO_SUCH_NAME", -1)
    station.mav.param_set_send(1, 1, b"FENCE_RADIUS", 123.5, 9)
    names = ("NO_SUCH_NAME", "FENCE_RADIUS")
    echo = station.receive("PARAM_VALUE", where=lambda value: value.param_id in names)
    assert (echo.param_id, echo.param_value) == ("FENCE_RADIUS", 123.5)
    station.mav.param_request_read_send(1, 1, b"", 0)
    first = station.receive("PARAM_VALUE", where=lambda value: value.param_index == 0)
    assert first.param_id == "FORMAT_VERSION"
    station.aircraft.set_parameter("FENCE_RADIUS", 77)
    assert station.request("HEARTBEAT") and station.parameter("FENCE_RADIUS") == 77
    with pytest.raises(InputError, match="no parameter NO_SUCH_NAME"):
        station.aircraft.set_parameter("NO_SUCH_NAME", 1)


def test_commands_that_are_refused(station):
    assert station.command("USER_1") == "UNSUPPORTED"
    assert station.command("DO_SET_MODE", 1, 99) == "FAILED"
    if station.version > (4, 3):  # It accepts both, and passes over the numbers.
        assert station.command("DO_SET_MODE", 0, 5) == "DENIED"
        assert station.command("MISSION_START", 1, 5) == "DENIED"
    assert station.command("DO_LAND_START") == "FAILED"


def test_a_copter_arms_neither_in_auto_nor_into_a_mission_with_no_take_off(station):
    home, _, *rest = mission((10, 0))
    assert station.upload((home, *rest)) == "ACCEPTED"
    assert station.set_mode("AUTO") == "ACCEPTED"
    assert station.command("COMPONENT_ARM_DISARM", 1) == "FAILED"
    assert station.said("mode not armable")
    assert station.set_mode("GUIDED") == station.command("COMPONENT_ARM_DISARM", 1) == "ACCEPTED"
    assert station.command("RUN_PREARM_CHECKS") == "TEMPORARILY_REJECTED"
    assert station.command("PREFLIGHT_REBOOT_SHUTDOWN", 1) == "FAILED"
    assert station.command("MISSION_START") == "FAILED"
    assert station.said("Missing Takeoff Cmd")


def test_auto_alone_does_not_launch_a_copter_and_it_disarms_itself(station):
    assert station.upload(mission((10, 0))) == "ACCEPTED"
    assert station.set_mode("GUIDED") == station.command("COMPONENT_ARM_DISARM", 1) == "ACCEPTED"
    assert station.set_mode("AUTO") == "ACCEPTED"
    station.receive("HEARTBEAT", where=is_armed)
    beat = station.receive(
        "HEARTBEAT", where=lambda beat: not is_armed(beat) or beat.system_status != 3
    )
    assert not is_armed(beat)


def test_a_copter_flies_its_mission_lands_disarms_and_rewinds(station):
    station.stream("GLOBAL_POSITION_INT", 5)
    station.launch(mission((40, 0), (40, 40)))
    reached, track = [], []
    while True:
        message = station.receive("HEARTBEAT", "MISSION_ITEM_REACHED", "GLOBAL_POSITION_INT")
        if message.get_type() == "GLOBAL_POSITION_INT":
            track.append((*east_north(message), message.relative_alt / 1000))
        elif message.get_type() == "MISSION_ITEM_REACHED":
            reached.append(message.seq)
        elif not is_armed(message):
            break
    assert [seq for seq in reached if seq in (2, 3)] == [2, 3]
    assert any(point == pytest.approx((40, 40, 10), abs=2) for point in track)
    assert track[-1] == pytest.approx((0, 0, 0), abs=1)
    assert mode_name("copter", message.custom_mode) == "AUTO"
    assert station.request("MISSION_CURRENT").seq == 0
    assert 95 < station.request("SYS_STATUS").battery_remaining < 100


def test_a_running_mission_can_be_overwritten_but_not_cleared(station):
    station.launch(mission((30, 0), (30_000, 0)))
    station.receive("MISSION_ITEM_REACHED", where=lambda reached: reached.seq == 2)
    station.aircraft.speedup = 1
    assert station.clear() == "ERROR"
    assert station.command("COMPONENT_ARM_DISARM", 0) == "FAILED"
    assert station.upload(mission((0, 30), (-60, 0), (-30_000, 0))) == "ACCEPTED"
    assert station.request("MISSION_CURRENT").seq == 3
    station.aircraft.speedup = FAST
    station.stream("GLOBAL_POSITION_INT", 1)
    station.receive("GLOBAL_POSITION_INT", where=lambda position: east_north(position)[0] < -50)


def test_a_fence_breach_sends_it_home(station):
    wall = fence_polygon((30, -50), (60, -50), (60, 50), (30, 50))
    assert station.upload(wall, FENCE) == "ACCEPTED"
    station.aircraft.set_parameter("FENCE_ENABLE", 1)
    station.launch(mission((200, 0)))
    station.await_mode("RTL")
    assert station.said("Fence Breached" if station.version == (4, 3) else "Polygon fence breached")


def test_a_low_battery_sends_it_home_and_then_keeps_it_from_arming(station):
    station.aircraft.set_parameter("BATT_FS_LOW_ACT", 2)
    station.aircraft.set_parameter("BATT_LOW_MAH", 199_850)
    station.launch(mission((30_000, 0)))
    assert station.await_mode("RTL").system_status == mavlink.MAV_STATE_CRITICAL
    assert station.said("Battery 1 is low")
    station.await_disarm()
    assert station.set_mode("GUIDED") == "ACCEPTED"
    assert station.command("COMPONENT_ARM_DISARM", 1) == "FAILED"
    assert station.said("Arm: Battery")


def test_noise_on_the_line_does_it_no_harm(station):
    noise = random.Random(1).randbytes(5000)
    station.write(noise + bytes(600))
    assert station.upload(mission((10, 0))) == "ACCEPTED"


def test_a_plane_takes_off_when_armed_in_auto_and_ends_in_rtl(kind):
    with simulator(kind, "plane", speedup=FAST) as plane, Station(plane.url) as station:
        assert mode_name("plane", station.request("HEARTBEAT").custom_mode) == "MANUAL"
        items = mission((0, 600), (400, 900), alt_m=50)
        assert station.upload((*items, MissionItem(Command.LAND_START))) == "ACCEPTED"
        if station.version > (4, 3):
            assert station.command("COMPONENT_ARM_DISARM", 1) == "FAILED"
            assert station.said("DO_LAND_START set and RTL_AUTOLAND")
        assert station.upload(items) == station.set_mode("AUTO", "plane") == "ACCEPTED"
        assert station.command("COMPONENT_ARM_DISARM", 1) == "ACCEPTED"
        station.receive("MISSION_ITEM_REACHED", where=lambda reached: reached.seq == 3)
        assert is_armed(station.await_mode("RTL", "plane"))
        assert station.request("EXTENDED_SYS_STATE").landed_state == 2
        assert station.command("NAV_LAND") == "UNSUPPORTED"
