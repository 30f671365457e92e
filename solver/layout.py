"""A route over one set of fans, with the arrays that the kernels need for it."""

import numpy as np

from solver.arrays import Floats, Indices, new_record, new_table
from solver.kernels.blocks import FAN_ROWS
from solver.kernels.detours import MOST_EXITS, Exits, correct_legs
from solver.kernels.legs import EMPTY, END, PLACE, SETTINGS, START, Legs, fill_fans
from solver.kernels.route import BACKWARD, FORWARD, LABEL_ROWS, LINK, OFF, TOTALS, Route, lay_route
from solver.problem import Problem

_MOST_BLOCKS = 1 << 15
"""A block takes 1 kB."""
_SPARE_DETOURS = 30_000
_LONGEST_TURNS = 8.4
"""No shortest Dubins word exceeds the straight line by more than this many radii."""


class Layout:
    def __init__(self, problem: Problem, fans: Floats) -> None:
        self.problem = problem
        self.legs = _new_legs(problem)
        self.route = _new_route(problem, self.legs.settings["never"])
        self._trial = _new_route(problem, self.legs.settings["never"])
        self._exits = _new_exits(len(problem) if problem.roadmap else 0)
        self.set_fans(fans)

    def set_fans(self, fans: Floats) -> None:
        """The route must be laid again afterwards."""
        problem, legs, places = self.problem, self.legs, self.legs.places
        legs.poses[:] = fans
        spots = legs.poses[:, :, :2]
        if problem.airspace and problem.radii.any():
            barred = ~problem.airspace.allows(spots)
            spots[barred] = problem.xy[barred.nonzero()[0]]
        fill_fans(legs.fans, legs.poses)
        centres = spots[:, 0] + (spots - spots[:, :1]).mean(axis=1)
        places["x"], places["y"] = centres.T
        places["spread"] = np.linalg.norm(spots - centres[:, None], axis=2).max(axis=1)
        legs.settings["flat"] = not (problem.rho or places["spread"].any())
        if problem.airspace:
            room = 2 * places["spread"] + _LONGEST_TURNS / 2 * problem.rho
            places["clearance"] = problem.airspace.roadmaps.clearances(centres) - room
        self._exits.turns[:], self._exits.counts[:] = np.nan, EMPTY
        self.route.links["after"] = OFF
        self._forget_legs()

    def lay(self, order: Indices) -> None:
        """Make the route follow an order."""
        self._lay(self.route, order)

    def poses_for(self, order: Indices) -> Floats:
        """The best poses for an order. The route is left as it is."""
        return self.legs.poses[order, self._lay(self._trial, order)]

    def check(self, pairs: Indices) -> None:
        """Give these legs their true lengths round the zones."""
        legs, roadmap = self.legs, self.problem.roadmap
        if roadmap is None:
            return
        room = min(
            len(legs.checks) // 2 - legs.settings["checked"],
            len(legs.detours) - 1 - legs.settings["detoured"],
        )
        if len(pairs) > room:
            self._forget_legs()
            after = self.route.links["after"]
            flown = np.flatnonzero(after != OFF)
            pairs = np.vstack([pairs, np.column_stack([flown, after[flown]])])
        correct_legs(legs, roadmap, self._exits, pairs)

    def _lay(self, route: Route, order: Indices) -> Indices:
        if self.problem.roadmap:
            self.check(np.column_stack([order[:-1], order[1:]]))
        lanes = np.zeros(len(order), np.int64)
        lay_route(self.legs, route, order, lanes)
        return lanes

    def _forget_legs(self) -> None:
        self.legs.owners[:] = self.legs.checks[:] = EMPTY
        self.legs.settings["checked"] = self.legs.settings["detoured"] = 0


def longest_useful(problem: Problem) -> float:
    """The budget, or less where a route through every point is sure to need less."""
    leg = float(np.hypot(*np.ptp(problem.xy, axis=0))) + 20 * problem.rho
    if problem.airspace:
        leg += problem.airspace.roadmaps.perimeter
    return min(problem.budget, leg * len(problem)) or leg or 1.0


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def _new_legs(problem: Problem) -> Legs:
    count, zoned = len(problem), problem.roadmap is not None
    slots = _power_of_two(min(count * count, max(48 * count, 1 << 14), _MOST_BLOCKS))
    if not (problem.rho or problem.radii.any()):
        slots = 1
    detours = 2 * count + 2 + min(count * count // 2, _SPARE_DETOURS) if zoned else 0
    settings = new_record(SETTINGS)
    settings["rho"], settings["zoned"] = problem.rho, zoned
    settings["never"] = 4 * (longest_useful(problem) + 20 * problem.rho)
    settings["stride"] = count if count * count <= slots else int(slots * 0.381966) | 1
    return Legs(
        settings=settings,
        places=np.zeros(count, PLACE),
        poses=np.empty((count, 16, 3)),
        fans=new_table(count, FAN_ROWS),
        blocks=new_table(slots, 16),
        owners=np.empty(slots, np.int64),
        checks=np.empty((_power_of_two(4 * detours + 1), 2), np.int64),
        detours=new_table(detours, 16),
    )


def _new_route(problem: Problem, never: float) -> Route:
    links = np.zeros(len(problem), LINK)
    links["reward"], links["required"] = problem.rewards, problem.required
    labels = new_table(len(problem), LABEL_ROWS)
    if problem.start_heading is not None:
        labels[START, FORWARD, np.arange(16) != 0] = never
    if problem.end_heading is not None:
        labels[END, BACKWARD, np.arange(16) != 8] = never
    return Route(new_record(TOTALS), links, labels, np.zeros(len(problem), np.int64))


def _new_exits(count: int) -> Exits:
    return Exits(
        turns=np.empty((count, 16, 2)),
        counts=np.empty(count, np.int64),
        gates=np.zeros((count, MOST_EXITS), np.int32),
        costs=new_table(count, MOST_EXITS),
        ranges=np.empty(MOST_EXITS),
    )
