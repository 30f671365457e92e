"""The autopilot's own straight return (RTL, or a failsafe), at the heights that it really flies."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from groundstation.planning.terrain.overflight import Overflight, highest_beside
from missions.aircraft import GRAVITY_MPS2, thinning
from missions.frame import Floats, Points
from missions.plan import Plan
from missions.terrain.local import LocalGround
from missions.vehicles import for_vehicle
from missions.vehicles.plane import circle_radius_m

_FINEST_STEP_M, _MOST_SAMPLES = 1.5, 100_000
_ALTITUDE_STEP_M = 5


@dataclass(frozen=True)
class ReturnRules:
    """The settings that shape a return. A plan knows only the tuning; preflight reads the rest."""

    tuning: Mapping[str, float]
    fence_top_m: float = math.inf
    """The fence's ceiling less its margin. A copter climbs no higher, and a plane breaches it."""
    offset_m: float = 0.0
    """A plane's ALT_OFFSET."""
    climbs_first: bool = False
    """A plane reaches its return altitude before it turns."""
    climb_share: float = 0.7
    """Of a plane's TECS_CLMB_MAX, which is the best that it can do."""

    @property
    def climb_mps(self) -> float:
        return self.tuning["climb_speed"] * self.climb_share

    def circle_m(self, ground: LocalGround) -> float:
        """The radius of a plane's circle over home, which the autopilot widens in thin air."""
        return abs(circle_radius_m(self.tuning, returning=True)) * thinning(ground.home_m) ** 2

    def retuned(self, **values: float) -> "ReturnRules":
        return replace(self, tuning={**self.tuning, **values})


class Starts(NamedTuple):
    """The aircraft, at each moment at which a return might begin."""

    points: Points
    directions: Points
    heights_m: Floats
    speeds_mps: Floats


class Returns(ABC):
    """A return from each start. Arrays have a row for each, and a column for each step of it."""

    def __init__(
        self,
        plan: Plan,
        ground: LocalGround,
        home: complex,
        starts: Starts,
        rules: ReturnRules,
        step_m: float,
    ) -> None:
        self.plan, self.ground, self.home, self.starts = plan, ground, home, starts
        self.rules, self.step_m = rules, step_m
        self.points, directions = self._ways()
        self.ground_m = highest_beside(plan, ground, self.points, directions)

    @abstractmethod
    def _ways(self) -> tuple[Points, Points]:
        """The points that are flown over, and the direction at each."""

    @abstractmethod
    def heights_m(self, rules: ReturnRules) -> Floats:
        """Above home. Where it is uncertain, they err low."""

    def clearances_m(self, rules: ReturnRules) -> Floats:
        """Infinite where the model has no ground."""
        return np.nan_to_num(self.heights_m(rules) - self.ground_m, nan=np.inf)

    def only(self, rows: np.ndarray) -> "Returns":
        """Those from the starts that are flagged."""
        if rows.all():
            return self
        starts = Starts(*(values[rows] for values in self.starts))
        return type(self)(self.plan, self.ground, self.home, starts, self.rules, self.step_m)

    def clearing_altitude(self, rules: ReturnRules, margin_m: float) -> tuple[int, float]:
        """The lowest round return altitude that keeps the margin, and the clearance that it gives.

        A return that can keep no such margin is brought near the best that it can have.
        """

        def each_m(steps: int) -> Floats:
            higher = rules.retuned(return_altitude=steps * _ALTITUDE_STEP_M)
            return np.asarray(self.clearances_m(higher).min(axis=1))

        top_m = max(np.nanmax(self.ground_m) + margin_m, self.starts.heights_m.max())
        low, high = 0, math.ceil((top_m + abs(rules.offset_m)) / _ALTITUDE_STEP_M) + 1
        best_m = each_m(high)
        wanted_m = np.where(best_m >= margin_m, margin_m, best_m - 1)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if (each_m(middle) >= wanted_m).all() else (middle, high)
        return high * _ALTITUDE_STEP_M, float(each_m(high).min())


