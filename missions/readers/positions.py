"""From coordinates as a file gives them to latitudes and longitudes that can be believed."""

from collections.abc import Sequence

from missions.errors import InputError, setting
from missions.readers.findings import Findings
from missions.readers.listing import Positions
from missions.readers.options import ReadOptions
from missions.readers.projection import Projection


def to_wgs84(
    positions: Positions, labels: Sequence[str], options: ReadOptions, findings: Findings, swap: str
) -> tuple[Sequence[float], Sequence[float]]:
    """Longitudes and latitudes, each within its range. `swap` is the advice for swapped axes."""
    east, north = positions.east, positions.north
    titles = (positions.east_title, positions.north_title)
    if options.swap:
        east, north, titles = north, east, titles[::-1]
        findings.understood["swapped"] = "latitude and longitude, as asked"

    projection = _projection(positions, options, findings)
    if projection is None or not projection.is_projected:
        for label, lon, lat in zip(labels, east, north, strict=True):
            if not (abs(lon) <= 180 and abs(lat) <= 90):
                where = ", ".join(filter(None, (label, titles[not abs(lat) <= 90])))
                raise InputError(f"{where}: " + out_of_range(lat, lon, swap))
    if projection is None:
        return east, north

    findings.understood["coordinate system"] = projection.name
    if projection.is_projected and projection.fits_better_swapped(east[0], north[0]):
        raise InputError(
            f"{labels[0]}: easting {east[0]:.10g}, northing {north[0]:.10g} is outside the area"
            f" of {projection.name}, and inside it the other way round: " + swap
        )
    lons, lats = projection.to_degrees(east, north)
    for index, (lon, lat) in enumerate(zip(lons, lats, strict=True)):
        if not projection.covers(lon, lat):
            raise InputError(
                f"{labels[index]}: {east[index]:.10g}, {north[index]:.10g} is far outside the"
                f" area of {projection.name}: check the row, and " + setting("crs")
            )
    findings.notes += projection.doubts(east[0], north[0])
    return lons, lats


def could_be_degrees(positions: Positions) -> bool:
    return all(abs(value) <= 180 for value in (*positions.east, *positions.north))


def out_of_range(lat: float, lon: float, how_to_swap: str) -> str:
    if abs(lat) <= 90:
        cause = f"longitude {lon:.10g} is outside -180 to 180"
    else:
        cause = f"latitude {lat:.10g} is outside -90 to 90"
    if abs(lat) <= 180 and abs(lon) <= 90:
        return f"{cause}; if latitude and longitude are swapped, " + how_to_swap
    if max(abs(lat), abs(lon)) > 1000:
        example = setting("crs", "EPSG:32633")
        return f"{cause}; for projected coordinates, name their system, as in " + example
    return cause


def _projection(
    positions: Positions, options: ReadOptions, findings: Findings
) -> Projection | None:
    given = Projection(options.crs) if options.crs else None
    declared = Projection(positions.crs) if positions.crs else None
    if given and declared and not given.same_as(declared):
        findings.notes.append(
            f"it declares {declared.name}, which was used in place of " + setting("crs")
        )
    projection = declared or given
    if not (projection and projection.is_projected and could_be_degrees(positions)):
        return projection
    if positions.are_degrees:
        findings.notes.append(f"its coordinates are degrees, so {projection.name} was not applied")
        return None
    advice = "correct the file" if declared else "leave out " + setting("crs")
    # A published grid keeps its origin far from the land; a site's own grid may not.
    if projection.is_published:
        raise InputError(f"its coordinates look like degrees, not {projection.name}: " + advice)
    findings.notes.append("its coordinates are small enough to be degrees: if they are, " + advice)
    return projection
