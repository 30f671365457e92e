"""The published variable neighbourhood search, for comparison with the default."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Indices, new_record
from solver.baselines import vns_moves
from solver.errors import SolverError
from solver.problem.checks import whole_number
from solver.problem.model import Problem
from solver.search.task import Limits, SearchTask
from solver.tour import Tour

_MOST_TABLE_BYTES = 800e6


@dataclass(frozen=True)
class VnsSettings:
    """The paper's settings: headings a point, neighbourhood levels, and its stop rules."""

    headings: int
    levels: int
    patience: int
    """The iterations without a gain after which it stops."""
    most_iterations: int = 10_000

    def __post_init__(self) -> None:
        whole_number("the number of headings", self.headings, 1)
        whole_number("the number of levels", self.levels, 1)
        whole_number("the patience", self.patience, 1)


def search_vns(task: SearchTask, base: Tour, settings: VnsSettings) -> Tour:
    """The best of one VNS run on each thread, or `base` if the sampled headings allow no better.

    Headings stay as sampled, and paths cross the centres of the sensing circles.
    """
    problem, limits, warm = task.problem, task.limits, task.warm
    count = settings.headings if problem.rho else 1
    if 8 * (len(problem) * count) ** 2 > _MOST_TABLE_BYTES:
        most = int(math.sqrt(_MOST_TABLE_BYTES / 8) / count) - 2
        raise SolverError(
            f"the VNS keeps every leg in memory, and with {count} headings it takes at most "
            f"{max(most, 0):,} targets within reach, not {len(problem) - 2:,}"
        )
    headings = np.tile(np.arange(count) * math.tau / count, (len(problem), 1))
    headings[0], headings[1] = problem.end_headings(headings[0], headings[1])
    table = np.empty((len(problem), len(problem), count, count))
    for point in range(len(problem)):
        if limits.is_over():
            return base
        vns_moves.fill_table_row(problem.xy, headings, problem.rho, point, table)
    solo = (table[0].min(axis=1) + table[:, 1].min(axis=2)).min(axis=1)
    starts = [base.order] if warm is None else [warm, base.order]

    def work(random: np.random.Generator) -> Tour:
        run = _Run(problem, headings, table, limits)
        unused = np.flatnonzero(solo <= problem.budget)
        for order in starts:
            complete = problem.required[order].sum() == problem.required.sum()
            if complete and run.tour(order).length <= problem.budget:
                best = run.improve(order, np.setdiff1d(unused, order), settings, random)
                return best if best.beats(base) else base
        return base

    return task.best_of_threads(work)


class _Run(NamedTuple):
    """One run of the VNS, over a table of every leg."""

    problem: Problem
    headings: Floats
    table: Floats
    limits: Limits

    def improve(
        self, order: Indices, unused: Indices, settings: VnsSettings, random: np.random.Generator
    ) -> Tour:
        problem, limits, state = self.problem, self.limits, new_record(vns_moves.STATE)
        state["seed"], state["budget"] = random.integers(1 << 63), problem.budget
        state["level"], state["levels"] = 1, settings.levels
        # A required point outweighs all the others together, so no better solution lacks it.
        rewards = problem.rewards + problem.required * (2 * problem.rewards.sum() + 1)
        ordering = np.concatenate([order, unused])
        layers = np.zeros((3, len(ordering), self.headings.shape[1]))
        orderings = ordering, ordering.copy(), ordering.copy()
        vns = vns_moves.Vns(state, self.table, rewards, *orderings, *layers)
        best, known = self.tour(order), 0.0
        most = settings.most_iterations if limits.iterations is None else limits.iterations
        building = searching = True
        while searching and len(ordering) > 2 and not limits.is_over():
            if building:
                building = vns_moves.insert_greedily(vns)
            else:
                searching = vns_moves.search(vns, 2000, most, settings.patience)
            if state["best_reward"] > known:
                known = state["best_reward"]
                tour = self.tour(ordering[: np.argmax(ordering == 1) + 1])
                if tour.length <= problem.budget:
                    best = tour
                    limits.offer(best)
        return best

    def tour(self, order: Indices) -> Tour:
        """The tour of an order, with the best of the sampled headings."""
        matrices = self.table[order[:-1], order[1:]]
        labels = [np.zeros(matrices.shape[1])]
        for matrix in matrices:
            labels.append((labels[-1][:, None] + matrix).min(axis=0))
        chosen = [labels[-1].argmin()]
        for label, matrix in zip(labels[-2::-1], matrices[::-1], strict=True):
            chosen.append((label + matrix[:, chosen[-1]]).argmin())
        headings = self.headings[order, chosen[::-1]]
        poses = np.column_stack([self.problem.xy[order], headings])
        reward, length = math.fsum(self.problem.rewards[order]), float(labels[-1].min())
        return Tour(order.copy(), headings, reward, length, poses, np.arange(len(order)))
