"""The cost of flying from one point to another, worked out when first asked for.

A full table would grow with the square of the points. Blocks are cheap to make, so a cache whose
size grows only with their number does as well.

A leg starts out as if there were no zones, which can only be too short. The search has it checked
before accepting a route that uses it, so only promising legs pay for their detours.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Indices, Record, Table, record_type
from solver.jit import helper, inline, kernel
from solver.kernels.blocks import fill_block, fill_fan
from solver.kernels.lanes import HALF, WIDTH, Lanes, min_plus

START, END = 0, 1
EMPTY = -1

FANS, FLAT, STANCES = range(3)
"""The three ways to pass a point: in the best of its sixteen poses; with no turning radius; or in
one pose that is chosen freely, as `solver.kernels.stances` describes."""

PLACE = record_type(
    x=np.float64,
    y=np.float64,
    radius=np.float64,  # Only STANCES use it.
    dwell=np.float64,  # Added to each FLAT leg that begins or ends here.
    clearance=np.float64,  # The distance to the nearest zone, less the room that turns need.
)
SETTINGS = record_type(
    mode=np.int64,
    rho=np.float64,
    never=np.float64,  # Stands in for an infinite length, which would spoil running totals.
    zoned=np.bool_,  # Legs must be checked.
    start_turns=np.bool_,
    end_turns=np.bool_,
    stride=np.int64,
    fills=np.int64,
    checked=np.int64,
    detoured=np.int64,
    swing=np.int64,
)


class Legs(NamedTuple):
    """Pose k + 8 of a point is its pose k reversed, so a path can be costed from either end."""

    settings: Record
    places: Record
    poses: Floats
    fans: Table
    blocks: Table
    owners: Indices
    """The pair of points whose block each slot holds."""
    checks: Indices
    """A hash table of the pairs checked against zones: key, then slot in `detours` or EMPTY."""
    detours: Table
    swings: Table
    """Fans of turns about zero, which STANCES take in rotation."""
    walls: Floats


@inline
def distance(places: Record, a: int, b: int) -> float:
    x, y = places[a].x - places[b].x, places[a].y - places[b].y
    return math.sqrt(x * x + y * y)


@inline
def pair_key(a: int, b: int) -> int:
    return (a << 32) | b


@inline
def check_row(checks: Indices, a: int, b: int) -> int:
    """The row that holds this pair, in either order, or the empty row where it belongs."""
    key = pair_key(a, b) if a < b else pair_key(b, a)
    row = (key * 0x2545F4914F6CDD1D >> 36) & (len(checks) - 1)
    while checks[row, 0] != EMPTY and checks[row, 0] != key:
        row = (row + 1) & (len(checks) - 1)
    return row


@inline
def is_checked(legs: Legs, a: int, b: int) -> bool:
    """Whether the block from a to b is known to allow for the zones."""
    if legs.places[a].clearance + legs.places[b].clearance > distance(legs.places, a, b):
        return True
    return bool(legs.checks[check_row(legs.checks, a, b), 0] != EMPTY)


@helper
def _way_round(legs: Legs, a: int, b: int) -> float:
    detour = legs.checks[check_row(legs.checks, a, b), 1]
    return distance(legs.places, a, b) if detour == EMPTY else float(legs.detours[detour, 0, 0])


@inline
def flat_length(legs: Legs, a: int, b: int) -> float:
    """A leg's length where there is no turning radius."""
    length = distance(legs.places, a, b)
    if legs.settings.zoned and legs.places[a].clearance + legs.places[b].clearance <= length:
        length = _way_round(legs, a, b)
    return length + float(legs.places[a].dwell + legs.places[b].dwell)


@inline
def home_slot(legs: Legs, a: int, b: int) -> int:
    return int((a * legs.settings.stride + b) & (len(legs.owners) - 1))


@helper
def _fill(legs: Legs, a: int, b: int, slot: int) -> None:
    legs.owners[slot] = pair_key(a, b)
    legs.settings.fills += 1
    detour = legs.checks[check_row(legs.checks, a, b), 1]
    if detour == EMPTY:
        fill_block(legs.blocks, slot, legs.fans, legs.poses, a, b, legs.settings.rho, True)
        return
    for h in range(WIDTH):
        for k in range(WIDTH):
            row, column = (h, k) if a < b else (k ^ HALF, h ^ HALF)
            legs.blocks[slot, h, k] = legs.detours[detour, row, column]


@inline
def block_slot(legs: Legs, a: int, b: int) -> int:
    """Where the block from a to b is, until the next call."""
    slot = home_slot(legs, a, b)
    if legs.owners[slot] != pair_key(a, b):
        _fill(legs, a, b, slot)
    return slot


@inline
def extend(legs: Legs, labels: Table, row: int, a: int, b: int) -> Lanes:
    """Given the cost of reaching each pose of a, the cost of reaching each pose of b."""
    return min_plus(labels, a, row, legs.blocks, block_slot(legs, a, b))


@kernel
def fill_fans(fans: Table, poses: Floats) -> None:
    for point in range(len(poses)):
        fill_fan(fans, poses, point)
