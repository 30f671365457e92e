"""Invented ground, and flights judged against its formula and not against the planner's copy."""

import numpy as np

from missions.frame import LocalFrame
from missions.terrain.ground import Ground
from tests.fields import HOME

FRAME = LocalFrame(HOME)


def ground_of(shape, reach_m, home_m=500.0):
    """`shape` gives the heights above home at east + 1j * north."""
    corner, far = FRAME.place(-reach_m, -reach_m), FRAME.place(reach_m, reach_m)
    lats, lons = np.linspace(corner.lat, far.lat, 161), np.linspace(corner.lon, far.lon, 161)
    east, north = FRAME.point(*np.meshgrid(lats, lons, indexing="ij"))
    steps = lats[1] - lats[0], lons[1] - lons[0]
    return Ground.of("hills.tif", (lats[0], lons[0]), steps, home_m + shape(east + 1j * north))


def rolling(seed, length_m, height_m):
    """Three waves of about this length, which are level and at nought round home."""
    random = np.random.default_rng(seed)
    waves = np.exp(2j * np.pi * random.random(3)) * random.uniform(0.6, 1.4, 3) / length_m

    def shape(points):
        phases = 2 * np.pi * (np.asarray(points)[..., None] * waves).real
        fade = 1 - np.exp(-((4 * abs(points) / length_m) ** 2))
        return height_m * fade * np.sin(phases).mean(axis=-1)

    return shape


def hill(top, height_m, width_m):
    return lambda points: height_m * np.exp(-((abs(points - top) / width_m) ** 2))


def predicted(plan):
    """The predicted track about every metre: its points, and their heights above home."""
    points, heights = FRAME.to_points(plan.predicted_track), np.array(plan.predicted_heights_m)
    along = np.append(0, np.cumsum(np.hypot(abs(np.diff(points)), np.diff(heights))))
    at = np.linspace(0, along[-1], round(along[-1]))
    return np.interp(at, along, points), np.interp(at, along, heights)


def on_route(plan):
    """The planned path about every metre, with the heights that the plan states."""
    course, at = plan.course, np.linspace(0, plan.length_m, round(plan.length_m))
    offset = FRAME.point_of(plan.request.start)
    return course.route.at(at)[0] + offset, np.interp(at, *np.transpose(plan.heights))


def over_targets(plan):
    return np.interp([visit.distance_m for visit in plan.route], *np.transpose(plan.heights))
