"""The ground at preflight and in flight, with the aircraft's own values."""

from functools import cache

import pytest

import groundstation as gs
from groundstation.flight.way_home import WayHome
from groundstation.planning import make_plan
from groundstation.planning.terrain.hazards import straight_returns
from groundstation.planning.terrain.overflight import Overflight
from groundstation.planning.terrain.returns import ReturnRules
from groundstation.preflight import AircraftSetup, navigation
from groundstation.preflight.forecast import retune
from groundstation.preflight.place import heading
from groundstation.preflight.terrain import terrain_lines
from missions.tuning import full_tuning
from tests.fields import HOME, place, request_for, targets_at
from tests.groundstation.preflight.snapshots import expect, snapshot
from tests.groundstation.preflight.test_fence import check as fence
from tests.groundstation.terrain.hills import (
    HIGH_COPTER,
    HOME_M,
    copter_behind_a_ridge,
    copter_over,
    plane_behind_a_ridge,
    warning,
)

FENCE = {"FENCE_ENABLE": 1, "FENCE_TYPE": 1, "FENCE_ALT_MAX": 40, "FENCE_MARGIN": 2}


def line(name, plan, parameters=None, **changes):
    aircraft = snapshot(plan, parameters, **changes)
    return list(terrain_lines(aircraft, plan, retune(plan, aircraft.parameters))[name])


@cache
def down_a_slope():
    return make_plan(copter_over(lambda east, north: -0.3 * east))


@pytest.mark.parametrize(
    ("parameters", "changes", "status", "words"),
    [
        ({}, {}, "fail", "Set RTL_ALT_M to 55 m, to clear it by 10 m"),
        ({}, {"naming": "4.6"}, "fail", "Set RTL_ALT to 5500 cm,"),
        ({"RTL_ALT_M": 47}, {}, "warn", "by only 5 m"),
        ({"RTL_ALT_M": 55}, {}, "pass", "clears the ground"),
        ({"RTL_CLIMB_MIN_M": 35}, {}, "pass", "clears the ground"),
        ({"RTL_ALT_M": 55} | FENCE, {}, "fail", "raise FENCE_ALT_MAX by 17 m"),
        ({"RTL_ALT_TYPE": 1}, {}, "warn", "lacks the data"),
        ({"RTL_ALT_M": 55, "RALLY_TOTAL": 2}, {}, "warn", "rally points"),
        ({}, {"simulated": "sitl"}, "warn", "On a real aircraft"),
    ],
)
def test_a_copters_return(parameters, changes, status, words):
    expect(line("Return", copter_behind_a_ridge(), parameters, **changes), status, words)


@pytest.mark.parametrize(
    ("parameters", "status", "words"),
    [
        ({}, "fail", "Set RTL_ALTITUDE to"),
        ({"RTL_ALTITUDE": 200}, "pass", "clears"),
        ({"RTL_ALTITUDE": 200, "TECS_CLMB_MAX": 0.5}, "fail", "cannot climb in time"),
    ],
)
def test_a_planes_return(parameters, status, words):
    expect(line("Return", plane_behind_a_ridge(), parameters), status, words)


def test_a_return_that_only_the_best_climb_clears_is_a_warning():
    plan = plane_behind_a_ridge()
    rules = ReturnRules(full_tuning(plan.request.aircraft))

    def judged(climb_mps):
        weak = rules.retuned(return_altitude=200, climb_speed=climb_mps)
        return next(straight_returns(Overflight.of(plan, plan.ground), weak, ()))

    assert judged(0.7).grave
    assert not judged(1.5).grave and "very best climb" in judged(1.5).detail


def test_a_plane_that_climbs_worse_than_planned_is_told_how_low_it_flies():
    plan, weak = plane_behind_a_ridge(), {"TECS_CLMB_MAX": 0.7}
    expect(line("Terrain", plan), "warn", "permit")
    expect(line("Terrain", plan, weak), "fail", "meets the ground")
    aircraft = snapshot(plan, {"TECS_CLMB_MAX": 2})
    found = navigation.tuning(aircraft, plan, retune(plan, aircraft.parameters))
    expect(found, "warn", "below the planned heights")


def test_a_copter_that_climbs_slower_than_planned_is_late():
    plan = copter_behind_a_ridge()
    aircraft = snapshot(plan, {"WP_SPD_UP": 0.8})
    retuning = retune(plan, aircraft.parameters)
    assert retuning.after.duration_s > retuning.before.duration_s + 60
    expect(line("Terrain", plan, {"WP_SPD_UP": 0.8}), "pass", "above the ground")


@pytest.mark.parametrize(
    ("east_m", "status", "words"),
    [
        (2, "pass", "above the ground"),
        (25, "warn", "clears the ground by only 1"),
        (-25, "warn", "m higher than the plan's start"),
        (90, "fail", "meets the ground"),
        (900, "fail", "no ground where it stands"),
    ],
)
def test_the_clearance_is_from_where_it_stands(east_m, status, words):
    expect(line("Terrain", down_a_slope(), position=place(east_m, 0)), status, words)


