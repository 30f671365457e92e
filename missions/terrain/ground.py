"""The piece of an elevation model that a plan keeps."""

import base64
import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from missions.errors import InputError, require_finite, setting

if TYPE_CHECKING:
    from missions.frame import Floats, Located

_VOID_CM = -(2**30)
_MOST_BYTES = 16_000_000
_LEAST_STEP_DEG = 1e-7
_SAME_SPOT_M = 5.0


@dataclass(frozen=True)
class Spot:
    """A place where the aircraft stands, with the model's elevation before any thinning."""

    lat: float
    lon: float
    elevation_m: float


@dataclass(frozen=True)
class Ground:
    """Elevations on a grid of latitude and longitude, with even slopes between its posts."""

    source: str
    """The name of the file or folder that it was read from."""
    south: float
    west: float
    lat_step: float
    lon_step: float
    columns: int
    packed: str = field(repr=False)
    """Centimetres, each less the one before, as little-endian 32 bits; deflated, in base 64."""
    spots: tuple[Spot, ...] = ()
    """Given where each post is the highest around it, and so too high to take off from."""
    lacking: tuple[str, ...] = ()
    """The SRTM tiles that it would have used."""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not all(_LEAST_STEP_DEG <= step <= 1 for step in (self.lat_step, self.lon_step)):
            raise InputError("the ground's posts must be from a centimetre to a degree apart")
        for value in (self.south, self.west, *(spot.elevation_m for spot in self.spots)):
            require_finite("each figure of the ground", value)

    @classmethod
    def of(
        cls, source: str, corner: tuple[float, float], steps: tuple[float, float], posts: "Floats"
    ) -> "Ground":
        """From rows of metres, south first, with NaN for a void. Pairs are latitude first."""
        import numpy as np

        whole = np.where(np.isnan(posts), _VOID_CM, np.round(posts * 100)).ravel()
        packed = zlib.compress(np.diff(whole, prepend=0).astype("<i4").tobytes(), 4)
        return cls(source, *corner, *steps, posts.shape[1], base64.b64encode(packed).decode())

    @cached_property
    def posts(self) -> "Floats":
        import numpy as np

        inflater = zlib.decompressobj()
        try:
            raw = inflater.decompress(base64.b64decode(self.packed, validate=True), _MOST_BYTES)
        except (ValueError, zlib.error) as error:
            raise InputError("its ground cannot be unpacked") from error
        rows, rest = divmod(len(raw), 4 * max(self.columns, 1))
        if not inflater.eof or rest or min(rows, self.columns) < 2:
            raise InputError("its ground is not a grid of the stated size")
        north = self.south + (rows - 2) * self.lat_step
        if self.south + self.lat_step < -90 or north > 90 or self.columns * self.lon_step > 360:
            raise InputError("its ground is not on Earth")
        whole = np.cumsum(np.frombuffer(raw, "<i4"))
        return np.where(whole == _VOID_CM, np.nan, whole / 100).reshape(rows, self.columns)

    @property
    def steps_m(self) -> tuple[float, float]:
        """Between rows, and between columns."""
        north_m, east_m = degree_m(self.south + self.lat_step * (len(self.posts) - 1) / 2)
        return self.lat_step * north_m, self.lon_step * east_m

    def indices(self, lats: "Floats", lons: "Floats") -> tuple["Floats", "Floats"]:
        """The row and the column of each place, with their fractions."""
        return (lats - self.south) / self.lat_step, east_of(self.west, lons) / self.lon_step

    def elevations_m(self, lats: "Floats", lons: "Floats") -> "Floats":
        """In the model's own datum. NaN in a void, and beyond the grid."""
        return between_posts(self.posts, *self.indices(lats, lons))

    def spot_at(self, place: "Located") -> Spot | None:
        from missions.frame import distance_m

        nearest = min(self.spots, key=lambda spot: distance_m(spot, place), default=None)
        return nearest if nearest and distance_m(nearest, place) <= _SAME_SPOT_M else None

    def standing_m(self, place: "Located") -> float:
        """The elevation of an aircraft on the ground there, and not of the tree beside it."""
        import numpy as np

        if spot := self.spot_at(place):
            return spot.elevation_m
        return float(self.elevations_m(np.array(place.lat), np.array(place.lon)))

    def gap(self, what: str, place: "Located") -> InputError:
        """The refusal for `what`, which is at or beside a place with no ground."""
        from missions.terrain.srtm import tile_at

        row = (place.lat - self.south) / self.lat_step
        column = ((place.lon - self.west + 180) % 360 - 180) / self.lon_step
        if not (0 <= row <= len(self.posts) - 1 and 0 <= column <= self.columns - 1):
            again = (
                "the plan kept only the part that it needed then. Give "
                + setting("terrain")
                + " again"
            )
            return no_ground(self.source, what, place, again)
        if tile_at(place.lat, place.lon) in self.lacking:
            return no_ground(self.source, what, place, lacks(self.lacking))
        return no_ground(self.source, what, place, "it has a void there, or does not reach so far")


def no_ground(source: str, what: str, place: "Located", cause: str) -> InputError:
    where = f"{place.lat:.5f}, {place.lon:.5f}"
    return InputError(f"there is no ground under {what} ({where}) in {source}: " + cause)


def lacks(tiles: Sequence[str]) -> str:
    return f"it lacks {', '.join(tiles)}, which `groundstation terrain fetch` can get"


def degree_m(lat: float) -> tuple[float, float]:
    """The length of a degree of latitude, and of longitude."""
    angle = math.radians(lat)
    east_m = 111_413 * math.cos(angle) - 94 * math.cos(3 * angle)
    return 111_133 - 560 * math.cos(2 * angle), max(east_m, 1.0)


def east_of(lon: float, lons: "Floats") -> "Floats":
    """Degrees from one longitude to others, the short way round."""
    return (lons - lon + 180) % 360 - 180


def between_posts(posts: "Floats", y: "Floats", x: "Floats") -> "Floats":
    """The even slope between the four posts round each place. NaN beyond the grid."""
    import numpy as np

    rows, columns = posts.shape
    row = np.fmin(np.fmax(y, 0), rows - 2).astype(int)
    column = np.fmin(np.fmax(x, 0), columns - 2).astype(int)
    y, x = y - row, x - column
    flat, first = posts.ravel(), row * columns + column
    low = flat[first] * (1 - x) + flat[first + 1] * x
    high = flat[first + columns] * (1 - x) + flat[first + columns + 1] * x
    inside = (y >= 0) & (y <= 1) & (x >= 0) & (x <= 1)
    return np.where(inside, low * (1 - y) + high * y, np.nan)
