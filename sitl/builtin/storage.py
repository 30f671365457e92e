"""What is left of a mission or a fence once ArduPilot has squeezed it into its storage."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mavlink_io.dialect import Message, mavlink
from missions.aircraft import Vehicle
from missions.items import Command, Frame, MissionItem

FENCE_BYTES = {"copter": 560, "plane": 672}
"""The fence's share of a 16 KB store."""

_RETURN_POINT = 5000
_POLYGONS = (Command.FENCE_POLYGON_INCLUSION, Command.FENCE_POLYGON_EXCLUSION)
_CIRCLES = (Command.FENCE_CIRCLE_INCLUSION, Command.FENCE_CIRCLE_EXCLUSION)
_FRAMES = {0: 0, 2: 0, 5: 0, 3: 3, 6: 3, 10: 10, 11: 10}
_MAX_ALTITUDE_M = 83_000


class Refusal(Exception):
    """Ends a transfer, with this MAV_MISSION_RESULT."""

    def __init__(self, result: int, text: str = "") -> None:
        self.result, self.text = result, text


Rounding = Callable[[float], float]


def _lost(value: float) -> float:
    return 0.0


def _whole(value: float) -> float:
    return float(int(value) % 65536)


def _signed(value: float) -> float:
    return float(int(value))


def _byte(value: float) -> float:
    return min(_whole(value), 255.0)


def _direction(value: float) -> float:
    return -1.0 if value < 0 else 1.0


def _flag(value: float) -> float:
    return float(value > 0)


@dataclass(frozen=True)
class _Layout:
    """What survives of a command's four parameters, and whether it has a position."""

    first: Rounding = _lost
    second: Rounding = _lost
    third: Rounding = _lost
    fourth: Rounding = _lost
    located: bool = False
    yaw_may_be_nan: bool = False


_SHARED: dict[int, _Layout] = {
    Command.LOITER_UNLIMITED: _Layout(third=_signed, located=True, yaw_may_be_nan=True),
    mavlink.MAV_CMD_NAV_LOITER_TURNS: _Layout(_byte, _lost, _signed, _flag, located=True),
    mavlink.MAV_CMD_NAV_LOITER_TIME: _Layout(_whole, _lost, _direction, _flag, located=True),
    Command.RETURN_TO_LAUNCH: _Layout(),
    Command.LAND: _Layout(_whole, fourth=_direction, located=True, yaw_may_be_nan=True),
    Command.TAKEOFF: _Layout(_whole, located=True, yaw_may_be_nan=True),
    Command.LOITER_TO_ALT: _Layout(second=_signed, fourth=_flag, located=True),
    mavlink.MAV_CMD_NAV_DELAY: _Layout(float, _signed, _signed, _signed),
    mavlink.MAV_CMD_CONDITION_DELAY: _Layout(float),
    mavlink.MAV_CMD_CONDITION_DISTANCE: _Layout(float),
    mavlink.MAV_CMD_CONDITION_YAW: _Layout(float, float, _signed, _byte),
    mavlink.MAV_CMD_DO_JUMP: _Layout(_whole, _signed),
    Command.CHANGE_SPEED: _Layout(_byte, float, float),
    mavlink.MAV_CMD_DO_SET_RELAY: _Layout(_byte, _byte),
    mavlink.MAV_CMD_DO_SET_SERVO: _Layout(_byte, _whole),
    Command.LAND_START: _Layout(located=True),
    mavlink.MAV_CMD_DO_SET_ROI: _Layout(_whole, located=True),
    Command.DIGICAM_CONTROL: _Layout(_byte, _byte, _signed, _byte),
    mavlink.MAV_CMD_DO_SET_CAM_TRIGG_DIST: _Layout(float, third=_flag),
    mavlink.MAV_CMD_DO_FENCE_ENABLE: _Layout(_whole),
    mavlink.MAV_CMD_IMAGE_START_CAPTURE: _Layout(_byte, float, _whole, _whole),
    mavlink.MAV_CMD_IMAGE_STOP_CAPTURE: _Layout(_whole),
}
_LAYOUTS: dict[str, dict[int, _Layout]] = {
    "copter": _SHARED
    | {
        Command.WAYPOINT: _Layout(_whole, located=True, yaw_may_be_nan=True),
        Command.SPLINE_WAYPOINT: _Layout(_whole, located=True),
    },
    "plane": _SHARED
    | {Command.WAYPOINT: _Layout(second=_byte, third=_byte, located=True, yaw_may_be_nan=True)},
}


