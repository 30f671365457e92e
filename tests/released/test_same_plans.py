"""With a seed and an iteration limit, a budget in metres gives the plan of release 0.1.0."""

import json
from pathlib import Path

import numpy as np
import pytest

from groundstation import make_plan
from missions import plan_file
from missions.aircraft import Wind
from missions.items import Command
from missions.request import Budget, MissionOptions
from missions.zones import Zones
from tests.fields import HOME, PLANE, box, circle, place, request_for, scattered

NEAR, FAR = scattered(1, 12, 120), scattered(2, 8, 1500)
ZONES = Zones(no_fly=(box("wall", 25, -40, 30, 40), circle("mast", -30, 25, 8)))
RANGE = Zones((circle("farm", 450, 450, 90),), (box("range", -1300, -1300, 1300, 1300),))

REQUESTS = {
    "copter": request_for(NEAR, 260),
    "copter-camera-land": request_for(
        NEAR, 260, end=place(20, 50), mission=MissionOptions(camera=True)
    ),
    "copter-zones": request_for(
        NEAR, 320, zones=ZONES, end=place(70, 0), mission=MissionOptions(finish="return")
    ),
    "copter-time-wind": request_for(NEAR, Budget(time_s=120, reserve=0.1), wind=Wind(3, 270)),
    "copter-airborne": request_for(
        NEAR, 200, start=place(10, 30), end=HOME, home=HOME, mission=MissionOptions(airborne=True)
    ),
    "plane": request_for(FAR, 3500, aircraft=PLANE),
    "plane-camera-land-wind": request_for(
        FAR, 3500, aircraft=PLANE, wind=Wind(4, 90), mission=MissionOptions("land", camera=True)
    ),
    "plane-zones-time": request_for(FAR, Budget(time_s=260), aircraft=PLANE, zones=RANGE),
}
RELEASED = json.loads(Path(__file__).with_name("plans-0.1.0.json").read_text())


@pytest.mark.parametrize("name", [name for name in REQUESTS if "time" in name])
def test_a_time_budget_gives_no_less_than_it_did(name):
    assert make_plan(REQUESTS[name]).reward >= RELEASED[name]["reward"]


@pytest.mark.parametrize("name", [name for name in REQUESTS if "time" not in name])
def test_the_plan_is_the_released_one(name):
    plan, released = make_plan(REQUESTS[name]), RELEASED[name]
    assert [visit.index for visit in plan.route] == released["order"]
    assert plan.reward == released["reward"]
    assert plan.duration_s == pytest.approx(released["duration_s"], rel=0.005)
    warnings = plan_file.to_document(plan)["warnings"]
    assert [text for text in warnings if "has no reserve" not in text] == released["warnings"]
    commands, lats, lons, heights = np.transpose(released["items"])
    # The camera's command is now one that every version takes, with a 1 in the latitude's place.
    is_photo = commands == Command.IMAGE_START_CAPTURE
    commands[is_photo], lats[is_photo] = Command.DIGICAM_CONTROL, 1
    assert [item.command for item in plan.items] == commands.tolist()
    assert [item.alt_m for item in plan.items] == pytest.approx(heights, abs=0.05)
    # Another processor may round the correction differently, and the model of a climb is finer.
    within_deg = plan.rho_m / 30 / 111_000
    assert [item.lat for item in plan.items] == pytest.approx(lats, rel=0, abs=within_deg)
    assert [item.lon for item in plan.items] == pytest.approx(lons, rel=0, abs=within_deg)
