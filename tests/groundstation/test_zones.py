from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from groundstation.planning import NoTargetFits, make_plan
from groundstation.planning.clearance import clear_of_zones
from groundstation.rehearse import fly_to_the_end
from missions.errors import InputError, OperationError
from missions.footprint import flown_lines
from missions.frame import LocalFrame
from missions.request import MissionOptions
from missions.shaping.layout import RETURN_ITEM
from missions.tuning import full_tuning
from missions.zones import CircleZone, Zones
from tests.fields import (
    HOME,
    PLANE,
    box,
    circle,
    place,
    polygon,
    request_for,
    scattered,
    targets_at,
    tightest_turn_m,
)
from tests.groundstation.test_flight import launched
from tests.sitl.helpers import SIMULATORS, wait_until

FRAME = LocalFrame(HOME)
WALL = box("wall", 25, -40, 30, 40)
BEHIND_THE_WALL = targets_at([(60, 0, 20), (65, 15, 20), (-15, 0, 1)])


def shape(zone):
    if isinstance(zone, CircleZone):
        return shapely.Point(FRAME.to_local([zone.centre])[0]).buffer(zone.radius_m, quad_segs=64)
    return shapely.Polygon(FRAME.to_local(zone.outline), [FRAME.to_local(h) for h in zone.holes])


def line(places):
    return shapely.LineString(FRAME.to_local(places))


def star(random, centre, least_m, most_m):
    """Concave, and sure to hold the circle of a third of the least radius."""
    count = random.integers(6, 12)
    angles = (np.arange(count) + random.uniform(0, 0.6, count)) * 2 * np.pi / count
    radii = random.uniform(least_m, most_m, count)
    return centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def random_zones(random):
    zones = []
    for number in range(random.integers(1, 6)):
        angle = random.uniform(0, 2 * np.pi)
        centre = random.uniform(45, 90) * np.array([np.cos(angle), np.sin(angle)])
        if random.random() < 0.25:
            zones.append(circle(f"z{number}", *centre, random.uniform(2, 25)))
        else:
            holes = [star(random, centre, 2, 5)] * (random.random() < 0.4)
            zones.append(polygon(f"z{number}", star(random, centre, 12, 30), *holes))
    boundary = [polygon("edge", star(random, 0, 60, 140))] * (random.random() < 0.5)
    return Zones(tuple(zones), tuple(boundary), clearance_m=random.choice([0.0, 1.0, 3.0]))


@settings(max_examples=15)
@given(st.integers(0, 10_000))
def test_no_flight_breaks_a_zone_turns_too_tightly_or_exceeds_the_budget(seed):
    random = np.random.default_rng(seed)
    zones, budget_m = random_zones(random), random.uniform(250, 700)
    plan = make_plan(request_for(scattered(seed, 20, 200), budget_m, zones=zones))
    path, track = line(plan.path), line(plan.predicted_track)
    points = line([item for item in plan.items if item.has_position])
    sag_m = plan.rho_m / 200
    for zone in map(shape, zones.no_fly):
        assert path.distance(zone) >= zones.clearance_m - sag_m
        assert not any(zone.intersects(flown) for flown in (path, track, points))
    for zone in map(shape, zones.boundary):
        assert path.distance(zone.boundary) >= zones.clearance_m - sag_m
        assert all(zone.contains(flown) for flown in (path, track, points))
    assert path.length <= plan.length_m + 1e-3 <= budget_m + 1e-3
    assert path.length > plan.length_m * 0.995
    assert tightest_turn_m(np.array(path.coords)) > plan.rho_m * 0.99


def test_a_wall_is_flown_round_when_the_budget_allows():
    zones = Zones(no_fly=(WALL,))
    assert make_plan(request_for(BEHIND_THE_WALL, 170)).reward >= 40
    assert make_plan(request_for(BEHIND_THE_WALL, 170, zones=zones)).reward == 1
    plan = make_plan(request_for(BEHIND_THE_WALL, 260, zones=zones))
    assert plan.reward >= 40
    assert any("straight return" in warning and "'wall'" in warning for warning in plan.warnings)


def test_a_target_in_a_zone_is_skipped_with_a_warning_unless_it_is_required():
    inside, outside = targets_at([(27, 0, 9), (-20, 0, 1)])
    plan = make_plan(request_for((inside, outside), zones=Zones(no_fly=(WALL,))))
    assert plan.skipped == (inside,)
    assert "Target 'T0' is skipped: it is inside the no-fly zone 'wall'." in plan.warnings
    with pytest.raises(InputError, match="required target 'T0' is inside the no-fly zone 'wall'"):
        make_plan(request_for((replace(inside, required=True),), zones=Zones(no_fly=(WALL,))))


@pytest.mark.parametrize(
    ("zones", "cause"),
    [
        (Zones(no_fly=(circle("mast", 1, 1, 9),)), "start is inside the no-fly zone 'mast'"),
        (Zones(no_fly=(box("barn", 1, -5, 9, 5),)), r"start is 1.0 m from .*`clearance`"),
        (Zones(boundary=(box("farm", 9, 9, 90, 90),)), "start is outside the boundary 'farm'"),
        (Zones(boundary=(box("yard", -2, -2, 2, 2),)), "leaves no room"),
    ],
)
def test_a_start_that_the_zones_forbid_is_an_error(zones, cause):
    with pytest.raises(InputError, match=cause):
        make_plan(request_for(scattered(0), zones=zones))


