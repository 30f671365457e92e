"""Leg costs in CONTINUOUS mode, where each point has one pose, chosen afresh when it is inserted.

Sixteen fixed poses are too few where sensing circles overlap, or where points lie closer together
than the turning radius. What counts there is whether the path passes a point already, or can bend
a little to do so.

A leg that meets a zone is simply barred here. Detours that the route came with stay as they are.
"""

import math

from solver.airspace.collision import shortest_if_clear
from solver.arrays import END, START, Floats, Record
from solver.geometry import dubins
from solver.geometry.dubins import TAU, Pose, advance, pose_of
from solver.geometry.matrices import COS, HEADING, SIN, Headings, lengths_from
from solver.jit import helper, inline
from solver.routes.legs import Legs
from solver.simd import Vector, element, first_least, least, load, splat, sqrt

NOW, KEPT, OFFERED, CHOSEN = range(4)
POSES_SHAPE = (4, 5)
"""A point's poses: those four, each as x, y, heading, and its sine and cosine."""


@inline
def copy_pose(poses: Floats, point: int, source: int, target: int) -> None:
    for column in range(POSES_SHAPE[1]):
        poses[point, target, column] = poses[point, source, column]


@helper
def set_pose(poses: Floats, point: int, row: int, pose: Pose) -> None:
    heading = dubins.wrapped(pose[2])
    poses[point, row, 0], poses[point, row, 1] = pose[0], pose[1]
    poses[point, row, 2] = heading
    poses[point, row, 3], poses[point, row, 4] = math.sin(heading), math.cos(heading)


@inline
def least_length(poses: Floats, point: int, way: float, place: Record, rho: float) -> float:
    """A lower bound from a pose to a place's circle, flying forwards (1) or backwards (-1)."""
    x, y = place.x - poses[point, NOW, 0], place.y - poses[point, NOW, 1]
    sin, cos = poses[point, NOW, 3], poses[point, NOW, 4]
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
    word, pieces = dubins.shortest_word(a, b, rho)
    if rho == 0:
        a = a[0], a[1], math.atan2(b[1] - a[1], b[0] - a[0])
    nearest, gap = a, math.inf
    for piece in range(3):
        turn = dubins.turns_of(word)[piece] if rho > 0 else 0.0
        if math.sqrt((a[0] - x) ** 2 + (a[1] - y) ** 2) - pieces[piece] < gap:
            pose = _nearest_on_piece(a, turn, pieces[piece], rho, x, y)
            away = math.sqrt((pose[0] - x) ** 2 + (pose[1] - y) ** 2)
            if away < gap:
                nearest, gap = pose, away
        if piece < 2:
            a = advance(a, turn, pieces[piece], rho)
    return nearest, gap


@inline
def _headings_about(legs: Legs, heading: float) -> Headings:
    legs.settings.spread = spread = (legs.settings.spread + 1) % len(legs.spreads)
    sin, cos = math.sin(heading), math.cos(heading)
    sines, cosines = load(legs.spreads, spread, SIN), load(legs.spreads, spread, COS)
    headings = load(legs.spreads, spread, HEADING) + heading
    return headings, sines * cos + cosines * sin, cosines * cos - sines * sin


@helper
def _lengths_to(
    poses: Floats, point: int, way: float, x: Vector, y: Vector, spread: Headings, rho: float
) -> Vector:
    """The lengths from a point to sixteen poses at these offsets, or with way -1 back from them."""
    if rho <= 1e-8 * least(sqrt(x * x + y * y)):
        return sqrt(x * x + y * y)
    start = poses[point, NOW, 2], poses[point, NOW, 3], poses[point, NOW, 4]
    # A path flown backwards is a forward one turned through half a circle.
    return lengths_from(start, x * way, y * way, spread, rho)[0]


@helper
def offer_pose(legs: Legs, poses: Floats, a: int, point: int, b: int, now: float) -> float:
    """Choose a point's OFFERED pose on a leg of length `now`, and return the length by it."""
    place, rho = legs.places[point], legs.settings.rho
    first, last = pose_of(poses, a, NOW), pose_of(poses, b, NOW)
    (east, north, heading), gap = _nearest_on_leg(first, last, rho, place.x, place.y)
    if gap <= place.radius:
        set_pose(poses, point, OFFERED, (east, north, heading))
        return now
    # Otherwise the path will touch the circle at a tangent, on the side that faces the leg.
    aside = (place.y - north) * math.cos(heading) - (place.x - east) * math.sin(heading)
    radius, spread = math.copysign(place.radius, aside), _headings_about(legs, heading)
    x, y = spread[1] * radius, spread[2] * -radius
    lengths = splat(0.0)
    for end, way, (east, north, _) in ((a, 1.0, first), (b, -1.0, last)):
        u, v = x + (place.x - east), y + (place.y - north)
        lengths = lengths + _lengths_to(poses, end, way, u, v, spread, rho)
    heading = element(spread[0], first_least(lengths))
    pose = place.x + radius * math.sin(heading), place.y - radius * math.cos(heading), heading
    set_pose(poses, point, OFFERED, pose)
    return least(lengths)


@helper
def exact_length(legs: Legs, poses: Floats, a: int, a_row: int, b: int, b_row: int) -> float:
    first, last, rho = pose_of(poses, a, a_row), pose_of(poses, b, b_row), legs.settings.rho
    if not len(legs.edges):
        return dubins.leg_length(first, last, rho)
    length = shortest_if_clear(legs.edges, first, last, rho)
    return length if length < legs.settings.big_m else float(legs.settings.big_m)


@helper
def fit_leg(legs: Legs, poses: Floats, a: int, b: int) -> float:
    """A leg's length, after turning the start or the end to suit it if their headings are free."""
    settings, length = legs.settings, exact_length(legs, poses, a, NOW, b, NOW)
    for end, other, way in ((a, b, -1.0), (b, a, 1.0)):
        if (end == START and settings.start_turns) or (end == END and settings.end_turns):
            (x, y, heading), there = pose_of(poses, end, NOW), pose_of(poses, other, NOW)
            spread, u, v = _headings_about(legs, heading), splat(x - there[0]), splat(y - there[1])
            best = first_least(_lengths_to(poses, other, way, u, v, spread, settings.rho))
            set_pose(poses, end, OFFERED, (x, y, element(spread[0], best)))
            a_row, b_row = (OFFERED, NOW) if end == a else (NOW, OFFERED)
            turned = exact_length(legs, poses, a, a_row, b, b_row)
            if turned < length:
                copy_pose(poses, end, OFFERED, NOW)
                length = turned
    return length
