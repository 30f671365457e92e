"""One move of the default search: ruin part of the route, then recreate it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Indices, Record, record_type
from solver.kernels.chance import below, random_bits, uniform
from solver.kernels.jit import helper, inline
from solver.kernels.legs import END, START, Legs, distance
from solver.kernels.route import (
    OFF,
    Route,
    comes_first,
    cost_via,
    is_on,
    leg_cost,
    link_in,
    link_out,
    relabel,
    reverse,
    saving,
)

MAX_GAPS = 8

STATE = record_type(
    seed=np.uint64,
    budget=np.float64,
    softness=np.float64,  # The excess over the budget at which a unit of length costs double.
    worth=np.float64,  # The length that a unit of reward is worth.
    least_worth=np.float64,
    most_worth=np.float64,
    steering=np.float64,  # How fast `worth` moves to keep the length near the budget.
    temperature=np.float64,  # A length.
    pooled=np.int64,
    gaps=np.int64,
    iterations=np.int64,
    stamp=np.int64,
    centre=np.int64,
    moved_to=np.int64,
    p=(np.float64, 32),
)


class Moves(NamedTuple):
    state: Record
    neighbours: NDArray[np.int32]
    """For each point, itself and then the others nearest to it."""
    pool: Indices
    """The points that this move may insert."""
    keys: Floats
    gaps: Indices
    """The points after which this move has cut the route."""
    shortlist: Indices
    bounds: Floats


@inline
def burden(state: Record, length: float) -> float:
    """What a length costs: itself, and steeply more beyond the budget."""
    excess: float = length - state.budget
    return length + (excess * excess / (2 * state.softness) if excess > 0 else 0.0)


@inline
def _affordable(state: Record, length: float, gain: float) -> float:
    """The extra length whose burden equals a gain."""
    room: float = state.budget - length
    if gain <= room:
        return gain
    soft, excess = state.softness, -room if room < 0 else 0.0
    return room - soft + math.sqrt(soft * soft + excess * excess + 2 * soft * (gain - room))


@inline
def _add_to_pool(route: Route, moves: Moves, point: int) -> None:
    if not route.links[point].pooled:
        route.links[point].pooled = True
        moves.pool[moves.state.pooled] = point
        moves.state.pooled += 1


@helper
def _cut(legs: Legs, route: Route, moves: Moves, point: int, count: int) -> None:
    """Remove a string of up to `count` points that includes this one."""
    links, state = route.links, moves.state
    for _ in range(below(state, count)):
        if links[point].before > END:
            point = links[point].before
    a = links[point].before
    for _ in range(count):
        point = links[a].after
        if point == END:
            break
        link_out(route, point)
        _add_to_pool(route, moves, point)
    relabel(legs, route, a, links[a].after)
    kept = 0
    for gap in range(state.gaps):
        if is_on(route, moves.gaps[gap]) and moves.gaps[gap] != a:
            moves.gaps[kept] = moves.gaps[gap]
            kept += 1
    moves.gaps[kept], state.gaps = a, kept + 1


@helper
def ruin(legs: Legs, route: Route, moves: Moves, centre: int, strings: int, spare: int) -> None:
    """Cut strings from the route near a point, and pool the unvisited points there."""
    state, links = moves.state, route.links
    longest = state.p[0] if uniform(state) > state.p[1] else state.p[2]
    for rank in range(moves.neighbours.shape[1]):
        point = moves.neighbours[centre, rank]
        if point <= END or links[point].pooled:
            continue
        if not is_on(route, point):
            if spare > 0:
                _add_to_pool(route, moves, point)
                spare -= 1
        elif strings > 0 and not _borders_gap(route, moves, point):
            _cut(legs, route, moves, point, 1 + int(uniform(state) * longest))
            strings -= 1
        if strings == 0 and (spare == 0 or rank > state.p[3]):
            break


@inline
def _borders_gap(route: Route, moves: Moves, point: int) -> bool:
    found = False
    for gap in range(moves.state.gaps):
        found |= moves.gaps[gap] == point or moves.gaps[gap] == route.links[point].before
    return found


@helper
def cross_gaps(legs: Legs, route: Route, moves: Moves) -> None:
    """Join the ends of two gaps the other way, which reverses the stretch between them."""
    state, links, places = moves.state, route.links, legs.places
    one = below(state, state.gaps)
    other = (one + 1 + below(state, state.gaps - 1)) % state.gaps
    a, c = moves.gaps[one], moves.gaps[other]
    b, d = links[a].after, links[c].after
    crossed = distance(places, a, c) + distance(places, b, d)
    if crossed > state.p[4] * (links[b].step + links[d].step):
        return
    if not comes_first(route, a, c):
        a, b, c, d = c, d, a, b
    for gap in range(state.gaps):
        moves.keys[gap] = links[moves.gaps[gap]].after
    reverse(legs, route, a, c)
    for gap in range(state.gaps):
        if links[moves.gaps[gap]].before == moves.keys[gap]:
            moves.gaps[gap] = int(moves.keys[gap])
    moves.gaps[one], moves.gaps[other] = a, b


@inline
def _list_places(legs: Legs, route: Route, moves: Moves, point: int, must: bool) -> int:
    """After the gaps, list the legs that touch the point's nearest neighbours on the route.

    This loop and the next have no branches to mispredict: an entry is always written, and the
    count moves past it only if it is wanted.
    """
    state, links, places = moves.state, route.links, moves.gaps
    count, most = state.gaps, state.gaps + 2 * int(state.p[5])
    for rank in range(1, moves.neighbours.shape[1]):
        near = moves.neighbours[point, rank]
        before = links[near].before
        places[count], places[count + 1] = before, before if near == END else near
        count += 2 * (before != OFF)
        if count == most:
            break
    if count == state.gaps and (must or route.totals.size < 32):
        places[count] = _nearest_leg(legs, route, point)
        count += 1
    return int(count)


@inline
def _shortlist(legs: Legs, route: Route, moves: Moves, point: int, count: int, bound: float) -> int:
    """Keep each listed leg once, if straight lines to the point would add less than `bound`."""
    state, links, places = moves.state, route.links, legs.places
    state.stamp += 1
    kept, blinks = 0, random_bits(state) if bound < math.inf else ~np.uint64(0)
    for index in range(count):
        a = moves.gaps[index]
        b = links[a].after
        added = distance(places, a, point) + distance(places, point, b) - leg_cost(legs, route, b)
        added -= places[a].spread + 2 * places[point].spread + places[b].spread
        blinks = (blinks >> np.uint64(5)) | (blinks << np.uint64(59))
        wanted = (
            (added < bound)
            & (links[a].seen != state.stamp)
            & (blinks & np.uint64(31) >= state.p[6])
        )
        links[a].seen = state.stamp
        moves.shortlist[kept], moves.bounds[kept] = a, added
        kept += wanted
    return kept


@helper
def insert_best(legs: Legs, route: Route, moves: Moves, point: int, bound: float) -> bool:
    """Insert a point where it adds least, if that is less than `bound`."""
    count = _list_places(legs, route, moves, point, bound == math.inf)
    count, best = _shortlist(legs, route, moves, point, count, bound), OFF
    for _ in range(count):
        pick, least = 0, bound
        for index in range(count):
            pick = index if moves.bounds[index] < least else pick
            least = moves.bounds[index] if moves.bounds[index] < least else least
        if least == bound:
            break
        a, moves.bounds[pick] = moves.shortlist[pick], math.inf
        b = route.links[a].after
        added = cost_via(legs, route, a, point, b) - leg_cost(legs, route, b)
        if added < bound:
            best, bound = a, added
    if best == OFF:
        return False
    b = route.links[best].after
    link_in(route, point, best)
    relabel(legs, route, best, b)
    return True


@inline
def _nearest_leg(legs: Legs, route: Route, point: int) -> int:
    best, least, a = START, math.inf, START
    here = distance(legs.places, a, point)
    while a != END:
        b = route.links[a].after
        there = distance(legs.places, b, point)
        if here + there - route.links[b].step < least:
            best, least = a, here + there - route.links[b].step
        a, here = b, there
    return best


@helper
def sort_pool(legs: Legs, route: Route, moves: Moves, centre: int) -> None:
    """Required points first, and the rest in one of four orders."""
    state, pool, keys = moves.state, moves.pool, moves.keys
    rule = uniform(state)
    for index in range(state.pooled):
        point, key = pool[index], uniform(state)
        if route.links[point].required:
            key = -key
        elif rule < state.p[7]:
            key = (1 + state.p[8] * key) / route.links[point].reward
        elif rule < state.p[7] + state.p[9]:
            key = distance(legs.places, centre, point)
        elif rule < state.p[7] + state.p[9] + state.p[10]:
            key = 1 / distance(legs.places, centre, point)
        while index > 0 and keys[index - 1] > key:
            pool[index], keys[index] = pool[index - 1], keys[index - 1]
            index -= 1
        pool[index], keys[index] = point, key


@helper
def recreate(legs: Legs, route: Route, moves: Moves, eagerness: float) -> None:
    """Insert the pooled points that pay their way, with their rewards counted this many times."""
    state, totals = moves.state, route.totals
    for index in range(state.pooled):
        point = moves.pool[index]
        if not is_on(route, point):
            link = route.links[point]
            bound = math.inf
            if not link.required:
                gain = link.reward * state.worth
                bound = _affordable(state, totals.length, gain)
                eager = gain * eagerness
                room = state.budget + state.p[20] * state.softness - totals.length
                eager = eager if eager < room else room
                bound = eager if eager > bound or (eagerness < 1 and eager > 0) else bound
            insert_best(legs, route, moves, point, bound)


@helper
def prune(legs: Legs, route: Route, moves: Moves) -> None:
    """Take out again the pooled points that do not pay their way."""
    state, totals = moves.state, route.totals
    for index in range(state.pooled):
        point = moves.pool[index]
        link = route.links[point]
        if is_on(route, point) and not link.required:
            shorter = totals.length - saving(legs, route, point)
            if burden(state, totals.length) - burden(state, shorter) > link.reward * state.worth:
                a, b = link.before, link.after
                link_out(route, point)
                relabel(legs, route, a, b)
