"""One line of an ArduPilot mission or fence."""

from dataclasses import dataclass
from enum import IntEnum


class Command(IntEnum):
    """The MAV_CMD values that our missions and fences use."""

    WAYPOINT = 16
    LOITER_UNLIMITED = 17
    RETURN_TO_LAUNCH = 20
    LAND = 21
    TAKEOFF = 22
    LOITER_TO_ALT = 31
    SPLINE_WAYPOINT = 82
    CHANGE_SPEED = 178
    LAND_START = 189
    DIGICAM_CONTROL = 203
    IMAGE_START_CAPTURE = 2000
    FENCE_POLYGON_INCLUSION = 5001
    FENCE_POLYGON_EXCLUSION = 5002
    FENCE_CIRCLE_INCLUSION = 5003
    FENCE_CIRCLE_EXCLUSION = 5004


_PLACELESS = (
    Command.RETURN_TO_LAUNCH,
    Command.CHANGE_SPEED,
    Command.DIGICAM_CONTROL,
    Command.IMAGE_START_CAPTURE,
)


class Frame(IntEnum):
    """MAV_FRAME."""

    GLOBAL = 0
    MISSION = 2
    RELATIVE_ALT = 3


@dataclass(frozen=True, slots=True)
class MissionItem:
    """An item's sequence number is its place in the list. In a mission, item 0 is home."""

    command: int
    lat: float = 0.0
    lon: float = 0.0
    alt_m: float = 0.0
    params: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    frame: int = Frame.RELATIVE_ALT

    @property
    def has_position(self) -> bool:
        """ArduPilot reads 0,0 as "here". Other commands use lat and lon as params 5 and 6."""
        return self.command not in _PLACELESS and (self.lat != 0 or self.lon != 0)

    @property
    def is_flown_to(self) -> bool:
        """Whether the aircraft makes for its position. A take-off's only records a heading."""
        return self.has_position and self.command != Command.TAKEOFF
