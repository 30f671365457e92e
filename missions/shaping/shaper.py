"""What shaping asks of each kind of vehicle, and what the kinds share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from missions.aircraft import GRAVITY_MPS2
from missions.course import Course
from missions.errors import InputError, Message, setting
from missions.frame import Floats, LocalFrame, Points, to_xy
from missions.items import Command, Frame, MissionItem
from missions.request import PlanRequest
from missions.shaping.correction import CorrectionRule
from missions.shaping.heights import HeightProfile, HeightRule
from missions.shaping.layout import MissionLayout
from missions.shaping.mission import Connect, Mission
from missions.shaping.prediction import LONGEST_FLIGHT_S
from missions.shaping.spacing import LOOSE, TIGHT, Spacing, TooManyItems
from missions.shaping.speeds import SpeedProfile
from missions.shaping.transit import Route
from missions.shaping.visits import Visits
from missions.terrain.local import LocalGround
from missions.tracking.model import dynamics_for
from missions.tuning import full_tuning

if TYPE_CHECKING:
    from missions.airspace import LocalZones

_LEAST_HEADWAY = 0.1
_OVER_LIMIT = 1.02
_OVER_ACCEL = 1.35


class Stands(NamedTuple):
    """Where a mission's points stand, with the fields of `MissionLayout` that follow from that."""

    distances: Floats
    is_loose: bool = False
    items_wanted: int = 0


