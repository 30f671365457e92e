"""Everything that a plan is made from."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from missions.aircraft import CALM, Aircraft, Wind, thinning
from missions.errors import InputError, require_finite, require_not_negative, require_positive
from missions.target import LatLon, Target
from missions.terrain.ground import Ground
from missions.zones import Zones

Finish = Literal["return", "land"]
Algorithm = Literal["default", "vns", "two-stage"]

USUAL_CEILING_M = 120.0


@dataclass(frozen=True)
class Budget:
    """Metres of Dubins path, or seconds from take-off to landing."""

    length_m: float | None = None
    time_s: float | None = None
    reserve: float = 0.0
    """The fraction that is left unplanned."""

    def __post_init__(self) -> None:
        if (self.length_m is None) == (self.time_s is None):
            raise InputError("a budget is either a length or a time")
        require_positive("the budget", self.total, self.unit)
        if not 0 <= self.reserve < 1:
            raise InputError(f"the reserve must be from 0 to under 100%, not {self.reserve:.0%}")

    @property
    def total(self) -> float:
        return self.length_m or self.time_s or 0.0

    @property
    def usable(self) -> float:
        return self.total * (1 - self.reserve)

    @property
    def unit(self) -> str:
        return "m" if self.time_s is None else "s"


@dataclass(frozen=True)
class MissionOptions:
    finish: Finish | None = None
    """None lands a copter at an end of its own, and otherwise returns to launch."""
    max_items: int = 650
    correct: bool = True
    """Move the points so as to cancel the autopilot's tracking error."""
    camera: bool = False
    runway_deg: float | None = None
    """The way a plane faces to take off and to land."""
    airborne: bool = False
    """The aircraft is already hovering at the start, so there is no take-off."""
    hover_m: float | None = None
    """How high above home it hovers. None takes it to be at the route's first height."""

    def __post_init__(self) -> None:
        require_positive("the item limit", self.max_items)
        require_finite("the runway heading", self.runway_deg)
        require_finite("the height of the hover", self.hover_m)


class _Unstated(float):
    """A limit that nobody gave. It still reads as a number, for programs that expect one."""


NO_TIME_LIMIT = _Unstated(1.0)


@dataclass(frozen=True)
class SearchOptions:
    """With neither limit, the search does a set amount of work, however long that takes."""

    time_limit_s: float = NO_TIME_LIMIT
    iterations: int | None = None
    """Replaces the time limit, so that a seed always gives the same route."""
    seed: int = 0
    threads: int | None = None
    """None uses every core."""
    algorithm: Algorithm = "default"

    def __post_init__(self) -> None:
        require_positive("the time limit", self.time_limit_s, "s")
        require_not_negative("the seed", self.seed)
        for name, count in (("the iteration limit", self.iterations), ("threads", self.threads)):
            if count is not None:
                require_positive(name, count)

    @property
    def is_timed(self) -> bool:
        return self.iterations is None and not isinstance(self.time_limit_s, _Unstated)


@dataclass(frozen=True)
class PlanRequest:
    targets: tuple[Target, ...]
    start: LatLon
    aircraft: Aircraft
    budget: Budget
    end: LatLon | None = None
    """None ends at the start."""
    home: LatLon | None = None
    """Where the aircraft took off, for a route that starts in the air. None is the start."""
    start_heading_deg: float | None = None
    end_heading_deg: float | None = None
    sensing_radius_m: float = 0.0
    """How far from a target the path may pass."""
    capture_radius_m: float | None = None
    """How far beyond the sensing radius a flown track still counts. None takes the default."""
    wind: Wind = CALM
    zones: Zones = field(default_factory=Zones)
    mission: MissionOptions = field(default_factory=MissionOptions)
    search: SearchOptions = field(default_factory=SearchOptions)
    ground: Ground | None = None
    """None takes the world to be flat, and as high as home."""
    level: bool = False
    """Heights are above home, and the ground is only checked."""
    ceiling_m: float | None = None
    """The most that the flight may be above the ground."""
    constant_speed: bool = False
    """Where the planner chooses the speed, it chooses one for the whole route."""
    target_speed_mps: float | None = None
    """The fastest to pass a target."""

    def __post_init__(self) -> None:
        require_not_negative("the sensing radius", self.sensing_radius_m, "m")
        require_finite("the start heading", self.start_heading_deg)
        require_finite("the end heading", self.end_heading_deg)
        for name, value, unit in (
            ("the capture radius", self.capture_radius_m, "m"),
            ("the ceiling", self.ceiling_m, "m"),
            ("the speed over a target", self.target_speed_mps, "m/s"),
        ):
            if value is not None:
                require_positive(name, value, unit)

    @property
    def end_point(self) -> LatLon:
        return self.end or self.start

    @property
    def home_point(self) -> LatLon:
        return self.home or self.start

    @property
    def finish(self) -> Finish:
        lands_away = self.aircraft.kind.hovers and self.end_point != self.home_point
        return self.mission.finish or ("land" if lands_away else "return")

    @property
    def circles_home(self) -> bool:
        """Whether the flight ends in a circle over home, as a plane's return does."""
        return self.finish == "return" and not self.aircraft.kind.hovers

    @property
    def capture_m(self) -> float:
        return self.capture_radius_m or self.aircraft.kind.capture_radius_m

    @property
    def clearance_m(self) -> float:
        given = self.zones.clearance_m
        return self.aircraft.kind.clearance_m if given is None else given

    @cached_property
    def rho_m(self) -> float:
        """The turning radius over the ground. A plane needs more room downwind, and in thin air."""
        fastest_mps = self.aircraft.speed_mps
        if self.aircraft.kind.holds_airspeed:
            home_m = self.ground.standing_m(self.home_point) if self.ground else math.nan
            fastest_mps *= 1.0 if math.isnan(home_m) else thinning(home_m)
            fastest_mps += self.wind.speed_mps
        return fastest_mps * fastest_mps / self.aircraft.accel_mps2

    @property
    def candidates(self) -> list[int]:
        """The places of the targets that a route may visit."""
        return [
            index
            for index, target in enumerate(self.targets)
            if not target.excluded and (target.reward > 0 or target.required)
        ]

    @property
    def follows_ground(self) -> bool:
        return self.ground is not None and not self.level

    @property
    def speed_varies(self) -> bool:
        aircraft = self.aircraft
        return bool(aircraft.max_speed_mps) and aircraft.kind.hovers and not self.constant_speed

    def height_m(self, target: Target) -> float:
        return target.height_m or self.aircraft.altitude_m

    def speed_limit_mps(self, target: Target) -> float:
        return target.max_speed_mps or self.target_speed_mps or math.inf

    def sensing_m(self, target: Target) -> float:
        return self.sensing_radius_m if target.radius_m is None else target.radius_m
