"""The default search: annealing runs from scratch, each followed by a closer look at its best."""

import numpy as np
from numpy.typing import NDArray

from solver.annealer import Annealer, Cooling, Q
from solver.arrays import Indices
from solver.fans import even_fans, fans_along
from solver.first_tours import with_required
from solver.kernels.anneal import NEAR, SURE
from solver.layout import Layout
from solver.limits import Limits
from solver.problem import Problem
from solver.refining import QUICK, THOROUGH, Refiner
from solver.sketch import sketch
from solver.tour import Tour


class Search:
    """One thread's search."""

    def __init__(
        self,
        problem: Problem,
        neighbours: NDArray[np.int32],
        limits: Limits,
        seed: list[int],
        enough: float = -1.0,
    ) -> None:
        self.problem, self.neighbours, self.limits = problem, neighbours, limits
        self.enough = enough
        self.random = np.random.default_rng(seed)
        self.annealer = Annealer(problem, neighbours, limits, int(self.random.integers(1 << 63)))
        self.refiner = Refiner(problem)
        self.broad = Layout(problem, even_fans(problem))
        self.close: Layout | None = None
        self.gain = 0.0
        self.hope = 0.25
        self.improved_at = 0

    @property
    def iterations(self) -> int:
        return self.annealer.iterations

    def run(self, base: Tour, best: Tour) -> Tour:
        """Improve on `best`. Each run starts from `base`, which holds the required points."""
        self.best = best
        count, annealer = len(self.problem), self.annealer
        length = Q["run"] * count * max(1.0, count / 100)
        runs = 0
        while annealer.spent < 1 and not self._is_settled():
            before = self.best
            order, pinned, hot = base.order, base.order[:0], Q["hot"]
            annealer.expect((runs and self.best.reward) or self.problem.rewards.sum() / 2 or 1.0)
            if (best is not base and not runs) or (runs > 1 and self.random.random() < Q["reheat"]):
                order, hot = self.best.order, Q["re_hot"]
            elif (self.random.random() < Q["sketch"] and self.problem.rewards.any()) and (
                drawn := sketch(self.problem, self.neighbours, self.limits, self.random)
            ):
                order, pinned = with_required(self.problem, drawn.order), drawn.order[1:-1]
                annealer.expect(drawn.reward * 0.7)
            if runs and Q["twist"] and self.gain > 0.01 and not self.problem.roadmap:
                self.broad.set_fans(even_fans(self.problem, self.random.uniform(0, np.pi)))
            spent = annealer.spent
            share = min(
                Q["f_max"],
                Q["f_share"] + Q["f_gain"] * max(self.gain, 0.05 * self.problem.radii.any()),
            )
            cooling = Cooling(
                hot, Q["cold"], Q["soft"], int(length * (1 - share)), 1 - share * (1 - spent)
            )
            found = self._cool(self.broad, order, cooling, pinned)
            if found and (
                self.best is not before
                or found.reward * (1 + self.gain) > self.best.reward
                or not runs
            ):
                self._look_closer(found if self.best is before else self.best, int(length * share))
            runs, length = runs + 1, length * Q["grow"]
        return self.best

    def _is_settled(self) -> bool:
        count = len(self.problem)
        patience = 300 * count if len(self.best.order) == count else 30 * count**3
        return self.iterations - self.improved_at > patience or self.best.length <= self.enough

    def _look_closer(self, tour: Tour, iterations: int) -> None:
        rounds = int(Q["f_rounds"])
        temperatures = np.geomspace(Q["f_hot"], Q["f_cold"], rounds + 1)
        for done in range(rounds):
            tour = self._polished(tour)
            if (spent := self.annealer.spent) >= 0.99:
                return
            fans = fans_along(self.problem, tour)
            if self.close is None:
                self.close = Layout(self.problem, fans)
            self.close.set_fans(fans)
            until = spent + (0.99 - spent) / (rounds - done)
            cooling = Cooling(
                temperatures[done],
                temperatures[done + 1],
                Q["f_soft"],
                iterations // rounds + 1,
                until,
            )
            before = self.best
            found = self._cool(self.close, tour.order, cooling, tour.order[:0])
            found = found if self.best is before else self.best
            if (
                found
                and found.length <= self.problem.budget
                and (found.beats(tour) or tour.length > self.problem.budget)
            ):
                tour = found
        self._polished(tour)

    def _polished(self, tour: Tour) -> Tour:
        polished = self.refiner.tour(
            tour.order, tour.poses[tour.stops], THOROUGH if len(tour.order) < 200 else QUICK
        )
        self._offer(polished)
        return polished if polished.beats(tour) else tour

    def _cool(
        self, layout: Layout, order: Indices, cooling: Cooling, pinned: Indices
    ) -> Tour | None:
        annealer, links = self.annealer, layout.route.links
        links["required"][pinned] = True
        harvested, self._seen = self.iterations, -1
        stretch = Q["stretch"] * self.gain * (layout is self.broad)
        for done in annealer.cool(layout, order, cooling, stretch):
            if len(pinned) and done > Q["pin"]:
                links["required"], pinned = self.problem.required, pinned[:0]
            size = layout.route.totals["size"]
            if self.iterations - harvested >= 10 * size or len(self.best.order) == 2:
                self._harvest(layout)
                harvested = self.iterations
                if layout is self.broad:
                    annealer.state["budget"] = annealer.budget * (1 + Q["stretch"] * self.gain)
            if self.best.length <= self.enough:
                break
        links["required"] = self.problem.required
        return self._harvest(layout, last=True)

    def _harvest(self, layout: Layout, last: bool = False) -> Tour | None:
        """Refine what the annealing has set aside, and keep what fits."""
        annealer, tour = self.annealer, None
        sure, near = annealer.sure, annealer.near
        if near["size"] and near["reward"] > self.best.reward:
            self._refined(layout, NEAR)
        if sure["size"] and (
            last
            or (sure["reward"] >= self.best.reward * (1 - 1e-11) and sure["mark"] != self._seen)
        ):
            self._seen = sure["mark"]
            tour = self._refined(layout, SURE)
        near["limit"] = self.best.reward
        near["length"], near["size"] = annealer.budget * (1 + self.hope), 0
        return tour if tour and tour.length < np.inf else None

    def _refined(self, layout: Layout, kind: int) -> Tour:
        find, order = self.annealer.finds.best[kind], self.annealer.order_of(kind)
        tour = self.refiner.tour(order, layout.poses_for(order), goal=self.problem.budget)
        if layout is self.broad and 0 < tour.length < np.inf:
            gain = max(find["length"] / tour.length - 1, 0)
            self.gain += (0.2 if self.gain else 1) * (gain - self.gain)
            self.hope = max(0.9 * self.hope, 1.3 * gain)
        self._offer(tour)
        if tour.length > self.problem.budget:
            tried = self.annealer.finds.tried
            tried[find["mark"] % len(tried)] = find["mark"]
        return tour

    def _offer(self, tour: Tour) -> None:
        if tour.length <= self.problem.budget and tour.beats(self.best):
            if tour.reward > self.best.reward or tour.length < self.best.length * (1 - 1e-3):
                self.improved_at = self.iterations
            self.best = tour
            self.limits.offer(tour)
