"""Stopping a launch on the ground, and keeping a plane straight until it is high enough to turn.

ArduPilot refuses an unforced disarm while it believes that it flies, so one that arrives late does
no harm. A plane believes so from walking pace until 3 s after it has stopped. Its throttle is
therefore cut first, by a mode that hands it to the pilot's closed stick and keeps the wings level.
Each command is sent once for each fresh look at the aircraft, and never again on a timer.
"""

import math
from contextlib import suppress
from typing import TYPE_CHECKING

from mavlink_io.commands import command_message, request_message
from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Airborne, Cancelled, NoAnswer, PilotInControl, Refused
from mavlink_io.exchange import Exchange, Wire
from mavlink_io.heartbeat import mode_number
from mavlink_io.sticks import LEAST_SPEED_PARAMETERS, THROW_PARAMETERS, StickSetup
from mavlink_io.telemetry import POSITION_STALE_AFTER_S, Telemetry
from mavlink_io.vehicles import FIRMWARES
from missions.items import Command, Frame, MissionItem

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
_LATE_S = 3.0
"""A cut that was sent may still arrive for so long, on a link that reorders or repeats."""
_LONGEST_CLIMB_S = 15.0
"""By then a plane that was taking off has climbed, or never will."""


def require_near_ground(now: Telemetry) -> None:
    # Over lower ground, it may hold at the very height of home.
    if now.armed and (not _near_ground(now) or (now.holding and now.landed is False)):
        raise _too_late(now)


def require_room_to_circle(control: "Control", now: Telemetry) -> None:
    """Refuse a hold that would be too near the ground, which is home's unless it is known."""
    ground = control.known.hold_clearance_m
    height_m, above = ground(now) if ground else None, " above the ground on that circle"
    if height_m is None:
        height_m, above = now.altitude_m, ""
        # Well below home, home says nothing of the ground.
        on_its_way = not (_taking_off(control, now) or _landing(control, now))
        if height_m is None or (height_m < -_GROUND_M and on_its_way):
            return
    if height_m < FIRMWARES[now.vehicle].LOWEST_TURN_M:
        raise Refused(
            f"a {now.vehicle} would circle at its present height, {height_m:z.0f} m{above}, "
            "which is too low to hold. Wait until it has climbed, or let the pilot take over"
        )


def abort(control: "Control", *, at_any_speed: bool = True) -> None:
    """Return once the aircraft is seen disarmed. Raises Airborne if it has left the ground."""
    known = control.known
    try:
        _stop(control, at_any_speed)
    except NoAnswer as error:
        cut = ". Its throttle may be cut, even in the air" * bool(known.cut_from)
        raise NoAnswer(
            error.message + f". The aircraft may still be ARMED{cut}: TAKE CONTROL"
        ) from error
    except Refused:
        known.cut_from = None
        raise
    known.cut_from = None


def clear_to_turn(control: "Control") -> bool:
    """Wait until a plane's take-off is high enough for a turn. False if it was aborted instead."""
    wire, known = control.wire, control.known
    lowest_m = FIRMWARES[control.telemetry().vehicle].LOWEST_TURN_M

    def is_low(now: Telemetry) -> bool:
        return _above_runway_m(control, now) < lowest_m

    if not is_low(now := control.telemetry()):
        known.cut_from = None
        return True
    if not now.link_lost and (now.stale("position") or now.stale("mission")):
        with suppress(NoAnswer):
            now = _look(control)  # As on a link that has only just been opened.
    deadline_s, mode, tried = wire.clock() + _LONGEST_CLIMB_S, now.mode, False
    while is_low(now := control.telemetry()) and (now.mode == mode or known.cut_from):
        on_runway = abs(_above_runway_m(control, now)) < _GROUND_M and not now.stale("position")
        # Close to the ground, a turn is no better for a plane that its pilot is taking off.
        launching = _taking_off(control, now) or _in_first_item(control, now) or now.landed
        if not (tried or now.link_lost) and (known.cut_from or (on_runway and launching)):
            with suppress(Airborne):
                # Nobody asked for a cut, and height above home is no proof of wheels on the ground.
                abort(control, at_any_speed=False)
                return False
            tried, mode = True, control.telemetry().mode
            continue
        if on_runway and _landing(control, now):
            raise Refused(
                "the plane is touching down, and would open its throttle and turn at this height. "
                "Let it land, or let the pilot go round"
            )
        if not (known.cut_from or _taking_off(control, now)):
            break
        if wire.clock() > deadline_s and on_runway and _on_wheels(now) and _slow(control, now):
            raise Refused("the plane is still on its take-off run: TAKE CONTROL")
        if wire.clock() > deadline_s or now.ages_s.get("position", math.inf) > _LONGEST_CLIMB_S:
            break
        _pause(control)
    if now.mode != mode and not known.cut_from:
        raise PilotInControl(f"the pilot or a failsafe chose {now.mode} during the climb")
    known.cut_from = None
    return True


