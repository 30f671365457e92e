"""Files as users stored them. They are never regenerated: every later release must open them.

The log is a flight of ArduPilot 4.7-dev SITL, replanned after its first target.
"""

import json
from pathlib import Path

from groundstation import Budget, load_plan, report_flight
from missions import plan_file
from missions.profiles import load_profile

STORED = Path(__file__).with_name("format-1")


def holds_all_of(new, old):
    """Later formats may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds_all_of(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return new == old


def test_a_plan_opens_whole():
    stored = json.loads((STORED / "plan.json").read_text())
    del stored["format_version"]
    assert holds_all_of(plan_file.to_document(load_plan(STORED)), stored)


def test_a_log_is_scored_with_its_second_part():
    report = report_flight(load_plan(STORED), STORED / "flight.tlog")
    assert (report.reward, report.finished, report.simulated) == (10, True, True)
    assert any("part 2" in note for note in report.notes)


def test_a_profile_opens_whole():
    profile = load_profile(STORED / "hexa.toml")
    assert profile.aircraft == load_plan(STORED).request.aircraft
    assert profile.budget == Budget(time_s=110, reserve=0.1)
    assert (profile.max_items, profile.capture_radius_m, profile.clearance_m) == (303, 1.5, 4)


def test_a_stored_warning_names_its_settings_and_users_names_stay_text():
    document = json.loads((STORED / "plan.json").read_text())
    document["warnings"] = [
        "The copter's airspeed is 9 m/s (--max-airspeed); it's slow. Lower --speed.",
        """Target '--speed' is near "Jo's --accel" and 'a\\'"--seed' (--clearance).""",
    ]
    plan = plan_file.from_document(document, "plan.json")
    assert [w.settings for w in plan.warnings] == [("max_airspeed", "speed"), ("clearance",)]
    assert plan_file.to_document(plan)["warnings"] == document["warnings"]
