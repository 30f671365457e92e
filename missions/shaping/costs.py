"""What a route will cost as a mission, for a search that has yet to choose it."""

import math
from typing import NamedTuple

from missions.aircraft import accel_from_bank
from missions.request import PlanRequest
from missions.shaping.copter import SPLINE_SHARE
from missions.tracking.copter_state import lean_limit_deg
from missions.tuning import full_tuning

_COPTER_ITEMS, _PLANE_ITEMS = 7, 20
_COPTER_POINTS, _PLANE_POINTS = 1.25, 2.5
_POINTS_PER_S, _POINTS_PER_TARGET = 1.0, 5.0
"""What a copter's route can use, if its turns are as hard as they may be."""
_LEAST_SHARE, _MOST_SHARE = 0.5, 0.9
_SHARE_OF_LEAN, _TIMES_TUNED_ACCEL = 0.7, 1.8
"""Harder turns than these cost more speed than they save."""


class ItemCosts(NamedTuple):
    fixed: int
    """For the take-off, the speed and the finish."""
    per_target: float
    """A route that has less for each target is slow, and may miss."""


def item_costs(request: PlanRequest) -> ItemCosts:
    hovers, photo = request.aircraft.kind.hovers, int(request.mission.camera)
    fixed, points = (_COPTER_ITEMS, _COPTER_POINTS) if hovers else (_PLANE_ITEMS, _PLANE_POINTS)
    return ItemCosts(fixed, points + photo)


def copter_motion(request: PlanRequest) -> tuple[float, float]:
    """The radius at the top speed and the acceleration along the path, for a speed that varies.

    A mission turns in a jerk between each two points. With few of them it must slow to keep within
    its acceleration, so a route of gentler turns, which it then flies quickly, is worth more.
    """
    aircraft, budget, tuning = request.aircraft, request.budget, full_tuning(request.aircraft)
    count = sum(not target.excluded for target in request.targets)
    flight_s = budget.usable if budget.time_s else budget.usable / aircraft.speed_mps
    wanted = min(_POINTS_PER_S * flight_s, _POINTS_PER_TARGET * count)
    points = request.mission.max_items
    if request.mission.camera:
        points -= min(count, round(points / item_costs(request).per_target))
    share = min(max(math.sqrt(points / max(wanted, 1)), _LEAST_SHARE), _MOST_SHARE)
    sideways_mps2 = min(
        aircraft.accel_mps2,
        _SHARE_OF_LEAN * accel_from_bank(lean_limit_deg(tuning)),
        _TIMES_TUNED_ACCEL * tuning["accel"],
    )
    # If it could brake harder than it may turn, the search would stop at every sharp corner.
    along_mps2 = min(SPLINE_SHARE * tuning["accel"], sideways_mps2)
    return aircraft.speed_mps**2 / (share * sideways_mps2), along_mps2
