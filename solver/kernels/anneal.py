"""Simulated annealing over ruin-and-recreate moves.

A route scores its reward, converted to a length by `worth`, less the burden of its length. The
budget is soft, and `worth` is steered so that the route hovers about it. The best routes that pass
by are set aside for the caller to refine and to verify.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Indices, Record, record_type
from solver.kernels.chance import below, scramble, uniform
from solver.kernels.jit import helper, inline, kernel
from solver.kernels.legs import END, START, Legs, is_checked, pair_key
from solver.kernels.moves import (
    Moves,
    burden,
    cross_gaps,
    insert_best,
    prune,
    recreate,
    ruin,
    sort_pool,
)
from solver.kernels.route import Route, conclude, is_on, write_order

SURE, NEAR = 0, 1
_MOST_FILLS = 3000

FIND = record_type(
    reward=np.float64,
    length=np.float64,
    size=np.int64,  # Zero until there is a new find.
    mark=np.int64,
    limit=np.float64,
)


class Finds(NamedTuple):
    """SURE is the most rewarding route within its limit. NEAR is the shortest that has more."""

    best: Record
    orders: Indices
    tried: Indices
    """The marks of routes that were refined and did not fit."""
    unchecked: Indices
    """Legs that must be checked against the zones before the search can go on."""


@inline
def _pick_centre(route: Route, moves: Moves) -> int:
    """A target, and mostly one on the route or beside it."""
    state, targets = moves.state, len(route.links) - 2
    point = 2 + below(state, targets)
    if uniform(state) < state.p[11]:
        return point
    for _ in range(64):
        if is_on(route, point):
            break
        point = 2 + below(state, targets)
    if not is_on(route, point):
        point = START
        for _ in range(below(state, route.totals.size)):
            point = route.links[point].after
    if uniform(state) < state.p[12]:
        reach = moves.neighbours.shape[1]
        point = moves.neighbours[point, below(state, 12 if reach > 12 else reach)]
    return point


@inline
def _move(legs: Legs, route: Route, moves: Moves) -> None:
    state = moves.state
    state.pooled = state.gaps = 0
    centre = _pick_centre(route, moves)
    if uniform(state) < state.p[24] and route.totals.size > 100:
        centre = moves.neighbours[state.centre, below(state, int(state.p[25]))]
    state.moved_to = centre
    forced = not is_on(route, centre) and uniform(state) < state.p[13]
    for site in range(
        2 if uniform(state) < state.p[14] * min(1.0, state.p[26] / route.totals.size) else 1
    ):
        here = _pick_centre(route, moves) if site else centre
        strings = int(uniform(state) * state.p[15] + state.p[21])
        ruin(legs, route, moves, here, strings, 1 + int(uniform(state) * state.p[16]))
    for _ in range(2):
        if state.gaps > 1 and uniform(state) < state.p[17]:
            cross_gaps(legs, route, moves)
    if forced:
        insert_best(legs, route, moves, centre, math.inf)
    sort_pool(legs, route, moves, centre)
    eagerness = math.exp(state.p[18] * uniform(state) + state.p[22])
    recreate(legs, route, moves, eagerness)
    if uniform(state) < state.p[23]:
        prune(legs, route, moves)
        recreate(legs, route, moves, 1.0 if uniform(state) < 0.9 else math.inf)
    for index in range(state.pooled):
        route.links[moves.pool[index]].pooled = False


@helper
def _list_unchecked(legs: Legs, route: Route, unchecked: Indices) -> int:
    count = 0
    for entry in range(route.totals.touched):
        a = route.journal[entry]
        if a != END and is_on(route, a) and not is_checked(legs, a, route.links[a].after):
            unchecked[count, 0], unchecked[count, 1] = a, route.links[a].after
            count += 1
    return count


@inline
def _kind_of_find(totals: Record, best: Record) -> int:
    sure = best[SURE]
    richer = totals.reward > sure.reward * (1 + 1e-11)
    if totals.length <= sure.limit:
        as_rich = totals.reward >= sure.reward * (1 - 1e-11)
        return SURE if richer or (as_rich and totals.length < sure.length * (1 - 1e-5)) else -1
    richer = richer and totals.reward > best[NEAR].limit * (1 + 1e-11)
    return NEAR if richer and totals.length < best[NEAR].length else -1


@helper
def _set_aside(route: Route, finds: Finds, kind: int) -> None:
    mark, point = np.uint64(0), START
    while point != END:
        after = route.links[point].after
        mark += scramble(np.uint64(pair_key(point, after))) + scramble(
            np.uint64(pair_key(after, point))
        )
        point = after
    signed = np.int64(mark >> np.uint64(1))
    if kind == NEAR and finds.tried[signed % len(finds.tried)] == signed:
        return
    find = finds.best[kind]
    find.reward, find.length, find.mark = route.totals.reward, route.totals.length, signed
    find.size = write_order(route, finds.orders[kind])


@kernel
def anneal(legs: Legs, route: Route, moves: Moves, finds: Finds, until: int) -> int:
    """Run up to iteration `until`, or less if it is slow going.

    Returns the number of legs that wait in `finds.unchecked`.
    """
    state, totals, flat = moves.state, route.totals, legs.settings.flat
    legs.settings.fills = 0
    while state.iterations < until and legs.settings.fills < _MOST_FILLS:
        seed = state.seed
        _move(legs, route, moves)
        gain = (totals.reward - totals.kept_reward) * state.worth
        gain -= burden(state, totals.length) - burden(state, totals.kept_length)
        accepted = gain >= state.temperature * math.log(uniform(state))
        kind = _kind_of_find(totals, finds.best)
        if legs.settings.zoned and (accepted or kind >= 0):
            waiting = _list_unchecked(legs, route, finds.unchecked)
            if waiting:
                conclude(route, flat, False)
                state.seed = seed  # The same move again, with true lengths.
                return waiting
        if kind >= 0:
            _set_aside(route, finds, kind)
        conclude(route, flat, accepted)
        worth = state.worth * (1 + state.steering * (state.p[19] - (totals.length > state.budget)))
        if state.least_worth < worth < state.most_worth:
            state.worth = worth
        state.iterations += 1
        if is_on(route, state.moved_to):
            state.centre = state.moved_to
    return 0
