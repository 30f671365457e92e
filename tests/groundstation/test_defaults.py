"""What an operator who leaves things out is given, and is told."""

from dataclasses import replace

import pytest

import groundstation as gs
from groundstation.preflight import AircraftSetup
from groundstation.sweep import sweep_speeds
from groundstation.wording import detail_rows
from missions.examples import example_request
from missions.profiles import load_profile, save_profile
from missions.turning import accel_source, with_tuned_accel
from tests.fields import COPTER, HOME, PLANE, QUICK, request_for, scattered
from tests.missions.shaping import routes

FIELD = scattered(0)
BASICS = {"start": HOME, "speed": 4, "budget": 160, "altitude": 10}
GENTLE = AircraftSetup("copter", HOME, 0, {"accel": 1.2})


def warnings(**changes):
    return " ".join(gs.make_plan(request_for(FIELD, **changes)).warnings)


def test_a_time_budget_with_no_reserve_is_warned_of():
    assert "no reserve" in warnings(budget=gs.Budget(time_s=100))
    assert not warnings(budget=gs.Budget(time_s=100, reserve=0.1))
    from_a_hover = gs.MissionOptions(airborne=True)
    assert not warnings(budget=gs.Budget(time_s=100), mission=from_a_hover)


def test_a_height_over_120_m_is_warned_of():
    assert not warnings(aircraft=replace(COPTER, altitude_m=120))
    assert "at 121 m, above the 120 m" in warnings(aircraft=replace(COPTER, altitude_m=121))
    high_return = replace(COPTER, tuning={"return_altitude": 150})
    assert "return at 150 m" in warnings(aircraft=high_return)
    assert not warnings(aircraft=high_return, mission=gs.MissionOptions("land"))


def test_the_example_draws_no_warning():
    assert not gs.make_plan(replace(example_request(), search=QUICK)).warnings


@pytest.mark.parametrize(
    ("setup", "row"),
    [(None, "2.5 m/s², from the stock tuning"), (GENTLE, "1.2 m/s², from the aircraft's tuning")],
)
def test_a_stored_plan_says_where_its_acceleration_is_from(tmp_path, setup, row):
    request = gs.build_request(FIELD, setup=setup, iterations=200, **BASICS)
    gs.save_plan(gs.make_plan(request), tmp_path)
    assert ("Accel", row) in detail_rows(gs.load_plan(tmp_path))


def test_only_an_acceleration_that_was_left_out_follows_a_new_tuning():
    def next_accel(earlier):
        return gs.build_request(FIELD, earlier=earlier, setup=GENTLE).aircraft.accel_mps2

    left_out = gs.build_request(FIELD, **BASICS)
    assert next_accel(left_out) == 1.2
    assert next_accel(gs.build_request(FIELD, accel=2.5, **BASICS)) == 2.5
    assert next_accel(replace(left_out, aircraft=replace(left_out.aircraft, accel_mps2=2))) == 2


def test_a_profile_may_leave_it_out(tmp_path):
    path = tmp_path / "wing.toml"
    path.write_text('vehicle = "plane"\nspeed = 22\naltitude = 80\n[tuning]\nroll_limit = 45\n')
    profile = load_profile(path)
    assert profile.aircraft.accel_mps2 == pytest.approx(0.6 * 0.73 * 9.81, abs=0.05)
    assert accel_source(profile.aircraft) == "the aircraft's tuning"
    assert "accel" not in save_profile(path, profile).read_text()
    assert load_profile(path) == profile


def test_a_sweep_takes_it_anew_for_each_speed():
    request = request_for(scattered(0, 3, 600), 3000, aircraft=with_tuned_accel(PLANE))
    slow, fast = (row.speed_mps**2 / row.rho_m for row in sweep_speeds(request, [13, 22]))
    assert slow < fast == pytest.approx(6)


@pytest.mark.parametrize(
    "aircraft",
    [
        COPTER,
        replace(COPTER, speed_mps=8),
        replace(COPTER, tuning={"accel": 1}),
        replace(COPTER, tuning={"accel": 6, "lean_limit": 15}),
        PLANE,
        replace(PLANE, speed_mps=12),
        replace(PLANE, tuning={"roll_limit": 30}),
        replace(PLANE, tuning={"l1_period": 25}),
    ],
)
def test_the_model_tracks_the_turn_that_the_tuning_gives(aircraft):
    request = routes.request_for(with_tuned_accel(aircraft), mission={"runway_deg": 0})
    mission = routes.shape(request)
    assert not mission.warnings
    assert max(mission.visit_miss_m) < request.capture_m / 3


def test_a_copter_has_one_top_airspeed_and_says_where_it_is_from():
    def refusal(aircraft):
        with pytest.raises(gs.InputError) as caught:
            warnings(aircraft=aircraft, wind=gs.Wind(15, 0))
        return str(caught.value)

    estimate = "taken to be 10.1 m/s (an estimate from the stock lean limit, 30°"
    assert estimate in refusal(COPTER)
    for speed_mps in (8, 10):
        fast = replace(COPTER, speed_mps=speed_mps)
        assert estimate in warnings(aircraft=fast, budget=500, wind=gs.Wind(5, 270))
    tuned = replace(COPTER, tuning={"top_airspeed": 12})
    assert "12 m/s (as given by top_airspeed in its tuning)" in refusal(tuned)
    given = replace(tuned, max_airspeed_mps=13)
    assert "13 m/s (as given by `max_airspeed`)" in refusal(given)
