"""One spell in the air: the routes that were flown in it, and what it has used."""

import math
from dataclasses import replace

import numpy as np

from groundstation.scoring.endurance import BatteryDrain, seconds_needed
from groundstation.scoring.progress import RouteProgress
from groundstation.scoring.steps import Step
from mavlink_io import Telemetry
from missions.frame import LocalFrame
from missions.plan import Plan


class Airtime:
    def __init__(self, plan: Plan, frame: LocalFrame) -> None:
        self.routes = [RouteProgress(plan, frame)]
        self.drain = BatteryDrain()
        self.flown_s = 0.0
        self.joined_late = False
        self.arrived = False
        """A plane that returns never lands, so it is done once it is back over home."""
        self.astray_s = 0.0
        """Spent in AUTO on a mission that is not the plan's."""
        self.route_began_s = 0.0
        self.banked: set[int] = set()
        """The targets that were collected when the present route took over."""
        self._frame = frame
        self._item_age_s = math.inf
        self._unseen: tuple[float, float] | None = None

    @property
    def route(self) -> RouteProgress:
        return self.routes[-1]

    @property
    def use_is_known(self) -> bool:
        return not self.joined_late or self._unseen is not None

    def used(self) -> tuple[float, float]:
        """Seconds in the air and metres of route. What came before we joined is the plan's."""
        unseen_s, unseen_m = self._unseen or (0.0, 0.0)
        return self.flown_s + unseen_s, sum(route.flown_m for route in self.routes) + unseen_m

    def needed_s(self) -> float:
        return seconds_needed(self.route, self.flown_s - self.route_began_s)

    def switch_to(self, plan: Plan, collected: set[int]) -> None:
        self.routes.append(RouteProgress(plan, self._frame))
        self.route_began_s, self.banked = self.flown_s, collected
        self._item_age_s = math.inf
        self.arrived = False

    def hear_item(self) -> None:
        self._item_age_s = 0.0

    def advance(self, step: Step) -> None:
        telemetry = step.telemetry
        if not self.arrived:
            self.flown_s += step.duration_s
        if self._item_age_s == math.inf:
            # Any item number that we hold is from the mission before this one.
            step = replace(step, telemetry=replace(telemetry, current_item=None))
        elif not holds_mission(telemetry, self.route.plan):
            self.astray_s += step.duration_s * (telemetry.mode == "AUTO" and not step.gap)
        elif not self.use_is_known and len(self.routes) == 1:
            self._unseen = self._before_item(telemetry.current_item or 0)
        self.route.advance(step, self._item_age_s)
        self._item_age_s += step.duration_s
        self.drain.update(self.flown_s, telemetry.battery_fraction)
        self.arrived = self.arrived or self._is_plane_home(step)

    def _before_item(self, item: int) -> tuple[float, float]:
        """The time and distance at which the plan reaches an item, less what we have seen."""
        plan = self.route.plan
        first, last = plan.route_items
        before_s = plan.timing.before_route_s
        marks = [
            (first, before_s, 0.0),
            *((visit.item, visit.predicted_time_s, visit.distance_m) for visit in plan.route),
            (last, before_s + plan.timing.route_s, plan.length_m),
        ]
        items, times_s, distances_m = zip(*marks, strict=True)
        at_s = float(np.interp(item, items, times_s, left=plan.timing.takeoff_s))
        at_m = float(np.interp(item, items, distances_m))
        return max(0.0, at_s - self.flown_s), max(0.0, at_m - self.route.flown_m)

    def _is_plane_home(self, step: Step) -> bool:
        plan = self.route.plan
        request = plan.request
        if not (request.circles_home and self.route.complete):
            return False
        home, last = self._frame.to_local([request.home_point, plan.predicted_track[-1]])
        return math.dist(step.end, home) <= math.dist(last, home) + request.capture_m


def holds_mission(telemetry: Telemetry, plan: Plan) -> bool:
    """As far as telemetry shows: the same kind of vehicle, with as many items."""
    same_count = telemetry.mission_total in (None, len(plan.items) - 1)
    return same_count and telemetry.vehicle == plan.request.aircraft.vehicle
