"""The ground under a flying aircraft, and how near to it is too near."""

import math

import numpy as np

from groundstation.results import LowestPoint
from mavlink_io import Telemetry
from missions.frame import Floats, Points
from missions.items import Command
from missions.plan import Plan
from missions.target import LatLon
from missions.terrain.local import LocalGround

_LOW_SHARE = 0.5
# Round a place of take-off or landing the limit is nothing, and then rises at a slope.
_PAD_M, _PAD_SLOPE = 15.0, 0.5
_RUNWAY_M, _RUNWAY_SLOPE = 200.0, 0.03
_PATH_SAMPLES = 2000


class FlightTerrain:
    """A plan's ground, from the home that the aircraft reports, since its heights are from there.

    Where the ground is unknown, under the aircraft or under that home, so is every figure.
    """

    def __init__(self, plan: Plan, ground: LocalGround) -> None:
        request, course = plan.request, plan.course
        self.frame, self._ground, self._request = ground.frame, ground, request
        self._kind = request.aircraft.kind
        landings = [i for i in plan.items if i.command == Command.LAND and i.has_position]
        ends = [request.end_point] * (request.finish == "land")
        self._landings = self.frame.to_points(landings or ends)
        self._home: tuple[LatLon, complex, float] | None = None

        along = np.linspace(course.route_start_m, course.route_end_m, _PATH_SAMPLES)
        planned = np.interp(along, *np.transpose(course.heights)) - ground.at(course.at(along)[0])
        # A level route that was planned into the ground must not lower the limit with it.
        least_m = max(float(np.fmin.reduce(planned, initial=math.inf)), self._kind.capture_radius_m)
        least_m = min(least_m, request.aircraft.altitude_m)
        self.low_m = min(_LOW_SHARE * least_m, self._kind.typical_altitude_m)
        """Any nearer to the ground is low."""
        self.lowest: LowestPoint | None = None
        """Of the flight so far, leaving out take-off and landing."""
        self.unknown_s = 0.0

    @classmethod
    def of(cls, plan: Plan) -> "FlightTerrain | None":
        return cls(plan, plan.ground) if plan.ground else None

    def ground_m(self, now: Telemetry, points: Points, within_m: float = 0.0) -> Floats:
        """The highest ground near each point, above the aircraft's home. NaN where unknown."""
        ground = self._ground
        found = ground.highest(points, within_m) if within_m else ground.at(points)
        return found - self._actual_home(now)[1]

    def above_ground_m(self, now: Telemetry, within_m: float = 0.0) -> float | None:
        if now.position is None or now.altitude_m is None:
            return None
        height_m = now.altitude_m - float(self.ground_m(now, self.here(now), within_m)[0])
        return None if math.isnan(height_m) else height_m

    def here(self, now: Telemetry) -> Points:
        assert now.position
        return np.array([self.frame.point_of(now.position)])

    def limits_m(self, now: Telemetry, points: Points, *, on_route: bool) -> Floats:
        """The height above ground that is low at each point, for what the aircraft is doing."""
        hovers = self._kind.hovers
        if hovers and (now.landing or now.mode == "LAND"):
            return np.full(len(points), -math.inf)
        if on_route or (not hovers and (now.holding or now.mode == "RTL")):
            return np.full(len(points), self.low_m)
        places = np.append(self._landings, self._actual_home(now)[0])
        flat_m, slope = (_PAD_M, _PAD_SLOPE) if hovers else (_RUNWAY_M, _RUNWAY_SLOPE)
        beyond_m = np.abs(points[:, None] - places).min(axis=1) - flat_m
        return np.where(beyond_m > 0, np.minimum(slope * beyond_m, self.low_m), -math.inf)

    def note(self, now: Telemetry, height_m: float, time_s: float, *, on_route: bool) -> None:
        """Take a height above ground in the air, which may be the flight's least."""
        if self.lowest and height_m >= self.lowest.above_ground_m:
            return
        limit_m = self.limits_m(now, self.here(now), on_route=on_route)[0]
        if now.position and (limit_m == self.low_m or height_m < limit_m):
            self.lowest = LowestPoint(height_m, now.position.lat, now.position.lon, time_s)

    def _actual_home(self, now: Telemetry) -> tuple[complex, float]:
        """Its place, and its ground above the planned home's."""
        home = now.home or self._request.home_point
        if not self._home or self._home[0] != home:
            self._home = home, self.frame.point_of(home), self._ground.standing(home)
        return self._home[1:]
