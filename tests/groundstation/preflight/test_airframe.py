import pytest

import groundstation as gs
from groundstation.preflight import aircraft_setup
from mavlink_io.dialect import mavlink
from missions.items import Command, MissionItem
from tests.groundstation.preflight.snapshots import copter_plan, plane_plan
from tests.mavlink_io.autopilot import Autopilot, mission
from tests.mavlink_io.served import linked

OLD = mission(9)
AIRFRAMES = [
    ("copter", mavlink.MAV_TYPE_HELICOPTER, {}, "a helicopter"),
    ("copter", mavlink.MAV_TYPE_QUADROTOR, {"FRAME_CLASS": 13}, "a helicopter"),
    ("plane", mavlink.MAV_TYPE_FIXED_WING, {"Q_ENABLE": 1}, "a QuadPlane"),
    ("plane", mavlink.MAV_TYPE_VTOL_TILTROTOR, {}, "a QuadPlane"),
    ("plane", mavlink.MAV_TYPE_HELICOPTER, {"Q_ENABLE": 2}, "a QuadPlane"),
]


def aircraft(vehicle, mav_type, parameters):
    autopilot = Autopilot(vehicle, OLD)
    autopilot.mav_type = mav_type
    autopilot.parameters |= parameters
    return autopilot


@pytest.mark.parametrize(("vehicle", "mav_type", "parameters", "name"), AIRFRAMES)
def test_it_is_refused_by_name_at_every_step(tmp_path, vehicle, mav_type, parameters, name):
    autopilot = aircraft(vehicle, mav_type, parameters)
    plan = copter_plan() if vehicle == "copter" else plane_plan()
    with linked(autopilot) as (_, link), gs.Flight(plan, tmp_path, link) as flight:
        (check,) = flight.preflight().checks
        assert check.status == "fail" and name in check.detail
        for step in (flight.upload, flight.launch, lambda: aircraft_setup(link)):
            with pytest.raises(gs.OperationError, match=name):
                step()
    assert (autopilot.mission, autopilot.armed) == (OLD, False)


@pytest.mark.parametrize(("vehicle", "mav_type", "parameters", "name"), AIRFRAMES)
def test_orders_still_reach_it_in_its_own_mode_numbers(vehicle, mav_type, parameters, name):
    autopilot = aircraft(vehicle, mav_type, parameters)
    autopilot.mission.append(MissionItem(Command.LAND_START))
    autopilot.fly()
    with linked(autopilot) as (_, link):
        station, modes = gs.Station(link), []
        for order in (station.hold, station.return_home, station.land):
            order()
            modes.append(autopilot.mode)
    assert (
        modes == {"copter": ["BRAKE", "RTL", "LAND"], "plane": ["LOITER", "RTL", "AUTO"]}[vehicle]
    )
