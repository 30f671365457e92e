"""ArduCopter, as a VehicleFirmware."""

import math
from collections.abc import Collection, Mapping, Sequence

from mavlink_io.dialect import mavlink

MAV_TYPES: Collection[int] = {
    mavlink.MAV_TYPE_QUADROTOR,
    mavlink.MAV_TYPE_COAXIAL,
    mavlink.MAV_TYPE_HELICOPTER,
    mavlink.MAV_TYPE_HEXAROTOR,
    mavlink.MAV_TYPE_OCTOROTOR,
    mavlink.MAV_TYPE_TRICOPTER,
    mavlink.MAV_TYPE_DODECAROTOR,
    mavlink.MAV_TYPE_DECAROTOR,
}
MODE_ENUM = "COPTER_MODE"
# LOITER follows the throttle stick, which is usually down during a mission, so it would descend
# into the ground. BRAKE and GUIDED ignore the stick; a build may lack BRAKE.
HOLD_MODES: Sequence[str] = ("BRAKE", "GUIDED")
AUTOMATIC_MODES: Collection[str] = {"AUTO", "AUTO_RTL", "RTL", "SMART_RTL", "LAND", *HOLD_MODES}
LOWEST_TURN_M = -math.inf
THROTTLE_CUT_MODE: str | None = None
STICK_OPTIONS: Mapping[str, float] = {"THR_DZ": 100, "PILOT_THR_BHV": 0, "LAND_REPOSITION": 1}
LAND_MODE: str | None = "LAND"
PILOT_CAN_ARM = False


def arming_mode(mode: str) -> str:
    # With stock parameters it will not arm in AUTO, nor in the mode that it landed in.
    return "GUIDED"


def waypoint_params(params: Sequence[float]) -> Sequence[float]:
    return params[0], 0, 0, 0
