"""What holds for the profile over any ground."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from missions.shaping.heights import HeightRule, item_height
from missions.shaping.profile import envelope, fewest_knots, rounded, simplified

STEPS = st.lists(st.tuples(st.floats(0.1, 50), st.floats(-300, 300)), min_size=2, max_size=40)
SLOPE = st.floats(0.01, 3)


def floor_of(steps):
    gaps, floor = np.transpose(steps)
    return np.cumsum(gaps), floor


@settings(max_examples=60)
@given(STEPS, SLOPE, SLOPE)
def test_the_envelope_is_the_lowest_line_over_the_floor_within_the_slopes(steps, up, down):
    along, floor = floor_of(steps)
    ahead = along - along[:, None]
    needed = floor - np.where(ahead > 0, up * ahead, -down * ahead)
    assert envelope(floor, up * along, down * along) == pytest.approx(needed.max(axis=1), abs=1e-6)


@settings(max_examples=60)
@given(STEPS, SLOPE, st.floats(0, 1), st.floats(0, 50))
def test_the_knots_keep_within_the_bounds_and_the_slopes(steps, slope, share, room):
    along, floor = floor_of(steps)
    lower = envelope(floor, slope * along, slope * along)
    heights = lower + share * room
    knots = fewest_knots(along, heights, lower, lower + room)
    line = np.interp(along, along[knots], heights[knots])
    assert (knots[0], knots[-1]) == (0, len(along) - 1)
    assert (line >= lower - 1e-5).all() and (line <= lower + room + 1e-5).all()
    assert (np.abs(np.diff(line)) <= slope * np.diff(along) + 1e-6).all()


def test_a_roof_takes_three_knots_and_is_rounded_only_at_its_ridge():
    along = np.arange(201.0)
    roof = 50 - 0.5 * np.abs(along - 100)
    assert simplified(along, roof, 0.01) == [0, 100, 200]
    eased = rounded(along, roof, np.array([0.0, 3, 90, 100, 200]), 10)
    assert eased == pytest.approx([0, 1.5, 45, 47.5, 0], abs=0.2)


def test_a_plane_climbs_more_steeply_into_the_wind():
    rule, along = HeightRule(4.0, 2.0, 20.0, drift=10 + 0j), np.array([0.0, 300.0])
    rises, falls = zip(*(rule.reach(along, np.full(2, way)) for way in (1, -1)), strict=True)
    assert np.array([rises, falls])[..., 1].tolist() == [[40, 120], [20, 60]]


@given(st.floats(-0.1, 0.1) | st.floats(-3000, 3000))
def test_no_height_is_one_that_the_autopilot_truncates_to_nought(height_m):
    assert int(np.float32(item_height(height_m)) * np.float32(100)) != 0
    assert item_height(height_m) == pytest.approx(height_m, abs=0.051)
