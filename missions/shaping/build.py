"""The steps of shaping, in order."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from missions.errors import InputError
from missions.frame import LocalFrame
from missions.request import PlanRequest
from missions.shaping.copter import copter_layout
from missions.shaping.course import Stretch
from missions.shaping.mission import Connect, Mission
from missions.shaping.prediction import Trial, predict
from missions.tracking.dynamics import Dynamics
from missions.tuning import full_tuning


def build(
    request: PlanRequest,
    frame: LocalFrame,
    poses: ArrayLike,
    visit_rows: Sequence[int],
    connect: Connect | None,
) -> Mission:
    if request.aircraft.vehicle != "copter":
        raise InputError("only a copter's mission can be built")
    dynamics = Dynamics(request.aircraft.vehicle, full_tuning(request.aircraft), request.wind)
    route = Stretch(np.asarray(poses, dtype=float), request.rho_m)
    layout = copter_layout(request, route)
    points, _ = layout.course.at(layout.distances)
    trial = Trial.of(request, frame, layout, dynamics, points)
    return predict(trial, route.pose_distances[list(visit_rows)])
