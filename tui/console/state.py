"""All that the views show."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from groundstation.folder import Sortie
from groundstation.results import FlightStatus, Report, TrackPoint
from missions.plan import Plan
from tui.console.workspace import Workspace

if TYPE_CHECKING:
    from groundstation.flight import Flight, Station, Telemetry

JobKind = Literal["plan", "link", "files", "terrain"]
"""What a job works on. One of each kind runs at a time."""

REPLAY_SPEEDS = (0.5, 1, 2, 5, 10, 20, 50)


@dataclass
class Job:
    """Work that the status line shows. A thread may write to it, for the next tick to show."""

    label: str
    stoppable: bool = False
    fraction: float | None = None
    stop: threading.Event = field(default_factory=threading.Event)

    def say(self, label: str) -> None:
        self.label, self.fraction = label, None

    def transferring(self, stage: str, done: int, total: int) -> None:
        self.label = f"{stage[:1].upper()}{stage[1:]} {done} of {total}"
        self.fraction = done / total if total else None


@dataclass
class Playback:
    duration_s: float
    status: FlightStatus
    track: tuple[TrackPoint, ...] = ()
    time_s: float = 0.0
    """Where the operator wants it. The picture follows."""
    speed: float = 5
    paused: bool = False


@dataclass
class Review:
    plan: Plan
    folder: Path
    log: Path
    report: Report
    playback: Playback | None = None


class Session:
    """The linked aircraft, as one snapshot that `poll` renews and every widget then shows."""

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


@dataclass
class State:
    workspace: Workspace = field(default_factory=Workspace)
    session: Session | None = None
    _review: tuple[Review | None, object] = None, None
    jobs: dict[JobKind, Job] = field(default_factory=dict)

    @property
    def review(self) -> Review | None:
        """The flight under review, which goes when something else is opened."""
        return self._review[0] if self._review[1] is self.workspace.opening else None

    @review.setter
    def review(self, review: Review) -> None:
        self._review = review, self.workspace.opening

    @property
    def armed(self) -> bool:
        return bool(self.session and self.session.telemetry.armed)
