"""Whether the autopilot's straight return, from where the aircraft is now, meets the ground."""

import cmath
import math
import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from groundstation.planning.terrain.overflight import where
from groundstation.planning.terrain.returns import ReturnRules, Starts, returns_from
from groundstation.results import Alert
from mavlink_io import Telemetry
from missions.errors import InputError
from missions.plan import Plan
from missions.terrain.local import LocalGround
from missions.tuning import full_tuning

_EVERY_S = 0.5
_MOST_STEPS = 300
_NEAR_HOME_M = 15.0


class WayHome:
    """The alert for that. It stands before a Return is ordered, so that no order waits for it."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.rules = ReturnRules(full_tuning(plan.request.aircraft))
        """The plan's, until a preflight check has read the aircraft's."""
        self._place: str | None = None
        self._due_s = -math.inf

    def alerts(self, now: Telemetry) -> Iterator[Alert]:
        if not (self._plan.ground and now.flying) or now.landing or now.stale("position"):
            return
        first, last = self._plan.route_items
        if self._plan.request.circles_home:  # Its way home is flown at height.
            last = len(self._plan.items)
        low_on_purpose = now.on_mission and not first <= (now.current_item or 0) <= last
        if self._plan.request.aircraft.kind.needs_runway and low_on_purpose:
            return
        if (time_s := time.monotonic()) >= self._due_s:
            self._due_s, self._place = (
                time_s + _EVERY_S,
                ground_in_the_way(self._plan, self.rules, now),
            )
        if self._place and now.mode == "RTL":
            detail = f"The straight way home meets the ground {self._place}. Hold, or take control."
            yield Alert("return-ground", "warning", "GROUND AHEAD", detail)
        elif self._place:
            detail = (
                f"From here a Return would meet the ground {self._place}. Climb first, or fly on."
            )
            yield Alert("return-ground", "caution", "NO STRAIGHT RETURN", detail)


def ground_in_the_way(plan: Plan, rules: ReturnRules, now: Telemetry) -> str | None:
    """Where a return that begins now, or is under way, first meets the ground. None if nowhere."""
    if not plan.request.ground or now.position is None or now.altitude_m is None:
        return None
    frame, home = plan.course.frame, now.home or plan.request.home_point
    here, home_point = frame.point_of(now.position), frame.point_of(home)
    if abs(here - home_point) < _NEAR_HOME_M:
        return None
    if now.mode == "RTL":  # It has made any first climb by now, or is making it.
        rules = rules.retuned(return_climb=0)
    direction = cmath.rect(1, frame.heading_rad(now.heading_deg or 0.0, now.position))
    # Twice, as a plane may turn either way.
    values = (here, direction, now.altitude_m, now.groundspeed_mps or 0.0)
    starts = Starts(*(np.full(2, value) for value in values))
    step_m = max(abs(here - home_point) / _MOST_STEPS, plan.request.clearance_m / 2, 1.0)
    with suppress(InputError):  # There is no ground at its home, which has an alert of its own.
        ground = LocalGround(plan.request.ground, frame, home)
        returns = returns_from(plan, ground, home_point, starts, rules, step_m)
        clearances_m = returns.clearances_m(rules)
        # One that is on the ground, by the model, is taking off or landing.
        if len(met := returns.points[clearances_m <= 0]) and clearances_m[0, 0] > 0:
            return where(ground, met[0], home_point)
    return None
