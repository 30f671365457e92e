"""The running score of a flight."""

import math
from dataclasses import replace

import numpy as np

from groundstation.results import FlightStatus, Outcome, TrackPoint
from groundstation.scoring.airtime import Airtime
from groundstation.scoring.endurance import shortfall
from groundstation.scoring.passes import Passes
from groundstation.scoring.progress import RouteProgress
from groundstation.scoring.steps import GAP_S, Step, Stepper, has_fix, is_airborne
from groundstation.scoring.terrain import FlightTerrain
from groundstation.scoring.track_log import TrackLog
from mavlink_io import Telemetry, TelemetryState
from mavlink_io.dialect import Message
from mavlink_io.heartbeat import is_armed, is_autopilot
from missions.frame import LocalFrame, distance_m
from missions.plan import Plan, Visit

_CLEARLY_ALOFT_M = 5.0


class Scorecard:
    """The score, kept from the autopilot's messages in order, at a flat cost for each."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._frame = LocalFrame(plan.request.start)
        self.state = TelemetryState()
        self.track = TrackLog()
        self.passes = Passes(plan, self._frame)
        self.terrain = FlightTerrain.of(plan)
        self.flights = [Airtime(plan, self._frame)]
        """A log may hold several. Targets count from all, and figures come from the last."""
        self.has_flown = False
        self.airborne = False
        self.gaps = 0
        self.gaps_s = 0.0
        self._stepper = Stepper(self._frame)
        self._here = np.zeros(2)
        self._armed = False
        self._put_away = False
        self._clock_s = 0.0
        self._flown_m = 0.0
        self._last_step_boot_s = 0.0

    @property
    def flight(self) -> Airtime:
        return self.flights[-1]

    @property
    def route(self) -> RouteProgress:
        """Progress on the plan that is being flown now."""
        return self.flight.route

    @property
    def finished(self) -> bool:
        return self.route.complete and (self.flight.arrived or self._put_away or not self.airborne)

    def take(self, event: Message | Plan, time_s: float) -> None:
        """A message, or another route over the same targets that the aircraft now flies."""
        if isinstance(event, Plan):
            self.flight.switch_to(event, self.passes.collected())
            return
        self.state.update(event, time_s)
        kind = event.get_type()
        if kind == "MISSION_CURRENT":
            self.flight.hear_item()
        elif kind == "GLOBAL_POSITION_INT":
            velocity_mps = event.vy / 100, event.vx / 100
            for step in self._stepper.steps(self.state.snapshot(time_s), velocity_mps, time_s):
                self._advance(step)
        elif self.airborne and is_autopilot(event) and not is_armed(event):
            # With few positions, none may follow to show it on the ground.
            self.airborne, self._put_away = False, True

    def _advance(self, step: Step) -> None:
        telemetry = step.telemetry
        height_m = self._above_ground_m(telemetry) if telemetry.armed else None
        # With no landed flag, only the ground tells that it flies as it passes home's height.
        aloft = telemetry.landed is None and (height_m or 0.0) > _CLEARLY_ALOFT_M
        was_airborne, self.airborne = self.airborne, aloft or is_airborne(telemetry)
        was_armed, self._armed = self._armed, telemetry.armed
        self._here, self._last_step_boot_s = step.end, telemetry.boot_time_s or 0.0
        if not (self.airborne or was_airborne):
            if step.gap and was_armed and not self.has_flown:
                self.route.lose_sight(step.duration_s)  # A whole flight may hide in it.
            self._put_away = self._put_away or (self.has_flown and not telemetry.armed)
            return
        if self._put_away and telemetry.mode == "AUTO":
            self.flights.append(Airtime(self.plan, self._frame))
            self._put_away = False
        if not was_airborne:
            step = self._first_step_aloft(step)
        elif step.gap:
            self.gaps += 1
            self.gaps_s += step.duration_s
        if not self._put_away:
            self.flight.advance(step)
        self._clock_s += step.duration_s
        self._flown_m += step.length_m
        self._record(step, height_m, after_gap=step.gap and was_airborne)

    def _record(self, step: Step, above_ground_m: float | None, *, after_gap: bool) -> None:
        now, route = step.telemetry, self.route
        assert now.position
        altitude_m = now.altitude_m or 0.0
        point = TrackPoint(
            self._clock_s,
            now.position.lat,
            now.position.lon,
            altitude_m,
            now.groundspeed_mps or 0.0,
            after_gap,
            flown_m=self._flown_m,
            ground_m=None if above_ground_m is None else altitude_m - above_ground_m,
            along_m=route.along_m if route.following else None,
            part=len(self.flight.routes) - 1,
        )
        self.passes.add(step, point)
        self.track.add(point)
        if not (self.terrain and self.airborne):
            return
        if above_ground_m is None:
            self.terrain.unknown_s += step.duration_s
        else:
            # On a slow radio, a step at either end of the route may be partly climb or descent.
            from_end_m = min(route.along_m, route.plan.length_m - route.along_m)
            on_route = route.following and from_end_m > self.plan.request.capture_m
            self.terrain.note(now, above_ground_m, self._clock_s, on_route=on_route)

    def _above_ground_m(self, telemetry: Telemetry) -> float | None:
        return self.terrain.above_ground_m(telemetry) if self.terrain else None

    def _first_step_aloft(self, step: Step) -> Step:
        """The way here was on the ground, or before we were listening."""
        now, request = step.telemetry, self.plan.request
        assert now.position
        is_high = abs(now.altitude_m or 0.0) > request.aircraft.altitude_m / 2
        away_m = distance_m(now.position, now.home or request.home_point)
        is_away = step.gap and away_m > request.aircraft.kind.home_limits_m[1]
        joined_late = (is_high or is_away) and not self.has_flown
        self.flight.joined_late |= joined_late
        self.has_flown = True
        return replace(step, start=step.end, duration_s=0.0, gap=step.gap or joined_late)

    def visits(self, *, still_flying: bool) -> dict[int, tuple[Visit, Outcome]]:
        """Each target once, in flying order, with what the last route to try for it came to."""
        collected = self.passes.collected()
        found: dict[int, tuple[Visit, Outcome]] = {}
        for route in (route for flight in self.flights for route in flight.routes):
            live = still_flying and route is self.route
            for number, visit in enumerate(route.plan.route):
                outcome: Outcome = "collected"
                if visit.index not in collected:
                    outcome = route.outcome(number, still_flying=live)
                found.pop(visit.index, None)
                found[visit.index] = visit, outcome
        return found

    def planned_reward(self, collected: set[int]) -> float:
        """The reward of these targets together with the present route's."""
        indices = collected | {visit.index for visit in self.route.plan.route}
        return float(sum(self.plan.targets[index].reward for index in sorted(indices)))

    def _unseen_s(self, telemetry: Telemetry) -> float:
        """Since the last trusted position: by the aircraft's clock while heard, then by ours."""
        if not (self.airborne and telemetry.armed) or self.flight.arrived:
            return 0.0
        untrusted_s = (telemetry.boot_time_s or 0.0) - self._last_step_boot_s
        silent_s = telemetry.ages_s.get("position", 0.0) * telemetry.stale("position")
        return silent_s + untrusted_s * (untrusted_s > GAP_S and not has_fix(telemetry))

    def status(self, telemetry: Telemetry) -> FlightStatus:
        flight, route, budget = self.flight, self.route, self.plan.request.budget
        visits = self.visits(still_flying=self.airborne or not self.has_flown)
        outcomes = {index: outcome for index, (_, outcome) in visits.items()}
        outcomes |= dict.fromkeys(self.passes.collected(), "collected")
        upcoming = next((v for v in route.plan.route if outcomes[v.index] == "not reached"), None)
        used_s, used_m = flight.used()
        needed_s, battery_s = flight.needed_s(), flight.drain.seconds_left(budget.reserve)
        # Out of sight, it is taken to go on as it was last seen.
        unseen_s = self._unseen_s(telemetry)
        used_s += unseen_s
        battery_s = battery_s and max(0.0, battery_s - unseen_s)
        if telemetry.on_mission:
            needed_s = max(0.0, needed_s - unseen_s)
            used_m += route.schedule.after(route.along_m, unseen_s) - route.along_m
        left = budget.usable - (used_m if budget.time_s is None else used_s)
        on_the_way = self.airborne and not route.complete
        short = shortfall(budget, left, needed_s, battery_s) if on_the_way else None
        to_next_m = math.dist(self._here, self.passes.xy[upcoming.index]) if upcoming else None
        return FlightStatus(
            telemetry=telemetry,
            plans=tuple(each.plan for each in flight.routes),
            reward=self.passes.reward(),
            planned_reward=self.planned_reward(self.passes.collected()),
            outcomes=outcomes,
            next_visit=upcoming,
            next_distance_m=to_next_m,
            cross_track_m=None if telemetry.stale("position") else route.cross_track_m,
            along_m=route.along_m,
            planned_height_m=route.planned_height_m,
            planned_speed_mps=route.planned_speed_mps,
            used_m=used_m,
            used_s=used_s,
            unseen_s=unseen_s,
            budget_left=left,
            needed_s=needed_s,
            battery_left_s=battery_s,
            shortfall=short,
            airborne=self.airborne,
            finished=self.finished,
            ended=self.has_flown and (flight.arrived or not (self.airborne or telemetry.armed)),
            above_ground_m=self._above_ground_m(telemetry),
        )
