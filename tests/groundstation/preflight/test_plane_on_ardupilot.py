"""What preflight foretells of a plane, against what real ArduPilot SITL then flies."""

from contextlib import contextmanager

import pytest

import groundstation as gs
from groundstation.rehearse import fly_to_the_end
from tests.fields import HOME, targets_at
from tests.sitl.helpers import simulator

pytestmark = pytest.mark.ardupilot

TARGETS = targets_at([(350, -150, 1), (600, 0, 1), (350, 150, 1)])
FLOOR = {"FENCE_TYPE": 8, "FENCE_ALT_MIN": 35}


@contextmanager
def standing(parameters, **options):
    plane = simulator("ardupilot", "plane", HOME, parameters=parameters, speedup=50, **options)
    with gs.Station.simulate(plane) as station:
        yield station


def plan_for(station, **settings):
    fixed = {"accel": 5, "altitude": 80, "budget": 2000, "iterations": 200, "threads": 1}
    return gs.make_plan(gs.build_request(TARGETS, setup=station.setup(5), **fixed, **settings))


def line(flight, name):
    return next(check for check in flight.preflight(wait_s=30).checks if check.name == name)


def test_a_plane_with_no_airspeed_sensor_flies_the_plan_made_for_it(tmp_path):
    # This airframe makes 18 m/s at that throttle.
    with standing({"ARSPD_USE": 0, "TRIM_THROTTLE": 35, "AIRSPEED_CRUISE": 18}) as station:
        with pytest.raises(gs.InputError, match="no airspeed sensor"):
            plan_for(station, speed=22)
        plan = plan_for(station)
        flight = station.follow(plan, tmp_path)
        assert line(flight, "Airspeed").status == "warn"
        flight.upload()
        flight.launch()
        report = fly_to_the_end(flight)
    assert report.finished and report.reward == 3 and report.worst_cross_track_m < 10
    assert report.time_ratio == pytest.approx(1, abs=0.05)
    assert report.duration_s == pytest.approx(plan.duration_s, rel=0.07)


@pytest.mark.parametrize(
    ("parameters", "finish"),
    [
        ({"FENCE_AUTOENABLE": 1}, "return"),
        ({"FENCE_ENABLE": 1}, "land"),
        ({"FENCE_ENABLE": 1}, "return"),
        ({"FENCE_AUTOENABLE": 2, "FENCE_ALT_MIN": 10}, "land"),
    ],
)
def test_the_floor_is_breached_where_preflight_says_and_nowhere_else(parameters, finish, tmp_path):
    with standing(FLOOR | parameters) as station:
        plan = plan_for(station, speed=22, finish=finish)
        flight = station.follow(plan, tmp_path)
        flight.upload()
        check = line(flight, "Fence")
        station.link.launch()  # Past the flight's own guard, to see whether it was right.

        def breached(now):
            return any("fence breached" in message.text.lower() for message in now.messages)

        station.link.wait_for(lambda now: breached(now) or flight.status().ended, 300)
        now = station.link.telemetry()
    assert check.status == ("fail" if breached(now) else "pass")
    if breached(now):
        first, last = plan.route_items
        assert ("after take-off" in check.detail) == (now.current_item < first)
        assert ("on the approach" in check.detail) == (now.current_item > last)


def test_a_landing_in_a_tailwind_is_warned_of_and_comes_to_rest(tmp_path):
    wind = gs.Wind(3, 270)
    with standing({}, wind=wind, heading_deg=90) as station:
        plan = plan_for(station, speed=22, finish="land", wind=wind)
        assert any("tailwind" in warning for warning in plan.warnings)
        flight = station.follow(plan, tmp_path)
        flight.upload()
        flight.launch()
        station.link.wait_for(lambda now: flight.status().ended, 300)
        assert flight.report().duration_s == pytest.approx(plan.duration_s, rel=0.1)


def test_a_plane_that_stands_in_rtl_passes_and_launches(tmp_path):
    with standing({"FLTMODE6": 11}) as station:
        flight = station.follow(plan_for(station, speed=22), tmp_path)
        flight.upload()
        assert station.link.telemetry().mode == "RTL"
        assert flight.preflight(wait_s=86_400).passed  # No wait mends a mode, so there is none.
        flight.launch()
        station.link.wait_for(lambda now: now.altitude_m > 10, 60)
