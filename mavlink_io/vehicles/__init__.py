"""The kinds of vehicle that can be commanded: one module for each, and the table of them."""

from collections.abc import Collection, Mapping, Sequence
from typing import Protocol

from mavlink_io.vehicles import copter, plane


class VehicleFirmware(Protocol):
    """How ArduPilot's firmware for one kind of vehicle takes commands and stores items."""

    MAV_TYPES: Collection[int]
    """What its heartbeat calls it."""
    MODE_ENUM: str
    """The MAVLink enum that names its flight modes."""
    HOLD_MODES: Sequence[str]
    """Where it waits in the air. The second, if any, is for a build that refuses the first."""
    AUTOMATIC_MODES: Collection[str]
    """Where the autopilot flies it, and the pilot only watches."""
    LOWEST_TURN_M: float
    """Above the ground. It is finite for a vehicle that must bank to hold or to go home."""
    THROTTLE_CUT_MODE: str | None
    """The mode that stops a take-off roll, for a vehicle that has one."""
    STICK_OPTIONS: Mapping[str, float]
    """The parameters that say what the sticks do in automatic flight, and their stock values."""
    LAND_MODE: str | None
    """The mode that lands it where it is. With none, it needs its mission's landing sequence."""
    PILOT_CAN_ARM: bool
    """Whether the sticks can arm it in its arming mode. If not, a refusal puts the mode back."""

    def arming_mode(self, mode: str) -> str | None:
        """The mode in which it can arm and stays on the ground, or None to leave it in `mode`."""

    def waypoint_params(self, params: Sequence[float]) -> Sequence[float]:
        """What it keeps of a waypoint's four parameters, before rounding. The rest are zero."""


FIRMWARES: dict[str, VehicleFirmware] = {"copter": copter, "plane": plane}
