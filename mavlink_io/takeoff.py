"""Stopping a launch on the ground, and keeping a plane straight until it is high enough to turn.

ArduPilot refuses an unforced disarm while it believes that it flies, so one that arrives late does
no harm. A plane believes so from walking pace until 3 s after it has stopped. Its throttle is
therefore cut first, by a mode that hands it to the pilot's closed stick and keeps the wings level.
Each command is sent once for each fresh look at the aircraft, and never again on a timer.
"""

from contextlib import suppress
from typing import TYPE_CHECKING

from mavlink_io.commands import command_message, request_message
from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Airborne, Cancelled, NoAnswer, PilotInControl, Refused
from mavlink_io.exchange import Exchange, Wire
from mavlink_io.heartbeat import mode_number
from mavlink_io.telemetry import Telemetry
from mavlink_io.vehicles import FIRMWARES
from missions.items import Command

if TYPE_CHECKING:
    from mavlink_io.control import Control

_GROUND_M = 3.0
"""Above or below home. Within this, the barometer cannot tell the air from the ground."""
_ROLLING_M, _ROLLING_CLIMB_MPS = 1.5, 1.0
_CLOSED_THROTTLE = 0.05
_SLOWEST_LOOK_S = 1.5
"""A look that took longer says too little of where the plane will be when a command arrives."""
_PAUSE_S = 0.1
_LONGEST_STOP_S = 60.0
_LONGEST_CLIMB_S = 30.0
_UNSEEN_CLIMB_S = 15.0
"""Out of sight for so long, a plane that was taking off has climbed, or never will."""


def require_near_ground(now: Telemetry) -> None:
    if now.armed and not _near_ground(now):
        raise _too_late(now)


def abort(control: "Control") -> None:
    """Return once the aircraft is seen disarmed. Raises Airborne if it has left the ground."""
    try:
        _stop(control)
    except NoAnswer as error:
        cut = ". Its throttle may be cut, even in the air" * control.known.throttle_cut
        raise NoAnswer(
            error.message + f". The aircraft may still be ARMED{cut}: TAKE CONTROL"
        ) from error


def clear_to_turn(control: "Control") -> bool:
    """Wait until a plane's take-off is high enough for a turn. False if it was aborted instead."""
    firmware = FIRMWARES[control.telemetry().vehicle]

    def is_low(now: Telemetry) -> bool:
        return (now.altitude_m or 0.0) < firmware.LOWEST_TURN_M

    if not is_low(now := control.telemetry()):
        return True
    if not now.link_lost and (now.stale("position") or now.stale("mission")):
        with suppress(NoAnswer):
            now = _look(control)  # As on a link that has only just been opened.
    # Close to the ground, a turn is no better for a plane that its pilot is taking off.
    launching = _taking_off(control, now) or _in_first_item(control, now)
    on_runway = _near_ground(now) and (launching or now.landed)
    if control.known.throttle_cut or (on_runway and not now.link_lost):
        try:
            abort(control)
            return False
        except Airborne:
            pass
    deadline_s = control.wire.clock() + _LONGEST_CLIMB_S
    mode = control.telemetry().mode
    while is_low(now := control.telemetry()) and _taking_off(control, now):
        if now.ages_s.get("position", _UNSEEN_CLIMB_S) >= _UNSEEN_CLIMB_S:
            break
        if control.wire.clock() > deadline_s:
            raise Refused(f"the plane is still taking off, at {now.altitude_m:.0f} m: TAKE CONTROL")
        _pause(control)
    if now.mode != mode:
        raise PilotInControl(f"the pilot or a failsafe chose {now.mode} during the climb")
    return True


