"""What is on screen belongs together: a flight with its plan, and the keyboard with its view."""

import json
import os
import re
import shutil
import time
from pathlib import Path

import pytest

from groundstation.folder import flight_logs
from missions.request import Budget
from tests.tui.console.driver import console, field_plan, in_event_loop, write_plan
from tests.tui.console.recorded import RecordedLink, attach, recorded_plan
from tests.tui.console.test_flight_view import fly_past_the_first_target


@in_event_loop
async def test_a_review_is_never_shown_under_another_plans_name():
    log = recorded_plan("first")
    write_plan()
    async with console(Path("first")) as operator:
        await operator.press("3", "o")
        await operator.pick(str(log))
        await operator.sees("flown planned")
        await operator.press("1", "o")
        await operator.pick("saved")
        await operator.sees("Plan in saved")
        await operator.press("3")
        await operator.sees("No flight yet")

        await operator.press("o")
        await operator.pick(str(log))
        await operator.sees("flown planned")
        assert "first" in operator.lines[0] and "saved" not in operator.lines[0]


@in_event_loop
async def test_after_a_new_route_every_total_and_map_is_of_what_was_promised(aircraft, monkeypatch):
    monkeypatch.setattr("groundstation.replan._budget_left", lambda *_: Budget(length_m=135))
    plan = field_plan()
    async with console(write_plan(), connect=aircraft.url) as operator:
        await fly_past_the_first_target(operator, aircraft)
        await operator.press("f9")
        await operator.sees("fly this route from here?")
        promised = re.search(r"In all (\d+)", operator.text)[1]
        assert plan.route[0].target.reward < float(promised) < plan.reward
        await operator.press("y")
        await operator.sees("the aircraft is flying it", f" of {promised} ")
        second = operator.app.state.session.flight.plan
        scene = operator.app.flight_view.chart.scene
        assert scene.path == second.path and plan.path in scene.asides

        aircraft.speedup = 50
        await operator.sees("flown planned", f"Reward {promised} {promised}", "Targets 2 2")
        scene = operator.app.review_view.chart.scene
        assert scene.path == second.path and plan.path in scene.asides
        assert len(scene.route) == 2

    page = Path("saved/map.html").read_text(encoding="utf-8")
    drawing = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])
    assert [len(path) for path in drawing["replaced"]] == [len(plan.path)]
    assert drawing["path"][0] == pytest.approx([second.path[0].lat, second.path[0].lon], abs=1e-7)
    assert ["Collected", "2 of 2 targets"] in drawing["flight"]["summary"]


@in_event_loop
async def test_the_time_and_the_budget_run_on_marked_while_the_link_is_lost():
    link = RecordedLink(recorded_plan("field"))
    async with console(Path("field")) as operator:
        session = await attach(operator, link, until_s=12)
        heard = session.status
        assert not operator.shows("EST")
        link.now_s += 65
        await operator.sees("LINK LOST", "Budget EST", "Time EST 1:")
        assert session.status.used_s == pytest.approx(heard.used_s + 65, abs=0.5)
        assert session.status.budget_left < heard.budget_left


@in_event_loop
async def test_a_hidden_view_cannot_take_the_keyboard():
    async with console(recorded_plan("field")) as operator:
        app = operator.app
        before = app.workspace.inputs
        # With nothing focused, a dialog that closes gives the keyboard to the first taker.
        await operator.press("e")
        app.screen_stack[0].set_focus(None)
        await operator.press("n", "escape")
        assert app.review_view in app.focused.ancestors
        for widget in (app.plan_view.settings.editor, app.plan_view.table, None):
            app.screen.set_focus(widget)
            await operator.until(lambda: app.focused and app.review_view in app.focused.ancestors)
        await operator.press("7", "1")
        assert app.view is app.plan_view and app.workspace.inputs == before


@in_event_loop
async def test_a_restarted_console_offers_the_flight_that_it_left(aircraft):
    async with console(write_plan(), connect=aircraft.url) as operator:
        await operator.launch()
        await operator.until(lambda: operator.app.state.session.status.airborne)
        await operator.press("f5")
        await operator.sees("Mode BRAKE")

    async with console() as operator:
        await operator.sees("A flight is under way", "The flight of saved")
        await operator.press("y")
        await operator.sees("Mode BRAKE", "Off track")
    (log,) = flight_logs("saved")

    async with console() as operator:
        await operator.sees("A flight is under way")
        await operator.press("n")
        await operator.sees("Open targets or a plan")

    os.utime(log, (0, time.time() - 86_400))
    for _ in ("the log is old", "the folder has gone"):
        async with console() as operator:
            await operator.sees("Open targets or a plan")
        shutil.rmtree("saved", ignore_errors=True)
