"""A stored flight of ArduPilot SITL, for screens that must come out the same every time."""

import shutil
from pathlib import Path

from groundstation.flight import Station
from mavlink_io import TelemetryState, read_log
from mavlink_io.sticks import StickSetup
from mavlink_io.vehicles import FIRMWARES
from tests.released.test_format_1 import STORED
from tui.console.state import Session


def recorded_plan(folder):
    """Copies the plan and its flight, which was replanned after one target. Returns the log."""
    flights = Path(folder, "flights")
    flights.mkdir(parents=True)
    shutil.copy(STORED / "plan.json", folder)
    for path in STORED.glob("flight.*"):
        shutil.copy(path, flights)
    return (flights / "flight.tlog").absolute()


class RecordedLink:
    """As much of a link as watching needs. Its clock moves only when the test moves it."""

    mission_in_doubt, verified_mission = False, ()

    sticks = StickSetup(FIRMWARES["copter"].STICK_OPTIONS)

    def __init__(self, log):
        self._messages, self._state, self._listeners = read_log(log), TelemetryState(), []
        self.now_s = 0.0

    def telemetry(self):
        return self._state.snapshot(self.now_s)

    def record(self, path):
        return lambda: None

    def know_ground(self, hold_clearance_m):
        pass

    def subscribe(self, listener):
        self._listeners.append(listener)
        return self._listeners.clear

    def play_until(self, condition):
        for self.now_s, message in self._messages:  # noqa: B020
            self._state.update(message, self.now_s)
            for listener in self._listeners:
                listener(message, self.now_s)
            if condition():
                return


async def attach(operator, link, until_s):
    """Link the console to the recording, and play it to so many seconds after take-off."""
    station = Station(link)
    flight = station.follow(*operator.app.workspace.sortie)
    link.play_until(
        lambda: flight.status().used_s >= until_s if until_s else link.telemetry().ekf_ok
    )
    session = operator.app.state.session = Session("the recording", station)
    await operator.press("2")
    return session
