"""From an order and rough poses to a tour whose length is exact."""

import math

import numpy as np

from solver.arrays import Floats, Indices, new_table
from solver.kernels.blocks import FAN_ROWS
from solver.kernels.refine import TURNS, Workspace, refine
from solver.problem import Problem
from solver.tour import Tour

QUICK = np.array([0.4, 0.12, 0.04, 0.01])
THOROUGH = np.array([3.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001])
"""The windows of successive rounds, in radians."""


class Refiner:
    """Holds the work arrays, so one is needed for each thread."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._work = _workspace(0)
        turns = np.full(len(problem), float(problem.rho > 0))
        turns[:2] *= [problem.start_heading is None, problem.end_heading is None]
        self._freedom = np.column_stack([problem.xy, problem.radii, turns])
        self._slides = bool(problem.radii.any())

    def tour(
        self, order: Indices, poses: Floats, windows: Floats = QUICK, goal: float = math.inf
    ) -> Tour:
        """Refine the poses, giving up early if they cannot come down to `goal`."""
        problem, path, freedom = self.problem, np.array(poses, order="C"), self._freedom[order]
        if self._slides:
            windows = np.repeat(windows, 3)
        elif not freedom[:, TURNS].any():
            windows = windows[:0]
        if len(self._work.lanes) < len(path):
            self._work = _workspace(2 * len(path))
        length = refine(path, freedom, problem.rho, windows, goal, self._work)
        reward = math.fsum(problem.rewards[order].tolist())
        return Tour(order.copy(), path[:, 2], reward, length, path, np.arange(len(order)))


def _workspace(rows: int) -> Workspace:
    return Workspace(
        poses=np.empty((rows, 16, 3)),
        fans=new_table(rows, FAN_ROWS),
        blocks=new_table(rows, 16),
        labels=new_table(rows, 1),
        lanes=np.zeros(rows, np.int64),
        lengths=np.empty((2, rows)),
    )
