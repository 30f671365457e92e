"""From a file of targets to a reviewed flight, on the built-in simulator."""

import csv
from pathlib import Path

import pytest

from groundstation.folder import flight_logs, load_plan
from sitl import BuiltInSimulator
from tests.sitl.helpers import require_ardupilot
from tests.tui.console.driver import START, console, in_event_loop, write_field, write_plan


@in_event_loop
async def test_open_plan_connect_upload_fly_and_review():
    write_field()
    with BuiltInSimulator(START, speedup=1) as aircraft:
        async with console() as operator:
            await operator.pick("fie")
            await operator.sees("Where it takes off")
            await operator.type("47.4, 8.5")
            await operator.plan(budget="250m", altitude="15ft")
            await operator.sees("Reward 15 of 17", "3 targets")
            plan = load_plan("field-plan")
            assert plan.request.aircraft.altitude_m == pytest.approx(4.572)

            await operator.connect(aircraft.url)
            await operator.sees("SIMULATED: built-in model")
            await operator.launch()
            aircraft.speedup = 50
            assert len(aircraft.mission) == len(plan.items)

            await operator.sees("flown planned", "Reward 15 15", "Targets 3 3")
            assert not aircraft.armed
            await operator.press("e")
            await operator.sees("Export the results")
            await operator.type("results.csv")
            await operator.press("enter")
            await operator.sees("Saved results.csv")

    with Path("results.csv").open(encoding="utf-8-sig") as file:
        outcomes = {row["name"]: row["outcome"] for row in csv.DictReader(file)}
    assert outcomes == dict.fromkeys(("Barn", "Gate", "Pond"), "collected")
    assert len(flight_logs("field-plan")) == 1
    assert '"outcome":"collected"' in Path("field-plan/map.html").read_text(encoding="utf-8")


@in_event_loop
async def test_rehearse_replay_and_plan_the_next_battery():
    async with console(write_plan(), size=(160, 50)) as operator:
        await operator.press("r")
        await operator.sees("Nothing real is armed")
        await operator.press("down", "space", "enter")
        await operator.sees("Flown by the built-in simulator", "SIMULATED flight", "not connected")
        assert operator.shows("Reward 15 15")

        await operator.press("space")
        await operator.sees("PLAYING 5×", "REPLAY")
        await operator.press(">", "space")
        await operator.sees("PAUSED 10×")
        playback = operator.app.state.review.playback
        paused_at_s = playback.time_s
        await operator.press("]", "]", "]")
        assert playback.time_s == pytest.approx(min(paused_at_s + 30, playback.duration_s))
        await operator.press(*"]" * 6)
        await operator.sees("Reward 15 of 15")
        await operator.press(*"[" * 9)
        await operator.sees("Reward 0 of 15")
        await operator.press("escape")
        await operator.sees("flown planned")

        await operator.press("1")
        await operator.set(budget="1km", time_limit="0.2")
        await operator.press("3", "n")
        await operator.sees("This flight was simulated")
        await operator.press("y")
        await operator.sees("Reward 2 of 2")

    assert load_plan("saved").reward == 15
    assert [visit.target.name for visit in load_plan("saved-2").route] == ["Far mast"]

    async with console(flight_logs("saved")[0]) as operator:
        await operator.sees("Reward 15 15")


@in_event_loop
async def test_the_example_is_on_offer_and_ready_to_plan():
    async with console() as operator:
        await operator.sees("The example")
        await operator.press("enter")
        await operator.sees("Water trough")
        await operator.plan()
        await operator.sees("Plan in farm-plan")
    plan = load_plan("farm-plan")
    assert plan.request.speed_varies and plan.request.budget.time_s
    assert 10 < len(plan.route) < len(plan.targets)


@pytest.mark.ardupilot
@in_event_loop
async def test_rehearsal_on_ardupilot():
    require_ardupilot("copter")
    async with console(write_plan()) as operator:
        await operator.press("r")
        await operator.sees("Nothing real is armed")
        await operator.press("space", "enter")
        await operator.sees("SIMULATED: ArduPilot SITL")
        await operator.sees("Flown by", "ArduPilot", "Reward 15 15")
