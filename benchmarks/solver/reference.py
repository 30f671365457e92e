"""Dubins lengths by the textbook closed forms, sharing no code with the solver.

The solver works from the centres of the turning circles. This works from the normalised distance
and the two angles to the line between the points, so that one mistake cannot hide in both.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import acos, atan2, cos, hypot, pi, sin, sqrt

ROUNDING = 1e-9


def dubins_length(a, b, rho: float) -> float:
    return sum(length for _, length in dubins_pieces(a, b, rho))


def dubins_pieces(a, b, rho: float) -> list[tuple[int, float]]:
    """The shortest word's pieces: each one's sense, with left as 1, and its length."""
    distance = hypot(b[0] - a[0], b[1] - a[1])
    if rho == 0:
        return [(0, distance)]
    line = atan2(b[1] - a[1], b[0] - a[0])
    alpha, beta, d = a[2] - line, b[2] - line, distance / rho
    # The words that begin to the right are the mirror images of those that begin to the left.
    words = [
        (side, *word) for side in (1, -1) for word in _left_words(side * alpha, side * beta, d)
    ]
    side, senses, lengths = min(words, key=lambda word: sum(word[2]))
    return [(side * sense, rho * length) for sense, length in zip(senses, lengths, strict=True)]


def path_length(poses, rho: float) -> float:
    return sum(dubins_length(a, b, rho) for a, b in pairwise(poses))


def _left_words(alpha: float, beta: float, d: float) -> Iterator[tuple]:
    sa, sb, ca, cb = sin(alpha), sin(beta), cos(alpha), cos(beta)
    across = hypot(d + sa - sb, cb - ca)
    angle = atan2(cb - ca, d + sa - sb) if across > ROUNDING else alpha
    yield (1, 0, 1), (_turn(angle - alpha), across, _turn(beta - angle))  # LSL
    if across <= 4:  # LRL
        middle = 2 * pi - acos(1 - across * across / 8)
        first = _turn(angle - alpha + middle / 2)
        yield (1, -1, 1), (first, middle, _turn(beta - alpha - first + middle))
    squared = d * d - 2 + 2 * cos(alpha - beta) + 2 * d * (sa + sb)
    if squared > -ROUNDING:  # LSR
        straight = sqrt(max(squared, 0))
        angle = atan2(-ca - cb, d + sa + sb) - atan2(-2, straight)
        yield (1, 0, -1), (_turn(angle - alpha), straight, _turn(angle - beta))


def _turn(angle: float) -> float:
    angle %= 2 * pi
    return 0.0 if angle > 2 * pi - ROUNDING else angle
