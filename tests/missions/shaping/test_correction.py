from dataclasses import replace

import numpy as np
import pytest

from missions.aircraft import Aircraft, Wind
from missions.items import Command
from missions.shaping.banded import Columns, NormalEquations
from missions.target import LatLon
from missions.zones import CircleZone, Zones
from solver import polyline
from tests.missions.shaping.routes import (
    COPTER,
    PLANE,
    distances_to_line,
    flown,
    item_points,
    request_for,
    ring_route,
    shape,
)

both_vehicles = pytest.mark.parametrize("aircraft", [COPTER, PLANE], ids=["copter", "plane"])


def offsets(request):
    plain = replace(request, mission=replace(request.mission, correct=False))
    return np.abs(item_points(request, shape(request)) - item_points(plain, shape(plain)))


@both_vehicles
def test_it_cancels_most_of_the_error(aircraft):
    corrected = shape(request_for(aircraft))
    plain = shape(request_for(aircraft, mission={"correct": False}))
    assert max(corrected.visit_miss_m) < max(plain.visit_miss_m) / 5
    assert corrected.cross_track_m < plain.cross_track_m / 3


def test_turned_off_it_leaves_the_points_on_the_path():
    request = request_for(mission={"correct": False})
    path = polyline(ring_route(request.rho_m), request.rho_m, 0.001)
    assert distances_to_line(item_points(request, shape(request)), path).max() < 0.012


def test_it_is_bounded_even_when_the_aircraft_cannot_keep_up():
    request = request_for(replace(PLANE, tuning={"roll_limit": 20}))
    assert request.rho_m / 4 < offsets(request).max() <= request.rho_m / 2 + 0.02
    assert any("is predicted to" in warning for warning in shape(request).warnings)


def test_among_zones_no_point_moves_as_far_as_the_clearance():
    zones = Zones((CircleZone("far", LatLon(47.2, 8.3), 10),), clearance_m=0.5)
    assert offsets(request_for(zones=zones)).max() < 0.5 < offsets(request_for()).max()


def test_it_follows_the_tuning():
    soft = replace(COPTER, tuning={"position_p": 0.6, "velocity_p": 1.3, "velocity_i": 0.6})
    assert offsets(request_for(soft)).max() > 1.3 * offsets(request_for()).max()
    assert shape(request_for(soft)).cross_track_m < 0.5


@both_vehicles
def test_the_camera_fires_over_each_target_at_no_cost_in_time(aircraft):
    request = request_for(aircraft, mission={"camera": True})
    poses = ring_route(request.rho_m)
    mission = shape(request, poses)
    _, points, _, items = flown(request, mission, step_s=0.05)
    shots = [
        seq for seq, item in enumerate(mission.items) if item.command == Command.DIGICAM_CONTROL
    ]
    fired = points[np.searchsorted(items, shots)]
    assert np.abs(fired - poses[1:-1, :2] @ [1, 1j]).max() < request.capture_m / 2
    without = shape(request_for(aircraft), poses)
    assert mission.timing.route_s < 1.01 * without.timing.route_s


@pytest.mark.parametrize("seed", range(5))
def test_the_banded_solver_agrees_with_a_dense_one(seed):
    random = np.random.default_rng(seed)
    count = 30
    starts = random.integers(0, 80, count)
    stops = starts + random.choice([0, 4, 9, 40], count)
    dense = np.zeros((stops.max(), count))
    for column, run in enumerate(map(slice, starts, stops)):
        dense[run, column] = random.normal(size=run.stop - run.start)
    equations = NormalEquations(Columns(starts, stops, dense.T[dense.T != 0]), len(dense))
    weights, residuals = random.uniform(0, 2, (2, len(dense)))
    bands = zip(range(-2, 3), (1, -4, 6.5, -4, 1), strict=True)
    banded = sum(value * np.eye(count, k=k) for k, value in bands)
    places = np.argsort(np.argsort(stops, kind="stable"))
    normal = dense.T * weights @ dense + banded[places][:, places]
    right = equations.transposed_times(residuals)
    assert right == pytest.approx(dense.T @ residuals)
    assert equations.times(right) == pytest.approx(dense @ right)
    found = equations.solve(weights, np.full(count, 6.5), (-4, 1), right)
    assert found == pytest.approx(np.linalg.solve(normal, right))


def test_a_copter_keeps_to_the_path_when_a_strong_wind_drops():
    windy = request_for(Aircraft(7, 2.5, 10), wind=Wind(5, 270))
    poses = ring_route(windy.rho_m, wobble=1.5)
    mission = shape(windy, poses)
    _, points, _, items = flown(replace(windy, wind=Wind(2, 270)), mission)
    on_route = points[items < mission.route_items[1]]
    assert distances_to_line(on_route, polyline(poses, windy.rho_m, 0.01)).max() < 0.8
    assert mission.cross_track_m < 0.8
