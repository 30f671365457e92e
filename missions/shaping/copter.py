"""A copter's mission: take-off, splines along the course, then a return or a landing."""

import math

import numpy as np

from missions.errors import InputError
from missions.items import Command, MissionItem
from missions.request import PlanRequest
from missions.shaping.course import Course, Stretch
from missions.shaping.layout import RETURN_ITEM, Layout, home_item, speed_item


def copter_layout(request: PlanRequest, route: Stretch) -> Layout:
    aircraft, home = request.aircraft, request.home_point
    takeoff = MissionItem(Command.TAKEOFF, alt_m=aircraft.altitude_m)
    head = (
        home_item(home.lat, home.lon),
        *(() if request.mission.airborne else (takeoff,)),
        speed_item(aircraft.speed_mps, over_ground=True),
    )
    tail = (RETURN_ITEM if request.finish == "return" else MissionItem(Command.LAND),)
    room = request.mission.max_items - len(head) - len(tail)
    count = max(math.ceil(route.length_m / max(route.rho_m / 3, 0.5)), 1)
    if room < count / 3:
        raise InputError(f"the mission needs more than {request.mission.max_items} items")
    distances = np.linspace(0, route.length_m, min(count, room) + 1)[1:]

    def point_item(_: int, lat: float, lon: float) -> MissionItem:
        if route.length_m < 0.1:
            return MissionItem(Command.WAYPOINT, alt_m=aircraft.altitude_m)
        return MissionItem(Command.SPLINE_WAYPOINT, lat, lon, aircraft.altitude_m)

    return Layout(Course(route), head, distances, point_item, tail)
