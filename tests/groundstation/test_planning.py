from dataclasses import replace

import numpy as np
import pytest

from groundstation.planning import NoTargetFits, make_plan
from missions.errors import InputError
from missions.frame import LocalFrame, bearing_deg, distance_m
from missions.request import Budget
from missions.target import LatLon
from tests.fields import HOME, place, request_for, scattered, targets_at, tightest_turn_m


def apart_deg(a, b):
    return abs((a - b + 180) % 360 - 180)


@pytest.mark.parametrize("home", [(0, 179.9999), (80, -20), (-45.5, -179.99995), (0.0001, 0.0001)])
def test_a_field_plans_alike_anywhere_on_earth(home):
    home = LatLon(*home)
    plan = make_plan(request_for(scattered(1, count=8, home=home), start=home))
    assert plan.reward == make_plan(request_for(scattered(1, count=8))).reward
    geodesic_m = sum(map(distance_m, plan.path, plan.path[1:]))
    assert geodesic_m == pytest.approx(plan.length_m, rel=2e-3)
    assert plan.length_m <= 160


def test_the_path_runs_through_each_target_on_its_heading(plan):
    xy = LocalFrame(HOME).to_local(plan.path)
    assert np.abs(xy[[0, -1]]).max() < 1e-3
    assert tightest_turn_m(xy) > plan.rho_m * 0.99
    for visit in plan.route:
        at = min(range(len(xy)), key=lambda row: distance_m(plan.path[row], visit.target))
        assert distance_m(plan.path[at], visit.target) < 1e-3
        assert apart_deg(bearing_deg(plan.path[at], plan.path[at + 1]), visit.heading_deg) < 6


def test_a_seed_and_an_iteration_limit_repeat_a_plan(plan):
    assert make_plan(plan.request) == plan


def test_when_no_target_fits_the_budget_that_is_named_does_reach_one():
    request = request_for(targets_at([(90, 0, 1), (0, 40, 1)]), budget=20)
    with pytest.raises(NoTargetFits, match=r"would reach the nearest, 'T1'") as refusal:
        make_plan(request)
    named_m = float(str(refusal.value).split("A budget of ")[1].split()[0])
    assert make_plan(replace(request, budget=Budget(length_m=named_m))).reward == 1
    with pytest.raises(NoTargetFits):
        make_plan(replace(request, budget=Budget(length_m=named_m - 1.5)))


def test_a_budget_too_short_for_the_end_says_what_it_takes():
    with pytest.raises(InputError, match=r"too short to reach the end.*10[01] m"):
        make_plan(request_for(scattered(0), budget=50, end=place(100, 0)))


def test_a_required_target_beats_a_richer_one_and_an_excluded_one_is_left():
    poor, rich = targets_at([(40, 0, 1), (-40, 0, 50)])
    assert make_plan(request_for((poor, rich), 110)).reward == 50
    assert make_plan(request_for((replace(poor, required=True), rich), 110)).reward == 1
    assert make_plan(request_for((poor, replace(rich, excluded=True)), 110)).reward == 1


def test_required_targets_that_cannot_fit_are_named():
    near, far = targets_at([(10, 0, 1), (400, 0, 1)])
    with pytest.raises(InputError, match=r"required targets .*'T1'"):
        make_plan(request_for((near, replace(far, required=True))))


def test_fixed_headings_are_compass_degrees():
    plan = make_plan(request_for(scattered(2), start_heading_deg=30, end_heading_deg=270))
    assert apart_deg(bearing_deg(*plan.path[:2]), 30) < 6
    assert apart_deg(bearing_deg(*plan.path[-2:]), 270) < 6


def test_a_sensing_radius_brings_a_target_within_the_budget():
    (target,) = targets_at([(70, 0, 4)])
    with pytest.raises(NoTargetFits):
        make_plan(request_for((target,), 130))
    plan = make_plan(request_for((replace(target, radius_m=25),), 130))
    assert 5 < distance_m(plan.route[0].point, target) <= 25.001


def test_progress_gives_drafts_and_cancelling_keeps_the_best_so_far():
    drafts = []
    request = request_for(scattered(5, count=60, size_m=200), 500)
    endless = replace(request, search=replace(request.search, iterations=10**9))
    plan = make_plan(endless, progress=drafts.append, cancel=lambda: bool(drafts))
    assert plan.reward >= drafts[0].reward > 0
    assert drafts[0].reward == sum(request.targets[index].reward for index in drafts[0].route)
