"""A route that can be edited and priced in time that does not grow with its length.

It is a linked list. In SAMPLED mode each point holds two dynamic programming labels: the cost of
reaching each of its samples from the start, and from the end flying backwards. A label is kept
relative to its own least element. After an edit, labels settle to their old values within a few
points, and the update stops there.

Every edit is journalled, so that it can be kept or undone.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import END, START, Floats, Indices, Record, Table, new_table, record_type
from solver.geometry.dubins import pose_of
from solver.jit import helper, inline, kernel, spliced
from solver.problem.model import Problem
from solver.routes import continuous
from solver.routes.continuous import KEPT, NOW
from solver.routes.legs import (
    BACKWARD,
    FORWARD,
    Legs,
    Mode,
    distance,
    euclidean_length,
    extend,
    levels_of,
    matrix_slot,
    node,
)
from solver.simd import (
    WIDTH,
    Vector,
    first_least,
    flipped,
    greater,
    least,
    lesser,
    load,
    magnitude,
    splat,
    store,
)
from solver.timing.model import HEIGHT, SPEED, Timing

OFF = -1
LABEL_ROWS = 4
"""A point's labels, at each level: FORWARD and BACKWARD, then the same two as last kept."""

LINK = record_type(
    before=np.int32,  # Both are OFF when the point is not on the route. The start and the end are
    after=np.int32,  # their own outer neighbours.
    step=np.float64,  # For the leg that ends here. The steps sum to the length.
    kept_before=np.int32,
    kept_after=np.int32,
    kept_step=np.float64,
    reward=np.float64,
    load=np.float64,
    seen=np.int64,
    touched=np.bool_,
    required=np.bool_,
    pooled=np.bool_,
)
TOTALS = record_type(
    length=np.float64, reward=np.float64, load=np.float64, size=np.int64, touched=np.int64
)


class Route(NamedTuple):
    """The working route. `journal` lists the points whose kept and present fields may differ."""

    totals: Record
    kept: Record
    """The totals as last kept."""
    links: Record
    labels: Table
    fresh: Table
    """Scratch: one label, at each level."""
    poses: Floats
    journal: Indices


def new_route(problem: Problem, levels: int) -> Route:
    count = len(problem)
    links = np.zeros(count, LINK)
    links["reward"], links["load"] = problem.rewards, problem.loads
    links["required"] = problem.required
    labels, fresh = new_table(levels * count, LABEL_ROWS), new_table(levels, 1)
    poses = np.zeros((count, *continuous.POSES_SHAPE))
    poses[:, :, SPEED], poses[:, :, HEIGHT] = problem.limits[:, None], problem.heights[:, None]
    totals, kept = np.zeros(2, TOTALS)
    return Route(totals, kept, links, labels, fresh, poses, np.zeros(count, np.int64))


@inline
def is_on(route: Route, point: int) -> bool:
    return bool(route.links[point].after != OFF)


@inline
def _touch(route: Route, point: int) -> None:
    if not route.links[point].touched:
        route.links[point].touched = True
        route.journal[route.totals.touched] = point
        route.totals.touched += 1


@helper
def commit_or_undo(route: Route, mode: int, keep: bool) -> None:
    """Keep all the edits in the journal, or undo them."""
    totals, labels, levels = route.totals, route.labels, len(route.fresh)
    source, target = (NOW, KEPT) if keep else (KEPT, NOW)
    for entry in range(totals.touched):
        point = route.journal[entry]
        link = route.links[point]
        link.touched = False
        if keep:
            link.kept_before, link.kept_after, link.kept_step = link.before, link.after, link.step
        else:
            link.before, link.after, link.step = link.kept_before, link.kept_after, link.kept_step
        if mode == Mode.CONTINUOUS:
            continuous.copy_pose(route.poses, point, source, target)
        elif mode == Mode.SAMPLED:
            for level in range(levels):
                item = level * len(route.links) + point
                for row in (FORWARD, BACKWARD):
                    store(labels, item, 2 * target + row, load(labels, item, 2 * source + row))
    totals.touched = 0
    old, new = (route.kept, totals) if keep else (totals, route.kept)
    old.length, old.reward, old.load, old.size = new.length, new.reward, new.load, new.size


@inline
def _set_step(route: Route, point: int, step: float) -> None:
    route.totals.length += step - route.links[point].step
    route.links[point].step = step


@inline
def _onward(legs: Legs, route: Route, point: int, level: int) -> Vector:
    """The cost on to the end from each of a point's samples."""
    return flipped(load(route.labels, node(legs, point, level), BACKWARD))


