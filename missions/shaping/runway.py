"""A plane's way from the runway up to the route, and from the route home or down again."""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from missions.errors import InputError, setting
from missions.shaping.shaper import Shaper
from missions.shaping.transit import DubinsPath, Pose, Router, pose_of, shortest
from missions.vehicles.plane import circle_radius_m

_TAKEOFF_ALTITUDE_M = 20.0
"""The plane makes no turn below this."""

_FINAL_ALTITUDE_M = 25.0
_GLIDE_SLOPE = 0.08
_DESCENT_SLOPE = 0.1
_TAKEOFF_ROLL_S = 3.0
_LINE_UP_S = 5.0
_STEEPEST_TRANSIT_ACCEL = 6.0


class _Blocked(Exception):
    """Names the part of the flight that the zones leave no room for."""


class Circuit:
    """A plane's whole course for one runway heading."""

    def __init__(self, shaper: Shaper, runway_deg: float, run_out_m: float) -> None:
        self.request, self.route, self.path = shaper.request, shaper.route, shaper.path
        self.dynamics, self.home = shaper.dynamics, shaper.home
        self.fastest = self.route.top_speed_mps + self.request.wind.speed_mps
        rho_m = max(self.path.rho_m, self.fastest**2 / _STEEPEST_TRANSIT_ACCEL)
        self.router = Router(rho_m, shaper.connect)
        self.line_up_m = _LINE_UP_S * self.route.top_speed_mps
        route, frame = self.route, self.route.frame
        self.runway_deg = runway_deg
        self.runway = cmath.rect(1, frame.heading_rad(runway_deg, self.request.home_point))

        # Half of the best climb, so that a heavy or tired plane is still at height in time.
        climb_mps = shaper.tuning["climb_speed"] / 2
        high, speed = route.height_at(0.0), route.speed_at(0.0)
        low = min(_TAKEOFF_ALTITUDE_M, high)
        tailwind = (self.dynamics.wind / self.runway).real
        self.climb_out_m = max(speed + tailwind, speed / 2) * (_TAKEOFF_ROLL_S + low / climb_mps)
        climb_m = (high - low) * self.fastest / climb_mps
        entry, level_m = self._entry(climb_m)
        top_m = min(self.climb_out_m + climb_m, level_m)
        climb, descent = [(0.0, 0.0), (self.climb_out_m, low), (top_m, high), (level_m, high)], []

        if self.request.finish == "return":
            exit = self._way_home() or self._run_out(run_out_m)
        else:
            end, high = self.request.end_point, route.height_at(route.length_m)
            landing = cmath.rect(1, frame.heading_rad(runway_deg, end))
            final = min(_FINAL_ALTITUDE_M, high)
            slope = min(_DESCENT_SLOPE, self.dynamics.constants.descent_speed / 2 / self.fastest)
            descent_m = (high - final) / slope
            exit = self._approach(frame.point_of(end), landing, final, descent_m)
            route_end_m = entry.length_m + route.length_m
            length_m = route_end_m + exit.length_m
            descent = [(max(length_m - descent_m, route_end_m), high), (length_m, final)]
        self.course = route.extended(entry, exit, climb, descent)
        self.slope_ends_m = [at for at, _ in climb + descent]
        """Where along the course its climb or its descent begins or ends."""

    def _entry(self, climb_m: float) -> tuple[DubinsPath, float]:
        """The way from home to the start, and how far along it the plane is level and lined up."""
        runway, climb_out_m = self.runway, self.climb_out_m
        clear_of_ground = self.home + runway * climb_out_m
        if not self.router.is_clear(self.home, clear_of_ground):
            raise _Blocked(f"the take-off, which runs straight for {climb_out_m:.0f} m")
        start, direction = pose_of(self.path.poses[0])
        for line_up_m in (self.line_up_m, self.line_up_m / 3, 0.0):
            lined_up = (start - direction * line_up_m, direction)
            if not self.router.is_clear(lined_up[0], start):
                continue
            if climb := self._long_enough((clear_of_ground, runway), lined_up, climb_m):
                ends = [[self.home.real, self.home.imag, cmath.phase(runway)]], self.path.poses[:1]
                poses = np.concatenate([ends[0], climb.poses, ends[1][: int(line_up_m > 0)]])
                return DubinsPath(poses, climb.rho_m), climb_out_m + climb.length_m
        raise _Blocked("the way from the take-off round to the start of the route")

    def _approach(
        self, touchdown: complex, landing: complex, final_m: float, descent_m: float
    ) -> DubinsPath:
        """The way from the end of the route to the top of the glide slope, lined up."""
        glide_m = max(final_m / _GLIDE_SLOPE, 2 * self.line_up_m)
        fix = touchdown - landing * glide_m
        lined_up = (fix - landing * self.line_up_m, landing)
        if not self.router.is_clear(lined_up[0], touchdown):
            straight_m = glide_m + self.line_up_m
            raise _Blocked(f"the landing approach, which runs straight for {straight_m:.0f} m")
        descent = self._long_enough(pose_of(self.path.poses[-1]), lined_up, descent_m)
        if descent is None:
            raise _Blocked("the way from the end of the route to the landing approach")
        last = [[fix.real, fix.imag, cmath.phase(landing)]]
        return DubinsPath(np.concatenate([descent.poses, last]), descent.rho_m)

    def _run_out(self, length_m: float) -> DubinsPath | None:
        end, direction = pose_of(self.path.poses[-1])
        beyond = end + direction * length_m
        if not self.router.is_clear(end, beyond):
            return None
        return self.router.through([(end, direction), (beyond, direction)])

    def _way_home(self) -> DubinsPath | None:
        """The way round the zones to home. None where the autopilot's straight return is clear."""
        end = pose_of(self.path.poses[-1])
        distance = abs(self.home - end[0])
        radius_m = abs(circle_radius_m(self.dynamics.tuning, returning=True))
        if self.router.connect is None or distance <= radius_m:
            return None
        arrival = (self.home, (self.home - end[0]) / distance)
        if self.router.is_clear(end[0], self.home) and self.router.is_direct(end, arrival):
            return None
        if way := self.router.to_point(end, self.home):
            return way
        raise _Blocked("the way from the end of the route back to home")

    def _long_enough(self, start: Pose, end: Pose, length_m: float) -> DubinsPath | None:
        """The shortest way found between two poses that leaves room for a change of height."""
        direct = self.router.through([start, end])
        if direct is None or direct.length_m >= length_m:
            return direct
        ways = map(self.router.through, self._detours(start, end, length_m - direct.length_m))
        return shortest(way for way in ways if way and way.length_m >= length_m)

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
    blocked = ""
    for heading in [into_wind + turn for turn in turns] if given is None else [given]:
        try:
            return Circuit(shaper, heading % 360, run_out_m)
        except _Blocked as error:
            blocked = blocked or str(error)
    if given is None:
        raise InputError(f"on every runway heading the zones block the plane: first {blocked}")
    raise InputError("with " + setting("runway", f"{given:g}") + f" the zones block {blocked}")
