"""Following a flight on the command line, with orders typed as a letter and Enter."""

import math
import queue
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack

from groundstation.flight import Flight, Order, Station, Task
from groundstation.results import FlightStatus, Outcome
from groundstation.wording import after_order, clock, leaving_warning, metres
from missions.errors import GroundStationError
from tui.cli import output, views

_POLL_S = 0.2
_HEAD_START_S = 1.0
_WARNING_SEVERITY = 4
_KEYS = "a abort, h hold, c continue, r return, l land, p replan, q quit (then Enter)"


class Commentary:
    """A running account: each thing once, when it changes, over a line of current figures."""

    def __init__(self, flight: Flight, *, chatty: bool = True) -> None:
        self._flight = flight
        self._chatty = chatty
        self._outcomes: dict[int, Outcome] = {}
        self._alerts: Mapping[str, str] = {}
        self._mode = ""
        self._heard = flight.status().telemetry.messages

    def update(self, status: FlightStatus) -> None:
        telemetry = status.telemetry
        for message in telemetry.messages:
            if message in self._heard:
                continue
            if message.severity <= _WARNING_SEVERITY:
                output.warn(f"The autopilot says: {message.text}")
            elif self._chatty:
                output.tell(f"The autopilot says: {message.text}")
        self._heard = telemetry.messages
        self._raise_alerts(status)
        if self._chatty:
            self._narrate(status)
        output.progress.show(self._figures(status))

    def _raise_alerts(self, status: FlightStatus) -> None:
        alerts = status.alerts
        output.warn(*(text for kind, text in alerts.items() if kind not in self._alerts))
        if self._chatty and "link" in self._alerts.keys() - alerts.keys():
            output.tell("The link is back.")
        self._alerts = alerts

    def _narrate(self, status: FlightStatus) -> None:
        mode = f"{status.telemetry.mode}, {'armed' if status.telemetry.armed else 'disarmed'}"
        if mode != self._mode:
            output.tell(f"Mode {self._mode and 'is now '}{mode}.")
        self._mode = mode
        for index, outcome in status.outcomes.items():
            if outcome != self._outcomes.get(index, "not reached"):
                target = self._flight.plan.targets[index]
                output.tell(f"{clock(status.used_s)}  {target.name}: {outcome}")
        self._outcomes = dict(status.outcomes)

    def _figures(self, status: FlightStatus) -> str:
        telemetry = status.telemetry
        parts = ["SIMULATED"] if telemetry.simulated else []
        if telemetry.stale("position"):
            parts.append("STALE")
        parts += [alert.title for alert in status.active_alerts]
        time_used = f"{'~' * bool(status.unseen_s)}{clock(status.used_s)}"
        parts += [telemetry.mode, time_used, f"reward {status.reward:g}"]
        if telemetry.position:
            parts += [f"{telemetry.groundspeed_mps:.1f} m/s", f"{telemetry.altitude_m:z.0f} m up"]
            if status.above_ground_m is not None:
                parts[-1] = f"{status.above_ground_m:z.0f} m above ground"
            elif status.plans[0].ground:
                parts.append("ground unknown")
        if telemetry.battery_fraction is not None:
            parts.append(f"battery {telemetry.battery_fraction:.0%}")
        if status.next_visit:
            parts.append(f"next {status.next_visit.target.name} {metres(status.next_distance_m)}")
        return " · ".join(parts)


