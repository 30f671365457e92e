"""What a route will cost as a mission, for a search that has yet to choose it."""

from typing import NamedTuple

from missions.request import PlanRequest
from missions.shaping.copter import SPLINE_SHARE
from missions.tuning import full_tuning

_COPTER_ITEMS, _PLANE_ITEMS = 7, 20
_COPTER_POINTS, _PLANE_POINTS = 1.5, 2.5


class ItemCosts(NamedTuple):
    fixed: int
    """For the take-off, the speed and the finish."""
    per_target: float
    """A route that has less for each target is slow, and may miss."""
    least_per_target: int


def item_costs(request: PlanRequest) -> ItemCosts:
    hovers, photo = request.aircraft.kind.hovers, int(request.mission.camera)
    fixed, points = (_COPTER_ITEMS, _COPTER_POINTS) if hovers else (_PLANE_ITEMS, _PLANE_POINTS)
    return ItemCosts(fixed, points + photo, 1 + photo)


def copter_motion(request: PlanRequest) -> tuple[float, float]:
    """The radius at the top speed and the acceleration along the path, for a speed that varies."""
    return request.rho_m, SPLINE_SHARE * full_tuning(request.aircraft)["accel"]
