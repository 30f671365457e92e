"""The terminal map, without a terminal."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from groundstation.results import TrackPoint
from missions.target import LatLon, Target
from tests.groundstation.map.samples import circle_plan
from tui.console.chart import painter
from tui.console.chart.canvas import Canvas
from tui.console.chart.scene import Ground, Scene
from tui.console.chart.trail import Trail
from tui.console.chart.viewport import Viewport

coordinates = st.floats(-1e6, 1e6)
polylines = st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=8).map(np.array)


def picture(scene, labels="reward", columns=70, rows=25):
    view = Viewport(columns, rows).fitting(scene.extent)
    canvas = painter.paint_lines(scene, view)
    canvas.overlay(painter.paint_marks(scene, view, labels, canvas))
    return "\n".join(canvas.text(row) for row in range(rows))


@pytest.mark.parametrize("start", [LatLon(0, 0.5), LatLon(80, 10), LatLon(-17, 180)])
@pytest.mark.parametrize("cell_aspect", [2.0, 2.4])
def test_a_circle_is_round_anywhere(start, cell_aspect):
    scene = Scene.flown(circle_plan(start))
    view = Viewport(120, 40, cell_aspect=cell_aspect).fitting(scene.extent)
    rows, columns = np.nonzero(Canvas(120, 40).dots(view.to_cells(scene.path_xy)))
    assert np.ptp(columns) == pytest.approx(np.ptp(rows) * cell_aspect, abs=3)
    assert np.ptp(columns) * view.column_m == pytest.approx(60, abs=2)


def test_north_is_up_and_east_is_right():
    column, row = Viewport(20, 10).to_cells(np.array([4.0, 4.0]))[0]
    assert (column, row) == (14, 3)


@given(polylines, st.integers(10, 200), st.integers(5, 60))
def test_fitting_shows_everything(points, columns, rows):
    cells = Viewport(columns, rows).fitting(points).to_cells(points)
    assert ((cells >= 0) & (cells < (columns, rows))).all()


@given(st.floats(0.02, 20_000), st.integers(10, 300))
def test_the_scale_bar_is_a_round_length_and_true(column_m, columns):
    bar_columns, length_m = Viewport(columns, 10, column_m=column_m).scale_bar()
    assert f"{length_m:e}"[:4] in ("1.00", "2.00", "5.00")
    assert abs(bar_columns - length_m / column_m) <= 0.5


def test_zooming_keeps_its_subject_in_place():
    view, subject = Viewport(80, 24, 10, 20, 3), np.array([40.0, -5.0])
    assert view.zoomed(2.5, subject).to_cells(subject) == pytest.approx(view.to_cells(subject))


@given(st.floats(0, math.tau), st.floats(50, 1e6))
def test_a_line_from_far_outside_crosses_the_canvas_unbroken(angle, reach):
    direction = reach * np.array([math.cos(angle), math.sin(angle)])
    bits = Canvas(30, 30).dots(np.array([15.3 - direction, 15.3 + direction]))
    rows, columns = np.nonzero(bits)
    assert 30 in (len(set(rows)), len(set(columns)))
    off_line = (columns + 0.5 - 15.3) * math.sin(angle) - (rows + 0.5 - 15.3) * math.cos(angle)
    assert np.abs(off_line).max() < 0.75


@given(st.lists(st.tuples(st.integers(-3, 12), st.text("a测́👍 ", max_size=6)), max_size=6))
def test_wide_characters_never_change_the_width_of_a_row(writings):
    canvas = Canvas(10, 1)
    for column, text in writings:
        canvas.write(column, 0, text, "plain")
    assert cell_len(canvas.text(0)) == 10


def test_targets_show_their_state_by_shape_and_their_reward():
    scene = Scene.flown(circle_plan())
    text = picture(replace(scene, outcomes={0: "collected", 1: "missed"}))
    assert [text.count(sign) for sign in "✓✗●○S9"] == [1] * 6
    assert "N↑" in text and "┤" in text
    assert "Pond" in picture(scene, "name")


def test_zones_are_hatched():
    assert "╱" in picture(Scene.flown(circle_plan(zones=True)))
    assert "╱" not in picture(Scene.flown(circle_plan()))


def test_a_crowd_of_targets_does_not_hide_the_route():
    places = np.random.default_rng(0).uniform(0, 0.01, (2000, 2))
    ground = Ground(tuple(Target("t", lat, lon) for lat, lon in places))
    text = picture(Scene(ground, (0, 1), tuple(target.position for target in ground.targets[:2])))
    assert (text.count("●"), text.count("○")) == (2, 0)


def test_the_scale_moves_out_of_a_targets_way():
    frame = Ground(start=LatLon(0, 0)).frame
    corners = frame.to_places([(0, 0), (640, 460)])
    text = picture(Scene(Ground(tuple(Target("t", at.lat, at.lon) for at in corners))), "none")
    assert text.count("○") == 2 and "┤100m" in text and "N↑" in text


def test_the_track_breaks_at_a_gap_and_is_forgotten_on_a_rewind():
    frame = Ground(start=LatLon(0, 0)).frame
    places = frame.to_places([(-18, 0), (-10, 0), (10, 0), (18, 0)])
    track = [TrackPoint(n, at.lat, at.lon, 10, 4, after_gap=n == 2) for n, at in enumerate(places)]
    trail, view, canvas = Trail(frame), Viewport(40, 5), Canvas(40, 5)

    def inked_columns(points):
        trail.follow(points)
        return set(np.nonzero(trail.dots(canvas, view))[1])

    assert inked_columns(track[:2]) >= set(range(3, 9))
    assert inked_columns(track) >= {3, 35}
    assert not inked_columns(track) & set(range(11, 29))
    assert max(inked_columns(track[:2])) <= 10