class CopterReturns(Returns):
    """It brakes, climbs where it has stopped, and flies home level. It never descends."""

    _BRAKING_LAG_S, _BRAKING_SAMPLES = 1.0, 8
    _LEAST_CONE_SLOPE = 0.5
    _SURE_CLIMB_M = 2.5
    """Before 4.5 the cone cuts RTL_CLIMB_MIN down to this."""

    def _ways(self) -> tuple[Points, Points]:
        points, directions, _, speeds = (values[:, None] for values in self.starts)
        braking_m = speeds * (self._BRAKING_LAG_S + speeds / (2 * self.rules.tuning["accel"]))
        braking = points + directions * braking_m * np.linspace(0, 1, self._BRAKING_SAMPLES)
        to_home = self.home - braking[:, -1:]
        # The cone is measured from where it expects to stop, which may be short of where it does.
        self._range_m = abs(self.home - braking).min(axis=1, keepdims=True)
        shares = np.linspace(0, 1, int(abs(to_home).max() / self.step_m) + 2)
        ways = np.hstack([braking, braking[:, -1:] + to_home * shares])
        is_braking = np.arange(ways.shape[1]) < self._BRAKING_SAMPLES
        return np.asarray(ways), np.where(is_braking, directions, np.exp(1j * np.angle(to_home)))

    def heights_m(self, rules: ReturnRules) -> Floats:
        tuning, from_m = rules.tuning, self.starts.heights_m[:, None]
        level_m = np.maximum(tuning["return_altitude"], from_m + tuning["return_climb"])
        if (slope := tuning["return_cone_slope"]) >= self._LEAST_CONE_SLOPE:
            sure_m = from_m + min(tuning["return_climb"], self._SURE_CLIMB_M)
            level_m = np.minimum(level_m, np.maximum(slope * self._range_m, sure_m))
        level_m = np.maximum(np.minimum(level_m, rules.fence_top_m), from_m)
        return np.where(np.arange(self.points.shape[1]) < self._BRAKING_SAMPLES, from_m, level_m)


class PlaneReturns(Returns):
    """It turns for home at once, and circles there.

    From below its return altitude it climbs as it can. From above, it descends on an even slope
    that ends at home, whatever is in between. The last column is the circle's highest ground.
    """

    _ROLL_S, _CLIMB_LAG_S = 1.0, 4.0
    _LEAST_SLOPE_M = 15.0
    """The stock ALT_SLOPE_MIN. It makes a smaller descent at once."""
    _LEVEL_BANK_DEG = 5.0
    _EITHER_WAY = math.radians(10)
    """Flying away from home, this much decides which way it turns. The starts take each in turn."""

    def _ways(self) -> tuple[Points, Points]:
        tuning, starts = self.rules.tuning, self.starts
        wind = complex(*self.plan.request.wind.east_north_mps)
        speed = max(tuning["cruise_speed"], self.plan.course.top_speed_mps)
        speed *= thinning(self.ground.home_m)
        radius_m = self.rules.circle_m(self.ground)
        step_s = min(self.step_m / speed, self._ROLL_S)
        gain = 4 * math.pi * tuning["l1_damping"] * speed / tuning["l1_period"]
        level, steepest = (
            GRAVITY_MPS2 * math.tan(math.radians(min(bank_deg, 85)))
            for bank_deg in (self._LEVEL_BANK_DEG, tuning["roll_limit"])
        )
        self._first_climb_m = np.full(len(starts.points), tuning["return_climb"])
        if self.rules.climbs_first:
            self._first_climb_m = np.maximum(tuning["return_altitude"] - starts.heights_m, 0)
        turns_s = self._first_climb_m / self.rules.climb_mps + self._CLIMB_LAG_S
        turns_s *= self._first_climb_m > 0
        furthest_m = abs(starts.points - self.home).max() + 2 * speed * turns_s.max()
        limit_s = furthest_m / max(speed - abs(wind), speed / 4) + 4 * tuning["l1_period"]

        aside = np.exp(1j * self._EITHER_WAY * (-1) ** np.arange(len(starts.points)))
        heading = np.angle((starts.directions * speed - wind) * aside)
        rows, flying = [starts.points], np.ones(len(starts.points), bool)
        self._arrivals_s = np.zeros(len(flying))
        for time_s in np.arange(0, limit_s, step_s):
            velocity, to_home = speed * np.exp(1j * heading) + wind, self.home - rows[-1]
            flying &= (abs(to_home) > radius_m) | (time_s < turns_s + self._ROLL_S)
            if not flying.any():
                break
            error = np.clip(np.angle(to_home * velocity.conj()), -math.pi / 2, math.pi / 2)
            limit = np.where(time_s < turns_s, level, steepest) * (time_s >= self._ROLL_S)
            accel = tuning["turn_share"] * np.clip(gain * np.sin(error), -limit, limit)
            heading = heading + accel / speed * step_s
            rows.append(rows[-1] + velocity * step_s * flying)
            self._arrivals_s += step_s * flying

        on_circle, _ = highest_of_circle(self.plan, self.ground, self.home, radius_m)
        ways = np.column_stack([*rows, np.full_like(rows[0], on_circle)])
        self._times_s = np.minimum(np.arange(len(rows) + 1) * step_s, self._arrivals_s[:, None])
        turned = np.minimum(turns_s / step_s, len(rows) - 1).astype(int)
        slope = self.home - ways[np.arange(len(ways)), turned, None]
        left = ((self.home - ways) * slope.conj()).real / np.maximum(abs(slope) ** 2, 1)
        self._left = np.where(self._times_s < turns_s[:, None], 1, np.clip(left, 0, 1))
        self._left[:, -1] = 0
        directions = np.diff(ways, append=on_circle + 1j * (on_circle - self.home))
        directions[:, -2] = self.home - ways[:, -2]
        return ways, np.exp(1j * np.angle(directions))

    def heights_m(self, rules: ReturnRules) -> Floats:
        from_m, goal_m = self.starts.heights_m[:, None], rules.tuning["return_altitude"]
        goals_m = from_m if goal_m < 0 else goal_m + rules.offset_m
        drop_m = from_m + self._first_climb_m[:, None] - goals_m
        wanted_m = goals_m + drop_m * self._left * (drop_m >= self._LEAST_SLOPE_M)
        climbed_m = rules.climb_mps * np.maximum(self._times_s - self._CLIMB_LAG_S, 0)
        return np.asarray(np.minimum(wanted_m, from_m + climbed_m))

    def clearances_m(self, rules: ReturnRules) -> Floats:
        if rules.climbs_first and rules != self.rules:  # The altitude then moves the turn.
            other = type(self)(self.plan, self.ground, self.home, self.starts, rules, self.step_m)
            return other.clearances_m(rules)
        return super().clearances_m(rules)


