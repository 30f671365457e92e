"""From another coordinate reference system to WGS 84."""

from collections.abc import Sequence

from missions.errors import InputError, setting
from missions.readers.findings import quoted

_CRS = setting("crs")
_NEAR_AREA_DEG = 1.0
_USABLE_AREA_DEG = 15.0  # Norway maps all of itself in one UTM zone, 13 degrees beyond its edge.


class Projection:
    """A coordinate reference system, and the way from it to degrees."""

    def __init__(self, crs: str) -> None:
        from pyproj import CRS, Transformer
        from pyproj.exceptions import ProjError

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
        lons, lats = self._transformer.transform(list(east), list(north))
        return lons, lats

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
        as_given, swapped = (
            self.covers(*at, _NEAR_AREA_DEG) for at in zip(lons, lats, strict=True)
        )
        return swapped and not as_given

    def doubts(self, east: float, north: float) -> list[str]:
        """What an operator should know about positions near this one."""
        from pyproj.exceptions import ProjError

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
