"""Leg costs in CONTINUOUS mode, where each point has one pose, chosen afresh when it is inserted.

Sixteen fixed poses are too few where sensing circles overlap, or where points lie closer together
than the turning radius. What counts there is whether the path passes a point already, or can bend
a little to do so.

A leg that meets a zone is simply barred here. Detours that the route came with stay as they are.
"""

import math

from solver.airspace.collision import is_near, shortest_if_clear
from solver.arrays import END, START, Floats, Record
from solver.geometry import dubins
from solver.geometry.dubins import TAU, Pose, Triple, advance, pose_of
from solver.geometry.matrices import COS, HEADING, SIN, SPEEDS, Headings, lengths_from
from solver.jit import helper, inline
from solver.routes.legs import Legs, distance
from solver.simd import Vector, element, first_least, greater, least, lesser, load, splat, sqrt
from solver.timing.exact import leg_seconds, leg_word
from solver.timing.matrices import seconds_between
from solver.timing.model import COLUMNS, ENTRY, EXIT, SPEED, Moving, Timing, by_heading, moving_of
from solver.timing.slopes import climb_between
from solver.timing.words import radius_at

NOW, KEPT, OFFERED, CHOSEN = range(4)
SINE, COSINE = COLUMNS, COLUMNS + 1
POSES_SHAPE = (4, COLUMNS + 2)
"""A point's poses: those four, each with a speed, a height, and its heading's sine and cosine."""


@inline
def copy_pose(poses: Floats, point: int, source: int, target: int) -> None:
    for column in range(POSES_SHAPE[1]):
        poses[point, target, column] = poses[point, source, column]


@helper
def set_pose(poses: Floats, point: int, row: int, pose: Pose) -> None:
    heading = dubins.wrapped(pose[2])
    poses[point, row, 0], poses[point, row, 1] = pose[0], pose[1]
    poses[point, row, 2] = heading
    poses[point, row, SINE], poses[point, row, COSINE] = math.sin(heading), math.cos(heading)


@inline
def least_length(poses: Floats, point: int, way: float, place: Record, rho: float) -> float:
    """A lower bound from a pose to a place's circle, flying forwards (1) or backwards (-1)."""
    x, y = place.x - poses[point, NOW, 0], place.y - poses[point, NOW, 1]
    sin, cos = poses[point, NOW, SINE], poses[point, NOW, COSINE]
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
def _pieces_of(
    timing: Timing | None, legs: Legs, poses: Floats, a: int, b: int
) -> tuple[Triple, Triple, Triple]:
    """The senses, the lengths and the radii of a leg's pieces, as if there were no zones."""
    rho = legs.settings.rho
    if timing is not None:
        first, last = moving_of(poses, a, NOW), moving_of(poses, b, NOW)
        one, two, three, out, between, back = leg_word(timing, legs.edges[:0], first, last)[1]
        rho, other = radius_at(timing.craft, first[3]), radius_at(timing.craft, last[3])
        return (one, two, three), (out * rho, between, back * other), (rho, rho, other)
    word, pieces = dubins.shortest_word(pose_of(poses, a, NOW), pose_of(poses, b, NOW), rho)
    return dubins.turns_of(word), pieces, (rho, rho, rho)


@inline
def _nearest_on_leg(
    legs: Legs, poses: Floats, a: int, b: int, x: float, y: float
) -> tuple[Pose, float]:
    turns, pieces, radii = _pieces_of(legs.timing, legs, poses, a, b)
    at, (east, north, heading) = pose_of(poses, a, NOW), pose_of(poses, b, NOW)
    if radii[0] == 0:  # It turns on the spot, to face where its last turn begins.
        east, north, _ = advance((east, north, heading), turns[2], -pieces[2], radii[2])
        at = at[0], at[1], math.atan2(north - at[1], east - at[0])
    nearest, gap = at, math.inf
    for piece in range(3):
        rho = radii[piece]
        turn = turns[piece] if rho > 0 else 0.0
        if math.sqrt((at[0] - x) ** 2 + (at[1] - y) ** 2) - pieces[piece] < gap:
            pose = _nearest_on_piece(at, turn, pieces[piece], rho, x, y)
            away = math.sqrt((pose[0] - x) ** 2 + (pose[1] - y) ** 2)
            if away < gap:
                nearest, gap = pose, away
        if piece < 2:
            at = advance(at, turn, pieces[piece], rho)
    return nearest, gap


