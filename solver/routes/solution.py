"""The working solution: a route over a problem's points, with the arrays that kernels need."""

import math

import numpy as np

from solver.arrays import Floats, Indices
from solver.geometry.matrices import fill_samples
from solver.geometry.neighbours import nearest_neighbours
from solver.geometry.paths import leg_lengths
from solver.problem.model import Problem
from solver.refinement import TURNS, Refiner
from solver.routes.detours import correct_legs, new_connectors
from solver.routes.legs import EMPTY, Mode, new_legs
from solver.routes.route import OFF, Route, build_route, new_route
from solver.simd import HALF, WIDTH
from solver.tour import Tour

_CLOSE = 0.4
"""The distance, in turning radii, within which the headings that join two points without a loop can
all lie between two samples."""


class Solution:
    """A route and its leg costs, in one of the three modes. Each thread needs its own."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.legs = new_legs(problem)
        self.route = new_route(problem, self.legs.settings["big_m"])
        self._trial = new_route(problem, self.legs.settings["big_m"])
        self._connectors = new_connectors(len(problem) if problem.roadmap else 0)
        self._refiner, self._domains = Refiner(problem.rho, problem.roadmap), problem.domains()
        self.sample_headings(0.0)

    @property
    def is_continuous(self) -> bool:
        return bool(self.legs.settings["mode"] == Mode.CONTINUOUS)

    def sample_headings(self, offset: float) -> None:
        """Give each point evenly spaced headings. The route must be set again afterwards."""
        problem, poses = self.problem, self.legs.poses
        poses[:, :, :2] = problem.xy[:, None]
        poses[:, :, 2] = _first_headings(problem, offset)[:, None] + np.arange(WIDTH) * np.pi / HALF
        fill_samples(self.legs.samples, poses, len(poses))
        self._connectors.turns[:], self._connectors.counts[:] = np.nan, EMPTY
        self.route.links["after"] = OFF
        self._forget_legs()

    def set_order(self, order: Indices) -> None:
        """Make the route follow an order through the points themselves."""
        self._build(self.route, order)

    def poses_for(self, order: Indices) -> Floats:
        """The best sampled poses for an order. A route made by `set_order` is left as it is."""
        return self.legs.poses[order, self._build(self._trial, order)]

    def refined(self, order: Indices, poses: Floats, windows: Floats, goal: float = np.inf) -> Tour:
        """The tour of an order, refined from these poses. It stops if `goal` is out of reach."""
        path = np.array(poses, order="C")
        path, stops, length = self._refiner.path(path, self._domains[order], windows, goal)
        reward = math.fsum(self.problem.rewards[order].tolist())
        return Tour(order.copy(), path[stops, 2], reward, length, path, stops)

    def set_tour(self, tour: Tour) -> None:
        """Make the route follow a tour exactly, and go on from there with freely chosen poses."""
        problem, settings, route = self.problem, self.legs.settings, self.route
        settings["mode"] = Mode.CONTINUOUS
        settings["zoned"] = settings["start_turns"] = settings["end_turns"] = False
        poses = [tour.poses[tour.stops], np.sin(tour.headings), np.cos(tour.headings)]
        route.poses[tour.order] = np.column_stack(poses)[:, None]
        build_route(self.legs, route, tour.order, np.zeros(0, np.int64))
        steps = np.add.reduceat(leg_lengths(tour.poses, problem.rho), tour.stops[:-1])
        route.links["step"][tour.order[1:]] = route.links["kept_step"][tour.order[1:]] = steps
        route.totals["length"] = route.kept["length"] = steps.sum()
        settings["start_turns"], settings["end_turns"] = self._domains[:2, TURNS]

    def check(self, pairs: Indices) -> bool:
        """Give these legs their true lengths round the zones. False if others had to make room."""
        legs, roadmap = self.legs, self.problem.roadmap
        assert roadmap is not None
        room = min(
            len(legs.checks) // 2 - legs.settings["checked"],
            len(legs.detours) - 1 - legs.settings["detoured"],
        )
        fits = len(pairs) <= room
        if not fits:
            self._forget_legs()
            after = self.route.links["after"]
            flown = np.flatnonzero(after != OFF)
            pairs = np.vstack([pairs, np.column_stack([flown, after[flown]])])
        correct_legs(legs, roadmap, self._connectors, pairs)
        return bool(fits)

    def _build(self, route: Route, order: Indices) -> Indices:
        settings = self.legs.settings
        settings["mode"] = Mode.SAMPLED if self.problem.rho else Mode.EUCLIDEAN
        settings["zoned"] = self.problem.roadmap is not None
        if settings["zoned"]:
            self.check(np.column_stack([order[:-1], order[1:]]))
        chosen = np.zeros(len(order), np.int64)
        build_route(self.legs, route, order, chosen)
        return chosen

    def _forget_legs(self) -> None:
        self.legs.tags[:] = self.legs.checks[:] = EMPTY
        self.legs.settings["checked"] = self.legs.settings["detoured"] = 0


def _first_headings(problem: Problem, offset: float) -> Floats:
    """Each point's first sample. With no offset, most run from the start towards the end."""
    headings = np.full(len(problem), problem.bearing + offset)
    if problem.rho > 0:
        offsets = (problem.xy[nearest_neighbours(problem.xy, 5)] - problem.xy[:, None]) @ [1, 1j]
        apart = np.abs(offsets) > 1e-10 * problem.rho
        nearest = offsets[np.arange(len(problem)), apart.argmax(axis=1)]
        close = apart.any(axis=1) & (np.abs(nearest) < _CLOSE * problem.rho)
        headings[close] = np.angle(nearest[close])
    is_target = np.arange(len(problem)) > 1
    for end, heading in enumerate(_end_headings(problem)):
        if heading is not None:
            on_the_end = is_target & (problem.xy == problem.xy[end]).all(axis=1)
            headings[end] = headings[on_the_end] = heading
    return headings


def _end_headings(problem: Problem) -> tuple[float | None, float | None]:
    """The ends' headings. A free one is that of the one straight, or arc, to the other end."""
    given, closed = [problem.start_heading, problem.end_heading], problem.is_closed
    free = None if closed else problem.bearing
    for fixed in given:
        if fixed is not None:
            free = fixed if closed else 2 * problem.bearing - fixed
    return problem.end_headings(free, free)