@inline
def _spread_labels(legs: Legs, route: Route, row: int, source: int, through: int) -> None:
    """Carry labels on from a point, past `through` and until they no longer change."""
    links, labels, passed = route.links, route.labels, False
    while source != (END if row == FORWARD else START):
        point = links[source].after if row == FORWARD else links[source].before
        lowest, changes = splat(math.inf), splat(0.0)
        for level in range(levels_of(legs.timing, legs.settings)):
            label = extend(legs.timing, legs, labels, row, source, point, level)
            store(route.fresh, level, 0, label)
            if point == END:  # The last step pays for the end's own heading too.
                label = label + _onward(legs, route, END, level)
            lowest = lesser(label, lowest)
        step = least(lowest)
        _touch(route, point)
        for level in range(levels_of(legs.timing, legs.settings)):
            label, item = load(route.fresh, level, 0) - step, node(legs, point, level)
            changes = greater(magnitude(label - load(labels, item, row)), changes)
            store(labels, item, row, label)
        if row == FORWARD:
            _set_step(route, point, step)
        passed = passed or point == through
        if passed and -least(0.0 - changes) <= legs.settings.settled:
            return
        source = point


@helper
def relabel(legs: Legs, route: Route, first: int, last: int) -> None:
    """Update the labels and the length, where the legs from first to last have changed."""
    if legs.settings.mode == Mode.SAMPLED:
        _spread_labels(legs, route, FORWARD, first, last)
        _spread_labels(legs, route, BACKWARD, last, first)
        return
    while first != last:
        point = route.links[first].after
        if legs.settings.mode == Mode.EUCLIDEAN:
            _set_step(route, point, euclidean_length(legs, first, point))
        else:
            _set_step(route, point, continuous.fit_leg(legs, route.poses, first, point))
        first = point


@inline
def _join(route: Route, a: int, b: int) -> None:
    _touch(route, a)
    _touch(route, b)
    route.links[a].after, route.links[b].before = b, a


@spliced
def insert(legs: Legs, route: Route, point: int, a: int) -> None:
    """Put a point after a: in CONTINUOUS mode, in its CHOSEN pose."""
    b = route.links[a].after
    _join(route, point, b)
    _join(route, a, point)
    route.totals.reward += route.links[point].reward
    route.totals.load += route.links[point].load
    route.totals.size += 1
    if legs.settings.mode == Mode.CONTINUOUS:
        continuous.copy_pose(route.poses, point, continuous.CHOSEN, NOW)
    relabel(legs, route, a, b)


@inline
def remove(legs: Legs, route: Route, a: int, count: int) -> None:
    """Take off the `count` points after a."""
    for _ in range(count):
        point = route.links[a].after
        link = route.links[point]
        _touch(route, point)
        _join(route, a, link.after)
        _set_step(route, point, 0.0)
        link.before = link.after = OFF
        route.totals.reward -= link.reward
        route.totals.load -= link.load
        route.totals.size -= 1
    relabel(legs, route, a, route.links[a].after)


@inline
def _leg_cost(legs: Legs, route: Route, b: int) -> float:
    """The length that the leg to b adds to the best ways up to it and on from it."""
    step: float = route.links[b].step
    if legs.settings.mode != Mode.SAMPLED:
        return step
    through = splat(math.inf)
    for level in range(levels_of(legs.timing, legs.settings)):
        ahead = load(route.labels, node(legs, b, level), FORWARD)
        through = lesser(ahead + _onward(legs, route, b, level), through)
    return step + least(through)


@spliced
def added(legs: Legs, route: Route, point: int, a: int) -> float:
    """The insertion cost: the length that a point would add after a."""
    b = route.links[a].after
    if legs.settings.mode == Mode.EUCLIDEAN:
        via = euclidean_length(legs, a, point) + euclidean_length(legs, point, b)
    elif legs.settings.mode == Mode.CONTINUOUS:
        via = continuous.offer_pose(
            legs.timing, legs, route.poses, a, point, b, route.links[b].step
        )
    else:
        through = splat(math.inf)
        for level in range(levels_of(legs.timing, legs.settings)):
            ahead = extend(legs.timing, legs, route.labels, FORWARD, a, point, level)
            back = extend(legs.timing, legs, route.labels, BACKWARD, b, point, level)
            through = lesser(ahead + flipped(back), through)
        via = least(through)
    return via - _leg_cost(legs, route, b)