@inline
def _headings_about(legs: Legs, heading: float) -> Headings:
    legs.settings.spread = spread = (legs.settings.spread + 1) % len(legs.spreads)
    sin, cos = math.sin(heading), math.cos(heading)
    sines, cosines = load(legs.spreads, spread, SIN), load(legs.spreads, spread, COS)
    headings = load(legs.spreads, spread, HEADING) + heading
    return headings, sines * cos + cosines * sin, cosines * cos - sines * sin


@inline
def _speeds_between(
    timing: Timing, legs: Legs, poses: Floats, a: int, point: int, b: int
) -> Vector:
    """Sixteen speeds at a point, which its neighbours' speeds allow. Most are near the fastest."""
    if not timing.craft.varies:
        return splat(timing.craft.speed)
    low, high = 0.0, legs.places[point].limit ** 2
    for end in (a, b):
        change = 1.999 * timing.craft.acceleration * distance(legs.places, end, point)
        squared = poses[end, NOW, SPEED] ** 2
        low, high = greater(low, squared - change), lesser(high, squared + change)
    fastest, slowest = math.sqrt(high), math.sqrt(lesser(low, high))
    shares = load(legs.spreads, legs.settings.spread, SPEEDS)
    return fastest - (fastest - slowest) * 0.8 * shares * shares


@helper
def _lengths_to(
    timing: Timing | None,
    legs: Legs,
    poses: Floats,
    end: int,
    point: int,
    way: float,
    offsets: tuple[Vector, Vector],
    spread: Headings,
    speeds: Vector,
) -> Vector:
    """The lengths from one end of a leg to sixteen poses of a point, or with way -1 back."""
    (x, y), rho = offsets, legs.settings.rho
    start = poses[end, NOW, 2], poses[end, NOW, SINE], poses[end, NOW, COSINE]
    if timing is not None:
        one = splat(start[0]), splat(start[1]), splat(start[2]), splat(poses[end, NOW, SPEED])
        many = spread[0], spread[1], spread[2], speeds
        here, there = moving_of(poses, end, NOW), moving_of(legs.poses, point, 0)
        if way < 0:
            one, many, here, there = many, one, there, here
        climb = climb_between(timing, here, there)
        seconds = seconds_between(timing, x * way, y * way, one, many, climb)
        seconds = seconds + _beside(timing, legs, end, start[0])
        return seconds + _beside(timing, legs, point, spread[0])
    if rho <= 1e-8 * least(sqrt(x * x + y * y)):
        return sqrt(x * x + y * y)
    # A path flown backwards is a forward one turned through half a circle.
    return lengths_from(start, x * way, y * way, spread, rho)[0]


@inline
def _beside(timing: Timing, legs: Legs, point: int, heading: Vector) -> Vector:
    """The seconds that a point adds to a leg beside it: the entry, the exit or half its dwell."""
    if point > END:
        return 0.0 * heading + legs.places[point].service
    return by_heading(timing, ENTRY if point == START else EXIT, heading)


