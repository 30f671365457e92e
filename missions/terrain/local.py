"""The ground in a local frame, as heights above home."""

import math
from functools import cached_property, lru_cache

import numpy as np

from missions.frame import Floats, LocalFrame, Located, Points
from missions.terrain.ground import Ground, between_posts

_RING = np.exp(2j * np.pi * np.arange(12) / 12)
_UNIT_M, _TRUE_TO_M = 1000.0, 0.01
_FEW_POSTS = 2
"""Out to this many posts from a point, each is looked at. Beyond it a table is quicker."""


class LocalGround:
    """Its heights are NaN where the model has none. Nothing may take that for zero."""

    def __init__(self, ground: Ground, frame: LocalFrame, home: Located) -> None:
        self.ground, self.frame = ground, frame
        self.home_m = ground.standing_m(home)
        """Home's elevation in the model."""
        if math.isnan(self.home_m):
            raise ground.gap("home", home)

    def at(self, points: Points) -> Floats:
        """The ground under each point."""
        return between_posts(self.ground.posts, *self._indices(points)) - self.home_m

    def standing(self, place: Located) -> float:
        """The ground where the aircraft takes off or lands, which `at` may overstate."""
        return self.ground.standing_m(place) - self.home_m

    def highest(self, points: Points, within_m: float) -> Floats:
        """The highest ground within this distance of each point: on a post, or on the rim."""
        ground = self.ground
        y, x = self._indices(points)
        heights = between_posts(ground.posts, y, x)
        if within_m > 0:
            rows, columns = (within_m / step_m for step_m in ground.steps_m)
            for way in _RING:
                rim = between_posts(ground.posts, y + rows * way.imag, x + columns * way.real)
                heights = np.maximum(heights, rim)
            heights = np.maximum(heights, _highest_post(ground, y, x, within_m))
        return np.asarray(heights - self.home_m)

    def require(self, points: Points, within_m: float, what: str) -> Floats:
        """As `highest`, but refuses where the model has no ground under `what`."""
        heights = self.highest(points, within_m)
        if len(unknown := points[np.isnan(heights)]):
            around = unknown[0] + np.append(0, within_m * _RING)
            point = around[np.isnan(self.at(around)).argmax()]
            raise self.ground.gap(what, self.frame.place(point.real, point.imag))
        return heights

    def _indices(self, points: Points) -> tuple[Floats, Floats]:
        if self._cubic is None:
            return self.ground.indices(*self.frame.degrees(points))
        east, north = np.real(points) / _UNIT_M, np.imag(points) / _UNIT_M
        y, x = (
            a + north * (b + north * (c + north * d))
            + east * (e + north * (f + north * g) + east * (h + north * i + east * j))
            for a, b, c, d, e, f, g, h, i, j in self._cubic
        )  # fmt: skip
        return y, x

    @cached_property
    def _cubic(self) -> Floats | None:
        """Terms for a point's row and column, many times quicker than PROJ. None near a pole."""
        ground, share = self.ground, np.linspace(0, 1, 9)
        rows, columns = share * (len(ground.posts) - 1), share * (ground.columns - 1)
        wanted = np.stack(np.meshgrid(rows, columns), axis=-1).reshape(-1, 2)
        lats, lons = (wanted * (ground.lat_step, ground.lon_step) + (ground.south, ground.west)).T
        east, north = (
            np.array([self.frame.point(*at) for at in zip(lats, lons, strict=True)]).T / _UNIT_M
        )
        powers = np.column_stack([east**i * north**j for i in range(4) for j in range(4 - i)])
        if not np.isfinite(powers).all():
            return None
        terms = np.linalg.lstsq(powers, wanted)[0]
        is_true = (np.abs(powers @ terms - wanted) * ground.steps_m).max() < _TRUE_TO_M
        return terms.T if is_true else None


def _highest_post(ground: Ground, y: Floats, x: Floats, within_m: float) -> Floats:
    posts, (row_m, column_m) = ground.posts, ground.steps_m
    row, column = np.rint(y).astype(int), np.rint(x).astype(int)

    def read(table: Floats, row: np.ndarray, column: np.ndarray) -> Floats:
        return table[np.clip(row, 0, len(posts) - 1), np.clip(column, 0, ground.columns - 1)]

    if within_m > _FEW_POSTS * min(row_m, column_m):
        return read(_peaks(ground, within_m + math.hypot(row_m, column_m) / 2), row, column)
    heights = np.full(np.shape(y), -np.inf)
    rows, columns = int(within_m / row_m + 0.5), int(within_m / column_m + 0.5)
    for up in range(-rows, rows + 1):
        for right in range(-columns, columns + 1):
            away = ((row + up - y) * row_m) ** 2 + ((column + right - x) * column_m) ** 2
            post = read(posts, row + up, column + right)
            heights = np.where(away <= within_m**2, np.maximum(heights, post), heights)
    return heights


@lru_cache(maxsize=4)
def _peaks(ground: Ground, within_m: float) -> Floats:
    """For each post, the highest within this distance of it. A disc is a stack of runs."""
    row_m, column_m = ground.steps_m
    runs, half = ground.posts.astype(np.float32), 0
    peaks = runs.copy()
    for up in range(min(int(within_m / row_m), len(runs) - 1), -1, -1):
        wanted = math.sqrt(max(within_m**2 - (up * row_m) ** 2, 0)) / column_m
        while half < min(int(wanted), ground.columns):
            pairs, half = np.maximum(runs[:, 1:], runs[:, :-1]), half + 1
            runs[:, :-1] = pairs
            np.maximum(runs[:, 1:], pairs, out=runs[:, 1:])
        rest = len(runs) - up
        np.maximum(peaks[up:], runs[:rest], out=peaks[up:])
        np.maximum(peaks[:rest], runs[up:], out=peaks[:rest])
    return peaks.astype(float)
