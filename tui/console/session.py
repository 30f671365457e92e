"""The vehicle that the console is linked to, and how far its flight has come."""

from __future__ import annotations

from contextlib import ExitStack
from typing import TYPE_CHECKING

from groundstation.results import FlightStatus, TrackPoint
from missions.plan import Plan
from tui.console.workspace import Sortie

if TYPE_CHECKING:
    from groundstation.flight import Flight
    from groundstation.preflight import Checklist
    from mavlink_io import Link


class Session:
    """`poll` takes one snapshot, which every widget then shows."""

    def __init__(
        self, name: str, link: Link, cleanup: ExitStack, rehearsal: Flight | None = None
    ) -> None:
        self.name, self.link, self._cleanup = name, link, cleanup
        self.flight = rehearsal
        self.sortie = Sortie(rehearsal.plan, rehearsal.folder) if rehearsal else None
        """What the flight set out with, before any new route in the air."""
        self.simulator = rehearsal.simulator if rehearsal else None
        self.telemetry = link.telemetry()
        self.status: FlightStatus | None = None
        self.track: tuple[TrackPoint, ...] = ()
        self.checklist: Checklist | None = None
        self.checked: Plan | None = None
        self.uploaded: Plan | None = None
        self.upload_failed = False
        self.sent_mission = False
        """If not, the flight was joined in the air, and its plan may be the wrong one."""
        self.compared: Sortie | None = None
        """The last that was opened in the air, and compared with the aircraft's mission."""
        self.reviewed = self.settling = self.unrecordable = False
        self.reboots_seen = self.telemetry.reboots

    @property
    def simulated(self) -> bool:
        return bool(self.simulator or self.telemetry.simulated)

    @property
    def title(self) -> str:
        if self.telemetry.simulated == "built-in":
            return "SIMULATED: built-in model"
        if self.telemetry.simulated:
            return "SIMULATED: ArduPilot SITL"
        return "SIMULATED" if self.simulator else f"REAL AIRCRAFT: {self.name}"

    def poll(self) -> None:
        if flight := self.flight:
            self.status, self.track = flight.status(), flight.track()
            self.telemetry = self.status.telemetry
        else:
            self.status, self.track, self.telemetry = None, (), self.link.telemetry()

    def follows(self, sortie: Sortie) -> bool:
        """Also if its folder has been opened anew."""
        own = self.sortie if self.flight else None
        return bool(own and (own.plan is sortie.plan or (self.telemetry.flying and own == sortie)))

    def follow(self, sortie: Sortie) -> Flight:
        """The flight of this plan. Its log begins now, unless it is under way."""
        from groundstation.flight import Flight

        if not (self.flight and self.follows(sortie)):
            self.end_flight()
            flight = Flight(*sortie, self.link, simulator=self.simulator).__enter__()
            self.flight, self.sortie = flight, sortie
        return self.flight

    def end_flight(self) -> None:
        flight, self.flight = self.flight, None
        self.checklist = self.checked = self.uploaded = self.compared = None
        self.reviewed = self.sent_mission = False
        if flight:
            flight.__exit__()

    def close(self) -> None:
        with self._cleanup:
            self.end_flight()
