"""Construction of first tours: direct, through one point, or along a given order."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from solver.arrays import Floats, Indices
from solver.parameters import SearchParameters
from solver.problem.model import Problem, stop_poses
from solver.refinement.refiner import LONG_TOUR, QUICK, THOROUGH
from solver.routes.solution import Solution
from solver.tour import Tour

_ALL_SPEEDS = SearchParameters(speed_levels=4, fast_radius=4.0, slow_share=0.25)
"""One order can afford more samples than a search."""
_LENGTH_PRICES = 0.01, 1e4
"""The range of the price of length, as a multiple of what it costs at the top speed."""
_PRICE_ROUNDS = 9


class TourMaker:
    """Finds good poses for given orders of one problem's points."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._solution = Solution(problem, _ALL_SPEEDS)

    def along(self, order: Indices) -> Tour:
        """The refined tour of an order, whatever its length."""
        windows = THOROUGH if len(order) < LONG_TOUR else QUICK
        tour = self._solution.refined(order, self._solution.poses_for(order), windows)
        hints = self.problem.hints
        if hints is not None and np.isfinite(hints[order]).all():
            hinted = self._solution.refined(order, hints[order], windows)
            price = self.problem.length_price
            tour = min(tour, hinted, key=lambda t: t.cost + (price and price * t.length))
        return tour

    def solos(self, points: Iterable[int]) -> Iterator[Tour]:
        """For each point, the tour that visits just that one."""
        for point in points:
            order = np.array([0, point, 1])
            tour = self.along(order)
            if (poses := _on_one_circle(self.problem, point)) is not None:
                circling = self._solution.refined(order, poses, THOROUGH)
                tour = circling if circling.beats(tour) else tour
            yield tour

    def trimmed(self, order: Indices) -> Tour | None:
        """The order less its poorest points, so that it fits. None if that is not enough."""
        problem = self.problem
        order, tries = _within_capacity(problem, order), 0
        tour = self.along(order)
        while tour.cost > problem.budget:
            tries += 1
            optional = 1 + np.flatnonzero(~problem.required[order[1:-1]])
            if not len(optional):
                return None
            a, point, b = (problem.xy[order[optional + step]] for step in (-1, 0, 1))
            saved = _apart(a, point) + _apart(point, b) - _apart(a, b) + 0.1 * problem.rho
            if problem.motion and tour.speeds is not None:
                speeds = np.maximum(tour.speeds[tour.stops[optional]], problem.motion.speed / 3)
                saved = saved / speeds + problem.dwell[order[optional]]
            poorest = np.argsort(-saved / problem.rewards[order[optional]], kind="stable")
            excess = 1 - problem.budget / tour.cost
            dropped = math.ceil(excess * len(optional) / 2) + tries**2 // 16
            kept = np.delete(np.arange(len(order)), optional[poorest[:dropped]])
            order = order[kept]
            if problem.speed_varies and tour.cost < math.inf:  # Starting afresh would take long.
                tour = self._solution.refined(order, stop_poses(tour)[kept], QUICK)
            else:
                tour = self.along(order)
        return tour


def direct_tour(problem: Problem) -> Tour:
    ends = replace(problem.only(np.arange(2)), budget=math.inf)
    return TourMaker(ends).along(np.arange(2))


def quickest_within(problem: Problem, order: Indices, longest: float) -> Tour:
    """The quickest tour of an order that is no longer than this, or else the shortest found.

    Length is given a price in seconds, and the lowest price that is enough is found by bisection.
    """

    def priced(price: float, like: Tour) -> Tour:
        hinted = problem.hinted_by(replace(like, order=problem.source[order]))
        return TourMaker(replace(hinted, length_price=price * problem.least_pace)).along(order)

    quickest = TourMaker(problem).along(order)
    if not longest < quickest.length < math.inf:
        return quickest
    low, high = _LENGTH_PRICES
    best = latest = priced(high, quickest)
    for _ in range(_PRICE_ROUNDS if best.length <= longest else 0):
        price = math.sqrt(low * high)
        latest = priced(price, latest)
        if latest.length > longest:
            low = price
        else:
            high, best = price, latest if latest.beats(best) else best
    return best


def with_required(problem: Problem, order: Indices) -> Indices:
    """The order with each missing required point put where it adds the least straight distance."""
    for point in np.setdiff1d(np.flatnonzero(problem.required), order):
        places = problem.xy[order]
        away = _apart(places, problem.xy[point])
        added = away[:-1] + away[1:] - _apart(places[:-1], places[1:])
        order = np.insert(order, added.argmin() + 1, point)
    return order


def _within_capacity(problem: Problem, order: Indices) -> Indices:
    """The order less the points with the least reward for their load, so that the rest fit."""
    loads = problem.loads[order]
    if (excess := loads.sum() - problem.capacity) <= 0:
        return order
    optional = np.flatnonzero(~problem.required[order] & (loads > 0))
    poorest = optional[
        np.argsort(problem.rewards[order[optional]] / loads[optional], kind="stable")
    ]
    return np.delete(order, poorest[: np.searchsorted(np.cumsum(loads[poorest]), excess) + 1])


def _on_one_circle(problem: Problem, point: int) -> Floats | None:
    """Poses on the circle from the start through a point to the end, if turning is what costs.

    There, the headings that need no extra loop can be too few for the samples to hold one.
    """
    places = problem.xy[[0, point, 1]]
    there, onward = np.diff(places, axis=0) @ [1, 1j]
    if not 0 < min(abs(there), abs(onward)) < 2 * problem.tightest:
        return None
    out, back = np.angle(there), np.angle(onward)
    if problem.is_closed:
        middle = out + math.asin(abs(there) / (2 * problem.rho))
    else:
        middle = out + back - problem.bearing
    first, last = problem.end_headings(2 * out - middle, 2 * back - middle)
    return np.column_stack([places, [first, middle, last], problem.limits[[0, point, 1]]])


def _apart(a: Floats, b: Floats) -> Floats:
    return np.hypot(*(a - b).T)