def _stop(control: "Control", at_any_speed: bool) -> None:
    wire, known = control.wire, control.known
    cut_mode = FIRMWARES[control.telemetry().vehicle].THROTTLE_CUT_MODE
    deadline_s = wire.clock() + _LONGEST_STOP_S
    setup = control.read_sticks() if cut_mode else StickSetup()
    cut_s, was_disarmed = wire.clock(), False
    while wire.clock() < deadline_s:
        asked_s = wire.clock()
        try:
            now = _look(control)
        except NoAnswer:
            # If it has lifted off with its throttle cut, only we can give that back.
            if known.cut_from or not control.telemetry().link_lost:
                continue
            raise
        took_s = wire.clock() - asked_s
        stick_open = (setup.throttle(now) or 0.0) > _CLOSED_THROTTLE
        is_cut = bool(known.cut_from) and now.mode == cut_mode
        if not now.armed:
            if was_disarmed:  # One look may hold a heartbeat from before the order to arm.
                return
        elif is_cut and stick_open:
            raise PilotInControl(f"the pilot has opened the throttle, and has it in {now.mode}")
        elif not _near_ground(now):
            if is_cut:
                control.set_mode(str(known.cut_from))
            elif not known.cut_from or asked_s > cut_s + _LATE_S:
                raise _too_late(now)
        elif now.ages_s.get("position", math.inf) > took_s + POSITION_STALE_AFTER_S:
            # Restarted in the air, with no fix yet, a plane believes that it has landed.
            raise Refused(
                f"the aircraft has no position, and may be in the air, so it was left in "
                f"{now.mode}. It is ARMED: on the ground, disarm it from the transmitter"
            )
        elif now.landed or is_cut or _taking_off(control, now):
            if now.landed:
                _send(wire, mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 0)
            elif not cut_mode:
                raise _too_late(now)
            if cut_mode and _taking_off(control, now) and _on_wheels(now):
                obstacle = _obstacle_to_cut(setup, now, at_any_speed or _slow(control, now))
                if obstacle and not (now.landed or known.cut_from):
                    raise Airborne(f"not aborted, and the take-off goes on: {obstacle}")
                if not obstacle and took_s < _SLOWEST_LOOK_S:
                    known.cut_from, cut_s = now.mode, wire.clock()
                    flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
                    number = mode_number(now.vehicle, cut_mode)
                    _send(wire, mavlink.MAV_CMD_DO_SET_MODE, flags, number)
        else:
            raise Refused(
                f"the aircraft is moving in {now.mode}, and may be in the air, so it was left as "
                "it is. It is ARMED"
            )
        was_disarmed = not now.armed
        _pause(control)
    if (now := control.telemetry()).link_lost:
        raise NoAnswer("the link was lost during the abort")
    raise Refused(
        f"the aircraft has not come to rest in {now.mode}, so it will not disarm. It is ARMED: "
        "abort again once it is still"
    )


def _obstacle_to_cut(setup: StickSetup, now: Telemetry, slow_enough: bool) -> str | None:
    # A thrown plane has no roll, and back in AUTO it would wait for another throw.
    if any(setup.parameters.get(name) for name in THROW_PARAMETERS):
        return "this plane is launched by a throw, so once it moves it is in the air"
    if (setup.throttle(now) or 0.0) > _CLOSED_THROTTLE:
        return "the throttle stick is open, so only the pilot can cut the throttle, by taking over"
    return None if slow_enough else "the plane is at flying speed"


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


def _above_runway_m(control: "Control", now: Telemetry) -> float:
    """Above home, or above the landing that it is making, which may lie higher or lower."""
    landing = _landing_item(control, now)
    # Another station's landing may be measured from the sea, or from the terrain.
    runway_m = landing.alt_m if landing and landing.frame == Frame.RELATIVE_ALT else 0.0
    return (now.altitude_m or 0.0) - runway_m


def _on_wheels(now: Telemetry) -> bool:
    if now.stale("position"):
        return False
    return abs(now.altitude_m or 0.0) < _ROLLING_M and (now.climb_mps or 0.0) < _ROLLING_CLIMB_MPS


def _slow(control: "Control", now: Telemetry) -> bool:
    """Whether it is below the least speed at which it flies, over the ground and in the air."""
    parameters = control.read_sticks().parameters
    least_mps = min(parameters.get(name, math.inf) for name in LEAST_SPEED_PARAMETERS)
    return max(now.groundspeed_mps or 0.0, now.airspeed_mps or 0.0) < least_mps


def _landing(control: "Control", now: Telemetry) -> bool:
    """An older plane does not say so, and only its mission tells."""
    return now.landing or bool(_landing_item(control, now))


def _landing_item(control: "Control", now: Telemetry) -> MissionItem | None:
    item = control.known.mission[now.current_item or 0 :][:1]
    return item[0] if now.on_mission and item and item[0].command == Command.LAND else None


def _taking_off(control: "Control", now: Telemetry) -> bool:
    return now.mode == "TAKEOFF" or (now.mode == "AUTO" and _in_first_item(control, now))


def _in_first_item(control: "Control", now: Telemetry) -> bool:
    """Whether the mission has yet to get past its take-off."""
    commands = [item.command for item in control.known.mission]
    takeoff = commands.index(Command.TAKEOFF) if Command.TAKEOFF in commands else 1
    return now.current_item in (0, takeoff)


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
