"""From an order and rough poses to a tour whose length is exact."""

import math

import numpy as np

from solver.arrays import Floats, Indices, new_table
from solver.kernels.blocks import FAN_ROWS
from solver.kernels.gates import Roadmap
from solver.kernels.refine import RADIUS, TURNS, Workspace, refine
from solver.kernels.unfold import CUTS, NO_WAY, add_gates, spell_out
from solver.problem import Problem
from solver.tour import Tour

QUICK = np.array([0.4, 0.12, 0.04, 0.01])
THOROUGH = np.array([0.4, 3.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001])
"""The windows of successive rounds, in radians."""
LONG_TOUR = 200
"""From this many points, being thorough takes longer than it is worth."""


class Refiner:
    """Holds the work arrays, so one is needed for each thread."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._work = _workspace(0)
        self._freedom = np.column_stack([problem.xy, problem.radii, problem.turnable])

    def tour(
        self, order: Indices, poses: Floats, windows: Floats = QUICK, goal: float = math.inf
    ) -> Tour:
        """Refine the poses, giving up early if they cannot come down to `goal`.

        The length is infinite if zones leave no way.
        """
        path, freedom = np.array(poses, order="C"), self._freedom[order]
        if self.problem.roadmap is None:
            stops, length = np.arange(len(order)), self._refine(path, freedom, windows, goal)
        else:
            path, stops, length = self._round_zones(
                self.problem.roadmap, path, freedom, windows, goal
            )
        reward = math.fsum(self.problem.rewards[order].tolist())
        return Tour(order.copy(), path[stops, 2], reward, length, path, stops)

    def _refine(self, path: Floats, freedom: Floats, windows: Floats, goal: float) -> float:
        if freedom[:, RADIUS].any():
            windows = np.repeat(windows, 1 if windows is QUICK else 4)
        elif not freedom[:, TURNS].any():
            windows = windows[:0]
        if len(self._work.lanes) < len(path):
            self._work = _workspace(2 * len(path))
        walls = self.problem.roadmap.walls if self.problem.roadmap else None
        return refine(walls, path, freedom, self.problem.rho, windows, goal, self._work)

    def _round_zones(
        self, roadmap: Roadmap, poses: Floats, freedom: Floats, windows: Floats, goal: float
    ) -> tuple[Floats, Indices, float]:
        stops, costs = np.arange(len(poses)), np.empty((2, len(roadmap.gates)))
        rough = np.empty((2 * len(poses) + 64, 3))
        while (size := add_gates(roadmap, poses, rough, stops, costs)) > len(rough):
            rough = np.empty((size, 3))
        if size == NO_WAY:
            return poses, np.arange(len(poses)), math.inf
        rough = rough[:size]
        loose = np.column_stack([rough[:, :2], np.zeros(size), np.full(size, roadmap.rho > 0)])
        loose[stops] = freedom
        self._refine(rough, loose, windows, goal)
        path = np.empty((size * (CUTS + 1), 3))
        length = spell_out(roadmap.walls, roadmap.rho, rough, stops, path)
        return path[: stops[-1] + 1].copy(), stops, length


def refined_connection(roadmap: Roadmap, ends: Floats) -> Floats | None:
    """The poses from one pose to another round the zones."""
    problem = Problem(
        source=np.arange(2),
        xy=ends[:, :2],
        rewards=np.zeros(2),
        radii=np.zeros(2),
        required=np.zeros(2, bool),
        budget=math.inf,
        rho=roadmap.rho,
        start_heading=ends[0, 2],
        end_heading=ends[1, 2],
        roadmap=roadmap,
    )
    tour = Refiner(problem).tour(np.arange(2), ends, THOROUGH)
    return tour.poses if math.isfinite(tour.length) else None


def _workspace(rows: int) -> Workspace:
    return Workspace(
        poses=np.empty((rows, 16, 3)),
        fans=new_table(rows, FAN_ROWS),
        blocks=new_table(rows, 16),
        labels=new_table(rows, 1),
        lanes=np.zeros(rows, np.int64),
        lengths=np.empty((2, rows)),
    )
