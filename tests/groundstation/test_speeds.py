"""The speed that the planner chooses, the item budget, and the advice on both."""

from dataclasses import replace

import numpy as np
import pytest

from groundstation import load_plan, make_plan, save_plan
from groundstation.replan import make_sorties
from groundstation.sweep import sweep_speeds
from missions.aircraft import Aircraft, Wind
from missions.errors import InputError
from missions.items import Command
from missions.request import Budget, MissionOptions, SearchOptions
from missions.zones import Zones
from tests.fields import PLANE, box, place, request_for, scattered, targets_at

FREE = Aircraft(10, 2.5, 10, max_speed_mps=10)
FIXED = Aircraft(10, 2.5, 10)
WING = replace(PLANE, max_speed_mps=24)
GROUP = scattered(3, 10, 30)
SEARCH = SearchOptions(iterations=3000, threads=1)


def two_groups():
    """Tight turns at both ends of a long straight."""
    random = np.random.default_rng(1)
    xy = np.vstack([random.normal(centre, 9, (9, 2)) for centre in ((0, 40), (300, 0))])
    return targets_at([(*at, 1) for at in xy])


def plan_for(targets, seconds, aircraft=FREE, **changes):
    budget = Budget(time_s=seconds, reserve=0.01)
    return make_plan(request_for(targets, budget, aircraft=aircraft, search=SEARCH, **changes))


def speed_at(plan, visit):
    return plan.course.speed_at(plan.course.route_start_m + visit.distance_m)


def test_a_varying_speed_beats_the_best_constant_one_and_is_stored(tmp_path):
    free, constant = (plan_for(two_groups(), 175, constant_speed=one) for one in (False, True))
    assert free.reward > constant.reward
    assert free.duration_s <= 175 * 0.97
    speeds = [speed_at(free, visit) for visit in free.route]
    assert np.median(speeds) < 6 < 9 < max(speed for _, speed in free.speeds) < 10.5
    assert not constant.speeds
    assert constant.reward >= plan_for(two_groups(), 175, replace(FIXED, speed_mps=6)).reward
    save_plan(free, tmp_path)
    assert load_plan(tmp_path) == free


def test_when_everything_fits_the_quickest_flight_wins_and_a_fixed_speed_is_told_so(tmp_path):
    free, fixed = plan_for(GROUP, 900), plan_for(GROUP, 900, FIXED)
    assert free.reward == fixed.reward
    assert free.timing.route_s < 0.6 * fixed.timing.route_s
    (advice,) = fixed.advice
    assert "as much in" in advice and advice.settings == ("speed", "max_speed")
    assert not free.advice
    save_plan(fixed, tmp_path)
    assert load_plan(tmp_path) == fixed


def test_the_speed_that_is_advised_is_worth_it_and_gets_no_advice_itself():
    field = scattered(2, 40, 400)
    slow = plan_for(field, 150, replace(FIXED, speed_mps=3))
    speed_mps = float(slow.advice[0].parts[1].value)
    better = plan_for(field, 150, replace(FIXED, speed_mps=speed_mps))
    assert better.reward > 1.05 * slow.reward
    assert not better.advice


def test_a_budget_in_metres_holds_with_a_varying_speed():
    plan = make_plan(request_for(two_groups(), 760, aircraft=FREE, search=SEARCH))
    assert plan.length_m <= 760
    assert plan.reward > make_plan(request_for(two_groups(), 760, aircraft=FIXED)).reward


def test_limits_zones_radii_and_required_targets_hold_together():
    targets = list(two_groups())
    targets[12] = replace(targets[12], required=True, reward=0, max_speed_mps=1.5)
    zones = Zones((box("wall", 140, -60, 150, 90),))
    plan = plan_for(tuple(targets), 230, zones=zones, sensing_radius_m=1, target_speed_mps=3)
    speeds = {visit.index: speed_at(plan, visit) for visit in plan.route}
    assert speeds[12] < 1.8 and max(speeds.values()) < 3.4
    x, y = plan.course.frame.to_local(plan.predicted_track).T
    assert not ((abs(x - 145) < 6) & (abs(y - 15) < 76)).any()
    assert plan.duration_s <= 230 and not [w for w in plan.warnings if "miss" in w]


def test_a_plane_is_given_one_speed_that_suits_the_field():
    near, far = (plan_for(scattered(4, 25, size), 200, WING) for size in (500, 3000))
    assert 15 <= near.request.aircraft.speed_mps < far.request.aircraft.speed_mps <= 24
    (order,) = (item for item in near.items if item.command == Command.CHANGE_SPEED)
    assert order.params[1] == near.request.aircraft.speed_mps


def test_a_plane_that_cannot_be_told_a_speed_is_planned_at_its_own():
    blind = replace(WING, tuning={"airspeed_control": 0, "cruise_speed": 19})
    assert plan_for(scattered(4, 5, 900), 200, blind).request.aircraft.speed_mps == 19
    with pytest.raises(InputError, match="is below 19 m/s"):
        plan_for(scattered(4, 5, 900), 200, replace(blind, max_speed_mps=17))


def test_a_plane_skips_a_target_that_it_would_pass_too_fast():
    first, *rest = scattered(4, 4, 900)
    plan = plan_for((replace(first, max_speed_mps=24), *rest), 400, PLANE, wind=Wind(4, 0))
    assert [target.name for target in plan.skipped] == [first.name]
    assert "allows 24 m/s, and the plane may pass it at 26 m/s" in plan.warnings[0]


