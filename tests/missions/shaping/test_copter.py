from dataclasses import replace

import numpy as np
import pytest

from missions.aircraft import Aircraft, Wind
from missions.errors import InputError
from missions.frame import LocalFrame
from missions.items import Command
from missions.shaping import is_compiled
from missions.target import LatLon
from solver import leg_lengths, polyline
from tests.missions.shaping.routes import (
    commands,
    distances_to_line,
    flown,
    item_points,
    request_for,
    ring_route,
    shape,
)


def test_takes_off_sets_the_speed_flies_splines_and_returns():
    mission = shape(request_for())
    assert commands(mission)[:3] == [Command.WAYPOINT, Command.TAKEOFF, Command.CHANGE_SPEED]
    assert mission.items[2].params[1] == 4.0
    first, last = mission.route_items
    assert (first, last) == (3, len(mission.items) - 2)
    assert commands(mission)[first] == commands(mission)[last] == Command.SPLINE_WAYPOINT
    assert commands(mission)[-1] == Command.RETURN_TO_LAUNCH
    assert is_compiled("copter")


def test_lands_at_an_end_of_its_own():
    mission = shape(request_for(end=LatLon(47.1, 8.3005)), [[0, 0, 0], [38, 0, 0]])
    assert commands(mission)[-1] == Command.LAND
    assert mission.track_xy[-1] == pytest.approx([38, 0], abs=0.5)


def test_predicts_visits_in_order_and_near_the_planned_speed():
    request = request_for()
    mission = shape(request)
    length = leg_lengths(ring_route(request.rho_m), request.rho_m).sum()
    assert 1 < mission.timing.route_s / (length / 4) < 1.25
    assert np.all(np.diff(mission.visit_times_s) > 0)
    assert np.all(np.diff(mission.visit_items) > 0)
    assert max(mission.visit_miss_m) <= mission.cross_track_m < 0.4


def test_a_route_of_no_length_goes_up_and_comes_down():
    mission = shape(request_for(), [[0, 0, 0], [0, 0, 0], [0, 0, 0]])
    assert mission.visit_miss_m == pytest.approx([0], abs=0.01)
    assert 25 < mission.timing.total_s < 40


def test_the_prediction_is_what_the_simulator_flies():
    request = request_for(wind=Wind(3, 200))
    poses = ring_route(request.rho_m)
    mission = shape(request, poses)
    times, points, altitudes, items = flown(request, mission)
    assert times[altitudes > 0][-1] + 1 == pytest.approx(mission.timing.total_s, abs=0.3)
    assert distances_to_line(points, mission.track_xy).max() < 0.1
    on_route = (items >= mission.route_items[0]) & (items < mission.route_items[1])
    strays = distances_to_line(points[on_route], polyline(poses, request.rho_m, 0.002))
    assert strays.max() == pytest.approx(mission.cross_track_m, abs=0.04)
    track = np.column_stack([points.real, points.imag])
    misses = distances_to_line(poses[1:-1, :2] @ [1, 1j], track)
    assert misses == pytest.approx(mission.visit_miss_m, abs=0.02)


def test_it_brakes_in_time_when_the_route_ends_in_a_turn():
    request = request_for(Aircraft(7, 2.5, 10), end=LatLon(47.1003, 8.3))
    rho = request.rho_m
    mission = shape(request, [[0, 0, 0], [60, 0, 0], [60, 2 * rho, np.pi]])
    assert commands(mission).count(Command.CHANGE_SPEED) == 2
    assert mission.track_xy[mission.track_xy[:, 1] > rho, 0].min() > 59


def test_a_replan_from_a_hover_has_no_take_off_and_returns_to_the_real_home():
    home = LocalFrame(request_for().start).place(-80, 60)
    request = request_for(mission={"airborne": True, "finish": "return"}, home=home)
    mission = shape(request)
    assert commands(mission)[1] == Command.CHANGE_SPEED and Command.TAKEOFF not in commands(mission)
    assert (mission.items[0].lat, mission.items[0].lon) == pytest.approx((home.lat, home.lon))
    assert mission.timing.takeoff_s == 0
    assert mission.exit_m == pytest.approx(100, abs=0.1)
    assert mission.track_xy[[0, -1]].ravel() == pytest.approx([0, 0, -80, 60], abs=0.3)


def test_five_kilometres_over_forty_targets_fit_the_default_and_less():
    poses = ring_route(request_for().rho_m, targets=40, leg_radii=20, wobble=1.5)
    assert leg_lengths(poses, request_for().rho_m).sum() > 5000
    mission = shape(request_for(), poses)
    assert len(mission.items) <= 650
    assert mission.cross_track_m < 0.4 and not mission.warnings
    small = shape(request_for(mission={"max_items": 400}), poses)
    assert len(small.items) <= 400 and small.cross_track_m < 0.7


def test_points_are_close_in_the_bends_and_far_apart_between():
    request = request_for(mission={"correct": False})
    rho = request.rho_m
    mission = shape(request, [[0, 0, 0], [400, 0, 0], [0, 2 * rho, np.pi]])
    points = item_points(request, mission)
    gaps = np.abs(np.diff(points))
    assert gaps[points[1:].real > 401].max() < 2.3
    assert gaps.max() > 40 and len(points) < 50
    assert np.abs(np.log(gaps[1:] / gaps[:-1])).max() < np.log(1.5)


def test_a_refusal_names_a_limit_that_is_enough():
    with pytest.raises(InputError, match=r"limit is 12\. Raise `max_items`") as refusal:
        shape(request_for(mission={"max_items": 12}))
    needed = int(str(refusal.value).split()[5])
    assert len(shape(request_for(mission={"max_items": needed})).items) <= needed


def test_a_headwind_beyond_its_lean_is_warned_of_and_timed():
    quad = Aircraft(7, 2.5, 10)
    calm, windy = shape(request_for(quad)), shape(request_for(quad, wind=Wind(5, 270)))
    assert not calm.warnings
    assert "makes only 5.1 m/s into the wind" in windy.warnings[0]
    assert windy.timing.route_s > 1.05 * calm.timing.route_s
    sleek = shape(request_for(replace(quad, max_airspeed_mps=20), wind=Wind(5, 270)))
    assert not sleek.warnings
    assert sleek.timing.route_s < 1.03 * calm.timing.route_s


def test_a_wind_that_would_blow_it_away_is_refused():
    with pytest.raises(InputError, match=r"cannot beat a wind of 11 m/s.*`max_airspeed`"):
        shape(request_for(wind=Wind(11, 0)))


def test_a_turn_beyond_its_lean_is_warned_of():
    request = request_for(Aircraft(6, 9, 10))
    warnings = shape(request, ring_route(request.rho_m, 12, wobble=3)).warnings
    assert "ANGLE_MAX" in warnings[0] and "cannot hold 6 m/s" in warnings[-1]


@pytest.mark.parametrize(
    ("aircraft", "words"),
    [(Aircraft(0.05, 1, 10), "under 0.1 m/s"), (Aircraft(4, 2, 1e9), "more than 24 hours")],
)
def test_what_could_never_be_flown_is_refused(aircraft, words):
    with pytest.raises(InputError, match=words):
        shape(request_for(aircraft))
