import numpy as np
import pytest

from missions.items import Command
from missions.shaping import is_compiled
from missions.target import LatLon
from solver import leg_lengths
from tests.missions.shaping.routes import request_for, ring_route, shape


def commands(mission):
    return [item.command for item in mission.items]


def test_takes_off_sets_the_speed_flies_splines_and_returns():
    mission = shape(request_for())
    assert commands(mission)[:3] == [Command.WAYPOINT, Command.TAKEOFF, Command.CHANGE_SPEED]
    assert mission.items[2].params[1] == 4.0
    first, last = mission.route_items
    assert (first, last) == (3, len(mission.items) - 2)
    assert commands(mission)[first] == commands(mission)[last] == Command.SPLINE_WAYPOINT
    assert commands(mission)[-1] == Command.RETURN_TO_LAUNCH
    assert is_compiled("copter")


def test_lands_at_an_end_of_its_own():
    mission = shape(request_for(end=LatLon(47.1, 8.3005)), [[0, 0, 0], [38, 0, 0]])
    assert commands(mission)[-1] == Command.LAND
    assert mission.track_xy[-1] == pytest.approx([38, 0], abs=0.5)


def test_predicts_visits_in_order_and_near_the_planned_speed():
    request = request_for()
    mission = shape(request)
    length = leg_lengths(ring_route(request.rho_m), request.rho_m).sum()
    assert 1 < mission.timing.route_s / (length / 4) < 1.25
    assert np.all(np.diff(mission.visit_times_s) > 0)
    assert np.all(np.diff(mission.visit_items) > 0)
    assert max(mission.visit_miss_m) <= mission.cross_track_m < 2


def test_a_route_of_no_length_goes_up_and_comes_down():
    mission = shape(request_for(), [[0, 0, 0], [0, 0, 0], [0, 0, 0]])
    assert mission.visit_miss_m == pytest.approx([0], abs=0.01)
    assert 25 < mission.timing.total_s < 40
