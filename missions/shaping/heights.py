"""A mission's heights: over the ground and at each target's own, as the aircraft can fly them.

The profile is first drawn along the course. Then the model flies it, and the points are raised
wherever the predicted flight dips under the height wanted over the ground that it really crosses.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from missions.course import Course, Knots, Line
from missions.frame import Floats, Points
from missions.request import USUAL_CEILING_M, PlanRequest
from missions.shaping.layout import MissionLayout
from missions.shaping.mission import Mission
from missions.shaping.prediction import Candidate
from missions.shaping.profile import envelope, fewest_knots, rounded
from missions.terrain.local import LocalGround
from missions.tracking.dynamics import Dynamics

_SAMPLE_S = 0.25
_MOST_SAMPLES = 30_000
_ALLOWANCE, _SLACK = 0.02, 0.2
"""Shares of the wanted height: how far above it the knots stand, and a chord may pass."""
_LOOSENINGS, _SHARE_OF_ITEMS = (1, 2, 4, 8), 1 / 3
"""Both are widened while the knots would take more than this share of the mission's items."""
_DIP = 0.005
"""The share of the wanted height that a flight may dip by, and count as keeping it."""
_LIFTS = 8
_LIFT_SLOPE = 0.05
"""How quickly a lift fades to either side. A point raised alone would make a kink."""
_LEAST_HEIGHT_M = 0.05
_NOTABLE_SHARE, _NOTABLE_M = 0.25, 2.0


@dataclass(frozen=True)
class HeightRule:
    """How one kind of vehicle changes its height."""

    climb_mps: float
    sink_mps: float
    slowest_mps: float
    """The least speed at which it does so, which sets the steepest slope."""
    drift: complex = 0j
    """The wind, if that speed is through the air."""
    rounding_m: float = 0.0
    """How far to either side a change of slope is spread."""
    lag_m: float = 0.0
    """How far its height trails that of the points."""

    def reach(self, along: Floats, directions: Points) -> tuple[Floats, Floats]:
        """How far it could have climbed, and sunk, by each distance."""
        wind = self.drift * directions.conjugate()
        speeds = wind.real + np.sqrt(np.maximum(self.slowest_mps**2 - wind.imag**2, 0))
        seconds = np.cumsum(np.diff(along, prepend=along[0]) / np.maximum(speeds, 0.1))
        return seconds * self.climb_mps, seconds * self.sink_mps


