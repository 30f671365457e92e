"""A route that can be edited and priced in time that does not grow with its length.

It is a linked list. With FANS, each point holds two labels: the cost of reaching each of its poses
from the start, and from the end flying backwards. Labels are kept relative to their own least lane.
After an edit they settle to their old values within a few points, and the update stops there.

Every edit is journalled, so that it can be kept or undone.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Indices, Record, Table, record_type
from solver.jit import helper, inline, kernel
from solver.kernels.lanes import first_least, flipped, least, load, magnitude, store
from solver.kernels.legs import (
    END,
    FANS,
    FLAT,
    STANCES,
    START,
    Legs,
    block_slot,
    distance,
    extend,
    flat_length,
)
from solver.kernels.stances import (
    KEPT,
    NOW,
    copy_stance,
    least_length,
    offer_stance,
    set_stance,
    settle_leg,
    stance,
    stance_length,
)

OFF = -1
FORWARD, BACKWARD = 0, 1
LABEL_ROWS = 4
"""FORWARD and BACKWARD, then the same two as last kept."""

LINK = record_type(
    before=np.int32,  # Both are OFF when the point is not on the route. The start and the end are
    after=np.int32,  # their own outer neighbours.
    step=np.float64,  # For the leg that ends here. The steps sum to the length.
    kept_before=np.int32,
    kept_after=np.int32,
    kept_step=np.float64,
    reward=np.float64,
    seen=np.int64,
    touched=np.bool_,
    required=np.bool_,
    pooled=np.bool_,
)
TOTALS = record_type(
    length=np.float64,
    reward=np.float64,
    size=np.int64,
    kept_length=np.float64,
    kept_reward=np.float64,
    kept_size=np.int64,
    touched=np.int64,
)


class Route(NamedTuple):
    totals: Record
    links: Record
    labels: Table
    stances: Floats
    journal: Indices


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
def conclude(route: Route, mode: int, keep: bool) -> None:
    """Keep all the edits in the journal, or undo them."""
    totals, labels = route.totals, route.labels
    source, target = (NOW, KEPT) if keep else (KEPT, NOW)
    for entry in range(totals.touched):
        point = route.journal[entry]
        link = route.links[point]
        link.touched = False
        if keep:
            link.kept_before, link.kept_after, link.kept_step = link.before, link.after, link.step
        else:
            link.before, link.after, link.step = link.kept_before, link.kept_after, link.kept_step
        if mode == STANCES:
            copy_stance(route.stances, point, source, target)
        elif mode == FANS:
            for row in (FORWARD, BACKWARD):
                store(labels, point, 2 * target + row, load(labels, point, 2 * source + row))
    totals.touched = 0
    if keep:
        totals.kept_length, totals.kept_reward = totals.length, totals.reward
        totals.kept_size = totals.size
    else:
        totals.length, totals.reward = totals.kept_length, totals.kept_reward
        totals.size = totals.kept_size


@inline
def _set_step(route: Route, point: int, step: float) -> None:
    route.totals.length += step - route.links[point].step
    route.links[point].step = step


@inline
def _spread_labels(legs: Legs, route: Route, row: int, source: int, through: int) -> None:
    """Carry labels on from a point, past `through` and until they no longer change."""
    links, labels, passed = route.links, route.labels, False
    while source != (END if row == FORWARD else START):
        point = links[source].after if row == FORWARD else links[source].before
        label = extend(legs, labels, row, source, point)
        step = least(label)
        label = label - step
        change = -least(0.0 - magnitude(label - load(labels, point, row)))
        _touch(route, point)
        store(labels, point, row, label)
        if row == FORWARD:
            _set_step(route, point, step)
        passed = passed or point == through
        if passed and change <= 1e-4 * legs.settings.rho:
            return
        source = point


@helper
def relabel(legs: Legs, route: Route, first: int, last: int) -> None:
    """Update the labels and the length, where the legs from first to last have changed."""
    if legs.settings.mode == FANS:
        _spread_labels(legs, route, FORWARD, first, last)
        _spread_labels(legs, route, BACKWARD, last, first)
        return
    while first != last:
        point = route.links[first].after
        if legs.settings.mode == FLAT:
            _set_step(route, point, flat_length(legs, first, point))
        else:
            _set_step(route, point, settle_leg(legs, route.stances, first, point))
        first = point


@inline
def _join(route: Route, a: int, b: int) -> None:
    _touch(route, a)
    _touch(route, b)
    route.links[a].after, route.links[b].before = b, a


@inline
def link_in(route: Route, point: int, a: int) -> None:
    """Put a point after a. The labels and the length are stale until `relabel`."""
    _join(route, point, route.links[a].after)
    _join(route, a, point)
    route.totals.reward += route.links[point].reward
    route.totals.size += 1


@inline
def link_out(route: Route, point: int) -> None:
    """Take a point off. The labels and the length are stale until `relabel`."""
    link = route.links[point]
    _touch(route, point)
    _join(route, link.before, link.after)
    _set_step(route, point, 0.0)
    link.before = link.after = OFF
    route.totals.reward -= link.reward
    route.totals.size -= 1


@inline
def leg_cost(legs: Legs, route: Route, b: int) -> float:
    """What the leg that ends at b adds to the best ways up to it and on from it."""
    step: float = route.links[b].step
    if legs.settings.mode != FANS:
        return step
    return step + least(load(route.labels, b, FORWARD) + flipped(load(route.labels, b, BACKWARD)))


@inline
def cost_via(legs: Legs, route: Route, a: int, point: int, b: int) -> float:
    """The same measure for flying from a to b by way of a point."""
    if legs.settings.mode == FLAT:
        return flat_length(legs, a, point) + flat_length(legs, point, b)
    if legs.settings.mode == STANCES:
        return offer_stance(legs, route.stances, a, point, b, route.links[b].step)
    ahead = extend(legs, route.labels, FORWARD, a, point)
    return least(ahead + flipped(extend(legs, route.labels, BACKWARD, b, point)))


@inline
def least_via(legs: Legs, route: Route, a: int, point: int, b: int) -> float:
    """A cheap lower bound on `cost_via`."""
    if legs.settings.mode != STANCES:
        return distance(legs.places, a, point) + distance(legs.places, point, b)
    place, rho = legs.places[point], legs.settings.rho
    there = least_length(route.stances, a, 1.0, place, rho)
    return there + least_length(route.stances, b, -1.0, place, rho)


@inline
def saving(legs: Legs, route: Route, point: int) -> float:
    """How much shorter the route would be without a point."""
    a, b = route.links[point].before, route.links[point].after
    now: float = route.links[point].step + leg_cost(legs, route, b)
    if legs.settings.mode == FLAT:
        return now - flat_length(legs, a, b)
    if legs.settings.mode == STANCES:
        return now - stance_length(legs, route.stances, a, NOW, b, NOW)
    ahead = extend(legs, route.labels, FORWARD, a, b)
    return now - least(ahead + flipped(load(route.labels, b, BACKWARD)))


@inline
def comes_first(route: Route, a: int, b: int) -> bool:
    """Walks on from both at once, so it takes no longer than the stretch between them."""
    from_a, from_b = a, b
    while from_a != b and from_b != END and from_b != a and from_a != END:
        from_a, from_b = route.links[from_a].after, route.links[from_b].after
    return from_a == b or from_b == END


@helper
def reverse(legs: Legs, route: Route, a: int, last: int) -> None:
    """Fly the stretch after a, up to and including last, the other way."""
    links = route.links
    first, b = links[a].after, links[last].after
    previous, point = b, first
    while point != b:
        following = links[point].after
        _join(route, point, previous)
        if legs.settings.mode == STANCES:
            x, y, heading = stance(route.stances, point, NOW)
            set_stance(route.stances, point, NOW, (x, y, heading + math.pi))
        previous, point = point, following
    _join(route, a, last)
    relabel(legs, route, a, b)


@kernel
def lay_route(legs: Legs, route: Route, order: Indices, lanes: Indices) -> None:
    """Make the route follow an order. With FANS, write each point's best pose to `lanes`.

    The start's FORWARD label, the end's BACKWARD label and any stances are the caller's to set.
    """
    links, totals, labels = route.links, route.totals, route.labels
    for point in range(len(links)):
        _touch(route, point)
        links[point].before = links[point].after = OFF
        links[point].step = 0.0
    links[START].before, links[END].after = START, END
    totals.length, totals.reward, totals.size = 0.0, 0.0, len(order)
    for index in range(1, len(order)):
        _join(route, order[index - 1], order[index])
        totals.reward += links[order[index]].reward
    relabel(legs, route, START, END)
    conclude(route, legs.settings.mode, True)
    for index in range(len(order) if legs.settings.mode == FANS else 0):
        point, ways_in = order[index], load(labels, START, FORWARD)
        if index:
            slot = block_slot(legs, order[index - 1], point)
            ways_in = load(legs.blocks, slot, lanes[index - 1])
        lanes[index] = first_least(ways_in + flipped(load(labels, point, BACKWARD)))
