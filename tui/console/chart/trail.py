"""The flown track. It grows for hours, so only its new points are ever projected or drawn."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from groundstation.results import TrackPoint
from missions.frame import LocalFrame
from tui.console.chart.canvas import Canvas
from tui.console.chart.scene import NOWHERE
from tui.console.chart.viewport import Viewport


class Trail:
    def __init__(self, frame: LocalFrame) -> None:
        self.frame = frame
        self._clear()

    def _clear(self) -> None:
        self.xy = NOWHERE
        self._count = 0
        self._last: TrackPoint | None = None
        self._view: Viewport | None = None
        self._bits = np.zeros((0, 0), dtype=np.uint8)
        self._drawn = 0

    def follow(self, track: Sequence[TrackPoint]) -> None:
        """Take the new points. A track that does not continue the last one replaces it."""
        if self._count and (len(track) < self._count or track[self._count - 1] != self._last):
            self._clear()
        if fresh := track[self._count :]:
            gaps = [index for index, point in enumerate(fresh) if point.after_gap]
            points = np.insert(self.frame.to_local(fresh), gaps, np.nan, axis=0)
            self.xy = np.vstack([self.xy, points])
            self._count, self._last = self._count + len(fresh), fresh[-1]

    def dots(self, canvas: Canvas, view: Viewport) -> NDArray[np.uint8]:
        if view != self._view:
            self._view, self._drawn = view, 0
            self._bits = np.zeros((view.rows, view.columns), dtype=np.uint8)
        self._bits |= canvas.dots(view.to_cells(self.xy[max(self._drawn - 1, 0) :]))
        self._drawn = len(self.xy)
        return self._bits
