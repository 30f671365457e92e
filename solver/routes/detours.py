"""Detours: the length that zones add to the distance matrices of the legs that they block."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.airspace.collision import Room, clear_word, may_be_blocked, turning_room
from solver.airspace.roadmap import Roadmap, between, is_tangent, node_room
from solver.arrays import Floats, Indices, Table, new_table
from solver.geometry.dubins import pose_at, pose_of
from solver.geometry.matrices import fill_matrix
from solver.jit import helper, inline, kernel
from solver.routes.legs import EMPTY, Legs, check_row, home_slot, pair_key
from solver.simd import HALF, WIDTH, element, flipped, lesser, load, splat, store

MOST_CONNECTORS = 96


class Connectors(NamedTuple):
    """The links from each point's samples to the roadmap, filled in when first needed."""

    turns: Floats
    """Each sample's turning room; NaN until known."""
    counts: Indices
    """The number of nodes that each point is linked to; EMPTY until known."""
    nodes: NDArray[np.int32]
    costs: Table
    """The length from each sample to each of those nodes."""
    ranges: Floats
    """Scratch: how far off the nodes are, so that a nearer one can replace the furthest."""
    free: Table
    """Scratch: a leg's lengths as if there were no zones."""


def new_connectors(count: int) -> Connectors:
    return Connectors(
        turns=np.empty((count, WIDTH, 2)),
        counts=np.empty(count, np.int64),
        nodes=np.zeros((count, MOST_CONNECTORS), np.int32),
        costs=new_table(count, MOST_CONNECTORS),
        ranges=np.empty(MOST_CONNECTORS),
        free=new_table(1, WIDTH),
    )


@inline
def _room(legs: Legs, links: Connectors, point: int, sample: int) -> Room:
    pose, turns = pose_of(legs.poses, point, sample), links.turns[point, sample]
    if math.isnan(turns[0]):
        _, turns[0], turns[1] = turning_room(legs.edges, pose, legs.settings.rho)
    return pose, turns[0], turns[1]


@helper
def _find_connectors(legs: Legs, roadmap: Roadmap, links: Connectors, point: int) -> None:
    """Link a point to the nearest nodes that it can fly to."""
    if links.counts[point] != EMPTY:
        return
    rho, edges, nodes = roadmap.rho, roadmap.edges, roadmap.nodes
    place, reach = pose_of(legs.poses, point, 0), 2 * rho
    count = 0
    for node in range(len(nodes)):
        if not is_tangent(nodes, node, place, reach):
            continue
        x, y, _ = pose_at(nodes, node)
        away, back = math.hypot(x - place[0], y - place[1]), node_room(nodes, node ^ 1)
        facing = (place[0], place[1], math.atan2(y - place[1], x - place[0])), math.inf, math.inf
        if away > 2 * reach and clear_word(edges, facing, back, rho)[0] == math.inf:
            continue
        slot = count if count < MOST_CONNECTORS else links.ranges.argmax()
        if slot < count and links.ranges[slot] <= away:
            continue
        links.nodes[point, slot], links.ranges[slot] = node, away
        count += slot == count
    for slot in range(count):
        back = node_room(nodes, links.nodes[point, slot] ^ 1)
        for sample in range(WIDTH):
            length = clear_word(edges, _room(legs, links, point, sample), back, rho)[0]
            links.costs[point, slot, sample] = length
    links.counts[point] = count


@helper
def _add_detours(
    legs: Legs, roadmap: Roadmap, links: Connectors, a: int, b: int, slot: int
) -> None:
    """Shorten a matrix wherever a way by the roadmap is shorter."""
    for entry in range(links.counts[b]):
        node, reached = links.nodes[b, entry] ^ 1, splat(math.inf)
        for first in range(links.counts[a]):
            onward = between(roadmap.distances, links.nodes[a, first], node)
            reached = lesser(load(links.costs, a, first) + onward, reached)
        rest = flipped(load(links.costs, b, entry))
        for h in range(WIDTH):
            total = rest + element(reached, h)
            store(legs.detours, slot, h, lesser(total, load(legs.detours, slot, h)))


@helper
def _correct(legs: Legs, roadmap: Roadmap, links: Connectors, a: int, b: int) -> int:
    """The slot in `legs.detours` of what zones add from a to b, or EMPTY if nothing is blocked."""
    settings, edges, rho = legs.settings, roadmap.edges, roadmap.rho
    if not may_be_blocked(edges, pose_of(legs.poses, a, 0), pose_of(legs.poses, b, 0), rho, 0.0):
        return EMPTY
    fill_matrix(links.free, 0, legs.samples, legs.poses, a, b, rho, True)
    slot, blocked, length = int(settings.detoured), False, math.inf
    for h in range(WIDTH):
        for k in range(WIDTH):
            if rho > 0 or h + k == 0:
                back = _room(legs, links, b, k ^ HALF)
                length = clear_word(edges, _room(legs, links, a, h), back, rho)[0]
            blocked |= length > links.free[0, h, k] * 1.001
            legs.detours[slot, h, k] = length
    if not blocked:
        return EMPTY
    for point in (a, b):
        _find_connectors(legs, roadmap, links, point)
    _add_detours(legs, roadmap, links, a, b, slot)
    settings.detoured += 1
    for h in range(WIDTH):
        store(legs.detours, slot, h, load(legs.detours, slot, h) - load(links.free, 0, h))
    legs.tags[home_slot(legs, a, b)] = legs.tags[home_slot(legs, b, a)] = EMPTY
    return slot


@kernel
def correct_legs(legs: Legs, roadmap: Roadmap, links: Connectors, pairs: Indices) -> None:
    """Check these legs against the zones. The caller leaves room in the tables for them all."""
    for index in range(len(pairs)):
        a, b = pairs[index, 0], pairs[index, 1]
        a, b = (a, b) if a < b else (b, a)
        row = check_row(legs.checks, a, b)
        if legs.checks[row, 0] == EMPTY:
            slot = _correct(legs, roadmap, links, a, b)
            legs.checks[row, 0], legs.checks[row, 1] = pair_key(a, b), slot
            legs.settings.checked += 1
