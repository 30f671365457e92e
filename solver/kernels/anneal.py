"""Simulated annealing over ruin-and-recreate moves.

The best routes that pass by are set aside for the caller to refine and to verify.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Indices, Record, record_type
from solver.jit import helper, inline, kernel
from solver.kernels.chance import below, scramble, uniform
from solver.kernels.dubins import put_pose
from solver.kernels.legs import END, START, Legs, is_checked, pair_key
from solver.kernels.recreate import insert_best, recreate
from solver.kernels.route import Route, conclude, is_on
from solver.kernels.ruin import Moves, ruin
from solver.kernels.scoring import burden, steer
from solver.kernels.stances import NOW, stance

SURE, NEAR, NEITHER = 0, 1, -1
ROUNDING = 1e-11
"""Running totals of reward that differ by less than this share are the same."""

_MOST_FILLS = 3000
_ANYWHERE_CHANCE, _BESIDE_CHANCE, _BESIDE = 0.55, 0.4, 12
_STAY_CHANCE, _LONG_ROUTE = 0.6, 100
_FORCE_CHANCE = 0.65

FIND = record_type(
    reward=np.float64,
    length=np.float64,
    size=np.int64,  # Zero until something is found.
    mark=np.int64,  # A hash of the route that is the same in either direction.
    limit=np.float64,  # For SURE the greatest length, and for NEAR the reward to exceed.
)


class Finds(NamedTuple):
    """SURE is the most rewarding route that fits. NEAR is the shortest that has more reward."""

    best: Record
    orders: Indices
    poses: Floats
    """The stances along each order."""
    tried: Indices
    """The marks of routes that were refined and did not fit."""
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
def _pick_centre(route: Route, moves: Moves) -> int:
    state = moves.state
    # On a long route, staying near the last move keeps the blocks that it made in the cache.
    if route.totals.size <= _LONG_ROUTE or uniform(state) > _STAY_CHANCE:
        if uniform(state) < _ANYWHERE_CHANCE:
            return 2 + below(state, len(route.links) - 2)
        state.centre = _point_on_route(route, state)
        if uniform(state) > _BESIDE_CHANCE:
            return int(state.centre)
    return int(moves.neighbours[state.centre, below(state, _BESIDE) % moves.neighbours.shape[1]])


@inline
def _move(legs: Legs, route: Route, moves: Moves) -> None:
    centre = _pick_centre(route, moves)
    forced = not is_on(route, centre) and uniform(moves.state) < _FORCE_CHANCE
    ruin(legs, route, moves, centre)
    if forced:
        insert_best(legs, route, moves, centre, math.inf)
    recreate(legs, route, moves)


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
    sure, near = best[SURE], best[NEAR]
    richer = totals.reward > sure.reward * (1 + ROUNDING)
    if totals.length <= sure.limit:
        as_rich = totals.reward >= sure.reward * (1 - ROUNDING)
        shorter = totals.length < sure.length * (1 - 1e-5)
        return SURE if richer or (as_rich and shorter) else NEITHER
    richer = richer and totals.reward > near.limit * (1 + ROUNDING)
    return NEAR if richer and totals.length < near.length else NEITHER


@inline
def _mark(route: Route) -> int:
    mark, a = np.uint64(0), START
    while a != END:
        b = route.links[a].after
        mark += scramble(np.uint64(pair_key(a, b) if a < b else pair_key(b, a)))
        a = b
    return int(np.int64(mark >> np.uint64(1)))


@helper
def _set_aside(route: Route, finds: Finds, kind: int) -> None:
    find, mark = finds.best[kind], _mark(route)
    if kind == NEAR and finds.tried[mark % len(finds.tried)] == mark:
        return
    find.reward, find.length, find.mark = route.totals.reward, route.totals.length, mark
    find.size, point = route.totals.size, START
    for row in range(find.size):
        finds.orders[kind, row] = point
        put_pose(finds.poses[kind], row, stance(route.stances, point, NOW))
        point = route.links[point].after


@kernel
def anneal(legs: Legs, route: Route, moves: Moves, finds: Finds, until: int) -> int:
    """Run up to iteration `until`, or less if it is slow going.

    Returns the number of legs that wait in `finds.unchecked`.
    """
    state, totals, settings = moves.state, route.totals, legs.settings
    settings.fills = 0
    while state.iterations < until and settings.fills < _MOST_FILLS:
        seed, centre = state.seed, state.centre
        _move(legs, route, moves)
        gain = (totals.reward - totals.kept_reward) * state.worth
        gain -= burden(state, totals.length) - burden(state, totals.kept_length)
        accepted = gain >= state.temperature * math.log(uniform(state))
        kind = _kind_of_find(totals, finds.best)
        if settings.zoned and (accepted or kind != NEITHER):
            waiting = _list_unchecked(legs, route, finds.unchecked)
            if waiting:
                conclude(route, settings.mode, False)
                state.seed, state.centre = seed, centre  # The same move again, with true lengths.
                return waiting
        if kind != NEITHER:
            _set_aside(route, finds, kind)
        conclude(route, settings.mode, accepted)
        steer(state, totals.length)
        state.iterations += 1
    return 0
