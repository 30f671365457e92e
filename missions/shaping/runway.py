"""A plane's way from the runway up to the route, and from the route home or down again."""

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from missions.aircraft import thinning
from missions.errors import InputError, setting
from missions.frame import Floats, Points
from missions.shaping.shaper import Shaper
from missions.shaping.transit import DubinsPath, Pose, Router, pose_of
from missions.vehicles.plane import circle_radius_m

_TAKEOFF_ALTITUDE_M = 20.0
"""The plane makes no turn below this."""

_FINAL_ALTITUDE_M = 25.0
_GLIDE_SLOPE = 0.08
_DESCENT_SLOPE = 0.1
_TAKEOFF_ROLL_S = 3.0
_LINE_UP_S = 5.0
_STEEPEST_TRANSIT_ACCEL = 6.0
_LEAST_CLEARANCE_M = 30.0
"""On the way up or down. Lower than twice this, the ground may take half of the height."""
_RUNWAY_BUMPS_M = 2.0
"""An elevation model shows a level runway no flatter."""
_UNDERFOOT_M = 10.0
"""Nearer than this, a surface model may show the tree or the car beside the plane."""
_MOST_EXTRA_CIRCLES = 8
_NO_LIMIT_M = 1e5


class _Blocked(Exception):
    """Names the part of the flight that there is no room for, and what is in its way."""

    def __init__(self, part: str, by_ground: bool = False) -> None:
        self.part, self.by = part, "the ground blocks" if by_ground else "the zones block"


