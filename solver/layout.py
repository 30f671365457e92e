"""A route over one set of fans, with the arrays that the kernels need for it."""

import numpy as np

from solver.arrays import Floats, Indices, new_record, new_table
from solver.kernels.blocks import FAN_ROWS
from solver.kernels.legs import EMPTY, END, PLACE, SETTINGS, START, Legs, fill_fans
from solver.kernels.route import BACKWARD, FORWARD, LABEL_ROWS, LINK, TOTALS, Route, lay_route
from solver.problem import Problem

_MOST_BLOCKS = 1 << 16
"""A block takes 1 kB."""


class Layout:
    def __init__(self, problem: Problem, fans: Floats) -> None:
        self.problem = problem
        self.legs = _new_legs(problem)
        self.route = _new_route(problem, self.legs.settings["never"])
        self._trial = _new_route(problem, self.legs.settings["never"])
        self.set_fans(fans)

    def set_fans(self, fans: Floats) -> None:
        """The route must be laid again afterwards."""
        legs = self.legs
        legs.poses[:] = fans
        fill_fans(legs.fans, legs.poses)
        centres = fans[:, 0, :2] + (fans[:, :, :2] - fans[:, :1, :2]).mean(axis=1)
        legs.places["x"], legs.places["y"] = centres.T
        legs.places["spread"] = np.linalg.norm(fans[:, :, :2] - centres[:, None], axis=2).max(
            axis=1
        )
        legs.settings["flat"] = self.problem.rho == 0 and not legs.places["spread"].any()
        legs.owners[:] = EMPTY

    def lay(self, order: Indices) -> None:
        """Make the route follow an order."""
        self._lay(self.route, order)

    def poses_for(self, order: Indices) -> Floats:
        """The best poses for an order. The route is left as it is."""
        return self.legs.poses[order, self._lay(self._trial, order)]

    def _lay(self, route: Route, order: Indices) -> Indices:
        lanes = np.zeros(len(order), np.int64)
        lay_route(self.legs, route, order, lanes)
        return lanes


def longest_useful(problem: Problem) -> float:
    """The budget, or less where a route through every point is sure to need less."""
    leg = float(np.hypot(*np.ptp(problem.xy, axis=0))) + 20 * problem.rho
    return min(problem.budget, leg * len(problem)) or leg or 1.0


def _new_legs(problem: Problem) -> Legs:
    count = len(problem)
    slots = 1 << (min(count * count, max(48 * count, 1 << 14), _MOST_BLOCKS) - 1).bit_length()
    if problem.rho == 0 and not problem.radii.any():
        slots = 1
    settings = new_record(SETTINGS)
    settings["rho"] = problem.rho
    settings["never"] = 4 * (longest_useful(problem) + 20 * problem.rho)
    settings["stride"] = count if count * count <= slots else int(slots * 0.381966) | 1
    return Legs(
        settings=settings,
        places=np.zeros(count, PLACE),
        poses=np.empty((count, 16, 3)),
        fans=new_table(count, FAN_ROWS),
        blocks=new_table(slots, 16),
        owners=np.full(slots, EMPTY, np.int64),
        checks=np.full((1, 2), EMPTY, np.int64),
        detours=new_table(0, 16),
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
