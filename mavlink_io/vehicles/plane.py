"""ArduPlane, as a VehicleFirmware."""

from collections.abc import Collection, Mapping, Sequence

from mavlink_io.dialect import mavlink

VTOL_TYPES = range(19, 26)  # Their names differ between pymavlink releases.
_LARGEST_RADIUS_M = 255

MAV_TYPES: Collection[int] = {mavlink.MAV_TYPE_FIXED_WING, *VTOL_TYPES}
MODE_ENUM = "PLANE_MODE"
HOLD_MODES: Sequence[str] = ("LOITER",)
AUTOMATIC_MODES: Collection[str] = {
    "AUTO", "RTL", "LOITER", "TAKEOFF", "GUIDED", "CIRCLE", "AUTOLAND",
}  # fmt: skip
LOWEST_TURN_M = 15.0
# MANUAL would cut it too, but FBWA keeps the wings level should the plane have just lifted off.
THROTTLE_CUT_MODE: str | None = "FLY_BY_WIRE_A"
STICK_OPTIONS: Mapping[str, float] = {"THROTTLE_NUDGE": 1, "STICK_MIXING": 1}
LAND_MODE: str | None = None
PILOT_CAN_ARM = True


def arming_mode(mode: str) -> str | None:
    # In these it either cannot arm, or could open its throttle as soon as it has.
    return "MANUAL" if mode in AUTOMATIC_MODES else None


def waypoint_params(params: Sequence[float]) -> Sequence[float]:
    return 0, min(params[1], _LARGEST_RADIUS_M), min(params[2], _LARGEST_RADIUS_M), 0
