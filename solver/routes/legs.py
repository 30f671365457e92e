"""The cost of flying from one point to another, worked out when first asked for.

A full table would grow with the square of the points. Distance matrices are cheap to make, so a
direct-mapped cache of bounded size does as well.

A leg starts out as if there were no zones, which can only be too short. The search has it checked
before accepting a route that uses it, so only promising legs pay for their detours.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Indices, Record, Table, new_record, new_table, record_type
from solver.geometry.matrices import COS, HEADING, SAMPLE_ROWS, SIN, fill_matrix
from solver.jit import helper, inline
from solver.problem.model import Problem
from solver.simd import HALF, WIDTH, Vector, min_plus

EMPTY = -1
_MOST_MATRICES = 1 << 15
"""The size of the cache. A matrix takes 1 kB."""
_SPARE_DETOURS = 30_000
_LONGEST_TURNS = 8.4
"""The most radii by which a shortest Dubins word exceeds the straight line."""


class Mode(IntEnum):
    """How a route passes a point."""

    SAMPLED = 0  # In the best of its sixteen sampled poses.
    EUCLIDEAN = 1  # With no turning radius.
    CONTINUOUS = 2  # In one pose that is chosen freely.


PLACE = record_type(
    x=np.float64,
    y=np.float64,
    radius=np.float64,  # Only CONTINUOUS uses it.
    service=np.float64,  # Added to each EUCLIDEAN leg that begins or ends here.
    clearance=np.float64,  # The distance to the nearest zone, less the room that turns need.
)
SETTINGS = record_type(
    mode=np.int64,
    rho=np.float64,
    big_m=np.float64,  # Stands in for an infinite length, which would spoil running totals.
    zoned=np.bool_,  # Legs must be checked.
    start_turns=np.bool_,  # Whether CONTINUOUS may turn the start.
    end_turns=np.bool_,
    stride=np.int64,  # Of the hash from a pair of points to a slot of the cache.
    fills=np.int64,  # Matrices made since the count was last cleared.
    checked=np.int64,  # The rows in use in `Legs.checks`.
    detoured=np.int64,  # And in `Legs.detours`.
    spread=np.int64,  # The entry of `Legs.spreads` that was used last.
)


class Legs(NamedTuple):
    """The points' sampled poses, and the cached distance matrices between them.

    Sample k + 8 of a point is its sample k reversed, so a path can be costed from either end.
    """

    settings: Record
    places: Record
    poses: Floats
    samples: Table
    matrices: Table
    tags: Indices
    """The pair of points whose matrix each slot holds."""
    checks: Indices
    """A hash table of the pairs checked against zones: key, then slot in `detours` or EMPTY."""
    detours: Table
    spreads: Table
    """Sets of sixteen heading changes about zero, which CONTINUOUS uses in rotation."""
    edges: Floats


def longest_useful(problem: Problem) -> float:
    """The budget, or less where a route through every point is sure to need less."""
    leg = float(np.hypot(*np.ptp(problem.xy, axis=0))) + 2 * _LONGEST_TURNS * problem.rho
    if problem.airspace:
        leg += problem.airspace.roadmaps.perimeter
    return min(problem.budget, leg * len(problem)) or leg or 1.0


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def new_legs(problem: Problem) -> Legs:
    count, roadmap = len(problem), problem.roadmap
    slots = _power_of_two(min(count * count, _MOST_MATRICES)) if problem.rho else 1
    detours = 2 * count + 2 + min(count * count // 2, _SPARE_DETOURS) if roadmap else 0
    settings = new_record(SETTINGS)
    settings["rho"] = problem.rho
    settings["big_m"] = 4 * (longest_useful(problem) + 2 * _LONGEST_TURNS * problem.rho)
    # Where not every pair has a slot, the golden ratio scatters them evenly.
    settings["stride"] = count if count * count <= slots else int(slots * 0.381966) | 1
    places = np.zeros(count, PLACE)
    places["x"], places["y"], places["radius"] = *problem.xy.T, problem.radii
    if problem.airspace:
        turning = _LONGEST_TURNS / 2 * problem.rho
        places["clearance"] = problem.airspace.roadmaps.clearances(problem.xy) - turning
    return Legs(
        settings=settings,
        places=places,
        poses=np.empty((count, WIDTH, 3)),
        samples=new_table(count, SAMPLE_ROWS),
        matrices=new_table(slots, WIDTH),
        tags=np.empty(slots, np.int64),
        checks=np.empty((_power_of_two(4 * detours + 1), 2), np.int64),
        detours=new_table(detours, WIDTH),
        spreads=_SPREADS,
        edges=roadmap.edges if roadmap else np.zeros((0, 5)),
    )


def _new_spreads(count: int) -> Table:
    """Sets of heading changes of up to about 70 degrees, most of them slight."""
    even = (np.arange(WIDTH) - HALF + np.arange(1, count + 1)[:, None] * 0.618034 % 1) / HALF
    turns = 1.2 * np.sign(even) * np.abs(even) ** 2.4
    spreads = new_table(count, SAMPLE_ROWS)
    spreads[:, HEADING], spreads[:, SIN], spreads[:, COS] = turns, np.sin(turns), np.cos(turns)
    return spreads


_SPREADS = _new_spreads(61)


@inline
def distance(places: Record, a: int, b: int) -> float:
    x, y = places[a].x - places[b].x, places[a].y - places[b].y
    return math.sqrt(x * x + y * y)


@inline
def pair_key(a: int, b: int) -> int:
    return (a << 32) | b


@inline
def unordered_key(a: int, b: int) -> int:
    return pair_key(a, b) if a < b else pair_key(b, a)


@inline
def check_row(checks: Indices, a: int, b: int) -> int:
    """The row that holds this pair, in either order, or the empty row where it belongs."""
    key = unordered_key(a, b)
    row = (key * 0x2545F4914F6CDD1D >> 36) & (len(checks) - 1)
    while checks[row, 0] != EMPTY and checks[row, 0] != key:
        row = (row + 1) & (len(checks) - 1)
    return row


@inline
def is_checked(legs: Legs, a: int, b: int) -> bool:
    """Whether the matrix from a to b is known to allow for the zones."""
    if legs.places[a].clearance + legs.places[b].clearance > distance(legs.places, a, b):
        return True
    return bool(legs.checks[check_row(legs.checks, a, b), 0] != EMPTY)


@helper
def _detour_length(legs: Legs, a: int, b: int) -> float:
    detour = legs.checks[check_row(legs.checks, a, b), 1]
    return distance(legs.places, a, b) if detour == EMPTY else float(legs.detours[detour, 0, 0])


@inline
def euclidean_length(legs: Legs, a: int, b: int) -> float:
    """A leg's length where there is no turning radius."""
    length = distance(legs.places, a, b)
    if legs.settings.zoned and legs.places[a].clearance + legs.places[b].clearance <= length:
        length = _detour_length(legs, a, b)
    return length + float(legs.places[a].service + legs.places[b].service)


