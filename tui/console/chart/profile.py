"""The height profile under the terminal map."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from groundstation.height_profile import HeightProfile, flown_profile, has_profile, height_profile
from groundstation.results import TrackPoint
from groundstation.wording import metres
from missions.frame import Floats
from missions.plan import Plan
from tui.console.chart.canvas import SOLID, Canvas, Easel
from tui.console.chart.painter import rank
from tui.console.chart.scene import Scene
from tui.console.widgets.tones import styled

_BLOCKS = "▁▂▃▄▅▆▇█"
_MOST_POINTS = 500
_COLUMNS_PER_MARK = 2.5
_EDGE = 0.13
"""Of a row, kept free above and below, so that the outermost dots are on the canvas."""


class Profile(Easel):
    """It shows only for a plan that has ground or several heights."""

    def __init__(self) -> None:
        super().__init__()
        self._planned: tuple[Plan, HeightProfile] | None = None
        self._profile: HeightProfile | None = None
        self._made_of: tuple[object, ...] = ()
        self._scene = Scene()
        self._selected: int | None = None
        self._aircraft: TrackPoint | None = None

    def show(
        self,
        plans: Sequence[Plan],
        scene: Scene,
        track: Sequence[TrackPoint] = (),
        selected: int | None = None,
        under_way: bool = False,
    ) -> None:
        self.display = bool(plans) and has_profile(plans[0])
        if not self.display:
            return
        made_of = len(plans), track[-1:], under_way
        if not self._planned or self._planned[0] is not plans[-1]:
            self._planned, self._made_of = (plans[-1], height_profile(plans[-1])), ()
        if made_of != self._made_of:
            profile = self._planned[1]
            if track:
                profile = flown_profile(plans, _thinned(track), profile if under_way else None)
            self._profile, self._made_of = profile, made_of
            self._aircraft = track[-1] if track and under_way else None
        elif scene is self._scene and selected == self._selected:
            return
        self._scene, self._selected = scene, selected
        self._repaint()

    def _paint(self) -> Canvas:
        canvas, profile, scene = Canvas(*self.size), self._profile, self._scene
        if profile is None:
            return canvas
        axes = _Axes(profile, canvas)
        if profile.has_ground:
            _paint_ground(canvas, profile, axes)
        dashes = (1, 2) if scene.tentative else SOLID
        canvas.line(axes.cells(profile.distances_m, profile.planned_m), "route", dashes)
        canvas.line(axes.cells(profile.distances_m, profile.flown_m), "track")

        marks = [mark for mark in profile.marks if mark.target in scene.orders]
        # Where they would hide the line, they stand in a row under it.
        crowded = len(marks) * _COLUMNS_PER_MARK > canvas.columns
        spots = axes.cells(*np.reshape([mark[1:] for mark in marks], (-1, 2)).T).astype(int)
        for mark, (column, row) in sorted(
            zip(marks, spots.tolist(), strict=True),
            key=lambda each: (each[0].target == self._selected, rank(scene.marks[each[0].target])),
        ):
            sign, tone, _ = scene.marks[mark.target]
            if mark.target == self._selected:
                canvas.write(column, row, sign, "chosen")
            else:
                canvas.write(column, canvas.rows - 1 if crowded else row, sign, tone)
        if here := self._aircraft:
            spot = axes.cells(np.array([here.flown_m]), np.array([here.altitude_m]))[0].astype(int)
            canvas.write(int(spot[0]), int(spot[1]), "→", "chosen")
        for row, label in zip((0, canvas.rows - 1), axes.labels, strict=True):
            canvas.write(axes.left - len(label) - 1, row, label, "muted")
        title = styled(f" Height above home, over {metres(round(axes.length_m, -1))} ")
        if self.border_title != title.markup:
            self.border_title = title
        return canvas


class _Axes:
    def __init__(self, profile: HeightProfile, canvas: Canvas) -> None:
        self.low_m, self.high_m = profile.span_m
        self.length_m = max(float(profile.distances_m[-1]), 1.0)
        self.labels = f"{self.high_m:z.0f}m", f"{self.low_m:z.0f}m"
        self.left = max(map(len, self.labels)) + 1
        self._columns, self._rows = canvas.columns - self.left - _EDGE, canvas.rows - 2 * _EDGE

    def cells(self, distances_m: Floats, heights_m: Floats) -> Floats:
        down = (self.high_m - heights_m) / (self.high_m - self.low_m)
        across = distances_m / self.length_m
        return np.column_stack([self.left + across * self._columns, _EDGE + down * self._rows])


def _paint_ground(canvas: Canvas, profile: HeightProfile, axes: _Axes) -> None:
    columns, tops = axes.cells(profile.distances_m, profile.ground_m).T
    tops = np.interp(np.arange(canvas.columns) + 0.5, columns, tops, left=np.inf)
    tops[: axes.left] = np.inf
    eighths = ((np.arange(canvas.rows)[:, None] + 1 - tops) * len(_BLOCKS)).round()
    for count, block in enumerate(_BLOCKS, 1):
        canvas.fill(eighths >= count, block, "ground")
    unknown = np.isnan(eighths)
    unknown[:-1] = False
    canvas.fill(unknown, "?", "muted")


def _thinned(track: Sequence[TrackPoint]) -> Sequence[TrackPoint]:
    """Few enough points to draw many times a second. The newest and every gap are kept."""
    every = len(track) // _MOST_POINTS + 1
    kept = [point for at, point in enumerate(track) if point.after_gap or not at % every]
    return [*kept, replace(track[-1], after_gap=False)]
