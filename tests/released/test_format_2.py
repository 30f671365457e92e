"""Files as users stored them. They are never regenerated: every later release must open them.

The ground is a made-up slope with a knoll. The log is a flight of ArduPilot 4.7-dev SITL over it.
"""

import json
import math
from pathlib import Path

import pytest

from groundstation import Budget, load_plan, report_flight
from missions import plan_file
from missions.profiles import load_profile
from tests.released.test_format_1 import holds_all_of

STORED = Path(__file__).with_name("format-2")


def test_a_plan_opens_whole():
    stored = json.loads((STORED / "plan.json").read_text())
    assert stored.pop("format_version") == 2
    written = plan_file.to_text(plan_file.to_document(load_plan(STORED)))
    assert holds_all_of(json.loads(written), stored)


def test_its_ground_unpacks_to_the_slope_that_it_was_made_from():
    plan = load_plan(STORED)
    for target in plan.targets[:3]:
        east_m, north_m = (target.lon - 8.5) * 75_630, (target.lat - 47.3) * 111_180
        knoll_m = 14 * math.exp(-((east_m - 70) ** 2 + (north_m - 90) ** 2) / 60**2)
        made_m = 420 + 0.12 * north_m + knoll_m
        assert plan.request.ground.standing_m(target) == pytest.approx(made_m, abs=1)


def test_a_log_is_scored_with_its_heights_above_the_ground():
    report = report_flight(load_plan(STORED), STORED / "flight.tlog")
    assert (report.reward, report.finished, report.simulated) == (8, True, True)
    heights_m = {result.target.name: result.above_ground_m for result in report.targets}
    assert heights_m == pytest.approx({"Gate": 21.3, "Mast": 36.2, "Nest": 16.5}, abs=0.1)
    assert report.time_ratio == pytest.approx(1, abs=0.02)


def test_a_profile_opens_whole():
    profile = load_profile(STORED / "hexa.toml")
    assert profile.aircraft == load_plan(STORED).request.aircraft
    assert (profile.aircraft.max_speed_mps, profile.max_items) == (9, 303)
    assert profile.budget == Budget(time_s=200, reserve=0.1)
