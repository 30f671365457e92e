"""A route that can be edited and priced in time that does not grow with its length.

It is a linked list. Each point holds two labels: the cost of reaching each of its poses from the
start, and from the end flying backwards. Labels are kept relative to their own least lane. After
an edit they settle to their old values within a few points, and the update stops there.

Every edit is journalled, so that it can be kept or undone.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Indices, Record, Table, record_type
from solver.kernels.jit import helper, inline, kernel
from solver.kernels.lanes import WIDTH, flipped, least, load, magnitude, store
from solver.kernels.legs import END, START, Legs, block_slot, extend, flat_length

OFF = -1
FORWARD, BACKWARD, KEPT = 0, 1, 2
LABEL_ROWS = 4
"""FORWARD and BACKWARD, then the same as last kept."""

LINK = record_type(
    before=np.int32,  # OFF when the point is not on the route. The start and the end are their
    after=np.int32,  # own outer neighbours.
    step=np.float64,  # The leg that ends here. With the others, it sums to the length.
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
def conclude(route: Route, flat: bool, keep: bool) -> None:
    """Keep all the edits in the journal, or undo them."""
    totals = route.totals
    source, target = (0, KEPT) if keep else (KEPT, 0)
    for entry in range(totals.touched):
        point = route.journal[entry]
        link = route.links[point]
        link.touched = False
        if keep:
            link.kept_before, link.kept_after, link.kept_step = link.before, link.after, link.step
        else:
            link.before, link.after, link.step = link.kept_before, link.kept_after, link.kept_step
        if not flat:
            for row in range(KEPT):
                store(route.labels, point, target + row, load(route.labels, point, source + row))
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


@helper
def relabel(legs: Legs, route: Route, first: int, last: int) -> None:
    """Update the labels and the length, where the legs from first to last have changed."""
    links, labels = route.links, route.labels
    if legs.settings.flat:
        while first != last:
            point = links[first].after
            _set_step(route, point, flat_length(legs, first, point))
            first = point
        return
    for row in range(KEPT):
        source, through, terminus = (first, last, END) if row == FORWARD else (last, first, START)
        passed = False
        while source != terminus:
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
            if passed and change <= 1e-4 * step:
                break
            source = point


@inline
def join(route: Route, a: int, b: int) -> None:
    _touch(route, a)
    _touch(route, b)
    route.links[a].after, route.links[b].before = b, a


@inline
def link_in(route: Route, point: int, a: int) -> None:
    """Put a point after a. The labels are stale until `relabel`."""
    join(route, point, route.links[a].after)
    join(route, a, point)
    route.totals.reward += route.links[point].reward
    route.totals.size += 1


@inline
def link_out(route: Route, point: int) -> None:
    """Take a point off. The labels are stale until `relabel`."""
    link = route.links[point]
    _touch(route, point)
    join(route, link.before, link.after)
    _set_step(route, point, 0.0)
    link.before = link.after = OFF
    route.totals.reward -= link.reward
    route.totals.size -= 1


@inline
def leg_cost(legs: Legs, route: Route, b: int) -> float:
    """What the leg that ends at b adds to the best ways up to it and on from it."""
    step: float = route.links[b].step
    if legs.settings.flat:
        return step
    return step + least(load(route.labels, b, FORWARD) + flipped(load(route.labels, b, BACKWARD)))


@inline
def cost_via(legs: Legs, route: Route, a: int, point: int, b: int) -> float:
    """The same measure for flying from a to b by way of a point."""
    if legs.settings.flat:
        return flat_length(legs, a, point) + flat_length(legs, point, b)
    ahead = extend(legs, route.labels, FORWARD, a, point)
    return least(ahead + flipped(extend(legs, route.labels, BACKWARD, b, point)))


@inline
def saving(legs: Legs, route: Route, point: int) -> float:
    """How much shorter the route would be without a point."""
    a, b = route.links[point].before, route.links[point].after
    now: float = route.links[point].step + leg_cost(legs, route, b)
    if legs.settings.flat:
        return now - flat_length(legs, a, b)
    ahead = extend(legs, route.labels, FORWARD, a, b)
    return now - least(ahead + flipped(load(route.labels, b, BACKWARD)))


@inline
def comes_first(route: Route, a: int, b: int) -> bool:
    x, y = a, b
    while x != b and y != END and y != a and x != END:
        x, y = route.links[x].after, route.links[y].after
    return x == b or (y == END and x != END)


@helper
def reverse(legs: Legs, route: Route, a: int, last: int) -> None:
    """Fly the stretch after a, up to and including last, the other way."""
    links = route.links
    first, b = links[a].after, links[last].after
    previous, point = first, links[first].after
    while previous != last:
        following = links[point].after
        join(route, point, previous)
        previous, point = point, following
    join(route, a, last)
    join(route, first, b)
    relabel(legs, route, a, b)


@inline
def write_order(route: Route, order: Indices) -> int:
    point, size = START, 0
    while point != END:
        order[size] = point
        point, size = route.links[point].after, size + 1
    order[size] = END
    return size + 1


@kernel
def lay_route(legs: Legs, route: Route, order: Indices, lanes: Indices) -> None:
    """Make the route follow an order, and write the best pose of each of its points to `lanes`.

    The labels that the start and the end begin with are the caller's.
    """
    links, totals = route.links, route.totals
    for point in range(len(links)):
        _touch(route, point)
        links[point].before = links[point].after = OFF
        links[point].step = 0.0
    links[START].before, links[END].after = START, END
    totals.length, totals.reward, totals.size = 0.0, 0.0, len(order)
    for index in range(1, len(order)):
        join(route, order[index - 1], order[index])
        totals.reward += links[order[index]].reward
    relabel(legs, route, order[0], order[-1])
    conclude(route, legs.settings.flat, True)
    if legs.settings.flat:
        return
    for index in range(len(order)):
        point, best = order[index], np.inf
        slot = block_slot(legs, order[index - 1], point) if index else 0
        for lane in range(WIDTH):
            here = route.labels[START, FORWARD, lane]
            if index:
                here = legs.blocks[slot, lanes[index - 1], lane]
            cost = here + route.labels[point, BACKWARD, lane ^ (WIDTH // 2)]
            if cost < best:
                best, lanes[index] = cost, lane
