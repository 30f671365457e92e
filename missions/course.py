"""The course: position, height and speed at any distance along a flight, and its stops."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from missions.aircraft import Aircraft
from missions.frame import Floats, LocalFrame, Points, distance_m
from missions.items import Command, MissionItem
from missions.plan import Plan
from missions.request import PlanRequest

Knots = Sequence[tuple[float, float]]
"""Pairs of a distance and a value, in order."""


class Line(Protocol):
    """A line over the ground."""

    @property
    def length_m(self) -> float: ...

    def at(self, distances: Floats) -> tuple[Points, Points]:
        """The points at these distances along it, and its unit direction at each."""


class Polyline:
    """Straight chords through points. `length_m` is that of the curve that they stand for."""

    def __init__(self, points: Points, length_m: float | None = None) -> None:
        self.points = points if len(points) > 1 else np.repeat(points, 2)
        reached_m = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(self.points)))])
        self.length_m = float(reached_m[-1]) if length_m is None else length_m
        self.reached_m = reached_m * (self.length_m / max(reached_m[-1], 1e-9))

    def at(self, distances: Floats) -> tuple[Points, Points]:
        chords = np.diff(self.points)[np.searchsorted(self.reached_m[1:-1], distances)]
        return np.interp(distances, self.reached_m, self.points), np.exp(1j * np.angle(chords))


class Stop(NamedTuple):
    """A place where the aircraft waits, and the commands that it runs there."""

    distance_m: float
    duration_s: float
    actions: tuple[MissionItem, ...] = ()


@dataclass(frozen=True, eq=False)
class Course:
    """The route through the targets, with the entry that leads to it and the exit from it.

    Distances are over the ground from take-off, so a visit is at `route_start_m` plus its own.
    Heights are above home, and speeds are meant as `Aircraft.speed_mps` is.
    """

    frame: LocalFrame
    route: Line
    heights: Knots
    """With even slopes between them."""
    speeds: Knots
    """Each holds until the next, as in a mission."""
    stops: tuple[Stop, ...] = ()
    entry: Line | None = None
    exit: Line | None = None
    headroom: Knots = ()
    """The most height that a plane's climb-out and approach leave room for. Empty for no limit."""

    @classmethod
    def level(cls, frame: LocalFrame, route: Line, aircraft: Aircraft) -> "Course":
        """A route alone, flown at one height and one speed with no stops."""
        heights = [(0.0, aircraft.altitude_m), (route.length_m, aircraft.altitude_m)]
        return cls(frame, route, heights, [(0.0, aircraft.speed_mps)])

    def extended(
        self, entry: Line | None, exit: Line | None, climb: Knots = (), descent: Knots = ()
    ) -> "Course":
        """A route alone, given its entry and exit. Their heights are at distances from take-off."""
        by_m = entry.length_m if entry else 0.0
        return replace(
            self,
            entry=entry,
            exit=exit,
            heights=[*climb, *((at + by_m, height) for at, height in self.heights), *descent],
            speeds=[(at + by_m, speed) for at, speed in self.speeds],
            stops=tuple(stop._replace(distance_m=stop.distance_m + by_m) for stop in self.stops),
        )

    @property
    def route_start_m(self) -> float:
        return self.entry.length_m if self.entry else 0.0

    @property
    def route_end_m(self) -> float:
        return self.route_start_m + self.route.length_m

    @property
    def length_m(self) -> float:
        return self.route_end_m + (self.exit.length_m if self.exit else 0.0)

    @property
    def top_speed_mps(self) -> float:
        return max(speed for _, speed in self.speeds)

    @property
    def route_heights_m(self) -> list[float]:
        """Its heights from the route's start to its end, the lowest and the highest among them."""
        return [h for at, h in self.heights if self.route_start_m <= at <= self.route_end_m]

    def at(self, distances: ArrayLike) -> tuple[Points, Points]:
        """The points at these distances, in `frame`, and the unit direction at each."""
        along = np.array(distances, dtype=float, ndmin=1)
        points, directions = self.route.at(along - self.route_start_m)
        for line, within, start_m in (
            (self.entry, along < self.route_start_m, 0.0),
            (self.exit, along > self.route_end_m, self.route_end_m),
        ):
            if line and within.any():
                points[within], directions[within] = line.at(along[within] - start_m)
        return points, directions

    def height_at(self, distance_m: float) -> float:
        along, heights = np.transpose(self.heights)
        return float(np.interp(distance_m, along, heights))

    def headroom_at(self, distances: Floats) -> Floats:
        along, heights = np.transpose(self.headroom or [(0.0, np.inf)])
        return np.asarray(np.interp(distances, along, heights))

    def speed_at(self, distance_m: float) -> float:
        return self.speeds[bisect(self.speeds, (distance_m, np.inf), lo=1) - 1][1]


def start_height_m(request: PlanRequest, course: Course) -> float | None:
    """The height of the hover that a flight starts from. None for one that takes off."""
    options = request.mission
    if not options.airborne:
        return None
    return course.height_at(0.0) if options.hover_m is None else options.hover_m


def course_of(plan: Plan) -> Course:
    """A plan's course, from what is stored: the path, and the items before and after it.

    The autopilot's own return is taken as straight and level. Its parameters decide the rest.
    """
    request, (first, last) = plan.request, plan.route_items
    frame = LocalFrame(request.start)
    path = Polyline(frame.to_points(plan.path), plan.length_m)
    route = Course.level(frame, path, request.aircraft)
    route = replace(
        route, heights=plan.heights or route.heights, speeds=plan.speeds or route.speeds
    )
    home = MissionItem(Command.WAYPOINT, request.home_point.lat, request.home_point.lon)

    before = [item for item in plan.items[1:first] if item.is_flown_to]
    # A plane leaves a waypoint at its acceptance radius, so the last few may lie on the route.
    while before and distance_m(before[-1], plan.path[0]) <= before[-1].params[1]:
        before.pop()
    if not request.mission.airborne:
        lift_m = 0.0 if request.aircraft.kind.needs_runway else route.height_at(0.0)
        before.insert(0, replace(home, alt_m=lift_m))
    after = [item for item in plan.items[last + 1 :] if item.is_flown_to]
    if request.finish == "return":
        height_m = after[-1].alt_m if after else route.height_at(path.length_m)
        after.append(replace(home, alt_m=height_m))

    entry = Polyline(frame.to_points([*before, plan.path[0]]))
    exit = Polyline(frame.to_points([plan.path[-1], *after]))
    end_m = entry.length_m + path.length_m
    return route.extended(
        entry if entry.length_m else None,
        exit if exit.length_m else None,
        [(float(at), item.alt_m) for at, item in zip(entry.reached_m, before, strict=False)],
        [(end_m + at, item.alt_m) for at, item in zip(exit.reached_m[1:], after, strict=False)],
    )
