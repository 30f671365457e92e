"""Where along the course the mission's points stand: close in the bends, far apart between."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from missions.course import Course
from missions.errors import InputError, setting
from missions.frame import Floats

_MOST_SAMPLES = 400_000
_COARSENINGS = np.geomspace(1.0, 2.0, 25)


@dataclass(frozen=True)
class SpacingRule:
    rho_m: float
    bend_m: float
    """The gap between points in a turn."""
    growth: float
    """How much the gap widens for each metre away from a turn."""
    longest_m: float


def space_points(
    course: Course, rule: SpacingRule, anchors: Iterable[float], max_items: int, other_items: int
) -> Floats:
    """Distances along the course, after the first anchor and including each of the others.

    The gaps are widened as far as twofold to keep within `max_items`. Beyond that the aircraft
    would cut the turns, so the mission is refused.
    """
    fixed = np.unique(list(anchors))
    count = min(math.ceil(4 * (fixed[-1] - fixed[0]) / rule.bend_m) + 2, _MOST_SAMPLES)
    along = np.linspace(fixed[0], fixed[-1], count)
    slack = _slack(course, along, rule)
    for coarsening in _COARSENINGS:
        gaps = np.minimum(coarsening * slack, rule.longest_m * coarsening**4)
        earned = np.cumsum(np.diff(along, prepend=along[0]) / gaps)
        at_anchors = np.interp(fixed, along, earned)
        counts = np.maximum(np.round(np.diff(at_anchors)), 1).astype(int)
        needed = int(counts.sum()) + other_items
        if needed <= max_items:
            marks = np.concatenate([[0], np.cumsum(counts)])
            shares = np.interp(np.arange(1, marks[-1] + 1), marks, at_anchors)
            distances = np.interp(shares, earned, along)
            distances[marks[1:] - 1] = fixed[1:]
            return distances
    raise too_many_items(needed, max_items)


def too_many_items(needed: int, max_items: int) -> InputError:
    needs = f"this route needs at least {needed} mission items, and the limit is {max_items}. "
    more = "Raise " + setting("max_items") + " if the board holds more"
    return InputError(needs + more + ", or shorten the route with a smaller " + setting("budget"))


def spread_anchors(wanted: Iterable[float], fixed: Iterable[float], gap_m: float) -> list[float]:
    """The `fixed` anchors, and those `wanted` between them that crowd no other."""
    kept = sorted(fixed)
    first, last = kept[0], kept[-1]
    for distance in sorted(wanted):
        if first < distance < last and min(abs(distance - other) for other in kept) >= gap_m:
            kept.append(distance)
    return sorted(kept)


def _slack(course: Course, along: Floats, rule: SpacingRule) -> Floats:
    """The widest gap that each place on the course allows."""
    _, directions = course.at(along)
    turned = np.cumsum(np.abs(np.angle(directions / np.roll(directions, 1)))[1:])
    turned = np.concatenate([[0.0], turned])
    reach = 1.5 * rule.bend_m
    nearby = np.interp(along + reach, along, turned) - np.interp(along - reach, along, turned)
    # A slight kink needs fewer points than a full turn.
    fullness = np.clip(nearby * rule.rho_m / (2 * reach), 1e-12, 1.0)
    own = rule.bend_m / np.sqrt(fullness)
    # Uneven neighbours distort a spline, so the gap changes gradually.
    rise = rule.growth * along
    after_bends = np.minimum.accumulate(own - rise) + rise
    before_bends = np.minimum.accumulate((own + rise)[::-1])[::-1] - rise
    return np.minimum(after_bends, before_bends)