class HeightProfile:
    """The heights wanted along one route, and the means of making a mission keep them."""

    def __init__(
        self,
        request: PlanRequest,
        ground: LocalGround | None,
        rule: HeightRule,
        route: Line,
        visits_m: Floats,
        visit_heights_m: Sequence[float],
    ) -> None:
        self.request, self.rule, self.route, self.visits_m = request, rule, route, visits_m
        self.ground = ground if request.follows_ground else None
        altitude_m = request.aircraft.altitude_m
        own = self.visit_heights_m = np.array(visit_heights_m or [altitude_m] * len(visits_m))
        self.varies = self.ground is not None or bool((own != altitude_m).any())
        # Each height is held for a little way to either side of its target.
        gaps = np.diff([0.0, *visits_m, route.length_m])
        hold_m = np.minimum(np.minimum(gaps[:-1], gaps[1:]) / 4, rule.rounding_m + rule.lag_m)
        held = np.column_stack([visits_m - hold_m, visits_m + hold_m]).ravel()
        self._wanted_at = np.array([-1e-3, *held, route.length_m + 1e-3])
        self._wanted_m = np.array([altitude_m, *np.repeat(own, 2), altitude_m])

    def over(self, course: Course, fixed: Knots = ()) -> Course:
        """The course with the heights that it needs, in few knots. `fixed` ones are kept."""
        if not self.varies:
            return course
        start_m, ceiling_m = course.route_start_m, self.request.ceiling_m
        marks = [*(start_m + self._wanted_at[1:-1]), *(at for at, _ in fixed)]
        along = np.union1d(self.samples(course.length_m), marks)
        along = along[np.diff(along, prepend=-1.0) > 1e-3]
        points, directions = course.at(along)
        wanted = self._wanted(along - start_m)
        most = course.headroom_at(along)
        floor = np.minimum(self.under(points) + wanted, most)
        # An entry climbs as soon as it can, so that a plane that is slow to climb has time in hand.
        climb = np.interp(entry := along[along < start_m], *np.transpose(course.heights))
        floor[: len(entry)] = np.maximum(floor[: len(entry)], climb)
        for at, height in fixed:
            floor[np.abs(along - at).argmin()] = height
        lower = envelope(floor, *self.rule.reach(along, directions))

        # The held stretches round the targets, with their ends.
        near = np.searchsorted(self._wanted_at[1:-1] + start_m, along + 1e-3) % 2 == 1
        near[np.searchsorted(along, start_m + self._wanted_at[1:-1] - 1e-3)] = True
        allowance = _ALLOWANCE * wanted * (self.ground is not None)
        slack, room = np.where(near, 2 * allowance, _SLACK * wanted), np.full(len(along), np.inf)
        if ceiling_m is not None:
            # Half of what the ceiling leaves is kept for the lifts.
            room = (ceiling_m + (self.ground.at(points) if self.ground else 0.0) - lower) / 2
        for loosening in _LOOSENINGS:
            above = np.clip(room, 0, loosening * slack)
            heights = np.minimum(lower + np.minimum(loosening * allowance, above / 2), most)
            knots = fewest_knots(along, heights, *np.minimum([lower, lower + above], most))
            if len(knots) <= _SHARE_OF_ITEMS * self.request.mission.max_items:
                break
        return replace(course, heights=list(map(tuple, np.c_[along, heights][knots].tolist())))

    def heights_at(self, course: Course, distances: Floats) -> Floats:
        """The heights for points at these distances, with the changes of slope eased."""
        along, heights = np.transpose(course.heights)
        if not self.varies:
            return np.asarray(np.interp(distances, along, heights))
        return rounded(along, heights, distances, self.rule.rounding_m)

    def suits_return(self, start: complex, home: complex, height_m: float) -> bool:
        """Whether a straight and level return keeps the altitude, and goes nowhere too high."""
        if self.ground is None:
            return True
        points = start + (home - start) / abs(home - start) * self.samples(abs(home - start))
        altitude_m = self.request.aircraft.altitude_m
        most_m = self.request.ceiling_m or max(USUAL_CEILING_M, (1 + _SLACK) * altitude_m)
        above = height_m - self.under(points)
        return bool(above.min() >= (1 - _DIP) * altitude_m and above.max() <= most_m)

    def samples(self, length_m: float) -> Floats:
        """Distances along a line, close enough together to miss no ground."""
        step_m = max(_SAMPLE_S * self.request.aircraft.speed_mps, length_m / _MOST_SAMPLES)
        return np.linspace(0, length_m, math.ceil(length_m / step_m) + 1)

    def under(self, points: Points) -> Floats:
        """What heights are measured from: the highest ground within the clearance, or home."""
        if self.ground is None:
            return np.zeros(len(points))
        return self.ground.require(points, self.request.clearance_m, "the flight")

    def fitted(self, layout: MissionLayout, dynamics: Dynamics, points: Points) -> MissionLayout:
        """The layout with its points raised until the predicted flight keeps the wanted height."""
        if not self.varies or layout.stays:
            return layout
        candidate = Candidate(self.request, layout, dynamics, points)
        course, at = layout.course, layout.distances
        heights = np.array([item.alt_m for item in layout.point_items])
        most = course.headroom_at(at)
        reach = self.rule.reach(at, course.at(at)[1])
        for _ in range(_LIFTS):
            heights = np.minimum(heights, most)
            lifts = self._lifts(candidate, heights)
            if not lifts.any():
                break
            lifts = envelope(lifts, _LIFT_SLOPE * at, _LIFT_SLOPE * at)
            heights = envelope(heights + lifts, *reach)
        heights = np.minimum(heights, most)
        items = [
            replace(item, alt_m=item_height(height))
            for item, height in zip(layout.point_items, heights.tolist(), strict=True)
        ]
        return replace(layout, point_items=items)

    def _lifts(self, candidate: Candidate, heights: Floats) -> Floats:
        """How far each point must rise, by the dips of the flight that it shapes."""
        layout, legs = candidate.layout, candidate.legs.copy()
        legs["altitude"][candidate.first_leg : candidate.until_leg] = heights
        stride = round(_SAMPLE_S / candidate.dynamics.step_s)
        track = candidate.dynamics.fly(
            candidate.start(), legs, candidate.limit_s, candidate.until_leg, stride
        )
        track = track[track["leg"] >= candidate.first_leg]
        lifts = np.zeros(len(heights))
        if not len(track):
            return lifts
        along = candidate.distances_along(track)
        wanted = self._wanted(along - layout.course.route_start_m)
        dips = self.under(track["position"]) + wanted - track["altitude"]
        # A plane that is still climbing out, or on its way down, can do no more.
        has_room = layout.course.headroom_at(along - self.rule.lag_m) > track["altitude"] + dips
        low = has_room & (dips > _DIP * wanted)
        for behind_m in (0.0, self.rule.lag_m):
            ahead = np.searchsorted(layout.distances, along[low] - behind_m)
            for point in (ahead - 1, ahead):
                np.maximum.at(lifts, point.clip(0, len(lifts) - 1), dips[low])
        return lifts

    def _wanted(self, route_m: Floats) -> Floats:
        """Between two targets it changes evenly. Off the route it is the altitude."""
        return np.asarray(np.interp(route_m, self._wanted_at, self._wanted_m))

    def warnings(self, mission: Mission) -> Iterator[str]:
        """Of the targets that are not passed at their heights."""
        if not self.varies or not len(self.visits_m):
            return
        visits_m = mission.flown.visit_distances_m if mission.flown else self.visits_m
        over = np.interp(visits_m, *np.transpose(mission.heights))
        over -= self.under(self.route.at(self.visits_m)[0]) + self.visit_heights_m
        notable = np.maximum(_NOTABLE_SHARE * self.visit_heights_m, _NOTABLE_M)
        vehicle = self.request.aircraft.vehicle
        if high := int((over > notable).sum()):
            yield (
                f"{high} of {len(over)} targets are passed higher than asked, by up to "
                f"{over.max():.0f} m: the {vehicle} cannot climb or sink steeply enough between "
                "them and what is higher nearby"
            )
        if low := int((over < -notable / 4).sum()):
            yield (
                f"{low} of {len(over)} targets are passed lower than asked, by up to "
                f"{-over.min():.1f} m: the {vehicle} has no room to climb to them"
            )


def item_height(height_m: float) -> float:
    """A height as an item holds it. ArduPilot keeps centimetres, and reads none as "here"."""
    return math.copysign(max(abs(round(height_m, 2)), _LEAST_HEIGHT_M), height_m)
