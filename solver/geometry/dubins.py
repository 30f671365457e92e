"""Exact Dubins paths, in double precision. Every length that is reported comes from here."""

import math
from typing import NamedTuple

from solver.arrays import Floats
from solver.jit import helper, inline, kernel

Pose = tuple[float, float, float]
Triple = tuple[float, float, float]

TAU = 2 * math.pi
WORDS = 6
"""LSL, RSR, LSR, RSL, LRL and RLR, in that order."""


class Pair(NamedTuple):
    """Two poses, in units of the turning radius and with the first at the origin."""

    x: float
    y: float
    heading_a: float
    heading_b: float
    sin_a: float
    cos_a: float
    sin_b: float
    cos_b: float
    slack: float
    """How far a path may end from the second pose. Without it, rounding would turn a pose that
    lies exactly on an arc or a straight into one that needs a whole extra loop."""


@inline
def pose_at(poses: Floats, row: int) -> Pose:
    return poses[row, 0], poses[row, 1], poses[row, 2]


@inline
def pose_of(poses: Floats, point: int, which: int) -> Pose:
    """One of the several poses that a point has."""
    return poses[point, which, 0], poses[point, which, 1], poses[point, which, 2]


@inline
def put_pose(poses: Floats, row: int, pose: Pose) -> None:
    poses[row, 0], poses[row, 1], poses[row, 2] = pose


@inline
def wrapped(angle: float) -> float:
    return angle - TAU * math.floor(angle / TAU + 0.5)


@inline
def turns_of(word: int) -> Triple:
    """Each piece's sense: 1 is left, -1 right and 0 straight."""
    first = 1.0 - 2.0 * (word & 1)
    return first, -first if word >= 4 else 0.0, -first if 2 <= word < 4 else first


@helper
def pair_of(a: Pose, b: Pose, rho: float) -> Pair:
    slack = 1e-10 + 1e-15 * (abs(a[0]) + abs(a[1])) / rho
    x, y = (b[0] - a[0]) / rho, (b[1] - a[1]) / rho
    sin_a, cos_a, sin_b, cos_b = math.sin(a[2]), math.cos(a[2]), math.sin(b[2]), math.cos(b[2])
    return Pair(x, y, a[2], b[2], sin_a, cos_a, sin_b, cos_b, slack if slack < 1e-6 else 1e-6)


@inline
def _arc(angle: float) -> float:
    """An angle as a turn from 0 to under a full circle."""
    angle -= TAU * math.floor(angle / TAU)
    return angle if 0.0 < angle < TAU - 1e-12 else 0.0


@helper
def word_pieces(pair: Pair, word: int) -> Triple:
    """The lengths of a word's three pieces in turning radii; infinite if it does not exist."""
    first, middle, last = turns_of(word)
    # From the centre of the first turn to the centre of the last.
    x = pair.x - last * pair.sin_b + first * pair.sin_a
    y = pair.y + last * pair.cos_b - first * pair.cos_a
    squared = x * x + y * y
    if middle != 0.0:
        if squared > 16.0:
            return math.inf, math.inf, math.inf
        spread = math.acos(math.sqrt(squared) / 4)
        between = math.pi + 2 * spread
        leave = math.atan2(y, x) + first * (spread + math.pi / 2)
        join = leave + middle * between
    elif first != last:
        if squared < 4.0 - 4 * pair.slack:
            return math.inf, math.inf, math.inf
        between = math.sqrt(squared - 4.0) if squared > 4.0 else 0.0
        leave = join = math.atan2(y * between + 2 * first * x, x * between - 2 * first * y)
    else:
        between = math.sqrt(squared)
        leave = math.atan2(y, x)
        if (TAU - _arc(first * (leave - pair.heading_a))) * between < pair.slack:
            leave = pair.heading_a
        elif (TAU - _arc(last * (pair.heading_b - leave))) * between < pair.slack:
            leave = pair.heading_b
        join = leave
    return _arc(first * (leave - pair.heading_a)), between, _arc(last * (pair.heading_b - join))


@helper
def shortest_word(a: Pose, b: Pose, rho: float) -> tuple[int, Triple]:
    """The shortest word from a to b, and its pieces' lengths."""
    if rho == 0.0:
        return 0, (0.0, math.hypot(b[0] - a[0], b[1] - a[1]), 0.0)
    pair = pair_of(a, b, rho)
    best, least, pieces = 0, math.inf, (math.inf, math.inf, math.inf)
    for word in range(WORDS):
        first, middle, last = word_pieces(pair, word)
        # The margin keeps rounding from choosing between words that are equally long.
        if first + middle + last < least - 1e-12:
            best, least = word, first + middle + last
            pieces = first * rho, middle * rho, last * rho
    return best, pieces


@helper
def leg_length(a: Pose, b: Pose, rho: float) -> float:
    _, (first, middle, last) = shortest_word(a, b, rho)
    return first + middle + last


@helper
def advance(pose: Pose, turn: float, length: float, rho: float) -> Pose:
    """The pose after flying one piece."""
    half = 0.0 if turn == 0.0 or rho == 0.0 else turn * length / (2 * rho)
    chord = length if half == 0.0 else length * math.sin(half) / half
    x, y, heading = pose
    middle = heading + half
    return x + chord * math.cos(middle), y + chord * math.sin(middle), middle + half


@kernel
def fill_words(path: Floats, rho: float, turns: Floats, lengths: Floats) -> None:
    """Write the sense and the length of each leg's three pieces."""
    for leg in range(len(path) - 1):
        word, pieces = shortest_word(pose_at(path, leg), pose_at(path, leg + 1), rho)
        turns[leg, 0], turns[leg, 1], turns[leg, 2] = turns_of(word)
        lengths[leg, 0], lengths[leg, 1], lengths[leg, 2] = pieces
