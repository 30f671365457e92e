"""A mission before its points are fixed on the ground."""

from collections.abc import Callable
from dataclasses import dataclass, field

from missions.frame import Floats, LocalFrame
from missions.items import Command, Frame, MissionItem
from missions.shaping.course import Course, Points, to_xy


@dataclass(frozen=True, eq=False)
class Layout:
    course: Course
    head: tuple[MissionItem, ...]
    """The items before the first point: home, take-off and speed."""
    distances: Floats
    """Where along the course each point stands."""
    point_item: Callable[[int, float, float], MissionItem]
    """The item for a point, from its index, latitude and longitude."""
    tail: tuple[MissionItem, ...]
    actions: dict[int, list[MissionItem]] = field(default_factory=dict)
    """Commands that run as a point is reached, by the point's index."""
    lead_m: float = 0.0
    """How long before a point the autopilot moves on to the next."""
    launch_heading: complex = 1j
    warnings: tuple[str, ...] = ()

    def items(self, frame: LocalFrame, points: Points) -> tuple[tuple[MissionItem, ...], list[int]]:
        """The whole mission with these points, and each point's place in it."""
        items, places = list(self.head), []
        for index, place in enumerate(frame.to_places(to_xy(points))):
            places.append(len(items))
            items.append(self.point_item(index, *stored(place.lat, place.lon)))
            items += self.actions.get(index, [])
        return (*items, *self.tail), places


def stored(lat: float, lon: float) -> tuple[float, float]:
    """As the autopilot keeps a position. It would read exactly 0,0 as "here"."""
    lat, lon = round(lat, 7), round(lon, 7)
    return (lat, lon) if lat or lon else (1e-7, 0.0)


def home_item(lat: float, lon: float) -> MissionItem:
    return MissionItem(Command.WAYPOINT, round(lat, 7), round(lon, 7), frame=Frame.GLOBAL)


def speed_item(speed_mps: float, *, over_ground: bool) -> MissionItem:
    leave_throttle = -1.0
    params = (float(over_ground), speed_mps, leave_throttle, 0.0)
    return MissionItem(Command.CHANGE_SPEED, params=params, frame=Frame.MISSION)


RETURN_ITEM = MissionItem(Command.RETURN_TO_LAUNCH, frame=Frame.MISSION)
