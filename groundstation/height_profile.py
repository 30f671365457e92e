"""A flight from the side: the ground, the plan and the track, by distance from take-off."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from groundstation.results import TrackPoint
from missions.course import Polyline
from missions.frame import Floats, Points
from missions.plan import Plan

_SAMPLES = 1200
_DRIFT = 0.1
"""Between two targets, the predicted track is within this share of the path's length."""


class ProfileMark(NamedTuple):
    target: int
    """Its place in the plan's targets."""
    distance_m: float
    height_m: float


@dataclass(frozen=True, eq=False)
class HeightProfile:
    """Heights above home at each distance. NaN is unknown, or not flown, or not planned."""

    distances_m: Floats
    ground_m: Floats
    planned_m: Floats
    flown_m: Floats
    along_m: Floats
    """Along the path, for the part that is still to be flown."""
    marks: tuple[ProfileMark, ...]
    has_ground: bool

    @property
    def span_m(self) -> tuple[float, float]:
        """The least and the greatest height to draw, home's among them."""
        heights = np.concatenate([[0.0], self.ground_m, self.planned_m, self.flown_m])
        return float(np.nanmin(heights)), max(float(np.nanmax(heights)), 1.0)


def has_profile(plan: Plan) -> bool:
    """Whether there is more to see than one level line."""
    return bool(plan.heights or plan.request.ground)


def height_profile(plan: Plan) -> HeightProfile:
    """The predicted flight, from take-off to its finish."""
    course = plan.course
    if plan.predicted_heights_m:
        line = Polyline(course.frame.to_points(plan.predicted_track))
        # By the number of the point, since a vertical climb has many at one distance.
        numbers = np.arange(len(line.points))
        even = np.interp(np.linspace(0, line.length_m, _SAMPLES), line.reached_m, numbers)
        at = np.union1d(numbers, even)
        distances = np.interp(at, numbers, line.reached_m)
        points = np.interp(at, numbers, line.points)
        heights = np.interp(at, numbers[: len(plan.predicted_heights_m)], plan.predicted_heights_m)
        start_m = plan.entry_m
    else:
        knots = np.transpose(course.heights)
        distances = np.union1d(knots[0], np.linspace(0, course.length_m, _SAMPLES))
        points, heights = course.at(distances)[0], np.interp(distances, *knots)
        start_m = course.route_start_m
    passes_m = _passes_m(plan, distances, points, start_m)
    visits_m = [0.0, *(visit.distance_m for visit in plan.route), plan.length_m]
    unknown = np.full(len(points), np.nan)
    return HeightProfile(
        distances,
        plan.ground.at(points) if plan.ground else unknown,
        heights,
        unknown,
        np.interp(distances, passes_m, visits_m, left=-math.inf, right=math.inf),
        tuple(
            ProfileMark(visit.index, at_m, float(np.interp(at_m, distances, heights)))
            for visit, at_m in zip(plan.route, passes_m[1:], strict=False)
        ),
        plan.ground is not None,
    )


def flown_profile(
    plans: Sequence[Plan], track: Sequence[TrackPoint], rest: HeightProfile | None = None
) -> HeightProfile:
    """A track over the ground that it really crossed, with the plan wherever it followed one.

    `rest` is the last plan's own profile, of which the part that is still to come is added.
    """
    rows = [(p.flown_m, p.ground_m, p.altitude_m, p.along_m, p.part, p.after_gap) for p in track]
    table = np.array(rows, dtype=float).reshape(-1, 6)
    gaps = np.flatnonzero(table[:, 5])
    table = np.insert(table, gaps, np.nan, axis=0)
    distances, ground, flown, along, parts, _ = table.T
    distances[:] = np.fmax.accumulate(distances)
    planned = np.full(len(table), np.nan)
    marks: list[ProfileMark] = []
    for part, plan in enumerate(plans):
        on = (parts == part) & np.isfinite(along)
        if not on.any():
            continue
        course, gained = plan.course, np.maximum.accumulate(along[on])
        planned[on] = np.interp(course.route_start_m + along[on], *np.transpose(course.heights))
        passed = [visit for visit in plan.route if gained[0] <= visit.distance_m <= gained[-1]]
        visits_m = [visit.distance_m for visit in passed]
        where = (np.interp(visits_m, gained, each[on]).tolist() for each in (distances, flown))
        marks += map(ProfileMark, (visit.index for visit in passed), *where)
    columns = [distances, ground, planned, flown, np.full(len(table), np.nan)]

    if rest:
        last = parts == len(plans) - 1
        first_m = _done_m(plans[-1], rest, distances[last], along[last])
        ahead = rest.distances_m >= first_m
        by_m = (distances[-1] if len(table) else 0.0) - first_m
        more = rest.distances_m + by_m, rest.ground_m, rest.planned_m, rest.flown_m, rest.along_m
        columns = [np.append(old, new[ahead]) for old, new in zip(columns, more, strict=True)]
        to_come = (mark for mark in rest.marks if mark.distance_m >= first_m)
        marks += (mark._replace(distance_m=mark.distance_m + by_m) for mark in to_come)
    distances, ground, planned, flown, along = columns
    has_ground = plans[0].ground is not None
    return HeightProfile(distances, ground, planned, flown, along, tuple(marks), has_ground)


def _done_m(plan: Plan, profile: HeightProfile, flown_m: Floats, along_m: Floats) -> float:
    """How much of a plan's profile a track has done. Out and home, it goes by distance flown."""
    if not len(flown_m):
        return 0.0
    on = np.flatnonzero(np.isfinite(along_m))
    reached_m = along_m[on].max(initial=0.0)
    done_m = profile.distances_m[profile.along_m >= reached_m].min(initial=profile.distances_m[-1])
    if not len(on):
        return float(min(done_m, flown_m[-1] - flown_m[0]))
    is_over = reached_m > plan.length_m - 2 * plan.request.capture_m
    return float(done_m + is_over * (flown_m[-1] - flown_m[on[-1]]))


def _passes_m(plan: Plan, distances: Floats, points: Points, start_m: float) -> list[float]:
    """Where the flight starts its path, passes each target, and ends its path."""
    found, along_m = [start_m], 0.0
    places = plan.course.frame.to_points([*(visit.point for visit in plan.route), plan.path[-1]])
    for place, at_m in zip(
        places, [*(visit.distance_m for visit in plan.route), plan.length_m], strict=True
    ):
        leg_m, along_m = at_m - along_m, at_m
        near_m = found[-1] + leg_m + (_DRIFT * leg_m + plan.request.capture_m) * np.r_[-20:21] / 20
        near_m = near_m.clip(found[-1], max(found[-1], distances[-1]))
        found.append(float(near_m[np.abs(np.interp(near_m, distances, points) - place).argmin()]))
    return found
