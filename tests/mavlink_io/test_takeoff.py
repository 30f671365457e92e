"""Aborting, and turning, while a plane takes off: at every moment, and over bad links."""

from contextlib import suppress
from dataclasses import replace

import pytest

from mavlink_io import NoAnswer, PilotInControl, Refused
from mavlink_io.control import Control, KnownState
from mavlink_io.dialect import mavlink
from mavlink_io.errors import Airborne
from mavlink_io.heartbeat import mode_number
from mavlink_io.sticks import StickSetup
from mavlink_io.takeoff import require_near_ground
from missions.errors import OperationError
from missions.items import Command, Frame, MissionItem
from tests.mavlink_io.autopilot import FAILED, Autopilot, blank, mission
from tests.mavlink_io.radio import Radio, once

RECEIVER = mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
FBWA = "FLY_BY_WIRE_A"


class Plane(Autopilot):
    """It lifts off at 12 m/s, 3 s into its roll. With no throttle it slows, and then sinks."""

    def __init__(self):
        super().__init__("plane", [*mission(9), MissionItem(Command.LAND_START)])
        self.armed, self.mode, self.current = True, "AUTO", 1
        self.intervals_s |= {33: 0.2, 42: 0.5, 245: 1.0, 65: 1.0, 1: 1.0}
        self.speed = self.height = self.climb = 0.0
        self.throttle_us, self.heights_at = 1000, {}
        self.has_fix = True

    def tick(self, now_s):
        step_s, powered = now_s - self.now_s, self.armed and self.mode != FBWA
        self.speed = min(max(self.speed + (4 if powered else -2) * step_s, 0), 20)
        self.climb = 3.0 if self.speed > 12 else -1.0 * (self.height > 0)
        self.height = max(self.height + self.climb * step_s, 0)
        self.landed = self.speed < 1.5 and not self.height
        self.current = 2 if self.height > 20 else self.current
        self.heights_at.setdefault(self.mode, self.height)
        return super().tick(now_s)

    def _component_arm_disarm(self, arm, force):
        assert not force
        return super()._component_arm_disarm(arm, force) if self.landed else (FAILED, [])

    def _do_land_start(self, *parameters):
        self.heights_at["landing"] = self.height
        return super()._do_land_start(*parameters)

    def _report(self, message_id):
        reports = super()._report(message_id)
        for report in reports:
            if report.get_type() == "GLOBAL_POSITION_INT":
                report.relative_alt, report.vz = round(self.height * 1000), round(-self.climb * 100)
                report.vx, report.vy = round(self.speed * 100), 0
                if not self.has_fix:
                    report.lat = report.lon = 0
            elif report.get_type() == "SYS_STATUS":
                report.onboard_control_sensors_enabled |= RECEIVER
                report.onboard_control_sensors_health |= RECEIVER
            elif report.get_type() == "RC_CHANNELS":
                return [blank("rc_channels", chan3_raw=self.throttle_us)]
        return reports


def rolling(after_s, seed=0, **conditions):
    radio = Radio(plane := Plane(), seed)
    radio.wait(after_s)
    vars(radio).update(conditions)
    return plane, radio, Control(radio.wire, radio.telemetry, lambda: plane.mission, KnownState())


def set_up(control, **parameters):
    return replace(control, read_sticks=lambda: StickSetup(parameters))


def is_cut(message):
    return getattr(message, "command", 0) == mavlink.MAV_CMD_DO_SET_MODE


@pytest.mark.parametrize("order", [Control.abort, Control.return_home, Control.hold, Control.land])
def test_any_order_in_the_roll_cuts_the_throttle_and_disarms(order):
    plane, _, control = rolling(1.0)
    order(control)
    assert (plane.armed, set(plane.heights_at), plane.height) == (False, {"AUTO", FBWA}, 0)


@pytest.mark.parametrize(
    ("order", "turn"),
    [(Control.return_home, "RTL"), (Control.hold, "LOITER"), (Control.land, "landing")],
)
def test_a_turn_waits_for_the_climb(order, turn):
    plane, radio, control = rolling(4.5)
    order(control)
    radio.wait(0.5)
    assert 15 <= plane.heights_at[turn] < 18


