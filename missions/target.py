"""Places on Earth, and the ones that are worth a reward."""

from dataclasses import dataclass

from missions.errors import InputError, require_not_negative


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

    def __post_init__(self) -> None:
        _check_position(self.lat, self.lon)
        require_not_negative("the reward", self.reward)
        if self.radius_m is not None:
            require_not_negative("the sensing radius", self.radius_m, "m")

    @property
    def position(self) -> LatLon:
        return LatLon(self.lat, self.lon)


def _check_position(lat: float, lon: float) -> None:
    if not -90 <= lat <= 90:
        raise InputError(f"latitude {lat:g} is outside -90 to 90")
    if not -180 <= lon <= 180:
        raise InputError(f"longitude {lon:g} is outside -180 to 180")
