"""Places on Earth, and the ones that are worth a reward."""

from dataclasses import dataclass

from missions.errors import InputError, require_finite, require_not_negative, require_positive


@dataclass(frozen=True, slots=True)
class LatLon:
    """WGS 84 degrees."""

    lat: float
    lon: float

    def __post_init__(self) -> None:
        _check_position(self.lat, self.lon)


@dataclass(frozen=True, slots=True)
class Target:
    name: str
    lat: float
    lon: float
    reward: float = 1.0
    required: bool = False
    radius_m: float | None = None
    """Its own sensing radius. None takes the plan's."""
    excluded: bool = False
    """Kept in the list, but never routed to."""
    height_m: float | None = None
    """How far above the ground to pass it. None takes the plan's altitude."""
    elevation_m: float | None = None
    """Of the ground there, as its file states it. It is only ever used for a warning."""
    max_speed_mps: float | None = None
    """The fastest to pass it. None takes the plan's limit."""

    def __post_init__(self) -> None:
        _check_position(self.lat, self.lon)
        require_not_negative("the reward", self.reward)
        if self.radius_m is not None:
            require_not_negative("the sensing radius", self.radius_m, "m")
        if self.height_m is not None:
            require_positive("the height", self.height_m, "m")
        require_finite("the elevation", self.elevation_m)
        if self.max_speed_mps is not None:
            require_positive("the speed", self.max_speed_mps, "m/s")

    @property
    def position(self) -> LatLon:
        return LatLon(self.lat, self.lon)


def _check_position(lat: float, lon: float) -> None:
    if not -90 <= lat <= 90:
        raise InputError(f"latitude {lat:g} is outside -90 to 90")
    if not -180 <= lon <= 180:
        raise InputError(f"longitude {lon:g} is outside -180 to 180")
