"""One thread of the default search: ever longer annealing runs, each in two stages.

The broad stage gives each point a fan of sixteen headings, and settles which targets to take and in
what order. The close stage goes on from its best tour with freely chosen poses.
"""

import math

import numpy as np

from solver.annealer import Annealer, Cooling
from solver.arrays import Indices
from solver.first_tours import with_required
from solver.harvest import Harvest
from solver.limits import Limits
from solver.neighbours import Neighbours
from solver.problem import Problem
from solver.sketch import sketch
from solver.tour import Tour

_ITERATIONS_PER_POINT, _GROWTH = 300, 1.2
_HOT, _WARM, _COLD, _SOFTNESS = 0.8, 0.45, 0.13, 3.0
_CLOSE_HEATS, _CLOSE_SOFTNESS = (0.33, 0.13, 0.05), 0.4
_WARM_CHANCE, _SKETCH_CHANCE = 0.2, 0.85
_PINNED = 0.12
"""The share of the broad stage for which the route must keep to its sketch."""


class Search:
    def __init__(
        self,
        problem: Problem,
        neighbours: Neighbours,
        limits: Limits,
        seed: list[int],
        first: Tour,
        enough: float | None = None,
    ) -> None:
        """`first` fits the budget. A tour no longer than `enough` ends the search."""
        self._problem, self._neighbours, self._limits = problem, neighbours, limits
        self._enough = enough
        self._random = np.random.default_rng(seed)
        self._annealer = Annealer(problem, neighbours, limits, self._random)
        self._layout = self._annealer.layout
        self._harvest = Harvest(self._annealer, first)
        self._best_broad = 0.0
        """The most reward that a broad stage has fitted in."""

    def run(self, base: Tour) -> Tour:
        """The best tour found. Fresh runs start from `base`, which has just the required points."""
        harvest, count = self._harvest, len(self._problem)
        iterations = _ITERATIONS_PER_POINT * count * max(1.0, count / 100)
        warm, sketched = harvest.best is not base, True
        while self._annealer.spent() < self._deadline() and not self._is_settled():
            self._run_once(harvest.best if warm else base, warm, sketched and not warm, iterations)
            iterations *= _GROWTH
            warm, sketched = self._random.random(2) < (_WARM_CHANCE, _SKETCH_CHANCE)
            if harvest.gain > 0.01 and not self._problem.roadmap:  # Detours are dear to redo.
                self._layout.set_fans(self._random.uniform(0, np.pi))
        return harvest.best

    def _has_enough(self) -> bool:
        return self._enough is not None and self._harvest.best.length <= self._enough

    def _is_settled(self) -> bool:
        count = len(self._problem)
        patience = 2000 + 10 * count**3
        if len(self._harvest.best.order) == count:  # Only the length is left to improve.
            patience = min(patience, count * (300 if self._enough is None else 3000))
        idle = self._annealer.iterations - self._harvest.improved_at
        return idle > patience or self._has_enough()

    def _deadline(self) -> float:
        """The share of the allowance after which there is only time to refine the last route."""
        return max(0.5, 1 - 1.5 * self._harvest.refining_s / (self._limits.seconds or math.inf))

    def _run_once(self, start: Tour, warm: bool, sketched: bool, iterations: float) -> None:
        problem, annealer, harvest = self._problem, self._annealer, self._harvest
        drawn = sketch(problem, self._neighbours, self._limits, self._random) if sketched else None
        if drawn:
            self._layout.lay(with_required(problem, drawn.order))
            annealer.expect(0.7 * drawn.reward)
        else:
            self._layout.lay(start.order)
            annealer.expect(self._best_broad or problem.rewards.sum() / 2)
        # The worse the fans fit this field, the more of the run goes to the close stage.
        misfit = max(harvest.gain, 0.06 * problem.radii.any())
        close = min(0.8, 0.28 + 18 * misfit)
        until, before = 1 - close * (1 - annealer.spent()), harvest.best
        cooling = Cooling(
            _WARM if warm else _HOT, _COLD, _SOFTNESS, iterations * (1 - close), until
        )
        found = self._cool(cooling, drawn.order if drawn else None) or start
        if harvest.best is not before or (warm and start.beats(found)):
            found = harvest.best
        if found.reward * (1 + 3 * misfit) >= self._best_broad:
            self._best_broad = max(self._best_broad, annealer.sure["reward"])
            self._look_closer(found, iterations * close / 2)  # Its iterations take twice as long.

    def _look_closer(self, tour: Tour, iterations: float) -> None:
        problem, harvest, rounds = self._problem, self._harvest, len(_CLOSE_HEATS) - 1
        for done in range(rounds):
            spent, before = self._annealer.spent(), harvest.best
            if spent >= self._deadline() or self._has_enough():
                break
            if problem.rho or problem.radii.any():
                self._layout.lay_stances(tour)
            else:
                self._layout.lay(tour.order)
            hot, cold = _CLOSE_HEATS[done : done + 2]
            until = spent + (self._deadline() - spent) / (rounds - done)
            found = self._cool(Cooling(hot, cold, _CLOSE_SOFTNESS, iterations / rounds, until))
            if harvest.best is not before:
                tour = harvest.best
            elif found and (found.beats(tour) or tour.length > problem.budget):
                tour = found
        if not self._limits.stopped:
            harvest.polish(tour)

    def _cool(self, cooling: Cooling, pinned: Indices | None = None) -> Tour | None:
        """Anneal the route as laid, and return the best that seemed to fit."""
        annealer, harvest, links = self._annealer, self._harvest, self._layout.route.links
        if pinned is not None:
            links["required"][pinned] = True
        harvest.begin()
        for done in annealer.cool(cooling):
            if pinned is not None and done > _PINNED:
                links["required"], pinned = self._problem.required, None
            harvest.gather_if_due()
            if self._has_enough():
                break
        links["required"] = self._problem.required
        return harvest.finish()
