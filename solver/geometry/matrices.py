"""Distance matrices between two points' sampled poses, made sixteen lengths at a time.

Each point has sixteen samples, so a leg has a matrix of 256 Dubins lengths. Matrices are in single
precision: they guide the search, and never decide whether a tour fits.
"""

import math

from solver import simd
from solver.arrays import Floats, Table
from solver.geometry.dubins import TAU, Triple, leg_length, pose_of, wrapped
from solver.jit import helper, inline, kernel
from solver.simd import WIDTH, Vector, if_less, least, lesser, load, magnitude, sqrt, store

X, Y, HEADING, SIN, COS, SPEEDS = range(6)
SAMPLE_ROWS = 6
"""The rows of a point's samples in single precision. X and Y are measured from the first."""
Headings = tuple[Vector, Vector, Vector]
"""Sixteen headings, their sines and their cosines."""

NO_WORD = 1e30
_NEAR_JUMP = 1e-4
"""The margin, in squared radii, within which single precision cannot tell on which side of a jump
it is. The length jumps by a whole loop where turning circles touch or coincide."""


@kernel
def fill_samples(samples: Table, poses: Floats, count: int) -> None:
    """Copy the first `count` points' poses into the rows that the vector code reads."""
    for point in range(count):
        for sample in range(WIDTH):
            x, y, heading = pose_of(poses, point, sample)
            samples[point, X, sample] = x - poses[point, 0, 0]
            samples[point, Y, sample] = y - poses[point, 0, 1]
            samples[point, HEADING, sample] = wrapped(heading)
            samples[point, SIN, sample] = math.sin(heading)
            samples[point, COS, sample] = math.cos(heading)
            samples[point, SPEEDS, sample] = poses[point, sample, 3]


@inline
def atan2(y: Vector, x: Vector) -> Vector:
    """The arctangent by Abramowitz and Stegun 4.4.49, good to single precision."""
    across, along = magnitude(y), magnitude(x)
    ratio = lesser(across, along) / (if_less(across, along, along, across) + 1e-30)
    s = ratio * ratio
    tail = 0.1065626393 + s * (
        -0.0752896400 + s * (0.0429096138 + s * (-0.0161657367 + s * 0.0028662257))
    )
    angle = ratio * (1.0 + s * (-0.3333314528 + s * (0.1999355085 + s * (s * tail - 0.1420889944))))
    angle = if_less(along, across, math.pi / 2 - angle, angle)
    angle = if_less(x, 0.0, math.pi - angle, angle)
    return if_less(y, 0.0, 0.0 - angle, angle)


@inline
def arc(angle: Vector, grace: float) -> Vector:
    """An angle as a turn from 0 to a full circle, where one down to -grace counts as no turn."""
    return angle - TAU * simd.floor((angle + grace) * (1 / TAU))


@inline
def _same_sense(x: Vector, y: Vector, start: float, end: Vector) -> tuple[Vector, Vector]:
    """The shorter of LSL and LRL, and its margin from a jump, given the circles' offset."""
    squared = x * x + y * y
    apart, bearing = sqrt(squared), atan2(y, x)
    length = arc(bearing - start, 1e-4) + apart + arc(end - bearing, 1e-4)
    length = if_less(squared, _NEAR_JUMP, NO_WORD, length)
    if least(squared) < 16.0:
        spread = atan2(sqrt(magnitude(16.0 - squared)), apart) + math.pi / 2
        three_turns = arc(bearing + spread - start, -1e-4) + arc(end - bearing + spread, -1e-4)
        three_turns = if_less(squared, _NEAR_JUMP, NO_WORD, three_turns + 2.0 * spread)
        length = lesser(length, if_less(squared, 16.0, three_turns, NO_WORD))
    return length, squared


@inline
def _opposite_sense(x: Vector, y: Vector, start: float, end: Vector) -> tuple[Vector, Vector]:
    """The length of LSR, and its margin likewise."""
    squared = x * x + y * y - 4.0
    straight = sqrt(magnitude(squared))
    bearing = atan2(y * straight + 2.0 * x, x * straight - 2.0 * y)
    length = arc(bearing - start, 1e-4) + straight + arc(bearing - end, 1e-4)
    return if_less(squared, _NEAR_JUMP, NO_WORD, length), magnitude(squared)


@inline
def lengths_from(a: Triple, x: Vector, y: Vector, b: Headings, rho: float) -> tuple[Vector, Vector]:
    """The lengths from a heading at the origin to sixteen poses, and their margins from a jump."""
    (start, sin, cos), (end, sin_b, cos_b) = a, b
    x, y = x * (1 / rho), y * (1 / rho)
    length = margin = simd.splat(NO_WORD)
    for mirror in (1.0, -1.0):  # Mirrored, the words that begin left are those that begin right.
        first, last = mirror * start, mirror * end
        u, v = x + mirror * sin, mirror * y - cos
        same, same_margin = _same_sense(u - mirror * sin_b, v + cos_b, first, last)
        opposite, its_margin = _opposite_sense(u + mirror * sin_b, v - cos_b, first, last)
        length = lesser(length, lesser(same, opposite))
        margin = lesser(margin, lesser(same_margin, its_margin))
    return lesser(length, magnitude(x) + magnitude(y) + 3 * TAU) * rho, margin


@helper
def fill_matrix(
    matrix: Table, slot: int, samples: Table, poses: Floats, a: int, b: int, rho: float, exact: bool
) -> None:
    """Set matrix[slot, h, k] to the length from a's sample h to b's sample k.

    Lengths near a jump come out too long, unless `exact` has them worked out in double precision.
    """
    east = load(samples, b, X) + (poses[b, 0, 0] - poses[a, 0, 0])
    north = load(samples, b, Y) + (poses[b, 0, 1] - poses[a, 0, 1])
    ends = load(samples, b, HEADING), load(samples, b, SIN), load(samples, b, COS)
    # Turns too small to show in single precision would only overflow it.
    straight = rho <= 1e-8 * least(magnitude(east) + magnitude(north))
    for h in range(WIDTH):
        x, y = east - samples[a, X, h], north - samples[a, Y, h]
        if straight:
            store(matrix, slot, h, sqrt(x * x + y * y))
            continue
        start = samples[a, HEADING, h], samples[a, SIN, h], samples[a, COS, h]
        length, margin = lengths_from(start, x, y, ends, rho)
        if exact and least(margin) < _NEAR_JUMP:
            store(matrix, slot, h, if_less(margin, _NEAR_JUMP, -NO_WORD, length))
            for k in range(WIDTH):
                if matrix[slot, h, k] < -NO_WORD / 2:
                    matrix[slot, h, k] = leg_length(pose_of(poses, a, h), pose_of(poses, b, k), rho)
        else:
            store(matrix, slot, h, length)
