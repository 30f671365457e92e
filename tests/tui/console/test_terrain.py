"""Choosing, fetching and removing terrain, and a target's own height."""

from dataclasses import replace
from pathlib import Path

import groundstation as gs
from missions.formats import write_targets
from tests.missions.terrain.samples import zipped_tile
from tests.missions.terrain.serving import tile_server
from tests.tui.console.driver import START, console, field_targets, in_event_loop, write_field
from tui.console.form import Inputs


@in_event_loop
async def test_terrain_is_picked_planned_with_and_removed():
    Path("tiles").mkdir()
    Path("tiles/N47E008.hgt.zip").write_bytes(zipped_tile())
    async with console(write_field()) as operator:
        workspace = operator.app.workspace
        await operator.set(start="47.4,8.5", speed="5", budget="250")
        await operator.press("T")
        await operator.choose("a file or a folder")
        await operator.pick("tiles/")
        await operator.sees("Terrain from tiles. Home is at 3000 m")
        await operator.plan()
        request = workspace.ready.plan.request
        assert request.ground.source == "tiles"
        assert Inputs().with_request(request).terrain == request.ground
        await operator.press("T")
        await operator.choose("Remove the terrain")
        assert workspace.stale and workspace.inputs.terrain is None


@in_event_loop
async def test_tiles_are_fetched_and_offered(monkeypatch, tmp_path):
    with tile_server(monkeypatch, tmp_path / "cache") as server:
        server.pages["/SRTM1/N47E008.hgt.zip"] = zipped_tile()
        async with console(write_field()) as operator:
            await operator.press("escape", "T")
            await operator.choose("Fetch tiles")
            await operator.sees("Server", "127.0.0.1")
            await operator.press("enter")
            await operator.sees("Fetched N47E008")
            await operator.pilot.pause(0.6)
            await operator.press("y")
            await operator.sees("Terrain from cache")
            assert operator.app.workspace.inputs.terrain == tmp_path / "cache"


@in_event_loop
async def test_the_table_shows_and_the_editor_keeps_a_targets_own_figures():
    first = replace(field_targets()[0], height_m=100 / 3, max_speed_mps=2, elevation_m=412)
    write_targets([first, gs.Target("Home", START.lat, START.lon)], "own.csv")
    async with console(Path("own.csv"), size=(160, 50)) as operator:
        await operator.sees("Height Speed", "pass at 33.3 m, 2 m/s")
        await operator.press("escape", "e")
        await operator.sees("Edit the target", "412 m")
        await operator.type("Shed")
        await operator.press("enter")
        assert operator.app.workspace.targets[0] == replace(first, name="Shed")
