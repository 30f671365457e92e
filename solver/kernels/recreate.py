"""The second half of a move: insert the pooled points that pay their way."""

import math

from solver.jit import helper, inline
from solver.kernels.chance import uniform
from solver.kernels.legs import END, STANCES, START, Legs, distance
from solver.kernels.route import (
    OFF,
    Route,
    cost_via,
    is_on,
    least_via,
    leg_cost,
    link_in,
    link_out,
    relabel,
    saving,
)
from solver.kernels.ruin import Moves
from solver.kernels.scoring import affordable, burden
from solver.kernels.stances import CHOSEN, NOW, OFFERED, copy_stance

_NEIGHBOURS_TRIED = 7
_SHORT_ROUTE = 32
_BY_REWARD_CHANCE = 0.9
_LEAST_EAGER, _MOST_EAGER = 0.8, 2.0
_PRUNE_CHANCE, _FILL_UP_CHANCE = 0.7, 0.1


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


@inline
def _list_legs(legs: Legs, route: Route, moves: Moves, point: int, must: bool) -> int:
    """After the gaps, list the legs that touch the point's nearest neighbours on the route.

    This loop and the next have no branches to mispredict: an entry is always written, and the
    count moves past it only if it is wanted.
    """
    listed, count = moves.gaps, int(moves.state.gaps)
    most = count + 2 * _NEIGHBOURS_TRIED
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
        b = links[a].after
        added = least_via(legs, route, a, point, b) - leg_cost(legs, route, b)
        moves.shortlist[kept], moves.bounds[kept] = a, added
        kept += (added < bound) & (links[a].seen != state.stamp)
        links[a].seen = state.stamp
    return kept


@helper
def insert_best(legs: Legs, route: Route, moves: Moves, point: int, bound: float) -> None:
    """Insert a point where it adds least, if that is less than `bound`."""
    count = _list_legs(legs, route, moves, point, bound == math.inf)
    count, best = _shortlist(legs, route, moves, point, count, bound), OFF
    while best == OFF or bound > 0:  # The most hopeful leg first, so that it rules out the others.
        pick, least = OFF, bound
        for index in range(count):
            pick = index if moves.bounds[index] < least else pick
            least = moves.bounds[index] if moves.bounds[index] < least else least
        if pick == OFF:
            break
        a, moves.bounds[pick] = moves.shortlist[pick], math.inf
        b = route.links[a].after
        added = cost_via(legs, route, a, point, b) - leg_cost(legs, route, b)
        if added < bound:
            best, bound = a, added
            if legs.settings.mode == STANCES:
                copy_stance(route.stances, point, OFFERED, CHOSEN)
    if best != OFF:
        b = route.links[best].after
        link_in(route, point, best)
        if legs.settings.mode == STANCES:
            copy_stance(route.stances, point, CHOSEN, NOW)
        relabel(legs, route, best, b)


@inline
def _sort_pool(route: Route, moves: Moves) -> None:
    """Required points first. The rest go roughly by reward, or now and then at random."""
    state, pool, keys = moves.state, moves.pool, moves.keys
    by_reward = uniform(state) < _BY_REWARD_CHANCE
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
def _fill(legs: Legs, route: Route, moves: Moves, eagerness: float) -> None:
    """While the budget has room, rewards count `eagerness` times.

    The first of several points off to one side bears the whole detour, and would never pay alone.
    """
    state, totals = moves.state, route.totals
    for index in range(state.pooled):
        point = moves.pool[index]
        link, bound = route.links[point], math.inf
        if is_on(route, point):
            continue
        if not link.required:
            gain, room = link.reward * state.worth, state.budget - totals.length
            bound = affordable(state, totals.length, gain)
            eager = gain * eagerness if gain * eagerness < room else room
            if eager > bound or (eagerness < 1 and eager > 0):
                bound = eager
        insert_best(legs, route, moves, point, bound)


@inline
def _prune(legs: Legs, route: Route, moves: Moves) -> None:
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


@helper
def recreate(legs: Legs, route: Route, moves: Moves) -> None:
    state = moves.state
    _sort_pool(route, moves)
    _fill(legs, route, moves, _LEAST_EAGER * (_MOST_EAGER / _LEAST_EAGER) ** uniform(state))
    if uniform(state) < _PRUNE_CHANCE:
        _prune(legs, route, moves)
        _fill(legs, route, moves, math.inf if uniform(state) < _FILL_UP_CHANCE else 1.0)
    for index in range(state.pooled):
        route.links[moves.pool[index]].pooled = False
