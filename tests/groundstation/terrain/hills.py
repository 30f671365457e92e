"""Invented ground round the tests' home, and plans over it."""

from dataclasses import replace
from functools import cache

import numpy as np

from groundstation.planning import make_plan
from missions.frame import LocalFrame
from missions.terrain.ground import Ground, degree_m
from tests.fields import COPTER, HOME, PLANE, request_for, targets_at

HOME_M = 400.0
HIGH_COPTER = replace(COPTER, altitude_m=20)


def ground_of(shape, half_m=400.0, posts=161):
    """`shape` gives the height above home from metres east and north."""
    steps = 2 * half_m / (posts - 1) / np.array(degree_m(HOME.lat))
    south, west = np.array([HOME.lat, HOME.lon]) - steps * (posts - 1) / 2
    lons, lats = np.meshgrid(
        west + steps[1] * np.arange(posts), south + steps[0] * np.arange(posts)
    )
    east, north = LocalFrame(HOME).point(lats, lons)
    return Ground.of("hills", (south, west), tuple(steps), HOME_M + shape(east, north) + 0 * east)


def ridge(at_m, height_m, half_width_m):
    """It runs north and south, this far east. A negative height makes it a gorge."""
    return lambda east, north: height_m * np.clip(1 - abs(east - at_m) / half_width_m, 0, 1)


def copter_over(shape, points=((200, -20, 1), (220, 20, 1)), **changes):
    changes = {"aircraft": HIGH_COPTER, "ground": ground_of(shape), "budget": 900} | changes
    return request_for(targets_at(points), **changes)


def plane_over(shape, points=((2200, -200, 1), (2200, 200, 1)), **changes):
    changes = {"aircraft": PLANE, "ground": ground_of(shape, 4000), "budget": 9000} | changes
    return request_for(targets_at(points), **changes)


@cache
def copter_behind_a_ridge():
    return make_plan(copter_over(ridge(100, 42, 70)))


@cache
def plane_behind_a_ridge():
    return make_plan(plane_over(ridge(1000, 130, 600)))


def tuned(request, **tuning):
    return replace(request, aircraft=replace(request.aircraft, tuning=tuning))


def warning(plan, words):
    """The one that has these words, or else an empty text."""
    found = [text for text in plan.warnings if words in text]
    assert len(found) <= 1, found
    return "".join(found)
