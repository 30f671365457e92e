"""Simulated annealing over ruin-and-recreate moves.

The best routes that pass by are recorded as candidates, for the caller to refine and verify.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import END, START, Floats, Indices, Record, record_type
from solver.jit import helper, inline, kernel, spliced
from solver.parameters import SearchParameters
from solver.rng import below, scramble, uniform
from solver.routes.continuous import NOW
from solver.routes.legs import Legs, is_checked, unordered_key
from solver.routes.route import Route, commit_or_undo, is_on
from solver.search.annealing.objective import adapt_price, adapt_weight, penalised, worth
from solver.search.annealing.recreate import insert_best, recreate
from solver.search.annealing.ruin import Moves, ruin

FEASIBLE, INFEASIBLE, NEITHER = 0, 1, -1
ROUNDING = 1e-11
"""The share within which two running totals of reward count as the same."""

_MOST_FILLS = 3000
"""The matrices that one call may make, so that the caller soon sees the clock again."""
_LONG_ROUTE = 100

CANDIDATE = record_type(
    reward=np.float64,
    length=np.float64,
    size=np.int64,  # Zero until something is found.
    digest=np.int64,  # A hash of the route that is the same in either direction.
    limit=np.float64,  # For FEASIBLE the greatest length; for INFEASIBLE the reward to exceed.
)


class Candidates(NamedTuple):
    """The best routes seen: FEASIBLE, the richest that fits; INFEASIBLE, the shortest richer."""

    best: Record
    orders: Indices
    poses: Floats
    """The poses and speeds along each order, in CONTINUOUS mode."""
    rejected: Indices
    """The digests of routes that were refined and did not fit."""
    unchecked: Indices
    """Legs that must be checked against the zones before the search can go on."""


@inline
def _point_on_route(route: Route, state: Record) -> int:
    for _ in range(64):
        point = below(state, len(route.links))
        if is_on(route, point):
            return point
    point = START
    for _ in range(below(state, route.totals.size)):
        point = route.links[point].after
    return point


@inline
def _pick_centre(route: Route, moves: Moves, tuning: SearchParameters) -> int:
    state, neighbours = moves.state, moves.neighbours
    # On a long route, staying near the last move keeps the matrices that it made in the cache.
    if route.totals.size <= _LONG_ROUTE or uniform(state) > tuning.stay_probability:
        if uniform(state) < tuning.anywhere_probability:
            return 2 + below(state, len(route.links) - 2)
        state.centre = _point_on_route(route, state)
        if uniform(state) > tuning.beside_probability:
            return int(state.centre)
    rank = below(state, tuning.beside_neighbours) % neighbours.shape[1]
    return int(neighbours[state.centre, rank])


@spliced
def _move(legs: Legs, route: Route, moves: Moves, tuning: SearchParameters) -> None:
    centre = _pick_centre(route, moves, tuning)
    forced = not is_on(route, centre) and uniform(moves.state) < tuning.force_probability
    ruin(legs, route, moves, tuning, centre)
    if forced:
        insert_best(legs, route, moves, tuning.insertion_neighbours, centre, math.inf)
    recreate(legs, route, moves, tuning)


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
def _kind_of_candidate(totals: Record, best: Record) -> int:
    feasible, infeasible = best[FEASIBLE], best[INFEASIBLE]
    richer = totals.reward > feasible.reward * (1 + ROUNDING)
    if totals.length <= feasible.limit:
        as_rich = totals.reward >= feasible.reward * (1 - ROUNDING)
        shorter = totals.length < feasible.length * (1 - 1e-5)
        return FEASIBLE if richer or (as_rich and shorter) else NEITHER
    richer = richer and totals.reward > infeasible.limit * (1 + ROUNDING)
    return INFEASIBLE if richer and totals.length < infeasible.length else NEITHER


@inline
def _route_hash(route: Route) -> int:
    digest, a = np.uint64(0), START
    while a != END:
        b = route.links[a].after
        digest += scramble(np.uint64(unordered_key(a, b)))
        a = b
    return int(np.int64(digest >> np.uint64(1)))


@helper
def _record(route: Route, candidates: Candidates, kind: int) -> None:
    candidate, digest = candidates.best[kind], _route_hash(route)
    if kind == INFEASIBLE and candidates.rejected[digest % len(candidates.rejected)] == digest:
        return
    candidate.reward, candidate.length = route.totals.reward, route.totals.length
    candidate.size, candidate.digest, point = route.totals.size, digest, START
    for row in range(candidate.size):
        candidates.orders[kind, row] = point
        for column in range(candidates.poses.shape[2]):
            candidates.poses[kind, row, column] = route.poses[point, NOW, column]
        point = route.links[point].after


@kernel
def anneal(
    legs: Legs, route: Route, moves: Moves, seen: Candidates, tuning: SearchParameters, until: int
) -> int:
    """Anneal up to iteration `until`, or less if it is slow going.

    Returns the number of legs that wait in `seen.unchecked`.
    """
    state, totals, kept, settings = moves.state, route.totals, route.kept, legs.settings
    settings.fills = 0
    while state.iterations < until and settings.fills < _MOST_FILLS:
        seed, centre = state.seed, state.centre
        _move(legs, route, moves, tuning)
        gain = worth(state, totals.reward - kept.reward, kept.load, totals.load - kept.load)
        gain -= penalised(state, totals.length) - penalised(state, kept.length)
        accepted = gain >= state.temperature * math.log(uniform(state))
        kind = _kind_of_candidate(totals, seen.best) if totals.load <= state.capacity else NEITHER
        if settings.zoned and (accepted or kind != NEITHER):
            waiting = _list_unchecked(legs, route, seen.unchecked)
            if waiting:
                commit_or_undo(route, settings.mode, False)
                state.seed, state.centre = seed, centre  # The same move again, with true lengths.
                return waiting
        if kind != NEITHER:
            _record(route, seen, kind)
        commit_or_undo(route, settings.mode, accepted)
        adapt_weight(state, tuning, totals.length)
        adapt_price(state, tuning, totals.load)
        state.iterations += 1
    return 0
