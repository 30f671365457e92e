import math
from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from missions.aircraft import Wind
from missions.frame import LocalFrame, distance_m
from missions.items import Command, MissionItem
from missions.target import LatLon
from missions.tracking import FlightModel

HOME = LatLon(47.1, 8.3)


def square(side_m, altitude_m, last=Command.RETURN_TO_LAUNCH):
    corners = LocalFrame(HOME).to_places([[0, side_m], [side_m, side_m], [side_m, 0]])
    return [
        MissionItem(Command.WAYPOINT, HOME.lat, HOME.lon),
        MissionItem(Command.TAKEOFF, alt_m=altitude_m),
        *(MissionItem(Command.WAYPOINT, at.lat, at.lon, altitude_m) for at in corners),
        MissionItem(last),
    ]


def launched(vehicle, items, **options):
    model = FlightModel(vehicle, HOME, **options)
    model.set_mission(items)
    model.set_mode("auto")
    return model


def test_a_copter_flies_its_items_in_order_and_lands_at_home():
    model = launched("copter", square(40, 10))
    assert model.step(200) == [1, 2, 3, 4, 5]
    assert model.state.on_ground and model.state.mission_done
    assert distance_m(model.state, HOME) < 0.3


def test_a_plane_ends_circling_home():
    model = launched("plane", square(600, 60))
    assert model.step(300) == [1, 2, 3, 4]
    assert model.state.mission_done and not model.state.on_ground
    assert distance_m(model.state, HOME) == pytest.approx(80, abs=15)


def test_a_held_copter_hovers_and_then_goes_on():
    model = launched("copter", square(100, 10))
    reached = model.step(15)
    model.set_mode("hold")
    assert model.step(20) == []
    assert abs(model.state.north_mps) < 0.05 and model.current == 2
    model.set_mode("auto")
    assert reached + model.step(200) == [1, 2, 3, 4, 5]


def test_the_size_of_the_steps_does_not_change_the_flight():
    whole, in_steps = launched("copter", square(40, 10)), launched("copter", square(40, 10))
    whole.step(21)
    for _ in range(700):
        in_steps.step(0.03)
    assert whole.state == in_steps.state


def with_speed(items, speed_mps):
    return [*items[:2], MissionItem(Command.CHANGE_SPEED, params=(1, speed_mps, -1, 0)), *items[2:]]


def test_resuming_forgets_the_missions_speed_until_it_is_sent_again():
    model = launched("copter", with_speed(square(900, 10), 3))
    model.step(25)
    assert model.state.north_mps == pytest.approx(3, abs=0.1)
    model.set_mode("hold")
    model.step(10)
    model.set_mode("auto")
    model.step(20)
    assert model.state.north_mps > 9
    assert model.set_speed(3)
    model.step(15)
    assert model.state.north_mps == pytest.approx(3, abs=0.1)


def test_a_plane_ignores_a_speed_outside_its_limits():
    model = launched("plane", with_speed(square(2000, 60), 50))
    model.step(60)
    assert model.state.airspeed_mps == pytest.approx(22, abs=0.3)
    assert not model.set_speed(5)


def test_wind_changes_a_planes_ground_speed_but_not_a_copters():
    wind = Wind(4, 0)
    plane = launched("plane", square(2000, 60), wind=wind)
    copter = launched("copter", with_speed(square(2000, 10), 4), wind=wind)
    for model in (plane, copter):
        model.step(60)
    assert plane.state.north_mps == pytest.approx(18, abs=0.3)
    assert copter.state.north_mps == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("vehicle", ["copter", "plane"])
def test_it_lands_when_told_to(vehicle):
    model = launched(vehicle, square(900, 30))
    model.step(30)
    model.set_mode("land")
    model.step(120)
    assert model.state.on_ground and not model.state.mission_done
    assert (model.state.east_mps, model.state.north_mps) == (0, 0)


def test_a_copter_returns_at_the_return_altitude():
    model = launched("copter", square(200, 5))
    model.step(25)
    model.set_mode("return")
    highest = max((model.step(1), model.state.altitude_m)[1] for _ in range(120))
    assert highest == pytest.approx(15, abs=0.3)
    assert model.state.on_ground and distance_m(model.state, HOME) < 0.3


def test_without_a_take_off_it_stays_on_the_ground():
    items = square(40, 10)
    model = launched("copter", [items[0], *items[2:]])
    assert model.step(30) == []
    assert model.state.on_ground and distance_m(model.state, HOME) < 1e-6


def test_a_new_mission_in_flight_keeps_the_index():
    model = launched("copter", square(100, 10))
    model.step(12)
    model.set_mission(square(-50, 10))
    assert model.current == 2
    assert model.step(200) == [2, 3, 4, 5]


ANY_NUMBER = st.floats(width=32) | st.floats(-5, 50)
NEARBY = st.sampled_from(
    [(0, 0), (47.1, 8.3), (47.1005, 8.3), (47.1, 8.301), (-47, -171), (200, 1)]
)
ANY_ITEM = st.builds(
    lambda command, place, alt_m, params, frame: MissionItem(command, *place, alt_m, params, frame),
    st.sampled_from([*Command, 18, 19, 177, 9999]),
    NEARBY,
    ANY_NUMBER,
    st.tuples(*[ANY_NUMBER] * 4),
    st.sampled_from([0, 2, 3, 10]),
)
MODES = st.sampled_from(["auto", "auto", "hold", "return", "land", "idle"])


@given(
    st.sampled_from(["copter", "plane"]),
    st.lists(ANY_ITEM, max_size=8),
    st.lists(st.tuples(MODES, st.integers(0, 12)), max_size=4),
)
def test_any_items_and_commands_leave_it_somewhere_on_earth(vehicle, items, commands):
    model = launched(vehicle, [*square(40, 10)[:2], *items])
    model.step(30)
    for mode, seq in commands:
        model.set_mode(mode)
        model.set_current(seq)
        model.step(20)
    assert all(math.isfinite(value) for value in astuple(model.state))
    assert distance_m(model.state, HOME) < 10_000
