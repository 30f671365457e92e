"""The steps of shaping, in order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from missions.errors import Message
from missions.frame import Floats, LocalFrame, Points
from missions.request import PlanRequest
from missions.shaping.copter import CopterShaper
from missions.shaping.correction import corrected_points
from missions.shaping.layout import MissionLayout
from missions.shaping.mission import Connect, Mission
from missions.shaping.plane import PlaneShaper
from missions.shaping.prediction import Candidate, predict
from missions.shaping.shaper import Shaper
from missions.shaping.transit import DubinsPath
from missions.tracking.model import dynamics_for
from missions.vehicles import for_vehicle

SHAPERS: dict[str, type[Shaper]] = {"copter": CopterShaper, "plane": PlaneShaper}

_SHARE_OF_CLEARANCE = 0.9


def build_mission(
    request: PlanRequest,
    frame: LocalFrame,
    poses: ArrayLike,
    visit_rows: Sequence[int],
    connect: Connect | None = None,
    visit_heights_m: Sequence[float] = (),
) -> Mission:
    """The mission that flies the Dubins path through `poses`, and what the model predicts of it.

    `frame` is centred on the start, and `visit_rows` are the rows of `poses` that are targets.
    Where there are zones, `connect` routes the legs that are added before and after the path.
    `visit_heights_m` are the targets' heights, where they are not all the aircraft's altitude.
    """
    path = DubinsPath(np.asarray(poses, dtype=float), request.rho_m)
    shaper = for_vehicle(SHAPERS, request.aircraft.vehicle)(request, frame, path, connect)
    shaper.require_flyable()
    visits = path.pose_distances[list(visit_rows)]
    shaper.fit_heights(visits, visit_heights_m)
    layout, profile = shaper.lay_out(visits), shaper.profile
    visits = visits + layout.course.route_start_m

    points, _ = layout.course.at(layout.distances)
    layout = profile.fitted(layout, shaper.dynamics, points)
    if request.mission.correct and len(points) > 2:
        points = _corrected(shaper, layout, points, visits)
        layout = profile.fitted(layout, shaper.dynamics, points)
    mission = predict(Candidate(request, layout, shaper.dynamics, points), visits, profile.varies)
    warnings = (*shaper.limit_warnings(), *shaper.prediction_warnings(mission), *layout.warnings)
    warnings += tuple(profile.warnings(mission))
    return replace(mission, warnings=tuple(map(_sentence, warnings)))


def _corrected(shaper: Shaper, layout: MissionLayout, points: Points, visits: Floats) -> Points:
    request, rule = shaper.request, shaper.correction_rule()
    if request.zones:
        # The course keeps the clearance, so a point that moves less stays out of the zones.
        rule = replace(rule, bound_m=min(rule.bound_m, _SHARE_OF_CLEARANCE * request.clearance_m))
    wind = replace(request.wind, speed_mps=request.wind.speed_mps * rule.wind_share)
    dynamics = dynamics_for(request.aircraft.vehicle, shaper.tuning, wind, shaper.ground)
    return corrected_points(Candidate(request, layout, dynamics, points), visits, rule)


def _sentence(clause: str) -> Message:
    first, *rest = Message(clause).parts
    return Message(first[:1].upper() + first[1:] if isinstance(first, str) else first, *rest, ".")