@inline
def home_slot(legs: Legs, a: int, b: int) -> int:
    return int((a * legs.settings.stride + b) & (len(legs.tags) - 1))


@helper
def _fill(legs: Legs, a: int, b: int, slot: int) -> None:
    legs.tags[slot] = pair_key(a, b)
    legs.settings.fills += 1
    detour = legs.checks[check_row(legs.checks, a, b), 1]
    if detour == EMPTY:
        fill_matrix(legs.matrices, slot, legs.samples, legs.poses, a, b, legs.settings.rho, True)
        return
    for h in range(WIDTH):
        for k in range(WIDTH):
            row, column = (h, k) if a < b else (k ^ HALF, h ^ HALF)
            legs.matrices[slot, h, k] = legs.detours[detour, row, column]


@inline
def matrix_slot(legs: Legs, a: int, b: int) -> int:
    """The slot that holds the matrix from a to b, until the next call."""
    slot = home_slot(legs, a, b)
    if legs.tags[slot] != pair_key(a, b):
        _fill(legs, a, b, slot)
    return slot


@inline
def extend(legs: Legs, labels: Table, row: int, a: int, b: int) -> Vector:
    """The cost of reaching each sample of b, given that of reaching each sample of a."""
    return min_plus(labels, a, row, legs.matrices, matrix_slot(legs, a, b))
