"""Exact collision tests of straights and arcs against the zones' edges.

A path that begins in free space and touches no edge stays in free space, so there is no test of
inside and outside here.

`edges` is a bounding volume hierarchy, stored depth first. A row holds a box's centre, its half
extent and the row that follows its subtree. A leaf's half extent is signed: it runs along the edge.
"""

import math

from solver.arrays import Floats
from solver.geometry import dubins
from solver.geometry.dubins import TAU, Pose, Triple, advance, turns_of
from solver.jit import helper, inline

Room = tuple[Pose, float, float]
"""A pose, and the angles through which it can turn left and right before it meets an edge."""


@helper
def is_near(edges: Floats, a: Pose, b: Pose, margin: float) -> bool:
    """Whether an edge may be within a margin of the line from a to b. With none, whether one is."""
    run, rise = (b[0] - a[0]) / 2, (b[1] - a[1]) / 2
    row = 0
    while row < len(edges):
        x, y = edges[row, 0] - a[0] - run, edges[row, 1] - a[1] - rise
        u, v, following = edges[row, 2], edges[row, 3], int(edges[row, 4])
        wide, high = abs(u) + margin, abs(v) + margin
        aside = abs(x * rise - y * run)
        if abs(x) > wide + abs(run) or abs(y) > high + abs(rise):
            row = following
        elif following > row + 1:
            row = following if aside > wide * abs(rise) + high * abs(run) else row + 1
        else:
            skew = abs(u * rise - v * run)
            straddles = aside <= skew + margin * (abs(run) + abs(rise))
            if straddles and abs(x * v - y * u) <= skew + margin * (abs(u) + abs(v)):
                return True
            row += 1
    return False


@inline
def may_be_blocked(edges: Floats, a: Pose, b: Pose, rho: float, spread: float) -> bool:
    """Whether the shortest word may be blocked, between any poses within `spread` of these."""
    # A word with a straight stays within two radii of the line, and one with three turns four.
    three_turns = math.hypot(b[0] - a[0], b[1] - a[1]) <= 6 * rho + 2 * spread
    return is_near(edges, a, b, spread + (4 if three_turns else 2) * rho)


@helper
def free_turn(edges: Floats, pose: Pose, turn: float, rho: float) -> float:
    """The angle through which a pose can turn before it meets an edge, or infinity."""
    sin, cos = math.sin(pose[2]), math.cos(pose[2])
    row, free = 0, math.inf
    while row < len(edges) and rho > 0:
        x = edges[row, 0] - pose[0] + turn * rho * sin
        y = edges[row, 1] - pose[1] - turn * rho * cos
        u, v, following = edges[row, 2], edges[row, 3], int(edges[row, 4])
        if abs(x) > abs(u) + rho or abs(y) > abs(v) + rho:
            row = following
            continue
        row += 1
        squared = u * u + v * v
        room = rho * rho * squared - (x * v - y * u) ** 2
        if following > row or room < 0:
            continue
        for sign in (-1.0, 1.0):
            along = (sign * math.sqrt(room) - x * u - y * v) / squared
            if abs(along) <= 1:
                east, north = x + along * u, y + along * v
                angle = math.atan2(east * cos + north * sin, turn * (east * sin - north * cos))
                angle = (angle + TAU if angle < -1e-9 else angle) - 1e-9
                free = angle if angle < free else free
    return free


@helper
def turning_room(edges: Floats, pose: Pose, rho: float) -> Room:
    return pose, free_turn(edges, pose, 1.0, rho), free_turn(edges, pose, -1.0, rho)


@inline
def end_rooms(edges: Floats, a: Pose, b: Pose, rho: float) -> tuple[Room, Room]:
    """The turning room at a leg's first pose, and at its last pose reversed."""
    return turning_room(edges, a, rho), turning_room(edges, (b[0], b[1], b[2] + math.pi), rho)


@helper
def is_clear(edges: Floats, a: Room, back: Room, rho: float, word: int, pieces: Triple) -> bool:
    """Whether a word is clear. `back` is its last pose reversed, and the pieces are lengths."""
    if rho == 0:
        return not is_near(edges, a[0], back[0], 0.0)
    first, middle, last = turns_of(word)
    if pieces[0] >= rho * (a[1] if first > 0 else a[2]):
        return False
    if pieces[2] >= rho * (back[2] if last > 0 else back[1]):
        return False
    leave = advance(a[0], first, pieces[0], rho)
    if middle != 0:
        return pieces[1] < rho * free_turn(edges, leave, middle, rho)
    return not is_near(edges, leave, advance(leave, middle, pieces[1], rho), 0.0)


@helper
def clear_word(edges: Floats, a: Room, back: Room, rho: float) -> tuple[float, int, Triple]:
    """The length, the word and the pieces of the shortest clear word; infinite if there is none."""
    (x, y, heading), least, best, chosen = back[0], math.inf, 0, (0.0, 0.0, 0.0)
    if rho == 0:
        chosen = 0.0, math.hypot(x - a[0][0], y - a[0][1]), 0.0
        return math.inf if is_near(edges, a[0], back[0], 0.0) else chosen[1], best, chosen
    pair = dubins.pair_of(a[0], (x, y, heading - math.pi), rho)
    for word in range(dubins.WORDS):
        first, middle, last = dubins.word_pieces(pair, word)
        pieces = first * rho, middle * rho, last * rho
        length = pieces[0] + pieces[1] + pieces[2]
        if length < least and is_clear(edges, a, back, rho, word, pieces):
            least, best, chosen = length, word, pieces
    return least, best, chosen


@helper
def clear_length(edges: Floats, a: Pose, b: Pose, rho: float) -> float:
    """The length of the shortest clear word from a to b; infinite if there is none."""
    out, back = end_rooms(edges, a, b, rho)
    return clear_word(edges, out, back, rho)[0]


@helper
def shortest_if_clear(edges: Floats, a: Pose, b: Pose, rho: float) -> float:
    """The length of the shortest word; infinite if that word is blocked."""
    word, pieces = dubins.shortest_word(a, b, rho)
    out, back = end_rooms(edges, a, b, rho)
    clear = is_clear(edges, out, back, rho, word, pieces)
    return pieces[0] + pieces[1] + pieces[2] if clear else math.inf
