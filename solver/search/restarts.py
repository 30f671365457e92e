"""One thread of the default search: ever longer annealing runs, each in two stages.

The sampled stage gives each point sixteen headings, and settles which targets to take and in what
order. The continuous stage goes on from its best tour with freely chosen poses.
"""

import math

import numpy as np

from solver.arrays import Indices
from solver.geometry.neighbours import Neighbours
from solver.search.annealing.annealer import Annealer, Cooling
from solver.search.clustering import coarse_route
from solver.search.construction import with_required
from solver.search.incumbent import Incumbent
from solver.search.task import SearchTask
from solver.tour import Tour


class Search:
    """Restarts the annealing until the limits are spent or it stops improving."""

    def __init__(
        self,
        task: SearchTask,
        neighbours: Neighbours,
        random: np.random.Generator,
        first: Tour,
        enough: float | None = None,
    ) -> None:
        """Begin with `first` as the best tour. One no longer than `enough` ends the search."""
        self._task, self._neighbours, self._random, self._enough = task, neighbours, random, enough
        self._problem, self._limits, self._parameters = task.problem, task.limits, task.parameters
        self._annealer = Annealer(task, neighbours, random)
        self._solution = self._annealer.solution
        self._incumbent = Incumbent(self._annealer, first)
        self._best_sampled = 0.0
        """The most reward that a sampled stage has fitted in."""

    def run(self, base: Tour) -> Tour:
        """The best tour found. Fresh runs start from `base`, which has just the required points."""
        incumbent, count, tuning = self._incumbent, len(self._problem), self._parameters
        iterations = tuning.iterations_per_point * count * max(1.0, count / 100)
        probabilities = tuning.warm_probability, tuning.coarse_probability
        warm, coarse = incumbent.best is not base, True
        while self._annealer.spent() < self._deadline() and not self._has_stagnated():
            self._run_once(incumbent.best if warm else base, warm, coarse and not warm, iterations)
            iterations *= 1 + tuning.growth
            warm, coarse = self._random.random(2) < probabilities
            # Among zones the headings stay, since every detour would have to be found again.
            if self._annealer.sampling_loss > tuning.resampling_loss and not self._problem.roadmap:
                self._solution.sample_headings(self._random.uniform(0, np.pi))
        return incumbent.best

    def _has_enough(self) -> bool:
        return self._enough is not None and self._incumbent.best.cost <= self._enough

    def _has_stagnated(self) -> bool:
        count = len(self._problem)
        patience = 2000 + 10 * count**3
        if len(self._incumbent.best.order) == count:  # Only the length is left to improve.
            matters = self._enough is not None or self._problem.motion
            patience = min(patience, count * (3000 if matters else 300))
        idle = self._annealer.iterations - self._incumbent.improved_at
        return idle > patience or self._has_enough()

    def _deadline(self) -> float:
        """The share of the allowance after which there is only time to refine the last route."""
        return max(0.5, 1 - 1.5 * self._incumbent.refining_s / (self._limits.seconds or math.inf))

    def _run_once(self, start: Tour, warm: bool, coarse: bool, iterations: float) -> None:
        """The sampled stage, and then the continuous stage if its result has promise."""
        problem, annealer, incumbent = self._problem, self._annealer, self._incumbent
        tuning, pinned = self._parameters, None
        if coarse and (found_route := coarse_route(self._task, self._neighbours, self._random)):
            pinned, reward = found_route
            self._solution.set_order(with_required(problem, pinned))
            annealer.expect(0.7 * reward)
        else:
            self._solution.set_order(start.order)
            annealer.expect(self._best_sampled or problem.rewards.sum() / 2)
        loss = max(annealer.sampling_loss, tuning.radius_loss * problem.radii.any())
        share = tuning.least_continuous_share + tuning.loss_factor * loss
        share = min(tuning.most_continuous_share, share)
        until, before = 1 - share * (1 - annealer.spent()), incumbent.best
        hot = tuning.warm if warm else tuning.hot
        cooling = Cooling(hot, tuning.cold, tuning.penalty_scale, iterations * (1 - share), until)
        found = self._cool(cooling, pinned) or start
        if incumbent.best is not before or (warm and start.beats(found)):
            found = incumbent.best
        if found.reward * (1 + 3 * loss) >= self._best_sampled:
            self._best_sampled = max(self._best_sampled, annealer.feasible["reward"])
            self._continuous_stage(found, iterations * share / 2)  # Each takes twice as long.

    def _continuous_stage(self, tour: Tour, iterations: float) -> None:
        problem, incumbent, tuning = self._problem, self._incumbent, self._parameters
        heats = tuning.continuous_hot, tuning.continuous_warm, tuning.continuous_cold
        scale, rounds = tuning.continuous_penalty_scale, len(heats) - 1
        for done in range(rounds):
            spent, before = self._annealer.spent(), incumbent.best
            if spent >= self._deadline() or self._has_enough():
                break
            if problem.rho or problem.radii.any():
                self._solution.set_tour(tour)
            else:
                self._solution.set_order(tour.order)
            until = spent + (self._deadline() - spent) / (rounds - done)
            cooling = Cooling(heats[done], heats[done + 1], scale, iterations / rounds, until)
            found = self._cool(cooling)
            if incumbent.best is not before:
                tour = incumbent.best
            elif found and (found.beats(tour) or tour.cost > problem.budget):
                tour = found
        if not self._limits.stopped:
            incumbent.polish(tour)

    def _cool(self, cooling: Cooling, pinned: Indices | None = None) -> Tour | None:
        """Anneal the working route, and return the best that seemed to fit."""
        annealer, incumbent, links = self._annealer, self._incumbent, self._solution.route.links
        if pinned is not None:
            links["required"][pinned] = True
        incumbent.begin()
        for done in annealer.cool(cooling):
            if pinned is not None and done > self._parameters.pinned_share:
                links["required"], pinned = self._problem.required, None
            if self._problem.speed_varies and self._solution.is_continuous:
                incumbent.relax_if_due()
            incumbent.update_if_due()
            if self._has_enough():
                break
        links["required"] = self._problem.required
        return incumbent.finish()
