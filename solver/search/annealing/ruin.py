"""Ruin, the first half of a move: remove strings of points, and perhaps make 2-opt moves."""

from typing import NamedTuple

from solver.arrays import END, Floats, Indices, Record
from solver.geometry.neighbours import Neighbours
from solver.jit import helper, inline, spliced
from solver.parameters import SearchParameters
from solver.rng import below, uniform
from solver.routes.legs import Legs, distance
from solver.routes.route import Route, comes_first, is_on, remove, reverse


class Moves(NamedTuple):
    """The annealing's state, and the work arrays of the move under way."""

    state: Record
    neighbours: Neighbours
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


@spliced
def _cut(legs: Legs, route: Route, moves: Moves, point: int, count: int) -> None:
    """Remove a string of up to `count` points that includes this one."""
    links, state = route.links, moves.state
    for _ in range(below(state, count)):
        if links[point].before > END:
            point = links[point].before
    a, cut = links[point].before, 0
    while cut < count and point != END:
        _add_to_pool(route, moves, point)
        point, cut = links[point].after, cut + 1
    remove(legs, route, a, cut)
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


@spliced
def _two_opt(legs: Legs, route: Route, moves: Moves, worst_ratio: float) -> None:
    """Join the ends of two gaps the other way, which reverses the stretch between them."""
    state, links, gaps = moves.state, route.links, moves.gaps
    one = below(state, state.gaps)
    other = (one + 1 + below(state, state.gaps - 1)) % state.gaps
    a, c = gaps[one], gaps[other]
    b, d = links[a].after, links[c].after
    crossed = distance(legs.places, a, c) + distance(legs.places, b, d)
    if crossed * legs.places[a].pace > worst_ratio * (links[b].step + links[d].step):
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
def ruin(legs: Legs, route: Route, moves: Moves, tuning: SearchParameters, centre: int) -> None:
    """Cut strings from the route near a point, and pool them with the unvisited points there."""
    state = moves.state
    state.pooled = state.gaps = 0
    strings = 1 + int(uniform(state) * tuning.strings)
    unvisited = 1 + below(state, tuning.most_unvisited)
    is_long = uniform(state) < tuning.long_string_probability
    longest = tuning.long_string_length if is_long else tuning.string_length
    strings += uniform(state) < tuning.extra_string_probability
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
        if strings == 0 and (unvisited == 0 or rank >= tuning.unvisited_neighbours):
            break
    for _ in range(state.gaps - 1):  # Two 2-opt moves together relocate a stretch.
        if uniform(state) < tuning.two_opt_probability:
            _two_opt(legs, route, moves, tuning.two_opt_ratio)
