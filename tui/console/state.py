"""All that the views show."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from groundstation.results import FlightStatus, Report, TrackPoint
from missions.plan import Plan
from tui.console.session import Session
from tui.console.workspace import Workspace

Lane = Literal["plan", "link", "files"]
"""One job runs in each at a time."""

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


@dataclass
class State:
    workspace: Workspace = field(default_factory=Workspace)
    session: Session | None = None
    _review: tuple[Review | None, object] = None, None
    jobs: dict[Lane, Job] = field(default_factory=dict)

    @property
    def review(self) -> Review | None:
        """It belongs to what was open when it was made, and goes when something else is opened."""
        return self._review[0] if self._review[1] is self.workspace.opening else None

    @review.setter
    def review(self, review: Review) -> None:
        self._review = review, self.workspace.opening

    @property
    def armed(self) -> bool:
        return bool(self.session and self.session.telemetry.armed)
