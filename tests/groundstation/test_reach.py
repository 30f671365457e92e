"""The ground that a request is given, that its plan keeps, and that the next plan takes over."""

import base64
import json
import zlib
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import groundstation as gs
from groundstation.flight_record import read_replans, save_replan
from groundstation.planning.reach import flight_window, with_terrain
from groundstation.wording import detail_rows
from missions import plan_file
from missions.frame import LocalFrame
from missions.terrain.ground import Ground
from missions.zones import CircleZone, PolygonZone
from tests.missions.terrain.samples import HOME, write_raster, zipped_tile
from tui.cli import views

FRAME = LocalFrame(HOME)
SETTINGS = {"start": HOME, "speed": 5, "budget": 600, "altitude": 20, "iterations": 50}


def target(name, east, north, **more):
    place = FRAME.place(east, north)
    return gs.Target(name, place.lat, place.lon, **more)


TARGETS = (target("Near", 90, 40), target("Other", -30, 100), target("Far", 3000, 0))


@pytest.fixture
def tile(tmp_path):
    (path := tmp_path / "N47E008.hgt.zip").write_bytes(zipped_tile())
    return path


def holds(window, east, north):
    place = FRAME.place(east, north)
    return window.south < place.lat < window.north and window.west < place.lon < window.east


def test_the_window_holds_what_the_budget_reaches_with_its_turns():
    request = gs.build_request(TARGETS, **SETTINGS)
    assert holds(flight_window(request), 90 + 4 * request.rho_m, 40)
    assert not holds(flight_window(request), 300, 0)
    assert holds(flight_window(replace(request, budget=gs.Budget(time_s=1300))), 3000, 0)


def test_the_window_holds_a_detour_round_one_zone_and_the_next():
    wall = FRAME.to_places([(40, -500), (50, -500), (50, 500), (40, 500)])
    zones = PolygonZone("Wall", wall), CircleZone("Next", FRAME.place(45, 700), 210)
    request = gs.build_request(TARGETS, **SETTINGS | {"budget": 2500})
    aside = CircleZone("Aside", FRAME.place(-1000, 0), 50)
    window = flight_window(replace(request, zones=gs.Zones((aside, *zones[::-1]))))
    assert holds(window, 45, 950) and holds(window, 45, -540) and not holds(window, -900, 0)


def test_a_gap_matters_only_under_what_the_flight_can_reach(tmp_path):
    model = write_raster(tmp_path / "site.tif")
    assert gs.build_request(TARGETS, terrain=model, **SETTINGS).ground
    longer = SETTINGS | {"budget": 7000, "terrain": model}
    with pytest.raises(gs.InputError, match=r"no ground under 'Far' .* in site.tif"):
        gs.build_request(TARGETS, **longer)
    assert gs.build_request(TARGETS, exclude=["Far"], **longer).ground


def test_the_next_plan_takes_the_ground_over_unless_it_falls_short(tile):
    first = gs.build_request(TARGETS, terrain=str(tile), level="yes", ceiling="400ft", **SETTINGS)
    tile.unlink()
    assert gs.build_request(TARGETS, earlier=first) == first
    assert gs.build_request(TARGETS, earlier=first, start="Near").ground == first.ground
    assert gs.build_request(TARGETS, earlier=first, terrain="none").ground is None
    for change, what in (({"budget": 7000}, "'Far'"), ({"start": "Far"}, "home")):
        with pytest.raises(gs.InputError, match=f"under {what} .* Give `terrain` again"):
            gs.build_request(TARGETS, earlier=first, **change)


def test_a_thinned_surface_does_not_give_the_elevation_of_a_new_start(tmp_path):
    first = gs.build_request(TARGETS, terrain=write_raster(tmp_path / "site.tif"), **SETTINGS)
    assert gs.build_request(TARGETS, earlier=first, start=FRAME.place(2, 2)).ground
    with pytest.raises(gs.InputError, match="new start"):
        gs.build_request(TARGETS, earlier=first, start="Near")


def test_an_address_is_not_followed():
    with pytest.raises(gs.InputError, match="planning uses no network"):
        with_terrain(gs.build_request(TARGETS, **SETTINGS), "file:///nowhere/dem.tif")


@cache
def hill_plan():
    posts = 500 + np.add.outer(np.arange(21.0), np.arange(21.0))
    ground = Ground.of("hill.tif", (47.39, 8.49), (0.001, 0.001), posts)
    return gs.make_plan(gs.build_request(TARGETS, terrain=ground, threads=1, **SETTINGS))


def test_a_plan_keeps_its_ground_once(tmp_path):
    plan = replace(hill_plan(), advice=())
    gs.save_plan(plan, tmp_path)
    assert gs.load_plan(tmp_path) == plan and not any("'Far'" in text for text in plan.warnings)
    assert dict(detail_rows(plan))["Terrain"] == "hill.tif, followed; home at 520 m"
    assert len(json.dumps(views.plan_document(plan, tmp_path), default=str)) < 3000
    save_replan(tmp_path / "flight.tlog", plan, 5.0)
    assert plan.request.ground.packed not in (tmp_path / "flight.part-2.json").read_text()
    assert list(read_replans(plan, tmp_path / "flight.tlog")) == [(5.0, plan)]


def packed(content):
    return base64.b64encode(zlib.compress(content, 1)).decode()


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("packed", "not base 64", "cannot be unpacked"),
        ("packed", packed(bytes(84 * 9))[:-8], "not a grid"),
        ("packed", packed(bytes(84 * 200_000)), "not a grid"),
        ("columns", 20, "not a grid"),
        ("columns", -1, "not a grid"),
        ("lat_step", 0, "at ground: .* a centimetre to a degree"),
        ("south", 47, "no ground at home"),
        ("south", 400, "not on Earth"),
        ("heights", [[9, 1], [2, 1]], "heights is not in order"),
        ("speeds", [[0, -1]], "speeds holds an impossible number"),
        ("predicted_heights_m", [1], "does not match"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_damage_to_the_stored_ground_or_profile_is_named(key, value, cause):
    document = plan_file.to_document(hill_plan())
    (document if key in document else document["ground"])[key] = value
    with pytest.raises(gs.InputError, match=f"plan.json is damaged.*{cause}"):
        plan_file.from_document(document, "plan.json")
