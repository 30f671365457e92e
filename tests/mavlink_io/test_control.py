from dataclasses import replace

import pytest

from mavlink_io import NoAnswer, PilotInControl, Refused
from mavlink_io.control import Control, KnownState
from mavlink_io.dialect import mavlink
from missions.errors import InputError
from missions.items import Command, MissionItem
from tests.mavlink_io.autopilot import Autopilot, mission
from tests.mavlink_io.radio import Radio, once

SPEED = MissionItem(Command.CHANGE_SPEED, params=(1, 4.0, -1, 0))
ITEMS = [*mission(2), SPEED, *mission(9)[1:]]
SET_MODE = mavlink.MAV_CMD_DO_SET_MODE


def setting(vehicle="copter", flying=True, seed=0, **conditions):
    autopilot = Autopilot(vehicle, ITEMS)
    autopilot.current = 6
    autopilot.intervals_s |= dict.fromkeys((33, 42, 245), 0.5)
    if flying:
        autopilot.fly()
    radio = Radio(autopilot, seed)
    radio.wait(0.25)
    vars(radio).update(conditions)
    return (
        autopilot,
        radio,
        Control(radio.wire, radio.telemetry, lambda: autopilot.mission, KnownState()),
    )


def names(autopilot):
    return [name for name, *_ in autopilot.commands]


def pilot_selects(radio, mode):
    radio.autopilot.mode = mode
    radio.wait(1.1)


@pytest.mark.parametrize(
    ("vehicle", "action", "mode"),
    [
        ("copter", Control.hold, "BRAKE"),
        ("copter", Control.return_home, "RTL"),
        ("copter", Control.land, "LAND"),
        ("plane", Control.hold, "LOITER"),
        ("plane", Control.return_home, "RTL"),
    ],
)
def test_commands_get_through_a_poor_link(vehicle, action, mode):
    for seed in range(40):
        autopilot, radio, control = setting(vehicle, seed=seed, loss=0.3, repeats=0.1)
        action(control)
        assert autopilot.mode == radio.telemetry().mode == mode


def test_a_lost_ack_does_not_matter():
    autopilot, _radio, control = setting(drops=once("COMMAND_ACK", command=SET_MODE))
    control.hold()
    assert (autopilot.mode, names(autopilot)) == ("BRAKE", ["DO_SET_MODE"])


def test_a_resent_command_is_numbered():
    _, radio, control = setting(drops=once("COMMAND_LONG", command=SET_MODE))
    control.hold()
    assert [m.confirmation for m in radio.sent if m.command == SET_MODE] == [0, 1]


def test_a_pilot_who_changes_mode_while_the_command_is_lost_is_left_alone():
    autopilot, radio, control = setting(drops=once("COMMAND_LONG", command=SET_MODE))
    radio.after(0.01, lambda: setattr(autopilot, "mode", "ALT_HOLD"))
    with pytest.raises(PilotInControl, match="armed in ALT_HOLD"):
        control.return_home()
    radio.wait(5)
    assert (autopilot.mode, autopilot.commands) == ("ALT_HOLD", [])


def test_nothing_is_resent_blind_while_a_pilot_may_have_overruled_it():
    autopilot, radio, control = setting(drops=lambda message: message.get_srcSystem() == 1)
    radio.after(1, lambda: setattr(autopilot, "mode", "LOITER"))
    with pytest.raises(NoAnswer, match="may or may not have obeyed"):
        control.return_home()
    assert (autopilot.mode, names(autopilot)) == ("LOITER", ["DO_SET_MODE"])


def test_a_pilot_who_switches_straight_back_is_not_overruled():
    autopilot, radio, control = setting()
    radio.drops = once("COMMAND_ACK", lambda: setattr(autopilot, "mode", "AUTO"))
    with pytest.raises(NoAnswer, match=r"accepted .* last seen in AUTO"):
        control.hold()
    assert names(autopilot) == ["DO_SET_MODE"]


def test_a_refusal_gives_the_autopilots_reason():
    autopilot, _, control = setting()
    autopilot.refused_modes = {"RTL"}
    with pytest.raises(Refused, match=r"refused to switch to RTL: .* requires position"):
        control.return_home()


def test_a_copter_without_brake_holds_in_guided_and_never_in_loiter():
    autopilot, _, control = setting()
    autopilot.refused_modes = {"BRAKE"}
    control.hold()
    assert autopilot.mode == "GUIDED"
    control.resume()
    assert autopilot.mode == "AUTO"


def test_a_plane_does_not_circle_near_the_ground():
    autopilot, radio, control = setting("plane")
    low = replace(control, telemetry=lambda: replace(radio.telemetry(), altitude_m=6.0))
    with pytest.raises(Refused, match="6 m, which is too low"):
        low.hold()
    assert not autopilot.commands


def test_a_plane_lands_only_by_its_landing_sequence():
    autopilot, _, control = setting("plane")
    with pytest.raises(Refused, match="land it by hand"):
        control.land()
    control.hold()
    autopilot.mission.append(MissionItem(Command.LAND_START))
    control.land()
    assert (autopilot.mode, names(autopilot)[-1]) == ("AUTO", "DO_LAND_START")


@pytest.mark.parametrize("restarts", [False, True], ids=["stock", "MIS_RESTART"])
def test_resume_keeps_the_missions_speed_and_place(restarts):
    for seed in range(20):
        autopilot, _, control = setting(seed=seed, loss=0.2)
        autopilot.restarts_mission = restarts
        control.hold()
        control.resume()
        assert (autopilot.mode, autopilot.speed_mps, autopilot.current) == ("AUTO", 4.0, 6)


