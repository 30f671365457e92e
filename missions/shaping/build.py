"""The steps of shaping, in order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from missions.frame import LocalFrame
from missions.request import PlanRequest
from missions.shaping.copter import copter_correction, copter_layout
from missions.shaping.correction import corrected_points
from missions.shaping.course import Stretch
from missions.shaping.limits import (
    limit_warnings,
    prediction_warnings,
    require_headway,
    slowness_warning,
)
from missions.shaping.mission import Connect, Mission
from missions.shaping.plane import plane_correction, plane_layout
from missions.shaping.prediction import Trial, predict
from missions.tracking.dynamics import Dynamics
from missions.tuning import full_tuning

_SHARE_OF_CLEARANCE = 0.9


def build(
    request: PlanRequest,
    frame: LocalFrame,
    poses: ArrayLike,
    visit_rows: Sequence[int],
    connect: Connect | None,
) -> Mission:
    vehicle = request.aircraft.vehicle
    dynamics = Dynamics(vehicle, full_tuning(request.aircraft), request.wind)
    require_headway(request, dynamics)
    route = Stretch(np.asarray(poses, dtype=float), request.rho_m)
    visits = route.pose_distances[list(visit_rows)]
    lay_out = plane_layout if vehicle == "plane" else copter_layout
    layout = lay_out(request, frame, dynamics, route, visits, connect)
    visits = visits + layout.course.route_start_m

    trial = Trial.of(request, frame, layout, dynamics, layout.course.at(layout.distances)[0])
    if request.mission.correct and len(layout.distances) > 2:
        correction = plane_correction if vehicle == "plane" else copter_correction
        rule = correction(request, dynamics.tuning)
        if request.zones:
            # The course keeps the clearance, so a point that moves less stays out of the zones.
            bound_m = min(rule.bound_m, _SHARE_OF_CLEARANCE * request.clearance_m)
            rule = replace(rule, bound_m=bound_m)
        points = corrected_points(trial, visits, rule)
        trial = Trial.of(request, frame, layout, dynamics, points)

    mission = predict(trial, visits)
    warnings = (
        *limit_warnings(request, dynamics),
        *prediction_warnings(request, mission),
        *slowness_warning(request, dynamics, mission, route.length_m),
        *layout.warnings,
    )
    return replace(mission, warnings=warnings)
