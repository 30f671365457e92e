"""A mission as the model flies it: a table of legs in the local frame.

Points and vectors are complex numbers throughout the model: east + 1j * north.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from missions.aircraft import Vehicle
from missions.frame import LocalFrame
from missions.items import Command, Frame, MissionItem
from missions.target import LatLon

Records = NDArray[Any]

TAKEOFF, LINE, SPLINE, STOP, RISE, LOITER, LAND = range(7)
"""Kinds of leg. STOP brakes to a hover, and RISE does so while climbing for a return."""

HERE = complex(math.nan, math.nan)
"""In place of a point: wherever the aircraft is when the leg begins. A NaN altitude is alike."""

NO_ITEM = -1


class Leg(NamedTuple):
    kind: int
    point: complex = HERE
    altitude: float = math.nan
    speed: float = 0.0
    pause: float = 0.0
    """Seconds spent at the point."""
    radius: float = 0.0
    """A plane's own acceptance or loiter radius. Zero takes the autopilot's."""
    item: int = NO_ITEM


LEG = np.dtype(list(zip(Leg._fields, ("i8", "c16", "f8", "f8", "f8", "f8", "i8"), strict=True)))

SAMPLE = np.dtype([("time", "f8"), ("position", "c16"), ("altitude", "f8"), ("leg", "i8")])
"""One row of a predicted track."""

_LOITER_TURNS, _LOITER_TIME = 18, 19
_PLAIN_POINTS = (Command.WAYPOINT, Command.LOITER_TO_ALT, _LOITER_TURNS, _LOITER_TIME)
_ABSOLUTE_FRAMES = (Frame.GLOBAL, 5)
_LAST_HORIZONTAL_SPEED_TYPE = 1


def leg_table(legs: Sequence[Leg]) -> Records:
    return np.array(list(legs), dtype=LEG)


def return_legs(
    vehicle: Vehicle, tuning: Mapping[str, float], home: complex, item: int = NO_ITEM
) -> list[Leg]:
    altitude = tuning["return_altitude"]
    if vehicle == "plane":
        altitude = math.nan if altitude < 0 else altitude
        return [Leg(LOITER, home, altitude, tuning["cruise_speed"], item=item)]
    speed = tuning["return_speed"] or tuning["cruise_speed"]
    return [
        Leg(RISE, home, altitude, speed, item=item),
        Leg(LINE, home, speed=speed, pause=max(tuning["return_pause"], 0.01), item=item),
        Leg(LAND, speed=speed, item=item),
    ]


def mission_legs(
    items: Sequence[MissionItem],
    frame: LocalFrame,
    vehicle: Vehicle,
    tuning: Mapping[str, float],
    *,
    home: complex = 0j,
    first: int = 1,
    speed: float | None = None,
) -> Records:
    """The legs that fly `items` from `first` on. Commands that move nothing are passed over."""
    speed = speed or tuning["cruise_speed"]
    points = _local_points(items, frame)
    legs: list[Leg] = []
    for index in range(max(first, 1), len(items)):
        item = items[index]
        if item.command == Command.CHANGE_SPEED:
            if item.params[0] <= _LAST_HORIZONTAL_SPEED_TYPE:
                speed = accepted_speed(vehicle, tuning, item.params[1]) or speed
        elif item.command == Command.RETURN_TO_LAUNCH:
            legs += return_legs(vehicle, tuning, home, index)
        else:
            altitude = _altitude(item, items[0])
            leg = Leg(LINE, points[index], altitude, speed, item=index)
            legs += _plane_legs(item, leg) if vehicle == "plane" else _copter_legs(item, leg)
    return leg_table(legs)


def accepted_speed(vehicle: Vehicle, tuning: Mapping[str, float], speed: float) -> float | None:
    """None where the autopilot ignores the request."""
    if vehicle == "plane":
        return speed if tuning["min_airspeed"] <= speed <= tuning["max_airspeed"] else None
    return speed if 0.1 <= speed < math.inf else None


def _copter_legs(item: MissionItem, leg: Leg) -> list[Leg]:
    delay = _whole(item.params[0])
    match item.command:
        case Command.TAKEOFF:
            return [leg._replace(kind=TAKEOFF, point=HERE)]
        case Command.SPLINE_WAYPOINT if item.has_position:
            return [leg._replace(kind=SPLINE, pause=delay)]
        case Command.LOITER_UNLIMITED:
            return [leg._replace(pause=math.inf)]
        case Command.LAND:
            over = [leg._replace(altitude=math.nan, pause=0.01)] if item.has_position else []
            return [*over, leg._replace(kind=LAND, point=HERE)]
        case command if command in (*_PLAIN_POINTS, Command.SPLINE_WAYPOINT):
            return [leg._replace(pause=delay)]
    return []


def _plane_legs(item: MissionItem, leg: Leg) -> list[Leg]:
    match item.command:
        case Command.TAKEOFF:
            return [leg._replace(kind=TAKEOFF, point=HERE)]
        case Command.WAYPOINT:
            return [leg._replace(radius=min(_whole(item.params[1]), 255))]
        case Command.LOITER_UNLIMITED:
            return [leg._replace(kind=LOITER, radius=_whole(abs(item.params[2])))]
        case Command.LAND:
            return [leg._replace(kind=LAND, altitude=0.0)]
        case command if command in _PLAIN_POINTS:
            return [leg]
    return []


def _whole(value: float) -> float:
    """ArduPilot stores delays and radii as whole numbers."""
    return float(int(value)) if 0 < value < math.inf else 0.0


def _altitude(item: MissionItem, home: MissionItem) -> float:
    if item.alt_m == 0 or not math.isfinite(item.alt_m):
        return math.nan
    return max(item.alt_m - (home.alt_m if item.frame in _ABSOLUTE_FRAMES else 0.0), 0.0)


def _local_points(items: Sequence[MissionItem], frame: LocalFrame) -> list[complex]:
    placed = {
        index: LatLon(item.lat, item.lon)
        for index, item in enumerate(items)
        if item.has_position and abs(item.lat) <= 90 and abs(item.lon) <= 180
    }
    points = [HERE] * len(items)
    for index, (east, north) in zip(placed, frame.to_local(placed.values()).tolist(), strict=True):
        points[index] = complex(east, north)
    return points
