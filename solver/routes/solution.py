"""The working solution: a route over a problem's points, with the arrays that kernels need."""

import math
from dataclasses import replace

import numpy as np

from solver.arrays import END, START, Floats, Indices
from solver.geometry.matrices import fill_samples
from solver.geometry.neighbours import nearest_neighbours
from solver.geometry.paths import leg_lengths
from solver.parameters import SearchParameters
from solver.problem.model import Problem, stop_poses
from solver.refinement.descent import TURNS
from solver.refinement.refiner import Refiner
from solver.routes.continuous import NOW
from solver.routes.detours import correct_legs, new_connectors
from solver.routes.legs import BACKWARD, EMPTY, FORWARD, Mode, new_legs
from solver.routes.route import OFF, Route, build_route, new_route
from solver.simd import HALF, WIDTH
from solver.timing.exact import measured
from solver.timing.model import ENTRY, EXIT, HEIGHT, SPEED, end_seconds
from solver.tour import Tour

_CLOSE = 0.4
"""The distance, in turning radii, within which the headings that join two points without a loop can
all lie between two samples."""


class Solution:
    """A route and its leg costs, in one of the three modes. Each thread needs its own."""

    def __init__(self, problem: Problem, tuning: SearchParameters) -> None:
        self.problem = problem
        self.legs = new_legs(problem, tuning)
        levels = int(self.legs.settings["levels"])
        self.route, self._trial = new_route(problem, levels), new_route(problem, levels)
        self._connectors = new_connectors(len(problem) if problem.roadmap else 0)
        self._refiner = Refiner(problem.rho, problem.roadmap, problem.timing)
        self._domains = problem.domains()
        self._poses = self.legs.poses.reshape(levels, len(problem), WIDTH, -1)
        speeds = _sampled_speeds(problem, tuning, levels)
        self._poses[..., :2] = problem.xy[:, None]
        self._poses[..., SPEED] = speeds[..., None]
        self._poses[..., HEIGHT] = problem.heights[:, None]
        self.sample_headings(0.0)

    @property
    def is_continuous(self) -> bool:
        return bool(self.legs.settings["mode"] == Mode.CONTINUOUS)

    def sample_headings(self, offset: float) -> None:
        """Give each point evenly spaced headings. The route must be set again afterwards."""
        headings = _first_headings(self.problem, offset)[:, None] + np.arange(WIDTH) * np.pi / HALF
        self._poses[..., 2] = headings
        fill_samples(self.legs.samples, self.legs.poses, len(self.legs.poses))
        entry, exit = (self._end_costs(end, headings[end]) for end in (START, END))
        for route in (self.route, self._trial):
            labels = route.labels.reshape(*self._poses.shape[:2], -1, WIDTH)
            labels[:, START, FORWARD], labels[:, END, BACKWARD] = entry, np.roll(exit, HALF)
        self._connectors.turns[:], self._connectors.counts[:] = np.nan, EMPTY
        self.route.links["after"] = OFF
        self._forget_legs()

    def set_order(self, order: Indices) -> None:
        """Make the route follow an order through the points themselves."""
        self._build(self.route, order)

    def poses_for(self, order: Indices) -> Floats:
        """The best sampled poses for an order. A route made by `set_order` is left as it is."""
        levels, samples = np.divmod(self._build(self._trial, order), WIDTH)
        return self._poses[levels, order, samples]

    def refined(self, order: Indices, poses: Floats, windows: Floats, goal: float = np.inf) -> Tour:
        """The tour of an order, refined from these poses and speeds.

        It stops if `goal` is out of reach.
        """
        problem, timing, domains = self.problem, self.problem.timing, self._domains[order]
        reward, dwell = math.fsum(problem.rewards[order].tolist()), problem.dwell[order]
        if timing is None:
            path = np.array(poses[:, :3], order="C")
            path, stops, length = self._refiner.path(path, domains, windows, goal)
            return Tour(order.copy(), path[stops, 2], reward, length, path, stops)
        path = np.ascontiguousarray(np.column_stack([poses[:, :HEIGHT], problem.heights[order]]))
        path, stops, cost = self._refiner.path(path, domains, windows, goal - dwell.sum())
        poses, speeds = path[:, :3].copy(), path[:, SPEED].copy()
        tour = Tour(order.copy(), path[stops, 2], reward, cost, poses, stops, cost, speeds)
        if cost == math.inf:
            return tour
        trajectory, seconds = measured(timing, self._refiner.edges, path)
        seconds[stops[:-1]] += dwell[:-1]
        times = np.cumsum(np.append(end_seconds(timing, ENTRY, path[0, 2]), seconds))
        duration = float(times[-1] + end_seconds(timing, EXIT, path[-1, 2]))
        return replace(
            tour, length=trajectory.length, duration=duration, times=times, trajectory=trajectory
        )

    def polished(self, tour: Tour, windows: Floats) -> Tour:
        """A tour refined further."""
        self._remember_detours(tour)
        return self.refined(tour.order, stop_poses(tour), windows)

    def relaxed(self, windows: Floats) -> Tour:
        """Refine the poses of a continuous route in place, and return it as a tour."""
        after, points = self.route.links["after"].tolist(), [START]
        while points[-1] != END:
            points.append(after[points[-1]])
        order = np.array(points)
        tour = self.refined(order, self.route.poses[order, NOW], windows)
        if tour.cost < self.route.totals["length"]:
            self.set_tour(tour)
        return tour

    def set_tour(self, tour: Tour) -> None:
        """Make the route follow a tour exactly, and go on from there with freely chosen poses."""
        problem, settings, route = self.problem, self.legs.settings, self.route
        settings["mode"] = Mode.CONTINUOUS
        settings["zoned"] = settings["start_turns"] = settings["end_turns"] = False
        poses = [np.nan_to_num(stop_poses(tour)), problem.heights[tour.order]]
        poses += [np.sin(tour.headings), np.cos(tour.headings)]
        route.poses[tour.order] = np.column_stack(poses)[:, None]
        build_route(self.legs, route, tour.order, np.zeros(0, np.int64))
        steps = self._steps(tour)
        route.links["step"][tour.order[1:]] = route.links["kept_step"][tour.order[1:]] = steps
        route.totals["length"] = route.kept["length"] = steps.sum()
        if not problem.speed_varies:  # At rest, a heading costs nothing.
            settings["start_turns"], settings["end_turns"] = self._domains[:2, TURNS]
        self._remember_detours(tour)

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

    def _steps(self, tour: Tour) -> Floats:
        """What each of a tour's legs costs, with its detours and half the dwell at either end."""
        if tour.times is None:
            return np.add.reduceat(leg_lengths(tour.poses, self.problem.rho), tour.stops[:-1])
        halfway = (tour.times[tour.stops] + self.problem.dwell[tour.order] / 2)[1:-1]
        return np.diff(np.concatenate([[0], halfway, [tour.cost]]))

    def _remember_detours(self, tour: Tour) -> None:
        if tour.speeds is not None and self.problem.speed_varies:
            rows = np.column_stack([tour.poses, tour.speeds, np.zeros(len(tour.poses))])
            self._refiner.corners.remember(rows, tour.stops)

    def _end_costs(self, end: int, headings: Floats) -> Floats:
        """What each sample of the start or the end costs. A fixed heading is the first."""
        problem, timing = self.problem, self.problem.timing
        costs = end_seconds(timing, (ENTRY, EXIT)[end], headings) if timing else np.zeros(WIDTH)
        if problem.end_headings(None, None)[end] is not None:
            costs[1:] = self.legs.settings["big_m"]
        return costs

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


def _sampled_speeds(problem: Problem, tuning: SearchParameters, levels: int) -> Floats:
    """Each level's speed at each point. Where points lie close together, all are slow."""
    motion = problem.motion
    if not (motion and motion.acceleration):
        return problem.limits[None]
    near = nearest_neighbours(problem.xy, 5)[:, 1:]
    gaps = np.linalg.norm(problem.xy[near] - problem.xy[:, None], axis=2)
    radii = tuning.fast_radius * (gaps.mean(axis=1) + 2 * problem.radii)
    fastest = np.minimum(motion.speed * np.sqrt(radii / problem.rho), problem.limits)
    # The slowest leaves room to stop at the ends, and to keep to the neighbours' limits.
    to_ends = np.linalg.norm(problem.xy[:2] - problem.xy[:, None], axis=2)
    room = np.hstack([to_ends, gaps + problem.limits[near] ** 2 / motion.acceleration]).min(axis=1)
    slowest = np.minimum(tuning.slow_share * fastest, np.sqrt(motion.acceleration * room))
    return np.linspace(fastest, slowest, levels)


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
