"""Small invented fields, and requests over them."""

import math
from dataclasses import replace

import numpy as np

from missions.aircraft import Aircraft
from missions.frame import LocalFrame
from missions.request import Budget, PlanRequest, SearchOptions
from missions.target import LatLon, Target
from missions.zones import CircleZone, PolygonZone

HOME = LatLon(47.3, 8.5)
COPTER = Aircraft(speed_mps=4, accel_mps2=2.6, altitude_m=10)
PLANE = Aircraft(speed_mps=22, accel_mps2=6, altitude_m=80, vehicle="plane")
QUICK = SearchOptions(iterations=600, threads=1)


def place(east, north, home=HOME):
    return LocalFrame(home).place(east, north)


def targets_at(points, home=HOME):
    """From (east, north, reward) in metres."""
    places = LocalFrame(home).to_places([point[:2] for point in points])
    return tuple(
        Target(f"T{number}", at.lat, at.lon, float(point[2]))
        for number, (at, point) in enumerate(zip(places, points, strict=True))
    )


def scattered(seed, count=12, size_m=80.0, home=HOME):
    random = np.random.default_rng(seed)
    xy = random.uniform(-size_m / 2, size_m / 2, (count, 2))
    return targets_at(np.column_stack([xy, random.integers(1, 10, count)]), home)


def request_for(targets, budget=160.0, start=HOME, aircraft=COPTER, **changes):
    budget = budget if isinstance(budget, Budget) else Budget(length_m=budget)
    return replace(PlanRequest(targets, start, aircraft, budget, search=QUICK), **changes)


def polygon(name, corners, *holes):
    frame = LocalFrame(HOME)
    return PolygonZone(name, frame.to_places(corners), tuple(map(frame.to_places, holes)))


def box(name, west, south, east, north):
    return polygon(name, [(west, south), (east, south), (east, north), (west, north)])


def circle(name, east, north, radius_m):
    return CircleZone(name, place(east, north), radius_m)


def tightest_turn_m(xy):
    """The smallest circle through three points in a row of a sampled path."""
    tightest = math.inf
    for a, b, c in zip(xy, xy[1:], xy[2:], strict=False):
        ab, bc, ca = math.dist(a, b), math.dist(b, c), math.dist(c, a)
        twice_area = abs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))
        if twice_area and min(ab, bc) > 0.2:
            tightest = min(tightest, ab * bc * ca / (2 * twice_area))
    return tightest
