from dataclasses import replace

import numpy as np
import pytest

from groundstation.planning import NoTargetFits, make_plan, motion
from groundstation.planning.budget import Allowance, Fit
from groundstation.planning.problem import RoutingProblem
from groundstation.rehearse import fly_to_the_end
from missions.aircraft import Wind
from missions.errors import InputError
from missions.request import Budget
from tests.fields import COPTER, PLANE, place, request_for, scattered, targets_at
from tests.groundstation.test_flight import launched
from tests.sitl.helpers import SIMULATORS

BREEZE = Wind(5, 270)


def timed_request(vehicle, seed=0):
    if vehicle == "copter":
        return request_for(scattered(seed, 40, 250), Budget(time_s=190, reserve=0.2), wind=BREEZE)
    field = scattered(seed, 40, 2500)
    return request_for(field, Budget(time_s=480, reserve=0.2), aircraft=PLANE, wind=BREEZE)


@pytest.mark.parametrize("vehicle", ["copter", "plane"])
@pytest.mark.parametrize("seed", range(3))
def test_the_whole_flight_fits_a_time_budget_and_uses_most_of_it(vehicle, seed):
    plan = make_plan(timed_request(vehicle, seed))
    assert 0.87 < plan.duration_s / plan.request.budget.usable <= 1
    assert plan.timing.route_s < plan.duration_s - 10


@pytest.mark.parametrize("vehicle", ["copter", "plane"])
@pytest.mark.parametrize("kind", SIMULATORS)
def test_a_flight_in_wind_finishes_within_its_time_budget(kind, vehicle, tmp_path):
    plan = make_plan(timed_request(vehicle))
    shortfalls = set()
    pace = {"speedup": 200} if kind == "built-in" else {}
    with launched(kind, plan, tmp_path, **pace) as flight:
        report = fly_to_the_end(flight, lambda status: shortfalls.add(status.shortfall))
    assert report.finished
    assert report.reward >= plan.reward
    assert 0.85 < report.duration_s / plan.request.budget.usable <= 1
    assert shortfalls == {None}


def test_a_reserve_shortens_a_budget_in_metres():
    plan = make_plan(request_for(scattered(1, 30), Budget(length_m=200, reserve=0.25)))
    assert 130 < plan.length_m <= 150


def test_the_time_that_is_named_does_reach_the_nearest_target():
    request = request_for(targets_at([(200, 0, 1)]), Budget(time_s=90, reserve=0.1))
    with pytest.raises(NoTargetFits, match="s would reach") as refusal:
        make_plan(request)
    named_s = float(str(refusal.value).split("A budget of ")[1].split()[0])
    assert make_plan(replace(request, budget=Budget(time_s=named_s, reserve=0.1))).reward == 1


def test_a_time_too_short_to_reach_the_end_is_refused():
    with pytest.raises(InputError, match="too short to reach the end and land"):
        make_plan(request_for(scattered(0), Budget(time_s=60), end=place(400, 0)))


def test_a_planes_turns_widen_to_what_it_can_hold_downwind():
    assert timed_request("plane").rho_m == pytest.approx(27**2 / 6)
    assert timed_request("copter").rho_m == pytest.approx(16 / 2.6)


@pytest.mark.parametrize(
    ("aircraft", "wind_mps", "cause"),
    [
        (PLANE, 21, "cannot beat"),
        (COPTER, 15, "cannot beat"),
        (replace(COPTER, max_airspeed_mps=8), 5, r"needs an airspeed of 9\.0 m/s"),
    ],
)
def test_wind_that_the_aircraft_cannot_beat_is_refused(aircraft, wind_mps, cause):
    with pytest.raises(InputError, match=cause):
        make_plan(request_for(scattered(0), aircraft=aircraft, wind=Wind(wind_mps, 0)))


def test_an_entry_that_gains_a_circle_costs_its_heading_and_not_the_budget(monkeypatch):
    nothing = np.zeros(motion._CIRCUIT_HEADINGS)
    monkeypatch.setattr(motion, "_circuit_seconds", lambda *_: (nothing, nothing))
    problem = RoutingProblem(timed_request("plane"))
    allowance = Allowance(problem)
    before, least = allowance.cost, allowance.least
    timing = replace(least.mission.timing, entry_s=least.mission.timing.entry_s + 35)
    circled = Fit(problem, allowance.search(1, None))
    vars(circled)["mission"] = replace(
        least.mission, timing=replace(timing, route_s=circled.tour.cost)
    )
    allowance.learn(circled, aims_long=False)
    assert allowance.cost == pytest.approx(before, rel=0.01)
    assert sorted(problem.motion.entry)[-3:] == pytest.approx([0, 35, 35])
