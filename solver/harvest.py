"""Turning what the annealing sets aside into verified tours, and keeping the best."""

import math
import time

from solver.annealer import Annealer
from solver.kernels.anneal import NEAR, ROUNDING, SURE
from solver.refining import LONG_TOUR, THOROUGH, Refiner
from solver.tour import Tour

_ITERATIONS_PER_STOP = 20
"""Between gatherings, for each point on the route. Refining then takes a tenth of the time."""
_MOST_GAIN = 0.25


class Harvest:
    def __init__(self, annealer: Annealer, first: Tour) -> None:
        self._annealer, self._layout = annealer, annealer.layout
        self._budget = self._layout.problem.budget
        self._refiner = Refiner(self._layout.problem)
        self.best = first
        self.improved_at = 0
        self.gain = 0.0
        """The share by which refinement has lately shortened a route of fans."""
        self.refining_s = 0.0
        self._hope = _MOST_GAIN
        """How far over the budget a route may be and still be worth refining."""
        self._gathered_at = 0
        self._sure_mark = -1

    def begin(self) -> None:
        """Call before each cooling."""
        self._gathered_at, self._sure_mark = self._annealer.iterations, -1
        self._set_stretch()

    def gather_if_due(self) -> None:
        """Refine the finds that might be the best yet."""
        annealer, sure = self._annealer, self._annealer.sure
        # Sooner at first, when there is nothing good to show yet.
        wait = min(_ITERATIONS_PER_STOP * self._layout.route.totals["size"], 2 * self._gathered_at)
        if annealer.iterations - self._gathered_at < wait or annealer.limits.is_over():
            return
        self._gathered_at = annealer.iterations
        self._try_near()
        if sure["reward"] >= self.best.reward * (1 - ROUNDING) and sure["mark"] != self._sure_mark:
            self._sure_mark = sure["mark"]
            tour = self._refine_find(SURE)
            if tour is None or tour.length > self._budget:
                annealer.doubt_sure()

    def finish(self) -> Tour | None:
        """The cooling's best route, refined, whether or not it is the best yet."""
        if not self._annealer.limits.is_over():
            self._try_near()
        return self._refine_find(SURE) if self._annealer.sure["size"] else None

    def polish(self, tour: Tour) -> None:
        """Refine a tour as far as it will go, unless that would take long."""
        if len(tour.order) < LONG_TOUR:
            self._offer(self._refiner.tour(tour.order, tour.poses[tour.stops], THOROUGH))

    def _try_near(self) -> None:
        near, tried = self._annealer.near, self._annealer.finds.tried
        if near["size"] and near["reward"] > max(self.best.reward, self._annealer.sure["reward"]):
            tried[near["mark"] % len(tried)] = near["mark"]
            self._refine_find(NEAR)
        near["limit"], near["size"] = self.best.reward, 0
        near["length"] = self._annealer.budget * (1 + self._hope)

    def _refine_find(self, kind: int) -> Tour | None:
        finds, layout, began = self._annealer.finds, self._layout, time.perf_counter()
        order = self._annealer.order_of(kind)
        poses = finds.poses[kind, : len(order)] if layout.has_stances else layout.poses_for(order)
        tour = self._refiner.tour(order, poses, goal=self._budget)
        self.refining_s = time.perf_counter() - began
        if tour.length == math.inf:
            return None
        if not layout.has_stances and tour.length > 0:
            gain = min(max(finds.best[kind]["length"] / tour.length - 1, 0), _MOST_GAIN)
            self.gain += (0.2 if self.gain else 1) * (gain - self.gain)
            self._hope = max(0.9 * self._hope, 1.3 * gain, 1e-5)
            self._set_stretch()
        self._offer(tour)
        return tour

    def _set_stretch(self) -> None:
        self._annealer.stretch = 0.0 if self._layout.has_stances else 0.8 * self.gain

    def _offer(self, tour: Tour) -> None:
        best = self.best
        if tour.length <= self._budget and tour.beats(best):
            if tour.reward > best.reward or tour.length < best.length * (1 - 1e-3):
                self.improved_at = self._annealer.iterations
            self.best = tour
            self._annealer.limits.offer(tour)
