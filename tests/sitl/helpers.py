"""For any test that needs a simulated aircraft."""

import time

import pytest

from missions.errors import GroundStationError
from missions.frame import LocalFrame
from missions.items import Command, Frame, MissionItem
from missions.target import LatLon
from sitl import ArduPilotSitl, BuiltInSimulator, find_ardupilot

HOME = LatLon(49.3625, 14.261)

SIMULATORS = ["built-in", pytest.param("ardupilot", marks=pytest.mark.ardupilot)]
"""Parameters for a test that runs on both. Pass each to `simulator`."""


def require_ardupilot(vehicle="copter"):
    """The program, or a visible skip."""
    try:
        return find_ardupilot(vehicle)
    except GroundStationError:
        pytest.skip(f"no ArduPilot SITL for a {vehicle}; set GROUNDSTATION_ARDUPILOT to run this")


def simulator(kind, vehicle="copter", home=HOME, **options):
    if kind == "built-in":
        return BuiltInSimulator(home, vehicle, **options)
    return ArduPilotSitl(home, vehicle, program=require_ardupilot(vehicle), **options)


def wait_until(condition, what="the condition", timeout_s=120):
    """The condition's first true value."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return value


def waypoint(east_m, north_m, alt_m=10.0, command=Command.WAYPOINT, **fields):
    place = LocalFrame(HOME).place(east_m, north_m)
    return MissionItem(command, round(place.lat, 7), round(place.lon, 7), alt_m, **fields)


def mission(*points, alt_m=10.0):
    """Home, a take-off, a waypoint at each (east, north), and a return."""
    return (
        MissionItem(Command.WAYPOINT, HOME.lat, HOME.lon, frame=Frame.GLOBAL),
        MissionItem(Command.TAKEOFF, alt_m=alt_m),
        *(waypoint(*point, alt_m) for point in points),
        MissionItem(Command.RETURN_TO_LAUNCH),
    )


def fence_polygon(*corners, command=Command.FENCE_POLYGON_EXCLUSION):
    fields = {"params": (len(corners), 0, 0, 0), "frame": Frame.GLOBAL}
    return tuple(waypoint(*corner, 0.0, command, **fields) for corner in corners)


def fence_circle(centre, radius_m, command=Command.FENCE_CIRCLE_EXCLUSION):
    return (waypoint(*centre, 0.0, command, params=(radius_m, 0, 0, 0), frame=Frame.GLOBAL),)
