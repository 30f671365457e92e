"""The steps of shaping, in order."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from missions.errors import Message
from missions.frame import Floats, LocalFrame, Points
from missions.request import PlanRequest
from missions.shaping.aims import loose_aims, tight_aims
from missions.shaping.copter import CopterShaper
from missions.shaping.correction import Correction
from missions.shaping.cross_track import TURNING
from missions.shaping.layout import MissionLayout
from missions.shaping.mission import Connect, Mission
from missions.shaping.plane import PlaneShaper
from missions.shaping.prediction import Candidate, predict
from missions.shaping.shaper import Shaper
from missions.shaping.speeds import LEAST_MPS
from missions.shaping.steering import Freedom, Steering
from missions.shaping.transit import DubinsPath, Route, TourPath
from missions.shaping.visits import Visits
from missions.target import Target
from missions.tracking.model import dynamics_for
from missions.vehicles import for_vehicle
from solver import Trajectory

SHAPERS: dict[str, type[Shaper]] = {"copter": CopterShaper, "plane": PlaneShaper}

_SHARE_OF_CLEARANCE = 0.9
_MOST_FLYING_S = 1500.0
"""A long tight mission gets fewer rounds, down to one. The first does nearly all of the good."""
_LOOSE_ROUNDS, _MENDING_ROUNDS = 5, 7
_CORNER_REACH_M = 0.7
_TRIES = 3
"""A mission that is still too fast over a target is shaped again, for a lower limit there."""


def build_mission(
    request: PlanRequest,
    frame: LocalFrame,
    route: Trajectory | ArrayLike,
    visit_rows: Sequence[int],
    connect: Connect | None = None,
    targets: Sequence[Target] = (),
) -> Mission:
    """The mission that flies a route, and what the model predicts of it.

    The route is a tour's trajectory, or the poses of a Dubins path. `frame` is centred on the
    start, and `visit_rows` are the rows of its poses at which it visits `targets`. Where there are
    zones, `connect` routes the legs that are added before and after it.
    """
    path: Route
    if isinstance(route, Trajectory):
        path = TourPath(route, request.rho_m)
    else:
        path = DubinsPath(np.asarray(route, dtype=float), request.rho_m)
    shaper = for_vehicle(SHAPERS, request.aircraft.vehicle)(request, frame, path, connect)
    shaper.require_flyable()
    visits = Visits.along(path, path.pose_distances[list(visit_rows)], request, frame, targets)
    if request.speed_varies:
        visits = visits.abeam(path)
    shaper.fit_heights(visits.distances_m, [request.height_m(target) for target in targets])
    aimed = visits
    for _ in range(_TRIES if request.mission.correct else 1):
        mission = _shaped(shaper, aimed)
        too_fast = np.maximum(mission.visit_speeds_mps / visits.limits_mps, 1)
        if not shaper.slows or (too_fast == 1).all():
            break
        lowered = np.maximum(aimed.limits_mps / too_fast**2, LEAST_MPS)
        aimed = replace(visits, limits_mps=lowered)
    warnings = (*shaper.limit_warnings(), *shaper.prediction_warnings(mission, visits))
    warnings += (*mission.warnings, *shaper.profile.warnings(mission))
    return replace(mission, warnings=tuple(map(_sentence, warnings)))


def _shaped(shaper: Shaper, visits: Visits) -> Mission:
    request, layout, profile = shaper.request, shaper.lay_out(visits), shaper.profile
    visits = visits.further(layout.course.route_start_m)
    points, _ = layout.course.at(layout.distances)
    layout = profile.fitted(layout, shaper.dynamics, points)
    if request.mission.correct and len(points) > 2:
        if layout.is_loose:
            layout, points = _loosely_corrected(shaper, layout, points, visits)
        else:
            layout, points = _tightly_corrected(shaper, layout, points, visits)
        layout = profile.fitted(layout, shaper.dynamics, points)
    candidate = Candidate(request, layout, shaper.dynamics, points)
    mission = predict(candidate, visits, profile.varies, shaper.slows)
    return replace(mission, warnings=layout.warnings)


def _tightly_corrected(
    shaper: Shaper, layout: MissionLayout, points: Points, visits: Visits
) -> tuple[MissionLayout, Points]:
    request, rule, course = shaper.request, shaper.correction_rule(), layout.course
    # The course keeps the clearance, so a point that moves less stays out of the zones.
    clear_m = _SHARE_OF_CLEARANCE * request.clearance_m if request.zones else np.inf
    wind = replace(request.wind, speed_mps=request.wind.speed_mps * rule.wind_share)
    dynamics = dynamics_for(request.aircraft.vehicle, shaper.tuning, wind, shaper.ground)
    candidate = Candidate(request, layout, dynamics, points)
    aims = tight_aims(candidate, visits.distances_m, rule.delay_cost)
    freedom = Freedom(np.full(len(points), min(rule.bound_m, clear_m), float))
    correction = Correction(Steering(candidate, aims.checkpoints, freedom), aims, rule)
    flight_s = course.length_m / course.top_speed_mps
    for _ in range(min(max(int(_MOST_FLYING_S / flight_s), 1), rule.rounds)):
        before = correction.cost
        correction.improve()
        if 0.9 * before < correction.cost < before:
            break
    return correction.result


def _loosely_corrected(
    shaper: Shaper, layout: MissionLayout, points: Points, visits: Visits
) -> tuple[MissionLayout, Points]:
    request, rule = shaper.request, shaper.correction_rule()
    candidate = Candidate(request, layout, shaper.dynamics, points)
    profile = shaper.speed_profile(layout.course, visits)
    aims = loose_aims(candidate, visits, profile, shaper.room_m, shaper.slows)
    if len(aims.checkpoints) < 3:
        return layout, points
    # A point may move this far both ways at once.
    reach_m = _SHARE_OF_CLEARANCE * shaper.margins_m(points).clip(min=0) / math.sqrt(2)
    at_corner = np.isin(layout.distances, visits.corners_m(layout.course.route))
    reach_m[at_corner] = reach_m[at_corner].clip(max=_CORNER_REACH_M)
    freedom = Freedom(reach_m, _fastest(shaper, candidate, visits) if shaper.slows else None)
    correction = Correction(Steering(candidate, aims.checkpoints, freedom), aims, rule)
    for number in range(_LOOSE_ROUNDS):
        if number > 1:
            aims.stiffen(correction.measures)
        if number == _LOOSE_ROUNDS - 2 and shaper.profile.varies:
            moved, places = correction.result
            lifted = shaper.profile.fitted(moved, shaper.dynamics, places)
            correction.take_heights(np.array([item.alt_m for item in lifted.point_items]))
        correction.improve()
    for number in range(_MENDING_ROUNDS):
        breaches = aims.breaches(correction.measures)
        # The last rounds are for the targets and the zones alone.
        breaches[:, TURNING] &= number < _MENDING_ROUNDS // 2
        breached, _ = np.nonzero(breaches)
        if not len(breached):
            break
        aims.stiffen(correction.measures)
        correction.improve(breached)
    layout, points = correction.result
    warnings = shaper.turn_warnings(float(correction.measures[:, TURNING].max()), layout)
    return replace(layout, warnings=(*layout.warnings, *warnings)), points


def _fastest(shaper: Shaper, candidate: Candidate, visits: Visits) -> Floats:
    """The most that may be commanded on each leg: its target's limit, or enough to stop from."""
    distances = candidate.layout.distances
    fastest = np.full(len(distances), shaper.route.top_speed_mps, float)
    legs = np.searchsorted(distances, visits.distances_m).clip(max=len(distances) - 1)
    np.minimum.at(fastest, legs, np.maximum(visits.limits_mps, LEAST_MPS))
    fastest[-1] = min(fastest[-1], candidate.legs["speed"][candidate.until_leg - 1])
    return fastest


def _sentence(clause: str) -> Message:
    first, *rest = Message(clause).parts
    return Message(first[:1].upper() + first[1:] if isinstance(first, str) else first, *rest, ".")