def stored_mission_item(sent: Message, vehicle: Vehicle) -> MissionItem:
    """The item as it will read back."""
    layout = _LAYOUTS[vehicle].get(sent.command)
    if layout is None:
        raise Refusal(mavlink.MAV_MISSION_UNSUPPORTED)
    yaw = 0.0 if layout.yaw_may_be_nan and math.isnan(sent.param4) else sent.param4
    for index, value in enumerate((sent.param1, sent.param2, sent.param3, yaw)):
        if not math.isfinite(value):
            raise Refusal(mavlink.MAV_MISSION_INVALID_PARAM1 + index)
    params = (
        layout.first(sent.param1),
        layout.second(sent.param2),
        layout.third(sent.param3),
        layout.fourth(yaw),
    )
    item = MissionItem(sent.command, params=params, frame=Frame.GLOBAL)
    if sent.command == Command.DIGICAM_CONTROL:
        # Its fifth and sixth parameters travel where a position would, unscaled.
        return replace(item, lat=sent.x % 256, lon=sent.y % 256)
    if not layout.located:
        return item
    _check_position(sent)
    if not abs(sent.z) < _MAX_ALTITUDE_M:
        raise Refusal(mavlink.MAV_MISSION_INVALID_PARAM7)
    if sent.frame not in _FRAMES:
        raise Refusal(mavlink.MAV_MISSION_UNSUPPORTED_FRAME)
    # In single precision, as on the aircraft: 8.23 m really does become 8.22 m.
    centimetres = int(np.float32(sent.z) * np.float32(100))
    alt_m = float(np.float32(centimetres) * np.float32(0.01))
    return replace(item, lat=sent.x / 1e7, lon=sent.y / 1e7, alt_m=alt_m, frame=_FRAMES[sent.frame])


def wire_position(item: MissionItem) -> tuple[int, int, float]:
    scale = 1 if item.command == Command.DIGICAM_CONTROL else 1e7
    return round(item.lat * scale), round(item.lon * scale), item.alt_m


def stored_fence_item(sent: Message) -> MissionItem:
    if sent.frame == Frame.MISSION or sent.frame not in _FRAMES:
        raise Refusal(mavlink.MAV_MISSION_UNSUPPORTED_FRAME)
    if sent.command in _POLYGONS:
        if not 0 <= sent.param1 <= 255:
            raise Refusal(mavlink.MAV_MISSION_INVALID_PARAM1)
        size = _whole(sent.param1)
    elif sent.command in (*_CIRCLES, _RETURN_POINT):
        size = sent.param1 if sent.command in _CIRCLES else 0.0
    else:
        raise Refusal(mavlink.MAV_MISSION_UNSUPPORTED)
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
            raise Refusal(mavlink.MAV_MISSION_ERROR, "Fence validation failed")
        shapes.append(shape)
        at += count
    return shapes


def check_fence(items: list[MissionItem], vehicle: Vehicle) -> None:
    headers = sum(_header_bytes(shape[0].command) for shape in fence_shapes(items))
    if 4 + headers + 8 * len(items) > FENCE_BYTES[vehicle]:
        raise Refusal(mavlink.MAV_MISSION_ERROR, "Fence exceeds storage size")


def _header_bytes(command: int) -> int:
    return 2 if command in _POLYGONS else 5 if command in _CIRCLES else 1


def _check_position(sent: Message) -> None:
    if abs(sent.x) > 90e7:
        raise Refusal(mavlink.MAV_MISSION_INVALID_PARAM5_X)
    if abs(sent.y) > 180e7:
        raise Refusal(mavlink.MAV_MISSION_INVALID_PARAM6_Y)
