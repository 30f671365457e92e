"""The terminal map as a widget."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, get_args

import numpy as np
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Offset
from textual.message import Message

from groundstation.results import TrackPoint
from missions.frame import Floats
from missions.target import LatLon
from tui.console.chart import painter
from tui.console.chart.canvas import Canvas, Easel
from tui.console.chart.painter import Labels
from tui.console.chart.scene import NOWHERE, Scene, near
from tui.console.chart.trail import Trail
from tui.console.chart.viewport import Viewport

ZOOM_STEP = 1.5
_PAN_STEP = 1 / 6
_CLICK_REACH_COLUMNS = 3
_STRAY_REACH, _STRAY_STEP = 5.0, 1.2


class Chart(Easel, can_focus=True):
    """The map. It fits the whole field until the operator zooms or pans."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "pan(-1, 0)"),
        Binding("right", "pan(1, 0)"),
        Binding("up", "pan(0, -1)"),
        Binding("down", "pan(0, 1)"),
    ]

    @dataclass
    class Picked(Message):
        """A target was clicked."""

        index: int

    def __init__(self) -> None:
        super().__init__()
        self.scene = Scene()
        self.labels: Labels = "reward"
        self.cell_aspect = 2.0
        self._steered: Viewport | None = None
        self._follows = True
        self._strayed = NOWHERE
        self._trail = Trail(self.scene.ground.frame)
        self._aircraft: tuple[Floats, float | None] | None = None
        self._selected: int | None = None
        self._layers: tuple[Scene, Viewport, Labels, Canvas, Canvas] | None = None
        self._grip: Offset | None = None

    @property
    def view(self) -> Viewport:
        columns, rows = self.size
        if self._steered:
            return replace(self._steered, columns=columns, rows=rows)
        whole = Viewport(columns, rows, cell_aspect=self.cell_aspect)
        return whole.fitting(np.vstack([self.scene.extent, self._strayed]))

    @property
    def centre(self) -> LatLon:
        return self.scene.ground.frame.place(self.view.east_m, self.view.north_m)

    def show(
        self,
        scene: Scene,
        selected: int | None = None,
        track: Sequence[TrackPoint] = (),
        position: LatLon | None = None,
        heading_deg: float | None = None,
    ) -> None:
        frame = scene.ground.frame
        if frame.origin != self._trail.frame.origin:
            self._trail, self._steered = Trail(frame), None
        if scene.ground is not self.scene.ground:
            self._strayed = NOWHERE
        moved = selected is not None and selected != self._selected
        self.scene, self._selected = scene, selected
        self._trail.follow(track)
        self._aircraft = (frame.to_local([position])[0], heading_deg) if position else None
        if self._steered and (moved or (self._follows and self._aircraft)):
            subject = self._subject()
            if subject is not None and not self.view.shows(subject):
                self._steered = self.view.centred(subject)
        elif self._aircraft and not self._steered and self.size.area:
            self._make_room_for(self._aircraft[0])
        self._repaint()

    def _make_room_for(self, xy: Floats) -> None:
        """Widen the view in steps, so that it does not creep, but not for an aircraft far off."""
        view = self.view
        if not view.shows(xy, margin=0) and near(xy[None], self.scene.extent, _STRAY_REACH)[0]:
            centre = np.array([view.east_m, view.north_m])
            self._strayed = np.vstack([self._strayed, centre + (xy - centre) * _STRAY_STEP])

    def zoom(self, factor: float, about: Floats | None = None) -> None:
        """Zoom towards the aircraft or the selected target, if that is on screen."""
        subject = self._subject()
        if about is None and subject is not None and self.view.shows(subject):
            about = subject
        self._steer(self.view.zoomed(factor, about), follows=self._follows)

    def fit(self) -> None:
        self._steer(None, follows=True)

    def action_pan(self, right: int, down: int) -> None:
        columns, rows = (round(cells * _PAN_STEP) for cells in self.size)
        self._steer(self.view.panned(right * columns, down * rows), follows=False)

    def next_labels(self) -> None:
        kinds = get_args(Labels)
        self.labels = kinds[(kinds.index(self.labels) + 1) % len(kinds)]
        self._repaint()

    def _subject(self) -> Floats | None:
        if self._aircraft:
            return self._aircraft[0]
        return None if self._selected is None else self.scene.ground.xy[self._selected]

    def _steer(self, view: Viewport | None, follows: bool) -> None:
        self._steered, self._follows = view, follows
        self._repaint()

    def _paint(self) -> Canvas:
        scene, view = self.scene, self.view
        if not len(scene.extent):
            return Canvas(view.columns, view.rows)
        layers = self._layers
        if not layers or layers[0] is not scene or layers[1:3] != (view, self.labels):
            lines = painter.paint_lines(scene, view)
            marks = painter.paint_marks(scene, view, self.labels, lines)
            layers = self._layers = scene, view, self.labels, lines, marks
        canvas = layers[3].copy()
        canvas.stamp(self._trail.dots(canvas, view), "track")
        canvas.overlay(layers[4])
        if self._selected is not None:
            painter.paint_selection(canvas, scene, view, self._selected)
        if self._aircraft:
            painter.paint_aircraft(canvas, view, *self._aircraft)
        return canvas

    def _under(self, event: events.MouseEvent) -> Floats:
        return self.view.to_field(np.array(event.get_content_offset_capture(self)) + 0.5)[0]

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self.zoom(ZOOM_STEP, self._under(event))

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self.zoom(1 / ZOOM_STEP, self._under(event))

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._grip = event.screen_offset
        self.capture_mouse()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._grip is not None and self._grip != event.screen_offset:
            self._steer(self.view.panned(*(self._grip - event.screen_offset)), follows=False)
            self._grip = event.screen_offset

    def on_mouse_up(self) -> None:
        self._grip = None
        self.release_mouse()

    def on_click(self, event: events.Click) -> None:
        distances = np.hypot(*(self.scene.ground.xy - self._under(event)).T)
        if len(distances) and distances.min() < _CLICK_REACH_COLUMNS * self.view.column_m:
            self.post_message(self.Picked(int(distances.argmin())))