def test_resume_says_so_if_the_speed_could_not_be_set():
    _, radio, control = setting()
    control.hold()
    radio.drops = lambda message: getattr(message, "command", 0) == Command.CHANGE_SPEED
    with pytest.raises(NoAnswer, match="has resumed, but perhaps not at its speed"):
        control.resume()


def test_resume_does_not_take_the_aircraft_from_a_pilot_until_it_is_held_again():
    autopilot, radio, control = setting()
    control.hold()
    pilot_selects(radio, "LOITER")
    with pytest.raises(PilotInControl, match=r"LOITER.*hold first"):
        control.resume()
    assert autopilot.mode == "LOITER"
    control.hold()
    control.resume()
    assert autopilot.mode == "AUTO"


def test_resume_undoes_our_own_return_but_not_a_failsafes():
    autopilot, radio, control = setting()
    control.return_home()
    control.resume()
    autopilot.failsafe = True
    pilot_selects(radio, "RTL")
    with pytest.raises(PilotInControl, match="failsafe"):
        control.resume()
    control.hold()
    control.resume()
    assert autopilot.mode == "AUTO"


def test_resume_notices_a_pilot_whose_heartbeat_has_not_come_yet():
    autopilot, _, control = setting()
    control.hold()
    autopilot.mode = "ALT_HOLD"
    with pytest.raises(PilotInControl):
        control.resume()
    assert autopilot.mode == "ALT_HOLD"


def test_a_return_has_a_fair_chance_when_only_the_aircraft_can_hear():
    autopilot, radio, control = setting()
    first_copy = once("COMMAND_LONG", command=SET_MODE)
    radio.drops = lambda message: message.get_srcSystem() == 1 or first_copy(message)
    radio.wait(4)
    with pytest.raises(NoAnswer):
        control.return_home()
    assert autopilot.mode == "RTL"


def test_resume_with_no_mission():
    autopilot, _, control = setting()
    control.hold()
    autopilot.mission.clear()
    with pytest.raises(Refused, match="no mission"):
        control.resume()


@pytest.mark.parametrize(
    "action",
    [Control.hold, Control.resume, Control.return_home, Control.land, Control.start_mission],
)
def test_nothing_but_arm_and_launch_acts_on_a_disarmed_aircraft(action):
    autopilot, _, control = setting(flying=False)
    with pytest.raises(Refused, match="not armed"):
        action(control)
    assert not autopilot.commands


def test_a_copter_launches_from_its_first_item_by_way_of_guided_and_unforced():
    autopilot, _, control = setting(flying=False)
    control.launch()
    assert autopilot.commands == [
        ("DO_SET_MISSION_CURRENT", 1, 0),
        ("DO_SET_MODE", 1, 4),
        ("COMPONENT_ARM_DISARM", 1, 0),
        ("MISSION_START", 0, 0),
    ]


def test_arming_a_plane_left_in_auto_does_not_launch_it():
    autopilot, radio, control = setting("plane", flying=False)
    pilot_selects(radio, "AUTO")
    control.arm()
    assert (autopilot.armed, autopilot.mode) == (True, "MANUAL")


def test_a_refusal_to_arm_gives_the_reasons_and_puts_the_mode_back():
    autopilot, _, control = setting(flying=False)
    autopilot.prearm = ["Arm: GPS 1: Bad fix", "Arm: Safety Switch"]
    with pytest.raises(Refused, match="refused to arm: Arm: GPS 1: Bad fix; Arm: Safety Switch"):
        control.launch()
    assert (autopilot.armed, autopilot.mode) == (False, "STABILIZE")


def test_a_pilot_who_takes_over_after_arming_stops_the_start():
    autopilot, radio, control = setting(flying=False)
    control.arm()
    pilot_selects(radio, "LOITER")
    with pytest.raises(PilotInControl):
        control.start_mission()
    assert autopilot.mode == "LOITER"


def test_a_copter_that_disarms_itself_is_not_reported_as_started():
    autopilot, radio, control = setting(flying=False)
    control.arm()
    radio.drops = once("COMMAND_LONG", lambda: setattr(autopilot, "armed", False), command=300)
    with pytest.raises(Refused, match="disarmed"):
        control.start_mission()


def test_a_launch_that_fails_after_arming_says_that_it_is_armed():
    autopilot, _, control = setting(flying=False)
    autopilot.refused_modes = {"AUTO"}
    with pytest.raises(Refused, match="still ARMED"):
        control.launch()


def test_launch_does_not_restart_a_flight():
    autopilot, _, control = setting()
    with pytest.raises(Refused, match="already flying"):
        control.launch()
    assert not autopilot.commands


def test_another_kind_of_vehicle_is_not_commanded():
    _, _, control = setting("rover")
    with pytest.raises(Refused, match="ground rover"):
        control.return_home()


def test_an_unknown_mode():
    with pytest.raises(InputError, match="a plane has no flight mode 'BRAKE'"):
        setting("plane")[2].set_mode("brake")


def test_a_speed_that_arrives_after_its_leg_does_not_undo_the_next_legs():
    autopilot, radio, control = setting()
    autopilot.mission[7] = replace(SPEED, params=(1, 2.0, -1, 0))
    control.hold()
    radio.drops = lambda message: (
        getattr(message, "command", 0) == Command.CHANGE_SPEED and setattr(autopilot, "current", 8)
    )
    control.resume()
    assert autopilot.speed_mps == 2.0