class Circuit:
    """A plane's whole course for one runway heading."""

    def __init__(self, shaper: Shaper, runway_deg: float, run_out_m: float) -> None:
        self.request, self.route, self.path = shaper.request, shaper.route, shaper.path
        self.dynamics, self.home = shaper.dynamics, shaper.home
        self.ground, self.profile = shaper.ground, shaper.profile
        self.fastest = (
            self.route.top_speed_mps * thinning(self.dynamics.constants.home_m)
            + self.request.wind.speed_mps
        )
        rho_m = max(self.path.rho_m, self.fastest**2 / _STEEPEST_TRANSIT_ACCEL)
        self.router = Router(rho_m, shaper.connect)
        self.line_up_m = _LINE_UP_S * self.route.top_speed_mps
        route, frame = self.route, self.route.frame
        self.runway_deg = runway_deg
        self.runway = cmath.rect(1, frame.heading_rad(runway_deg, self.request.home_point))

        # Half of the best climb, so that a heavy or tired plane is still at height in time.
        climb_mps = shaper.tuning["climb_speed"] / 2
        high, speed = route.height_at(0.0), route.speed_at(0.0)
        low = min(_TAKEOFF_ALTITUDE_M, self.request.aircraft.altitude_m)
        tailwind = (self.dynamics.wind / self.runway).real
        self.climb_out_m = max(speed + tailwind, speed / 2) * (_TAKEOFF_ROLL_S + low / climb_mps)
        gradient = climb_mps / self.fastest
        entry, level_m = self._entry(low, high, gradient)
        top_m = min(self.climb_out_m + (high - low) / gradient, level_m)
        climb, descent = [(0.0, 0.0), (self.climb_out_m, low), (top_m, high), (level_m, high)], []
        route_end_m = entry.length_m + route.length_m
        # Over hills it is asked for the whole of its planned climb, though half would clear them.
        reached = (
            low + self.profile.rule.climb_mps * (entry.length_m - self.climb_out_m) / self.fastest
        )
        headroom = [*climb[:2], (entry.length_m, reached), (entry.length_m + 1e-3, _NO_LIMIT_M)]

        self.touchdown_m = 0.0
        """Above home."""
        if self.request.finish == "return":
            exit = self._way_home() or self._run_out(run_out_m)
        else:
            end, high = self.request.end_point, route.height_at(route.length_m)
            landing = cmath.rect(1, frame.heading_rad(runway_deg, end))
            touchdown = frame.point_of(end)
            if self.ground:
                self.touchdown_m = self.ground.standing(end)
            final = self.touchdown_m + min(_FINAL_ALTITUDE_M, self.request.aircraft.altitude_m)
            slope = min(_DESCENT_SLOPE, self.dynamics.constants.descent_speed / 2 / self.fastest)
            exit = self._approach(touchdown, landing, final, high, slope)
            length_m = route_end_m + exit.length_m
            top_m = max(length_m - abs(high - final) / slope, route_end_m)
            descent = [(top_m, high), (length_m, final)]
            furthest = (route_end_m + 1e-3, final + slope * exit.length_m)
            headroom += [(route_end_m, _NO_LIMIT_M), furthest, descent[-1]]
        self.course = route.extended(entry, exit, climb, descent)
        if self.profile.varies:
            course = replace(self.course, headroom=headroom)
            self.course = self.profile.over(course, [climb[1], *descent[1:]])

    def _entry(self, low: float, high: float, gradient: float) -> tuple[DubinsPath, float]:
        """The way from home to the start, and how far along it the plane is at height, lined up."""
        runway, climb_out_m = self.runway, self.climb_out_m
        clear_of_ground = self.home + runway * climb_out_m
        take_off = f"the take-off, which runs straight for {climb_out_m:.0f} m"
        if not self.router.is_clear(self.home, clear_of_ground):
            raise _Blocked(take_off)
        if not self._slope_clears(self.home, clear_of_ground, 0.0, low):
            raise _Blocked(take_off, by_ground=True)

        def clears(way: DubinsPath) -> bool:
            return self._way_clears(way, lambda along: low + gradient * along, 0.0)

        start, direction = pose_of(self.path.poses[0])
        blocked = _Blocked(part := "the way from the take-off round to the start of the route")
        for line_up_m in (self.line_up_m, self.line_up_m / 3, 0.0):
            lined_up = (start - direction * line_up_m, direction)
            if not self.router.is_clear(lined_up[0], start):
                continue
            for climb in self._ways((clear_of_ground, runway), lined_up, (high - low) / gradient):
                last = self.path.poses[: int(line_up_m > 0)]
                if clears(DubinsPath(poses := np.concatenate([climb.poses, last]), climb.rho_m)):
                    first = [[self.home.real, self.home.imag, cmath.phase(runway)]]
                    entry = DubinsPath(np.concatenate([first, poses]), climb.rho_m)
                    return entry, climb_out_m + climb.length_m
                blocked = _Blocked(part, by_ground=True)
        raise blocked

    def _approach(
        self, touchdown: complex, landing: complex, final: float, high: float, slope: float
    ) -> DubinsPath:
        """The way from the end of the route to the top of the glide slope, lined up."""
        glide_m = max((final - self.touchdown_m) / _GLIDE_SLOPE, 2 * self.line_up_m)
        fix = touchdown - landing * glide_m
        lined_up = (fix - landing * self.line_up_m, landing)
        approach = f"the landing approach, which runs straight for {glide_m + self.line_up_m:.0f} m"
        if not self.router.is_clear(lined_up[0], touchdown):
            raise _Blocked(approach)
        if not self._slope_clears(touchdown, fix, self.touchdown_m, final):
            raise _Blocked(approach, by_ground=True)
        # The flare carries it on beyond the end.
        beyond = touchdown + landing * self.line_up_m
        if not self._slope_clears(touchdown, beyond, self.touchdown_m, self.touchdown_m):
            run = f"the landing run, which needs {self.line_up_m:.0f} m that do not rise"
            raise _Blocked(run, by_ground=True)
        last = [[fix.real, fix.imag, cmath.phase(landing)]]
        blocked = _Blocked(part := "the way from the end of the route to the landing approach")
        for way in self._ways(pose_of(self.path.poses[-1]), lined_up, abs(high - final) / slope):
            way = DubinsPath(np.concatenate([way.poses, last]), way.rho_m)
            if self._way_clears(way, lambda at: final + slope * (at[-1] - at), self.touchdown_m):
                return way
            blocked = _Blocked(part, by_ground=True)
        raise blocked

    def _slope_clears(self, runway: complex, far: complex, runway_m: float, far_m: float) -> bool:
        """Whether an even slope between the runway and a height over `far` clears the ground."""
        along = self.profile.samples(abs(far - runway))
        shares = along[along >= _UNDERFOOT_M] / abs(far - runway)
        heights = runway_m + (far_m - runway_m) * shares
        return self._clears(runway + (far - runway) * shares, heights, runway_m, 0.0)

    def _way_clears(
        self, way: DubinsPath, most: Callable[[Floats], Floats], runway_m: float
    ) -> bool:
        """Whether a way clears the ground, given the most height at each distance along it."""
        if self.ground is None:
            return True
        along = self.profile.samples(way.length_m)
        return self._clears(way.at(along)[0], most(along), runway_m, self.request.clearance_m)

    def _clears(self, points: Points, heights: Floats, runway_m: float, within_m: float) -> bool:
        if self.ground is None:
            return True
        needed = np.minimum((heights - runway_m) / 2, _LEAST_CLEARANCE_M) - _RUNWAY_BUMPS_M
        ground = self.ground.require(points, within_m, "the plane's way up or down")
        return bool((heights - ground >= needed).all())

    def _run_out(self, length_m: float) -> DubinsPath | None:
        end, direction = pose_of(self.path.poses[-1])
        beyond = end + direction * length_m
        if not self.router.is_clear(end, beyond):
            return None
        return self.router.through([(end, direction), (beyond, direction)])

    def _way_home(self) -> DubinsPath | None:
        """The way to home over the ground and round the zones. None where a return is enough."""
        end = pose_of(self.path.poses[-1])
        distance = abs(self.home - end[0])
        radius_m = abs(circle_radius_m(self.dynamics.tuning, returning=True))
        follows = self.request.follows_ground
        if distance <= radius_m or not (follows or self.router.connect):
            return None
        arrival = (self.home, (self.home - end[0]) / distance)
        is_clear = self.router.is_clear(end[0], self.home) and self.router.is_direct(end, arrival)
        if is_clear and not follows:
            return None
        if way := self.router.to_point(end, self.home):
            return way
        raise _Blocked("the way from the end of the route back to home")

    def _ways(self, start: Pose, end: Pose, length_m: float) -> Iterator[DubinsPath]:
        """Ways between two poses that leave room for a change of height, the shortest first."""
        direct = self.router.through([start, end])
        if direct is None:
            return
        extra_m = length_m - direct.length_m
        if extra_m <= 0:
            yield direct
        circle_m = math.tau * self.router.rho_m
        # Further circles gain the height to clear a hill.
        for circles in range(int(extra_m <= 0), 1 + _MOST_EXTRA_CIRCLES * bool(self.ground)):
            detours = self._detours(start, end, max(extra_m, 0.0) + circles * circle_m)
            ways = (way for way in map(self.router.through, detours) if way)
            yield from sorted((w for w in ways if w.length_m >= length_m), key=lambda w: w.length_m)

    def _detours(self, start: Pose, end: Pose, extra_m: float) -> Iterator[list[Pose]]:
        circle_m = math.tau * self.router.rho_m
        count = math.ceil(extra_m / circle_m)
        for side in (1, -1):
            yield [start, *self.router.circles(start, count, side), end]
            yield [start, end, *self.router.circles(end, count, side)]
        if count == 1:
            for further_m in (0.55 * extra_m, extra_m):
                ahead = start[0] + start[1] * further_m
                if self.router.is_clear(start[0], ahead):
                    yield [start, (ahead, start[1]), end]


def plan_circuit(shaper: Shaper, run_out_m: float) -> Circuit:
    """`run_out_m` is how far the points must go on for the route to be flown to its end."""
    request = shaper.request
    given = request.mission.runway_deg
    into_wind = request.wind.from_deg if request.wind.speed_mps > 0 else 0.0
    turns = sorted(range(-150, 181, 30), key=abs)
    blocked: list[_Blocked] = []
    gaps: list[InputError] = []
    for heading in [into_wind + turn for turn in turns] if given is None else [given]:
        try:
            return Circuit(shaper, heading % 360, run_out_m)
        except _Blocked as error:
            blocked.append(error)
        except InputError as error:  # The model of the ground may reach far enough another way.
            gaps.append(error)
    if gaps:
        raise gaps[0]
    by, part = blocked[0].by, blocked[0].part
    if given is None:
        if len({error.by for error in blocked}) > 1:
            by = "the ground or the zones block"
        raise InputError(f"on every runway heading {by} the plane: first {part}")
    raise InputError("with " + setting("runway", f"{given:g}") + f" {by} {part}")
