"""What the ground and the ceiling refuse, skip and warn of in a plan."""

import re
from dataclasses import replace

import numpy as np
import pytest

from groundstation.planning import NoTargetFits, make_plan
from groundstation.planning.terrain import clear_of_ground, heights_above_ground
from groundstation.wording import flying_height
from missions.errors import InputError
from missions.request import MissionOptions
from tests.fields import PLANE, request_for, targets_at
from tests.groundstation.terrain.hills import (
    HIGH_COPTER,
    copter_behind_a_ridge,
    copter_over,
    plane_behind_a_ridge,
    plane_over,
    ridge,
    tuned,
    warning,
)

RETURN = "straight return"


def changed(request, number, **changes):
    targets = list(request.targets)
    targets[number] = replace(targets[number], **changes)
    return replace(request, targets=tuple(targets))


def visited(plan):
    return sorted(visit.target.name for visit in plan.route)


@pytest.mark.parametrize("over", [copter_over, plane_over])
def test_flat_ground_raises_nothing(over):
    plan = make_plan(over(lambda east, north: 0, mission=MissionOptions(runway_deg=90)))
    assert plan.warnings == ()
    assert heights_above_ground(plan)[0] == pytest.approx(plan.request.aircraft.altitude_m, abs=3)


def test_the_heights_that_are_told_are_above_the_ground():
    least_m, greatest_m = heights_above_ground(plan := copter_behind_a_ridge())
    assert 18 < least_m < greatest_m < max(plan.predicted_heights_m)
    assert flying_height(plan) == f"{least_m:.0f} to {greatest_m:.0f} m above the ground"


def test_a_level_flight_into_a_hill_is_refused_with_an_altitude_that_clears():
    request = copter_over(ridge(100, 42, 70), level=True)
    with pytest.raises(InputError, match=r"meets the ground.*10\d m east of home") as refusal:
        make_plan(request)
    altitude_m = int(re.search(r"`altitude` at (\d+) m", str(refusal.value))[1])
    plan = make_plan(replace(request, aircraft=replace(HIGH_COPTER, altitude_m=altitude_m)))
    assert heights_above_ground(plan)[0] == pytest.approx(15, abs=1.5)
    assert not warning(plan, "clears the ground")


def test_a_level_flight_that_skims_a_hill_is_warned_of():
    assert "only 5 m" in warning(
        make_plan(copter_over(ridge(100, 15, 70), level=True)), "flight cl"
    )


def test_a_flight_well_under_its_height_is_warned_of_and_one_in_the_ground_refused():
    plan = copter_behind_a_ridge()

    def sunk(by_m):
        heights_m = tuple(np.subtract(plan.predicted_heights_m, by_m))
        return clear_of_ground(plan.request, lambda _: replace(plan, predicted_heights_m=heights_m))

    assert warning(sunk(8), "The flight clears the ground by only")
    with pytest.raises(InputError, match="The flight meets the ground"):
        sunk(25)


def test_a_planes_circle_is_checked_at_its_return_altitude():
    def knoll(east, north):
        return 60 * np.clip(1 - np.hypot(east, north + 100) / 100, 0, 1)

    request = plane_over(knoll, mission=MissionOptions(runway_deg=0))
    with pytest.raises(InputError, match=r"circle over home meets.*RTL_ALTITUDE to \d+ m"):
        make_plan(tuned(request, return_altitude=40))


@pytest.mark.parametrize("make", [copter_behind_a_ridge, plane_behind_a_ridge])
def test_the_advised_return_altitude_ends_the_warning_and_a_lower_one_does_not(make):
    plan = make()
    found = re.search(r"meets the ground.* to (\d+) m \(on older", warning(plan, RETURN))
    for less_m, warns in ((0, False), (15, True)):
        higher = replace(plan, request=tuned(plan.request, return_altitude=int(found[1]) - less_m))
        judged = clear_of_ground(higher.request, lambda _, p=higher: replace(p, warnings=()))
        assert bool(warning(judged, RETURN)) == warns


@pytest.mark.parametrize(("ridge_m", "warns"), [(0, False), (12, True)])
def test_one_low_target_leaves_the_margin_of_the_other_returns(ridge_m, warns):
    corners = [(100, -150, 1), (220, 0, 1), (100, 150, 1)]

    def knoll(east, north):
        return ridge_m * np.clip(1.5 - np.hypot(east - 110, north) / 30, 0, 1)

    text = warning(make_plan(changed(copter_over(knoll, corners), 0, height_m=3)), RETURN)
    assert (
        ("clears the ground by only" in text and "to clear it by 10 m" in text)
        if warns
        else not text
    )


