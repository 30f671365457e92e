"""The flat east-north-up frame in which routes are planned and flights are scored."""

import math
from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Geod, Proj

from missions.target import LatLon

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]
"""East + 1j * north."""

MAX_RANGE_M = 100_000.0
"""Out to this distance from the origin, the frame's scale is true to 5 cm in a kilometre."""

_WGS84 = Geod(ellps="WGS84")


class Located(Protocol):
    @property
    def lat(self) -> float: ...
    @property
    def lon(self) -> float: ...


class LocalFrame:
    """Metres east and north of an origin: the azimuthal equidistant projection of WGS 84."""

    def __init__(self, origin: Located) -> None:
        self.origin = LatLon(origin.lat, origin.lon)
        self._projection = Proj(proj="aeqd", lat_0=origin.lat, lon_0=origin.lon, ellps="WGS84")

    def point(self, lat: float, lon: float) -> tuple[float, float]:
        east, north = self._projection(lon, lat)
        return east, north

    def point_of(self, place: Located) -> complex:
        return complex(*self.point(place.lat, place.lon))

    def place(self, east_m: float, north_m: float) -> LatLon:
        lon, lat = self._projection(east_m, north_m, inverse=True)
        return _on_earth(lat, lon)

    def to_local(self, places: Iterable[Located]) -> Floats:
        """An (n, 2) array of east and north."""
        degrees = [(place.lon, place.lat) for place in places]
        if not degrees:
            return np.empty((0, 2))
        lons, lats = zip(*degrees, strict=True)
        return np.column_stack(self._projection(lons, lats))

    def to_points(self, places: Iterable[Located]) -> Points:
        return from_xy(self.to_local(places))

    def to_places(self, xy: ArrayLike) -> tuple[LatLon, ...]:
        east, north = np.asarray(xy, dtype=float).reshape(-1, 2).T
        lons, lats = self._projection(east.tolist(), north.tolist(), inverse=True)
        return tuple(map(_on_earth, lats, lons))

    def degrees(self, points: Points) -> tuple[Floats, Floats]:
        """The latitudes and the longitudes."""
        lons, lats = self._projection(points.real, points.imag, inverse=True)
        return np.asarray(lats), np.asarray(lons)

    def compass_deg(self, heading_rad: float, east_m: float = 0.0, north_m: float = 0.0) -> float:
        """The true bearing of a solver heading. Away from the origin, north is not quite up."""
        here = self.place(east_m, north_m)
        ahead = self.place(east_m + math.cos(heading_rad), north_m + math.sin(heading_rad))
        return bearing_deg(here, ahead)

    def heading_rad(self, compass_deg: float, at: Located | None = None) -> float:
        """The solver heading, anticlockwise from east, of a true bearing."""
        at = at or self.origin
        lon, lat, _ = _WGS84.fwd(at.lon, at.lat, compass_deg, 1.0)
        (x0, y0), (x1, y1) = self.point(at.lat, at.lon), self.point(lat, lon)
        return math.atan2(y1 - y0, x1 - x0) % math.tau


def to_xy(points: Points) -> Floats:
    return np.column_stack([points.real, points.imag])


def from_xy(rows: Floats) -> Points:
    return rows[:, 0] + 1j * rows[:, 1]


def _on_earth(lat: float, lon: float) -> LatLon:
    """PROJ leaves a longitude unwrapped when it is only a hair beyond the antimeridian."""
    return LatLon(lat, min(max(lon, -180.0), 180.0))


def distance_m(a: Located, b: Located) -> float:
    return float(_WGS84.inv(a.lon, a.lat, b.lon, b.lat)[2])


def distances_m(origin: Located, places: Sequence[Located]) -> Floats:
    lons, lats = [place.lon for place in places], [place.lat for place in places]
    return np.array(_WGS84.inv([origin.lon] * len(lons), [origin.lat] * len(lats), lons, lats)[2])


def bearing_deg(a: Located, b: Located) -> float:
    return float(round(_WGS84.inv(a.lon, a.lat, b.lon, b.lat)[0], 6) % 360)