class Watch:
    """The watch over a flight, which runs until it is over or the operator leaves."""

    def __init__(self, station: Station) -> None:
        self._station, self._flight = station, station.require_flight()
        self._commentary = Commentary(self._flight)
        self._typed: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._if_confirmed: Callable[[], object] | None = None
        self._leaving = threading.Event()
        self._jobs: list[threading.Thread] = []

    def run(self, duration_s: float | None = None) -> None:
        if output.has_terminal():
            threading.Thread(target=self._read_keys, daemon=True).start()
            output.tell(f"Keys: {_KEYS}.")
        deadline = math.inf if duration_s is None else time.monotonic() + duration_s
        try:
            while not self._leaving.is_set() and time.monotonic() < deadline:
                status = self._flight.status()
                self._commentary.update(status)
                # A real plane that circles overhead still needs its station.
                if status.ended and (status.telemetry.simulated or not status.airborne):
                    return
                self._obey()
        finally:
            self._station.call_off()
            for job in self._jobs:
                job.join()  # A cut upload must get to say what it left on the aircraft.
            status = self._flight.status()
            if status.telemetry.flying and not (status.ended and status.telemetry.simulated):
                output.warn(leaving_warning(status.telemetry))

    def _read_keys(self) -> None:
        # Unbuffered, so that this thread holds no lock when the interpreter exits.
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keys:
            for line in keys:
                self._typed.put(line.decode(errors="replace").strip().lower())

    def _obey(self) -> None:
        try:
            word = self._typed.get(timeout=_POLL_S)
        except queue.Empty:
            return
        station = self._station
        orders: dict[str, Callable[[], object]] = {
            "a": lambda: self._give("abort"),
            "h": lambda: self._give("hold"),
            "c": lambda: self._start("resume", station.resume),
            "r": lambda: self._give("return"),
            "l": self._land,
            "p": lambda: self._start("replan", self._replan),
            "q": self._quit,
        }
        pending, self._if_confirmed = self._if_confirmed, None
        try:
            if pending and word in ("y", "yes"):
                pending()
            elif word in orders:
                orders[word]()
            else:
                output.tell(f"Nothing was done. Keys: {_KEYS}.")
        except GroundStationError as error:
            output.problem(error.message)

    def _give(self, order: Order) -> None:
        """Give an order that may wait for a plane to stop or to climb, and keep the keys alive."""

        def give() -> None:
            self._station.give(order)
            output.tell(f"{order.title()}: it is {after_order(self._station.telemetry())}.")

        self._beside_the_keys(give).join(_HEAD_START_S)  # So that a later key comes later.

    def _start(self, order: Order, work: Callable[[Task], None]) -> None:
        """Run slow work, for which abort, hold, return and land never wait."""
        self._flight.require(order)
        ending = ExitStack()
        task = ending.enter_context(self._station.task(order))

        def run() -> None:
            with ending:
                work(task)

        self._beside_the_keys(run)

    def _beside_the_keys(self, work: Callable[[], None]) -> threading.Thread:
        def run() -> None:
            try:
                work()
            except GroundStationError as error:
                output.problem(error.message)

        self._jobs.append(threading.Thread(target=run))
        self._jobs[-1].start()
        return self._jobs[-1]

    def _land(self) -> None:
        self._flight.require("land")
        if self._station.under_way == "replan":
            self._station.call_off()  # Its question would take this one's answer.
        self._ask("Land here?", lambda: self._give("land"))

    def _ask(self, question: str, action: Callable[[], object]) -> None:
        output.tell(f"{question} Type y and Enter.")
        self._if_confirmed = action

    def _quit(self) -> None:
        telemetry = self._flight.status().telemetry
        if telemetry.flying:
            self._ask(f"{leaving_warning(telemetry)} Quit?", self._leaving.set)
        else:
            self._leaving.set()

    def _replan(self, task: Task) -> None:
        output.tell("Holding, and planning a new route from here.")
        plan = self._flight.propose_replan(cancel=task, notify=output.tell)
        output.warn(*plan.warnings)
        names = ", ".join(visit.target.name for visit in plan.route) or "no targets"
        output.tell(f"New route: {names}.")
        for label, value in views.summary_rows(plan):
            output.tell(f"  {label}: {value}")

        def fly(task: Task) -> None:
            self._flight.fly_replan(plan, output.show_transfer, task)
            output.tell("The new route is uploaded, verified and flying.")

        self._ask(
            "The aircraft is holding. Upload this route and resume?",
            lambda: self._start("reroute", fly),
        )
