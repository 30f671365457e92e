"""What holds for any route: crossing itself, doubling its points, anywhere on Earth."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from missions.aircraft import Aircraft, Wind
from missions.errors import InputError
from missions.frame import LocalFrame
from missions.target import LatLon
from tests.missions.shaping.routes import COPTER, PLANE, item_points, request_for, shape

PLACES = [LatLon(47.1, 8.3), LatLon(80, 179.9995), LatLon(0, 0), LatLon(-33, -180)]
COORDINATE = st.sampled_from([0.0, 1e-4, 1.0]) | st.floats(-5, 5)
POSE = st.tuples(COORDINATE, COORDINATE, st.sampled_from([0.0, np.pi]) | st.floats(0, 6.28))


@settings(max_examples=150)
@given(
    aircraft=st.sampled_from([COPTER, Aircraft(0.3, 3, 2), Aircraft(9, 2, 40), PLANE]),
    start=st.sampled_from(PLACES),
    poses=st.lists(POSE, min_size=2, max_size=6),
    wind=st.sampled_from([Wind(), Wind(4, 130)]),
    camera=st.booleans(),
    finish=st.sampled_from([None, "return", "land"]),
    max_items=st.sampled_from([650, 60, 5]),
)
def test_any_route_gives_a_sound_mission_or_a_refusal(
    aircraft, start, poses, wind, camera, finish, max_items
):
    options = {"camera": camera, "finish": finish, "max_items": max_items}
    request = request_for(aircraft, start, options, wind=wind)
    poses = np.array(poses) * [request.rho_m, request.rho_m, 1]
    poses[0, :2] = 0
    if poses[-1, :2].any():
        request = replace(request, end=LocalFrame(start).place(*poses[-1, :2]))
    try:
        mission = shape(request, poses)
    except InputError as refusal:
        assert max_items < 650 and "max_items" in refusal.settings
        return
    assert len(mission.items) <= max_items
    assert np.abs(np.diff(item_points(request, mission), prepend=0)).min(initial=1) > 0.05
    assert all(abs(item.lon) <= 180 for item in mission.items)
    assert min(astuple(mission.timing)) >= 0 and np.isfinite(mission.track_xy).all()
    first, last = mission.route_items
    assert len(mission.visit_items) == len(mission.visit_miss_m) == len(poses) - 2
    assert np.all(np.diff([0, first, *mission.visit_items, last, len(mission.items) - 1]) >= 0)
    assert np.all(np.diff([0, *mission.visit_times_s, mission.timing.total_s]) >= 0)
    assert mission.cross_track_m < request.capture_m


@pytest.mark.parametrize("aircraft", [COPTER, PLANE], ids=["copter", "plane"])
@pytest.mark.parametrize("start", PLACES[1:], ids=str)
def test_the_flight_is_the_same_anywhere(aircraft, start):
    here, there = shape(request_for(aircraft)), shape(request_for(aircraft, start))
    assert len(there.items) == len(here.items)
    assert there.timing.total_s == pytest.approx(here.timing.total_s, rel=0.005)
    assert there.cross_track_m < 1.5 * here.cross_track_m