@pytest.mark.parametrize("order", [Control.abort, Control.return_home])
@pytest.mark.parametrize("delay_s", [0.02, 0.3, 0.7, 2.0])
@pytest.mark.parametrize("loss", [0.0, 0.3])
def test_whenever_it_comes_the_plane_ends_disarmed_or_under_power(order, delay_s, loss):
    endings = set()
    for tenths in range(3, 50, 2):
        plane, radio, control = rolling(tenths / 10, tenths, delay_s=delay_s, loss=loss)
        with suppress(Airborne, NoAnswer):
            order(control)
        radio.wait(5)
        endings.add(plane.mode if plane.armed else "disarmed")
        assert plane.armed or not plane.height
        assert plane.heights_at.get("RTL", 15) >= 15
    flying = "AUTO" if order is Control.abort else "RTL"
    assert {flying} <= endings <= {flying, "disarmed"}
    assert "disarmed" in endings or delay_s > 0.3


def test_a_plane_that_lifts_off_under_the_command_gets_its_throttle_back():
    plane, radio, control = rolling(1.0)
    radio.drops = lambda message: is_cut(message) and vars(plane).update(height=4, speed=16)
    with pytest.raises(Airborne, match="flies on in AUTO"):
        control.abort()
    assert (plane.armed, plane.mode, FBWA in plane.heights_at) == (True, "AUTO", True)


def test_a_lost_command_is_sent_again():
    plane, _, control = rolling(1.0, drops=once("COMMAND_LONG", command=176))
    control.abort()
    assert not plane.armed


def test_a_link_that_dies_after_the_cut_is_told_of():
    plane, radio, control = rolling(1.0)
    radio.drops = lambda message: plane.mode == FBWA
    with pytest.raises(NoAnswer, match=r"ARMED\. Its throttle may be cut"):
        control.abort()


def test_the_throttle_is_not_handed_to_an_open_stick():
    plane, radio, control = rolling(0.0)
    plane.throttle_us = 1500
    radio.wait(1.2)
    with pytest.raises(Airborne, match="stick is open"):
        control.abort()
    assert not plane.commands


def test_a_reversed_stick_is_read_by_its_calibration():
    plane, radio, control = rolling(0.0)
    plane.throttle_us = 1900
    radio.wait(1.2)
    set_up(control, RC3_REVERSED=1).abort()
    assert not plane.armed


def test_a_pilot_who_opens_the_throttle_keeps_the_plane():
    plane, radio, control = rolling(2.0)
    radio.after(1, lambda: setattr(plane, "throttle_us", 1800))
    with pytest.raises(PilotInControl, match="opened the throttle"):
        control.abort()
    assert (plane.armed, plane.mode) == (True, FBWA)


def test_a_pilot_who_takes_over_in_the_climb_is_not_overruled():
    plane, radio, control = rolling(4.5)
    radio.after(0.5, lambda: setattr(plane, "mode", "MANUAL"))
    with pytest.raises(PilotInControl):
        control.return_home()
    assert plane.mode == "MANUAL"


def test_a_plane_that_flies_at_the_height_of_home_keeps_its_throttle():
    plane, radio, control = rolling(0.0)
    plane.current = 5
    radio.wait(1.0)
    with pytest.raises(Refused, match="may be in the air"):
        control.abort()
    assert not plane.commands


def test_an_aircraft_that_wrongly_believes_it_has_landed_is_not_disarmed():
    plane, radio, control = rolling(12.0)
    plane.tick = lambda now_s: Autopilot.tick(plane, now_s)
    plane.landed = True
    radio.wait(1.5)
    with pytest.raises(OperationError, match="reports that it has landed"):
        control.abort()
    assert plane.armed


def steady(**state):
    """A plane that stays as it is, whatever its mode, and a station that has only seen it so."""
    radio = Radio(plane := Plane())
    vars(plane).update({"landed": False, **state})
    plane.tick = lambda now_s: Autopilot.tick(plane, now_s)
    radio.wait(1.2)
    control = Control(radio.wire, radio.telemetry, lambda: plane.mission, KnownState())
    return plane, radio, set_up(control, AIRSPEED_MIN=10)


def commands_sent(radio):
    sent = {message.command for message in radio.sent if message.get_type() == "COMMAND_LONG"}
    return sent - {mavlink.MAV_CMD_REQUEST_MESSAGE}


def test_a_plane_that_restarted_in_the_air_with_no_fix_is_not_disarmed():
    plane, _, control = steady(has_fix=False, landed=True, speed=20, current=0)
    with pytest.raises(Refused, match="no position"):
        control.abort()
    control.return_home()
    assert (plane.armed, plane.mode) == (True, "RTL")


