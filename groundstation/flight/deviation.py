"""Whether the aircraft keeps to its path, speed and height, and gets on with its flight.

All times are on the aircraft's clock, so neither a slow link nor a fast simulator changes them.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from groundstation.results import Alert
from groundstation.scoring.airtime import holds_mission
from groundstation.scoring.progress import RouteProgress
from groundstation.scoring.steps import is_airborne
from groundstation.wording import clock
from mavlink_io import Telemetry
from missions.frame import distance_m
from missions.items import Command
from missions.plan import Plan
from missions.tuning import full_tuning

_RAISE_AFTER_S = {"path": 3.0, "speed": 5.0, "slow": 10.0, "height": 5.0}
_CLEAR_AFTER_S, _CLEAR_SHARE = 3.0, 0.8
_SPEED_SHARE, _GUST_MPS = 0.15, 0.5
_HEIGHT_SHARE = 0.05
_CLOSING_MPS = 0.5
_LAG_S = 2.0
"""The aircraft may change its height or its speed so much earlier or later than the plan."""
_REJOIN_S = 10.0
"""To get back on the route after a hold. A plane has one circle's time more."""
_LIFT_OFF_S, _LIFTED_M = 20.0, 1.0
_PATIENCE_S = 20.0
_HEADWAY_M = 1.0


@dataclass
class Excess:
    """One limit with hysteresis: it must be broken for a while, and then well kept for a while."""

    raise_after_s: float
    alert: Alert | None = None
    _since_s: float | None = None

    def update(self, time_s: float, share: float, alert: Alert) -> None:
        """`share` is the error over its limit."""
        turning = share < _CLEAR_SHARE if self.alert else share > 1
        if self.alert and not turning:
            self.alert = alert
        if not turning:
            self._since_s = None
            return
        if self._since_s is None:
            self._since_s = time_s
        if time_s - self._since_s >= (_CLEAR_AFTER_S if self.alert else self.raise_after_s):
            self.alert, self._since_s = None if self.alert else alert, None


class _Headway(NamedTuple):
    """The last moment at which the flight was seen to get on."""

    time_s: float
    leg: tuple[str, int | None]
    """The mode and the item."""
    to_go_m: float
    altitude_m: float


