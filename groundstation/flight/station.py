"""A station's connection to one aircraft, over as many flights as it makes."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import mavlink_io
from groundstation.flight.alerts import most_urgent_first
from groundstation.flight.flight import Flight
from groundstation.flight.machine import StateMachine
from groundstation.flight.rejoin import flight_under_way
from groundstation.flight.states import Order, State, state_of
from groundstation.flight.upload import download_mission, mission_differences
from groundstation.preflight import AircraftSetup, aircraft_setup
from groundstation.replan import Cancel
from groundstation.results import Alert, FlightStatus
from mavlink_io import Link, Telemetry
from mavlink_io.transfer.base import Progress
from missions.errors import InputError
from missions.items import MissionItem
from missions.plan import Plan

if TYPE_CHECKING:
    from sitl import Simulator


@dataclass(frozen=True)
class StationStatus:
    """One moment of the aircraft, and of the flight that is being followed, if any."""

    telemetry: Telemetry
    state: State
    alerts: tuple[Alert, ...]
    flight: FlightStatus | None


class Station(StateMachine):
    """It owns the link, takes orders with or without a plan, and follows one flight at a time."""

    def __init__(self, link: Link, simulator: "Simulator | None" = None) -> None:
        super().__init__(link)
        self.simulator = simulator
        self.flight: Flight | None = None
        self._cleanup = ExitStack()

    @classmethod
    def connect(cls, url: str, simulator: "Simulator | None" = None, **options: Any) -> Self:
        """Takes the options of `connect`."""
        station = cls(mavlink_io.connect(url, **options), simulator)
        station._cleanup.enter_context(station.link)
        return station

    @classmethod
    def simulate(cls, simulator: "Simulator", **options: Any) -> Self:
        """Start a simulator and connect to it. Closing the station stops it."""
        with ExitStack() as cleanup:
            station = cls.connect(cleanup.enter_context(simulator).url, simulator, **options)
            cleanup.push(station._cleanup)
            station._cleanup = cleanup.pop_all()
        return station

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        self._cleanup.callback(self.stop_following)
        self._cleanup.__exit__(*error)

    def close(self) -> None:
        """A real aircraft carries on as it was."""
        self.__exit__(None, None, None)

    def status(self) -> StationStatus:
        if flight := self.flight:
            now = flight.status()
            return StationStatus(now.telemetry, state_of(now.telemetry), now.active_alerts, now)
        telemetry = self.telemetry()
        alerts = most_urgent_first(self.alerts(telemetry))
        return StationStatus(telemetry, state_of(telemetry), alerts, None)

    def following(self, plan: Plan, folder: Path) -> Flight | None:
        """The flight, if it is of this plan. In the air, the folder may have been opened anew."""
        if not (flight := self.flight):
            return None
        same = self.telemetry().flying and (flight.first_plan, flight.folder) == (plan, folder)
        return flight if flight.first_plan is plan or same else None

    def follow(self, plan: Plan, folder: Path) -> Flight:
        """The flight of this plan. Its log begins now, unless it is under way."""
        if not (flight := self.following(plan, folder)):
            self.stop_following()
            flight = self.flight = Flight(plan, folder, self, simulator=self.simulator).__enter__()
        return flight

    def follow_if_aboard(self, plan: Plan, folder: Path, cancel: Cancel = None) -> bool:
        """Change to this plan only if the aircraft holds it, so a look at another loses nothing."""
        with self.task("compare", cancel) as task:
            # Its log knows of any new route in the air.
            earlier = flight_under_way(plan, folder, self.telemetry())
            route = earlier[1].route.plan if earlier else plan
            if mission_differences(self.link, route, cancel=task):
                return False
        self.follow(plan, folder)
        return True

    def stop_following(self) -> None:
        flight, self.flight = self.flight, None
        if flight:
            flight.__exit__()

    def flight_of(self, plan: Plan, folder: Path) -> Flight:
        """The flight that is followed, or else one that takes orders and records nothing."""
        return self.following(plan, folder) or Flight(plan, folder, self, simulator=self.simulator)

    def require_flight(self) -> Flight:
        if not self.flight:
            raise InputError("no plan is being flown")
        return self.flight

    def resume(self, cancel: Cancel = None) -> None:
        """With no flight to compare it with, the aircraft goes on with whatever it holds."""
        if flight := self.flight:
            flight.resume(cancel)
            return
        with self.task("resume", cancel) as task:
            self.link.resume(task)

    def give(self, order: Order) -> None:
        """Give one of the orders that need nothing but their name."""
        orders = {"hold": self.hold, "return": self.return_home, "land": self.land}
        (orders | {"abort": self.abort, "resume": self.resume})[order]()

    def setup(self, wait_s: float = 0.0) -> AircraftSetup:
        return aircraft_setup(self.link, wait_s=wait_s)

    def download(self, path: Path, progress: Progress | None = None) -> tuple[MissionItem, ...]:
        return download_mission(self.link, path, progress=progress)
