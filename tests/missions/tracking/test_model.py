import pytest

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
