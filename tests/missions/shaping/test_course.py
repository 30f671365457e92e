"""The items follow the course, whatever its heights, speeds and stops."""

from dataclasses import replace

import numpy as np
import pytest

from missions.course import Course, Stop
from missions.errors import InputError
from missions.items import Command
from missions.shaping.layout import PHOTO_ITEM
from tests.missions.shaping.routes import COPTER, PLANE, item_points, request_for, shape

EASTWARDS = [(0, 0, 0), (2000, 0, 0)]


@pytest.fixture
def shape_with(monkeypatch):
    def shaped(aircraft, **changes):
        level = Course.level
        monkeypatch.setattr(Course, "level", lambda *given: replace(level(*given), **changes))
        request = request_for(aircraft, mission={"correct": False})
        mission = shape(request, EASTWARDS)
        placed = [n for n, item in enumerate(mission.items) if n and item.has_position]
        points = item_points(request, mission)
        return mission, lambda east_m: placed[np.abs(points - east_m).argmin()]

    return shaped


@pytest.mark.parametrize("aircraft", [COPTER, PLANE])
def test_heights_and_speeds_come_from_the_course(aircraft, shape_with):
    slow, fast = aircraft.speed_mps, aircraft.speed_mps + 2
    heights = [(0, 50), (700, 90), (2000, 60)]
    mission, item_at = shape_with(aircraft, heights=heights, speeds=[(0, slow), (1200, fast)])
    assert [mission.items[item_at(at)].alt_m for at in (700, 1200)] == pytest.approx(
        [90, 78.46], abs=0.01
    )
    for number, speed in ((2, slow), (item_at(1200) + 1, fast)):
        item = mission.items[number]
        assert (item.command, item.params[1]) == (Command.CHANGE_SPEED, speed)


def test_a_copter_waits_at_a_stop_and_runs_its_actions(shape_with):
    level = shape(request_for(COPTER), EASTWARDS)
    mission, item_at = shape_with(COPTER, stops=(Stop(900, 20, (PHOTO_ITEM,)),))
    assert mission.items[item_at(900)].params[0] == 20
    assert mission.items[item_at(900) + 1] == PHOTO_ITEM
    assert mission.timing.route_s > level.timing.route_s + 20


def test_a_plane_refuses_a_stop(shape_with):
    with pytest.raises(InputError, match="cannot hover, so its route cannot stop"):
        shape_with(PLANE, stops=(Stop(900, 20),))
