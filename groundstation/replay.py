"""Playing a .tlog back against its plan."""

from collections.abc import Iterator
from pathlib import Path

from groundstation.flight_record import Event, read_flight
from groundstation.results import FlightStatus, Report, TrackPoint
from groundstation.scoring.final import final_report
from groundstation.scoring.scorecard import Scorecard
from mavlink_io import Telemetry
from missions.errors import InputError
from missions.plan import Plan

_LONGEST_SILENCE_S = 600.0


class Replay:
    """A log's player. Its time is the aircraft's, so a sped-up rehearsal plays as a flight."""

    time_s: float
    _scorecard: Scorecard
    _events: Iterator[Event]
    _next: Event | None

    def __init__(self, plan: Plan, log: Path | str) -> None:
        self._first_plan, self._log = plan, Path(log)
        self._rewind()
        self.duration_s = max((at_s for at_s, _ in self._timed()), default=0.0)
        if not self.duration_s:
            raise InputError(f"{log} holds no position from an autopilot")

    @property
    def at_end(self) -> bool:
        return self.time_s >= self.duration_s

    def advance(self, duration_s: float) -> None:
        self.seek(self.time_s + duration_s)

    def seek(self, time_s: float) -> None:
        time_s = min(max(time_s, 0.0), self.duration_s)
        if time_s < self.time_s:
            self._rewind()
        self.time_s = time_s
        while self._next and self._next[0] <= time_s:
            at_s, event = self._next
            self._scorecard.take(event, at_s)
            self._next = next(self._events, None)

    def status(self) -> FlightStatus:
        return self._scorecard.status(self._telemetry())

    def track(self) -> tuple[TrackPoint, ...]:
        return self._scorecard.track.points()

    def report(self) -> Report:
        return final_report(self._scorecard, self._telemetry())

    def _telemetry(self) -> Telemetry:
        return self._scorecard.state.snapshot(self.time_s)

    def _rewind(self) -> None:
        self.time_s = 0.0
        self._scorecard = Scorecard(self._first_plan)
        self._events = self._timed()
        self._next = next(self._events, None)

    def _timed(self) -> Iterator[Event]:
        at_s, boot_s = 0.0, None
        for _, event in read_flight(self._first_plan, self._log):
            if not isinstance(event, Plan) and event.get_type() == "GLOBAL_POSITION_INT":
                now_s = event.time_boot_ms / 1000
                # A small step back is a late packet, and a large one a reboot.
                if boot_s is None or not -2 < now_s - boot_s < 0:
                    at_s += min(max(now_s - (boot_s or now_s), 0.0), _LONGEST_SILENCE_S)
                    boot_s = now_s
            yield at_s, event
