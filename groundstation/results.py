"""What a flight is doing and what it achieved, against its plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from missions.plan import Plan, Visit
from missions.target import LatLon, Target

if TYPE_CHECKING:
    from mavlink_io import Telemetry

Outcome = Literal["collected", "missed", "unconfirmed", "not reached"]
Severity = Literal["warning", "caution"]
"""As in a cockpit: a warning needs action now, and a caution needs attention."""


class Alert(NamedTuple):
    kind: str
    """A key that stays put while the wording changes."""
    severity: Severity
    title: str
    detail: str

    @property
    def text(self) -> str:
        return f"{self.title}. {self.detail}"


@dataclass(frozen=True, slots=True)
class TrackPoint:
    time_s: float
    lat: float
    lon: float
    altitude_m: float
    speed_mps: float
    after_gap: bool = False
    """Telemetry was lost before this point, so nothing is known of the way to it."""
    flown_m: float = 0.0
    """Over the ground, since the track began."""
    ground_m: float | None = None
    """Under it, and above home as `altitude_m` is. None where unknown."""
    along_m: float | None = None
    """How far along its path, if it was following one."""
    part: int = 0
    """Which path that is: 0 for the plan's own, then one more for each new route in the air."""


@dataclass(frozen=True)
class LowestPoint:
    """Where a flight came nearest to the ground."""

    above_ground_m: float
    lat: float
    lon: float
    time_s: float


@dataclass(frozen=True)
class TargetResult:
    index: int
    """The target's place in the plan's targets."""
    target: Target
    outcome: Outcome
    planned: bool
    """False for a target that was not on the route, but was passed over all the same."""
    miss_m: float | None = None
    """From the target, or from the edge of its sensing radius."""
    predicted_miss_m: float | None = None
    nearest: LatLon | None = None
    """Where the track came closest."""
    time_s: float | None = None
    """When it did, from take-off."""
    dropped: bool = False
    """It was on a route that was replaced in the air, and the new one left it out."""
    above_home_m: float | None = None
    above_ground_m: float | None = None
    """The aircraft's heights where it came closest."""

    @property
    def left_out(self) -> bool:
        """Whether it was dropped before the aircraft had tried for it."""
        return self.dropped and self.outcome == "not reached"


@dataclass(frozen=True)
class Report:
    flown_by: str
    """The built-in simulator, ArduPilot SITL, or an aircraft."""
    simulated: bool
    finished: bool
    """The aircraft flew the mission to its end."""
    capture_radius_m: float
    planned_reward: float
    """After a new route, each planned figure is what was flown by then plus that route's own."""
    reward: float
    targets: tuple[TargetResult, ...]
    planned_length_m: float
    length_m: float
    """Flown along the route: take-off, entry and the way home are left out."""
    planned_duration_s: float
    duration_s: float
    """From take-off to landing."""
    worst_miss_m: float | None
    worst_cross_track_m: float | None
    """From the first target to the last, as are the two figures below."""
    mean_cross_track_m: float | None
    time_ratio: float | None
    """Time taken, over length / speed, or over the time predicted if the height or speed varies."""
    track: tuple[TrackPoint, ...]
    notes: tuple[str, ...] = ()
    replans: tuple[Plan, ...] = ()
    """The routes that it was given in the air, in order."""
    least_clearance: LowestPoint | None = None
    """Leaving out take-off and landing. None where the ground is unknown."""

    @property
    def planned_targets(self) -> tuple[TargetResult, ...]:
        """Those of the route, less any that a new route dropped."""
        return tuple(result for result in self.targets if result.planned and not result.dropped)


@dataclass(frozen=True)
class FlightStatus:
    telemetry: "Telemetry"
    plans: tuple[Plan, ...]
    """The plan that it set out with, then each route that it was given in the air."""
    reward: float
    planned_reward: float
    """What is collected, and the rest of the route that is being flown now."""
    outcomes: Mapping[int, Outcome]
    """By place in the plan's targets: each one on the route, and any other that was collected."""
    next_visit: Visit | None
    next_distance_m: float | None
    cross_track_m: float | None
    """None unless the aircraft is following the route."""
    along_m: float
    """How far along the path it has come."""
    planned_height_m: float
    planned_speed_mps: float
    """The course's own, at that place."""
    used_m: float
    used_s: float
    unseen_s: float
    """How long the time and the budget have run on with no position. Zero unless estimated."""
    budget_left: float
    """Before the reserve, in the budget's own unit."""
    needed_s: float
    """To fly the rest and land."""
    battery_left_s: float | None
    """Until the battery reaches its reserve, at the recent rate of discharge."""
    shortfall: str | None
    """A warning, when the rest of the route will not fit."""
    airborne: bool
    finished: bool
    """The mission was flown to its end."""
    ended: bool
    """It has flown, and is now disarmed, or is a plane circling home after its mission."""
    active_alerts: tuple[Alert, ...] = ()
    """Everything that needs the operator now, the most urgent first."""
    above_ground_m: float | None = None
    """None if the plan has no ground, or none here."""

    @property
    def alerts(self) -> Mapping[str, str]:
        """The text of each active alert, by its kind."""
        return {alert.kind: alert.text for alert in self.active_alerts}


def planned_visits(plans: Sequence[Plan]) -> list[Visit]:
    """A flight's visits in order: those done on each route that was replaced, then the last's."""
    *replaced, last = plans
    # A new route excludes what is collected.
    done = {v.index: v for plan in replaced for v in plan.route if last.targets[v.index].excluded}
    return [*done.values(), *last.route]
