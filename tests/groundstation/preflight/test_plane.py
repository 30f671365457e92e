from dataclasses import replace

import numpy as np
import pytest

from groundstation.planning import make_plan
from groundstation.planning.request import build_request
from groundstation.preflight import AircraftSetup, health, place
from groundstation.preflight.forecast import forecast, retune
from groundstation.preflight.parameters.table import judge
from missions.errors import InputError
from missions.frame import distance_m
from missions.profiles import Profile
from missions.tuning import complete_tuning, tuning_from_parameters
from missions.zones import Zones
from tests.fields import HOME, PLANE, circle
from tests.groundstation.preflight.snapshots import (
    expect,
    plane_plan,
    ruled,
    snapshot,
    with_request,
)
from tests.groundstation.preflight.test_heights import landing_plan


@pytest.mark.parametrize("plan", [plane_plan, landing_plan])
def test_a_stock_plane_is_told_nothing(plan):
    found = judge(snapshot(plan()), plan())
    assert {finding.status for line in found.values() for finding in line} == {"pass"}


@pytest.mark.parametrize(
    ("parameters", "line", "status", "words"),
    [
        ({"ARSPD_USE": 0}, "Airspeed", "warn", "TRIM_THROTTLE (50%)"),
        ({"ARSPD_TYPE": 0, "AIRSPEED_CRUISE": 12}, "Airspeed", "fail", "factory"),
        ({"ARSPD_USE": 0, "TECS_SYNAIRSPEED": 1}, "Airspeed", "warn", "estimate"),
        ({"ARSPD_USE": 0, "ARSPD_PRIMARY": 1, "ARSPD2_USE": 1}, "Airspeed", "pass", "sensor"),
        ({"ARSPD_USE": 0, "AIRSPEED_CRUISE": 21}, "Airspeed", "warn", "plan is for 22 m/s"),
        ({"ARSPD_RATIO": 3}, "Airspeed", "warn", "calibrate"),
        ({"THR_MAX": 75}, "Airspeed", "pass", ""),
        ({"THR_MAX": 55}, "Airspeed", "warn", "climb late"),
        ({"THR_MAX": 0}, "Airspeed", "fail", "stays off"),
        ({"THR_MIN": 60}, "Airspeed", "warn", "fly fast"),
        ({"SERVO3_MIN": 1100, "SERVO3_MAX": 1900}, "Airspeed", "pass", ""),
        ({"SERVO3_MAX": 1400}, "Airspeed", "warn", "1000 to 1400 µs"),
        ({"SERVO3_FUNCTION": 4, "SERVO3_MAX": 1600}, "Airspeed", "pass", ""),
        ({"SERVO1_FUNCTION": 73, "SERVO1_MIN": 1100, "SERVO1_MAX": 1500}, "Airspeed", "warn", "µs"),
        ({"TKOFF_THR_MINACC": 11}, "Take-off", "warn", "thrown at 11 m/s²"),
        ({"TKOFF_TIMEOUT": 1}, "Take-off", "warn", "disarms"),
        ({"TKOFF_THR_MAX": 50}, "Take-off", "warn", "run further"),
        ({"TKOFF_ROTATE_SPD": 12}, "Take-off", "pass", ""),
        ({"THROTTLE_NUDGE": 1, "STICK_MIXING": 1}, "Sticks", "pass", "adds speed and the other"),
        ({"THROTTLE_NUDGE": 0, "STICK_MIXING": 0}, "Sticks", "pass", "ignores"),
        ({"WP_MAX_RADIUS": 15}, "Navigation", "fail", "turns back"),
        ({"WP_MAX_RADIUS": 45}, "Navigation", "warn", "turns late"),
        ({"WP_MAX_RADIUS": 100}, "Navigation", "pass", ""),
        ({"ALT_OFFSET": 40}, "Navigation", "warn", "120 m, not 80 m"),
        ({"ALT_OFFSET": -15}, "Navigation", "fail", "ALT_OFFSET to 0"),
        ({"LIM_PITCH_MIN": -500}, "Navigation", "warn", "only 5°"),
        ({"PTCH_LIM_MIN_DEG": -25}, "Navigation", "pass", ""),
        ({"SOAR_ENABLE": 1}, "Mission", "fail", "thermals"),
        ({"FLIGHT_OPTIONS": 16}, "Mission", "warn", "climb 20 m"),
        ({"FLIGHT_OPTIONS": 16, "RTL_ALTITUDE": 60}, "Mission", "pass", ""),
        ({"RTL_CLIMB_MIN": 40}, "Mission", "warn", "climb 40 m"),
        ({"TERRAIN_FOLLOW": 1}, "Mission", "warn", "follows the ground"),
        ({"TERRAIN_FOLLOW": 6, "LAND_TYPE": 1}, "Mission", "pass", ""),
    ],
)
def test_a_planes_rules(parameters, line, status, words):
    expect(ruled(line, plane_plan(), parameters), status, words)