def _stop(control: "Control") -> None:
    wire, known = control.wire, control.known
    firmware = FIRMWARES[control.telemetry().vehicle]
    deadline_s = wire.clock() + _LONGEST_STOP_S
    sticks = control.read_sticks() if firmware.THROTTLE_CUT_MODE else None
    # A look may hold a heartbeat from before our last command, so it takes two to be sure.
    was_disarmed = was_aloft = False
    while wire.clock() < deadline_s:
        asked_s = wire.clock()
        try:
            now = _look(control)
        except NoAnswer:
            # If it has lifted off with its throttle cut, only we can give that back.
            if known.throttle_cut or not control.telemetry().link_lost:
                continue
            raise
        stick_open = bool(sticks and (sticks.throttle(now) or 0.0) > _CLOSED_THROTTLE)
        is_cut = known.throttle_cut and now.mode == firmware.THROTTLE_CUT_MODE
        aloft = now.armed and not _near_ground(now)
        if not now.armed:
            if was_disarmed:
                known.throttle_cut = False
                return
        elif is_cut and stick_open:
            known.throttle_cut = False
            raise PilotInControl(f"the pilot has opened the throttle, and has it in {now.mode}")
        elif aloft and is_cut:
            control.set_mode("AUTO")
            known.throttle_cut = False
            raise _too_late(control.telemetry())
        elif aloft:
            if was_aloft or not known.throttle_cut:
                known.throttle_cut = False
                raise _too_late(now)
        elif now.landed or is_cut or _taking_off(control, now):
            if now.landed:
                _send(wire, mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 0)
            rolling = firmware.THROTTLE_CUT_MODE and _taking_off(control, now) and _on_wheels(now)
            if rolling and stick_open and not now.landed:
                raise Airborne(
                    "not aborted: the throttle stick is open, so the throttle cannot be cut from "
                    "here. The take-off goes on, unless the pilot closes it in "
                    f"{firmware.THROTTLE_CUT_MODE}"
                )
            if rolling and not stick_open and wire.clock() - asked_s < _SLOWEST_LOOK_S:
                known.throttle_cut = True
                number = mode_number(now.vehicle, str(firmware.THROTTLE_CUT_MODE))
                flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
                _send(wire, mavlink.MAV_CMD_DO_SET_MODE, flags, number)
            elif not (now.landed or firmware.THROTTLE_CUT_MODE):
                raise _too_late(now)
        else:
            raise Refused(
                f"the aircraft is moving in {now.mode}, and may be in the air, so it was left as "
                "it is. It is ARMED"
            )
        was_disarmed, was_aloft = not now.armed, aloft
        _pause(control)
    if (now := control.telemetry()).link_lost:
        raise NoAnswer("the link was lost during the abort")
    raise Refused(
        f"the aircraft has not come to rest in {now.mode}, so it will not disarm. It is ARMED: "
        "abort again once it is still"
    )


def _too_late(now: Telemetry) -> Airborne:
    if now.landed and not _near_ground(now):
        return Airborne(
            f"not disarmed: the aircraft reports that it has landed, but at {now.altitude_m:.0f} m "
            "above home. If it has, disarm it from the transmitter"
        )
    return Airborne(
        f"too late to abort: the aircraft has left the ground, and flies on in {now.mode}. "
        "Return or land"
    )


def _near_ground(now: Telemetry) -> bool:
    return abs(now.altitude_m or 0.0) < _GROUND_M


def _on_wheels(now: Telemetry) -> bool:
    if now.stale("position"):
        return False
    return abs(now.altitude_m or 0.0) < _ROLLING_M and (now.climb_mps or 0.0) < _ROLLING_CLIMB_MPS


def _taking_off(control: "Control", now: Telemetry) -> bool:
    return now.mode == "TAKEOFF" or (now.mode == "AUTO" and _in_first_item(control, now))


def _in_first_item(control: "Control", now: Telemetry) -> bool:
    """Whether the mission has yet to get past its take-off."""
    commands = [item.command for item in control.known.mission]
    takeoff = commands.index(Command.TAKEOFF) if Command.TAKEOFF in commands else 1
    return now.current_item is not None and now.current_item <= takeoff


def _send(wire: Wire, command: int, *params: float) -> None:
    wire.send(command_message(wire.autopilot, command, *params))


def _pause(control: "Control") -> None:
    until_s = control.wire.clock() + _PAUSE_S
    while (left_s := until_s - control.wire.clock()) > 0:
        control.wire.receive(left_s)
    if control.cancel and control.cancel():
        raise Cancelled("the order was overtaken by a later one")


def _look(control: "Control") -> Telemetry:
    wanted = {
        mavlink.MAVLINK_MSG_ID_HEARTBEAT,
        mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT,
        mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE,
    }
    now = control.telemetry()
    if now.stale("mission"):
        wanted.add(mavlink.MAVLINK_MSG_ID_MISSION_CURRENT)
    if now.stale("sticks"):
        wanted |= {mavlink.MAVLINK_MSG_ID_RC_CHANNELS, mavlink.MAVLINK_MSG_ID_SYS_STATUS}
    _Look(control.wire, wanted).run(control.cancel)
    return control.telemetry()


class _Look(Exchange):
    """Asks for several messages at once. Its ping shows that they are not just old ones, queued."""

    timeout_s = 10.0
    response_time_s = 0.1

    def __init__(self, wire: Wire, message_ids: set[int]) -> None:
        super().__init__(wire, "asking for the aircraft's state")
        self._missing, self._echoed = message_ids, False
        self._stamps: set[int] = set()

    def next_burst(self) -> list[Message]:
        ping = self.wire.round_trip.ping(self.wire.clock())
        self._stamps.add(ping.ts1)
        return [*(request_message(self.wire.autopilot, each) for each in self._missing), ping]

    def receive(self, message: Message) -> None:
        if message.get_type() == "TIMESYNC" and message.tc1 and message.ts1 in self._stamps:
            self._echoed, self.done = True, not self._missing
        super().receive(message)

    def hear(self, message: Message) -> None:
        self._missing.discard(message.get_msgId())
        self.done = self._echoed and not self._missing
