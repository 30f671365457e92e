"""Mission items on the wire, and how ArduPilot changes them as it stores them."""

import math
import struct
from collections.abc import Sequence

from mavlink_io.dialect import Message, enum_name, mavlink
from mavlink_io.exchange import Address
from mavlink_io.vehicles import FIRMWARES
from missions.errors import InputError
from missions.items import Command, MissionItem

_FENCE_COMMANDS = range(mavlink.MAV_CMD_NAV_FENCE_RETURN_POINT, Command.FENCE_CIRCLE_EXCLUSION + 1)
# Any other command uses the place of latitude and longitude for two plain integers.
_POSITION_COMMANDS = {
    *(16, 17, 18, 19, 21, 22, 30, 31, 36, 82, 84, 85, 92, 94),  # NAV_...
    *(179, 188, 189, 191, 195, 201),  # DO_...: home, return path, landing, region of interest
    *_FENCE_COMMANDS,
}
_STORED_FRAME = {2: 0, 5: 0, 6: 3, 11: 10}
_LARGEST_FLOAT32 = 3.4e38
_ALTITUDE_STEP_M = 0.01

_WHOLE, _EXACT, _SIGN, _FLAG, _DROPPED = range(5)
# How each of the four parameters is kept. A command that is not listed must come back as sent.
_STORAGE: dict[int, tuple[int, int, int, int]] = {
    Command.WAYPOINT: (_WHOLE, _WHOLE, _WHOLE, _DROPPED),
    Command.LOITER_UNLIMITED: (_DROPPED, _DROPPED, _WHOLE, _DROPPED),
    mavlink.MAV_CMD_NAV_LOITER_TIME: (_WHOLE, _DROPPED, _SIGN, _FLAG),
    Command.RETURN_TO_LAUNCH: (_DROPPED,) * 4,
    Command.LAND: (_WHOLE, _DROPPED, _DROPPED, _SIGN),
    Command.TAKEOFF: (_WHOLE, _DROPPED, _DROPPED, _DROPPED),
    Command.LOITER_TO_ALT: (_DROPPED, _WHOLE, _DROPPED, _FLAG),
    Command.SPLINE_WAYPOINT: (_WHOLE, _DROPPED, _DROPPED, _DROPPED),
    Command.CHANGE_SPEED: (_WHOLE, _EXACT, _EXACT, _DROPPED),
    Command.LAND_START: (_DROPPED,) * 4,
    **dict.fromkeys(_FENCE_COMMANDS, (_EXACT, _DROPPED, _DROPPED, _DROPPED)),
}


def to_message(item: MissionItem, seq: int, mission_type: int, to: Address) -> Message:
    # `current` stays 0: the values 2 and 3 would send the aircraft there at once.
    x, y = _integers(item)
    return mavlink.MAVLink_mission_item_int_message(
        *to, seq, item.frame, item.command, 0, 1, *item.params, x, y, item.alt_m, mission_type
    )


def from_message(message: Message) -> MissionItem:
    scale = _scale(message.command)
    floats = (message.z, message.param1, message.param2, message.param3, message.param4)
    alt_m, p1, p2, p3, p4 = (float(f"{value:.7g}") for value in floats)
    lat, lon = message.x / scale, message.y / scale
    return MissionItem(message.command, lat, lon, alt_m, (p1, p2, p3, p4), message.frame)


def check_sendable(items: Sequence[MissionItem]) -> None:
    """Find what would fail half way, while the old mission is still whole."""
    if len(items) > 0xFFFF:
        raise InputError(f"MAVLink carries up to 65,535 items, not {len(items):,}")
    for seq, item in enumerate(items):
        most_lat, most_lon = (90, 180) if item.command in _POSITION_COMMANDS else (2**31 - 1,) * 2
        if not (abs(item.lat) <= most_lat and abs(item.lon) <= most_lon):
            raise InputError(f"item {seq} has the impossible position {item.lat},{item.lon}")
        if math.isnan(item.alt_m) or any(
            abs(value) > _LARGEST_FLOAT32 for value in (item.alt_m, *item.params)
        ):
            raise InputError(f"item {seq} has an altitude or a parameter that is not finite")
        if not (0 <= item.command <= 0xFFFF and 0 <= item.frame <= 0xFF):
            raise InputError(f"item {seq} has a command or a frame that MAVLink cannot carry")


