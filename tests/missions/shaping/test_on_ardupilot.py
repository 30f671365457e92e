"""One short corrected flight of each vehicle on real ArduPilot SITL."""

from dataclasses import replace

import pytest

from benchmarks.flight.__main__ import fly
from benchmarks.flight.cases import CASES, plan_with, random_request
from missions.request import Budget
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
