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
    """A thread may write to it; the next tick shows what it wrote."""

    label: str
    stoppable: bool = False
    launching: bool = False
    """It leads to a take-off, unless it is stopped."""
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
    plan: Plan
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
    review: Review | None = None
    jobs: dict[Lane, Job] = field(default_factory=dict)

    @property
    def armed(self) -> bool:
        return bool(self.session and self.session.telemetry.armed)

    def call_off_launch(self) -> bool:
        """Whether one was under way."""
        if (job := self.jobs.get("link")) and job.launching:
            job.stop.set()
            return True
        return False
