"""One short corrected flight of each vehicle on real ArduPilot SITL."""

from dataclasses import replace

import pytest

from benchmarks.flight.__main__ import fly
from benchmarks.flight.cases import CASES, plan_with, random_request
from groundstation import make_plan
from missions.aircraft import Aircraft
from missions.request import Budget, SearchOptions
from tests.sitl.helpers import require_ardupilot


@pytest.mark.ardupilot
@pytest.mark.parametrize(
    ("name", "miss_m", "cross_track_m"), [("hexa", 0.4, 0.7), ("plane", 6, 10)]
)
def test_the_aircraft_flies_the_path_in_the_predicted_time(name, miss_m, cross_track_m):
    case = CASES[name]
    require_ardupilot(case.aircraft.vehicle)
    request = random_request(case, seed=2000)
    plan = plan_with("corrected", replace(request, budget=Budget(18 * request.rho_m)))
    report = fly(case, plan, speedup=40)
    assert report.finished and len(plan.route) >= 3
    assert report.worst_miss_m < miss_m and report.worst_cross_track_m < cross_track_m
    assert report.time_ratio < 1.08
    assert plan.duration_s == pytest.approx(report.duration_s, rel=0.05)


@pytest.mark.ardupilot
def test_a_copter_at_a_varying_speed_passes_its_targets_in_the_predicted_time():
    case = replace(CASES["hexa"], aircraft=Aircraft(8, 2.5, 10, max_speed_mps=8))
    require_ardupilot("copter")
    brief = {"budget": Budget(time_s=85), "search": SearchOptions(iterations=500, threads=1)}
    plan = make_plan(replace(random_request(case, seed=2000), **brief))
    report = fly(case, plan, speedup=40)
    assert report.finished and plan.speeds and len(plan.route) >= 3
    assert report.worst_miss_m < 0.5 and report.worst_cross_track_m < 0.5
    assert plan.duration_s == pytest.approx(report.duration_s, rel=0.03)
