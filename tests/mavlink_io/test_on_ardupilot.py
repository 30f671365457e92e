"""What the link assumes about ArduPilot, checked against the real program."""

import pytest

from mavlink_io import connect
from mavlink_io.dialect import mavlink
from missions.items import Command, MissionItem
from tests.sitl.helpers import mission, simulator, waypoint

pytestmark = pytest.mark.ardupilot
PATIENCE_S = 120


@pytest.mark.parametrize("vehicle", ["copter", "plane"])
def test_every_kind_of_item_verifies_despite_its_rounding(vehicle):
    items = [
        *mission((10, 10)),
        MissionItem(Command.TAKEOFF, alt_m=12.349, params=(12.7, 1, 2, 3), frame=6),
        MissionItem(Command.CHANGE_SPEED, 1, 2, 3, (1, 4.123456789, -1, 7), frame=2),
        MissionItem(Command.DIGICAM_CONTROL, lat=1, frame=2),
        MissionItem(Command.RETURN_TO_LAUNCH, 1, 2, 3, (1, 2, 3, 4)),
        waypoint(5, -5, 1234.567, params=(2.9, 300.5, 7.7, float("nan")), frame=5),
        waypoint(5, -6, -3.333, Command.LOITER_UNLIMITED, params=(1, 2, -80.6, 4)),
        waypoint(5, -7, 30, Command.LOITER_TO_ALT, params=(1, -80.6, 3, 4)),
        waypoint(5, -8, 30, 19, params=(5.5, 0, 0, 0)),
        waypoint(5, -9, 30, Command.LAND_START),
        waypoint(5, -10, 0, Command.LAND),
        MissionItem(mavlink.MAV_CMD_IMAGE_START_CAPTURE, params=(0, 0, 1, 0), frame=2),
    ]
    with simulator("ardupilot", vehicle) as sitl, connect(sitl.url) as link:
        assert (link.telemetry().vehicle, link.telemetry().simulated) == (vehicle, "sitl")
        link.upload(items)
        held = link.download()
    assert [item.command for item in held] == [item.command for item in items]
    assert held[6].lat == 1


@pytest.mark.parametrize(("vehicle", "speed_mps"), [("copter", 4.0), ("plane", 17.0)])
def test_a_hold_keeps_its_height_and_a_resume_its_speed(vehicle, speed_mps):
    home, takeoff, *rest = mission((0, 1500), (0, 9000), alt_m=40)
    takeoff = MissionItem(Command.TAKEOFF, alt_m=40, params=(15, 0, 0, 0))
    speed = MissionItem(Command.CHANGE_SPEED, params=(vehicle == "copter", speed_mps, -1, 0))

    def after(seconds):
        until_s = link.telemetry().boot_time_s + seconds
        return link.wait_for(lambda now: now.boot_time_s > until_s, PATIENCE_S)

    with simulator("ardupilot", vehicle) as sitl, connect(sitl.url) as link:
        link.upload(
            [home, takeoff, waypoint(0, 30 if vehicle == "copter" else 600, 40), speed, *rest]
        )
        link.launch()
        link.wait_for(lambda now: now.current_item >= 4, PATIENCE_S)
        after(5)
        link.hold()
        assert after(4).altitude_m == pytest.approx(40, abs=1 if vehicle == "copter" else 8)
        link.resume()
        assert after(40).groundspeed_mps == pytest.approx(speed_mps, rel=0.15)
        link.return_home()
        assert link.telemetry().mode == "RTL"