def differences(
    sent: Sequence[MissionItem], read_back: Sequence[MissionItem], vehicle: str | None = None
) -> list[str]:
    """How what was read differs from what was sent, beyond ArduPilot's own rounding.

    Each kind of vehicle keeps different parameters of a waypoint. With no known kind, all count.
    """
    found = []
    if len(sent) != len(read_back):
        found.append(f"the aircraft holds {len(read_back)} items, not {len(sent)}")
    for seq, (ours, theirs) in enumerate(zip(sent, read_back, strict=False)):
        is_home = seq == 0 and ours.command not in _FENCE_COMMANDS
        if not is_home and (difference := _difference(ours, theirs, vehicle)):
            found.append(f"item {seq} {difference}")
    return found


def command_name(command: int) -> str:
    return enum_name("MAV_CMD", command)


def _difference(ours: MissionItem, theirs: MissionItem, vehicle: str | None) -> str | None:
    if ours.command != theirs.command:
        return f"is {command_name(theirs.command)}, not {command_name(ours.command)}"
    if _keeps_integers(ours.command) and _integers(ours) != _integers(theirs):
        return f"is at {theirs.lat:.7f},{theirs.lon:.7f}, not {ours.lat:.7f},{ours.lon:.7f}"
    if ours.command in _POSITION_COMMANDS and ours.command not in _FENCE_COMMANDS:
        frames = [_STORED_FRAME.get(item.frame, item.frame) for item in (ours, theirs)]
        if frames[0] != frames[1]:
            return f"has altitude frame {theirs.frame}, not {ours.frame}"
        if not abs(ours.alt_m - theirs.alt_m) <= _ALTITUDE_STEP_M + 1e-6 * abs(ours.alt_m):
            return f"has altitude {theirs.alt_m:g} m, not {ours.alt_m:g} m"
    kept = zip(_stored_params(ours, vehicle), _stored_params(theirs, vehicle), strict=True)
    for index, (wanted, held) in enumerate(kept):
        both_unset = math.isnan(wanted) and math.isnan(held)
        if not (both_unset or math.isclose(wanted, held, rel_tol=1e-6, abs_tol=1e-9)):
            return f"has parameter {index + 1} {theirs.params[index]:g}, not {ours.params[index]:g}"
    return None


def _stored_params(item: MissionItem, vehicle: str | None) -> list[float]:
    storage = _STORAGE.get(item.command, (_EXACT,) * 4)
    params: Sequence[float] = item.params
    if item.command == Command.WAYPOINT and vehicle in FIRMWARES:
        params = FIRMWARES[vehicle].waypoint_params(params)
    return [_stored(value, how) for value, how in zip(params, storage, strict=True)]


def _stored(value: float, how: int) -> float:
    if how == _WHOLE and math.isfinite(value):
        # The wire's single precision comes first, and may round up to a whole number.
        return math.trunc(struct.unpack("f", struct.pack("f", value))[0])
    return {_SIGN: float(value < 0), _FLAG: float(value > 0), _DROPPED: 0.0}.get(how, value)


def _keeps_integers(command: int) -> bool:
    return command not in (Command.RETURN_TO_LAUNCH, Command.CHANGE_SPEED)


def _scale(command: int) -> float:
    return 1e7 if command in _POSITION_COMMANDS else 1.0


def _integers(item: MissionItem) -> tuple[int, int]:
    scale = _scale(item.command)
    return round(item.lat * scale), round(item.lon * scale)
