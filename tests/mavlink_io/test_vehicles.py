import pytest

from mavlink_io import Telemetry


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
