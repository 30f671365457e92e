"""ArduCopter, as a VehicleFirmware."""

import math
from collections.abc import Collection, Sequence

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
LOWEST_HOLD_M = -math.inf
LAND_MODE: str | None = "LAND"
PILOT_CAN_ARM = False


def arming_mode(mode: str) -> str:
    # With stock parameters it will not arm in AUTO, nor in the mode that it landed in.
    return "GUIDED"


def waypoint_params(params: Sequence[float]) -> Sequence[float]:
    return params[0], 0, 0, 0
