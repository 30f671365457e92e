"""The published variable neighbourhood search, for comparison with the default."""

import math
from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Indices, new_record
from solver.errors import SolverError
from solver.limits import Limits, best_of_threads
from solver.problem import Problem, whole_number
from solver.tour import Tour

_MOST_TABLE_BYTES = 800e6


@dataclass(frozen=True)
class VnsSettings:
    headings: int
    levels: int
    patience: int
    """It stops after this many iterations without a gain."""
    most_iterations: int = 10_000

    def __post_init__(self) -> None:
        whole_number("the number of headings", self.headings, 1)
        whole_number("the number of levels", self.levels, 1)
        whole_number("the patience", self.patience, 1)


def search_vns(
    problem: Problem,
    base: Tour,
    warm: Indices | None,
    limits: Limits,
    seed: int,
    threads: int,
    settings: VnsSettings,
) -> Tour:
    """Each thread makes a run of its own. Headings stay as sampled, and paths cross the centres.

    `base` is returned where the sampled headings allow nothing better.
    """
    count = settings.headings if problem.rho else 1
    if 8 * (len(problem) * count) ** 2 > _MOST_TABLE_BYTES:
        most = int(math.sqrt(_MOST_TABLE_BYTES / 8) / count) - 2
        raise SolverError(
            f"the VNS keeps every leg in memory, and with {count} headings it takes at most "
            f"{max(most, 0):,} targets within reach, not {len(problem) - 2:,}"
        )
    headings = np.tile(np.arange(count) * math.tau / count, (len(problem), 1))
    for end, fixed in enumerate((problem.start_heading, problem.end_heading)):
        if fixed is not None:
            headings[end] = fixed
    table = _table(problem, headings, limits)
    if table is None:
        return base
    solo = (table[0].min(axis=1) + table[:, 1].min(axis=2)).min(axis=1)
    starts = [base.order] if warm is None else [warm, base.order]

    def work(thread: int) -> Tour:
        run = _Run(problem, headings, table, limits, [seed, thread])
        unused = np.flatnonzero(solo <= problem.budget)
        for order in starts:
            if (
                run.tour(order).length <= problem.budget
                and problem.required[order].sum() == problem.required.sum()
            ):
                best = run.improve(order, np.setdiff1d(unused, order), settings)
                return best if best.beats(base) else base
        return base

    return best_of_threads(work, threads, limits)


def _table(problem: Problem, headings: Floats, limits: Limits) -> Floats | None:
    from solver.kernels.vns import fill_table_row

    points, count = headings.shape
    table = np.empty((points, points, count, count))
    for point in range(points):
        if limits.is_over():
            return None
        fill_table_row(problem.xy, headings, problem.rho, point, table)
    return table


class _Run:
    def __init__(
        self, problem: Problem, headings: Floats, table: Floats, limits: Limits, seed: list[int]
    ) -> None:
        self.problem, self.headings, self.table, self.limits = problem, headings, table, limits
        self.seed = np.random.default_rng(seed).integers(1 << 63)

    def improve(self, order: Indices, unused: Indices, settings: VnsSettings) -> Tour:
        from solver.kernels.vns import STATE, Vns, insert_greedily, search

        problem, limits, state = self.problem, self.limits, new_record(STATE)
        state["seed"], state["budget"] = self.seed, problem.budget
        state["level"], state["levels"] = 1, settings.levels
        # A required point outweighs all the others together, so no better solution lacks it.
        rewards = problem.rewards + problem.required * (2 * problem.rewards.sum() + 1)
        ordering = np.concatenate([order, unused])
        layers = np.zeros((3, len(ordering), self.headings.shape[1]))
        vns = Vns(state, self.table, rewards, ordering, ordering.copy(), ordering.copy(), *layers)
        best, known = self.tour(order), 0.0
        most = settings.most_iterations if limits.iterations is None else limits.iterations
        building = searching = True
        while searching and len(ordering) > 2 and not limits.is_over():
            if building:
                building = insert_greedily(vns, 1)
            else:
                searching = search(vns, 2000, most, settings.patience)
            if state["best_reward"] > known:
                known = state["best_reward"]
                tour = self.tour(ordering[: np.argmax(ordering == 1) + 1])
                if tour.length <= problem.budget:
                    best = tour
                    limits.offer(best)
        return best

    def tour(self, order: Indices) -> Tour:
        """The best of the sampled headings for an order."""
        blocks = self.table[order[:-1], order[1:]]
        labels = [np.zeros(blocks.shape[1])]
        for block in blocks:
            labels.append((labels[-1][:, None] + block).min(axis=0))
        chosen = [labels[-1].argmin()]
        for label, block in zip(labels[-2::-1], blocks[::-1], strict=True):
            chosen.append((label + block[:, chosen[-1]]).argmin())
        headings = self.headings[order, chosen[::-1]]
        poses = np.column_stack([self.problem.xy[order], headings])
        reward, length = math.fsum(self.problem.rewards[order]), float(labels[-1].min())
        return Tour(order.copy(), headings, reward, length, poses, np.arange(len(order)))
