"""The ways to and from the route, among zones."""

from functools import partial

import numpy as np
import pytest
import shapely

import solver
from missions.errors import InputError
from missions.frame import LocalFrame
from missions.items import Command
from tests.missions.shaping.routes import COPTER, PLANE, START, commands, request_for, shape


def around(*boxes, clearance_m):
    """The zones, and a `connect` that keeps the clearance from them."""
    zones = shapely.union_all([shapely.box(*box) for box in boxes])
    grown = shapely.get_parts(zones.buffer(clearance_m, join_style="mitre"))
    rings = [[np.array(part.exterior.coords)[:-1]] for part in grown]
    return zones, partial(solver.connect, airspace=solver.Airspace(no_fly=rings))


def margin_m(zones, mission):
    return zones.distance(shapely.LineString(mission.track_xy))


def to_far_end(aircraft, poses, **mission):
    end = LocalFrame(START).place(*poses[-1][:2])
    return request_for(aircraft, end=end, mission={"finish": "return", **mission})


def round_a_wall(scale):
    return [[0, 0, 0], [40 * scale, 30 * scale, np.pi / 2], [0, 60 * scale, np.pi]]


@pytest.mark.parametrize(("aircraft", "scale"), [(COPTER, 1), (PLANE, 15)], ids=["copter", "plane"])
def test_a_blocked_return_is_led_round_the_zone_first(aircraft, scale):
    poses = round_a_wall(scale)
    zones, connect = around(np.array([-15, 28, 15, 32]) * scale, clearance_m=2 * scale)
    request = to_far_end(aircraft, poses, runway_deg=270)
    straight, routed = shape(request, poses), shape(request, poses, connect)
    assert margin_m(zones, straight) < scale < margin_m(zones, routed)
    assert commands(routed)[-1] == Command.RETURN_TO_LAUNCH
    assert routed.route_items[1] < len(routed.items) - 4
    assert routed.exit_m > 55 * scale and routed.timing.home_s > routed.exit_m / 25


def test_a_clear_return_is_left_to_the_autopilot():
    poses = round_a_wall(1)
    _, connect = around((100, 100, 120, 120), clearance_m=3)
    request = to_far_end(COPTER, poses)
    assert shape(request, poses, connect).items == shape(request, poses).items


def test_with_no_room_to_turn_a_copter_goes_home_from_corner_to_corner():
    poses = round_a_wall(1)
    zones, connect = around((-15, 28, 15, 32), clearance_m=2)
    mission = shape(
        to_far_end(COPTER, poses), poses, lambda a, b, rho: None if rho else connect(a, b, rho)
    )
    corners = [item for item in mission.items[1:] if item.command == Command.WAYPOINT]
    assert len(corners) >= 2 and all(corner.params[0] == 1 for corner in corners)
    assert margin_m(zones, mission) > 1.5
    assert 66 < mission.exit_m < 75


def test_no_way_home_is_refused():
    poses = round_a_wall(1)
    with pytest.raises(InputError, match=r"no way .* back to home"):
        shape(to_far_end(COPTER, poses), poses, lambda a, b, rho: None)


SOUTHWARDS = [[0, 0, -np.pi / 2], [0, -900, -np.pi / 2], [0, 0, np.pi / 2]]


def test_a_planes_entry_goes_round_a_zone():
    poses = [[0, 0, np.pi], [-900, 0, np.pi], [0, 0, 0]]
    zones, connect = around((120, 200, 200, 300), clearance_m=25)
    request = request_for(PLANE, mission={"runway_deg": 0})
    assert margin_m(zones, shape(request, poses)) == 0
    assert margin_m(zones, shape(request, poses, connect)) > 15


def test_a_blocked_take_off_is_refused_unless_the_runway_is_free_to_choose():
    zones, connect = around((-30, 190, 30, 230), clearance_m=25)
    with pytest.raises(InputError, match="`runway=0` the zones block the take-off"):
        shape(request_for(PLANE, mission={"runway_deg": 0}), SOUTHWARDS, connect)
    mission = shape(request_for(PLANE), SOUTHWARDS, connect)
    assert "towards 000°" not in mission.warnings[0]
    assert margin_m(zones, mission) > 0


def test_a_blocked_landing_approach_is_refused():
    _, connect = around((-330, -20, -300, 20), clearance_m=25)
    request = request_for(PLANE, mission={"runway_deg": 90, "finish": "land"})
    with pytest.raises(InputError, match="block the landing approach"):
        shape(request, SOUTHWARDS, connect)