def test_a_level_flight_is_told_to_raise_its_own_heights_too():
    request = changed(copter_over(ridge(200, 20, 70), level=True), 0, height_m=10)
    with pytest.raises(InputError, match=r"each target's own height \d+ m higher"):
        make_plan(request)


def test_a_ridge_hides_the_aircraft():
    text = warning(copter_behind_a_ridge(), "hides the aircraft")
    assert 30 < int(re.search(r"For (\d+)%", text)[1]) < 60 and "east of home" in text


def test_a_return_over_a_void_is_said_to_be_unchecked():
    def holed(east, north):
        return np.where(np.hypot(east - 110, north) < 15, np.nan, 0)

    corners = [(100, -90, 1), (220, 0, 1), (100, 90, 1)]
    assert "is not checked there" in warning(make_plan(copter_over(holed, corners)), RETURN)


def test_a_target_over_a_void_is_skipped():
    request = copter_over(lambda east, north: np.where(east > 215, np.nan, 0))
    plan = make_plan(request)
    assert visited(plan) == ["T0"] and "has no ground" in warning(plan, "'T1' is skipped")
    assert plan.targets == request.targets


def test_a_target_beyond_the_budget_needs_no_ground():
    plan = make_plan(copter_over(lambda east, north: 0, [(50, 0, 1), (5000, 0, 1)]))
    assert visited(plan) == ["T0"] and not plan.warnings


def test_a_target_whose_own_height_is_over_the_ceiling():
    request = request_for(targets_at([(30, 0, 1), (30, 30, 1)]), ceiling_m=50)
    request = changed(request, 1, height_m=60)
    plan = make_plan(request)
    assert visited(plan) == ["T0"] and "height of 60 m" in warning(plan, "'T1' is skipped")
    with pytest.raises(InputError, match="required target 'T1' has a height"):
        make_plan(changed(request, 1, required=True))
    with pytest.raises(NoTargetFits, match="'T0' is skipped"):
        make_plan(changed(request, 0, height_m=51))
    with pytest.raises(InputError, match="is above `ceiling=5`"):
        make_plan(replace(request, ceiling_m=5))


def test_a_level_flight_leaves_a_valley_and_what_is_beyond_it_in_one_more_round():
    points = [(40, 0, 1), (120, 0, 1), *((220, north, 1) for north in range(-60, 61, 30))]
    request, attempts = copter_over(ridge(120, -60, 50), points, level=True, ceiling_m=50), []

    def attempt(left):
        attempts.append(left)
        return make_plan(replace(left, ceiling_m=None))

    plan = clear_of_ground(request, lambda left: replace(attempt(left), request=left))
    assert visited(plan) == ["T0"] and len(attempts) == 2
    assert heights_above_ground(plan)[1] <= 50
    assert "under the level flight" in warning(plan, "'T1'")
    assert "no route found that keeps the ceiling" in warning(plan, "'T4'")


def test_a_plane_skips_a_target_in_a_gorge_to_keep_its_ceiling():
    request = plane_over(ridge(2200, -200, 400), [(900, 300, 1), (2200, 0, 5)])
    assert "120 m that most countries" in warning(make_plan(request), "over the ground")
    plan = make_plan(replace(request, ceiling_m=130))
    assert visited(plan) == ["T0"] and heights_above_ground(plan)[1] <= 130
    assert re.search("a plane cannot.*lower `altitude`", warning(plan, "'T1' is skipped"))


def test_the_missions_own_return_keeps_the_ceiling():
    request = request_for(targets_at([(600, 0, 1)]), 3000, aircraft=PLANE, ceiling_m=90)
    with pytest.raises(InputError, match="returns at 100 m, above its ceiling"):
        make_plan(request)


def test_a_failsafes_return_above_the_ceiling_is_only_warned_of():
    request = tuned(copter_over(ridge(220, -40, 100), ceiling_m=40), return_altitude=30)
    assert "ceiling does not bind" in warning(make_plan(request), RETURN)


def test_120_m_is_from_the_ground_and_counts_a_targets_own_height():
    on_a_hill = make_plan(copter_over(lambda east, north: east.clip(0) * 0.9))
    assert max(on_a_hill.predicted_heights_m) > 200 and not warning(on_a_hill, "permit")
    flat = changed(request_for(targets_at([(30, 0, 1)])), 0, height_m=130)
    assert "'T0' is up to 130 m" in warning(make_plan(flat), "permit")
    assert not warning(make_plan(replace(flat, ceiling_m=150)), "permit")


def test_home_on_a_tree_is_doubted():
    plan = make_plan(copter_over(lambda east, north: -12.0 * (np.hypot(east, north) > 1)))
    assert "12 m above the ground round it" in warning(plan, "tree or a roof")
