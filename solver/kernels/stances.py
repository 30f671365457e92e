"""Pricing where each point has one pose, its stance, chosen afresh whenever it is inserted.

Sixteen fixed poses are too few where sensing circles overlap, or where points lie closer together
than the turning radius. What counts there is whether the path passes a point already, or can bend
a little to do so.

A leg that meets a zone is simply barred here. Detours that the route came with stay as they are.
"""

import math

from solver.arrays import Floats, Record
from solver.jit import helper, inline
from solver.kernels.blocks import COS, HEADING, SIN, lengths_from
from solver.kernels.dubins import TAU, Pose, advance, leg_length, shortest_word, turns_of
from solver.kernels.lanes import Lanes, first_least, lane, least, load, splat, sqrt
from solver.kernels.legs import END, START, Legs
from solver.kernels.walls import shortest_if_clear

NOW, KEPT, OFFERED, CHOSEN = range(4)
STANCE_SHAPE = (4, 5)
"""Each point has those four stances, and each is x, y, heading, and its sine and cosine."""

Swing = tuple[Lanes, Lanes, Lanes]
"""Sixteen headings, their sines and their cosines."""


@inline
def stance(stances: Floats, point: int, row: int) -> Pose:
    return stances[point, row, 0], stances[point, row, 1], stances[point, row, 2]


@inline
def copy_stance(stances: Floats, point: int, source: int, target: int) -> None:
    for column in range(STANCE_SHAPE[1]):
        stances[point, target, column] = stances[point, source, column]


@helper
def set_stance(stances: Floats, point: int, row: int, pose: Pose) -> None:
    heading = pose[2] - TAU * math.floor(pose[2] / TAU + 0.5)
    stances[point, row, 0], stances[point, row, 1] = pose[0], pose[1]
    stances[point, row, 2] = heading
    stances[point, row, 3], stances[point, row, 4] = math.sin(heading), math.cos(heading)


@inline
def least_length(stances: Floats, point: int, way: float, place: Record, rho: float) -> float:
    """A lower bound from a stance to a place's circle, flying forwards (1) or backwards (-1)."""
    x, y = place.x - stances[point, NOW, 0], place.y - stances[point, NOW, 1]
    sin, cos = stances[point, NOW, 3], stances[point, NOW, 4]
    ahead, aside = way * (x * cos + y * sin), abs(y * cos - x * sin)
    within_turn = math.sqrt(ahead * ahead + (aside - rho) ** 2) + place.radius < rho * (1 - 1e-9)
    turning = math.pi * rho if within_turn or ahead < -place.radius - 1e-9 * rho else 0.0
    direct: float = math.sqrt(x * x + y * y) - place.radius
    return direct if direct > turning else turning


@inline
def _nearest_on_piece(
    start: Pose, turn: float, length: float, rho: float, x: float, y: float
) -> Pose:
    sin, cos = math.sin(start[2]), math.cos(start[2])
    x, y = x - start[0], y - start[1]
    along = x * cos + y * sin
    if turn != 0:
        angle = math.atan2(along, rho - turn * (y * cos - x * sin))
        along = rho * (angle + TAU if angle < length / rho / 2 - math.pi else angle)
    return advance(start, turn, 0.0 if along < 0 else length if along > length else along, rho)


@inline
def _nearest_on_leg(a: Pose, b: Pose, rho: float, x: float, y: float) -> tuple[Pose, float]:
    word, pieces = shortest_word(a, b, rho)
    if rho == 0:
        a = a[0], a[1], math.atan2(b[1] - a[1], b[0] - a[0])
    nearest, gap = a, math.inf
    for piece in range(3):
        turn = turns_of(word)[piece] if rho > 0 else 0.0
        if math.sqrt((a[0] - x) ** 2 + (a[1] - y) ** 2) - pieces[piece] < gap:
            pose = _nearest_on_piece(a, turn, pieces[piece], rho, x, y)
            away = math.sqrt((pose[0] - x) ** 2 + (pose[1] - y) ** 2)
            if away < gap:
                nearest, gap = pose, away
        if piece < 2:
            a = advance(a, turn, pieces[piece], rho)
    return nearest, gap


