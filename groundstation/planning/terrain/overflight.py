"""A predicted flight, sampled evenly along its track, with the ground under it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from missions.course import Polyline
from missions.frame import Floats, Points
from missions.plan import Plan
from missions.terrain.local import LocalGround

_FINEST_STEP_M, _MOST_SAMPLES = 0.5, 20_000
_PAD_M = 2.0
"""A copter takes off and lands within this of one spot."""
_LEVEL_M = 0.5
_SIDE_SHARE = 0.5
"""Of the clearance, which is there to absorb tracking error."""
_ALONG_WEIGHT = 0.1
_LEAST_JOIN_M = 10.0
_COMPASS = "east north-east north north-west west south-west south south-east".split()  # noqa: SIM905


@dataclass(frozen=True, eq=False)
class Overflight:
    """Points are in the frame of the plan's course, and heights are above `home`."""

    plan: Plan
    ground: LocalGround
    home: complex
    along_m: Floats
    points: Points
    directions: Points
    heights_m: Floats
    route: slice
    """The samples from the start of the path to its end."""

    @classmethod
    def of(
        cls,
        plan: Plan,
        ground: LocalGround,
        track: Points | None = None,
        heights_m: Floats | None = None,
        home: complex | None = None,
    ) -> "Overflight":
        """The plan's own flight, unless another is given. One from another `home` joins it."""
        frame = plan.course.frame
        line = Polyline(frame.to_points(plan.predicted_track) if track is None else track)
        given_m = plan.predicted_heights_m if heights_m is None else heights_m
        count = min(int(line.length_m / _FINEST_STEP_M) + 3, _MOST_SAMPLES)
        along_m = np.linspace(0, line.length_m, count)
        points, directions = line.at(along_m)

        def passing(point: complex, near_m: float) -> int:
            return int(np.argmin(abs(points - point) + _ALONG_WEIGHT * abs(along_m - near_m)))

        first = passing(frame.point_of(plan.path[0]), plan.entry_m)
        last = max(passing(frame.point_of(plan.path[-1]), plan.entry_m + plan.length_m), first)
        planned = frame.point_of(plan.request.home_point)
        home = planned if home is None else home
        moved = 1 - along_m / max(along_m[first], _LEAST_JOIN_M)
        if plan.request.finish == "return":
            leaves_m = min(along_m[last], line.length_m - _LEAST_JOIN_M)
            moved = np.maximum(moved, (along_m - leaves_m) / max(plan.exit_m, _LEAST_JOIN_M))
        points = points + (home - planned) * np.clip(moved, 0, 1)
        heights = np.interp(along_m, line.reached_m, given_m)
        return cls(plan, ground, home, along_m, points, directions, heights, slice(first, last + 1))

    @cached_property
    def above_ground_m(self) -> Floats:
        """Over the ground that is straight below."""
        return self.heights_m - self.ground.at(self.points)

    @cached_property
    def clearances_m(self) -> Floats:
        """Over the highest ground that its tracking error could put below it."""
        return self.heights_m - highest_beside(self.plan, self.ground, self.points, self.directions)

    @cached_property
    def aloft(self) -> slice:
        """The samples between the take-off and the landing. There is always one."""
        request, count = self.plan.request, len(self.points)
        if request.aircraft.kind.needs_runway:
            is_up = self.above_ground_m >= request.aircraft.altitude_m - _LEVEL_M
            is_up[self.route] = True
            is_up[-1] |= request.circles_home
        else:
            is_up = np.ones(count, bool)
            for order in (1, -1):
                on_pad = abs(self.points[::order] - self.points[::order][0]) <= _PAD_M
                is_up[::order] &= ~np.logical_and.accumulate(on_pad)
            is_up[np.argmax(self.heights_m)] |= not is_up.any()
        up = np.flatnonzero(is_up)
        return slice(int(up[0]), int(up[-1]) + 1)

    def over(self, limit_m: float) -> np.ndarray:
        """Which samples are higher than this above the ground. A hover is where it is."""
        is_over = self.above_ground_m > limit_m
        return is_over & ~(np.logical_and.accumulate(is_over) & self.plan.request.mission.airborne)

    def spread(self, count: int) -> np.ndarray:
        """The indices of up to this many samples, evenly spread over the part aloft."""
        return np.unique(np.linspace(self.aloft.start, self.aloft.stop - 1, count).astype(int))

    def where(self, point: complex) -> str:
        return where(self.ground, point, self.home)


def heights_above_ground(plan: Plan) -> tuple[float, float] | None:
    """The least and the greatest that are predicted, take-off and landing apart.

    None for a plan with no terrain.
    """
    if not (plan.ground and plan.predicted_heights_m):
        return None
    flight = Overflight.of(plan, plan.ground)
    heights_m = flight.above_ground_m[flight.aloft]
    return float(np.nanmin(heights_m)), float(np.nanmax(heights_m))


def highest_beside(plan: Plan, ground: LocalGround, points: Points, directions: Points) -> Floats:
    """The highest of the ground under each point and to either side. NaN if any is unknown."""
    aside = 1j * directions * plan.request.clearance_m * _SIDE_SHARE
    return np.asarray(ground.at(np.stack([points - aside, points, points + aside])).max(axis=0))


def where(ground: LocalGround, point: complex, home: complex) -> str:
    """A place, as an operator can find it in the field and on a map."""
    place, offset = ground.frame.place(point.real, point.imag), point - home
    way = _COMPASS[round(float(np.angle(offset, deg=True)) / 45) % len(_COMPASS)]
    return f"{abs(offset):.0f} m {way} of home ({place.lat:.5f}, {place.lon:.5f})"
