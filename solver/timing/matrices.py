"""Matrices of seconds between two points' samples, made sixteen at a time in single precision."""

import math

from solver.arrays import Floats, Record, Table
from solver.geometry.dubins import turns_of
from solver.geometry.matrices import COS, HEADING, NO_WORD, SIN, SPEEDS, X, Y, arc, atan2
from solver.jit import helper, inline
from solver.simd import (
    WIDTH,
    Vector,
    if_less,
    least,
    lesser,
    load,
    magnitude,
    splat,
    sqrt,
    store,
)
from solver.timing.exact import leg_seconds
from solver.timing.model import Timing, moving_of
from solver.timing.slopes import Climb
from solver.timing.words import (
    Velocity,
    Word,
    centre_to_centre,
    radius_at,
    still_seconds,
    tangent,
    turn_between,
    word_seconds,
)

_MARGIN = 1e-4
"""A word this near to not existing is left out, since single precision cannot tell."""


@inline
def _quicker(seconds: Vector, word: Word, before: Vector, best: Word) -> tuple[Vector, Word]:
    return lesser(seconds, before), (
        if_less(seconds, before, word[0], best[0]),
        if_less(seconds, before, word[1], best[1]),
        if_less(seconds, before, word[2], best[2]),
        if_less(seconds, before, word[3], best[3]),
        if_less(seconds, before, word[4], best[4]),
        if_less(seconds, before, word[5], best[5]),
    )


@inline
def _three_turns(
    craft: Record, u: Vector, v: Vector, bearing: Vector, a: Velocity, b: Velocity, sense: float
) -> tuple[Vector, Word]:
    """The seconds and the word of LRL or RLR, given the offset and the bearing between centres."""
    squared = (u * u + v * v) * (1 / (craft.rho * craft.rho))
    spread = atan2(sqrt(magnitude(16.0 - squared)), sqrt(squared)) + math.pi / 2
    out = arc(sense * (bearing - a[0]) + spread, -_MARGIN)
    back = arc(sense * (b[0] - bearing) + spread, -_MARGIN)
    seconds = (out + 2.0 * spread + back) * (craft.rho / craft.speed)
    seconds = if_less(squared, _MARGIN, NO_WORD, if_less(squared, 16.0, seconds, NO_WORD))
    return seconds, (splat(sense), splat(-sense), splat(sense), out, 2 * craft.rho * spread, back)


@helper
def seconds_between(
    timing: Timing, x: Vector, y: Vector, a: Velocity, b: Velocity, climb: Climb
) -> Vector:
    """What sixteen legs cost, each from a velocity at the origin to one at x and y."""
    craft, zero = timing.craft, splat(0.0)
    out, back, top = radius_at(craft, a[3]), radius_at(craft, b[3]), splat(craft.speed)
    still, best = splat(NO_WORD), (zero, zero, zero, zero, zero, zero)
    for index in range(4):
        first, _, last = turns_of(index)
        u, v = centre_to_centre(craft, x, y, a, b, first, last)
        straight, east, north = tangent(u, v, first * out, last * back, _MARGIN)
        bearing = atan2(north, east)
        leaving = turn_between(first, a[0], bearing, _MARGIN)
        joining = turn_between(last, bearing, b[0], _MARGIN)
        word = splat(first), zero, splat(last), leaving, straight, joining
        seconds = still_seconds(craft, a[3], b[3], word, top, _MARGIN)
        still, best = _quicker(seconds, word, still, best)
        if first == last and not craft.varies and least(straight) < 4 * craft.rho:
            seconds, word = _three_turns(craft, u, v, bearing, a, b, first)
            still, best = _quicker(seconds, word, still, best)
    return word_seconds(timing, a, b, best, still, climb)


@helper
def fill_seconds(
    timing: Timing,
    matrix: Table,
    slot: int,
    samples: Table,
    poses: Floats,
    a: int,
    b: int,
    climb: Climb,
) -> None:
    """Set matrix[slot, h, k] to the seconds from a's sample h to b's sample k."""
    run, rise = poses[b, 0, 0] - poses[a, 0, 0], poses[b, 0, 1] - poses[a, 0, 1]
    east, north = load(samples, b, X) + run, load(samples, b, Y) + rise
    sin, cos = load(samples, b, SIN), load(samples, b, COS)
    ends = load(samples, b, HEADING), sin, cos, load(samples, b, SPEEDS)
    for h in range(WIDTH):
        x, y = east - samples[a, X, h], north - samples[a, Y, h]
        sin, cos = splat(samples[a, SIN, h]), splat(samples[a, COS, h])
        start = splat(samples[a, HEADING, h]), sin, cos, splat(samples[a, SPEEDS, h])
        store(matrix, slot, h, seconds_between(timing, x, y, start, ends, climb))
    if run * run + rise * rise < _MARGIN * timing.craft.rho**2:
        no_edges = timing.ground[:0]
        for h in range(WIDTH):  # Coincident poses can only turn together.
            seconds = leg_seconds(timing, no_edges, moving_of(poses, a, h), moving_of(poses, b, h))
            matrix[slot, h, h] = lesser(seconds, NO_WORD)