@inline
def _swing_about(legs: Legs, heading: float) -> Swing:
    legs.settings.swing = swing = (legs.settings.swing + 1) % len(legs.swings)
    sin, cos = math.sin(heading), math.cos(heading)
    sines, cosines = load(legs.swings, swing, SIN), load(legs.swings, swing, COS)
    headings = load(legs.swings, swing, HEADING) + heading
    return headings, sines * cos + cosines * sin, cosines * cos - sines * sin


@helper
def _lengths_to(
    stances: Floats, point: int, way: float, x: Lanes, y: Lanes, swing: Swing, rho: float
) -> Lanes:
    """From a stance to sixteen poses at these offsets from it, or with way -1 from them to it."""
    if rho <= 1e-8 * least(sqrt(x * x + y * y)):
        return sqrt(x * x + y * y)
    start, sin, cos = stances[point, NOW, 2], stances[point, NOW, 3], stances[point, NOW, 4]
    # A path flown backwards is a forward one turned through half a circle.
    return lengths_from(start, sin, cos, x * way, y * way, swing[0], swing[1], swing[2], rho)[0]


@helper
def offer_stance(legs: Legs, stances: Floats, a: int, point: int, b: int, now: float) -> float:
    """Choose a point's OFFERED stance on a leg of length `now`, and return the length by it."""
    place, rho = legs.places[point], legs.settings.rho
    first, last = stance(stances, a, NOW), stance(stances, b, NOW)
    (east, north, heading), gap = _nearest_on_leg(first, last, rho, place.x, place.y)
    if gap <= place.radius:
        set_stance(stances, point, OFFERED, (east, north, heading))
        return now
    # Otherwise the path will touch the circle at a tangent, on the side that faces the leg.
    aside = (place.y - north) * math.cos(heading) - (place.x - east) * math.sin(heading)
    radius, swing = math.copysign(place.radius, aside), _swing_about(legs, heading)
    x, y = swing[1] * radius, swing[2] * -radius
    lengths = splat(0.0)
    for end, way, (east, north, _) in ((a, 1.0, first), (b, -1.0, last)):
        u, v = x + (place.x - east), y + (place.y - north)
        lengths = lengths + _lengths_to(stances, end, way, u, v, swing, rho)
    heading = lane(swing[0], first_least(lengths))
    pose = place.x + radius * math.sin(heading), place.y - radius * math.cos(heading), heading
    set_stance(stances, point, OFFERED, pose)
    return least(lengths)


@helper
def stance_length(legs: Legs, stances: Floats, a: int, a_row: int, b: int, b_row: int) -> float:
    first, last, rho = stance(stances, a, a_row), stance(stances, b, b_row), legs.settings.rho
    if not len(legs.walls):
        return leg_length(first, last, rho)
    length = shortest_if_clear(legs.walls, first, last, rho)
    return length if length < legs.settings.never else float(legs.settings.never)


@helper
def settle_leg(legs: Legs, stances: Floats, a: int, b: int) -> float:
    """A leg's length, after turning the start or the end to suit it if their headings are free."""
    settings, length = legs.settings, stance_length(legs, stances, a, NOW, b, NOW)
    for end, other, way in ((a, b, -1.0), (b, a, 1.0)):
        if (end == START and settings.start_turns) or (end == END and settings.end_turns):
            (x, y, heading), there = stance(stances, end, NOW), stance(stances, other, NOW)
            swing, u, v = _swing_about(legs, heading), splat(x - there[0]), splat(y - there[1])
            best = first_least(_lengths_to(stances, other, way, u, v, swing, settings.rho))
            set_stance(stances, end, OFFERED, (x, y, lane(swing[0], best)))
            a_row, b_row = (OFFERED, NOW) if end == a else (NOW, OFFERED)
            turned = stance_length(legs, stances, a, a_row, b, b_row)
            if turned < length:
                copy_stance(stances, end, OFFERED, NOW)
                length = turned
    return length
