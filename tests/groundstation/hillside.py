"""A plan made by hand on a hillside, so that what shows or follows it needs no planner."""

import functools
import math
from dataclasses import replace

import numpy as np

from missions.aircraft import Aircraft
from missions.frame import LocalFrame, to_xy
from missions.items import Command, MissionItem
from missions.plan import Plan, Timing, Visit
from missions.request import Budget, PlanRequest
from missions.target import Target
from missions.terrain.ground import Ground
from tests.fields import HOME

FRAME = LocalFrame(HOME)
HOME_M, ABOVE_M, RADIUS_M = 600.0, 20.0, 100.0
KNOLL = 100j


def ground_m(points):
    """Above home. It rises 40 m in 100 to the east, with a knoll of 45 m inside the circle."""
    return 0.4 * points.real + 45 * np.clip(1 - abs(points - KNOLL) / 50, 0, 1)


@functools.cache
def ground(reach_m=260):
    corner, far = FRAME.place(-reach_m, -reach_m), FRAME.place(reach_m, reach_m)
    lats, lons = np.linspace(corner.lat, far.lat, 81), np.linspace(corner.lon, far.lon, 81)
    east, north = FRAME.point(*np.meshgrid(lats, lons, indexing="ij"))
    steps = lats[1] - lats[0], lons[1] - lons[0]
    return Ground.of("hill.tif", (lats[0], lons[0]), steps, HOME_M + ground_m(east + 1j * north))


@functools.cache
def hillside_plan(names=("Barn", "Gate", "Pond")):
    """Once round the knoll, 20 m up: to 60 m above home, then to 20 m below it. 3 to 9 m/s."""
    along = np.linspace(0, math.tau * RADIUS_M, 121)
    points = KNOLL - KNOLL * np.exp(1j * along / RADIUS_M)
    heights, speeds = ground_m(points) + ABOVE_M, 6 - 3 * np.cos(4 * along / RADIUS_M)
    times = 10 + np.append(0, np.cumsum(np.diff(along) / speeds[:-1]))
    path = FRAME.to_places(to_xy(points))
    items = (
        MissionItem(Command.WAYPOINT, HOME.lat, HOME.lon),
        MissionItem(Command.TAKEOFF, alt_m=ABOVE_M),
        *(
            MissionItem(Command.SPLINE_WAYPOINT, path[at].lat, path[at].lon, float(heights[at]))
            for at in range(5, 121, 5)
        ),
        MissionItem(Command.RETURN_TO_LAUNCH),
    )
    route = tuple(
        Visit(index, target, path[at], 0.0, float(along[at]), 1 + at // 5, 0.1, float(times[at]))
        for index, (name, at) in enumerate(zip(names, (30, 60, 90), strict=True))
        for target in [Target(name, path[at].lat, path[at].lon, index + 1)]
    )
    aircraft = Aircraft(9, 2.5, ABOVE_M, max_speed_mps=9)
    request = PlanRequest(
        tuple(visit.target for visit in route), HOME, aircraft, Budget(time_s=300)
    )
    return Plan(
        replace(request, ground=ground()),
        route,
        path,
        float(along[-1]),
        items,
        (2, 25),
        Timing(10, 0, float(times[-1]) - 10, 0, 10),
        0,
        0,
        (HOME, *path, HOME),
        0.2,
        heights=tuple(zip(along.tolist(), heights.tolist(), strict=True)),
        speeds=tuple(zip(along.tolist(), speeds.tolist(), strict=True)),
        predicted_heights_m=(0.0, *heights.tolist(), 0.0),
    )
