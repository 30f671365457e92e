"""Edits land where they were meant to, and take nothing else with them."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from groundstation.folder import save_sorties
from missions.profiles import Profile, save_profile
from missions.zones import CircleZone, PolygonZone, Zones
from tests.tui.console.driver import (
    FRAME,
    console,
    field_plan,
    in_event_loop,
    write_field,
    write_plan,
)


@in_event_loop
async def test_undo_keeps_the_settings_typed_since():
    save_profile(
        "fast", Profile(replace(field_plan().request.aircraft, speed_mps=9, altitude_m=30))
    )
    async with console(write_plan(), profile="fast") as operator:
        workspace = operator.app.workspace
        await operator.sees("Speed 9 m/s")
        await operator.press("x")
        await operator.set(altitude="60")
        await operator.press("ctrl+z")
        assert not workspace.targets[0].excluded
        await operator.sees("Speed 9 m/s", "Altitude 60")
        await operator.press("ctrl+z")
        await operator.sees("Speed 5 m/s", "Altitude 60", "STALE")


@in_event_loop
async def test_zones_outlast_a_new_file_unless_it_is_far_away():
    wall = PolygonZone("Wall", tuple(FRAME.to_places([(20, 15), (30, 15), (30, 30)])))
    zones = Zones((CircleZone("Mast", FRAME.place(90, 90), 5), wall))
    Path("abroad.csv").write_text("name,lat,lon,reward\nA,10.0,20.0,1\nB,10.001,20.0,1\n")
    write_field()
    async with console() as operator:
        workspace = operator.app.workspace
        workspace.edit(replace(workspace.inputs, zones=zones))
        await operator.pick("field.csv")
        await operator.sees("Where it takes off")
        assert workspace.inputs.zones == zones
        await operator.press("escape", "o")
        await operator.pick("abroad.csv")
        await operator.sees("the zones were removed")
        assert not workspace.inputs.zones


@in_event_loop
async def test_keys_that_arrive_together_act_in_order():
    async with console(write_plan()) as operator:
        await operator.burst("down", "down", "x", "home", "delete", "down", "down", "!")
        await operator.sees("3 targets, unsaved")
        rows = [(t.name, t.excluded, t.required) for t in operator.app.workspace.targets]
        assert rows == [("Gate", False, False), ("Pond", True, False), ("Far mast", False, True)]


@in_event_loop
async def test_a_plan_made_from_a_sortie_is_saved_beside_the_set():
    first, second = save_sorties([field_plan()] * 2, "set")
    async with console(first) as operator:
        await operator.set(seed="1")
        await operator.plan()
        assert operator.app.workspace.ready.folder == Path("set-2")
    assert sorted(Path("set").iterdir()) == [first, second]


@in_event_loop
async def test_a_folder_name_that_is_too_long_is_an_input_error():
    async with console(write_plan()) as operator:
        await operator.plan(folder="x" * 300)
        await operator.sees("Plan the route: not done")


@in_event_loop
async def test_only_the_targets_replace_the_saved_targets_unasked(monkeypatch):
    review = SimpleNamespace(folder=Path(), log=Path("saved-edited.tlog"), report=None)
    monkeypatch.setattr("tui.console.flows.saving.current_review", lambda _: review)
    async with console(write_plan()) as operator:
        for _ in range(2):
            await operator.press("w")
            await operator.sees("Save the targets")
            await operator.press("enter")
            await operator.sees("Saved saved-edited.csv")
        await operator.press("3", "e")
        await operator.sees("Export the results")
        await operator.press("enter")
        await operator.sees("saved-edited.csv already exists")
