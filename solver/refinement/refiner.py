"""The refiner, which takes a path round the zones and drives the descent on it."""

import math

import numpy as np

from solver.airspace.roadmap import CUTS, NO_WAY, Roadmap, insert_nodes, split_words
from solver.arrays import Floats, Indices
from solver.refinement.corners import Corners
from solver.refinement.descent import LIMIT, RADIUS, TURNS, new_buffers, refine
from solver.timing.model import HEIGHT, SPEED, Timing

QUICK = np.array([0.4, 0.12, 0.04, 0.01])
THOROUGH = np.array([0.4, 3.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001])
"""The windows of successive rounds of descent, in radians."""
_QUICK_SPEEDS = np.geomspace(0.4, 0.02, 12)
_THOROUGH_SPEEDS = np.concatenate([[0, 0.4, 3, 1, 0], np.geomspace(0.6, 0.01, 32), [3e-3, 1e-3]])
"""The same where speeds are chosen too. A window of 0 tries every speed, and moves nothing."""
LONG_TOUR = 200
"""The number of points from which being thorough takes longer than it is worth."""
NO_EDGES = np.zeros((0, 5))


class Refiner:
    """Optimises poses for one aircraft. It holds work arrays, so each thread needs one.

    With `timing`, each pose has a speed and a height too, and a length is a number of seconds.
    """

    def __init__(self, rho: float, roadmap: Roadmap | None, timing: Timing | None = None) -> None:
        self._rho, self._roadmap, self._timing, self._work = rho, roadmap, timing, new_buffers(0)
        self._varies = bool(timing and timing.craft["varies"])
        self.edges = roadmap.edges if roadmap else NO_EDGES
        self.corners = Corners(self.edges, rho)

    def path(
        self, poses: Floats, domains: Floats, windows: Floats, goal: float = np.inf
    ) -> tuple[Floats, Indices, float]:
        """The refined path, each given pose's row in it, and its length: infinite if blocked."""
        roadmap, stops = self._roadmap, np.arange(len(poses))
        if roadmap is None:
            return poses, stops, self._descend(poses, domains, windows, goal)
        rough = np.zeros((2 * len(poses) + 64, poses.shape[1]))
        costs = np.empty((2, len(roadmap.nodes)))
        while (size := insert_nodes(roadmap, poses, rough, stops, costs)) > len(rough):
            rough = np.zeros((size, poses.shape[1]))
        if size == NO_WAY:
            return poses, np.arange(len(poses)), math.inf
        rough = rough[:size]
        rough[stops] = poses
        if self._varies:
            return self._round_corners(rough, stops, domains, windows, goal)
        self._fill_in(rough, stops, poses)
        self._descend(rough, self._loose(rough, stops, domains), windows, goal)
        path = np.zeros((size * (CUTS + 1), poses.shape[1]))
        length = split_words(roadmap.edges, roadmap.rho, rough, stops, path)
        path = path[: stops[-1] + 1].copy()
        self._fill_in(path, stops, poses)
        return path, stops, length

    def _round_corners(
        self, path: Floats, stops: Indices, domains: Floats, windows: Floats, goal: float
    ) -> tuple[Floats, Indices, float]:
        poses = path[stops]
        path, stops, is_new = self.corners.posed(path, stops)
        self._fill_in(path, stops, poses)
        loose = self._loose(path, stops, domains)
        if is_new:
            self._rounds(path, loose, _THOROUGH_SPEEDS[:5], math.inf)
        length = self._descend(path, loose, windows, goal)
        self.corners.remember(path, stops)
        return path, stops, length

    def _loose(self, path: Floats, stops: Indices, domains: Floats) -> Floats:
        """The stops' domains, and those of the poses between them."""
        loose = np.zeros((len(path), domains.shape[1]))
        loose[:, :2], loose[:, TURNS] = path[:, :2], self._rho > 0
        if self._timing and self._varies:
            loose[:, RADIUS], loose[:, LIMIT] = self._rho / 4, self._timing.craft["speed"]
        loose[stops] = domains
        return loose

    def _fill_in(self, path: Floats, stops: Indices, poses: Floats) -> None:
        """Give every row a height, from those of the stops, and the speed if that is constant."""
        if self._timing:
            along = np.append(0, np.cumsum(np.hypot(*np.diff(path[:, :2], axis=0).T)))
            path[:, HEIGHT] = np.interp(along, along[stops], poses[:, HEIGHT])
            path[stops, HEIGHT] = poses[:, HEIGHT]
            if not self._varies:
                path[:, SPEED] = self._timing.craft["speed"]

    def _descend(self, path: Floats, domains: Floats, windows: Floats, goal: float) -> float:
        if self._varies:
            windows = _QUICK_SPEEDS if windows is QUICK else _THOROUGH_SPEEDS
        elif domains[:, RADIUS].any():
            windows = np.repeat(windows, 1 if windows is QUICK else 4)
        elif not domains[:, TURNS].any():
            windows = windows[:0]
        return self._rounds(path, domains, windows, goal)

    def _rounds(self, path: Floats, domains: Floats, windows: Floats, goal: float) -> float:
        if len(self._work.chosen) < len(path):
            self._work = new_buffers(2 * len(path))
        edges = self.edges if self._roadmap or self._timing else None
        return refine(self._timing, edges, path, domains, self._rho, windows, goal, self._work)