@inline
def _least_extra(
    timing: Timing | None, legs: Legs, a: int, point: int, b: int, via: float, now: float
) -> float:
    """The least that a leg which costs `now` gains in cost, if its length becomes `via`."""
    if timing is not None:
        places, optimism = legs.places, legs.settings.optimism
        direct, pace = distance(places, a, b), places[point].pace
        lost = now - places[a].service - places[b].service - direct * pace
        return float((via - direct) * pace + 2 * places[point].service - optimism * lost)
    return via - now


@inline
def least_added(legs: Legs, route: Route, point: int, a: int) -> float:
    """A cheap lower bound on `added`.

    Where the speed varies, a true one would rule out little. So this one takes it that only some of
    what the leg now loses in turning can be won back: the `optimism`.
    """
    b, place, rho = route.links[a].after, legs.places[point], legs.settings.rho
    if legs.settings.mode == Mode.CONTINUOUS:
        via = continuous.least_length(route.poses, a, 1.0, place, rho)
        via += continuous.least_length(route.poses, b, -1.0, place, rho)
    else:
        via = distance(legs.places, a, point) + distance(legs.places, point, b)
    return _least_extra(legs.timing, legs, a, point, b, via, _leg_cost(legs, route, b))


@spliced
def saving(legs: Legs, route: Route, point: int) -> float:
    """How much shorter the route would be without a point."""
    a, b = route.links[point].before, route.links[point].after
    now: float = route.links[point].step + _leg_cost(legs, route, b)
    if legs.settings.mode == Mode.EUCLIDEAN:
        return now - euclidean_length(legs, a, b)
    if legs.settings.mode == Mode.CONTINUOUS:
        return now - continuous.exact_length(legs.timing, legs, route.poses, a, NOW, b, NOW)
    through = splat(math.inf)
    for level in range(levels_of(legs.timing, legs.settings)):
        ahead = extend(legs.timing, legs, route.labels, FORWARD, a, b, level)
        through = lesser(ahead + _onward(legs, route, b, level), through)
    return now - least(through)


@inline
def comes_first(route: Route, a: int, b: int) -> bool:
    """Whether a is before b. It walks on from both, so no further than the stretch between."""
    from_a, from_b = a, b
    while from_a != b and from_b != END and from_b != a and from_a != END:
        from_a, from_b = route.links[from_a].after, route.links[from_b].after
    return from_a == b or from_b == END


@spliced
def reverse(legs: Legs, route: Route, a: int, last: int) -> None:
    """Fly the stretch after a, up to and including last, the other way."""
    links = route.links
    first, b = links[a].after, links[last].after
    previous, point = b, first
    while point != b:
        following = links[point].after
        _join(route, point, previous)
        if legs.settings.mode == Mode.CONTINUOUS:
            x, y, heading = pose_of(route.poses, point, NOW)
            continuous.set_pose(route.poses, point, NOW, (x, y, heading + math.pi))
        previous, point = point, following
    _join(route, a, last)
    relabel(legs, route, a, b)


@kernel
def build_route(legs: Legs, route: Route, order: Indices, chosen: Indices) -> None:
    """Make the route follow an order. In SAMPLED mode, write each point's best sample to `chosen`.

    Those count on through the levels. The start's FORWARD label, the end's BACKWARD label and any
    poses are the caller's to set.
    """
    links, totals, labels = route.links, route.totals, route.labels
    for point in range(len(links)):
        _touch(route, point)
        links[point].before = links[point].after = OFF
        links[point].step = 0.0
    links[START].before, links[END].after = START, END
    totals.length, totals.reward, totals.load, totals.size = 0.0, 0.0, 0.0, len(order)
    for index in range(1, len(order)):
        _join(route, order[index - 1], order[index])
        totals.reward += links[order[index]].reward
        totals.load += links[order[index]].load
    relabel(legs, route, START, END)
    commit_or_undo(route, legs.settings.mode, True)
    levels = len(route.fresh)
    for index in range(len(order) if legs.settings.mode == Mode.SAMPLED else 0):
        point, lowest = order[index], math.inf
        for level in range(levels):
            ways_in = load(labels, node(legs, START, level), FORWARD)
            if index:
                slot, before = matrix_slot(legs, order[index - 1], point), chosen[index - 1]
                item = (slot * levels + level) * levels + before // WIDTH
                ways_in = load(legs.matrices, item, before % WIDTH)
            ways = ways_in + _onward(legs, route, point, level)
            if least(ways) < lowest:
                chosen[index], lowest = level * WIDTH + first_least(ways), least(ways)
