from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from missions.aircraft import Wind
from missions.errors import InputError
from missions.items import Command
from missions.shaping import takeoff_heading_deg
from solver import leg_lengths, polyline
from tests.missions.shaping.routes import (
    PLANE,
    commands,
    distances_to_line,
    flown,
    item_points,
    request_for,
    ring_route,
    shape,
)


def plane_request(aircraft=PLANE, wind=None, **mission):
    return request_for(aircraft, wind=wind or Wind(), mission={"runway_deg": 0.0, **mission})


def test_takes_off_flies_plain_waypoints_at_an_airspeed_and_returns():
    mission = shape(plane_request())
    assert commands(mission)[1:3] == [Command.TAKEOFF, Command.CHANGE_SPEED]
    assert mission.items[2].params[:2] == (0, 22)
    assert set(commands(mission)[3:-1]) == {Command.WAYPOINT}
    assert commands(mission)[-1] == Command.RETURN_TO_LAUNCH
    assert mission.cross_track_m < 3 and not mission.warnings
    assert np.hypot(*mission.track_xy[-1]) == pytest.approx(85, abs=10)


@pytest.mark.parametrize("altitude_m", [10, 80, 150, 400])
def test_it_enters_the_route_lined_up_and_at_height(altitude_m):
    request = plane_request(replace(PLANE, altitude_m=altitude_m))
    poses = ring_route(request.rho_m)
    mission = shape(request, poses)
    times, points, altitudes, _ = flown(request, mission)
    at = np.searchsorted(times, mission.timing.takeoff_s + mission.timing.entry_s)
    assert abs(points[at]) < 5
    assert abs(np.angle((points[at + 1] - points[at]) * np.exp(-1j * poses[0, 2]))) < 0.15
    assert altitudes[at] == pytest.approx(altitude_m, abs=2)
    assert mission.entry_m == pytest.approx(np.abs(np.diff(points[: at + 1])).sum(), abs=5)


@pytest.mark.parametrize("altitude_m", [15, 80, 300])
def test_it_lands_straight_in_along_the_runway(altitude_m):
    request = plane_request(replace(PLANE, altitude_m=altitude_m), runway_deg=90, finish="land")
    mission = shape(request)
    assert commands(mission)[-1] == Command.LAND and Command.LAND_START not in commands(mission)
    fix, touchdown = item_points(request, mission)[-2:]
    assert abs(touchdown) < 0.02 and abs(fix.imag) < 0.02
    assert 0.04 < mission.items[-2].alt_m / -fix.real < 0.09
    times, points, altitudes, items = flown(request, mission, heading_deg=90)
    assert np.abs(points[(items == len(mission.items) - 1) & (altitudes < 10)].imag).max() < 3
    assert times[altitudes > 0][-1] == pytest.approx(mission.timing.total_s, abs=0.5)
    assert altitudes[items == mission.visit_items[-1]] == pytest.approx(altitude_m, abs=1)
    assert mission.exit_m > -fix.real


def test_with_no_runway_it_takes_off_into_the_wind_and_says_so():
    mission = shape(plane_request(wind=Wind(5, 250), runway_deg=None))
    assert takeoff_heading_deg(SimpleNamespace(items=mission.items)) == 250
    assert "towards 250°" in mission.warnings[0]
    assert "tailwind of 5.0" in shape(plane_request(wind=Wind(5, 180))).warnings[0]


def test_launched_the_wrong_way_it_still_flies_the_route():
    request = plane_request()
    poses = ring_route(request.rho_m)
    mission = shape(request, poses)
    _, points, _, items = flown(request, mission, heading_deg=170)
    on_route = (items >= mission.visit_items[0]) & (items <= mission.visit_items[-1])
    assert distances_to_line(points[on_route], polyline(poses, request.rho_m, 0.1)).max() < 4


def test_its_time_comes_from_its_ground_speed():
    def route_s(wind):
        return shape(plane_request(wind=wind), [[0, 0, 0], [3000, 0, 0]]).timing.route_s

    assert route_s(Wind(6, 90)) == pytest.approx(3000 / 16, rel=0.02)
    assert route_s(Wind(6, 270)) == pytest.approx(3000 / 28, rel=0.02)
    assert route_s(Wind(6, 0)) == pytest.approx(3000 / (22**2 - 6**2) ** 0.5, rel=0.02)


def test_it_keeps_to_the_path_in_wind():
    request = plane_request(wind=Wind(8, 0))
    mission = shape(request)
    assert mission.cross_track_m < 4
    length = leg_lengths(ring_route(request.rho_m), request.rho_m).sum()
    assert mission.timing.route_s > 1.05 * length / 22


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"speed_mps": 35}, "AIRSPEED_MAX"),
        ({"tuning": {"roll_limit": 30}}, "ROLL_LIMIT_DEG"),
        ({"speed_mps": 11, "accel_mps2": 6}, "stall prevention"),
        ({"tuning": {"l1_period": 30}}, "NAVL1_PERIOD"),
    ],
)
def test_what_it_cannot_fly_is_warned_of(changes, words):
    assert words in shape(plane_request(replace(PLANE, **changes))).warnings[0]


def test_it_cannot_start_from_a_hover():
    with pytest.raises(InputError, match="cannot hover"):
        shape(plane_request(airborne=True))