@pytest.mark.parametrize("throw", [{"TKOFF_THR_MINACC": 11}, {"TKOFF_THR_MINSPD": 4}])
def test_a_thrown_plane_is_disarmed_in_the_hand_and_keeps_its_throttle_once_thrown(throw):
    plane, radio, control = steady(landed=True)
    set_up(control, **throw).abort()
    assert (plane.armed, plane.mode) == (False, "AUTO")
    plane, radio, control = steady(speed=7, height=-0.5)
    with pytest.raises(Airborne, match="throw"):
        set_up(control, **throw).abort()
    assert not commands_sent(radio)


@pytest.mark.parametrize("height", [0, 9, -40])
def test_a_take_off_that_flies_on_without_climbing_is_returned_under_power(height):
    plane, radio, control = steady(speed=20, height=height)
    control.return_home()
    assert [m.param2 for m in radio.sent if is_cut(m)] == [mode_number("plane", "RTL")]
    assert plane.mode == "RTL"
    assert radio.now_s < 18


def test_a_run_that_never_gets_up_to_speed_is_not_turned():
    plane, _, control = steady(speed=6, throttle_us=1500)
    with pytest.raises(Refused, match="take-off run"):
        control.return_home()
    assert plane.mode == "AUTO"


@pytest.mark.parametrize("mode", ["AUTO", "TAKEOFF"])
@pytest.mark.parametrize("late_s", [0.8, 2.0])
def test_a_cut_that_arrives_late_and_twice_is_undone(mode, late_s):
    plane, radio, control = steady(speed=8, mode=mode)

    def drops(message):
        if is_cut(message) and not plane.height:
            plane.height = 4
            for delay_s in (late_s, late_s + 0.7):
                radio.after(delay_s, lambda: radio.to_station(plane.answer(message)))
            return True
        return False

    radio.drops = drops
    with pytest.raises(Airborne):
        control.abort()
    radio.wait(5)
    assert plane.mode == mode


def test_a_return_is_sent_unseen_after_an_abort_that_lost_its_link():
    plane, radio, control = rolling(1.0)
    radio.drops = lambda message: plane.mode == FBWA and message.get_srcSystem() == 1
    with pytest.raises(NoAnswer):
        control.abort()
    control.return_home()
    assert plane.mode == "RTL"


@pytest.mark.parametrize("order", [Control.return_home, Control.land])
def test_a_plane_in_its_landing_roll_is_not_sent_off_again(order):
    plane, radio, control = steady(speed=12, current=10)
    control.known.mission = (*plane.mission, MissionItem(Command.LAND))
    with pytest.raises(Refused, match="touching down"):
        order(control)
    assert not commands_sent(radio)
    plane.height = 8
    radio.wait(1)
    control.return_home()
    assert plane.mode == "RTL"


def test_a_take_off_late_in_a_mission_does_not_make_a_roll_of_all_before_it():
    plane, _, control = steady(speed=8, current=5)
    control.known.mission = (*plane.mission, MissionItem(Command.TAKEOFF))
    control.return_home()
    assert plane.mode == "RTL"


@pytest.mark.parametrize(
    ("height", "above_ground", "holds"),
    [(-60, None, True), (0, None, False), (0, 90, True), (200, 8, False), (-60, 8, False)],
)
def test_a_hold_is_judged_by_the_ground_where_that_is_known(height, above_ground, holds):
    plane, _, control = steady(speed=20, height=height, current=5)
    control.known.hold_clearance_m = lambda now: above_ground
    with suppress(Refused):
        control.hold()
    assert plane.mode == ("LOITER" if holds else "AUTO")


@pytest.mark.parametrize(
    ("runway_m", "alt_m", "frame"),
    [(-50, -50, Frame.RELATIVE_ALT), (50, 50, Frame.RELATIVE_ALT), (0, 584, Frame.GLOBAL)],
)
def test_a_landing_above_or_below_home_is_left_to_touch_down(runway_m, alt_m, frame):
    plane, _, control = steady(speed=12, height=runway_m + 1, current=10)
    control.known.mission = (*plane.mission, MissionItem(Command.LAND, alt_m=alt_m, frame=frame))
    with pytest.raises(Refused, match="touching down"):
        control.return_home()


def test_a_hold_at_the_height_of_home_is_too_late_for_an_abort():
    _, _, control = steady(speed=20, current=5, mode="LOITER")
    with pytest.raises(Airborne, match="too late"):
        require_near_ground(control.telemetry())