@pytest.mark.parametrize("aircraft", [FREE, replace(FIXED, speed_mps=5), PLANE])
def test_few_items_give_the_richest_targets_that_fit_and_say_what_more_is_worth(aircraft):
    field = scattered(5, 40, 2000 if aircraft is PLANE else 150)
    plan = plan_for(field, 900, aircraft, mission=MissionOptions(max_items=60, camera=True))
    assert len(plan.items) <= 60 and 5 < len(plan.route) < 30
    assert np.mean([v.target.reward for v in plan.route]) > np.mean([t.reward for t in field]) + 1
    assert "with `max_items=650` it would collect about" in plan.advice[-1]


def test_with_no_limit_a_slow_machine_gets_the_same_route(monkeypatch):
    request = request_for(scattered(6, 9), 120, search=SearchOptions(threads=1))
    shares = []
    quiet = make_plan(request, progress=lambda draft: shares.append(draft.done))
    assert shares == sorted(shares) and 0.3 < shares[-1] < 1
    minutes = iter(range(0, 10**9, 60))
    monkeypatch.setattr("solver.search.task.time.perf_counter", lambda: next(minutes))
    assert make_plan(request) == quiet


def test_a_sweep_gives_each_row_its_time():
    request = request_for(GROUP, Budget(time_s=900), aircraft=FIXED)
    slow, fast = sweep_speeds(request, [10, 3])
    assert slow.reward == fast.reward
    assert slow.length_m / 3 < slow.duration_s < fast.duration_s


def required(targets, **changes):
    return tuple(replace(target, required=True, **changes) for target in targets)


def test_a_route_of_no_length_is_compared_with_other_speeds():
    plan = make_plan(request_for(targets_at([(0, 0, 1)]), 100, aircraft=FIXED))
    assert (plan.reward, plan.length_m, plan.advice) == (1, 0, ())


def test_required_targets_with_no_reward_get_a_speed_that_fits_and_advice():
    near = required(targets_at([(30, 0, 0), (0, 30, 0), (20, 20, 0)]))
    assert len(plan_for(near, 76, constant_speed=True).route) == 3
    near, far = targets_at([(30, 0, 0), (130, 0, 5)])
    plan = plan_for((*required([near]), far), 100, replace(FIXED, speed_mps=2))
    assert plan.reward == 0 and "would collect 5 in" in plan.advice[0]


def test_sorties_of_required_targets_keep_the_chosen_speed_and_the_item_limit():
    budget, few = Budget(time_s=100), MissionOptions(max_items=20, camera=True)
    request = request_for(required(GROUP), budget, aircraft=FREE, search=SEARCH, mission=few)
    first, *rest = make_sorties(replace(request, constant_speed=True), 4)
    commanded = next(item for item in first.items if item.command == Command.CHANGE_SPEED)
    assert first.request.aircraft.speed_mps == commanded.params[1] < FREE.speed_mps
    assert first.request.targets == request.targets and not first.advice
    assert sum(len(plan.route) for plan in (first, *rest)) == len(GROUP)


def test_a_stopped_search_keeps_the_sorties_that_are_planned():
    targets = targets_at([(20, 0, 1), (5000, 0, 1)])
    request = request_for(targets, Budget(time_s=90), aircraft=FREE, search=SEARCH)
    assert [plan.reward for plan in make_sorties(request, 2, cancel=lambda: True)] == [1]


def test_a_refusal_in_metres_is_of_the_budget_that_was_given():
    targets = required(targets_at([(30, 0, 1)]))
    with pytest.raises(InputError, match="in a budget of 64 m: that takes"):
        make_plan(request_for(targets, 64, aircraft=FREE, search=SEARCH))
    few, slow = MissionOptions(max_items=8), replace(FIXED, speed_mps=4)
    search = replace(SEARCH, algorithm="two-stage", iterations=30)
    request = request_for(GROUP, 600, aircraft=slow, search=search, mission=few, end=place(150, 0))
    assert make_plan(request).route


def test_a_plane_must_beat_the_wind_at_the_speed_that_is_chosen():
    with pytest.raises(InputError, match="at 30 m/s cannot beat a wind of 24"):
        plan_for(GROUP, 1200, replace(PLANE, speed_mps=40, max_speed_mps=40), wind=Wind(24, 0))


def test_settling_on_the_end_is_no_burst_of_speed():
    plan = plan_for(targets_at([(20, 10, 1)]), 120, replace(FREE, speed_mps=1.5, max_speed_mps=1.5))
    assert max(speed for _, speed in plan.speeds) < 1.7


def test_a_top_speed_that_is_never_reached_does_not_coarsen_the_track():
    plan = plan_for(GROUP, 200, Aircraft(30, 0.5, 10, max_speed_mps=30))
    assert plan.predicted_cross_track_m < 0.5 and not plan.warnings


def test_a_remedy_names_only_a_setting_that_would_help():
    few = MissionOptions(max_items=12)
    with pytest.raises(InputError, match=r"`max_items` if the board holds more$"):
        plan_for(required(GROUP), 300, mission=few)
    assert "lower `max_speed`" in plan_for(GROUP, 200, capture_radius_m=0.01).warnings[0]


def test_a_plane_with_too_few_items_to_join_its_route_is_refused_in_words():
    wide = Aircraft(25, 1, 60, "plane", max_speed_mps=25)
    few, far = MissionOptions(max_items=14), targets_at([(500, 300, 1)])
    with pytest.raises(InputError):
        plan_for(far, 360, wide, mission=few, wind=Wind(2, 162))
