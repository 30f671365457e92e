"""Putting true lengths in place of the blocks that ignored the zones."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Indices, Table
from solver.jit import helper, inline, kernel
from solver.kernels.blocks import fan_pose
from solver.kernels.dubins import pose_at
from solver.kernels.gates import Roadmap, between, gate_port, suits
from solver.kernels.lanes import HALF, WIDTH, flipped, lesser, load, splat, store
from solver.kernels.legs import EMPTY, Legs, block_slot, check_row, home_slot, pair_key
from solver.kernels.walls import Port, clear_word, may_be_blocked, port_of

MOST_EXITS = 96


class Exits(NamedTuple):
    """How each point's poses get on to the roadmap. Filled in when first needed."""

    turns: Floats
    """Each pose's free turns; NaN until known."""
    counts: Indices
    """EMPTY until known."""
    gates: NDArray[np.int32]
    costs: Table
    """From each pose to each of those gates."""
    ranges: Floats


@inline
def _port(legs: Legs, exits: Exits, point: int, lane: int) -> Port:
    turns = exits.turns
    return fan_pose(legs.poses, point, lane), turns[point, lane, 0], turns[point, lane, 1]


@inline
def _centre(legs: Legs, point: int) -> tuple[float, float, float]:
    return legs.places[point].x, legs.places[point].y, 0.0


@helper
def _find_turns(legs: Legs, roadmap: Roadmap, exits: Exits, point: int) -> None:
    if math.isnan(exits.turns[point, 0, 0]):
        for lane in range(WIDTH):
            _, left, right = port_of(roadmap.walls, fan_pose(legs.poses, point, lane), roadmap.rho)
            exits.turns[point, lane, 0], exits.turns[point, lane, 1] = left, right


@helper
def _find_exits(legs: Legs, roadmap: Roadmap, exits: Exits, point: int) -> None:
    """The nearest gates that a point can fly to."""
    if exits.counts[point] != EMPTY:
        return
    rho, walls, gates = roadmap.rho, roadmap.walls, roadmap.gates
    place, reach = _centre(legs, point), 2 * rho
    count = 0
    for gate in range(len(gates)):
        if not suits(gates, gate, place, reach):
            continue
        x, y, _ = pose_at(gates, gate)
        away, back = math.hypot(x - place[0], y - place[1]), gate_port(gates, gate ^ 1)
        facing = (place[0], place[1], math.atan2(y - place[1], x - place[0])), math.inf, math.inf
        if away > 2 * reach and clear_word(walls, facing, back, rho)[0] == math.inf:
            continue
        slot = count
        if count == MOST_EXITS:
            slot = 0
            for other in range(count):
                slot = other if exits.ranges[other] > exits.ranges[slot] else slot
            if exits.ranges[slot] <= away:
                continue
        exits.gates[point, slot], exits.ranges[slot] = gate, away
        count += slot == count
    for slot in range(count):
        back = gate_port(gates, exits.gates[point, slot] ^ 1)
        for lane in range(WIDTH):
            length = clear_word(walls, _port(legs, exits, point, lane), back, rho)[0]
            exits.costs[point, slot, lane] = length
    exits.counts[point] = count


@helper
def _add_ways_round(legs: Legs, roadmap: Roadmap, exits: Exits, a: int, b: int, slot: int) -> None:
    """Lower a block to the ways through the gates."""
    scratch = len(legs.detours) - 1
    for entry in range(exits.counts[b]):
        gate, reached = exits.gates[b, entry] ^ 1, splat(math.inf)
        for first in range(exits.counts[a]):
            onward = between(roadmap.ways, exits.gates[a, first], gate)
            reached = lesser(load(exits.costs, a, first) + onward, reached)
        store(legs.detours, scratch, 0, reached)
        rest = flipped(load(exits.costs, b, entry))
        for h in range(WIDTH):
            total = rest + legs.detours[scratch, 0, h]
            store(legs.detours, slot, h, lesser(total, load(legs.detours, slot, h)))


@helper
def _correct(legs: Legs, roadmap: Roadmap, exits: Exits, a: int, b: int) -> int:
    """The slot in `legs.detours` of the true block from a to b, or EMPTY if nothing is blocked."""
    settings, walls, rho = legs.settings, roadmap.walls, roadmap.rho
    if not may_be_blocked(walls, _centre(legs, a), _centre(legs, b), rho, 0.0):
        return EMPTY
    for point in (a, b):
        _find_turns(legs, roadmap, exits, point)
    free, slot, blocked = block_slot(legs, a, b), int(settings.detoured), False
    length = math.inf
    for h in range(WIDTH):
        for k in range(WIDTH):
            if rho > 0 or h + k == 0:
                back = _port(legs, exits, b, k ^ HALF)
                length = clear_word(walls, _port(legs, exits, a, h), back, rho)[0]
            blocked |= length > legs.blocks[free, h, k] * 1.001
            legs.detours[slot, h, k] = length if length < settings.never else settings.never
    if not blocked:
        return EMPTY
    for point in (a, b):
        _find_exits(legs, roadmap, exits, point)
    _add_ways_round(legs, roadmap, exits, a, b, slot)
    settings.detoured += 1
    legs.owners[home_slot(legs, a, b)] = legs.owners[home_slot(legs, b, a)] = EMPTY
    return slot


@kernel
def correct_legs(legs: Legs, roadmap: Roadmap, exits: Exits, pairs: Indices) -> None:
    """Check these legs against the zones. The caller leaves room in the tables for them all."""
    for index in range(len(pairs)):
        a, b = pairs[index, 0], pairs[index, 1]
        a, b = (a, b) if a < b else (b, a)
        row = check_row(legs.checks, a, b)
        if legs.checks[row, 0] == EMPTY:
            slot = _correct(legs, roadmap, exits, a, b)
            legs.checks[row, 0], legs.checks[row, 1] = pair_key(a, b), slot
            legs.settings.checked += 1
