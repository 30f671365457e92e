"""What is left of a mission or a fence once ArduPilot has squeezed it into its storage."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mavlink_io.dialect import Message, mavlink
from missions.items import Command, Frame, MissionItem

_RETURN_POINT = 5000
_POLYGONS = (Command.FENCE_POLYGON_INCLUSION, Command.FENCE_POLYGON_EXCLUSION)
_CIRCLES = (Command.FENCE_CIRCLE_INCLUSION, Command.FENCE_CIRCLE_EXCLUSION)
_FRAMES = {0: 0, 2: 0, 5: 0, 3: 3, 6: 3, 10: 10, 11: 10}
_MAX_ALTITUDE_M = 83_000


class ItemRefusal(Exception):
    """Ends a transfer, with this MAV_MISSION_RESULT."""

    def __init__(self, result: int, text: str = "") -> None:
        self.result, self.text = result, text


Rounding = Callable[[float], float]


def _lost(value: float) -> float:
    return 0.0


def whole(value: float) -> float:
    return float(int(value) % 65536)


def _signed(value: float) -> float:
    return float(int(value))


def byte(value: float) -> float:
    return min(whole(value), 255.0)


def _direction(value: float) -> float:
    return -1.0 if value < 0 else 1.0


def _flag(value: float) -> float:
    return float(value > 0)


@dataclass(frozen=True)
class ItemFormat:
    """What survives of a command's four parameters, and whether it has a position."""

    first: Rounding = _lost
    second: Rounding = _lost
    third: Rounding = _lost
    fourth: Rounding = _lost
    located: bool = False
    yaw_may_be_nan: bool = False


COMMON_FORMATS: dict[int, ItemFormat] = {
    Command.LOITER_UNLIMITED: ItemFormat(third=_signed, located=True, yaw_may_be_nan=True),
    mavlink.MAV_CMD_NAV_LOITER_TURNS: ItemFormat(byte, _lost, _signed, _flag, located=True),
    mavlink.MAV_CMD_NAV_LOITER_TIME: ItemFormat(whole, _lost, _direction, _flag, located=True),
    Command.RETURN_TO_LAUNCH: ItemFormat(),
    Command.LAND: ItemFormat(whole, fourth=_direction, located=True, yaw_may_be_nan=True),
    Command.TAKEOFF: ItemFormat(whole, located=True, yaw_may_be_nan=True),
    Command.LOITER_TO_ALT: ItemFormat(second=_signed, fourth=_flag, located=True),
    mavlink.MAV_CMD_NAV_DELAY: ItemFormat(float, _signed, _signed, _signed),
    mavlink.MAV_CMD_CONDITION_DELAY: ItemFormat(float),
    mavlink.MAV_CMD_CONDITION_DISTANCE: ItemFormat(float),
    mavlink.MAV_CMD_CONDITION_YAW: ItemFormat(float, float, _signed, byte),
    mavlink.MAV_CMD_DO_JUMP: ItemFormat(whole, _signed),
    Command.CHANGE_SPEED: ItemFormat(byte, float, float),
    mavlink.MAV_CMD_DO_SET_RELAY: ItemFormat(byte, byte),
    mavlink.MAV_CMD_DO_SET_SERVO: ItemFormat(byte, whole),
    Command.LAND_START: ItemFormat(located=True),
    mavlink.MAV_CMD_DO_SET_ROI: ItemFormat(whole, located=True),
    Command.DIGICAM_CONTROL: ItemFormat(byte, byte, _signed, byte),
    mavlink.MAV_CMD_DO_SET_CAM_TRIGG_DIST: ItemFormat(float, third=_flag),
    mavlink.MAV_CMD_DO_FENCE_ENABLE: ItemFormat(whole),
    mavlink.MAV_CMD_IMAGE_START_CAPTURE: ItemFormat(byte, float, whole, whole),
    mavlink.MAV_CMD_IMAGE_STOP_CAPTURE: ItemFormat(whole),
}


