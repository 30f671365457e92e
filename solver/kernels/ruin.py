"""The first half of a move: cut strings of points from the route, and perhaps cross the gaps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Indices, Record
from solver.jit import helper, inline
from solver.kernels.chance import below, uniform
from solver.kernels.legs import END, Legs, distance
from solver.kernels.route import Route, comes_first, is_on, link_out, relabel, reverse

MOST_LISTED = 32

_STRING, _LONG_STRING, _LONG_CHANCE = 4.6, 11.0, 0.11
_MORE_STRINGS, _EXTRA_STRING_CHANCE = 1.85, 0.05
_MOST_UNVISITED = 20
_REACH = 11
"""With the strings cut, unvisited points are pooled only from this many nearest."""
_CROSS_CHANCE, _WORST_CROSSING = 0.55, 1.33


class Moves(NamedTuple):
    state: Record
    neighbours: NDArray[np.int32]
    """For each point, itself and then the others nearest to it."""
    pool: Indices
    """The points that this move may insert."""
    keys: Floats
    gaps: Indices
    """The points after which this move has cut the route. A leg is named by its first point."""
    shortlist: Indices
    bounds: Floats


@inline
def _add_to_pool(route: Route, moves: Moves, point: int) -> None:
    route.links[point].pooled = True
    moves.pool[moves.state.pooled] = point
    moves.state.pooled += 1


@inline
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


@inline
def _borders_gap(route: Route, moves: Moves, point: int) -> bool:
    found = False
    for gap in range(moves.state.gaps):
        found |= moves.gaps[gap] == point or moves.gaps[gap] == route.links[point].before
    return found


@inline
def _cross_gaps(legs: Legs, route: Route, moves: Moves) -> None:
    """Join the ends of two gaps the other way, which reverses the stretch between them."""
    state, links, gaps = moves.state, route.links, moves.gaps
    one = below(state, state.gaps)
    other = (one + 1 + below(state, state.gaps - 1)) % state.gaps
    a, c = gaps[one], gaps[other]
    b, d = links[a].after, links[c].after
    crossed = distance(legs.places, a, c) + distance(legs.places, b, d)
    if crossed > _WORST_CROSSING * (links[b].step + links[d].step):
        return
    if not comes_first(route, a, c):
        a, b, c, d = c, d, a, b
    for gap in range(state.gaps):
        moves.shortlist[gap] = links[gaps[gap]].after
    reverse(legs, route, a, c)
    for gap in range(state.gaps):  # A gap within the stretch now begins at its other end.
        if links[gaps[gap]].before == moves.shortlist[gap]:
            gaps[gap] = moves.shortlist[gap]
    gaps[one], gaps[other] = a, b


@helper
def ruin(legs: Legs, route: Route, moves: Moves, centre: int) -> None:
    """Cut strings from the route near a point, and pool them with the unvisited points there."""
    state = moves.state
    state.pooled = state.gaps = 0
    strings, unvisited = 1 + int(uniform(state) * _MORE_STRINGS), 1 + below(state, _MOST_UNVISITED)
    longest = _LONG_STRING if uniform(state) < _LONG_CHANCE else _STRING
    strings += uniform(state) < _EXTRA_STRING_CHANCE
    for rank in range(moves.neighbours.shape[1]):
        point = moves.neighbours[centre, rank]
        if point <= END or route.links[point].pooled:
            continue
        if not is_on(route, point):
            if unvisited > 0:
                _add_to_pool(route, moves, point)
                unvisited -= 1
        elif strings > 0 and not _borders_gap(route, moves, point):
            _cut(legs, route, moves, point, 1 + int(uniform(state) * longest))
            strings -= 1
        if strings == 0 and (unvisited == 0 or rank >= _REACH):
            break
    for _ in range(state.gaps - 1):  # Two crossings together move a stretch elsewhere.
        if uniform(state) < _CROSS_CHANCE:
            _cross_gaps(legs, route, moves)
