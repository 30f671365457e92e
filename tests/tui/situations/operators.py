"""Three operators with the same few skills: a script, the command line and the console."""

import asyncio
import os
import sys
import threading
import time
from contextlib import asynccontextmanager, contextmanager

import groundstation as gs
from tests.tui.console.driver import console
from tui.cli import output, run

_PATIENCE_S = 180


async def until(condition, describe=str):
    deadline = time.monotonic() + _PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, describe()
        await asyncio.sleep(0.02)


class Listener:
    """One whose station talks in lines of text."""

    def __init__(self):
        self.heard, self.refusals = [], []

    async def is_told(self, text):
        await until(lambda: text.lower() in "\n".join(self.heard).lower(), self.heard.__repr__)

    async def is_obeyed(self):
        await self.is_answered()
        assert not self.refusals

    async def moves_on(self):
        await self.is_answered()
        await until(lambda: not self.station.under_way)
        self.heard.clear()
        self.refusals.clear()


class Script(Listener):
    @asynccontextmanager
    async def watching(self, folder, url, monkeypatch):
        self._orders = []
        with gs.Station.connect(url) as self.station:
            self.flight = self.station.follow(gs.load_plan(folder), folder)
            yield self

    async def gives(self, order):
        flight = self.flight
        work = {
            "upload": lambda: f"{flight.upload().items} items: read back",
            "launch": lambda: self.heard.extend(flight.launch_advice()) or flight.launch(),
            "abort": flight.abort,
            "hold": flight.hold,
            "resume": flight.resume,
            "return": flight.return_home,
            "land": flight.land,
            "replan": lambda: flight.propose_replan() and "route from here",
        }[order]

        def attempt():
            try:
                self.heard.append(work() or "")
            except gs.GroundStationError as error:
                self.refusals.append(error)
                self.heard.append(str(error))

        self._orders.append(threading.Thread(target=attempt, daemon=True))
        self._orders[-1].start()

    async def is_answered(self):
        await until(lambda: not any(order.is_alive() for order in self._orders[-1:]))

    async def is_alerted(self, title):
        def titles():
            return [alert.title for alert in self.flight.status().active_alerts]

        await until(lambda: title in titles(), titles)


class CommandLine(Listener):
    """`monitor` runs throughout and takes the keys. Uploading and launching are commands."""

    @asynccontextmanager
    async def watching(self, folder, url, monkeypatch):
        self._arguments = [str(folder), "--connect", url]
        stations, connect = [], gs.Station.connect
        monkeypatch.setattr(
            gs.Station, "connect", lambda *a, **k: stations.append(connect(*a, **k)) or stations[-1]
        )
        monkeypatch.setattr(output, "has_terminal", lambda: True)
        monkeypatch.setattr(output, "_aside", lambda text, **_: self.heard.append(text))
        monkeypatch.setattr(output, "result", lambda text="": self.heard.append(text))
        problem = output.problem
        monkeypatch.setattr(
            output, "problem", lambda *a, **k: (self.refusals.append(a), problem(*a, **k))
        )
        self._commands = []
        with self._keyboard(monkeypatch):
            self._start("monitor")
            await self.is_told("Keys:")
            self.station = stations[0]
            try:
                yield self
            finally:
                while any(command.is_alive() for command in self._commands):
                    self.type("q\ny")
                    await asyncio.sleep(0.1)

    @contextmanager
    def _keyboard(self, monkeypatch):
        reading, self._keys = os.pipe()
        with os.fdopen(reading) as stdin:
            monkeypatch.setattr(sys, "stdin", stdin)
            yield
            os.close(self._keys)
            # The readers must see the end of the input before it is closed under them.
            for thread in threading.enumerate():
                if "_read_keys" in thread.name:
                    thread.join(5)

    def type(self, line):
        os.write(self._keys, f"{line}\n".encode())

    def _start(self, command, *options):
        arguments = [command, *self._arguments, *options]
        self._commands.append(threading.Thread(target=run, args=[arguments], daemon=True))
        self._commands[-1].start()

    async def gives(self, order):
        if order in ("upload", "launch"):
            self._start({"launch": "fly"}.get(order, order), "--yes")
        else:
            keys = {"hold": "h", "resume": "c", "return": "r", "land": "l\ny", "replan": "p"}
            self.type((keys | {"abort": "a"})[order])

    async def is_answered(self):
        """Keys are taken in turn, so the reply to a stray one follows that to the last order."""

        def replies():
            return sum("Nothing was done" in line for line in self.heard)

        before = replies()
        self.type("?")
        await until(lambda: replies() > before and self.station.under_way != "resume")

    async def is_alerted(self, title):
        await self.is_told(f" {title}. ")


class Console:
    @asynccontextmanager
    async def watching(self, folder, url, monkeypatch):
        async with console(folder, connect=url) as self.operator:
            state = self.operator.app.state
            await self.operator.until(lambda: state.session and state.session.flight)
            await self.operator.idle()
            self.station = state.session.station
            yield self

    async def gives(self, order):
        operator = self.operator
        keys = {"upload": "u", "launch": "g", "hold": "f5", "resume": "f6", "return": "f7"}
        await operator.press((keys | {"land": "f8", "replan": "f9", "abort": "f4"})[order])
        question = {"land": "Land?", "launch": "Launch?", "upload": "The mission only"}.get(order)
        if question:
            await operator.until(lambda: operator.in_dialog or not self.station.under_way)
            await operator.settle()
            if operator.shows(question):
                await operator.press("enter" if order == "upload" else "y")

    async def is_told(self, text):
        await self.operator.until(lambda: text.lower() in self.operator.text.lower())

    async def is_alerted(self, title):
        await self.is_told(f"!! {title} !!")

    async def is_obeyed(self):
        shows = self.operator.shows
        await self.operator.until(lambda: shows("the aircraft obeyed") or shows("Launched."))

    async def moves_on(self):
        await self.operator.idle()
        while self.operator.in_dialog:
            await self.operator.press("escape")
        self.operator.app.hush()
        self.operator.app.show_all()
        await self.operator.settle()


OPERATORS = (Script, CommandLine, Console)
