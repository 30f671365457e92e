"""The aircraft that the console is linked to, as the screen shows it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from groundstation.results import FlightStatus, TrackPoint
from tui.console.workspace import Sortie

if TYPE_CHECKING:
    from groundstation.flight import Flight, Station, Telemetry


class Session:
    """One snapshot of the station, which `poll` renews and every widget then shows."""

    def __init__(self, name: str, station: Station) -> None:
        self.name, self.station, self.simulator = name, station, station.simulator
        self.attended: dict[str, object] = {}
        """What each piece of unprompted work was last done for, so that it is done once."""
        self.poll()

    def poll(self) -> None:
        self.flight: Flight | None = self.station.flight
        now = self.station.status()
        self.telemetry: Telemetry = now.telemetry
        self.alerts = now.alerts
        self.status: FlightStatus | None = now.flight
        self.track: tuple[TrackPoint, ...] = self.flight.track() if self.flight else ()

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

    def has_uploaded(self, sortie: Sortie | None) -> bool:
        flight = self.station.following(*sortie) if sortie else None
        return bool(flight and flight.uploaded)

    def is_new(self, work: str, subject: object) -> bool:
        """Whether this work is still to be done for this subject. It then counts as done."""
        before, self.attended[work] = self.attended.get(work), subject
        return before is not subject
