"""The main screens, character for character. UPDATE_SNAPSHOTS=1 writes them anew."""

import os
import time
from pathlib import Path

import pytest

from groundstation.folder import save_plan
from groundstation.preflight import Check, Checklist
from tests.groundstation.hillside import hillside_plan
from tests.groundstation.logs import Recorder
from tests.tui.console.driver import console, in_event_loop
from tests.tui.console.recorded import RecordedLink, attach, recorded_plan
from tui.console.widgets.tones import SPEED_TONES, TONES

SPEEDS = set(map(TONES.index, SPEED_TONES))
SNAPSHOTS = Path(__file__).with_name("snapshots")
CHECKLIST = Checklist(
    (
        Check("GPS", "pass", "3D fix, 10 satellites."),
        Check("Battery", "warn", "No battery monitor.", "Time the flight yourself."),
        Check("Pre-arm", "fail", "Compass not calibrated.", "Mend it, and check again."),
    )
)


@pytest.fixture(autouse=True)
def same_time_zone(monkeypatch):
    monkeypatch.setattr(time, "localtime", time.gmtime)


async def matches(operator, name):
    width, height = operator.app.size
    path = SNAPSHOTS / f"{name}-{width}x{height}.txt"

    def screen():
        return "".join(f"{line.rstrip()}\n" for line in operator.lines)

    if os.environ.get("UPDATE_SNAPSHOTS"):
        await operator.pilot.pause(2)
        path.write_text(screen(), encoding="utf-8")
    # A screen settles over a few frames, and a busy machine is slow to draw them.
    stored, deadline = path.read_text(encoding="utf-8"), time.monotonic() + 20
    while screen() != stored and time.monotonic() < deadline:
        await operator.settle()
    assert screen() == stored


@pytest.mark.parametrize("size", [(80, 24), (160, 50)], ids=["80x24", "160x50"])
@in_event_loop
async def test_the_main_screens(size):
    log = recorded_plan("field")
    async with console(Path("field"), size=size) as operator:
        await matches(operator, "plan")
        await operator.press("?")
        await matches(operator, "help")

        await operator.press("escape", "3", "o")
        await operator.pick(str(log))
        await matches(operator, "review")

        link = RecordedLink(log)
        session = await attach(operator, link, until_s=0)
        session.flight.checklist = CHECKLIST
        await matches(operator, "preflight")
        link.play_until(lambda: session.flight.status().reward)
        await matches(operator, "flight")
        link.now_s += 30
        await matches(operator, "link-lost")


@pytest.mark.parametrize("size", [(80, 24), (160, 50)], ids=["80x24", "160x50"])
@in_event_loop
async def test_a_flight_over_a_hill(size):
    save_plan(plan := hillside_plan(), "hill")
    log = Recorder(plan).take_off().fly().land().save(Path("hill.tlog").absolute())
    async with console(Path("hill"), size=size) as operator:
        await matches(operator, "hill-plan")
        assert len(set(operator.app.plan_view.chart.canvas.tones.ravel()) & SPEEDS) > 3
        await operator.press("3", "o")
        await operator.pick(str(log))
        await matches(operator, "hill-review")
        await attach(operator, RecordedLink(log), until_s=90)
        await matches(operator, "hill-flight")
