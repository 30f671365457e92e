"""A place as an operator types it: coordinates in any spelling, or the name of a target."""

from collections.abc import Sequence
from difflib import get_close_matches

from missions.errors import InputError
from missions.readers.coordinates import east_north, parse_pair
from missions.readers.findings import quoted
from missions.readers.positions import Projection, out_of_range
from missions.target import LatLon, Target


def parse_place(text: str, targets: Sequence[Target] = (), crs: str | None = None) -> LatLon:
    """The place of a target's name, of LAT,LON in WGS 84, or with `crs` of EASTING,NORTHING."""
    if named := _named(text, targets):
        return named
    try:
        first, second = parse_pair(text)
    except InputError as error:
        if not targets:
            raise
        close = get_close_matches(text[:100], [target.name[:100] for target in targets], n=1)
        hint = f"; did you mean {quoted(close[0])}?" if close else ""
        raise InputError(error.message + f", and no target has that name{hint}") from None
    if crs and max(abs(first.value), abs(second.value)) > 180:
        projection = Projection(crs)
        east, north = east_north(first, second, lon_first=True)
        (lon,), (lat,) = projection.to_degrees([east], [north])
        if projection.fits_better_swapped(east, north) or not projection.covers(lon, lat):
            raise InputError(
                f"{quoted(text)} is outside the area of {projection.name}: write EASTING,NORTHING"
            )
        return LatLon(lat, lon)
    lon, lat = east_north(first, second)
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(out_of_range(lat, lon, "write the latitude first"))
    return LatLon(lat, lon)


def _named(text: str, targets: Sequence[Target]) -> LatLon | None:
    for spell in (str.strip, lambda name: name.casefold().split()):
        wanted = spell(text)
        places = {target.position for target in targets if spell(target.name) == wanted}
        if len(places) > 1:
            raise InputError(
                f"{len(places)} targets are named {quoted(text)}: give the coordinates instead"
            )
        if places:
            return places.pop()
    return None
