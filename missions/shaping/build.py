"""The steps of shaping, in order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from missions.frame import Floats, LocalFrame
from missions.request import PlanRequest
from missions.shaping.copter import copter_correction, copter_layout
from missions.shaping.correction import corrected_points
from missions.shaping.course import Points, Stretch
from missions.shaping.limits import (
    limit_warnings,
    prediction_warnings,
    require_flyable,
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
    route = Stretch(np.asarray(poses, dtype=float), request.rho_m)
    require_flyable(request, dynamics, route.length_m)
    visits = route.pose_distances[list(visit_rows)]
    lay_out = plane_layout if vehicle == "plane" else copter_layout
    layout = lay_out(request, frame, dynamics, route, visits, connect)
    visits = visits + layout.course.route_start_m

    trial = Trial.of(request, frame, layout, dynamics, layout.course.at(layout.distances)[0])
    if request.mission.correct and len(layout.distances) > 2:
        trial = Trial.of(request, frame, layout, dynamics, _corrected(trial, visits))

    mission = predict(trial, visits)
    warnings = (
        *limit_warnings(request, dynamics),
        *prediction_warnings(request, mission),
        *slowness_warning(request, dynamics, mission, route.length_m),
        *layout.warnings,
    )
    return replace(mission, warnings=tuple(f"{text[0].upper()}{text[1:]}." for text in warnings))


def _corrected(trial: Trial, visit_distances: Floats) -> Points:
    request, vehicle, tuning = trial.request, trial.dynamics.vehicle, trial.dynamics.tuning
    rule = (plane_correction if vehicle == "plane" else copter_correction)(request, tuning)
    if request.zones:
        # The course keeps the clearance, so a point that moves less stays out of the zones.
        rule = replace(rule, bound_m=min(rule.bound_m, _SHARE_OF_CLEARANCE * request.clearance_m))
    wind = replace(request.wind, speed_mps=request.wind.speed_mps * rule.wind_share)
    trial = replace(trial, dynamics=Dynamics(vehicle, tuning, wind))
    return corrected_points(trial, visit_distances, rule)
