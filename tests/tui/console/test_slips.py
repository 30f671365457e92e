"""Keys that come early or late, or were meant for something else, with an aircraft on the link."""

from dataclasses import replace
from pathlib import Path

import pytest

import mavlink_io
from groundstation.flight import Flight
from groundstation.folder import save_plan
from groundstation.planning import make_plan
from mavlink_io.control import Control
from missions.request import Budget
from sitl import BuiltInSimulator
from tests.tui.console.driver import (
    START,
    console,
    field_plan,
    in_event_loop,
    write_field,
    write_plan,
)


async def upload(operator):
    await operator.sees("Preflight: passed")
    await operator.idle()
    await operator.press("u")
    await operator.sees("read back, and identical")


async def agree_to_launch(operator):
    await operator.press("g")
    await operator.sees("Launch?")
    await operator.press("y")


def hold_in_the_air(aircraft):
    """As another station left it."""
    with mavlink_io.connect(aircraft.url) as link, Flight(field_plan(), "away", link) as flight:
        flight.upload()
        flight.launch()
        link.wait_for(lambda now: (now.altitude_m or 0) > 1, 60, "the climb")
        flight.hold()


@in_event_loop
async def test_a_launch_is_dropped_if_the_operator_has_moved_on(aircraft, pause, monkeypatch):
    async with console(write_plan(), connect=aircraft.url) as operator:
        await upload(operator)
        for keys, outcome, back in (
            (["1"], "Not launched", ["2"]),
            (["1", "a", *"Quarr"], "Add a target", ["y", "escape", "2"]),
            (["1", "x", "2"], "The plan is stale", ["escape", "1", "ctrl+z", "2"]),
            (["f5"], "The launch was called off", []),
        ):
            reached, gate = pause(Flight, "preflight")
            await operator.press("g")
            await operator.until(reached)
            await operator.press(*keys)
            gate.set()
            await operator.idle()
            await operator.sees(outcome)
            assert not operator.shows("Launch?")
            await operator.press(*back)

        monkeypatch.setattr("tui.console.dialogs.basic.DEAF_S", 3600)
        await agree_to_launch(operator)
        assert operator.shows("Launch?", "The plan, in saved")

        monkeypatch.setattr("tui.console.dialogs.basic.DEAF_S", 0)
        operator.app.workspace.put_target(0)
        await operator.press("y")
        await operator.sees("The plan is stale")
        assert not aircraft.armed


@in_event_loop
async def test_an_order_or_quitting_calls_off_a_launch(aircraft, pause):
    async with console(write_plan(), connect=aircraft.url) as operator:
        await upload(operator)
        for key in ("f5", "f8", "q"):
            reached, gate = pause(mavlink_io.Link, "launch")
            await agree_to_launch(operator)
            await operator.until(reached)
            await operator.press(key)
            gate.set()
            await operator.idle()
            await operator.sees("Quit?" if key == "q" else "The launch was called off")
            assert not aircraft.armed

        link = operator.app.state.session.station.link
        link.launch()
        await operator.until(lambda: link.telemetry().armed)
        await operator.press("y")
        await operator.sees("has armed meanwhile", "Quitting does not stop or land")


@in_event_loop
async def test_an_armed_aircraft_does_not_take_off_behind_the_question_of_landing(aircraft, pause):
    async with console(write_plan(), connect=aircraft.url) as operator:
        await upload(operator)
        reached, gate = pause(Control, "start_mission")
        await agree_to_launch(operator)
        await operator.until(reached)
        await operator.press("f8")
        await operator.sees("Land?")
        gate.set()
        await operator.until(lambda: not operator.app.state.session.station.under_way)
        assert aircraft.mode != "AUTO"


@in_event_loop
async def test_what_is_typed_in_a_field_never_becomes_an_order(aircraft, pause, monkeypatch):
    monkeypatch.setattr("tui.console.shell.LETTERS_WAIT_S", 3600)
    hold_in_the_air(aircraft)
    reached, gate = pause(mavlink_io, "connect")
    async with console(write_plan(), connect=aircraft.url) as operator:
        await operator.until(reached)
        await operator.press("s", *"North ")
        gate.set()
        await operator.sees("F5 Hold")
        await operator.press("R")
        assert operator.app.workspace.inputs.text("speed") == "North R"

    async with console(write_plan(), connect=aircraft.url) as operator:
        await operator.sees("Mode BRAKE")
        await operator.press("R")
        await operator.sees("R was ignored", "F7")
        assert aircraft.mode == "BRAKE"
        await operator.press("f7")
        await operator.until(lambda: aircraft.mode == "RTL")


@in_event_loop
async def test_in_the_air_only_the_plan_aboard_is_followed_or_uploaded(aircraft):
    save_plan(make_plan(replace(field_plan().request, budget=Budget(130))), "wrong")
    write_plan()
    hold_in_the_air(aircraft)
    async with console(Path("wrong"), connect=aircraft.url) as operator:
        await operator.sees("Mode BRAKE", "Off track")
        await operator.press("u")
        await operator.sees("Make a new route")
        await operator.press("escape", "o")
        await operator.pick("saved")
        await operator.sees("The aircraft holds this plan")
        flight = operator.app.state.session.flight
        assert flight.folder.name == "saved"

        await operator.press("o")
        await operator.pick("wrong")
        await operator.sees("does not hold this plan")
        await operator.press("u")
        await operator.sees("Make a new route")
        assert operator.app.state.session.flight is flight
        assert len(aircraft.mission) == len(field_plan().items)
        await operator.press("escape", "f6")
        await operator.until(lambda: aircraft.mode == "AUTO")


@in_event_loop
async def test_disconnecting_after_a_failed_upload_asks_first(aircraft, monkeypatch):
    def cut_short(*_, **__):
        raise mavlink_io.UploadFailed("the link was cut", "unsafe")

    monkeypatch.setattr(mavlink_io.link, "upload_verified", cut_short)
    async with console(write_plan(), connect=aircraft.url) as operator:
        await operator.sees("Preflight: passed")
        await operator.press("u")
        await operator.sees("The link was cut")
        await operator.press("escape", "d")
        await operator.sees("Disconnect?", "must not be flown")
        await operator.press("n", "c")
        await operator.sees("Already connected", "must not be flown")


@in_event_loop
async def test_a_plane_gives_its_runway_heading():
    with BuiltInSimulator(START, "plane", heading_deg=200) as plane:
        async with console(write_field(), connect=plane.url) as operator:
            await operator.sees("Take them")
            await operator.press("y")
            await operator.sees("the runway heading")
            assert operator.app.workspace.reading.so_far.mission.runway_deg == pytest.approx(200)
