import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.solver.reference import dubins_length
from solver import SolverError, leg_lengths, polyline, sample_path


def fine(low, high):
    """Steps of a thousandth. Gaps near the rounding tolerance have tests of their own."""
    return st.integers(round(low * 1000), round(high * 1000)).map(lambda steps: steps / 1000)


coordinates = st.one_of(fine(-20, 20), st.integers(-4, 4).map(float))
headings = st.one_of(fine(-7, 7), st.integers(-8, 8).map(lambda k: k * math.pi / 4))
poses = st.tuples(coordinates, coordinates, headings)
radii = st.one_of(fine(0.05, 30), st.sampled_from([0.5, 1.0, 2.0]))


def length(a, b, rho):
    return leg_lengths([a, b], rho)[0]


def angle_between(a, b):
    return np.abs(np.angle(np.exp(1j * (a - b))))


def test_lengths_agree_with_the_textbook_formulas():
    path = np.random.default_rng(0).uniform(-4, 4, (3000, 3))
    expected = [dubins_length(path[i], path[i + 1], 1.3) for i in range(len(path) - 1)]
    assert leg_lengths(path, 1.3) == pytest.approx(expected, abs=1e-9)


def test_all_six_words_are_used():
    words = set()
    for a, b in np.random.default_rng(1).uniform(-3, 3, (150, 2, 3)):
        turns = sample_path([a, b], 1, np.linspace(0, length(a, b, 1), 200))[:, 3]
        words.add("".join("RSL"[int(t) + 1] for t in turns[np.diff(turns, prepend=9) != 0]))
    assert words >= {"LSL", "LSR", "RSL", "RSR", "LRL", "RLR"}


@given(poses, poses, radii)
def test_a_leg_ends_at_its_end_pose(a, b, rho):
    end = sample_path([a, b], rho, [length(a, b, rho)])[0]
    assert end[:2] == pytest.approx(b[:2], abs=1e-6)
    assert angle_between(end[2], b[2]) < 1e-6


@given(poses, poses, radii)
def test_a_leg_never_turns_tighter_than_rho(a, b, rho):
    along, step = np.linspace(0, length(a, b, rho), 200, retstep=True)
    samples = sample_path([a, b], rho, along)
    assert angle_between(samples[1:, 2], samples[:-1, 2]).max() <= step / rho + 1e-8
    assert np.hypot(*np.diff(samples[:, :2], axis=0).T).max() <= step + 1e-7
    assert np.abs(samples[:, 3]).max() <= 1 / rho


@given(poses, poses, radii)
def test_a_leg_is_as_long_backwards_and_mirrored(a, b, rho):
    forwards = pytest.approx(length(a, b, rho), abs=1e-3 * rho)
    assert length((*b[:2], b[2] + math.pi), (*a[:2], a[2] + math.pi), rho) == forwards
    assert length((a[0], -a[1], -a[2]), (b[0], -b[1], -b[2]), rho) == forwards


@pytest.mark.parametrize("offset", [0, 5e6])
def test_poses_taken_from_a_path_add_no_length(offset):
    rng = np.random.default_rng(2)
    for path in rng.uniform(-9, 9, (100, 2, 3)) + np.array([offset, offset, 0]):
        whole = length(*path, 3)
        cuts = sample_path(path, 3, np.sort(rng.uniform(0, whole, 6)))[:, :3]
        assert leg_lengths([path[0], *cuts, path[1]], 3).sum() == pytest.approx(whole, abs=1e-5)


@pytest.mark.parametrize("heading", [0, 0.3, math.pi / 2, -2])
@pytest.mark.parametrize("gap", [0, 1e-12, 1e-7, 1e-3])
def test_a_point_just_ahead_is_near_and_one_just_aside_needs_a_loop(heading, gap):
    x, y = gap * math.cos(heading), gap * math.sin(heading)
    assert length((1, 2, heading), (1 + x, 2 + y, heading), 2) == pytest.approx(gap, abs=1e-9)
    if gap > 1e-9:
        aside = length((1, 2, heading), (1 - y, 2 + x, heading), 2)
        assert aside == pytest.approx(4 * math.pi, abs=0.01)


def test_rho_zero_flies_straight():
    path = [(0, 0, 2), (3, 4, 1), (3, 4, 0), (3, 0, 0)]
    assert leg_lengths(path, 0).tolist() == [5, 0, 4]
    assert sample_path(path, 0, [7])[0] == pytest.approx([3, 2, -math.pi / 2, 0])


def test_a_path_of_no_length_stays_put():
    assert sample_path([(1, 2, 3)], 1, [0, 5]).tolist() == [[1, 2, 3, 0]] * 2
    assert polyline([(1, 2, 3)] * 2, 1, 0.1).tolist() == [[1, 2]] * 2


@given(st.lists(poses, min_size=2, max_size=4), radii)
def test_a_polyline_holds_every_pose_and_stays_within_tolerance(path, rho):
    points = polyline(path, rho, rho / 200)
    assert all((points == pose[:2]).all(axis=1).any() for pose in path)
    samples = sample_path(path, rho, np.linspace(0, leg_lengths(path, rho).sum(), 100))
    gaps = shapely.distance(shapely.LineString(points), shapely.points(samples[:, :2]))
    assert gaps.max() <= rho / 200 + 1e-7


@pytest.mark.parametrize(
    ("path", "rho"), [([(0, 0)], 1), ([(0, 0, math.nan)], 1), ([(0, 0, 0)], -1), ([], 1)]
)
def test_bad_poses_are_refused(path, rho):
    with pytest.raises(SolverError):
        leg_lengths(path, rho)
