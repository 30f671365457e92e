"""A chosen route, with the mission that flies it and what is predicted of the flight."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from missions.items import MissionItem
from missions.request import PlanRequest
from missions.target import LatLon, Target

if TYPE_CHECKING:
    from missions.course import Course
    from missions.terrain.local import LocalGround


@dataclass(frozen=True)
class Timing:
    """Predicted seconds in each part of the flight."""

    takeoff_s: float
    entry_s: float
    route_s: float
    home_s: float
    landing_s: float

    @property
    def before_route_s(self) -> float:
        return self.takeoff_s + self.entry_s

    @property
    def after_route_s(self) -> float:
        return self.home_s + self.landing_s

    @property
    def total_s(self) -> float:
        return self.takeoff_s + self.entry_s + self.route_s + self.home_s + self.landing_s


@dataclass(frozen=True)
class Visit:
    index: int
    """The target's place in the request."""
    target: Target
    point: LatLon
    """Where the path passes it: the target itself, unless it has a sensing radius."""
    heading_deg: float
    distance_m: float
    """Along the path."""
    item: int
    """The mission item that the aircraft is flying towards as it passes."""
    predicted_miss_m: float
    """From `point`."""
    predicted_time_s: float
    """From take-off."""


@dataclass(frozen=True)
class Plan:
    request: PlanRequest
    route: tuple[Visit, ...]
    path: tuple[LatLon, ...]
    """From start to end, to within rho/200: the route, or a loose mission's predicted track."""
    length_m: float
    items: tuple[MissionItem, ...]
    route_items: tuple[int, int]
    """The first and the last item that fly the path."""
    timing: Timing
    entry_m: float
    """Flown between take-off and the start of the path."""
    exit_m: float
    """Flown after the end of the path."""
    predicted_track: tuple[LatLon, ...]
    """From take-off to the finish."""
    predicted_cross_track_m: float
    warnings: tuple[str, ...] = ()
    heights: tuple[tuple[float, float], ...] = ()
    """Distances along the path, each with the height above home. Empty for a level route."""
    speeds: tuple[tuple[float, float], ...] = ()
    """Distances along the path, each with the speed expected. Empty for a constant speed."""
    predicted_heights_m: tuple[float, ...] = ()
    """Above home, at each point of the predicted track. Empty in a plan that never stored them."""
    advice: tuple[str, ...] = ()
    """What another setting would be worth. Unlike a warning, it is nothing against this plan."""

    @cached_property
    def course(self) -> "Course":
        from missions.course import course_of  # It brings numpy.

        return course_of(self)

    @cached_property
    def ground(self) -> "LocalGround | None":
        """The ground in the frame of the course, if the plan has any."""
        from missions.terrain.local import LocalGround

        ground = self.request.ground
        return LocalGround(ground, self.course.frame, self.request.home_point) if ground else None

    @property
    def reward(self) -> float:
        return sum(visit.target.reward for visit in self.route)

    @property
    def rho_m(self) -> float:
        return self.request.rho_m

    @property
    def duration_s(self) -> float:
        return self.timing.total_s

    @property
    def targets(self) -> tuple[Target, ...]:
        return self.request.targets

    @property
    def skipped(self) -> tuple[Target, ...]:
        visited = {visit.index for visit in self.route}
        return tuple(target for index, target in enumerate(self.targets) if index not in visited)
