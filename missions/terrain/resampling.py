"""Laying sheets on a grid of latitude and longitude, so that no peak is lost.

Where a sheet's pixels are not posts of the grid, each post takes the highest pixel of the four
cells that meet at it. The slope between posts is then nowhere below a pixel.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from missions.frame import Floats, Located
from missions.terrain.ground import between_posts, degree_m, east_of
from missions.terrain.sheet import Sheet, Window

_MOST_OWN_POSTS = 1_000_000
_MOST_POSTS = 360_000
"""Of a grid that is not the model's own. These pack less well."""
_FINEST_STEP_M = 1.0
_POSTS_PER_PIXEL = 4
_THINNED_FROM = 1.5
"""From this many pixels to a step, no pixel spans more than two cells, however it is turned."""
FINE_M = 5.0
"""Smaller pixels tell a tree from the ground beside it."""
_SHORE_M = 10.0
_CHUNK_PIXELS = 2_000_000
_KNOTS = 17

Mapping2D = Callable[[Floats, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Grid:
    south: float
    west: float
    lat_step: float
    lon_step: float
    shape: tuple[int, int]

    @classmethod
    def over(cls, window: Window, steps: Sequence[float], through: Sequence[float]) -> "Grid":
        """The grid with these steps that covers the window, in line with a post at `through`."""
        south = through[0] + math.floor((window.south - through[0]) / steps[0]) * steps[0]
        west = window.west - ((window.west - through[1] + 180) % 360 - 180) % steps[1]
        rows = math.ceil((window.north - south) / steps[0]) + 1
        columns = math.ceil((window.east - west) / steps[1]) + 1
        return cls(south, west, steps[0], steps[1], (rows, columns))

    def degrees(self, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        return self.south + rows * self.lat_step, east_of(0, self.west + columns * self.lon_step)

    def indices(self, lats: Floats, lons: Floats) -> tuple[Floats, Floats]:
        return (lats - self.south) / self.lat_step, east_of(self.west, lons) / self.lon_step

    @property
    def window(self) -> Window:
        north = self.south + self.lat_step * (self.shape[0] - 1)
        return Window(self.south, self.west, north, self.west + self.lon_step * (self.shape[1] - 1))


def part_within(sheet: Sheet, window: Window) -> tuple[slice, slice] | None:
    """The rows and the columns that the window needs, if any."""
    lats = np.linspace(window.south, window.north, _KNOTS)
    lons = east_of(0, np.linspace(window.west, window.east, _KNOTS))
    parts = []
    for found, size in zip(sheet.pixels(*np.meshgrid(lats, lons)), sheet.shape, strict=True):
        if not np.isfinite(found).all() or found.max() < -0.5 or found.min() > size - 0.5:
            return None
        parts.append(slice(max(math.floor(found.min()) - 1, 0), min(int(found.max()) + 3, size)))
    return parts[0], parts[1]


def pixel_m(sheet: Sheet) -> tuple[float, float]:
    """Between rows, and between columns."""
    middle = np.array(sheet.shape) // 2
    lats, lons = sheet.degrees(middle[0] + np.array([0, 1, 0]), middle[1] + np.array([0, 0, 1]))
    north_m, east_m = degree_m(lats[0])
    down, across = np.hypot((lats[1:] - lats[0]) * north_m, east_of(lons[0], lons[1:]) * east_m)
    return float(down), float(across)


def grid_for(finest: Sheet, window: Window) -> Grid:
    """The sheet's own grid, if that is of latitude and longitude and not too large to keep."""
    rows, columns = finest.shape
    lats, lons = finest.degrees(np.array([0.0, rows]), np.array([0.0, columns]))
    steps = abs(lats[1] - lats[0]) / rows, abs(lons[1] - lons[0]) / columns
    if min(steps) > 0 and min(pixel_m(finest)) >= _FINEST_STEP_M:
        own = Grid.over(window, [float(step) for step in steps], (float(lats[0]), float(lons[0])))
        if math.prod(own.shape) <= _MOST_OWN_POSTS and is_on(finest, own):
            return own
    north_m, east_m = degree_m((window.south + window.north) / 2)
    area = (window.north - window.south) * north_m * (window.east - window.west) * east_m
    wanted_m = max(min(pixel_m(finest)) / _POSTS_PER_PIXEL, _FINEST_STEP_M)
    step_m = max(math.sqrt(area / _MOST_POSTS), wanted_m)
    return Grid.over(window, (step_m / north_m, step_m / east_m), (window.south, window.west))


def is_on(sheet: Sheet, grid: Grid) -> bool:
    """Whether each of its pixels is a post of the grid."""
    rows, columns = ([0, 1, 2, size // 3, size - 1] for size in sheet.shape)
    found = np.array(grid.indices(*sheet.degrees(*np.meshgrid(rows, columns))))
    return bool(np.abs(found - np.rint(found)).max() < 1e-3)


def lay(sheets: Sequence[Sheet], grid: Grid) -> Floats:
    """The posts that sheets of one pixel size give between them.

    Zero is the sea only where the land comes down to it. Elsewhere it fills what was not surveyed,
    and so does one negative value, such as -1 or -99. Real land below the sea has many.
    """
    has_filler, negatives = False, set[float]()

    def without_fillers(values: Floats) -> Floats:
        nonlocal has_filler
        if (low := values <= 0).any():
            if len(below := values[values < 0]):
                negatives.update((below.min(), below.max()))
            values[low], has_filler = np.nan, True
        return values

    posts = _lay(sheets, grid, without_fillers)
    if has_filler and (len(negatives) > 1 or np.fmin.reduce(posts, axis=None) < _SHORE_M):
        return _lay(sheets, grid, lambda values: values)
    return posts


def _lay(sheets: Sequence[Sheet], grid: Grid, cleaned: Callable[[Floats], Floats]) -> Floats:
    posts = np.full(grid.shape, np.nan, np.float32)
    # A border of cells takes what falls outside the grid.
    cells = np.full(np.add(grid.shape, 3), np.nan, np.float32)
    step_m = grid.lat_step * degree_m(grid.south)[0]
    thinned = not is_on(sheets[0], grid) and step_m >= _THINNED_FROM * max(pixel_m(sheets[0]))
    for sheet in sheets:
        if not (part := part_within(sheet, grid.window)):
            continue
        with sheet.opened() as read:
            if not thinned:
                np.fmax(posts, _sample(sheet, cleaned(read(*part)), part, grid), out=posts)
            if thinned or not is_on(sheet, grid):
                pool = [max(int(step_m / size_m / 2), 1) for size_m in pixel_m(sheet)]
                for chunk in _chunks(part, sheet.block):
                    _raise_cells(cells, sheet, cleaned(read(*chunk)), chunk, grid, pool, thinned)
    around = cells[1:-2, 1:-2], cells[1:-2, 2:-1], cells[2:-1, 1:-2], cells[2:-1, 2:-1]
    if thinned:
        return np.asarray(reduce(np.maximum, around), float)
    return np.where(np.isnan(posts), np.nan, reduce(np.fmax, around, posts)).astype(float)


def standing_m(sheet: Sheet, place: Located) -> float:
    """The elevation at one place. A fine model gives its lowest pixel there: that is no tree."""
    y, x = sheet.pixels(np.array([place.lat]), np.array([place.lon]))
    if not (-0.5 <= y[0] <= sheet.shape[0] - 0.5 and -0.5 <= x[0] <= sheet.shape[1] - 0.5):
        return math.nan
    rows, columns = (
        slice(max(math.floor(at[0]), 0), min(math.floor(at[0]) + 2, size))
        for at, size in zip((y, x), sheet.shape, strict=True)
    )
    with sheet.opened() as read:
        values = read(rows, columns)
    if max(pixel_m(sheet)) < FINE_M:
        return float(np.fmin.reduce(values, axis=None))
    return float(_between_pixels(values, y - rows.start, x - columns.start)[0])


def _sample(sheet: Sheet, values: Floats, part: tuple[slice, slice], grid: Grid) -> Floats:
    rows, columns = (np.arange(size, dtype=float) for size in grid.shape)
    y, x = _smoothly(lambda r, c: sheet.pixels(*grid.degrees(r, c)), rows, columns)
    y, x = y - part[0].start, x - part[1].start
    # A post that is a pixel takes nothing from its neighbours, not even a void.
    row, column = np.rint(y), np.rint(x)
    exact = (np.abs(y - row) < 1e-3) & (np.abs(x - column) < 1e-3)
    exact &= (row >= 0) & (row < values.shape[0]) & (column >= 0) & (column < values.shape[1])
    posts = np.empty(grid.shape)
    posts[exact] = values[row[exact].astype(int), column[exact].astype(int)]
    posts[~exact] = _between_pixels(values, y[~exact], x[~exact])
    return posts


def _between_pixels(values: Floats, y: Floats, x: Floats) -> Floats:
    """The outer pixels reach half a step further, to meet those of the next sheet."""
    rows, columns = values.shape
    inside = (np.abs(y - (rows - 1) / 2) <= rows / 2 + 1e-3) & (
        np.abs(x - (columns - 1) / 2) <= columns / 2 + 1e-3
    )
    heights = np.full(y.shape, np.nan)
    heights[inside] = between_posts(np.pad(values, 1, "edge"), y[inside] + 1, x[inside] + 1)
    return heights


def _chunks(part: tuple[slice, slice], block: tuple[int, int]) -> Iterator[tuple[slice, slice]]:
    """Pieces that are small enough to hold, and that unpack each stored block only once."""
    rows, columns = part
    width = block[1] * max(math.isqrt(_CHUNK_PIXELS) // block[1], 1)
    height = max(_CHUNK_PIXELS // min(width, columns.stop - columns.start), 1)
    height = height // block[0] * block[0] or height
    for top in range(rows.start // height * height, rows.stop, height):
        for left in range(columns.start // width * width, columns.stop, width):
            yield (
                slice(max(top, rows.start), min(top + height, rows.stop)),
                slice(max(left, columns.start), min(left + width, columns.stop)),
            )


def _raise_cells(
    cells: np.ndarray,
    sheet: Sheet,
    values: Floats,
    chunk: tuple[slice, slice],
    grid: Grid,
    pool: Sequence[int],
    by_area: bool,
) -> None:
    """Raise each cell to the highest pixel in it: any part of one `by_area`, or else its centre."""

    def on_grid(rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        return grid.indices(*sheet.degrees(rows, columns))

    for axis, size in enumerate(pool):
        values = _highest_of_each(values, size, axis)
    rows, columns = (
        part.start + (size - 1) / 2 + size * np.arange(count)
        for part, size, count in zip(chunk, pool, values.shape, strict=True)
    )
    down, across = ((size - (not by_area)) / 2 for size in pool)
    corners = on_grid(rows[0] + np.array([0, down, 0]), columns[0] + np.array([0, 0, across]))
    spans = []
    for centres, corner, size in zip(
        _smoothly(on_grid, rows, columns), corners, cells.shape, strict=True
    ):
        half = np.abs(corner[1:] - corner[0]).sum()
        sides = {-half, half}
        spans.append(
            [np.clip(centres + (2 + s), 0, size - 1).astype(np.intp).ravel() for s in sides]
        )
    flat, values = cells.ravel(), values.ravel()
    for row in spans[0]:
        first = row * cells.shape[1]
        for column in spans[1]:
            np.fmax.at(flat, first + column, values)


def _highest_of_each(values: Floats, size: int, axis: int) -> Floats:
    """Of each run of `size` along an axis. The last run may be short."""
    values = values.swapaxes(0, axis)
    highest = values[::size].copy(order="K")
    for offset in range(1, size):
        more = values[offset::size]
        np.fmax(highest[: len(more)], more, out=highest[: len(more)])
    return highest.swapaxes(0, axis)


def _smoothly(mapping: Mapping2D, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """A smooth mapping of every row and column, from a few knots: PROJ is too slow for them all."""
    knots = [np.linspace(axis[0], axis[-1] + 1, _KNOTS) for axis in (rows, columns)]
    down, across = (
        np.maximum(1 - np.abs(axis[:, None] - at) / (at[1] - at[0]), 0)
        for axis, at in zip((rows, columns), knots, strict=True)
    )
    first, second = mapping(*np.meshgrid(knots[0], knots[1], indexing="ij"))
    return down @ first @ across.T, down @ second @ across.T
