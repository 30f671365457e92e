"""The lengths between every pair of two points' candidate poses, sixteen at a time.

A point's sixteen poses are its fan, and the 256 lengths from one fan to another are a block.
Blocks are in single precision: they guide the search, and never decide whether a tour fits.
"""

import math

from solver.arrays import Floats, Table
from solver.jit import helper, inline
from solver.kernels.dubins import TAU, Pose, leg_length
from solver.kernels.lanes import (
    WIDTH,
    Lanes,
    floor,
    if_less,
    least,
    lesser,
    load,
    magnitude,
    splat,
    sqrt,
    store,
)

X, Y, HEADING, SIN, COS = range(5)
FAN_ROWS = 5
"""A fan's rows in single precision. X and Y are measured from its first pose."""

_NO_WORD = 1e30
_DOUBT = 1e-4
"""Where turning circles touch or coincide the length jumps by a whole loop. Within this of such a
place, in squared radii, single precision cannot tell which side it is on."""


@inline
def fan_pose(poses: Floats, point: int, lane: int) -> Pose:
    return poses[point, lane, 0], poses[point, lane, 1], poses[point, lane, 2]


@helper
def fill_fan(fans: Table, poses: Floats, point: int) -> None:
    for lane in range(WIDTH):
        x, y, heading = fan_pose(poses, point, lane)
        fans[point, X, lane] = x - poses[point, 0, 0]
        fans[point, Y, lane] = y - poses[point, 0, 1]
        fans[point, HEADING, lane] = heading - TAU * math.floor(heading / TAU + 0.5)
        fans[point, SIN, lane] = math.sin(heading)
        fans[point, COS, lane] = math.cos(heading)


@inline
def _atan2(y: Lanes, x: Lanes) -> Lanes:
    """Abramowitz and Stegun 4.4.49, good to single precision."""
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
def _arc(angle: Lanes, grace: float) -> Lanes:
    """From 0 to a full turn, where an angle down to -grace counts as no turn."""
    return angle - TAU * floor((angle + grace) * (1 / TAU))


@inline
def _same_sense(x: Lanes, y: Lanes, start: float, end: Lanes) -> tuple[Lanes, Lanes]:
    """The shorter of LSL and LRL, and how far from doubt, given the line between the circles."""
    squared = x * x + y * y
    apart, bearing = sqrt(squared), _atan2(y, x)
    length = _arc(bearing - start, 1e-4) + apart + _arc(end - bearing, 1e-4)
    length = if_less(squared, _DOUBT, _NO_WORD, length)
    if least(squared) < 16.0:
        swing = _atan2(sqrt(magnitude(16.0 - squared)), apart) + math.pi / 2
        curls = _arc(bearing + swing - start, -1e-4) + _arc(end - bearing + swing, -1e-4)
        curls = if_less(squared, _DOUBT, _NO_WORD, curls + 2.0 * swing)
        length = lesser(length, if_less(squared, 16.0, curls, _NO_WORD))
    return length, squared


@inline
def _opposite_sense(x: Lanes, y: Lanes, start: float, end: Lanes) -> tuple[Lanes, Lanes]:
    """LSR, likewise."""
    squared = x * x + y * y - 4.0
    straight = sqrt(magnitude(squared))
    bearing = _atan2(y * straight + 2.0 * x, x * straight - 2.0 * y)
    length = _arc(bearing - start, 1e-4) + straight + _arc(bearing - end, 1e-4)
    return if_less(squared, _DOUBT, _NO_WORD, length), magnitude(squared)


@inline
def lengths_from(
    start: float,
    sin: float,
    cos: float,
    x: Lanes,
    y: Lanes,
    end: Lanes,
    sin_b: Lanes,
    cos_b: Lanes,
    rho: float,
) -> tuple[Lanes, Lanes]:
    """From one pose at the origin to sixteen others, and how far each is from doubt."""
    x, y = x * (1 / rho), y * (1 / rho)
    length = certainty = splat(_NO_WORD)
    for mirror in (1.0, -1.0):  # Mirrored, the words that begin left are those that begin right.
        first, last = mirror * start, mirror * end
        u, v = x + mirror * sin, mirror * y - cos
        same, sure = _same_sense(u - mirror * sin_b, v + cos_b, first, last)
        opposite, also_sure = _opposite_sense(u + mirror * sin_b, v - cos_b, first, last)
        length = lesser(length, lesser(same, opposite))
        certainty = lesser(certainty, lesser(sure, also_sure))
    return lesser(length, magnitude(x) + magnitude(y) + 3 * TAU) * rho, certainty


@helper
def fill_block(
    blocks: Table, slot: int, fans: Table, poses: Floats, a: int, b: int, rho: float, settle: bool
) -> None:
    """blocks[slot, h, k] becomes the length from a's pose h to b's pose k.

    Doubtful lengths come out too long, unless `settle` has them worked out exactly.
    """
    east = load(fans, b, X) + (poses[b, 0, 0] - poses[a, 0, 0])
    north = load(fans, b, Y) + (poses[b, 0, 1] - poses[a, 0, 1])
    end, sin_b, cos_b = load(fans, b, HEADING), load(fans, b, SIN), load(fans, b, COS)
    # Turns too small to show in single precision would only overflow it.
    straight = rho <= 1e-8 * least(magnitude(east) + magnitude(north))
    for h in range(WIDTH):
        x, y = east - fans[a, X, h], north - fans[a, Y, h]
        if straight:
            store(blocks, slot, h, sqrt(x * x + y * y))
            continue
        start, sin, cos = fans[a, HEADING, h], fans[a, SIN, h], fans[a, COS, h]
        length, certainty = lengths_from(start, sin, cos, x, y, end, sin_b, cos_b, rho)
        if settle and least(certainty) < _DOUBT:
            store(blocks, slot, h, if_less(certainty, _DOUBT, -_NO_WORD, length))
            for k in range(WIDTH):
                if blocks[slot, h, k] < -_NO_WORD / 2:
                    exact = leg_length(fan_pose(poses, a, h), fan_pose(poses, b, k), rho)
                    blocks[slot, h, k] = exact
        else:
            store(blocks, slot, h, length)
