"""An operator at the keyboard, who knows only what is on the screen."""

import asyncio
import csv
import functools
import re
import time
from contextlib import asynccontextmanager
from pathlib import Path

from textual import events
from textual._context import visible_screen_stack
from textual.keys import _character_to_key

from groundstation.folder import save_plan
from groundstation.planning import make_plan
from missions.aircraft import Aircraft
from missions.frame import LocalFrame
from missions.request import Budget, PlanRequest, SearchOptions
from missions.target import LatLon, Target
from tui.console import create_app
from tui.console.dialogs.basic import Dialog

START = LatLon(47.4, 8.5)
FRAME = LocalFrame(START)
NAMES = ("Barn", "Gate", "Pond", "Far mast")
_PLACES = ((40, 0, 3), (60, 45, 5), (0, 55, 7), (330, 240, 2))
_PATIENCE_S = 180
_EDGES = re.compile(r"[\s│┃║╏]+")


def field_targets(names=NAMES):
    """Three that 250 m reaches, and one that it does not."""
    places = FRAME.to_places([place[:2] for place in _PLACES])
    return tuple(
        Target(name, round(at.lat, 7), round(at.lon, 7), reward)
        for name, at, (_, _, reward) in zip(names, places, _PLACES, strict=True)
    )


def write_field(names=NAMES):
    with Path("field.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [(t.name, t.lat, t.lon, t.reward) for t in field_targets(names)]
        csv.writer(file).writerows([("name", "lat", "lon", "reward"), *rows])
    return Path("field.csv")


@functools.cache
def field_plan(names=NAMES):
    search = SearchOptions(iterations=200, threads=1)
    aircraft = Aircraft(speed_mps=5, accel_mps2=2.5, altitude_m=4)
    return make_plan(PlanRequest(field_targets(names), START, aircraft, Budget(250), search=search))


def write_plan(names=NAMES):
    save_plan(field_plan(names), Path("saved"))
    return Path("saved")


def in_event_loop(test):
    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return run


@asynccontextmanager
async def console(path=None, size=(80, 24), **options):
    app = create_app(path, **options)
    async with app.run_test(size=size) as pilot:
        operator = Operator(app, pilot)
        if path:
            await operator.until(
                lambda: app.workspace.source or app.state.review or operator.in_dialog
            )
            await operator.settle()
        yield operator
    if app.faults:
        raise app.faults[0]


class Operator:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def lines(self):
        visible_screen_stack.set(self.app._background_screens)
        return [strip.text for strip in self.app.screen._compositor.render_strips()]

    @property
    def in_dialog(self):
        return isinstance(self.app.screen, Dialog)

    @property
    def text(self):
        """With what is wrapped over the lines of a dialog or of the status line joined up."""
        lines = self.lines
        if self.in_dialog and (frames := self.app.screen.query("#frame")):
            region = frames.first().region
            lines += [line[region.x : region.right] for line in lines[region.y : region.bottom]]
        return _EDGES.sub(" ", " ".join(lines))

    def shows(self, *texts):
        screen = self.text
        return all(text in screen for text in texts)

    async def until(self, condition):
        deadline = time.monotonic() + _PATIENCE_S
        while not condition():
            assert not self.app.faults, self.app.faults
            assert time.monotonic() < deadline, "\n".join(["Still showing:", *self.lines])
            await asyncio.sleep(0.05)

    async def sees(self, *texts):
        await self.until(lambda: self.shows(*texts))
        await self.settle()

    async def settle(self):
        await self.pilot.pause(0.02)
        await self.pilot.pause(0)

    async def idle(self):
        await self.until(lambda: not self.app.state.jobs)
        await self.settle()

    async def press(self, *keys):
        """`Pilot.press` waits for an idle process, which a running simulator never leaves it."""
        for key in keys:
            await self.burst(key)

    async def burst(self, *keys):
        for key in keys:
            name = _character_to_key(key) if len(key) == 1 else key
            character = key if len(key) == 1 else {"space": " "}.get(key)
            self.app.post_message(events.Key(name, character))
        await self.settle()

    async def type(self, text):
        """In place of what the field holds."""
        await self.press("end", "ctrl+u")
        self.app.post_message(events.Paste(text))
        await self.settle()

    async def set(self, **texts):
        for name, text in texts.items():
            self.app.plan_view.edit_setting(name)
            await self.settle()
            await self.type(text)
        await self.press("escape")

    async def plan(self, **texts):
        await self.set(time_limit="0.2", **texts)
        await self.press("p")
        await self.until(lambda: self.app.workspace.ready or self.in_dialog)
        await self.idle()

    async def pick(self, name):
        """In a file picker."""
        await self.sees("Type a path")
        await self.type(name)
        await self.press("enter")

    async def choose(self, text):
        """In a menu."""
        await self.sees(text, "Choose")
        prompts = [prompt.plain for prompt, _ in self.app.screen.options]
        place = next(number for number, prompt in enumerate(prompts) if text in prompt)
        await self.press(*["down"] * place, "enter")

    async def connect(self, url):
        await self.press("c")
        await self.choose("Another link")
        await self.sees("Signing key")
        await self.type(url)
        await self.press("enter")

    async def launch(self):
        await self.sees("Preflight: passed")
        await self.idle()
        await self.press("u")
        await self.sees("read back, and identical")
        await self.press("g")
        await self.sees("Launch?")
        await self.press("y")
        await self.sees("ARMED, flying", "F5 Hold")
        await self.idle()
