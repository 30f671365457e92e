"""From coordinates as a file gives them to latitudes and longitudes that can be believed."""

from collections.abc import Sequence

from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from missions.errors import InputError, setting
from missions.readers.findings import Findings, quoted
from missions.readers.listing import Positions
from missions.readers.options import ReadOptions

_CRS = setting("crs")
_NEAR_AREA_DEG = 1.0
_USABLE_AREA_DEG = 15.0  # Norway maps all of itself in one UTM zone, 13 degrees beyond its edge.


class Projection:
    """A coordinate reference system, and the way from it to degrees."""

    def __init__(self, crs: str) -> None:
        try:
            self._crs = CRS.from_user_input(crs)
            self._transformer = Transformer.from_crs(self._crs, "EPSG:4326", always_xy=True)
        except (ProjError, ValueError):
            raise InputError(
                f"{quoted(crs)} is not a known coordinate system on Earth:"
                " give " + _CRS + " a code such as EPSG:32633"
            ) from None
        self.name = self._crs.name if self._crs.name != "unknown" else quoted(crs)
        self.is_projected = self._crs.is_projected
        self.is_published = self._crs.area_of_use is not None
        if not (self.is_projected or self._crs.is_geographic):
            raise InputError(
                f"{self.name} has no easting and northing: give " + _CRS + " another system"
            )

    def same_as(self, other: "Projection") -> bool:
        return self._crs.equals(other._crs, ignore_axis_order=True)

    def to_degrees(
        self, east: Sequence[float], north: Sequence[float]
    ) -> tuple[list[float], list[float]]:
        """Longitudes and latitudes; infinite where there is no such place."""
        return self._transformer.transform(list(east), list(north))

    def covers(self, lon: float, lat: float, margin_deg: float = _USABLE_AREA_DEG) -> bool:
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            return False
        area = self._crs.area_of_use
        if area is None:
            return True
        span_deg = (area.east - area.west) % 360 or 360
        return (
            area.south - margin_deg <= lat <= area.north + margin_deg
            and (lon - area.west + margin_deg) % 360 <= span_deg + 2 * margin_deg
        )

    def fits_better_swapped(self, east: float, north: float) -> bool:
        lons, lats = self.to_degrees([east, north], [north, east])
        is_near = self.covers(lons[0], lats[0], _NEAR_AREA_DEG)
        return not is_near and self.covers(lons[1], lats[1], _NEAR_AREA_DEG)

    def doubts(self, east: float, north: float) -> list[str]:
        """What an operator should know about positions near this one."""
        notes: list[str] = []
        (lon,), (lat,) = self.to_degrees([east], [north])
        if not self.covers(lon, lat, _NEAR_AREA_DEG):
            notes.append(f"{lat:.4f}, {lon:.4f} is outside the area of {self.name}: check " + _CRS)
        if self.is_projected and self._crs.axis_info[0].direction == "north":
            notes.append(
                f"x was read as the easting, though {self.name} officially puts the northing"
                " first: if the file does too, give " + setting("swap")
            )
        try:
            accuracy_m = self._transformer.get_last_used_operation().accuracy
        except ProjError:
            accuracy_m = self._transformer.accuracy
        if accuracy_m < 0:
            notes.append(f"no shift from {self.name} to WGS 84 is known, so none was made")
        elif accuracy_m > 1:
            notes.append(f"the shift from {self.name} to WGS 84 is good to {accuracy_m:g} m")
        return notes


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
                f" area of {projection.name}: check the row, and " + _CRS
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
        findings.note(f"it declares {declared.name}, which was used in place of " + _CRS)
    projection = declared or given
    if not (projection and projection.is_projected and could_be_degrees(positions)):
        return projection
    if positions.are_degrees:
        findings.note(f"its coordinates are degrees, so {projection.name} was not applied")
        return None
    advice = "correct the file" if declared else "leave out " + _CRS
    # A published grid keeps its origin far from the land; a site's own grid may not.
    if projection.is_published:
        raise InputError(f"its coordinates look like degrees, not {projection.name}: " + advice)
    findings.note("its coordinates are small enough to be degrees: if they are, " + advice)
    return projection