@pytest.mark.parametrize(
    ("gps_m", "status", "words"),
    [
        (HOME_M - 12, "pass", ""),
        (HOME_M - 30, "warn", "trees or a roof at home, the flight is 30 m lower"),
        (HOME_M + 45, "warn", "ellipsoid"),
        (HOME_M / 3.28, "warn", "feet to metres"),
        (HOME_M + 300, "warn", "misplaced"),
    ],
)
def test_the_gps_height_against_the_model(gps_m, status, words):
    plan, notes = down_a_slope(), []
    expect(line("Terrain", plan, home_elevation_m=gps_m), status, words)
    setup = AircraftSetup("copter", HOME, 0.0, {}, gps_m)
    gs.build_request(plan.targets, earlier=plan.request, setup=setup, notify=notes.append)
    assert words in "".join(notes) and bool(notes) == bool(words)


@pytest.mark.parametrize(
    ("parameters", "changes", "status", "words"),
    [
        ({"FENCE_ALT_MIN": -10}, {}, "fail", "-10 m floor"),
        ({"FENCE_ALT_MIN": 5}, {}, "fail", "5 m floor"),
        ({"FENCE_ALT_MIN": -60}, {}, "pass", "-60 m floor"),
        ({"FENCE_ALT_MIN": -10, "FENCE_ENABLE": 0}, {"fence_enabled": True}, "fail", "below home"),
        ({"FENCE_ALT_MIN": 10, "FENCE_ALT_MIN_TP": 3}, {}, "pass", "floor above the terrain"),
    ],
)
def test_a_floor_and_a_route_below_home(parameters, changes, status, words):
    parameters = {"FENCE_ENABLE": 1, "FENCE_TYPE": 8} | parameters
    expect(fence(down_a_slope(), parameters, firmware="4.6.2", **changes), status, words)


def test_a_plane_among_hills_must_face_the_way_that_was_checked():
    plan = plane_behind_a_ridge()
    assert plan.request.mission.runway_deg is None
    expect(list(heading(snapshot(plan, heading_deg=90), plan)), "fail", "towards 000°")


def test_a_fences_ceiling_over_a_hill():
    plan = copter_behind_a_ridge()
    expect(fence(plan, FENCE | {"FENCE_ALT_MAX": 60}), "fail", "60 m ceiling")
    expect(fence(plan, FENCE | {"FENCE_ALT_MAX": 70, "FENCE_ALT_MAX_TP": 3}), "pass", "terrain")


@pytest.mark.parametrize(
    ("mode", "east_m", "height_m", "return_m", "titles"),
    [
        ("AUTO", 200, 20, 15, ["NO STRAIGHT RETURN"]),
        ("RTL", 200, 20, 15, ["GROUND AHEAD"]),
        ("RTL", 200, 50, 15, []),
        ("AUTO", 200, 20, 55, []),
        ("AUTO", 25, 20, 15, []),
    ],
)
def test_the_way_home_in_flight(mode, east_m, height_m, return_m, titles):
    plan = copter_behind_a_ridge()
    aloft = {"armed": True, "landed": False, "position": place(east_m, 0), "altitude_m": height_m}
    way = WayHome(plan)
    way.rules = way.rules.retuned(return_altitude=return_m)
    alerts = way.alerts(snapshot(plan, mode=mode, **aloft).telemetry)
    assert [alert.title for alert in alerts] == titles


def test_a_plane_is_told_of_its_way_home_after_the_route_but_not_on_its_way_up():
    plan = plane_behind_a_ridge()

    def alerts(item):
        aloft = {"armed": True, "landed": False, "position": place(1600, 0), "altitude_m": 100}
        now = snapshot(plan, mode="AUTO", current_item=item, **aloft).telemetry
        return [alert.title for alert in WayHome(plan).alerts(now)]

    assert alerts(1) == [] and alerts(plan.route_items[1] + 1) == ["NO STRAIGHT RETURN"]


def hillside(folder, elevation, start=HOME):
    """A plan with no terrain, from a file whose elevations are a function of metres north."""
    points = [(east, north, 1) for east in (20, 60) for north in (30, 90, 150)]
    rows = (
        f"{target.name},{target.lat},{target.lon},{elevation(north)}"
        for target, (_, north, _) in zip(targets_at(points), points, strict=True)
    )
    (path := folder / "hill.csv").write_text("\n".join(["name,lat,lon,elevation", *rows]))
    return make_plan(request_for(gs.read_targets(path).targets, 600, start, HIGH_COPTER))


def test_a_hillside_with_no_terrain_gets_a_lasting_warning(tmp_path):
    gs.save_plan(made := hillside(tmp_path, lambda north: 300 + 0.4 * north), tmp_path)
    plan, words = gs.load_plan(tmp_path), "the ground is above the flight"
    assert plan.warnings == made.warnings
    assert "60 m above home (about 300 m" in warning(plan, words)
    assert words in (tmp_path / "map.html").read_text()
    expect(line("Terrain", plan, home_elevation_m=290), "warn", "70 m above home", "GPS")
    expect(line("Terrain", plan, home_elevation_m=500), "warn", words)


@pytest.mark.parametrize(
    "elevation",
    [lambda n: 350, lambda n: 0, lambda n: "", lambda n: 350 * (n > 50), lambda n: 350 + n / 150],
)
def test_flat_zero_and_absent_elevations_raise_nothing(tmp_path, elevation):
    plan = hillside(tmp_path, elevation)
    assert not plan.warnings and not line("Terrain", plan, home_elevation_m=100)


def test_from_the_top_of_the_hill_only_the_gps_can_raise_a_doubt(tmp_path):
    plan = hillside(tmp_path, lambda north: 300 + 0.4 * north, start=place(40, 170))
    assert not plan.warnings and not line("Terrain", plan, home_elevation_m=366)
    expect(line("Terrain", plan, home_elevation_m=345), "warn", "comes near")
