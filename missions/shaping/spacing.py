"""Where along the course the mission's points stand: close in the bends, far apart between."""

import math
from bisect import bisect, bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from missions.course import Course
from missions.errors import InputError, setting
from missions.frame import Floats, Points

_MOST_SAMPLES = 400_000
_NEAR_ZONES = 2.5
_LOOSE_GROWTH = 1.2

TIGHT = np.geomspace(1.0, 2.0, 25)
"""The coarsenings at which an aircraft can be held to the whole course."""
LOOSE = np.geomspace(2.0, 64.0, 500)


class TooManyItems(InputError):
    """The route does not fit in the item limit, however loosely it is flown."""

    def __init__(self, needed: int, limit: int) -> None:
        needs = f"this route needs at least {needed} mission items, and the limit is {limit}. "
        more = "Raise " + setting("max_items") + " if the board holds more"
        super().__init__(needs + more)
        self.needed, self.limit = needed, limit


@dataclass(frozen=True)
class SpacingRule:
    rho_m: float
    bend_m: float
    """The gap between points in a turn of that radius."""
    growth: float
    """How much the gap widens for each metre away from a turn."""
    longest_m: float
    sharpest_rad: float
    """The most that the course may turn between two points, however few they are."""
    reach_m: float = 0.0
    """How far to either side a turn is averaged, if further than `bend_m` implies."""


class Spacing:
    """Spaces points along a course after `start_m`, with all gaps widened by a coarsening."""

    def __init__(self, course: Course, rule: SpacingRule, start_m: float) -> None:
        self.rule = rule
        count = min(math.ceil(4 * (course.length_m - start_m) / rule.bend_m) + 2, _MOST_SAMPLES)
        self.along = np.linspace(start_m, course.length_m, count)
        self.places, directions = course.at(self.along)
        self._turns = np.abs(np.angle(directions / np.r_[directions[0], directions[:-1]]))
        self._slack = self._gaps()
        self._most: Floats | None = None

    def loosen(self, visits_m: Floats, room_m: Callable[[Points], Floats]) -> None:
        """Keep a point for each target, and close points near zones, however much is coarsened."""
        rule, along = self.rule, self.along
        ends = np.r_[along[0], visits_m, along[-1]]
        between = np.interp(along, (ends[1:] + ends[:-1]) / 2, np.diff(ends))
        # A chord's sag grows as the square of the coarsening.
        sag_m = rule.bend_m**2 / (8 * rule.rho_m)
        some = slice(None, None, 4)
        rooms = np.interp(along, along[some], room_m(self.places[some]).clip(max=1e6))
        by_zones = np.sqrt(rooms / sag_m).clip(min=_NEAR_ZONES) * self._slack
        most = np.minimum(np.maximum(between, _NEAR_ZONES * rule.bend_m), by_zones)
        self._most = self._gradual(most, _LOOSE_GROWTH)

    def count(self, anchors: Floats, coarsening: float) -> int:
        return int(self._shares(anchors, coarsening)[2].sum())

    def fitting(self, anchors: Floats, coarsenings: Floats, count: int) -> float | None:
        """The least of the coarsenings that needs no more than `count` points."""
        first = bisect_left(coarsenings, True, key=lambda c: self.count(anchors, c) <= count)
        return float(coarsenings[first]) if first < len(coarsenings) else None

    def points(self, anchors: Floats, coarsening: float) -> Floats:
        """Distances along the course, after the first anchor and including each of the others."""
        earned, at_anchors, counts = self._shares(anchors, coarsening)
        marks = np.concatenate([[0], np.cumsum(counts)])
        shares = np.interp(np.arange(1, marks[-1] + 1), marks, at_anchors)
        distances = np.interp(shares, earned, self.along)
        distances[marks[1:] - 1] = anchors[1:]
        return distances

    def _shares(self, anchors: Floats, coarsening: float) -> tuple[Floats, Floats, np.ndarray]:
        """The points earned by each sample and by each anchor, and those from one to the next."""
        rule, along = self.rule, self.along
        gaps = np.minimum(coarsening * self._slack, rule.longest_m * coarsening**4)
        steps = np.diff(along, prepend=along[0])
        earned = steps / gaps
        if self._most is not None:
            # A short leg beside a long one makes a cusp, so the gaps narrow towards close anchors.
            between = np.diff(anchors)[np.searchsorted(anchors[1:-1], along)]
            tapered = self._gradual(
                between * coarsening / LOOSE[0], _LOOSE_GROWTH * coarsening / LOOSE[0]
            )
            earned = np.maximum(earned, steps / tapered)
            earned = np.maximum(earned, steps / self._most)
            # A corner is no reason for points on top of each other.
            turns = np.minimum(self._turns / rule.sharpest_rad, steps / rule.bend_m)
            earned = np.maximum(earned, turns)
        earned = np.cumsum(earned)
        at_anchors = np.interp(anchors, along, earned)
        return earned, at_anchors, np.maximum(np.round(np.diff(at_anchors)), 1).astype(int)

    def _gaps(self) -> Floats:
        """The widest gap that each place on the course allows."""
        rule, along, turned = self.rule, self.along, np.cumsum(self._turns)
        reach = max(1.5 * rule.bend_m, rule.reach_m)
        nearby = np.interp(along + reach, along, turned) - np.interp(along - reach, along, turned)
        # A slight kink needs fewer points than a full turn.
        fullness = np.clip(nearby * rule.rho_m / (2 * reach), 1e-12, 1.0)
        return self._gradual(rule.bend_m / np.sqrt(fullness), rule.growth)

    def _gradual(self, gaps: Floats, growth: float) -> Floats:
        """Uneven neighbours distort a spline, so the gap changes gradually."""
        rise = growth * self.along
        after_bends = np.minimum.accumulate(gaps - rise) + rise
        before_bends = np.minimum.accumulate((gaps + rise)[::-1])[::-1] - rise
        return np.minimum(after_bends, before_bends)


def spread_anchors(wanted: Iterable[float], fixed: Iterable[float], gap_m: float) -> Floats:
    """The `fixed` anchors, and those `wanted` between them that crowd no other."""
    kept = sorted(set(fixed))
    for distance in sorted(wanted):
        after = bisect(kept, distance)
        if 0 < after < len(kept) and kept[after - 1] + gap_m <= distance <= kept[after] - gap_m:
            kept.insert(after, distance)
    return np.array(kept)
