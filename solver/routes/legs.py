"""The cost of flying from one point to another, worked out when first asked for.

A full table would grow with the square of the points. Distance matrices are cheap to make, so a
direct-mapped cache of bounded size does as well.

A leg starts out as if there were no zones, which can only be too short. The search has it checked
before accepting a route that uses it, so only promising legs pay for their detours.

With `timing`, every length here and in the search above is a number of seconds.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Indices, Record, Table, new_record, new_table, record_type
from solver.geometry.matrices import COS, HEADING, SAMPLE_ROWS, SIN, SPEEDS, fill_matrix
from solver.jit import helper, inline
from solver.parameters import SearchParameters
from solver.problem.model import Problem
from solver.refinement.refiner import NO_EDGES
from solver.simd import (
    HALF,
    WIDTH,
    Vector,
    flipped,
    lesser,
    load,
    min_plus,
    min_plus_back,
    splat,
    store,
)
from solver.timing.matrices import fill_seconds
from solver.timing.model import COLUMNS, ENTRY, EXIT, PACE, Timing, by_heading, moving_of
from solver.timing.slopes import climb_between, with_climb

EMPTY = -1
FORWARD, BACKWARD = 0, 1
"""The rows of the labels that run from the start, and from the end."""
_MOST_MATRICES = 1 << 15
"""The size of the cache. A matrix takes 1 kB."""
_MOST_LEVELS = 8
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
    service=np.float64,  # Added to each timed or EUCLIDEAN leg that begins or ends here.
    limit=np.float64,  # On the speed.
    pace=np.float64,  # The least that a unit of length costs here.
    clearance=np.float64,  # The distance to the nearest zone, less the room that turns need.
)
SETTINGS = record_type(
    mode=np.int64,
    rho=np.float64,  # The tightest turn.
    levels=np.int64,  # The speeds that a point has, each with sixteen samples.
    varies=np.bool_,  # Whether the speed does.
    one_way=np.bool_,  # Whether a leg may cost more in one direction than in the other.
    settled=np.float64,  # A label that changes by no more than this counts as unchanged.
    optimism=np.float64,  # See `least_added`.
    mean_pace=np.float64,
    corner=np.float64,  # What a detour costs beyond its length.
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
    Where the speed varies a point has several levels: see `node`.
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
    """The length that zones add to each entry of a matrix."""
    spreads: Table
    """Sets of sixteen heading changes about zero, and speeds, which CONTINUOUS uses in rotation."""
    edges: Floats
    timing: Timing | None


def longest_useful(problem: Problem) -> float:
    """The budget, or less where a route through every point is sure to need less."""
    leg = float(np.hypot(*np.ptp(problem.xy, axis=0))) + 2 * _LONGEST_TURNS * problem.rho
    if problem.airspace:
        leg += problem.airspace.roadmaps.perimeter
    if timing := problem.timing:
        craft, longest = timing.craft, timing.tables.max(axis=1).astype(float)
        relief = np.ptp(problem.heights) + 4 * np.ptp(timing.ground)
        leg = leg * longest[PACE] + relief * (craft["climb_pace"] + craft["descent_pace"])
        leg += craft["varies"] * 2 * craft["speed"] / craft["acceleration"]
        leg += problem.dwell.max() + longest[ENTRY] + longest[EXIT]
    return min(problem.budget, leg * len(problem)) or leg or 1.0


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def new_legs(problem: Problem, tuning: SearchParameters) -> Legs:
    count, roadmap, timing = len(problem), problem.roadmap, problem.timing
    detours = 2 * count + 2 + min(count * count // 2, _SPARE_DETOURS) if roadmap else 0
    settings = _new_settings(problem, tuning)
    levels, pairs = int(settings["levels"]), count * count
    slots = _power_of_two(min(pairs, _MOST_MATRICES // levels**2)) if problem.rho else 1
    # Where not every pair has a slot, the golden ratio scatters them evenly.
    settings["stride"] = count if pairs <= slots else int(slots * 0.381966) | 1
    places = np.zeros(count, PLACE)
    places["x"], places["y"], places["radius"] = *problem.xy.T, problem.radii
    places["limit"] = problem.limits
    places["service"], places["pace"] = problem.dwell / 2, problem.least_pace
    if problem.airspace:
        turning = _LONGEST_TURNS / 2 * problem.tightest
        places["clearance"] = problem.airspace.roadmaps.clearances(problem.xy) - turning
    return Legs(
        settings=settings,
        places=places,
        poses=np.zeros((levels * count, WIDTH, COLUMNS)),
        samples=new_table(levels * count, SAMPLE_ROWS),
        matrices=new_table(slots * levels**2, WIDTH),
        tags=np.empty(slots, np.int64),
        checks=np.empty((_power_of_two(4 * detours + 1), 2), np.int64),
        detours=new_table(detours, WIDTH),
        spreads=_SPREADS,
        edges=roadmap.edges if roadmap else NO_EDGES,
        timing=timing,
    )


def _new_settings(problem: Problem, tuning: SearchParameters) -> Record:
    settings, turn = new_record(SETTINGS), problem.rho * problem.least_pace
    settings["rho"], settings["settled"] = problem.tightest, 1e-4 * turn
    settings["big_m"] = 4 * (longest_useful(problem) + 2 * _LONGEST_TURNS * turn)
    settings["levels"] = settings["optimism"] = settings["mean_pace"] = 1
    if timing := problem.timing:
        craft = timing.craft
        settings["mean_pace"] = craft["mean_pace"]
        settings["one_way"] = craft["windy"] or craft["sloped"]
        if problem.speed_varies:
            settings["varies"], settings["levels"] = True, min(tuning.speed_levels, _MOST_LEVELS)
            settings["optimism"], settings["settled"] = tuning.optimism_share, 1e-3 * turn
            settings["corner"] = 0.2 * craft["speed"] / craft["acceleration"]
    return settings


def _new_spreads(count: int) -> Table:
    """Sets of heading changes of up to about 70 degrees, most of them slight."""
    even = (np.arange(WIDTH) - HALF + np.arange(1, count + 1)[:, None] * 0.618034 % 1) / HALF
    turns = 1.2 * np.sign(even) * np.abs(even) ** 2.4
    spreads = new_table(count, SAMPLE_ROWS)
    spreads[:, HEADING], spreads[:, SIN], spreads[:, COS] = turns, np.sin(turns), np.cos(turns)
    spreads[:, SPEEDS] = np.arange(count * WIDTH).reshape(count, WIDTH) * 0.7548776662 % 1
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


@inline
def levels_of(timing: Timing | None, settings: Record) -> int:
    """The number of levels. Without timing it is a constant, and loops over it vanish."""
    return 1 if timing is None else int(settings.levels)


@inline
def node(legs: Legs, point: int, level: int) -> int:
    """The item that holds one level of a point's poses, samples or labels."""
    return level * len(legs.places) + point


