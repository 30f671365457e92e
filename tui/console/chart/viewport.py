"""Which part of the field is on screen."""

import math
from dataclasses import dataclass, replace

import numpy as np

from missions.frame import Floats

DOTS_ACROSS, DOTS_DOWN = 2, 4
"""In one Braille character."""

_FINEST_M, _COARSEST_M = 0.02, 20_000.0
SMALLEST_FIELD_M = 20.0
# Room for the labels of the outermost targets.
_MARGIN_COLUMNS, _MARGIN_ROWS = 6, 2


@dataclass(frozen=True)
class Viewport:
    """A window on the field. North is up, and a metre is as long across as it is down."""

    columns: int
    rows: int
    east_m: float = 0.0
    north_m: float = 0.0
    column_m: float = 1.0
    cell_aspect: float = 2.0
    """A character's height over its width."""

    @property
    def row_m(self) -> float:
        return self.column_m * self.cell_aspect

    def to_cells(self, xy: Floats) -> Floats:
        """Fractional columns and rows, from the top left corner."""
        offset = np.reshape(xy, (-1, 2)) - (self.east_m, self.north_m)
        return offset / (self.column_m, -self.row_m) + (self.columns / 2, self.rows / 2)

    def to_field(self, cells: Floats) -> Floats:
        offset = np.reshape(cells, (-1, 2)) - (self.columns / 2, self.rows / 2)
        return offset * (self.column_m, -self.row_m) + (self.east_m, self.north_m)

    def shows(self, xy: Floats, margin: int = 1) -> bool:
        column, row = self.to_cells(xy)[0]
        return bool(margin <= column < self.columns - margin and margin <= row < self.rows - margin)

    def fitting(self, xy: Floats) -> "Viewport":
        if not len(xy):
            return self
        low, high = xy.min(axis=0), xy.max(axis=0)
        width_m, height_m = np.maximum(high - low, SMALLEST_FIELD_M)
        column_m = max(
            width_m / max(self.columns - _MARGIN_COLUMNS, 1),
            height_m / max(self.rows - _MARGIN_ROWS, 1) / self.cell_aspect,
        )
        return replace(self.centred((low + high) / 2), column_m=float(column_m))

    def centred(self, xy: Floats) -> "Viewport":
        return replace(self, east_m=float(xy[0]), north_m=float(xy[1]))

    def panned(self, columns: float, rows: float) -> "Viewport":
        return self.centred(
            self.to_field(np.array([self.columns / 2 + columns, self.rows / 2 + rows]))[0]
        )

    def zoomed(self, factor: float, about: Floats | None = None) -> "Viewport":
        """The view zoomed, so that the place `about` stays where it is on screen."""
        column_m = min(max(self.column_m / factor, _FINEST_M), _COARSEST_M)
        centre = np.array([self.east_m, self.north_m])
        if about is not None:
            centre = about + (centre - about) * column_m / self.column_m
        return replace(self.centred(centre), column_m=column_m)

    def scale_bar(self) -> tuple[int, float]:
        """The columns and metres of a round length, up to a quarter of the width."""
        longest_m = self.column_m * min(max(self.columns / 4, 8), 20)
        decade = 10 ** math.floor(math.log10(longest_m))
        length_m = next(step * decade for step in (5, 2, 1) if step * decade <= longest_m)
        return round(length_m / self.column_m), length_m