@pytest.mark.parametrize(
    ("parameters", "status", "words"),
    [
        ({"LAND_TYPE": 1}, "fail", "deep stall"),
        ({"LAND_FLARE_ALT": 10}, "warn", "flares high"),
        ({"TECS_APPR_SMAX": 1}, "warn", "lands long"),
        ({"LAND_DISARMDELAY": 0}, "warn", "stays armed"),
    ],
)
def test_the_rules_of_a_landing(parameters, status, words):
    expect(ruled("Mission", landing_plan(), parameters), status, words)


def test_a_mode_that_the_launch_leaves_does_not_fail_it():
    plan = plane_plan()
    for mode, status in (("RTL", "pass"), ("INITIALISING", "fail")):
        aircraft = snapshot(plan, prearm=[f"PreArm: {mode} mode not armable"], mode=mode)
        expect(health.prearm(aircraft), status)


def test_a_plane_with_no_sensor_is_planned_at_its_one_speed_or_refused():
    tuning = tuning_from_parameters("plane", {"ARSPD_USE": 0, "AIRSPEED_CRUISE": 18})
    given = {"setup": AircraftSetup("plane", HOME, 0.0, tuning), "iterations": 200, "threads": 1}
    given |= {"accel": 5, "altitude": 80, "budget": 3000}
    plan = make_plan(build_request(plane_plan().targets, **given))
    assert plan.request.aircraft.speed_mps == 18 and not plan.warnings
    assert plan.timing.route_s == pytest.approx(plan.length_m / 18, rel=0.03)
    with pytest.raises(InputError, match=r"no airspeed sensor.* 18 m/s"):
        make_plan(build_request(plane_plan().targets, speed=16, **given))


def test_connecting_keeps_what_only_a_profile_knows_of_the_airframe():
    tuning = {"turn_share": 0.9, "airspeed_control": 0, "return_radius": 200}
    given = {"profile": Profile(replace(PLANE, tuning=tuning)), "budget": 3000}
    setup = AircraftSetup("plane", HOME, 0.0, {"cruise_speed": 18})
    request = build_request(plane_plan().targets, setup=setup, **given)
    assert request.aircraft.tuning == {"turn_share": 0.9, "cruise_speed": 18}


def test_the_return_circle_is_planned_and_checked_at_its_own_radius():
    zones = Zones(no_fly=(circle("mast", -400, 0, 25),))
    plan = with_request(plane_plan(), zones=zones)
    for radius_m, breaks in ((100, False), (400, True)):
        aircraft = snapshot(plan, {"RTL_RADIUS": radius_m})
        found = list(place.zones(aircraft, plan, retune(plan, aircraft.parameters)))
        assert [finding.status for finding in found] == ["fail"] * breaks
    wide = replace(plane_plan().request, aircraft=replace(PLANE, tuning={"return_radius": -400}))
    assert distance_m(make_plan(wide).predicted_track[-1], HOME) == pytest.approx(400, abs=15)
    with pytest.raises(InputError, match="circle over home"):
        make_plan(replace(wide, zones=zones))


def test_the_model_climbs_straight_on_before_a_return_and_keeps_a_least_ground_speed():
    def flown(**tuning):
        return forecast(plane_plan(), complete_tuning("plane", tuning))

    stock, climbing = flown(), flown(return_climb=60)
    assert climbing.top_m == pytest.approx(140, abs=3)
    assert np.hypot(*climbing.track[-600:].T).max() > 250
    assert flown(min_groundspeed=15).duration_s == stock.duration_s
    assert flown(min_groundspeed=26).duration_s < 0.92 * stock.duration_s
    assert flown(min_groundspeed=26, airspeed_control=0).duration_s == stock.duration_s
