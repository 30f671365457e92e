"""Missions with a varying speed or few items, judged on the simulator's flight of their items."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solver
from missions.aircraft import Aircraft, Wind
from missions.airspace import LocalZones
from missions.course import Course, Polyline, Stop
from missions.errors import InputError
from missions.frame import LocalFrame, to_xy
from missions.items import Command
from missions.request import Budget
from missions.shaping.build import build_mission
from missions.shaping.costs import copter_motion, item_costs
from missions.shaping.spacing import TooManyItems
from missions.shaping.speeds import SpeedProfile
from missions.target import Target
from missions.zones import CircleZone, Zones
from tests.missions.shaping.routes import (
    COPTER,
    PLANE,
    START,
    commands,
    distances_to_line,
    flown,
    item_points,
    request_for,
    ring_route,
    shape,
)

FRAME = LocalFrame(START)
VARYING = Aircraft(10, 2.5, 10, max_speed_mps=10)
# A long way out to a tight group, and back by two more.
POINTS = np.array([150 + 10j, 162 + 2j, 171 + 14j, 160 + 24j, 149 + 33j, 90 + 70j, 30 + 45j])


def toured(request, points=POINTS):
    """The quickest tour through the points in their order, and its mission."""
    targets = [Target("T", place.lat, place.lon) for place in FRAME.to_places(to_xy(points))]
    rho_m, along = copter_motion(request)
    speed, airspace, connect = request.aircraft.speed_mps, None, None
    if request.zones:
        airspace = LocalZones(request.zones, FRAME).airspace(request.clearance_m)
        connect = partial(solver.connect, airspace=airspace)
    tour = solver.quickest_tour(
        to_xy(np.r_[0, points, 0]),
        range(len(points) + 2),
        rho_m,
        solver.Motion(speed, acceleration=along, speed_limits=request.target_speed_mps),
        radius=np.r_[0, np.full(len(points), request.sensing_radius_m), 0],
        airspace=airspace,
    )
    return tour, build_mission(request, FRAME, tour.trajectory, tour.stops[1:-1], connect, targets)


def velocities(track):
    return np.gradient(track) / 0.1


def hardest_turn(track):
    """Up to the final stop, where its heading means nothing."""
    moving = velocities(track)[: np.flatnonzero(np.abs(velocities(track)) > 0.5)[-1]]
    now, before = moving[15:], moving[:-15]
    across = (abs(now) + abs(before)) * np.sin(np.angle(now * before.conjugate()) / 2)
    return float(np.abs(across).max() / 1.5)


@pytest.mark.parametrize(
    "request_",
    [
        request_for(VARYING),
        request_for(VARYING, wind=Wind(3, 80)),
        request_for(replace(VARYING, accel_mps2=0.8)),
        request_for(replace(VARYING, tuning={"accel": 4, "jerk": 3, "velocity_p": 3.5})),
        request_for(VARYING, mission={"max_items": 26}),
    ],
    ids=["stock", "wind", "gentle", "retuned", "few items"],
)
def test_it_passes_each_target_within_the_speed_and_the_acceleration(request_):
    _, mission = toured(request_)
    _, track, _, _ = flown(request_, mission)
    assert distances_to_line(POINTS, to_xy(track)).max() < 0.3
    assert hardest_turn(track) < 1.25 * request_.aircraft.accel_mps2
    assert 8.5 < np.abs(velocities(track)).max() < 10.5
    assert len(mission.items) <= request_.mission.max_items and not mission.warnings


@pytest.mark.parametrize("accel", [2.5, 1.2])
def test_it_turns_back_at_a_target_gently_and_without_cutting_it(accel):
    request, ends = request_for(replace(VARYING, accel_mps2=accel)), np.array([90, -70 + 8j])
    _, track, _, _ = flown(request, toured(request, ends)[1])
    assert distances_to_line(ends, to_xy(track)).max() < 0.3
    assert hardest_turn(track) < 1.25 * accel


def test_it_takes_about_the_time_that_the_search_counted():
    tour, mission = toured(request_for(VARYING))
    assert mission.timing.route_s == pytest.approx(tour.duration, rel=0.05)
    _, plain = toured(request_for(VARYING, mission={"correct": False}))
    assert plain.timing.route_s > mission.timing.route_s
    assert max(plain.visit_miss_m) > 3 * max(mission.visit_miss_m)


def test_its_path_and_speeds_are_those_that_it_flies():
    request = request_for(VARYING, mission={"max_items": 26})
    _, mission = toured(request)
    times, track, _, _ = flown(request, mission)
    path = Polyline(mission.flown.xy @ [1, 1j], mission.flown.length_m)
    on_route = times < mission.timing.takeoff_s + mission.timing.route_s - 1
    assert distances_to_line(track[on_route], mission.flown.xy).max() < 0.15
    assert np.abs(path.at(mission.flown.visit_distances_m)[0] - POINTS).max() < 0.5
    assert np.abs(np.interp(mission.visit_times_s, times, track) - POINTS).max() < 0.4
    at, speeds = np.transpose(mission.speeds)
    seconds = (np.diff(at, append=path.length_m) / speeds).sum()
    assert seconds == pytest.approx(mission.timing.route_s, rel=0.02)


@pytest.mark.parametrize("limit", [0.8, 3])
@pytest.mark.parametrize("aircraft", [VARYING, Aircraft(6, 2.5, 10)], ids=["varying", "fixed"])
def test_it_slows_to_the_limit_over_each_target_and_no_longer(aircraft, limit):
    request = request_for(aircraft, target_speed_mps=limit)
    _, mission = toured(request)
    _, track, _, _ = flown(request, mission)
    speeds = np.abs(velocities(track))
    assert speeds[np.abs(track - POINTS[:, None]).argmin(axis=1)].max() <= limit
    assert speeds.max() > 0.9 * aircraft.speed_mps and not mission.warnings


def test_a_limit_that_the_autopilot_would_ignore_is_refused():
    with pytest.raises(InputError, match=r"pass a target at under 0\.2 m/s, such as 0\.05"):
        toured(request_for(VARYING, target_speed_mps=0.05))


def test_anywhere_within_a_sensing_radius_will_do():
    request = request_for(VARYING, sensing_radius_m=5)
    _, mission = toured(request)
    assert 3 < distances_to_line(POINTS, mission.track_xy).max() < 5.1
    assert np.abs(mission.flown.visit_poses[:, :2] @ [1, 1j] - POINTS).max() < 5.001
    assert max(mission.visit_miss_m) < 0.1


def test_the_track_keeps_its_clearance_and_the_points_stay_out_of_the_zones():
    masts = (CircleZone("mast", FRAME.place(*xy), 9) for xy in ((70, 4), (118, 58), (14, 20)))
    request = request_for(VARYING, zones=Zones(tuple(masts)), mission={"max_items": 45})
    _, mission = toured(request)
    zones = LocalZones(request.zones, FRAME)
    assert request.clearance_m - 0.1 < zones.nearest(mission.track_xy).margin_m < 5
    assert zones.margins_m(to_xy(item_points(request, mission))).min() > 0
    assert max(mission.visit_miss_m) < 0.3


def test_the_camera_fires_over_each_target_after_any_change_of_speed():
    request = request_for(VARYING, mission={"camera": True, "max_items": 36})
    _, mission = toured(request)
    _, track, _, items = flown(request, mission, step_s=0.05)
    shots = np.flatnonzero(np.equal(commands(mission), Command.DIGICAM_CONTROL))
    assert np.abs(track[np.searchsorted(items, shots)] - POINTS).max() < 1.5
    assert Command.CHANGE_SPEED not in [mission.items[shot + 1].command for shot in shots]


def test_it_starts_from_a_hover_and_waits_at_a_stop(monkeypatch):
    request = request_for(VARYING, mission={"airborne": True})
    tour, through = toured(request)
    level, stop = Course.level, Stop(tour.trajectory.pose_distances[tour.stops[6]], 10)
    monkeypatch.setattr(Course, "level", lambda *given: replace(level(*given), stops=(stop,)))
    _, mission = toured(request)
    assert mission.timing.takeoff_s == 0
    assert 10 < mission.timing.route_s - through.timing.route_s < 25
    assert max(mission.visit_miss_m) < 0.3


@pytest.mark.parametrize(
    ("aircraft", "miss_m"), [(COPTER, 0.3), (PLANE, 3)], ids=["copter", "plane"]
)
def test_at_a_constant_speed_few_items_loosen_the_track_but_not_at_the_targets(aircraft, miss_m):
    request = request_for(aircraft)
    poses = ring_route(request.rho_m, wobble=1.2)
    tight = shape(request, poses)
    limit = round(0.4 * len(tight.items))
    request = request_for(aircraft, mission={"max_items": limit})
    mission = shape(request, poses)
    assert (tight.flown, tight.items_wanted) == (None, 0)
    assert len(mission.items) <= limit < mission.items_wanted
    assert (
        shape(request_for(aircraft, mission={"max_items": mission.items_wanted}), poses).flown
        is None
    )
    _, track, _, _ = flown(request, mission)
    assert distances_to_line(poses[1:-1, :2] @ [1, 1j], to_xy(track)).max() < miss_m
    assert mission.timing.route_s < 1.1 * tight.timing.route_s and not mission.speeds


def test_a_refusal_says_how_many_items_are_enough():
    with pytest.raises(TooManyItems) as refusal:
        toured(request_for(VARYING, mission={"max_items": 9}))
    needed = refusal.value.needed
    assert len(toured(request_for(VARYING, mission={"max_items": needed}))[1].items) <= needed
    costs = item_costs(request_for(VARYING))
    assert refusal.value.limit < needed <= costs.fixed + costs.per_target * len(POINTS)


def test_dearer_commands_are_fewer_and_none_breaks_a_limit():
    course = Course.level(FRAME, Polyline(np.array([0, 600 + 0j])), VARYING)
    profile = SpeedProfile(course, 2.5, 1.25, np.array([200.0, 400]), np.array([2.0, 4]))
    cheap, dear = profile.commands(np.array([1.0, 1e4]))
    assert [speed for _, speed in cheap] == pytest.approx([10, 2, 10, 4, 10], rel=0.05)
    # From 10 m/s it takes 38 m to slow to 2.
    assert 150 < cheap[1][0] < 162
    assert dear == [(0, pytest.approx(2, rel=0.05))]


def test_the_search_is_given_gentler_turns_when_items_are_scarce():
    targets = (Target("T", START.lat, START.lon),) * 250
    request = replace(request_for(VARYING), targets=targets, budget=Budget(time_s=900))
    scarce = replace(request, mission=replace(request.mission, max_items=303))
    assert request.rho_m < copter_motion(request)[0] < copter_motion(scarce)[0]
    assert copter_motion(replace(scarce, targets=targets[:20]))[0] < copter_motion(request)[0]


COORDINATE = st.sampled_from([0.0, 1e-3, 0.3]) | st.floats(-40, 40)


@settings(max_examples=15)
@given(
    points=st.lists(st.builds(complex, COORDINATE, COORDINATE), min_size=1, max_size=4),
    aircraft=st.sampled_from([VARYING, Aircraft(1.5, 3, 5, max_speed_mps=1.5)]),
    camera=st.booleans(),
    limit=st.sampled_from([None, 1.0]),
    max_items=st.sampled_from([650, 16]),
)
def test_any_tour_gives_a_sound_mission_or_a_refusal(points, aircraft, camera, limit, max_items):
    options = {"camera": camera, "max_items": max_items}
    request = request_for(aircraft, mission=options, target_speed_mps=limit)
    try:
        _, mission = toured(request, np.array(points))
    except TooManyItems as refusal:
        assert refusal.needed > max_items == 16
        return
    assert len(mission.items) <= max_items
    assert np.abs(np.diff(item_points(request, mission), prepend=0)).min(initial=1) > 0.05
    assert np.all(np.diff([0, *mission.visit_times_s, mission.timing.total_s]) >= 0)
    assert max(mission.visit_miss_m) < 0.6
    assert all(speed > 0 for _, speed in mission.speeds)