def highest_of_circle(
    plan: Plan, ground: LocalGround, home: complex, radius_m: float
) -> tuple[complex, float]:
    """The place on a plane's circle over home where the ground is highest, and its height."""
    outward = np.exp(2j * np.pi * np.linspace(0, 1, int(radius_m * math.tau) + 8))
    ground_m = highest_beside(plan, ground, home + radius_m * outward, 1j * outward)
    top = np.argmax(ground_m)
    return complex(home + radius_m * outward[top]), float(ground_m[top])


_KINDS: dict[str, type[Returns]] = {"copter": CopterReturns, "plane": PlaneReturns}


def returns_from(
    plan: Plan,
    ground: LocalGround,
    home: complex,
    starts: Starts,
    rules: ReturnRules,
    step_m: float,
) -> Returns:
    kind = for_vehicle(_KINDS, plan.request.aircraft.vehicle)
    return kind(plan, ground, home, starts, rules, step_m)


def returns_along(flight: Overflight, rules: ReturnRules) -> Returns:
    """From all along a flight, as close together as the steps of each."""
    length_m = float(np.ptp(flight.along_m[flight.aloft]))
    range_m = abs(flight.points - flight.home).max()
    step_m = max(math.sqrt(length_m * range_m / _MOST_SAMPLES), _FINEST_STEP_M)
    step_m = max(step_m, flight.plan.request.clearance_m / 2)
    rows = flight.spread(int(length_m / step_m) + 2)
    speeds_mps = _speeds_mps(flight, rules.tuning)
    starts = (flight.points, flight.directions, flight.heights_m, speeds_mps)
    chosen = Starts(*(values[rows] for values in starts))
    return returns_from(flight.plan, flight.ground, flight.home, chosen, rules, step_m)


def _speeds_mps(flight: Overflight, tuning: Mapping[str, float]) -> Floats:
    """The planned speed, less where a copter climbs or is near its first or last stop."""
    along_m = flight.along_m
    planned = np.interp(along_m, *np.transpose(flight.plan.course.speeds))
    slopes = np.gradient(flight.heights_m) / max(along_m[1], 1e-3)
    from_rest = np.sqrt(
        2 * tuning.get("accel", math.inf) * (np.minimum(along_m, along_m[::-1]) + 1)
    )
    climbing = tuning["climb_speed"] / np.maximum(slopes, 1e-3)
    return np.asarray(np.minimum.reduce([planned, from_rest, climbing]))