class Shaper(ABC):
    """Lays out one kind of vehicle's mission along a path, and says what it cannot fly."""

    slows = False
    """Whether the speed varies. It is known once the mission is laid out."""

    def __init__(
        self, request: PlanRequest, frame: LocalFrame, path: Route, connect: Connect | None
    ) -> None:
        aircraft, ground = request.aircraft, request.ground
        self.request, self.frame, self.path, self.connect = request, frame, path, connect
        self.ground = LocalGround(ground, frame, request.home_point) if ground else None
        tuning = full_tuning(aircraft)
        self.dynamics = dynamics_for(aircraft.vehicle, tuning, request.wind, self.ground)
        self.tuning = self.dynamics.tuning
        self.home = frame.point_of(request.home_point)
        self.route = Course.level(frame, path, aircraft)

    def fit_heights(self, visit_distances: Floats, visit_heights_m: Sequence[float]) -> None:
        """Give the route its heights. Those of the visits are above the ground that it follows."""
        self.profile = HeightProfile(
            self.request,
            self.ground,
            self.height_rule(),
            self.path,
            visit_distances,
            visit_heights_m,
        )
        self.route = self.profile.over(self.route)

    @abstractmethod
    def height_rule(self) -> HeightRule: ...

    @abstractmethod
    def lay_out(self, visits: Visits) -> MissionLayout:
        """The mission along the route, with its entry and exit. The visits are along the path."""

    @abstractmethod
    def speed_profile(self, course: Course, visits: Visits) -> SpeedProfile: ...

    @abstractmethod
    def correction_rule(self) -> CorrectionRule: ...

    @abstractmethod
    def top_airspeed(self) -> tuple[float, str]:
        """The most that it makes against the wind, and a clause that says so."""

    @abstractmethod
    def limit_warnings(self) -> Iterator[str]:
        """Limits that are passed whatever the route."""

    @cached_property
    def _zones(self) -> "LocalZones":
        from missions.airspace import LocalZones  # It brings shapely.

        return LocalZones(self.request.zones, self.frame)

    def margins_m(self, places: Points) -> Floats:
        """How far each place is from the zones."""
        if not self.request.zones:
            return np.full(len(places), np.inf)
        return self._zones.margins_m(to_xy(places))

    def room_m(self, places: Points) -> Floats:
        """How far from each place a track may pass, and keep its clearance from the zones."""
        return (self.margins_m(places) - self.request.clearance_m).clip(min=0)

    def stands(
        self, spacing: Spacing, anchors: Floats, visits_m: Floats, other_items: int
    ) -> Stands:
        """The closest points that the item limit allows. Only if they must be, they are loose."""
        limit = self.request.mission.max_items
        if coarsening := spacing.fitting(anchors, TIGHT, limit - other_items):
            return Stands(spacing.points(anchors, coarsening))
        wanted = spacing.count(anchors, TIGHT[-1]) + other_items
        spacing.loosen(visits_m, self.room_m)
        if coarsening := spacing.fitting(anchors, LOOSE, limit - other_items):
            return Stands(spacing.points(anchors, coarsening), True, wanted)
        raise TooManyItems(min(spacing.count(anchors, LOOSE[-1]) + other_items, wanted), limit)

    def require_flyable(self) -> None:
        """Refuse what the aircraft would never finish."""
        length_m, speed = self.route.length_m, self.route.top_speed_mps
        height_m, wind = max(self.route.route_heights_m), self.request.wind.speed_mps
        if length_m / speed + height_m / self.tuning["climb_speed"] > LONGEST_FLIGHT_S:
            raise InputError(
                f"climbing to {height_m:g} m and flying {length_m:.0f} m at "
                f"{speed:g} m/s would take more than {LONGEST_FLIGHT_S / 3600:g} hours"
            )
        top, reason = self.top_airspeed()
        if wind > (1 - _LEAST_HEADWAY) * top:
            vehicle = self.request.aircraft.vehicle
            raise InputError(f"the {vehicle} cannot beat a wind of {wind:g} m/s: " + reason)

    def prediction_warnings(self, mission: Mission, visits: Visits) -> Iterator[str]:
        request, vehicle = self.request, self.request.aircraft.vehicle
        speed = setting("max_speed") if request.aircraft.max_speed_mps else setting("speed")
        remedy = "lower " + speed + " or " + setting("accel")
        if mission.items_wanted:
            remedy = "raise " + setting("max_items") + ", or lower " + setting("accel")
        if not request.mission.correct:
            remedy = Message("turn the correction on")
        if (fast := np.array(mission.visit_speeds_mps) > _OVER_LIMIT * visits.limits_mps).any():
            over_mps = (mission.visit_speeds_mps - visits.limits_mps).max()
            yield (
                f"the {vehicle} is predicted to pass {fast.sum()} of {len(fast)} targets faster "
                f"than their speed limit, by up to {over_mps:.1f} m/s"
            )
        misses = [miss for miss in mission.visit_miss_m if miss > request.capture_m]
        if misses:
            yield (
                f"the {vehicle} is predicted to miss {len(misses)} of "
                f"{len(mission.visit_miss_m)} targets by more than the capture radius of "
                f"{request.capture_m:g} m, the worst by {max(misses):.1f} m; " + remedy
            )
        elif mission.cross_track_m > request.capture_m:
            strays = f"stray {mission.cross_track_m:.1f} m from the path"
            yield f"the {vehicle} is predicted to {strays}; " + remedy

    def turn_warnings(self, hardest_mps2: float, layout: MissionLayout) -> Iterator[str]:
        """Of a loose mission whose hardest turn could not be eased."""
        aircraft = self.request.aircraft
        if aircraft.kind.hovers and hardest_mps2 > _OVER_ACCEL * aircraft.accel_mps2:
            turns = f"the {aircraft.vehicle} is predicted to turn at up to {hardest_mps2:.1f} m/s²"
            more = "; with a higher " + setting("max_items") + " it would turn more smoothly"
            yield (
                turns
                + ", which is over "
                + setting("accel")
                + (more if layout.items_wanted else "")
            )

    def head(self, course: Course, *takeoff: MissionItem) -> tuple[MissionItem, ...]:
        """The items before the first point."""
        at = self.request.home_point
        home = MissionItem(Command.WAYPOINT, round(at.lat, 7), round(at.lon, 7), frame=Frame.GLOBAL)
        return home, *takeoff, self.speed_item(course.speed_at(0.0))

    def speed_item(self, speed_mps: float) -> MissionItem:
        over_ground, leave_throttle = not self.request.aircraft.kind.holds_airspeed, -1.0
        params = (float(over_ground), float(speed_mps), leave_throttle, 0.0)
        return MissionItem(Command.CHANGE_SPEED, params=params, frame=Frame.MISSION)

    def commands(self, course: Course) -> list[tuple[float, MissionItem]]:
        """The course's changes of speed and the actions at its stops, each with its distance."""
        changes = [(at, self.speed_item(speed)) for at, speed in course.speeds[1:]]
        return changes + [(s.distance_m, action) for s in course.stops for action in s.actions]

    def changes_m(self, course: Course) -> list[float]:
        """Where a point should stand because the course's slope or speed changes, or it stops."""
        ends = () if self.profile.varies else (course.route_start_m, course.route_end_m)
        slopes = [at for at, _ in course.heights[1:] if at not in ends]
        return slopes + [at for at, _ in course.speeds[1:]] + [s.distance_m for s in course.stops]


def tilt_deg(accel_mps2: float) -> float:
    return math.degrees(math.atan(accel_mps2 / GRAVITY_MPS2))
