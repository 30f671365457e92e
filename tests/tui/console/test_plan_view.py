"""Opening files, editing, planning, and the ways in which each goes wrong."""

import json
import threading
from pathlib import Path

import numpy as np
import pytest

from groundstation import planning
from groundstation.folder import load_plan
from missions.profiles import load_profile
from missions.readers import read_targets
from tests.groundstation.map.test_orthophoto import write_photo
from tests.tui.console.driver import (
    FRAME,
    console,
    field_plan,
    in_event_loop,
    write_field,
    write_plan,
)
from tui.console.commands import COMMANDS


def write_polygon(name, corners):
    ring = [[at.lon, at.lat] for at in FRAME.to_places([*corners, corners[0]])]
    Path(name).write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))


@in_event_loop
async def test_rho_follows_the_typing_and_a_wrong_field_stops_the_plan():
    async with console(write_plan()) as operator:
        await operator.press("s", "4")
        await operator.sees("Turn rho = 6.40 m", "STALE")
        await operator.type("0")
        await operator.sees("Turn rho = –", "✗ Speed: the speed must be above zero")
        await operator.press("escape", "p")
        assert operator.app.plan_view.settings.current.key == "speed"
        assert not operator.app.state.jobs


@in_event_loop
async def test_keys_that_arrive_together_go_where_they_were_meant():
    """As over SSH. Nearly every letter here is also a command."""
    async with console(write_plan()) as operator:
        await operator.burst(*"s18km/hh", "backspace", "down", *"0.25g")
        await operator.sees("Speed 18km/h", "Accel 0.25g")
        await operator.press("escape")
        await operator.burst(*"eq+x?", "enter")
        await operator.sees("q+x?", "unsaved")


@in_event_loop
async def test_any_edit_makes_the_plan_stale_and_undoing_it_does_not():
    async with console(write_plan()) as operator:
        for key in ("x", "!", "delete"):
            await operator.press(key)
            assert operator.shows("STALE")
            await operator.press("ctrl+z")
            assert not operator.shows("STALE")
        await operator.press("x", "r")
        await operator.sees("The plan is stale")


@in_event_loop
async def test_targets_are_added_edited_and_saved():
    async with console(write_plan()) as operator:
        await operator.press("x", "down", "!", "down", "e", "down", "down")
        await operator.type("-1")
        await operator.press("enter")
        await operator.sees("✗ the reward must be zero or more")
        await operator.type("8")
        await operator.press("down")
        await operator.type("10ft")
        await operator.press("enter", "a")
        await operator.type("Well")
        await operator.press("down")
        await operator.type("8.5, 47.4")
        await operator.press("enter")
        await operator.sees("✗")
        await operator.type("47°24'N 8°30.006'E")
        await operator.press("enter")
        await operator.sees("5 targets, unsaved")

        await operator.press("q")
        await operator.sees("have not been saved")
        Path("mine.csv").write_text("old")
        await operator.press("n", "w")
        await operator.type("mine.csv")
        await operator.press("enter")
        await operator.sees("already exists")
        await operator.press("y")
        await operator.sees("Saved mine.csv")
        assert not operator.shows("unsaved")

    barn, gate, pond, _, well = read_targets(Path("mine.csv")).targets
    assert (barn.excluded, gate.required) == (True, True)
    assert (pond.reward, pond.radius_m) == pytest.approx((8, 3.048))
    assert (well.name, well.lat, well.lon) == ("Well", 47.4, pytest.approx(8.5001))


@in_event_loop
async def test_the_route_improves_on_screen_and_the_search_can_be_stopped(monkeypatch):
    plan, stopped = field_plan(), threading.Event()

    def endless_search(request, progress, cancel, notify):
        progress(planning.Draft((0,), plan.path[:20], 3, 80))
        while not cancel():
            stopped.wait(0.01)
        stopped.set()
        return plan

    monkeypatch.setattr("groundstation.planning.make_plan", endless_search)
    async with console(write_plan()) as operator:
        await operator.press("p")
        await operator.sees("Best so far: reward 3", "Stop, and keep the best")
        await operator.press("down", "x")
        assert not stopped.is_set()
        await operator.press("escape")
        await operator.sees("Saved in", "STALE")


@in_event_loop
async def test_a_failed_plan_says_why_and_keeps_the_earlier_one():
    async with console(write_field()) as operator:
        await operator.plan(start="47.4,8.5", budget="250")
        await operator.plan(budget="10")
        await operator.sees("No target fits", "would reach the nearest")
        await operator.press("escape")
        await operator.sees("STALE")
    assert load_plan("field-plan").reward == 15


@in_event_loop
async def test_an_ambiguous_file_is_settled_in_a_dialog_and_a_bad_one_changes_nothing():
    Path("odd.csv").write_text("name;a;b\nOne;47,4001;8,5003\nTwo;47,4006;8,5001\n")
    Path("broken").mkdir()
    Path("broken/plan.json").write_text("{")
    async with console(Path("odd.csv")) as operator:
        await operator.sees("How should odd.csv be read?", "name it with “Latitude column”")
        assert not operator.shows("--")
        await operator.press("a", "down", "b", "enter")
        await operator.sees("Read 2 targets", "every target is worth 1")
        await operator.press("escape", "escape", "o")
        await operator.pick("broken")
        await operator.sees("not done", "plan.json")
        assert [target.lat for target in operator.app.workspace.targets] == [47.4001, 47.4006]