def test_a_target_walled_in_has_no_way_to_it():
    moat = polygon(
        "moat",
        star(np.random.default_rng(0), (80, 0), 50, 55),
        [(60, -20), (100, -20), (100, 20), (60, 20)],
    )
    with pytest.raises(NoTargetFits, match="cut off from the start"):
        make_plan(request_for(targets_at([(80, 0, 5)]), 900, zones=Zones(no_fly=(moat,))))


def test_the_way_home_goes_round_too():
    request = request_for(BEHIND_THE_WALL, 260, end=place(70, 0), zones=Zones(no_fly=(WALL,)))
    plan = make_plan(replace(request, mission=replace(request.mission, finish="return")))
    assert not line(plan.predicted_track).intersects(shape(WALL))
    assert plan.exit_m > 100


def test_a_plane_is_refused_a_climb_out_through_a_zone():
    request = request_for(
        targets_at([(-900, 0, 5), (-700, 500, 5)]),
        4000,
        aircraft=PLANE,
        zones=Zones(no_fly=(box("school", 150, -60, 260, 60),)),
    )
    east, west = (replace(request.mission, runway_deg=heading) for heading in (90, 270))
    with pytest.raises(InputError, match="`runway=90` the zones block the take-off"):
        make_plan(replace(request, mission=east))
    plan = make_plan(replace(request, mission=west))
    assert not line(plan.predicted_track).intersects(shape(request.zones.no_fly[0]))


@pytest.mark.parametrize("kind", SIMULATORS)
def test_a_mission_round_a_zone_flies_with_the_fence_on_and_no_breach(kind, tmp_path):
    zones = Zones(no_fly=(WALL,), boundary=(box("farm", -40, -70, 95, 70),))
    plan = make_plan(request_for(BEHIND_THE_WALL, 260, zones=zones))
    seen = []
    pace = {"speedup": 150} if kind == "built-in" else {}
    with launched(kind, plan, tmp_path, fence=True, **pace) as flight:
        report = fly_to_the_end(flight, lambda status: seen.append(status.telemetry))
    assert seen[-1].fence_enabled
    assert not any(telemetry.fence_breached for telemetry in seen)
    assert report.finished
    assert report.reward >= 40
    assert line(report.track).distance(shape(WALL)) > plan.request.clearance_m / 2


@pytest.mark.parametrize("from_wall_m", [0.3, 1.0, 2.9])
def test_a_hover_beside_one_zone_keeps_the_whole_clearance_from_the_others(from_wall_m):
    barn = box("barn", -30, -20, -20, 20)
    targets = targets_at([(-45, 0, 9), (-18.5, 0, 9)])
    request = request_for(targets, 300, start=place(25 - from_wall_m, 0), end=HOME, home=HOME)
    request = replace(request, mission=replace(request.mission, airborne=True))
    plan = make_plan(replace(request, zones=Zones(no_fly=(WALL, barn))))
    assert [visit.index for visit in plan.route] == [0]
    assert line(plan.path).distance(shape(barn)) >= 3
    assert not line(plan.predicted_track).intersects(shape(WALL))


def test_a_plane_finds_a_way_to_arrive_that_keeps_inside_a_near_boundary():
    zones = Zones(boundary=(box("range", -100, -900, 1500, 900),))
    field = targets_at([(600, 300, 5), (900, -200, 5), (400, -400, 5)])
    plan = make_plan(request_for(field, 4000, aircraft=PLANE, zones=zones))
    assert plan.reward == 15
    assert shape(zones.boundary[0]).contains(line(plan.predicted_track))


def test_a_return_through_a_zone_is_an_alert_and_so_is_resuming_through_it(tmp_path):
    plan = make_plan(request_for(BEHIND_THE_WALL, 260, zones=Zones(no_fly=(WALL,))))
    alerts = set()

    def east_m():
        status = flight.status()
        alerts.update(status.alerts)
        return FRAME.to_local([status.telemetry.position])[0, 0]

    with launched("built-in", plan, tmp_path, speedup=25) as flight:
        wait_until(lambda: east_m() > 15)
        flight.simulator.speedup = 8
        wait_until(lambda: east_m() > 58)
        flight.return_home()
        wait_until(lambda: east_m() < 20)
        flight.hold()
        with pytest.raises(OperationError, match="way back to the route goes inside"):
            flight.resume()
    assert "return" in alerts


def test_the_straight_return_from_the_last_point_is_checked_though_the_track_misses_it():
    plan = make_plan(request_for(BEHIND_THE_WALL, 260, end=place(0, 60)))
    request = replace(plan.request, zones=Zones(no_fly=(circle("mast", 0, 30, 0.5),)))
    elsewhere = (place(70, 0),)
    items = (*plan.items[:2], plan.items[-2], RETURN_ITEM)
    plan = replace(plan, items=items, route_items=(2, 2), path=elsewhere, predicted_track=elsewhere)
    plan = replace(plan, request=replace(request, mission=MissionOptions(finish="return")))
    with pytest.raises(InputError, match="the return home goes inside the no-fly zone 'mast'"):
        clear_of_zones(plan.request, lambda *_: plan)


def test_a_plane_may_leave_the_middle_of_a_wide_circle_to_either_side():
    request = request_for(targets_at([(-500, 0, 1)]), 3000, aircraft=PLANE, end_heading_deg=90)
    plan, tuning = make_plan(request), full_tuning(PLANE)
    stock, wide = (
        flown_lines(plan, request.start, tuning | {"return_radius": radius_m})
        for radius_m in (0, 200)
    )
    (added,) = wide.keys() - stock.keys()
    for north_m in (62, -62):  # SITL swung as far as this.
        assert shapely.LineString(wide[added]).distance(shapely.Point(175, north_m)) < 10
