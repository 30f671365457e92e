"""How a plan flies over places on its path: how high, and how fast."""

import math
from typing import NamedTuple

import numpy as np

from missions.frame import Floats, to_xy
from missions.plan import Plan
from missions.target import LatLon


class PathPoints(NamedTuple):
    places: tuple[LatLon, ...]
    above_home_m: Floats
    ground_m: Floats
    """Above home. NaN where the plan has none."""
    speeds_mps: Floats


def over_path(plan: Plan) -> PathPoints:
    """At the path's own points, and wherever between them the slope or the speed changes."""
    course = plan.course
    chords_m = np.abs(np.diff(course.frame.to_points(plan.path)))
    corners_m = np.append(0, np.cumsum(chords_m)) * plan.length_m / max(chords_m.sum(), 1e-9)
    knots_m = [at_m for at_m, _ in (*plan.heights, *plan.speeds)]
    if not knots_m:
        return _over(plan, corners_m)._replace(places=plan.path)
    return _over(plan, np.unique(np.append(corners_m, knots_m).clip(0, plan.length_m).round(3)))


def visit_figures(plan: Plan) -> list[dict[str, float]]:
    """For each visit, those of its heights and its speed that the whole route does not share."""
    over = _over(plan, np.array([visit.distance_m for visit in plan.route]))
    columns = {}
    if plan.heights or plan.ground:
        columns["above_home_m"] = over.above_home_m
        columns["above_ground_m"] = over.above_home_m - over.ground_m
    if plan.speeds:
        columns["speed_mps"] = over.speeds_mps
    return [
        {key: round(float(all_[at]), 1) for key, all_ in columns.items() if math.isfinite(all_[at])}
        for at in range(len(plan.route))
    ]


def _over(plan: Plan, along_m: Floats) -> PathPoints:
    course = plan.course
    points = course.route.at(along_m)[0]
    at_m = course.route_start_m + along_m
    changes_m, speeds = np.transpose(course.speeds)
    return PathPoints(
        course.frame.to_places(to_xy(points)),
        np.interp(at_m, *np.transpose(course.heights)),
        plan.ground.at(points) if plan.ground and len(points) else np.full(len(points), np.nan),
        speeds[np.searchsorted(changes_m[1:], at_m + 1e-3)],
    )
