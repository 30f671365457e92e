"""A scene, drawn on canvases: lines underneath, and targets and their labels on top."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len

from missions.frame import Floats
from tui.console.chart.canvas import SOLID, Canvas, Dashes
from tui.console.chart.scene import (
    EXCLUDED,
    OUTCOME_MARKS,
    SKIPPED,
    UNPLANNED,
    VISITED,
    Mark,
    Scene,
)
from tui.console.chart.viewport import Viewport
from tui.console.widgets.tones import SPEED_TONES, Tone, fitted

Labels = Literal["reward", "order", "name", "none"]

_DOTTED: Dashes = (1, 2)
_SPARSE: Dashes = (1, 4)
_DASHED: Dashes = (5, 8)
_ARROWS = "→↗↑↖←↙↓↘"
_ARROWHEADS = "►▲◄▼"
_ARROW_SPACING_COLUMNS = 18
_MOST_ARROW_PLACES = 3000
_CELLS_PER_LABEL = 25
_LONGEST_NAME = 16
_MOST_CIRCLES = 400
_MOST_PER_CELL = 1.15
_BACKGROUND = (SKIPPED, UNPLANNED, EXCLUDED)
_ORDINARY = (VISITED, OUTCOME_MARKS["collected"])


def arrow(east: float, north: float, signs: str = _ARROWS) -> str:
    return signs[round(math.atan2(north, east) / math.tau * len(signs)) % len(signs)]


def paint_lines(scene: Scene, view: Viewport) -> Canvas:
    canvas = Canvas(view.columns, view.rows)
    _paint_zones(canvas, scene, view)
    _paint_sensing(canvas, scene, view)
    cells = view.to_cells(scene.ground.xy)
    if _is_crowded(cells, view):
        # One dot each, under the path.
        canvas.stamp(canvas.specks(cells[_inside(cells, view)]), "muted")
    canvas.line(view.to_cells(scene.asides_xy), "muted", _SPARSE)
    path = canvas.dots(view.to_cells(scene.path_xy), _DOTTED if scene.tentative else SOLID)
    canvas.stamp(path, "route")
    for tone, xy in reversed(list(zip(SPEED_TONES, scene.speeds_xy, strict=False))):
        canvas.stamp(path * (canvas.dots(view.to_cells(xy)) > 0), tone)
    return canvas


def paint_marks(scene: Scene, view: Viewport, labels: Labels, lines: Canvas) -> Canvas:
    canvas = Canvas(view.columns, view.rows)
    cells = view.to_cells(scene.ground.xy)
    marks, crowded = scene.marks, _is_crowded(cells, view)
    shown = [
        index
        for index in np.flatnonzero(_inside(cells, view)).tolist()
        if not (crowded and marks[index] in _BACKGROUND)
    ]
    rewards = scene.ground.rewards
    shown.sort(key=lambda index: (rank(marks[index]), rewards[index]))
    # Where targets share a cell, the one that matters most comes last and stays.
    spots = cells[shown].astype(int).tolist()
    owners = {(column, row): index for (column, row), index in zip(spots, shown, strict=True)}
    if crowded and len(shown) > _MOST_PER_CELL * len(owners):
        # A carpet of marks would hide the path. Zooming in brings them back.
        owners = {spot: index for spot, index in owners.items() if marks[index] not in _ORDINARY}
    for (column, row), index in owners.items():
        canvas.write(column, row, marks[index].sign, marks[index].tone)
    for sign, xy in scene.ground.flags.items():
        canvas.write(*cell_of(xy, view), sign, "chosen")
    _paint_north_and_scale(canvas, view)
    if scene.speeds:
        _paint_speeds(canvas, scene.speeds.top_mps)
    _paint_arrows(canvas, scene.path_xy, view)

    most_labels = view.columns * view.rows // _CELLS_PER_LABEL
    if len(owners) <= 3 * most_labels:
        for (column, row), index in list(owners.items())[::-1][:most_labels]:
            tone: Tone = "muted" if marks[index] in (SKIPPED, EXCLUDED) else "strong"
            _label(canvas, lines, column, row, _label_text(scene, index, labels), tone)
    return canvas


def paint_selection(canvas: Canvas, scene: Scene, view: Viewport, index: int) -> None:
    """Highlight a target. The table has its name, which here would hide the route."""
    canvas.write(*cell_of(scene.ground.xy[index], view), scene.marks[index].sign, "chosen")


def paint_aircraft(canvas: Canvas, view: Viewport, xy: Floats, heading_deg: float | None) -> None:
    """Draw the aircraft, at the nearest edge if it is off the map."""
    column, row = cell_of(xy, view)
    turn = math.radians(heading_deg or 0)
    sign = "+" if heading_deg is None else arrow(math.sin(turn), math.cos(turn))
    text = (
        f"({sign})" if 0 <= column < view.columns and 0 <= row < view.rows else f"({sign} off map)"
    )
    column = min(max(column - 1, 0), view.columns - len(text))
    canvas.write(column, min(max(row, 0), view.rows - 1), text, "chosen")


def cell_of(xy: Floats, view: Viewport) -> tuple[int, int]:
    column, row = view.to_cells(xy)[0]
    return math.floor(column), math.floor(row)


def rank(mark: Mark) -> int:
    return 0 if mark in _BACKGROUND else 1 if mark in _ORDINARY else 2


def _inside(cells: Floats, view: Viewport) -> NDArray[np.bool_]:
    return np.all((cells >= 0) & (cells < (view.columns, view.rows)), axis=1)


def _is_crowded(cells: Floats, view: Viewport) -> bool:
    return _inside(cells, view).sum() > view.columns * view.rows / 10


def _paint_zones(canvas: Canvas, scene: Scene, view: Viewport) -> None:
    if (outlines := scene.ground.outlines) is None:
        return
    import shapely

    rows, columns = np.indices((view.rows, view.columns))
    east, north = view.to_field(np.stack([columns, rows], axis=-1, dtype=float) + 0.5).T
    canvas.line(view.to_cells(outlines.clearance_edges), "muted", _SPARSE)
    canvas.fill(shapely.contains_xy(outlines.no_fly, east, north).reshape(rows.shape), "╱", "bad")
    canvas.line(view.to_cells(outlines.no_fly_edges), "bad")
    canvas.line(view.to_cells(outlines.boundary_edges), "caution", _DASHED)


def _paint_sensing(canvas: Canvas, scene: Scene, view: Viewport) -> None:
    """Draw the sensing circles, but none smaller than a character, which would only blur."""
    xy, radii = scene.ground.xy, scene.ground.radii_m
    reach = radii[:, None] + np.array([view.columns * view.column_m, view.rows * view.row_m]) / 2
    shown = (radii > view.row_m) & (np.abs(xy - (view.east_m, view.north_m)) < reach).all(axis=1)
    if 0 < shown.sum() <= _MOST_CIRCLES:
        turn = np.append(np.linspace(0, math.tau, 33), np.nan)
        circle = np.column_stack([np.cos(turn), np.sin(turn)])
        points = xy[shown, None] + radii[shown, None, None] * circle
        canvas.line(view.to_cells(points), "muted", _DOTTED)


def _paint_arrows(canvas: Canvas, path: Floats, view: Viewport) -> None:
    """Draw arrowheads where the path is clear of the marks that are already on the canvas."""
    if len(path) < 2:
        return
    steps = np.diff(path, axis=0)
    along = np.append(0, np.cumsum(np.hypot(*steps.T)))
    at = np.arange(0, along[-1], max(view.row_m, along[-1] / _MOST_ARROW_PLACES))[1:]
    cells = view.to_cells(np.column_stack([np.interp(at, along, axis) for axis in path.T]))
    inside = _inside(cells, view)
    chords = np.searchsorted(along, at[inside]) - 1
    inked, next_m = canvas.inked, 0.0
    places = zip(at[inside], cells[inside].astype(int).tolist(), chords, strict=True)
    for at_m, (column, row), chord in places:
        if at_m >= next_m and not inked[row, max(column - 2, 0) : column + 3].any():
            canvas.write(column, row, arrow(steps[chord, 0], steps[chord, 1], _ARROWHEADS), "route")
            next_m = at_m + max(_ARROW_SPACING_COLUMNS, view.columns / 3) * view.column_m


def _paint_north_and_scale(canvas: Canvas, view: Viewport) -> None:
    columns, length_m = view.scale_bar()
    length = f"{length_m / 1000:g}km" if length_m >= 1000 else f"{length_m:g}m"
    _in_a_free_corner(canvas, "N↑", ((-1, 0), (0, 0), (-1, -1)))
    _in_a_free_corner(canvas, f"├{'─' * (columns - 1)}┤{length}", ((0, -1), (0, 0), (-1, -1)))


def _paint_speeds(canvas: Canvas, top_mps: float) -> None:
    text = f"0{'━' * len(SPEED_TONES)}{round(top_mps, 1):g}m/s"
    column, row = _in_a_free_corner(canvas, text, ((-1, -1), (0, 0), (-1, 0), (0, -1)))
    for step, tone in enumerate(SPEED_TONES, 1):
        canvas.write(column + step, row, "━", tone)


def _in_a_free_corner(
    canvas: Canvas, text: str, corners: Sequence[tuple[int, int]]
) -> tuple[int, int]:
    """Write in the emptiest corner. 0 is the left or the top, and -1 the right or the bottom."""
    places = [(x * (len(text) - canvas.columns), y * (1 - canvas.rows)) for x, y in corners]
    inked = canvas.inked
    column, row = min(places, key=lambda at: inked[at[1], at[0] : at[0] + len(text) + 1].sum())
    canvas.write(column, row, text, "plain")
    return column, row


def _label_text(scene: Scene, index: int, labels: Labels) -> str:
    target = scene.ground.targets[index]
    if labels == "reward":
        return f"{target.reward:.4g}"
    if labels == "order":
        return str(scene.orders.get(index, ""))
    return fitted(target.name, _LONGEST_NAME).rstrip() if labels == "name" else ""


def _label(canvas: Canvas, lines: Canvas, column: int, row: int, text: str, tone: Tone) -> None:
    """Write beside the mark, touching no other, where it hides the least of the lines."""
    width = cell_len(text)
    inked, under = canvas.inked, lines.inked
    inked[row, column] = False
    middle = column - width // 2
    free = [
        (int(under[y, x : x + width].sum()) + (y != row) / 2, x, y)
        for x, y in ((column + 1, row), (column - width, row), (middle, row - 1), (middle, row + 1))
        if 0 <= x <= canvas.columns - width
        and 0 <= y < canvas.rows
        and not inked[y, max(x - 1, 0) : x + width + 1].any()
    ]
    if free:
        _, x, y = min(free, key=lambda place: place[0])
        canvas.write(x, y, text, tone)
