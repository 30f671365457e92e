from types import SimpleNamespace

import pytest

from mavlink_io import Telemetry
from mavlink_io.dialect import mavlink
from mavlink_io.vehicles import FIRMWARES, copter
from missions.vehicles import KINDS
from tests.mavlink_io.test_control import setting


@pytest.mark.parametrize(
    ("vehicle", "holds", "in_place"),
    [("copter", {"BRAKE", "GUIDED"}, True), ("plane", {"LOITER"}, False), ("rover", set(), False)],
)
def test_where_each_kind_holds_and_lands(vehicle, holds, in_place):
    modes = ("AUTO", "BRAKE", "GUIDED", "LOITER", "RTL")
    assert {mode for mode in modes if Telemetry(vehicle, mode).holding} == holds
    assert Telemetry(vehicle).lands_in_place == in_place


def test_on_mission_is_armed_in_a_mode_that_flies_items():
    modes = ("AUTO", "AUTO_RTL", "RTL")
    assert [Telemetry("copter", mode, armed=True).on_mission for mode in modes] == [
        True,
        True,
        False,
    ]
    assert not Telemetry("copter", "AUTO").on_mission


def test_every_kind_that_can_be_planned_for_can_be_commanded():
    assert FIRMWARES.keys() == KINDS.keys()


def test_a_third_kind_needs_only_its_description_in_the_table(monkeypatch):
    rover = {"MAV_TYPES": {mavlink.MAV_TYPE_GROUND_ROVER}, "MODE_ENUM": "ROVER_MODE"}
    description = SimpleNamespace(**vars(copter) | rover | {"HOLD_MODES": ("HOLD",)})
    monkeypatch.setitem(FIRMWARES, "rover", description)
    autopilot, radio, control = setting("rover")
    control.hold()
    assert (autopilot.mode, radio.telemetry().holding) == ("HOLD", True)
