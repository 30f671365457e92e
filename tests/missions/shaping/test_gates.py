import numpy as np
import pytest

from missions.shaping.course import Course, Stretch
from missions.shaping.gates import crossings, place_gates, stray_between
from missions.tracking.legs import SAMPLE

EASTWARDS = Course(Stretch(np.array([[0.0, 0, 0], [100, 0, 0]]), 5.0))
GATES = place_gates(EASTWARDS, np.array([10.0, 50, 90]), np.array([100.0]), 0, 0)


def track_through(points):
    track = np.zeros(len(points), SAMPLE)
    track["time"], track["position"] = np.arange(len(points)), points
    return track


def test_errors_are_positive_to_the_left_and_interpolated():
    errors, times = crossings(track_through([2j, 100 - 2j]), GATES)
    assert errors == pytest.approx([1.6, 0, -1.6])
    assert times == pytest.approx([0.1, 0.5, 0.9])


def test_a_gate_that_is_never_passed_gives_the_nearest_approach():
    errors, times = crossings(track_through([0, 60, 87 + 4j, 70 + 9j]), GATES)
    assert (errors[-1], times[-1]) == (pytest.approx(5), 2)


def test_a_loop_between_gates_counts_as_straying():
    track = track_through([0, 30, 35 + 20j, 25 + 20j, 30, 100])
    errors, times = crossings(track, GATES)
    assert np.abs(errors).max() == 0
    assert stray_between(track, GATES, times) == pytest.approx(20)