@helper
def _detour_length(legs: Legs, a: int, b: int) -> float:
    detour = legs.checks[check_row(legs.checks, a, b), 1]
    return 0.0 if detour == EMPTY else float(legs.detours[detour, 0, 0])


@inline
def _straight_cost(timing: Timing | None, legs: Legs, a: int, b: int, length: float) -> float:
    if timing is not None:
        first, last = moving_of(legs.poses, a, 0), moving_of(legs.poses, b, 0)
        pace = timing.craft.mean_pace
        if timing.craft.windy:
            pace = by_heading(timing, PACE, math.atan2(last[1] - first[1], last[0] - first[0]))
        return float(with_climb(length * pace, climb_between(timing, first, last)))
    return length


@inline
def euclidean_length(legs: Legs, a: int, b: int) -> float:
    """A leg's length where there is no turning radius."""
    length, settings = distance(legs.places, a, b), legs.settings
    if settings.zoned and legs.places[a].clearance + legs.places[b].clearance <= length:
        length += _detour_length(legs, a, b)
        if length == math.inf:
            return float(settings.big_m)
    length = _straight_cost(legs.timing, legs, a, b, length)
    return length + float(legs.places[a].service + legs.places[b].service)


@inline
def home_slot(legs: Legs, a: int, b: int) -> int:
    return int((a * legs.settings.stride + b) & (len(legs.tags) - 1))


@helper
def _fill(timing: Timing | None, legs: Legs, a: int, b: int, slot: int) -> None:
    """Make a slot's matrices: one for each pair of levels."""
    matrices, settings, poses = legs.matrices, legs.settings, legs.poses
    levels, blocks = settings.levels, settings.levels * settings.levels
    legs.tags[slot] = pair_key(a, b)
    settings.fills += blocks
    if timing is None:
        fill_matrix(matrices, slot, legs.samples, poses, a, b, settings.rho, True)
    else:
        climb = climb_between(timing, moving_of(poses, a, 0), moving_of(poses, b, 0))
        service = legs.places[a].service + legs.places[b].service
        for block in range(blocks):
            source, target = node(legs, a, block % levels), node(legs, b, block // levels)
            item = slot * blocks + block
            fill_seconds(timing, matrices, item, legs.samples, poses, source, target, climb)
            for h in range(WIDTH):
                store(matrices, item, h, lesser(load(matrices, item, h) + service, settings.big_m))
    detour = legs.checks[check_row(legs.checks, a, b), 1]
    for item in range(slot * blocks, (slot + (detour != EMPTY)) * blocks):
        for h in range(WIDTH):
            for k in range(WIDTH):
                row, column = (h, k) if a < b else (k ^ HALF, h ^ HALF)
                more = legs.detours[detour, row, column] * settings.mean_pace + settings.corner
                matrices[item, h, k] = lesser(matrices[item, h, k] + more, settings.big_m)


@inline
def matrix_slot(legs: Legs, a: int, b: int) -> int:
    """The slot that holds the matrices from a to b, until the next call."""
    slot = home_slot(legs, a, b)
    if legs.tags[slot] != pair_key(a, b):
        _fill(legs.timing, legs, a, b, slot)
    return slot


@inline
def extend(
    timing: Timing | None, legs: Legs, labels: Table, row: int, a: int, b: int, level: int
) -> Vector:
    """The cost of reaching each sample of one level of b, given that of reaching each of a's."""
    if timing is None:
        return min_plus(labels, a, row, legs.matrices, matrix_slot(legs, a, b))
    # Seconds are dear to work out, so the matrices from b to a serve wherever they can. They must
    # where the direction matters and the labels run from the end.
    turned = row == BACKWARD if legs.settings.one_way else a > b
    levels, reached = legs.settings.levels, splat(math.inf)
    first = matrix_slot(legs, b if turned else a, a if turned else b) * levels * levels
    for own in range(levels):
        source = node(legs, a, own)
        if turned:
            label = flipped(load(labels, source, row))
            by_way = flipped(min_plus_back(label, legs.matrices, first + own * levels + level))
        else:
            by_way = min_plus(labels, source, row, legs.matrices, first + level * levels + own)
        reached = lesser(reached, by_way)
    return reached