@in_event_loop
async def test_the_examples_start_is_not_carried_to_another_field():
    write_field()
    async with console() as operator:
        await operator.pick("example")
        await operator.sees("Water trough")
        await operator.press("o")
        await operator.pick(str(Path("field.csv").absolute()))
        await operator.sees("✗Start LAT,LON", "field.csv")


@in_event_loop
async def test_a_profile_is_saved_and_loaded_by_name():
    async with console(write_plan()) as operator:
        await operator.set(speed="18kt", budget="12min", reserve="20%")
        await operator.press("f")
        await operator.choose("Save these settings")
        await operator.type("survey hexa")
        await operator.press("enter")
        await operator.sees("Settings: survey hexa")
    assert load_profile("survey hexa").budget.usable == pytest.approx(576)

    async with console(Path("saved"), profile="survey hexa") as operator:
        await operator.sees("Speed 9.26 m/s", "Budget 12 min", "STALE")
    async with console(profile="survey hexa") as operator:
        await operator.pick("example")
        await operator.sees("Speed 9.26 m/s", "Water trough")
    async with console(Path("saved"), profile="gone") as operator:
        await operator.sees("no profile 'gone'", "Plan in saved")


@in_event_loop
async def test_zones_a_time_budget_wind_and_sorties():
    write_polygon("wall.geojson", [(18, -12), (22, -12), (22, 8), (18, 8)])
    write_polygon("limit.geojson", [(-60, -60), (120, -60), (120, 120), (-60, 120)])
    async with console(write_plan(), size=(160, 50)) as operator:
        for choice, name in (("no-fly zones", "wall"), ("a boundary", "limit")):
            await operator.press("z")
            await operator.choose(choice)
            await operator.pick(name)
            await operator.sees("Read ")
        await operator.plan(budget="70s", reserve="10%", wind="3@W", clearance="2", sorties="2")
        await operator.sees("1 no-fly, boundary", "Sortie 1 of 2", "take-off", "of 1:10")
        assert operator.shows("3 m/s from 270°") and operator.shows("'Far mast' is skipped")
        await operator.press("]")
        await operator.sees("Sortie 2 of 2")

    first, second = (load_plan(f"saved-2/sortie-{number}") for number in (1, 2))
    assert first.duration_s <= 63 and first.request.clearance_m == 2
    assert not {visit.index for visit in first.route} & {visit.index for visit in second.route}
    async with console() as operator:
        await operator.pick("saved-2")
        await operator.sees("Sortie 1 of 2")


@in_event_loop
async def test_the_map_zooms_pans_and_picks():
    async with console(write_plan()) as operator:
        chart = operator.app.plan_view.chart
        whole = chart.view
        await operator.press("+", "+", "shift+right")
        assert chart.view.column_m < whole.column_m / 2
        panned = chart.view
        await operator.press("tab", "shift+tab", "shift+left", "v")
        assert chart.view.east_m < panned.east_m and chart.size.width == 78
        await operator.press("v", "0")
        assert chart.view == whole

        cell = whole.to_cells(chart.scene.ground.xy[3])[0].astype(int) + np.array([1, 1])
        await operator.pilot.click(chart, offset=tuple(cell.tolist()))
        await operator.until(lambda: operator.app.plan_view.table.selected == 3)
        await operator.press("/", "p", "o", "enter")
        assert operator.app.plan_view.table.selected == 2


@in_event_loop
async def test_help_the_palette_and_a_theme_that_is_remembered():
    async with console(write_plan(), size=(160, 80)) as operator:
        await operator.press("?")
        await operator.sees(*(command.title for command in COMMANDS.values()))
        await operator.press("escape", "ctrl+p", *"sunshine")
        await operator.sees("Light theme for sunshine")
        await operator.until(lambda: not operator.shows("Add a target"))
        await operator.press("enter")
        await operator.until(Path(".console.json").exists)
    async with console(Path("saved")) as operator:
        assert not operator.app.current_theme.dark


@in_event_loop
async def test_a_window_that_is_too_small_breaks_nothing():
    async with console(write_plan()) as operator:
        for size in ((40, 12), (33, 7), (5, 3), (80, 24)):
            await operator.pilot.resize_terminal(*size)
            await operator.press("2", "3", "1", "+", "s", "down", "escape", "0")
        await operator.sees("Reward 15 of 17", "N↑")


@in_event_loop
async def test_with_nothing_open_every_command_explains_itself():
    async with console() as operator:
        await operator.sees("The example")
        for name in COMMANDS.keys() - {"quit"}:
            while len(operator.app.screen_stack) > 1:
                await operator.app.pop_screen()
            operator.app.action_run(name)
            await operator.idle()
            assert not operator.app.faults, name


def test_no_two_commands_share_a_key_in_one_view():
    uses = [
        (k, view) for c in COMMANDS.values() for k in c.keys.split() for view in c.views.split()
    ]
    assert len(uses) == len(set(uses))


@in_event_loop
async def test_an_orthophoto_goes_under_the_map():
    write_photo("survey.tif")
    async with console(write_plan()) as operator:
        operator.app.action_run("orthophoto")
        await operator.choose("Choose a GeoTIFF")
        await operator.pick("survey.tif")
        await operator.sees("The map is redrawn")
    assert "survey.tif" in Path("saved/map.html").read_text()
