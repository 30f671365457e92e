"""A grid of characters on which lines are drawn in Braille dots."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region
from textual.strip import Strip

from missions.frame import Floats
from tui.console.chart.viewport import DOTS_ACROSS, DOTS_DOWN
from tui.console.widgets.tones import TONES, Inked, Tone

Dashes = tuple[int, int]
"""So many dots drawn, in every so many."""

SOLID: Dashes = (1, 1)

_BRAILLE = 0x2800
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]], dtype=np.uint8)
_DOTS = np.array([DOTS_ACROSS, DOTS_DOWN])
_BLANK = ord(" ")
_CHOSEN = TONES.index("chosen")
_COVERED = 1
"""The cell under the right half of a wide character."""


class Canvas:
    """Characters and their tones. A cell has one, so what is drawn later replaces the earlier."""

    def __init__(self, columns: int, rows: int) -> None:
        self.columns, self.rows = columns, rows
        self.glyphs = np.full((rows, columns), _BLANK, dtype=np.uint32)
        self.tones = np.zeros((rows, columns), dtype=np.uint8)

    def copy(self) -> "Canvas":
        twin = Canvas(self.columns, self.rows)
        twin.glyphs[:], twin.tones[:] = self.glyphs, self.tones
        return twin

    @property
    def inked(self) -> NDArray[np.bool_]:
        return self.glyphs != _BLANK

    def dots(self, cells: Floats, dashes: Dashes = SOLID) -> NDArray[np.uint8]:
        """The Braille bits of a line through fractional cells. A row of NaN breaks it."""
        size = np.array([self.columns, self.rows]) * _DOTS
        return self.specks(_trace(cells * _DOTS, size, dashes) / _DOTS)

    def specks(self, cells: Floats) -> NDArray[np.uint8]:
        """The Braille bits of single points, all of which are on the canvas."""
        bits = np.zeros((self.rows, self.columns), dtype=np.uint8)
        x, y = (cells * _DOTS).astype(int).T
        np.bitwise_or.at(
            bits, (y // DOTS_DOWN, x // DOTS_ACROSS), _DOT_BITS[y % DOTS_DOWN, x % DOTS_ACROSS]
        )
        return bits

    def stamp(self, bits: NDArray[np.uint8], tone: Tone) -> None:
        marked = bits > 0
        self.glyphs[marked] = bits[marked].astype(np.uint32) + _BRAILLE
        self.tones[marked] = TONES.index(tone)

    def line(self, cells: Floats, tone: Tone, dashes: Dashes = SOLID) -> None:
        self.stamp(self.dots(cells, dashes), tone)

    def fill(self, where: NDArray[np.bool_], character: str, tone: Tone) -> None:
        self.glyphs[where], self.tones[where] = ord(character), TONES.index(tone)

    def overlay(self, other: "Canvas") -> None:
        inked = other.inked
        self.glyphs[inked], self.tones[inked] = other.glyphs[inked], other.tones[inked]

    def write(self, column: int, row: int, text: str, tone: Tone) -> None:
        """Write text. Whatever falls outside the canvas is left out."""
        if not 0 <= row < self.rows:
            return
        glyphs = self.glyphs[row]
        for character in text:
            end = column + cell_len(character)
            if 0 <= column < end <= self.columns:
                # Half of a wide character cannot stay.
                if glyphs[column] == _COVERED:
                    glyphs[column - 1] = _BLANK
                if end < self.columns and glyphs[end] == _COVERED:
                    glyphs[end] = _BLANK
                glyphs[column], glyphs[column + 1 : end] = ord(character), _COVERED
                self.tones[row, column:end] = TONES.index(tone)
            column = end

    def changed_rows(self, other: "Canvas") -> list[int]:
        differs = (self.glyphs != other.glyphs) | (self.tones != other.tones)
        return np.flatnonzero(differs.any(axis=1)).tolist()

    def text(self, row: int, start: int = 0, end: int | None = None) -> str:
        characters = self.glyphs[row, start:end].astype("<u4").tobytes().decode("utf-32-le")
        return characters.replace(chr(_COVERED), "")

    def segments(self, row: int, styles: Sequence[Style]) -> list[Segment]:
        # A blank takes the tone before it, since every change of style costs time and bytes.
        tones = self.tones[row]
        own = (self.glyphs[row] != _BLANK) | (tones == _CHOSEN) | (np.roll(tones, 1) == _CHOSEN)
        tones = tones[np.maximum.accumulate(np.where(own, np.arange(self.columns), 0))]
        edges = [0, *(np.flatnonzero(np.diff(tones)) + 1).tolist(), self.columns]
        return [Segment(self.text(row, a, b), styles[tones[a]]) for a, b in pairwise(edges)]


class Easel(Inked):
    """A widget that shows a canvas."""

    def __init__(self) -> None:
        super().__init__()
        self.canvas = Canvas(0, 0)

    def _paint(self) -> Canvas:
        raise NotImplementedError

    def _repaint(self) -> None:
        if not self.size.area:
            return
        before, self.canvas = self.canvas, self._paint()
        if before.glyphs.shape != self.canvas.glyphs.shape:
            self.refresh()
        elif rows := self.canvas.changed_rows(before):
            # Sending only these keeps a slow SSH link quiet.
            self.refresh(*(Region(0, row, self.canvas.columns, 1) for row in rows))

    def render_line(self, y: int) -> Strip:
        if y >= self.canvas.rows:
            return Strip.blank(self.size.width, self.rich_style)
        styles = list(map(self.inks.__getitem__, TONES))
        return Strip(self.canvas.segments(y, styles), self.canvas.columns)

    def on_resize(self) -> None:
        self._repaint()


def _trace(points: Floats, size: NDArray[np.int_], dashes: Dashes) -> Floats:
    """The dots of a polyline that lie on the canvas, at a cost bounded by what shows."""
    starts, steps = points[:-1], np.diff(points, axis=0)
    whole = np.isfinite(steps).all(axis=1)
    starts, steps = starts[whole], steps[whole]
    lengths = np.abs(steps).max(axis=1, initial=0)
    ends = np.cumsum(lengths)

    # Liang-Barsky: the part of each chord, from 0 to 1, that is inside.
    safe = np.where(np.abs(steps) < 1e-9, 1e-9, steps)
    near, far = -starts / safe, (size - starts) / safe
    enter = np.clip(np.minimum(near, far).max(axis=1, initial=0), 0, 1)
    leave = np.clip(np.maximum(near, far).min(axis=1, initial=1), 0, 1)

    # One dot at each whole distance along the line keeps it thin and its dashes even.
    begins = ends - lengths
    first = np.ceil(begins + enter * lengths)
    counts = np.clip(np.ceil(begins + leave * lengths) - first, 0, size.max() + 1).astype(int)
    chord = np.repeat(np.arange(len(counts)), counts)
    along = first[chord] + np.arange(len(chord)) - np.repeat(np.cumsum(counts) - counts, counts)
    dots = starts[chord] + steps[chord] * ((along - begins[chord]) / lengths[chord])[:, None]
    drawn = (along % dashes[1] < dashes[0]) & ((dots >= 0) & (dots < size)).all(axis=1)
    return dots[drawn]
