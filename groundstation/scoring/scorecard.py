"""The running score of one flight."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from groundstation.results import FlightStatus, Outcome, Report, TargetResult, TrackPoint
from groundstation.scoring.alerts import alerts
from groundstation.scoring.outlook import BatteryDrain, seconds_needed
from groundstation.scoring.progress import RouteProgress
from groundstation.scoring.steps import Step, Stepper, is_airborne
from groundstation.scoring.track_log import TrackLog
from groundstation.wording import clock, flown_by
from mavlink_io import Telemetry, TelemetryState
from mavlink_io.dialect import Message
from missions.frame import LocalFrame
from missions.plan import Plan, Visit

# Slack before a flight is called late, so that one that is on plan raises no alarm.
_LATE_SHARE = 0.02
_ON_PLAN_CAPTURES = 10
_CIRCLES_HOME = ("plane", "return")


class Scorecard:
    """Give it the autopilot's messages in order. Memory and time per message stay flat."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.state = TelemetryState()
        self.track = TrackLog()
        self.has_flown = False
        self._frame = LocalFrame(plan.request.start)
        self._stepper = Stepper(self._frame)
        self._routes = [RouteProgress(plan, self._frame)]
        self._drain = BatteryDrain()
        self._xy = self._frame.to_local(plan.targets)
        self._within_m = np.array(
            [
                -1.0 if target.excluded else plan.request.sensing_m(target) + plan.request.capture_m
                for target in plan.targets
            ]
        )
        self._rewards = np.array([target.reward for target in plan.targets])
        self._miss_m = np.full(len(self._xy), np.inf)
        self._nearest = np.zeros_like(self._xy)
        self._nearest_s = np.zeros(len(self._xy))
        self._here = np.zeros(2)
        self._armed = False
        self._airborne = False
        self._arrived = False
        self._joined_late = False
        self._flown_s = 0.0
        self._route_began_s = 0.0
        self._item_age_s = math.inf
        self._gaps = 0
        self._gaps_s = 0.0

    @property
    def route(self) -> RouteProgress:
        """Progress on the plan that is being flown now."""
        return self._routes[-1]

    @property
    def finished(self) -> bool:
        return self.route.complete and (self._arrived or not self._airborne)

    def update(self, message: Message, time_s: float) -> None:
        self.state.update(message, time_s)
        kind = message.get_type()
        if kind == "MISSION_CURRENT":
            self._item_age_s = 0.0
        elif kind == "GLOBAL_POSITION_INT":
            step = self._stepper.step(self.state.snapshot(time_s), time_s)
            if step:
                self._advance(step)

    def switch_to(self, plan: Plan) -> None:
        """The aircraft now flies another route over the same targets."""
        self._routes.append(RouteProgress(plan, self._frame))
        self._route_began_s = self._flown_s
        self._item_age_s = math.inf
        self._arrived = False

    def _advance(self, step: Step) -> None:
        telemetry = step.telemetry
        was_airborne, self._airborne = self._airborne, is_airborne(telemetry)
        was_armed, self._armed = self._armed, telemetry.armed
        self._here = step.end
        if not (self._airborne or was_airborne):
            if step.gap and was_armed and not self.has_flown:
                self.route.lose_sight(step.duration_s)  # A whole flight may hide in it.
            return
        if not self.has_flown:
            height_m = telemetry.altitude_m or 0.0
            self._joined_late = height_m > self.plan.request.aircraft.altitude_m / 2
        if not was_airborne:
            # The way here was on the ground, or before we were listening.
            unseen = step.gap or (self._joined_late and not self.has_flown)
            self.has_flown = True
            step = replace(step, start=step.end, duration_s=0.0, gap=unseen)
        elif step.gap:
            self._gaps += 1
            self._gaps_s += step.duration_s
        if not self._arrived:
            self._flown_s += step.duration_s
        self._score_targets(step)
        if self._item_age_s == math.inf:
            # Any item number that we hold is from the mission before this one.
            step = replace(step, telemetry=replace(telemetry, current_item=None))
        self.route.advance(step, self._item_age_s)
        self._item_age_s += step.duration_s
        self._drain.update(self._flown_s, telemetry.battery_fraction)
        self._arrived = self._arrived or self._plane_is_home()
        assert telemetry.position
        self.track.add(
            TrackPoint(
                self._flown_s,
                telemetry.position.lat,
                telemetry.position.lon,
                telemetry.altitude_m or 0.0,
                telemetry.groundspeed_mps or 0.0,
                after_gap=step.gap and was_airborne,
            )
        )

    def _score_targets(self, step: Step) -> None:
        distances, nearest = step.approaches(self._xy)
        closer = distances < self._miss_m
        self._miss_m[closer] = distances[closer]
        self._nearest[closer] = nearest[closer]
        self._nearest_s[closer] = self._flown_s

    def _plane_is_home(self) -> bool:
        """A plane that returns never lands, so it is done once it is where the prediction ends."""
        plan = self.route.plan
        request = plan.request
        if not self.route.complete or (request.aircraft.vehicle, request.finish) != _CIRCLES_HOME:
            return False
        home, last = self._frame.to_local([request.home_point, plan.predicted_track[-1]])
        return math.dist(self._here, home) <= math.dist(last, home) + request.capture_m

    def _collected(self) -> np.ndarray:
        return self._miss_m <= self._within_m

    def _visits(self, *, still_flying: bool) -> Iterator[tuple[Visit, Outcome]]:
        """Each target once, in flying order, with what the last route to try for it came to."""
        collected = self._collected()
        found: dict[int, tuple[Visit, Outcome]] = {}
        for route in self._routes:
            for number, visit in enumerate(route.plan.route):
                outcome: Outcome = "collected"
                if not collected[visit.index]:
                    outcome = route.outcome(
                        number, still_flying=still_flying and route is self.route
                    )
                found.pop(visit.index, None)
                found[visit.index] = visit, outcome
        yield from found.values()

    def status(self, telemetry: Telemetry) -> FlightStatus:
        route, budget = self.route, self.plan.request.budget
        collected = self._collected()
        flying = self._airborne or not self.has_flown
        outcomes = {visit.index: outcome for visit, outcome in self._visits(still_flying=flying)}
        outcomes |= dict.fromkeys(np.flatnonzero(collected).tolist(), "collected")
        upcoming = next((v for v in route.plan.route if outcomes[v.index] == "not reached"), None)
        used_s, used_m = self._used()
        left = budget.usable - (used_m if budget.time_s is None else used_s)
        needed_s = seconds_needed(route, self._flown_s - self._route_began_s)
        battery_s = self._drain.seconds_left(budget.reserve)
        shortfall = None
        if self._airborne and not route.complete:
            late = budget.time_s is not None and needed_s > left + _LATE_SHARE * budget.usable
            needs = f"The rest of the route needs {clock(needed_s)}"
            if battery_s is not None and needed_s > battery_s:
                shortfall = f"{needs}, but the battery reaches its reserve in {clock(battery_s)}."
            elif late:
                shortfall = f"{needs}, but {clock(max(left, 0))} of the budget is left."
        return FlightStatus(
            telemetry=telemetry,
            reward=float(self._rewards[collected].sum()),
            outcomes=outcomes,
            next_visit=upcoming,
            next_distance_m=math.dist(self._here, self._xy[upcoming.index]) if upcoming else None,
            cross_track_m=None if telemetry.stale("position") else route.cross_track_m,
            along_m=route.along_m,
            used_m=used_m,
            used_s=used_s,
            budget_left=left,
            needed_s=needed_s,
            battery_left_s=battery_s,
            shortfall=shortfall,
            alerts=alerts(telemetry, route.plan, shortfall),
            airborne=self._airborne,
            finished=self.finished,
            ended=self.has_flown and (self._arrived or not (self._airborne or telemetry.armed)),
        )

    def _used(self) -> tuple[float, float]:
        """Seconds in the air and metres of route. What we did not see is taken from the plan."""
        first = self._routes[0]
        used_s, used_m = self._flown_s, sum(route.flown_m for route in self._routes)
        if self._joined_late and first.started:
            timing = self.plan.timing
            before_s = timing.takeoff_s + timing.entry_s + first.predicted_s() - first.flown_s
            used_s += max(0.0, before_s)
            used_m += max(0.0, first.along_m - first.flown_m)
        return used_s, used_m

    def report(self, telemetry: Telemetry, vehicle: str | None = None) -> Report:
        """The flight so far, as if nothing more will be heard of it."""
        routes, plan = self._routes, self.plan
        visits = list(self._visits(still_flying=False))
        if self._airborne and telemetry.mode == "AUTO":
            # It flies on, out of our sight.
            ahead = {visit.index for visit in self.route.plan.route}
            visits = [
                (v, "unconfirmed" if outcome == "not reached" and v.index in ahead else outcome)
                for v, outcome in visits
            ]
        results = [self._result(visit.index, outcome, visit) for visit, outcome in visits]
        planned = {result.index for result in results}
        extras = [i for i in np.flatnonzero(self._collected()).tolist() if i not in planned]
        misses = [result.miss_m for result in results if result.miss_m is not None]
        watched_s = sum(route.watched_s for route in routes)
        timed_m = sum(route.timed_m for route in routes)
        timed_s = sum(route.timed_s for route in routes)
        return Report(
            flown_by=vehicle or flown_by(telemetry),
            simulated=telemetry.simulated is not None,
            finished=self.finished,
            capture_radius_m=plan.request.capture_m,
            planned_reward=plan.reward,
            reward=float(self._rewards[self._collected()].sum()),
            targets=(*results, *(self._result(i, "collected") for i in extras if self._rewards[i])),
            planned_length_m=plan.length_m,
            length_m=sum(route.flown_m for route in routes),
            planned_duration_s=plan.duration_s,
            duration_s=self._flown_s,
            worst_miss_m=max(misses, default=None),
            worst_cross_track_m=max(r.worst_cross_track_m for r in routes) if watched_s else None,
            mean_cross_track_m=(
                sum(r.cross_track_integral_m_s for r in routes) / watched_s if watched_s else None
            ),
            time_ratio=timed_s * plan.request.aircraft.speed_mps / timed_m if timed_m > 1 else None,
            track=self.track.points(),
            notes=tuple(self._notes()),
        )

    def _result(self, index: int, outcome: Outcome, visit: Visit | None = None) -> TargetResult:
        result = TargetResult(
            index,
            self.plan.targets[index],
            outcome,
            planned=visit is not None,
            predicted_miss_m=visit.predicted_miss_m if visit else None,
        )
        if outcome not in ("collected", "missed"):
            return result
        return replace(
            result,
            miss_m=float(self._miss_m[index]),
            nearest=self._frame.place(*self._nearest[index]),
            time_s=float(self._nearest_s[index]),
        )

    def _notes(self) -> Iterator[str]:
        if not self.has_flown:
            yield "The aircraft was never seen in the air."
            return
        if self._joined_late:
            yield "The log begins in mid-flight."
        if self._gaps:
            times = "once" if self._gaps == 1 else f"{self._gaps} times"
            yield f"Positions were lost {times}, for {self._gaps_s:.0f} s in all."
        for number, route in enumerate(self._routes[1:], 2):
            plan = route.plan
            yield (
                f"Replanned in flight: part {number} planned {plan.reward:g} more reward from "
                f"{len(plan.route)} targets. The flown figures count every part."
            )
        if self._airborne and not self._arrived:
            yield "The log ends with the aircraft still in the air."
        elif not self.route.complete:
            yield "The aircraft was not seen to reach the end of the route."
        if self._miss_m.min() > _ON_PLAN_CAPTURES * self._within_m.max() and self.route.flown_m:
            yield "The track comes near none of the targets. Is this a flight of this plan?"
