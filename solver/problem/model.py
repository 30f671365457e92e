"""The problem as the algorithms see it: reduced to the points that matter, the ends first."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from solver.airspace.zones import Airspace
from solver.arrays import Flags, Floats, Indices
from solver.errors import RequiredUnreachable, SolverError
from solver.motion import Motion
from solver.tour import Tour

if TYPE_CHECKING:
    from solver.airspace.roadmap import Roadmap
    from solver.timing.model import Timing

_FOR_EACH_POINT = (
    "source",
    "xy",
    "rewards",
    "radii",
    "required",
    "loads",
    "limits",
    "dwell",
    "heights",
)


@dataclass(frozen=True, eq=False)
class Problem:
    """An orienteering problem. Point 0 is the start and point 1 the end, even if they are one."""

    source: Indices
    """The caller's index of each point."""
    xy: Floats
    rewards: Floats
    radii: Floats
    required: Flags
    loads: Floats
    limits: Floats
    """The top speed at each point. This, `dwell` and `heights` are zero without a motion."""
    dwell: Floats
    heights: Floats
    budget: float
    """A length, or with a motion seconds."""
    capacity: float
    rho: float
    start_heading: float | None
    end_heading: float | None
    motion: Motion | None = None
    length_price: float = 0.0
    """The seconds that refinement will give to save a unit of length."""
    airspace: Airspace | None = None
    roadmap: "Roadmap | None" = None
    hints: Floats | None = None
    """For each point, the pose and the speed that an earlier tour gave it, or NaN."""

    def __len__(self) -> int:
        return len(self.source)

    def only(self, points: Flags | Indices) -> Self:
        """The same problem with the start, the end and these points."""
        kept = np.arange(len(self)) < 2
        kept[points] = True
        hints = None if self.hints is None else self.hints[kept]
        arrays = {name: getattr(self, name)[kept] for name in _FOR_EACH_POINT}
        return replace(self, hints=hints, **arrays)

    def useful(self) -> Self:
        """The same problem without the optional points that are worthless or out of reach."""
        in_reach = self.least_solo_costs() <= self.budget
        in_reach &= self.loads <= self.capacity - self.loads[self.required].sum()
        return self.only(self.required | (in_reach & (self.rewards > 0)))

    def hinted_by(self, tour: Tour) -> Self:
        """The same problem, with an earlier tour's poses wherever they are still allowed."""
        poses = stop_poses(tour)
        by_source = dict(zip(tour.order.tolist(), poses, strict=True))
        hints = np.array([by_source.get(index, [np.nan] * 4) for index in self.source.tolist()])
        hints[:2] = poses[[0, -1]]
        rounding = radius_rounding(self.radii, self.xy) * (self.radii > 0)
        astray = ~(np.hypot(*(hints[:, :2] - self.xy).T) <= self.radii + rounding / 2)
        hints[astray, :2] = self.xy[astray]
        hints[:2, 2] = self.end_headings(*hints[:2, 2])
        hints[:, 3] = np.fmin(hints[:, 3], self.limits) if self.speed_varies else self.limits
        return replace(self, hints=hints)

    def in_free_space(self, airspace: Airspace | None) -> Self:
        """The same problem without the points that zones cut off from the start."""
        if not airspace:
            return self
        for name, allowed in zip(("start", "end"), airspace.allows(self.xy[:2]), strict=True):
            if not allowed:
                raise SolverError(f"the {name} is in a no-fly zone or outside the boundary")
        joined = airspace.joins(self.xy[0], self.xy)
        if not joined[1]:
            raise SolverError("the zones cut the end off from the start")
        if (cut_off := self.required & ~joined).any():
            raise RequiredUnreachable(self.source[cut_off], self.budget, math.inf)
        return self.only(joined)

    def within(self, airspace: Airspace | None) -> Self:
        """The same problem among zones."""
        if not airspace:
            return self
        centre = self.xy[:2].mean(axis=0)
        field = float(np.hypot(*(self.xy - centre).T).max())
        reach = (
            max(min(self.budget / self.least_pace / 2, 4 * field), math.dist(*self.xy[:2]))
            + 8 * self.rho
        )
        roadmap = airspace.roadmaps.covering(self.tightest, centre, reach)
        return replace(self, airspace=airspace, roadmap=roadmap)

    def least_solo_costs(self) -> Floats:
        """For each point, a lower bound on the cost of any path that visits it."""
        there, back = (np.hypot(*(self.xy - self.xy[end]).T) for end in (0, 1))
        return ((there + back - 2 * self.radii) * self.least_pace + self.dwell) * (1 - 1e-12)

    def can_carry(self, tour: Tour) -> bool:
        return bool(self.loads[tour.order].sum() <= self.capacity)

    def domains(self) -> Floats:
        """For each point, where its pose may be: x, y, the radius, 1 if it may turn, its limit."""
        turns = np.full(len(self), self.rho > 0)
        turns[:2] &= [self.start_heading is None, self.end_heading is None]
        return np.column_stack([self.xy, self.radii, turns, self.limits])

    def end_headings(self, start: Any, end: Any) -> tuple[Any, Any]:
        """The headings at the start and the end: those that are fixed, or else these."""
        first, last = self.start_heading, self.end_heading
        return start if first is None else first, end if last is None else last

    @cached_property
    def timing(self) -> "Timing | None":
        from solver.timing.model import new_timing

        return new_timing(self.motion, self.rho, self.length_price) if self.motion else None

    @property
    def speed_varies(self) -> bool:
        return bool(self.motion and self.motion.acceleration)

    @property
    def tightest(self) -> float:
        """The least turning radius."""
        return 0.0 if self.speed_varies else self.rho

    @property
    def least_pace(self) -> float:
        """The least that a unit of length costs."""
        if not self.motion:
            return 1.0
        return 1 / (self.motion.speed + math.hypot(*self.motion.wind) * self.motion.holds_airspeed)

    @property
    def is_closed(self) -> bool:
        return bool((self.xy[0] == self.xy[1]).all())

    @property
    def bearing(self) -> float:
        """The heading from the start to the end."""
        east, north = self.xy[1] - self.xy[0]
        return math.atan2(north, east)


def stop_poses(tour: Tour) -> Floats:
    """For each of a tour's points, the pose and the speed. A speed that it lacks is NaN."""
    speeds = np.full(len(tour.poses), np.nan) if tour.speeds is None else tour.speeds
    return np.column_stack([tour.poses, speeds])[tour.stops]


def radius_rounding(radii: Floats, points: Floats) -> Floats:
    """How much smaller radii are taken, so that no pose on a rim is rounded out of its circle."""
    return 2e-15 * (radii + np.abs(points).sum(axis=1))
