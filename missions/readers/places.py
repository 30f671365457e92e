"""A place given on the command line."""

from collections.abc import Sequence

from missions.errors import InputError
from missions.target import LatLon, Target


def parse_place(text: str, targets: Sequence[Target] = (), crs: str | None = None) -> LatLon:
    """Coordinates, or the name of a target."""
    for target in targets:
        if target.name == text:
            return target.position
    try:
        lat, lon = map(float, text.split(","))
    except ValueError:
        raise InputError(f"{text!r} is neither LAT,LON nor the name of a target") from None
    return LatLon(lat, lon)
