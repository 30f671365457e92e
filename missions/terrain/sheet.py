"""One file of an elevation model, and the part of the Earth that is wanted from it."""

from collections.abc import Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from missions.frame import Floats, Located
from missions.terrain.ground import degree_m, east_of

LOWEST_M, HIGHEST_M = -500.0, 9000.0
"""No land is beyond these, so such a value marks a void, whether or not its file says so."""


@dataclass(frozen=True)
class Window:
    """Degrees. Across the antimeridian, a longitude runs on beyond 180."""

    south: float
    west: float
    north: float
    east: float

    @classmethod
    def around(cls, centre: Located, lats: Floats, lons: Floats, margins_m: Floats) -> "Window":
        """The least that holds each place and its margin."""
        north_m, east_m = degree_m(float(np.abs(lats).max() + np.max(margins_m) / 111e3))
        lons, wide = centre.lon + east_of(centre.lon, lons), np.minimum(margins_m / east_m, 45)
        return cls(
            max(float((lats - margins_m / north_m).min()), -90.0),
            float((lons - wide).min()),
            min(float((lats + margins_m / north_m).max()), 90.0),
            float((lons + wide).max()),
        )

    @classmethod
    def about(cls, place: Located, radius_m: float) -> "Window":
        return cls.around(place, np.array([place.lat]), np.array([place.lon]), np.array([radius_m]))

    def __and__(self, other: "Window") -> "Window":
        south, west = max(self.south, other.south), max(self.west, other.west)
        return Window(south, west, min(self.north, other.north), min(self.east, other.east))

    def __or__(self, other: "Window") -> "Window":
        south, west = min(self.south, other.south), min(self.west, other.west)
        return Window(south, west, max(self.north, other.north), max(self.east, other.east))

    def __bool__(self) -> bool:
        return self.south < self.north and self.west < self.east


class PixelReader(Protocol):
    def __call__(self, rows: slice, columns: slice, /) -> Floats:
        """Metres, with NaN for a void."""


class Sheet(Protocol):
    """A grid of pixels. The centre of the first is at row 0, column 0."""

    name: str
    shape: tuple[int, int]
    datum: Hashable
    """Sheets with the same one are known to measure from the same level."""
    block: tuple[int, int]
    """The rows and columns that are stored together."""

    def degrees(self, rows: Floats, columns: Floats) -> tuple[Floats, Floats]: ...

    def pixels(self, lats: Floats, lons: Floats) -> tuple[Floats, Floats]: ...

    def opened(self) -> AbstractContextManager[PixelReader]: ...


def without_voids(metres: Floats) -> Floats:
    """The same array, with NaN for each value that cannot be ground."""
    if np.fmin.reduce(metres, None) < LOWEST_M or np.fmax.reduce(metres, None) > HIGHEST_M:
        metres[(metres < LOWEST_M) | (metres > HIGHEST_M)] = np.nan
    return metres