def stored_mission_item(sent: Message, formats: dict[int, ItemFormat]) -> MissionItem:
    """The item as it will read back."""
    form = formats.get(sent.command)
    if form is None:
        raise ItemRefusal(mavlink.MAV_MISSION_UNSUPPORTED)
    yaw = 0.0 if form.yaw_may_be_nan and math.isnan(sent.param4) else sent.param4
    for index, value in enumerate((sent.param1, sent.param2, sent.param3, yaw)):
        if not math.isfinite(value):
            raise ItemRefusal(mavlink.MAV_MISSION_INVALID_PARAM1 + index)
    params = (
        form.first(sent.param1),
        form.second(sent.param2),
        form.third(sent.param3),
        form.fourth(yaw),
    )
    item = MissionItem(sent.command, params=params, frame=Frame.GLOBAL)
    if sent.command == Command.DIGICAM_CONTROL:
        # Its fifth and sixth parameters travel where a position would, unscaled.
        return replace(item, lat=sent.x % 256, lon=sent.y % 256)
    if not form.located:
        return item
    if abs(sent.x) > 90e7:
        raise ItemRefusal(mavlink.MAV_MISSION_INVALID_PARAM5_X)
    if abs(sent.y) > 180e7:
        raise ItemRefusal(mavlink.MAV_MISSION_INVALID_PARAM6_Y)
    if not abs(sent.z) < _MAX_ALTITUDE_M:
        raise ItemRefusal(mavlink.MAV_MISSION_INVALID_PARAM7)
    if sent.frame not in _FRAMES:
        raise ItemRefusal(mavlink.MAV_MISSION_UNSUPPORTED_FRAME)
    # In single precision, as on the aircraft: 8.23 m really does become 8.22 m.
    centimetres = int(np.float32(sent.z) * np.float32(100))
    alt_m = float(np.float32(centimetres) * np.float32(0.01))
    return replace(item, lat=sent.x / 1e7, lon=sent.y / 1e7, alt_m=alt_m, frame=_FRAMES[sent.frame])


def stored_fence_item(sent: Message) -> MissionItem:
    if sent.frame == Frame.MISSION or sent.frame not in _FRAMES:
        raise ItemRefusal(mavlink.MAV_MISSION_UNSUPPORTED_FRAME)
    if sent.command in _POLYGONS:
        if not 0 <= sent.param1 <= 255:
            raise ItemRefusal(mavlink.MAV_MISSION_INVALID_PARAM1)
        size = whole(sent.param1)
    elif sent.command in (*_CIRCLES, _RETURN_POINT):
        size = sent.param1 if sent.command in _CIRCLES else 0.0
    else:
        raise ItemRefusal(mavlink.MAV_MISSION_UNSUPPORTED)
    return MissionItem(sent.command, sent.x / 1e7, sent.y / 1e7, 0.0, (size, 0, 0, 0), Frame.GLOBAL)


def fence_shapes(items: list[MissionItem]) -> list[list[MissionItem]]:
    """One list for each polygon, circle or return point. Refuses a fence that is malformed."""
    shapes, at = [], 0
    while at < len(items):
        first = items[at]
        is_polygon = first.command in _POLYGONS
        count = int(first.params[0]) if is_polygon else 1
        shape = items[at : at + count]
        is_whole = len(shape) == count and all(
            (item.command, item.params) == (first.command, first.params)
            and abs(item.lat) <= 90
            and abs(item.lon) <= 180
            for item in shape
        )
        too_small = count < 3 if is_polygon else not first.params[0] > 0
        if not is_whole or (too_small and first.command != _RETURN_POINT):
            raise ItemRefusal(mavlink.MAV_MISSION_ERROR, "Fence validation failed")
        shapes.append(shape)
        at += count
    return shapes


def check_fence(items: list[MissionItem], most_bytes: int) -> None:
    headers = sum(_header_bytes(shape[0].command) for shape in fence_shapes(items))
    if 4 + headers + 8 * len(items) > most_bytes:
        raise ItemRefusal(mavlink.MAV_MISSION_ERROR, "Fence exceeds storage size")


def _header_bytes(command: int) -> int:
    return 2 if command in _POLYGONS else 5 if command in _CIRCLES else 1
