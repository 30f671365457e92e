"""ArduPlane, as a VehicleFirmware."""

from collections.abc import Collection, Sequence

from mavlink_io.dialect import mavlink

VTOL_TYPES = range(19, 26)  # Their names differ between pymavlink releases.
# In these it either cannot arm, or could open its throttle as soon as it has.
_AUTOMATIC_MODES = ("AUTO", "RTL", "LOITER", "TAKEOFF", "GUIDED", "CIRCLE", "AUTOLAND")
_LARGEST_RADIUS_M = 255

MAV_TYPES: Collection[int] = {mavlink.MAV_TYPE_FIXED_WING, *VTOL_TYPES}
MODE_ENUM = "PLANE_MODE"
HOLD_MODES: Sequence[str] = ("LOITER",)
LOWEST_HOLD_M = 15.0
LAND_MODE: str | None = None
PILOT_CAN_ARM = True


def arming_mode(mode: str) -> str | None:
    return "MANUAL" if mode in _AUTOMATIC_MODES else None


def waypoint_params(params: Sequence[float]) -> Sequence[float]:
    return 0, min(params[1], _LARGEST_RADIUS_M), min(params[2], _LARGEST_RADIUS_M), 0
