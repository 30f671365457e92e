"""Recreate, the second half of a move: cheapest insertion of the pooled points that pay."""

import math

from solver.arrays import END, START
from solver.jit import helper, inline, spliced
from solver.parameters import SearchParameters
from solver.rng import uniform
from solver.routes.continuous import CHOSEN, OFFERED, copy_pose
from solver.routes.legs import Legs, Mode, distance
from solver.routes.route import OFF, Route, added, insert, is_on, least_added, remove, saving
from solver.search.annealing.objective import affordable, penalised, worth
from solver.search.annealing.ruin import Moves

_SHORT_ROUTE = 32
"""The size below which every leg is tried, for a point with no neighbour on the route."""


@inline
def _nearest_leg(legs: Legs, route: Route, point: int) -> int:
    best, least, a = START, math.inf, START
    here = distance(legs.places, a, point)
    while a != END:
        b = route.links[a].after
        there = distance(legs.places, b, point)
        extra = (here + there) * legs.places[point].pace - route.links[b].step
        if extra < least:
            best, least = a, extra
        a, here = b, there
    return best


@inline
def _list_legs(legs: Legs, route: Route, moves: Moves, tried: int, point: int, must: bool) -> int:
    """List, after the gaps, the legs that touch the point's nearest neighbours on the route.

    This loop and the next have no branches to mispredict: an entry is always written, and the
    count moves past it only if it is wanted.
    """
    listed, count = moves.gaps, int(moves.state.gaps)
    most = count + 2 * tried
    for rank in range(1, moves.neighbours.shape[1]):
        near = moves.neighbours[point, rank]
        before = route.links[near].before
        listed[count], listed[count + 1] = before, before if near == END else near
        count += 2 * (before != OFF)
        if count == most:
            break
    if count == moves.state.gaps and (must or route.totals.size < _SHORT_ROUTE):
        listed[count] = _nearest_leg(legs, route, point)
        count += 1
    return count


@inline
def _shortlist(legs: Legs, route: Route, moves: Moves, point: int, count: int, bound: float) -> int:
    """Keep each listed leg once, if the point might add less than `bound` to it."""
    state, links, kept = moves.state, route.links, 0
    state.stamp += 1
    for index in range(count):
        a = moves.gaps[index]
        cost = least_added(legs, route, point, a)
        moves.shortlist[kept], moves.bounds[kept] = a, cost
        kept += (cost < bound) & (links[a].seen != state.stamp)
        links[a].seen = state.stamp
    return kept


@helper
def insert_best(
    legs: Legs, route: Route, moves: Moves, tried: int, point: int, bound: float
) -> None:
    """Insert a point beside one of `tried` neighbours, where it adds least, if under `bound`."""
    count = _list_legs(legs, route, moves, tried, point, bound == math.inf)
    count, best = _shortlist(legs, route, moves, point, count, bound), OFF
    while best == OFF or bound > 0:  # The most hopeful leg first, so that it rules out the others.
        pick, least = OFF, bound
        for index in range(count):
            pick = index if moves.bounds[index] < least else pick
            least = moves.bounds[index] if moves.bounds[index] < least else least
        if pick == OFF:
            break
        a, moves.bounds[pick] = moves.shortlist[pick], math.inf
        cost = added(legs, route, point, a)
        if cost < bound:
            best, bound = a, cost
            if legs.settings.mode == Mode.CONTINUOUS:
                copy_pose(route.poses, point, OFFERED, CHOSEN)
    if best != OFF:
        insert(legs, route, point, best)


@inline
def _sort_pool(route: Route, moves: Moves, by_reward: bool) -> None:
    """Sort the pool: required points first, and the rest roughly by reward or else at random."""
    state, pool, keys = moves.state, moves.pool, moves.keys
    for index in range(state.pooled):
        point, key = pool[index], 1 + uniform(state)
        if route.links[point].required:
            key = -key
        elif by_reward:
            key /= route.links[point].reward
        while index > 0 and keys[index - 1] > key:
            pool[index], keys[index] = pool[index - 1], keys[index - 1]
            index -= 1
        pool[index], keys[index] = point, key


@helper
def _fill(legs: Legs, route: Route, moves: Moves, tried: int, bias: float) -> None:
    """Insert the pooled points that pay. While the budget has room, rewards count `bias` times.

    The first of several points off to one side bears the whole detour, and would never pay alone.
    """
    state, totals = moves.state, route.totals
    for index in range(state.pooled):
        point = moves.pool[index]
        link, bound = route.links[point], math.inf
        if is_on(route, point):
            continue
        if not link.required:
            gain = worth(state, link.reward, totals.load, link.load)
            room = state.budget - totals.length
            if gain <= 0:
                continue
            bound = affordable(state, totals.length, gain)
            biased = gain * bias if gain * bias < room else room
            if biased > bound or (bias < 1 and biased > 0):
                bound = biased
        insert_best(legs, route, moves, tried, point, bound)


@spliced
def _prune(legs: Legs, route: Route, moves: Moves) -> None:
    """Take out again the pooled points that do not pay their way."""
    state, totals = moves.state, route.totals
    for index in range(state.pooled):
        point = moves.pool[index]
        link = route.links[point]
        if is_on(route, point) and not link.required:
            shorter = penalised(state, totals.length - saving(legs, route, point))
            gain = worth(state, link.reward, totals.load - link.load, link.load)
            if penalised(state, totals.length) - shorter > gain:
                remove(legs, route, link.before, 1)


@helper
def recreate(legs: Legs, route: Route, moves: Moves, tuning: SearchParameters) -> None:
    """Insert from the pool, and perhaps prune and insert again. This empties the pool."""
    state, least, most = moves.state, tuning.least_bias, tuning.most_bias
    _sort_pool(route, moves, uniform(state) < tuning.by_reward_probability)
    _fill(legs, route, moves, tuning.insertion_neighbours, least * (most / least) ** uniform(state))
    if uniform(state) < tuning.prune_probability:
        _prune(legs, route, moves)
        bias = math.inf if uniform(state) < tuning.fill_probability else 1.0
        _fill(legs, route, moves, tuning.insertion_neighbours, bias)
    for index in range(state.pooled):
        route.links[moves.pool[index]].pooled = False
