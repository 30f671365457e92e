"""Filling the cache, from a server on loopback."""

import json

import pytest

import groundstation as gs
from tests.missions.terrain.samples import HOME, zipped, zipped_tile
from tests.missions.terrain.serving import tile_server
from tui.cli import run

TILE = "/SRTM1/N47E008.hgt.zip"


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with tile_server(monkeypatch, tmp_path / "cache") as server:
        yield server


def test_the_command_fills_the_cache_that_a_plan_then_uses(server, tmp_path, capsys):
    targets, settings = [gs.Target("A", 47.401, 8.5)], {"speed": 5, "budget": 900, "altitude": 20}
    with pytest.raises(gs.InputError, match="the terrain cache is empty"):
        gs.build_request(targets, start=HOME, terrain="cache", **settings)
    server.pages[TILE] = zipped_tile()
    (tmp_path / "field.csv").write_text("lat,lon\n47.401,8.5\n")
    assert run(["terrain", "fetch", str(tmp_path / "field.csv")]) == 0
    assert "--terrain cache" in capsys.readouterr().out
    assert run(["terrain", "fetch", "--at", "47.4,8.5", "--radius", "2km", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["held"] == ["N47E008"]
    ground = gs.build_request(targets, start=HOME, terrain="cache", **settings).ground
    assert ground.standing_m(HOME) == pytest.approx(3000) and server.asked == [TILE]


def test_a_tile_is_found_in_a_continents_folder_and_the_sea_is_left_out(server, tmp_path):
    links = ("../", "?C=N", "Africa/", "Eurasia/", "README.txt")
    server.pages["/SRTM3/"] = "".join(f'<a href="{link}">x</a>' for link in links).encode()
    server.pages["/SRTM3/Eurasia/N47E008.hgt.zip"] = content = zipped_tile()
    seen = []
    tiles = gs.fetch_terrain([gs.LatLon(47.4, 8.99)], progress=lambda *state: seen.append(state))
    assert (tiles.fetched, tiles.absent) == (("N47E008",), ("N47E009",))
    assert seen[-1] == ("N47E008", len(content), len(content)) and "N47E009" in tiles.warnings[0]
    assert [path.name for path in tmp_path.rglob("*.*")] == ["N47E008.hgt.zip"]


def test_a_damaged_tile_in_the_cache_is_replaced(server, tmp_path):
    (path := tmp_path / f"cache{TILE}").parent.mkdir(parents=True)
    path.write_bytes(zipped_tile()[:-9])
    server.pages[TILE] = zipped_tile()
    assert gs.fetch_terrain([HOME]).fetched and path.read_bytes() == zipped_tile()


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        (lambda: 404, "has no N47E008"),
        (lambda: 503, "HTTP 503"),
        (lambda: b"<html>Sign in</html>", "was not kept"),
        (lambda: zipped("N47E008.hgt", b"short"), "not a whole SRTM tile"),
        (lambda: zipped_tile(46, 8), "holds another tile"),
        (lambda: (b"PK", 5000), "broke off after 2 of 5,000 bytes"),
    ],
)
def test_what_is_not_the_tile_is_not_kept(server, tmp_path, page, cause):
    server.pages[TILE] = page()
    with pytest.raises(gs.OperationError, match=cause):
        gs.fetch_terrain([HOME])
    assert not list(tmp_path.iterdir())


def test_a_fetch_can_be_stopped_and_bad_input_asks_for_nothing(server, tmp_path):
    for how in ({"radius_m": 0}, {"arc_seconds": 2}, {"server": str(tmp_path)}):
        with pytest.raises(gs.InputError):
            gs.fetch_terrain([HOME], **how)
    assert run(["terrain", "fetch"]) == 2 and not server.asked
    server.pages[TILE] = zipped_tile()
    with pytest.raises(gs.OperationError, match="stopped"):
        gs.fetch_terrain([HOME], cancel=lambda: True)
    assert not list(tmp_path.iterdir())
