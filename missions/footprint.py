"""Everything that the aircraft will fly over, for checking against zones and fences.

Lines are east and north in the frame of the plan's course, by the name that a message gives them.
"""

from collections.abc import Mapping

import numpy as np

from missions.frame import Floats, to_xy
from missions.plan import Plan
from missions.target import LatLon
from missions.vehicles.plane import circle_radius_m

CIRCLE_OVER_HOME = "the plane's circle over home"

_CIRCLE_POINTS = 73
_WIDE_CIRCLE_M = 100.0
"""In a smaller circle, a plane's usual clearance takes up the swing."""
_SWING_BEARINGS = np.radians(np.arange(-30, 31, 5))
_SWING_PAST_M = 50.0


def flown_lines(plan: Plan, home: LatLon, tuning: Mapping[str, float]) -> dict[str, Floats]:
    """The whole flight, for this home and this tuning, which need not be the planned ones."""
    frame = plan.course.frame
    lines = {
        "the predicted track": frame.to_local(plan.predicted_track),
        "the path": frame.to_local(plan.path),
    }
    if plan.request.circles_home:
        radius_m = abs(circle_radius_m(tuning, returning=True))
        angles = np.linspace(0, 2 * np.pi, _CIRCLE_POINTS)
        lines[CIRCLE_OVER_HOME] = to_xy(frame.point_of(home) + radius_m * np.exp(1j * angles))
        lines |= _swing_to_circle(plan, home, radius_m)
    return lines | lines_to_home(plan, home)


def _swing_to_circle(plan: Plan, home: LatLon, radius_m: float) -> dict[str, Floats]:
    """Spokes over the sector by which a plane may leave the inside of a wide circle.

    Near the centre, a metre to one side decides which way its guidance swings, so the predicted
    track is only one of the ways out. On SITL it was 45 m from that in a circle of 200 m.
    """
    frame = plan.course.frame
    points = frame.to_points([item for item in plan.items[1:] if item.is_flown_to][-2:])
    inside_m = radius_m - abs(points[-1] - frame.point_of(home))
    if radius_m <= _WIDE_CIRCLE_M or inside_m < radius_m / 2:
        return {}
    bearings = np.angle(points[-1] - points[0]) + _SWING_BEARINGS
    tips = frame.point_of(home) + (radius_m + _SWING_PAST_M) * np.exp(1j * bearings)
    spokes = np.column_stack([tips, np.full_like(tips, points[-1])]).ravel()
    return {"the plane's swing out to its circle": to_xy(spokes)}


def steering_points(plan: Plan) -> dict[str, Floats]:
    """The mission's points. The correction puts them wide of the track, so they are not flown over.

    A plan keeps them out of its zones. A fence does not mind them: in AUTO and at arming, ArduPilot
    tests only where the aircraft is.
    """
    (first, last), to_local, lines = plan.route_items, plan.course.frame.to_local, {}
    if on_route := [item for item in plan.items[first : last + 1] if item.is_flown_to]:
        lines["the line through the mission's points"] = to_local(on_route)
    for number, item in enumerate(plan.items[1:], 1):
        if item.is_flown_to and not first <= number <= last:
            lines[f"mission item {number}"] = to_local([item])
    return lines


def lines_to_home(plan: Plan, home: LatLon) -> dict[str, Floats]:
    """The straight ways between home and the mission, which move if home does."""
    request, to_local, lines = plan.request, plan.course.frame.to_local, {}
    if not request.mission.airborne:
        lines["the way from home to the start"] = to_local([home, request.start])
    if request.finish == "return":
        # The mission may lead it round a zone first. The return is from its last point.
        points = [item for item in plan.items[1:] if item.is_flown_to]
        lines["the return home"] = to_local([points[-1] if points else request.end_point, home])
    return lines
