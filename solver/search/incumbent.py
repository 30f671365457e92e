"""The incumbent: the best tour so far, updated by refining the annealing's candidates."""

import math
import time

from solver.refinement.refiner import LONG_TOUR, QUICK, THOROUGH
from solver.search.annealing.anneal import FEASIBLE, INFEASIBLE, ROUNDING
from solver.search.annealing.annealer import Annealer
from solver.tour import Tour

_LEAST_RELAXING_INTERVAL = 500


class Incumbent:
    """One thread's best verified tour, and what refinement has shown about its candidates."""

    def __init__(self, annealer: Annealer, first: Tour) -> None:
        self._annealer, self._solution = annealer, annealer.solution
        self._budget, self._parameters = annealer.solution.problem.budget, annealer.parameters
        self.best = first
        self.improved_at = 0
        self.refining_s = 0.0
        self._margin = self._parameters.most_loss
        """How far over the budget a route may be and still be worth refining."""
        self._updated_at = self._relaxed_at = 0
        self._refined_hash = -1

    def begin(self) -> None:
        """Prepare for a new cooling."""
        self._updated_at, self._refined_hash = self._annealer.iterations, -1

    def update_if_due(self) -> None:
        """Refine the candidates that might be the best yet."""
        annealer, feasible = self._annealer, self._annealer.feasible
        interval = self._parameters.refinement_interval * self._solution.route.totals["size"]
        wait = min(interval, 2 * self._updated_at)  # Sooner at first, with nothing good to show.
        if annealer.iterations - self._updated_at < wait or annealer.limits.is_over():
            return
        self._updated_at = annealer.iterations
        self._try_infeasible()
        as_rich = feasible["reward"] >= self.best.reward * (1 - ROUNDING)
        if as_rich and feasible["digest"] != self._refined_hash:
            self._refined_hash = feasible["digest"]
            tour = self._refine_candidate(FEASIBLE)
            if tour is None or tour.cost > self._budget:
                annealer.reject_feasible()

    def relax_if_due(self) -> None:
        """Refine the working route itself.

        A move sets the speeds of only the points that it inserts, so a stretch could not otherwise
        speed up or slow down as a whole.
        """
        annealer, size = self._annealer, self._solution.route.totals["size"]
        interval = max(self._parameters.relaxing_interval * size, _LEAST_RELAXING_INTERVAL)
        if annealer.iterations - self._relaxed_at >= interval and not annealer.limits.is_over():
            self._relaxed_at = annealer.iterations
            self._offer(self._solution.relaxed(QUICK))

    def finish(self) -> Tour | None:
        """The cooling's best route, refined, whether or not it is the best yet."""
        if not self._annealer.limits.is_over():
            self._try_infeasible()
        return self._refine_candidate(FEASIBLE) if self._annealer.feasible["size"] else None

    def polish(self, tour: Tour) -> None:
        """Refine a tour as far as it will go, unless that would take long."""
        if len(tour.order) < LONG_TOUR:
            self._offer(self._solution.polished(tour, THOROUGH))

    def _try_infeasible(self) -> None:
        infeasible, rejected = self._annealer.infeasible, self._annealer.candidates.rejected
        to_beat = max(self.best.reward, self._annealer.feasible["reward"])
        if infeasible["size"] and infeasible["reward"] > to_beat:
            rejected[infeasible["digest"] % len(rejected)] = infeasible["digest"]
            self._refine_candidate(INFEASIBLE)
        infeasible["limit"], infeasible["size"] = self.best.reward, 0
        infeasible["length"] = self._annealer.budget * (1 + self._margin)

    def _refine_candidate(self, kind: int) -> Tour | None:
        annealer, solution, began = self._annealer, self._solution, time.perf_counter()
        order, continuous = annealer.order_of(kind), solution.is_continuous
        poses = annealer.candidates.poses[kind] if continuous else solution.poses_for(order)
        tour = solution.refined(order, poses[: len(order)], QUICK, self._budget)
        self.refining_s = time.perf_counter() - began
        if tour.cost == math.inf:
            return None
        if not continuous and tour.cost > 0:
            loss = annealer.candidates.best[kind]["length"] / tour.cost - 1
            loss = min(max(loss, 0), self._parameters.most_loss)
            before = annealer.sampling_loss
            annealer.sampling_loss += (0.2 if before else 1) * (loss - before)
            self._margin = max(0.9 * self._margin, 1.3 * loss, 1e-5)
        self._offer(tour)
        return tour

    def _offer(self, tour: Tour) -> None:
        best = self.best
        if (
            tour.cost <= self._budget
            and tour.beats(best)
            and self._solution.problem.can_carry(tour)
        ):
            if tour.reward > best.reward or tour.cost < best.cost * (1 - 1e-3):
                self.improved_at = self._annealer.iterations
            self.best = tour
            self._annealer.limits.offer(tour)
