import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from groundstation.planning import make_plan
from missions.course import Course, Polyline, Stop
from missions.frame import LocalFrame
from missions.request import MissionOptions
from tests.fields import COPTER, HOME, PLANE, place, request_for, targets_at

NEAR = targets_at([(40, -15, 1), (80, 0, 1), (40, 15, 1)])
FAR = targets_at([(500, -200, 1), (900, 0, 1), (500, 200, 1)])


def test_an_entry_moves_the_routes_heights_speeds_and_stops_along():
    route = Course.level(LocalFrame(HOME), Polyline(np.array([0, 100 + 0j])), COPTER)
    route = replace(route, heights=[(0, 10), (100, 30)], speeds=[(0, 2), (50, 4), (100, 6)])
    route = replace(route, stops=(Stop(25, 3),))
    entry, exit = Polyline(np.array([-40j, 0])), Polyline(np.array([100, 100 + 20j]))
    course = route.extended(entry, exit, [(0, 0)], [(160, 4)])
    assert (course.route_start_m, course.route_end_m, course.length_m) == (40, 140, 160)
    points, directions = course.at([10, 90, 150])
    assert points == pytest.approx([-30j, 50, 100 + 10j])
    assert directions == pytest.approx([1j, 1, 1j])
    assert [course.height_at(at) for at in (20, 90, 150)] == [5, 20, 17]
    assert [course.speed_at(at) for at in (20, 90, 150)] == [2, 4, 6]
    assert (course.route_heights_m, course.top_speed_mps) == ([10, 30], 6)
    assert course.stops == (Stop(65, 3),)


@pytest.mark.parametrize(
    "request_",
    [
        request_for(NEAR, 220),
        request_for(NEAR, 220, end=place(60, 40), mission=MissionOptions(finish="return")),
        request_for(NEAR, 220, home=place(-30, 0), mission=MissionOptions(airborne=True)),
        request_for(FAR, 3000, aircraft=PLANE),
        request_for(FAR, 3000, aircraft=PLANE, mission=MissionOptions(finish="land")),
    ],
)
def test_a_plans_course_passes_each_target_at_height_and_speed(request_):
    plan, aircraft = make_plan(request_), request_.aircraft
    course = plan.course
    along = [course.route_start_m + visit.distance_m for visit in plan.route]
    targets = course.frame.to_points(visit.target for visit in plan.route)
    assert course.at(along)[0] == pytest.approx(targets, abs=plan.rho_m / 50)
    assert {course.height_at(at) for at in along} == {aircraft.altitude_m}
    assert {course.speed_at(at) for at in along} == {aircraft.speed_mps}
    assert course.stops == ()
    assert course.route_start_m == pytest.approx(plan.entry_m, rel=0.1, abs=0.01)
    finish = request_.home_point if request_.finish == "return" else request_.end_point
    ends = course.frame.to_points([request_.start, finish])
    assert course.at([0, course.length_m])[0] == pytest.approx(ends, abs=0.02)


def test_a_planes_course_climbs_from_the_runway_and_comes_down_to_it():
    request = request_for(FAR, 3000, aircraft=PLANE, mission=MissionOptions(finish="land"))
    course = make_plan(request).course
    up = [course.height_at(at) for at in np.linspace(0, course.route_start_m, 50)]
    down = [course.height_at(at) for at in np.linspace(course.length_m, course.route_end_m, 50)]
    for heights in (up, down):
        assert (heights[0], heights[-1]) == (0, 80)
        assert heights == sorted(heights)


def test_a_stored_plan_has_a_course_without_numba():
    script = (
        "import sys; from groundstation import load_plan;"
        "print(load_plan(sys.argv[1]).course.length_m > 0, 'numba' in sys.modules)"
    )
    tests = Path(__file__).parents[1]
    command = [sys.executable, "-c", script, tests / "released" / "format-1"]
    assert subprocess.check_output(command, cwd=tests.parent, text=True) == "True False\n"
