import pytest

from groundstation.preflight.place import heading, home
from missions.request import MissionOptions
from missions.shaping import takeoff_heading_deg
from missions.zones import Zones
from tests.fields import HOME, box, place
from tests.groundstation.preflight.snapshots import (
    copter_plan,
    expect,
    plane_plan,
    snapshot,
    with_request,
)


@pytest.mark.parametrize(
    ("make_plan", "east_m", "status", "words"),
    [
        (copter_plan, 3, "pass", "3.0 m"),
        (copter_plan, 12, "warn", "12.0 m away, on a bearing of 270°"),
        (copter_plan, 50, "fail", "from here with `connect`"),
        (copter_plan, 90_000, "fail", "90.0 km"),
        (plane_plan, 25, "pass", "25.0 m"),
        (plane_plan, 200, "fail", "200.0 m"),
    ],
)
def test_the_distance_from_the_plans_start(make_plan, east_m, status, words):
    plan, here = make_plan(), place(east_m, 0)
    expect(home(snapshot(plan, position=here, home=here), plan), status, words)


@pytest.mark.parametrize(("east_m", "status"), [(-8, "warn"), (-16, "fail"), (-27, "fail")])
def test_standing_in_or_beyond_a_zone_fails(east_m, status):
    plan = with_request(copter_plan(), zones=Zones(no_fly=(box("barn", -20, -30, -12, 30),)))
    here = place(east_m, 0)
    expect(home(snapshot(plan, position=here, home=here), plan), status)


def test_what_counts_is_where_it_will_be_armed():
    plan, away = copter_plan(), place(100, 0)
    expect(home(snapshot(plan, position=away), plan), "fail")
    expect(home(snapshot(plan, home=away), plan), "warn", "Arming moves home here")
    expect(home(snapshot(plan, position=away, home=HOME, armed=True), plan), "pass")


@pytest.mark.parametrize("changes", [{"home": None}, {"position": None}, {"gps_fix": 1}])
def test_an_unknown_home_fails(changes):
    expect(home(snapshot(copter_plan(), **changes), copter_plan()), "fail", "does not know")


@pytest.mark.parametrize(
    ("off_deg", "runway_given", "status"),
    [
        (-15, True, "pass"),
        (350, True, "pass"),
        (30, True, "warn"),
        (180, True, "fail"),
        (180, False, "warn"),
    ],
)
def test_a_planes_heading_against_its_runway(off_deg, runway_given, status):
    plan = plane_plan()
    runway_deg = takeoff_heading_deg(plan)
    if runway_given:
        plan = with_request(plan, mission=MissionOptions(runway_deg=runway_deg))
    facing = snapshot(plan, heading_deg=(runway_deg + off_deg) % 360)
    expect(heading(facing, plan), status, f"towards {runway_deg:03.0f}°")


def test_a_copter_may_face_any_way():
    assert list(heading(snapshot(copter_plan(), heading_deg=123), copter_plan())) == []
