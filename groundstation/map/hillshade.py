"""The plan's ground as a picture: lit from the north-west, tinted by height, with contours."""

import math

import numpy as np

from groundstation.map.picture import Picture, encoded
from missions.frame import Floats
from missions.terrain.ground import Ground

_SIDE_PX = 1100
_DEGREE_M = 111_200.0
_MOST_CONTOURS = 30
_LOW, _HIGH, _CONTOUR = (206, 222, 190), (246, 232, 208), (128, 98, 62)
_SHADE = 0.3


def hillshade(ground: Ground) -> tuple[Picture, float]:
    """The picture, and the height between its contours."""
    posts = ground.posts[::-1]
    rows, columns = posts.shape
    north = ground.south + (rows - 1) * ground.lat_step
    east = ground.west + (columns - 1) * ground.lon_step
    down_m = ground.lat_step * _DEGREE_M
    across_m = ground.lon_step * _DEGREE_M * math.cos(math.radians((ground.south + north) / 2))
    sides_m = np.array([(rows - 1) * down_m, (columns - 1) * across_m])
    shape = (sides_m / sides_m.max() * _SIDE_PX).astype(int).clip(2).tolist()

    # Slopes are taken at the posts and then enlarged, or each cell would show as a facet.
    southward, eastward = np.gradient(posts, down_m, across_m)
    lit = (southward + eastward) / np.sqrt(2 * (1 + southward**2 + eastward**2))
    lit, heights = _resized(np.nan_to_num(lit), shape), _resized(posts, shape)
    known = np.isfinite(heights)
    low_m = float(np.nanmin(posts))
    relief_m = max(float(np.nanmax(posts)) - low_m, 1.0)
    heights[~known] = low_m

    # Gentle ground is shaded more strongly, up to a point, so that its shape shows too.
    lit -= 0.7 * lit.mean()  # Or a field that all faces one way would be all in shadow.
    light = 0.92 + _SHADE * np.tanh(lit / max(2 * float(lit.std()), 0.15))
    light = np.minimum(light, 0.92 + (light - 0.92) / 2)
    tint = (heights - low_m) / relief_m
    interval_m = round_step(max(relief_m / _MOST_CONTOURS, 1.0))
    levels = (heights + 1e-3) / interval_m
    away_px = np.abs(levels - levels.round()) / np.hypot(*np.gradient(levels)).clip(1e-9)
    ink = 0.5 * (1.2 - away_px).clip(0, 1)
    rgba = np.empty((*shape, 4), np.uint8)
    for band, (low, high, contour) in enumerate(zip(_LOW, _HIGH, _CONTOUR, strict=True)):
        colour = (low + tint * (high - low)) * light
        rgba[..., band] = (colour + ink * (contour - colour)).clip(0, 255)
    rgba[..., 3] = known * np.uint8(255)
    return Picture(ground.source, ground.south, ground.west, north, east, encoded(rgba)), interval_m


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on that is at least this."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= least)


def _resized(grid: Floats, shape: list[int]) -> Floats:
    """With even slopes between the posts, as the planner has them."""
    grid = grid.astype(np.float32)
    for size in shape:
        at = ((np.arange(size) + 0.5) / size * (len(grid) - 1)).astype(np.float32)
        before, share = at.astype(int), (at % 1)[:, None]
        grid = np.ascontiguousarray((grid[before] * (1 - share) + grid[before + 1] * share).T)
    return grid
