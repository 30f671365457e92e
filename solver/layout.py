"""A route over a problem's points, with the arrays that the kernels need for it."""

import numpy as np

from solver.arrays import Floats, Indices, Table, new_record, new_table
from solver.fans import first_headings
from solver.geometry import leg_lengths
from solver.kernels.blocks import COS, FAN_ROWS, HEADING, SIN
from solver.kernels.detours import MOST_EXITS, Exits, correct_legs
from solver.kernels.lanes import HALF, WIDTH
from solver.kernels.legs import (
    EMPTY,
    END,
    FANS,
    FLAT,
    PLACE,
    SETTINGS,
    STANCES,
    START,
    Legs,
    fill_fans,
)
from solver.kernels.route import BACKWARD, FORWARD, LABEL_ROWS, LINK, OFF, TOTALS, Route, lay_route
from solver.kernels.stances import STANCE_SHAPE
from solver.problem import Problem
from solver.tour import Tour

_MOST_BLOCKS = 1 << 15
"""A block takes 1 kB."""
_SPARE_DETOURS = 30_000
_LONGEST_TURNS = 8.4
"""No shortest Dubins word exceeds the straight line by more than this many radii."""


class Layout:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.legs = _new_legs(problem)
        self.route = _new_route(problem, self.legs.settings["never"])
        self._trial = _new_route(problem, self.legs.settings["never"])
        self._exits = _new_exits(len(problem) if problem.roadmap else 0)
        self.set_fans(0.0)

    @property
    def has_stances(self) -> bool:
        return bool(self.legs.settings["mode"] == STANCES)

    def set_fans(self, twist: float) -> None:
        """Give each point evenly spaced headings. The route must be laid again afterwards."""
        problem, poses = self.problem, self.legs.poses
        poses[:, :, :2] = problem.xy[:, None]
        poses[:, :, 2] = first_headings(problem, twist)[:, None] + np.arange(WIDTH) * np.pi / HALF
        fill_fans(self.legs.fans, poses)
        self._exits.turns[:], self._exits.counts[:] = np.nan, EMPTY
        self.route.links["after"] = OFF
        self._forget_legs()

    def lay(self, order: Indices) -> None:
        """Make the route follow an order through the points themselves."""
        self._lay(self.route, order)

    def poses_for(self, order: Indices) -> Floats:
        """The best of the fans' poses for an order. A route made by `lay` is left as it is."""
        return self.legs.poses[order, self._lay(self._trial, order)]

    def lay_stances(self, tour: Tour) -> None:
        """Make the route follow a tour exactly, and go on from there with freely chosen poses."""
        problem, settings, route = self.problem, self.legs.settings, self.route
        settings["mode"] = STANCES
        settings["zoned"] = settings["start_turns"] = settings["end_turns"] = False
        stances = [tour.poses[tour.stops], np.sin(tour.headings), np.cos(tour.headings)]
        route.stances[tour.order] = np.column_stack(stances)[:, None]
        lay_route(self.legs, route, tour.order, np.zeros(0, np.int64))
        steps = np.add.reduceat(leg_lengths(tour.poses, problem.rho), tour.stops[:-1])
        route.links["step"][tour.order[1:]] = route.links["kept_step"][tour.order[1:]] = steps
        route.totals["length"] = route.totals["kept_length"] = steps.sum()
        settings["start_turns"], settings["end_turns"] = problem.turnable[:2]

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
        correct_legs(legs, roadmap, self._exits, pairs)
        return bool(fits)

    def _lay(self, route: Route, order: Indices) -> Indices:
        settings = self.legs.settings
        settings["mode"] = FANS if self.problem.rho else FLAT
        settings["zoned"] = self.problem.roadmap is not None
        if settings["zoned"]:
            self.check(np.column_stack([order[:-1], order[1:]]))
        lanes = np.zeros(len(order), np.int64)
        lay_route(self.legs, route, order, lanes)
        return lanes

    def _forget_legs(self) -> None:
        self.legs.owners[:] = self.legs.checks[:] = EMPTY
        self.legs.settings["checked"] = self.legs.settings["detoured"] = 0


def longest_useful(problem: Problem) -> float:
    """The budget, or less where a route through every point is sure to need less."""
    leg = float(np.hypot(*np.ptp(problem.xy, axis=0))) + 2 * _LONGEST_TURNS * problem.rho
    if problem.airspace:
        leg += problem.airspace.roadmaps.perimeter
    return min(problem.budget, leg * len(problem)) or leg or 1.0


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def _new_legs(problem: Problem) -> Legs:
    count, roadmap = len(problem), problem.roadmap
    slots = _power_of_two(min(count * count, _MOST_BLOCKS)) if problem.rho else 1
    detours = 2 * count + 2 + min(count * count // 2, _SPARE_DETOURS) if roadmap else 0
    settings = new_record(SETTINGS)
    settings["rho"] = problem.rho
    settings["never"] = 4 * (longest_useful(problem) + 2 * _LONGEST_TURNS * problem.rho)
    # Where not every pair has a slot, the golden ratio scatters them evenly.
    settings["stride"] = count if count * count <= slots else int(slots * 0.381966) | 1
    places = np.zeros(count, PLACE)
    places["x"], places["y"], places["radius"] = *problem.xy.T, problem.radii
    if problem.airspace:
        turning = _LONGEST_TURNS / 2 * problem.rho
        places["clearance"] = problem.airspace.roadmaps.clearances(problem.xy) - turning
    return Legs(
        settings=settings,
        places=places,
        poses=np.empty((count, WIDTH, 3)),
        fans=new_table(count, FAN_ROWS),
        blocks=new_table(slots, WIDTH),
        owners=np.empty(slots, np.int64),
        checks=np.empty((_power_of_two(4 * detours + 1), 2), np.int64),
        detours=new_table(detours, WIDTH),
        swings=_SWINGS,
        walls=roadmap.walls if roadmap else np.zeros((0, 5)),
    )


def _new_route(problem: Problem, never: float) -> Route:
    count = len(problem)
    links = np.zeros(count, LINK)
    links["reward"], links["required"] = problem.rewards, problem.required
    labels = new_table(count, LABEL_ROWS)
    if problem.start_heading is not None:
        labels[START, FORWARD, np.arange(WIDTH) != 0] = never
    if problem.end_heading is not None:
        labels[END, BACKWARD, np.arange(WIDTH) != HALF] = never
    stances = np.zeros((count, *STANCE_SHAPE))
    return Route(new_record(TOTALS), links, labels, stances, np.zeros(count, np.int64))


def _new_exits(count: int) -> Exits:
    return Exits(
        turns=np.empty((count, WIDTH, 2)),
        counts=np.empty(count, np.int64),
        gates=np.zeros((count, MOST_EXITS), np.int32),
        costs=new_table(count, MOST_EXITS),
        ranges=np.empty(MOST_EXITS),
    )


def _new_swings(count: int) -> Table:
    """Turns of up to about 70 degrees, most of them slight."""
    even = (np.arange(WIDTH) - HALF + np.arange(1, count + 1)[:, None] * 0.618034 % 1) / HALF
    turns = 1.2 * np.sign(even) * np.abs(even) ** 2.4
    swings = new_table(count, FAN_ROWS)
    swings[:, HEADING], swings[:, SIN], swings[:, COS] = turns, np.sin(turns), np.cos(turns)
    return swings


_SWINGS = _new_swings(61)
