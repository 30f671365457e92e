import numpy as np
import pytest

from missions.course import Course, Polyline
from missions.frame import LocalFrame
from missions.shaping.cross_track import crossings, place_checkpoints, stray_between
from missions.tracking.legs import SAMPLE
from tests.missions.shaping.routes import COPTER, START

EASTWARDS = Course.level(LocalFrame(START), Polyline(np.array([0, 100 + 0j])), COPTER)
CHECKPOINTS = place_checkpoints(EASTWARDS, np.array([10.0, 50, 90]), np.array([100.0]), 0, 0)


def track_through(points):
    track = np.zeros(len(points), SAMPLE)
    track["time"], track["position"] = np.arange(len(points)), points
    return track


def test_errors_are_positive_to_the_left_and_interpolated():
    errors, times = crossings(track_through([2j, 100 - 2j]), CHECKPOINTS)
    assert errors == pytest.approx([1.6, 0, -1.6])
    assert times == pytest.approx([0.1, 0.5, 0.9])


def test_a_checkpoint_that_is_never_passed_gives_the_nearest_approach():
    errors, times = crossings(track_through([0, 60, 87 + 4j, 70 + 9j]), CHECKPOINTS)
    assert (errors[-1], times[-1]) == (pytest.approx(5), 2)


def test_a_loop_between_checkpoints_counts_as_straying():
    track = track_through([0, 30, 35 + 20j, 25 + 20j, 30, 100])
    errors, times = crossings(track, CHECKPOINTS)
    assert np.abs(errors).max() == 0
    assert stray_between(track, CHECKPOINTS, times) == pytest.approx(20)
