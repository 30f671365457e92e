"""A copter's mission: take-off, splines along the course, then a return or a landing."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from missions.errors import InputError
from missions.frame import Floats, LocalFrame
from missions.items import Command, MissionItem
from missions.request import PlanRequest
from missions.shaping.correction import CorrectionRule
from missions.shaping.course import Course, Stretch, to_xy
from missions.shaping.layout import (
    LEAST_GAP_M,
    PHOTO_ITEM,
    RETURN_ITEM,
    Layout,
    home_item,
    nearest_index,
    placed,
    speed_item,
)
from missions.shaping.mission import Connect
from missions.shaping.spacing import SpacingRule, space_points, spread_anchors, too_many_items
from missions.shaping.transit import Router, pose_of
from missions.tracking.dynamics import Dynamics

_CHORD_SAG_M = 0.08
_GAP_GROWTH = 0.3
_PAUSE = (1.0, 0.0, 0.0, 0.0)
"""A second's delay, which makes the copter stop at a point and not cut its corner."""


def copter_correction(request: PlanRequest, tuning: Mapping[str, float]) -> CorrectionRule:
    return CorrectionRule(
        bound_m=min(request.rho_m / 2, 5.0),
        memory_s=4 / min(tuning["position_p"], 1.0),
        smoothing=0.2,
        haste=0.5,
        rounds=2,
        # Points that count on a headwind to slow the copter are wrong as soon as it drops.
        wind_share=0.8,
    )


def copter_layout(
    request: PlanRequest,
    frame: LocalFrame,
    dynamics: Dynamics,
    route: Stretch,
    visit_distances: Floats,
    connect: Connect | None,
) -> Layout:
    aircraft, options = request.aircraft, request.mission
    takeoff = () if options.airborne else (MissionItem(Command.TAKEOFF, alt_m=aircraft.altitude_m),)
    speed = speed_item(aircraft.speed_mps, over_ground=True)
    head = (home_item(request.home_point), *takeoff, speed)
    way_home, tail = _finish(request, frame, route, connect)
    course = Course(route, exit=way_home)
    photos = visit_distances if options.camera else np.empty(0)

    bend_m = max(min(math.sqrt(8 * _CHORD_SAG_M * route.rho_m), route.rho_m / 2), 3 * LEAST_GAP_M)
    anchors = spread_anchors(photos, (0.0, course.length_m), bend_m / 2)
    # Targets too close together for a point each share a picture.
    shots = {anchors[nearest_index(anchors, at)] for at in photos}
    fixed_items = len(head) + len(tail) + len(shots)
    distances = np.empty(0)
    if course.length_m >= LEAST_GAP_M:
        rule = SpacingRule(bend_m, _GAP_GROWTH, longest_m=250.0)
        distances = space_points(
            course, rule, anchors, max_items=options.max_items, other_items=fixed_items + 1
        )
        distances = _distinct(course, distances)

    stands = [0.0, *distances]
    shot_points = sorted({nearest_index(stands, at) - 1 for at in shots})
    actions = [(index, PHOTO_ITEM) for index in shot_points]
    if not len(distances):
        if fixed_items + 1 > options.max_items:
            raise too_many_items(fixed_items + 1, options.max_items)
        stay = MissionItem(Command.WAYPOINT, alt_m=aircraft.altitude_m)
        return Layout(course, head, np.array([course.length_m]), [stay], actions, tail, stays=True)

    actions += _braking(distances, aircraft.speed_mps, dynamics.tuning["accel"])
    splines = [MissionItem(Command.SPLINE_WAYPOINT, alt_m=aircraft.altitude_m)] * len(distances)
    if tail[0].command == Command.WAYPOINT:
        splines[-1] = replace(splines[-1], params=_PAUSE)
    return Layout(course, head, distances, splines, actions, tail)


def _distinct(course: Course, distances: Floats) -> Floats:
    """Leave out points that a tiny loop brings back onto the next one, or onto the start."""
    points, _ = course.at(distances)
    kept = [len(points) - 1]
    for index in reversed(range(len(points) - 1)):
        if abs(points[index] - points[kept[-1]]) >= LEAST_GAP_M:
            kept.append(index)
    while kept and abs(points[kept[-1]]) < LEAST_GAP_M:
        kept.pop()
    return distances[kept[::-1]]


def _braking(distances: Floats, speed_mps: float, accel: float) -> list[tuple[int, MissionItem]]:
    """Copter brakes only on its last spline. If that is too short, it is slowed before."""
    if len(distances) < 2:
        return []
    left = distances[-1] - distances
    # Splines brake at half of the acceleration limit.
    stoppable_mps = math.sqrt(accel * left[-2])
    if stoppable_mps >= 0.95 * speed_mps:
        return []
    index = max(int(np.count_nonzero(left >= speed_mps * speed_mps / accel)) - 1, 0)
    return [(index, speed_item(max(round(stoppable_mps, 1), 0.2), over_ground=True))]


def _finish(
    request: PlanRequest, frame: LocalFrame, route: Stretch, connect: Connect | None
) -> tuple[Stretch | None, tuple[MissionItem, ...]]:
    """The autopilot's return is straight. Where that is blocked, the mission leads it home."""
    if request.finish == "land":
        return None, (MissionItem(Command.LAND),)
    home = complex(*frame.point(request.home_point.lat, request.home_point.lon))
    end = pose_of(route.poses[-1])
    router = Router(route.rho_m, connect)
    if router.is_clear(end[0], home):
        return None, (RETURN_ITEM,)
    if way_home := router.to_point(end, home):
        return way_home, (RETURN_ITEM,)
    # With no room to turn at speed, it goes from corner to corner and stops at each.
    corners = Router(0.0, connect).through([end, (home, end[1])])
    if corners is None:
        raise InputError(
            "the zones leave no way from the end of the route back to home; "
            "use --finish land, or move the end"
        )
    points = corners.poses[:, 0] + 1j * corners.poses[:, 1]
    points = points[1:][np.abs(np.diff(points)) >= LEAST_GAP_M]
    stop = MissionItem(Command.WAYPOINT, alt_m=request.aircraft.altitude_m, params=_PAUSE)
    return None, (*(placed(stop, place) for place in frame.to_places(to_xy(points))), RETURN_ITEM)
