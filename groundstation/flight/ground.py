"""Whether the aircraft keeps clear of the ground, under it and on its way back to the route."""

import math
from typing import NamedTuple

import numpy as np

from groundstation.flight.deviation import Excess
from groundstation.results import Alert
from groundstation.scoring.airtime import holds_mission
from groundstation.scoring.progress import RouteProgress
from groundstation.scoring.terrain import FlightTerrain
from groundstation.wording import metres
from mavlink_io import Telemetry
from missions.items import Command
from missions.plan import Plan
from missions.tuning import full_tuning
from missions.vehicles.plane import circle_radius_m

_EVERY_S = 0.25
_AHEAD_FOR_S = 1.0
_STEP_M, _MOST_STEPS = 4.0, 500
_NO_LOWER_M = 1.0
_SWING = 1.5
"""A plane swings out to so many of its circle's radii as it enters a hold."""
_ON_COURSE_CAPTURES = 2


class Obstacle(NamedTuple):
    """The lowest place on a way that is too low."""

    distance_m: float
    above_ground_m: float

    @property
    def text(self) -> str:
        passes = f"passes {self.above_ground_m:.0f} m over" if self.above_ground_m >= 1 else "meets"
        return f"{passes} the ground {metres(self.distance_m)} from here"


def obstacle_ahead(terrain: FlightTerrain, now: Telemetry, plan: Plan, seq: int) -> Obstacle | None:
    """What lies on the straight slope that AUTO flies from here to the item's place and height."""
    item = next((item for item in plan.items[seq:] if item.is_flown_to), None)
    if item is None or now.position is None or now.altitude_m is None:
        return None
    aircraft, here = plan.request.aircraft, terrain.here(now)[0]
    way = terrain.frame.point_of(item) - here
    shares = np.linspace(0, 1, min(math.ceil(abs(way) / _STEP_M), _MOST_STEPS) + 2)
    # A copter crosses to its landing at the height that it has.
    level = item.command == Command.LAND and aircraft.kind.hovers
    rises_m = shares * (0.0 if level else item.alt_m - now.altitude_m)
    if not aircraft.kind.hovers:  # It cannot slow down to keep to a slope.
        best_slope = full_tuning(aircraft)["climb_speed"] / aircraft.speed_mps
        rises_m = np.minimum(rises_m, shares * abs(way) * best_slope)
    points = here + shares * way
    heights_m = now.altitude_m + rises_m - terrain.ground_m(now, points)
    # From a place that is low already, any way that gets no lower is a way out.
    limits_m = np.fmin(terrain.limits_m(now, points, on_route=False), heights_m[0] - _NO_LOWER_M)
    if not (low := heights_m < limits_m).any():
        return None
    worst = int(np.where(low, heights_m.clip(0), math.inf).argmin())
    return Obstacle(float(shares[worst] * abs(way)), float(heights_m[worst]))


def hold_clearance_m(terrain: FlightTerrain, plan: Plan, now: Telemetry) -> float | None:
    """The least height above ground in a hold begun now, which for a plane is a level circle."""
    aircraft = plan.request.aircraft
    if aircraft.kind.hovers:
        return terrain.above_ground_m(now)
    radius_m = abs(circle_radius_m(full_tuning(aircraft), returning=False))
    return terrain.above_ground_m(now, _SWING * max(radius_m, plan.rho_m))


class GroundMonitor:
    """Takes each position of a flight, in any mode, and holds the alerts about the ground."""

    def __init__(self) -> None:
        self._limits: dict[str, Excess] = {}
        self._taken_s = -math.inf

    @property
    def alerts(self) -> list[Alert]:
        return [limit.alert for limit in self._limits.values() if limit.alert]

    def take(self, now: Telemetry, terrain: FlightTerrain, route: RouteProgress) -> None:
        if not now.flying or now.position is None or (time_s := now.boot_time_s) is None:
            self._limits = {}
            return
        if 0 <= time_s - self._taken_s < _EVERY_S:
            return
        self._taken_s = time_s
        height_m = terrain.above_ground_m(now)
        detail = "The plan has no ground here, so the height above it is not watched."
        self._judge(time_s, 2.0 * (height_m is None), "no-ground", "GROUND UNKNOWN", detail)

        limit_m = terrain.limits_m(now, terrain.here(now), on_route=route.following)[0]
        share = 0.0 if height_m is None or limit_m < 0 else limit_m / max(height_m, limit_m / 2)
        detail = f"It is {height_m or 0:z.0f} m above the ground. Climb."
        self._judge(time_s, share, "low", "TOO LOW", detail)

        obstacle = None
        if now.on_mission and holds_mission(now, route.plan) and not _on_course(now, route):
            obstacle = obstacle_ahead(terrain, now, route.plan, now.current_item or 1)
        passes = obstacle.text if obstacle else "is clear"
        detail = f"The way to item {now.current_item} {passes}. Hold, or take control."
        self._judge(time_s, 2.0 * bool(obstacle), "rising", "RISING GROUND", detail)

    def _judge(self, time_s: float, share: float, kind: str, title: str, detail: str) -> None:
        limit = self._limits.setdefault(kind, Excess(_AHEAD_FOR_S * (kind == "rising")))
        alert = Alert(kind, "caution" if kind == "no-ground" else "warning", title, detail)
        # While one waits to clear, it keeps the words that were true.
        limit.update(time_s, share, alert if share or not limit.alert else limit.alert)


def _on_course(now: Telemetry, route: RouteProgress) -> bool:
    """Whether it flies what the plan checked, which between two items may be a curve."""
    plan, seq = route.plan, now.current_item or 0
    if seq < len(plan.items) and not plan.items[seq].is_flown_to:
        return True  # A take-off or a return makes for no item.
    if not route.following:
        return False
    near_m = _ON_COURSE_CAPTURES * plan.request.aircraft.kind.capture_radius_m
    aside_m = (route.cross_track_m or 0.0) - plan.predicted_cross_track_m
    return max(aside_m, route.planned_height_m - (now.altitude_m or 0.0)) < near_m
