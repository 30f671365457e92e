import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from missions.frame import MAX_RANGE_M, LocalFrame, distance_m
from missions.target import LatLon

origins = st.builds(LatLon, st.floats(-85, 85), st.floats(-180, 180))
offsets = st.floats(-MAX_RANGE_M / 1.5, MAX_RANGE_M / 1.5)


@given(origins, offsets, offsets)
def test_a_place_comes_back_to_the_millimetre(origin, east, north):
    frame = LocalFrame(origin)
    assert frame.to_local(frame.to_places([east, north]))[0] == pytest.approx(
        [east, north], abs=1e-3
    )


@given(origins, offsets, offsets, st.floats(0, math.tau))
def test_scale_is_true_to_five_centimetres_in_a_kilometre(origin, east, north, angle):
    frame = LocalFrame(origin)
    there = frame.place(east + 1000 * math.cos(angle), north + 1000 * math.sin(angle))
    assert distance_m(frame.place(east, north), there) == pytest.approx(1000, abs=0.05)


@given(origins, offsets, offsets, st.floats(1, 359))
def test_compass_and_solver_headings_convert_both_ways(origin, east, north, compass_deg):
    frame = LocalFrame(origin)
    heading = frame.heading_rad(compass_deg, frame.place(east, north))
    assert frame.compass_deg(heading, east, north) == pytest.approx(compass_deg, abs=0.1)


def test_east_is_heading_zero():
    assert LocalFrame(LatLon(10, 20)).compass_deg(0) == pytest.approx(90)