@helper
def offer_pose(
    timing: Timing | None, legs: Legs, poses: Floats, a: int, point: int, b: int, now: float
) -> float:
    """Choose a point's OFFERED pose on a leg of length `now`, and return the length by it."""
    place = legs.places[point]
    (east, north, heading), gap = _nearest_on_leg(legs, poses, a, b, place.x, place.y)
    if gap <= place.radius and not legs.settings.varies:
        set_pose(poses, point, OFFERED, (east, north, heading))
        return now + 2 * float(place.service)
    radius = 0.0
    if gap > place.radius:
        # The path will touch the circle at a tangent, on the side that faces the leg.
        aside = (place.y - north) * math.cos(heading) - (place.x - east) * math.sin(heading)
        east, north, radius = place.x, place.y, math.copysign(place.radius, aside)
    spread = _headings_about(legs, heading)
    speeds = lengths = splat(0.0)
    if timing is not None:
        speeds = _speeds_between(timing, legs, poses, a, point, b)
    x, y = spread[1] * radius, spread[2] * -radius
    for end, way in ((a, 1.0), (b, -1.0)):
        offsets = x + (east - poses[end, NOW, 0]), y + (north - poses[end, NOW, 1])
        lengths = lengths + _lengths_to(
            timing, legs, poses, end, point, way, offsets, spread, speeds
        )
    best = first_least(lengths)
    heading = element(spread[0], best)
    pose = east + radius * math.sin(heading), north - radius * math.cos(heading), heading
    set_pose(poses, point, OFFERED, pose)
    if legs.settings.varies:
        poses[point, OFFERED, SPEED] = lesser(element(speeds, best), place.limit)
    return least(lengths)


@inline
def _exact_seconds(timing: Timing, legs: Legs, a: Moving, b: Moving) -> float:
    """Infinite where refinement would send the leg another way: by corners, or by another word."""
    first, last, edges, craft = (a[0], a[1], a[2]), (b[0], b[1], b[2]), legs.edges, timing.craft
    if craft.varies and is_near(edges, first, last, 0.0):
        return math.inf
    if not craft.varies and len(edges):
        if shortest_if_clear(edges, first, last, craft.rho) == math.inf:
            return math.inf
        edges = edges[:0]
    return leg_seconds(timing, edges, a, b)


@helper
def exact_length(
    timing: Timing | None, legs: Legs, poses: Floats, a: int, a_row: int, b: int, b_row: int
) -> float:
    first, last, rho = pose_of(poses, a, a_row), pose_of(poses, b, b_row), legs.settings.rho
    if timing is not None:
        start, end = moving_of(poses, a, a_row), moving_of(poses, b, b_row)
        length = _exact_seconds(timing, legs, start, end)
        length += _beside(timing, legs, a, first[2]) + _beside(timing, legs, b, last[2])
    elif not len(legs.edges):
        return dubins.leg_length(first, last, rho)
    else:
        length = shortest_if_clear(legs.edges, first, last, rho)
    return length if length < legs.settings.big_m else float(legs.settings.big_m)


@helper
def fit_leg(legs: Legs, poses: Floats, a: int, b: int) -> float:
    """A leg's length, after turning the start or the end to suit it if their headings are free."""
    settings, timing = legs.settings, legs.timing
    length = exact_length(timing, legs, poses, a, NOW, b, NOW)
    for end, other, way in ((a, b, -1.0), (b, a, 1.0)):
        if (end == START and settings.start_turns) or (end == END and settings.end_turns):
            (x, y, heading), there = pose_of(poses, end, NOW), pose_of(poses, other, NOW)
            spread, speeds = _headings_about(legs, heading), splat(poses[end, NOW, SPEED])
            offsets = splat(x - there[0]), splat(y - there[1])
            lengths = _lengths_to(timing, legs, poses, other, end, way, offsets, spread, speeds)
            set_pose(poses, end, OFFERED, (x, y, element(spread[0], first_least(lengths))))
            a_row, b_row = (OFFERED, NOW) if end == a else (NOW, OFFERED)
            turned = exact_length(timing, legs, poses, a, a_row, b, b_row)
            if turned < length:
                copy_pose(poses, end, OFFERED, NOW)
                length = turned
    return length
