"""A mission before its points are fixed on the ground."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from missions.course import Course
from missions.frame import Floats, Points, to_xy
from missions.items import Command, Frame, MissionItem
from missions.target import LatLon

RETURN_ITEM = MissionItem(Command.RETURN_TO_LAUNCH, frame=Frame.MISSION)

PHOTO_ITEM = MissionItem(Command.DIGICAM_CONTROL, lat=1.0, frame=Frame.MISSION)
"""One picture from the first camera, on any version. It runs beside the navigation.

The fifth parameter, in the latitude's place, releases the shutter.
"""

BEFORE_POINTS = -1

LEAST_GAP_M = 0.1
"""Points any closer count as coincident. The autopilot keeps positions to a centimetre."""

WIDEST_ACCEPTANCE_M = 255


@dataclass(frozen=True, eq=False)
class MissionLayout:
    course: Course
    head: tuple[MissionItem, ...]
    """The items before the first point: home, take-off and speed."""
    distances: Floats
    """Where along the course each point stands."""
    point_items: Sequence[MissionItem]
    """Each point's item, with no position yet."""
    actions: Sequence[tuple[int, MissionItem]]
    """Commands, each with the index of the point that sets it off, or BEFORE_POINTS."""
    tail: tuple[MissionItem, ...]
    lead_m: float = 0.0
    """How far before a point the autopilot moves on to the next."""
    free_from_m: float = 0.0
    """Up to here the course is flown by the take-off, which no point can steer."""
    end_is_fixed: bool = True
    """The last point is where something starts, such as a landing, so it may not be moved."""
    stays: bool = False
    """The course goes nowhere, so its one point has no position and means "here"."""
    triggers: Mapping[int, complex] = field(default_factory=dict)
    """For a plane's waypoint that sets off the camera, where the plane should be as it does."""
    launch_heading: complex = 1j
    warnings: tuple[str, ...] = ()
    is_loose: bool = False
    """The track keeps to the targets and clear of the zones, but otherwise may leave the course."""
    items_wanted: int = 0
    """What it would take with no limit, where the limit has loosened it."""

    def items(self, points: Points) -> tuple[tuple[MissionItem, ...], list[int]]:
        """The whole mission with these points, and each point's place in it."""
        actions: dict[int, list[MissionItem]] = {}
        # Only the first command after a point runs before the next leg is planned.
        for index, action in sorted(self.actions, key=lambda pair: not _is_speed(pair[1])):
            actions.setdefault(index, []).append(action)
        items, places = [*self.head, *actions.get(BEFORE_POINTS, [])], []
        radii = self.trigger_radii(points)
        for index, place in enumerate(self.course.frame.to_places(to_xy(points))):
            places.append(len(items))
            item = self.point_items[index]
            if index in radii:
                item = replace(item, params=(0.0, radii[index], 0.0, 0.0))
            items += [item if self.stays else placed(item, place), *actions.get(index, [])]
        return (*items, *self.tail), places

    @property
    def photo_points(self) -> list[int]:
        return [index for index, action in self.actions if action == PHOTO_ITEM and index >= 0]

    @property
    def speed_changes(self) -> list[int]:
        """The points, the first among them, whose legs are the first at a commanded speed."""
        changes = {index + 1 for index, action in self.actions if _is_speed(action)}
        return sorted({0, *changes} - {len(self.distances)})

    def with_speeds(self, speeds: Floats) -> "MissionLayout":
        """With its commands set to these speeds, one for the leg to each point."""

        def at(index: int, item: MissionItem) -> MissionItem:
            if not _is_speed(item) or index + 1 == len(speeds):
                return item
            kind, _, *rest = item.params
            return replace(item, params=(kind, float(speeds[index + 1]), rest[0], rest[1]))

        head = tuple(at(BEFORE_POINTS, item) for item in self.head)
        return replace(self, head=head, actions=[(i, at(i, item)) for i, item in self.actions])

    def trigger_radii(self, points: Points) -> dict[int, float]:
        """The acceptance radii that make the plane reach these points over its targets."""
        return {
            index: float(min(max(round(abs(points[index] - place)), 1), WIDEST_ACCEPTANCE_M))
            for index, place in self.triggers.items()
        }


def _is_speed(item: MissionItem) -> bool:
    return item.command == Command.CHANGE_SPEED


def placed(item: MissionItem, place: LatLon) -> MissionItem:
    """The item at a place, as the autopilot keeps it. It would read exactly 0,0 as "here"."""
    lat, lon = round(place.lat, 7), round(place.lon, 7)
    return replace(item, lat=lat if lat or lon else 1e-7, lon=lon)


def nearest_index(distances: ArrayLike, wanted: float) -> int:
    return int(np.abs(np.asarray(distances) - wanted).argmin())
