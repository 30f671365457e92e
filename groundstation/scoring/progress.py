"""How far along one plan's path the aircraft has come, and how well it has kept to it."""

import math
from dataclasses import replace

import numpy as np

from groundstation.results import Outcome
from groundstation.scoring.schedule import Schedule
from groundstation.scoring.steps import Step, nearest_on_segments
from missions.course import Polyline
from missions.frame import Floats, LocalFrame, to_xy
from missions.plan import Plan

# The path may cross itself, so the aircraft is looked for only where it can be: near where it
# was a moment ago, and between the targets that the autopilot's current item lies between.
_LOOK_S = 1.0
_ITEM_LAG_S = 4.0
_FASTEST = 1.5
_SHORT_OF_HEIGHT = 0.2
_NEAR_START_CAPTURES = 3


class RouteProgress:
    def __init__(self, plan: Plan, frame: LocalFrame) -> None:
        self.plan = plan
        self.along_m = 0.0
        self.started = False
        self.complete = False
        self.cross_track_m: float | None = None
        self.flown_m = 0.0
        self.flown_s = 0.0
        # From the first target to the last:
        self.worst_cross_track_m = 0.0
        self.cross_track_integral_m_s = 0.0
        self.watched_s = 0.0
        self.timed_s = 0.0
        self.timed_m = 0.0
        self.par_s = 0.0

        request, self.schedule = plan.request, Schedule(plan)
        # The flight's frame is that of its first route, which need not be this plan's.
        path = Polyline(frame.to_points(plan.path), plan.length_m)
        self._starts, self._spans = to_xy(path.points[:-1]), to_xy(np.diff(path.points))
        self._reached_m = path.reached_m
        self._visits_m = np.array([visit.distance_m for visit in plan.route])
        self._visit_items = np.array([visit.item for visit in plan.route])
        self._brackets_m = np.concatenate([[0.0], self._visits_m, [plan.length_m]])
        self._reach_m = request.capture_m
        self._top_speed_mps = _FASTEST * (plan.course.top_speed_mps + request.wind.speed_mps)
        self._unwatched = np.zeros(len(plan.route), dtype=bool)
        self._lost_place = False

    @property
    def planned_height_m(self) -> float:
        return self.schedule.height_m(self.along_m)

    @property
    def planned_speed_mps(self) -> float:
        return self.schedule.speed_mps(self.along_m)

    @property
    def following(self) -> bool:
        """The aircraft is on the route, and not on its way to it, off it or done with it."""
        return self.cross_track_m is not None and not self.complete

    def advance(self, step: Step, item_age_s: float) -> None:
        """Take a step made in the air. `item_age_s` is how old the current item's report is."""
        if step.gap:
            self.lose_sight(step.duration_s or math.inf)
            item_age_s = math.inf
        telemetry = step.telemetry
        item = telemetry.current_item
        first, last = self.plan.route_items
        if item is not None and item >= first and item_age_s < _LOOK_S:
            self._unwatched &= self._visit_items <= item + 1
        if telemetry.mode == "AUTO" and not self.complete:
            if not self.started and self._joins_route(step):
                self.started = True
                # With no item number it was found at the start, so it is nowhere else.
                step = replace(step, gap=step.gap and item is not None)
            if self.started:
                self._follow(step, item_age_s)
        else:
            self.cross_track_m = None
        # A plane's last item changes its mode, so this holds outside AUTO too.
        if item is not None and item > last and self.started:
            self.complete = self.complete or telemetry.mode != "AUTO"
        if self.complete:
            self.along_m = self.plan.length_m

    def lose_sight(self, duration_s: float) -> None:
        """Mark the targets that the aircraft could reach while nothing is heard."""
        ahead_m = self._visits_m - self.along_m
        reach_m = self._top_speed_mps * duration_s + self._reach_m
        self._unwatched |= (ahead_m >= -self._reach_m) & (ahead_m <= reach_m)
        self._lost_place = True

    def outcome(self, number: int, *, still_flying: bool) -> Outcome:
        """What became of a visit that was not collected."""
        passed = self.complete or self.along_m > self._visits_m[number] + self._reach_m
        if self._unwatched[number] and (passed or not still_flying):
            return "unconfirmed"
        return "missed" if passed else "not reached"

    def predicted_s(self) -> float:
        """When the plan has the aircraft here, from the start of the path."""
        return self.schedule.predicted_s(self.along_m)

    def _joins_route(self, step: Step) -> bool:
        telemetry = step.telemetry
        if telemetry.current_item is not None:
            return telemetry.current_item >= self.plan.route_items[0]
        below_m = self.planned_height_m - (telemetry.altitude_m or 0)
        at_height = below_m <= _SHORT_OF_HEIGHT * self.plan.request.aircraft.altitude_m
        near_m = _NEAR_START_CAPTURES * self._reach_m
        return at_height and math.dist(step.end, self._starts[0]) < near_m

    def _follow(self, step: Step, item_age_s: float) -> None:
        before_m = self.along_m
        low_m, high_m, jumped = self._window(step, item_age_s)
        self.along_m, self.cross_track_m = self._locate(step.end, low_m, high_m)
        if not step.gap and item_age_s < _LOOK_S:
            self._lost_place = False
        self.flown_m += step.length_m
        self.flown_s += step.duration_s
        self.complete = self._at_the_end(step)
        if not (step.gap or jumped):
            self._unwatched &= (self._visits_m < before_m) | (self._visits_m > self.along_m)
        if len(self._visits_m):
            self._measure(step, before_m, jumped)

    def _window(self, step: Step, item_age_s: float) -> tuple[float, float, bool]:
        """The stretch of path to look in, and whether it is a break with where we were."""
        # By the speed hereabouts: a second at the top speed may span a whole slow loop.
        speed_mps = max(self.planned_speed_mps, step.telemetry.groundspeed_mps or 0.0, 1.0)
        speed_mps = _FASTEST * (speed_mps + self.plan.request.wind.speed_mps)
        look_m = min(speed_mps, self._top_speed_mps) * _LOOK_S
        ahead_m = self._top_speed_mps * (step.duration_s or math.inf) if step.gap else step.length_m
        low_m, high_m = self.along_m - look_m, self.along_m + ahead_m + look_m
        item = step.telemetry.current_item
        if item is None or item < self.plan.route_items[0]:
            return low_m, high_m, False
        lag_m = self._top_speed_mps * _ITEM_LAG_S
        behind = np.searchsorted(self._visit_items, item, side="left")
        beyond = np.searchsorted(self._visit_items, item, side="right") + 1
        past_route = item > self.plan.route_items[1]
        least_m = (self.plan.length_m if past_route else self._brackets_m[behind]) - lag_m
        most_m = self._brackets_m[beyond] + lag_m + self._top_speed_mps * item_age_s
        if high_m < least_m or low_m > most_m or (self._lost_place and not step.gap):
            return least_m, most_m, True
        return max(low_m, least_m), min(high_m, most_m), False

    def _locate(self, xy: Floats, low_m: float, high_m: float) -> tuple[float, float]:
        """The nearest place on that stretch, and the distance from it."""
        last = len(self._starts) - 1
        low, high = (np.searchsorted(self._reached_m, [low_m, high_m]) - 1).clip(0, last)
        chords = slice(low, max(low, high) + 1)
        nearest, shares = nearest_on_segments(xy, self._starts[chords], self._spans[chords])
        distances = np.hypot(*(nearest - xy).T)
        best = int(distances.argmin())
        begin_m, end_m = self._reached_m[low + best : low + best + 2]
        return float(begin_m + shares[best] * (end_m - begin_m)), float(distances[best])

    def _at_the_end(self, step: Step) -> bool:
        """Whether the route is done. The aircraft trails its setpoint, so the item moves first."""
        item, left_m = step.telemetry.current_item, self.plan.length_m - self.along_m
        if item is None or item <= self.plan.route_items[1]:
            is_sure = item is None or not self._lost_place
            return (
                is_sure and not step.gap and left_m < (self._reach_m / 4 if item is None else 1e-6)
            )
        stopped = (step.telemetry.groundspeed_mps or 0) < 0.1 * max(self.planned_speed_mps, 3.0)
        has_left = left_m < self._reach_m / 4 or (self.cross_track_m or 0) > self._reach_m
        return stopped or (has_left and not step.gap)

    def _measure(self, step: Step, before_m: float, jumped: bool) -> None:
        first_m, last_m = self._visits_m[0], self._visits_m[-1]
        if step.duration_s and not jumped:
            gained_m = self.along_m - before_m
            from_m, to_m = (min(max(at_m, first_m), last_m) for at_m in (before_m, self.along_m))
            inside_m = to_m - from_m
            between = first_m < self.along_m < last_m
            self.timed_m += inside_m
            self.par_s += self.schedule.par_s(to_m) - self.schedule.par_s(from_m)
            self.timed_s += step.duration_s * (inside_m / gained_m if gained_m else between)
        in_span = before_m <= last_m and self.along_m >= first_m
        if in_span and not (step.gap or jumped) and self.cross_track_m is not None:
            self.worst_cross_track_m = max(self.worst_cross_track_m, self.cross_track_m)
            self.cross_track_integral_m_s += self.cross_track_m * step.duration_s
            self.watched_s += step.duration_s
