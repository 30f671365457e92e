"""Where the aircraft may not go."""

from dataclasses import dataclass

from missions.errors import InputError, require_not_negative, require_positive
from missions.target import LatLon

Ring = tuple[LatLon, ...]
"""A polygon's corners, in either direction, the first not repeated at the end."""


@dataclass(frozen=True)
class PolygonZone:
    name: str
    outline: Ring
    holes: tuple[Ring, ...] = ()

    def __post_init__(self) -> None:
        if any(len(ring) < 3 for ring in (self.outline, *self.holes)):
            raise InputError(f"zone {self.name!r} has a ring with fewer than three corners")


@dataclass(frozen=True)
class CircleZone:
    name: str
    centre: LatLon
    radius_m: float

    def __post_init__(self) -> None:
        require_positive(f"the radius of zone {self.name!r}", self.radius_m, "m")


Zone = PolygonZone | CircleZone


@dataclass(frozen=True)
class Zones:
    no_fly: tuple[Zone, ...] = ()
    boundary: tuple[Zone, ...] = ()
    """The flight stays inside every one of these, as with ArduPilot's inclusion fences."""
    clearance_m: float | None = None
    """The least distance from any edge. None takes the vehicle's default."""

    def __post_init__(self) -> None:
        if self.clearance_m is not None:
            require_not_negative("the clearance", self.clearance_m, "m")

    def __bool__(self) -> bool:
        return bool(self.no_fly or self.boundary)