class DeviationMonitor:
    """Takes each position of one plan's flight, and holds the alerts that follow."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        aircraft = plan.request.aircraft
        self._kind = kind = aircraft.kind
        self._path_m = kind.capture_radius_m + plan.predicted_cross_track_m
        self._height_m = kind.capture_radius_m
        self._off_height_m = max(self._height_m, _HEIGHT_SHARE * aircraft.altitude_m)
        self._circle_s = 0.0 if kind.hovers else math.tau * plan.rho_m / aircraft.speed_mps
        tuning = full_tuning(aircraft)
        self._return_pause_s = tuning.get("return_pause", 0.0)
        # A copter starts the route from rest, and ends it so.
        ramp_s = aircraft.speed_mps / tuning.get("accel", math.inf)
        self._raise_after_s = _RAISE_AFTER_S | {"slow": _RAISE_AFTER_S["slow"] + ramp_s}
        self._limits: dict[str, Excess] = {}
        self._left_auto_s = -math.inf
        self._headway: _Headway | None = None
        self._stall: Alert | None = None

    @property
    def alerts(self) -> list[Alert]:
        found = (self._stall, *(limit.alert for limit in self._limits.values()))
        return [alert for alert in found if alert]

    def take(self, now: Telemetry, route: RouteProgress) -> None:
        if now.boot_time_s is None or now.position is None:
            return
        time_s, (first, last) = now.boot_time_s, self.plan.route_items
        if now.mode != "AUTO" and route.started:
            self._left_auto_s = time_s
        ours = now.armed and holds_mission(now, self.plan)
        self._stall = self._stalled(now, time_s) if ours else None
        on_route = ours and first <= (now.current_item or 0) <= last and not route.complete
        if not on_route or route.cross_track_m is None:
            self._limits = {}
            return
        rejoining = 0 <= time_s - self._left_auto_s < _REJOIN_S + self._circle_s
        for share, alert in self._errors(now, route):
            limit = self._limits.setdefault(alert.kind, Excess(self._raise_after_s[alert.kind]))
            # A forgotten speed is the one fault that going back to AUTO brings with it.
            limit.update(time_s, 0.0 if rejoining and alert.kind != "speed" else share, alert)

    def _errors(self, now: Telemetry, route: RouteProgress) -> Iterator[tuple[float, Alert]]:
        # A plane turns for the route's first item while it is still short of the route.
        aside_m = (route.cross_track_m or 0.0) * (route.along_m > 0)
        detail = f"It is {aside_m:.0f} m from the route, and may miss targets."
        yield aside_m / self._path_m, Alert("path", "caution", "OFF PATH", detail)

        schedule, along_m, altitude_m = route.schedule, route.along_m, now.altitude_m or 0.0
        lowest_m, highest_m = schedule.heights_m(along_m, _LAG_S)
        above_m = altitude_m - min(max(altitude_m, lowest_m), highest_m)
        rise_mps = (now.climb_mps or 0.0) - schedule.slope(along_m) * (now.groundspeed_mps or 0.0)
        closing = rise_mps * -math.copysign(1, above_m) > _CLOSING_MPS
        share = 0.0 if closing else abs(above_m) / self._off_height_m
        detail = f"It is at {altitude_m:z.0f} m, and the plan at {route.planned_height_m:z.0f} m."
        yield share, Alert("height", "warning" if above_m < 0 else "caution", "OFF HEIGHT", detail)

        by_air = self._kind.holds_airspeed
        speed_mps = now.airspeed_mps if by_air else now.groundspeed_mps
        if speed_mps is None:
            return
        slowest_mps, fastest_mps = schedule.speeds_mps(along_m, _LAG_S)
        gust_mps = _GUST_MPS * (not by_air)
        figures = f"{'Airspeed ' * by_air}{speed_mps:.1f} m/s, for {route.planned_speed_mps:.3g}."
        # ArduPilot forgets the mission's speed when a pilot switches out of AUTO and back.
        detail = f"{figures} Hold and resume restores it."
        share = (speed_mps - fastest_mps) / (_SPEED_SHARE * fastest_mps + gust_mps)
        yield share, Alert("speed", "caution", "TOO FAST", detail)
        short_mps = slowest_mps * (1.0 if by_air else schedule.pace) - speed_mps
        share = short_mps / (_SPEED_SHARE * slowest_mps + gust_mps)
        yield share, Alert("slow", "caution", "TOO SLOW", f"{figures} The flight will run late.")

    def _stalled(self, now: Telemetry, time_s: float) -> Alert | None:
        """A flight gets on while its item changes, it nears its goal, or it climbs or descends."""
        assert now.position
        seq, items = now.current_item or 0, self.plan.items
        item = items[seq] if now.on_mission and 0 < seq < len(items) else None
        command = item.command if item else None
        returning = now.mode in ("RTL", "SMART_RTL") or command == Command.RETURN_TO_LAUNCH
        altitude_m = now.altitude_m or 0.0
        grounded = command == Command.TAKEOFF and altitude_m < _LIFTED_M
        endless = command == Command.LOITER_UNLIMITED or (returning and not self._kind.hovers)
        bound = now.on_mission or returning or now.mode == "LAND"
        if endless or not (grounded or (bound and is_airborne(now))):
            self._headway = None
            return None

        goal = item if item and item.is_flown_to else now.home or self.plan.request.home_point
        here = _Headway(time_s, (now.mode, seq), distance_m(now.position, goal), altitude_m)
        last = self._headway
        if (
            last is None
            or here.leg != last.leg
            or time_s < last.time_s
            or here.to_go_m < last.to_go_m - _HEADWAY_M
        ):
            last = here
        elif abs(altitude_m - last.altitude_m) > self._height_m / 2 or (
            command == Command.TAKEOFF and altitude_m > last.altitude_m + _HEADWAY_M
        ):
            last = here._replace(to_go_m=min(here.to_go_m, last.to_go_m))
        self._headway = last

        still_s = time_s - last.time_s
        if grounded:
            detail = f"Still on the ground after {clock(still_s)}, and ARMED. Abort?"
            alert = Alert("takeoff", "caution", "NO TAKE-OFF", detail)
            return alert if still_s > _LIFT_OFF_S else None
        if still_s <= _PATIENCE_S + self._circle_s + self._return_pause_s * returning:
            return None
        if self._kind.hovers and (returning or now.landing or now.mode == "LAND"):
            detail = f"It has hovered at {altitude_m:z.0f} m for {clock(still_s)}. Land it."
            return Alert("stuck", "warning", "NOT LANDING", detail)
        detail = f"Stuck at item {seq} for {clock(still_s)}. Return, or take control."
        return Alert("stuck", "warning", "NO PROGRESS", detail)
