"""The roadmap: a visibility graph of poses that graze the zones' corners, with its shortest paths.

Nodes come in pairs: node n ^ 1 is node n reversed.
"""

import math
from typing import NamedTuple

from solver.airspace.collision import Room, clear_word, end_rooms, shortest_if_clear, turning_room
from solver.arrays import Floats, Indices, Table
from solver.geometry.dubins import Pose, advance, pose_at, put_pose, turns_of, wrapped
from solver.jit import helper, inline, kernel
from solver.simd import WIDTH, lesser, load, store

SIDE, LEFT, RIGHT = 3, 4, 5
"""A node's columns after its pose: 1 if its corner is on the left or -1, and its turning room."""
NO_WAY = -1
CUTS = 5
"""The most poses that `split_words` adds to a leg."""


class Roadmap(NamedTuple):
    """The graph for one turning radius. Read its two tables with `between`."""

    rho: float
    edges: Floats
    nodes: Floats
    hops: Table
    """The length from node to node by one clear word."""
    distances: Table
    """The same by any number of hops."""


@inline
def node_room(nodes: Floats, node: int) -> Room:
    return pose_at(nodes, node), nodes[node, LEFT], nodes[node, RIGHT]


@inline
def between(table: Table, a: int, b: int) -> float:
    return float(table[a, b // WIDTH, b % WIDTH])


@helper
def is_tangent(nodes: Floats, node: int, place: Pose, reach: float) -> bool:
    """Whether a taut path from within `reach` of a place could arrive at a node.

    It would be bending round the node's corner, not away from it.
    """
    x, y = nodes[node, 0] - place[0], nodes[node, 1] - place[1]
    squared = x * x + y * y
    if squared <= 4 * reach * reach:
        return True
    bend = wrapped(nodes[node, SIDE] * (nodes[node, 2] - math.atan2(y, x)))
    slack = reach / math.sqrt(squared)
    return -0.3 - slack <= bend <= 1.75 + slack


@inline
def _floyd_warshall(hops: Table, distances: Table) -> None:
    for a in range(len(hops)):
        for row in range(hops.shape[1]):
            store(distances, a, row, load(hops, a, row))
        distances[a, a // WIDTH, a % WIDTH] = 0.0
    for via in range(len(hops)):
        for a in range(len(hops)):
            first = between(distances, a, via)
            for row in range(hops.shape[1] if first < math.inf else 0):
                by_way = load(distances, via, row) + first
                store(distances, a, row, lesser(by_way, load(distances, a, row)))


@kernel
def link_nodes(roadmap: Roadmap, hop_cost: float) -> None:
    """Fill in the turning room and both tables. `hop_cost` keeps any cycle from being free."""
    rho, edges, nodes, hops, distances = roadmap
    for a in range(len(nodes)):
        _, nodes[a, LEFT], nodes[a, RIGHT] = turning_room(edges, pose_at(nodes, a), rho)
    for a in range(len(nodes)):
        for back in range(a + 1):
            arrives = is_tangent(nodes, back ^ 1, pose_at(nodes, a), 2 * rho)
            if arrives and is_tangent(nodes, a ^ 1, pose_at(nodes, back), 2 * rho):
                length = clear_word(edges, node_room(nodes, a), node_room(nodes, back), rho)[0]
                hops[a, (back ^ 1) // WIDTH, (back ^ 1) % WIDTH] = length + hop_cost
                hops[back, (a ^ 1) // WIDTH, (a ^ 1) % WIDTH] = length + hop_cost
    _floyd_warshall(hops, distances)


@helper
def _costs_to_nodes(roadmap: Roadmap, room: Room, reach: float, costs: Floats, row: int) -> None:
    for node in range(len(roadmap.nodes)):
        costs[row, node] = math.inf
        if is_tangent(roadmap.nodes, node, room[0], reach):
            back = node_room(roadmap.nodes, node ^ 1)
            costs[row, node] = clear_word(roadmap.edges, room, back, roadmap.rho)[0]


@helper
def _best_nodes(roadmap: Roadmap, a: Pose, b: Pose, costs: Floats) -> tuple[float, int, int]:
    """The length from a to b, and the first and last nodes on the way; NO_WAY for none."""
    rho, edges, count = roadmap.rho, roadmap.edges, len(roadmap.nodes)
    out, back = end_rooms(edges, a, b, rho)
    least, first, last = clear_word(edges, out, back, rho)[0], NO_WAY, NO_WAY
    for reach in (2 * rho, math.inf):  # A pose that is hemmed in may need any node at all.
        _costs_to_nodes(roadmap, out, reach, costs, 0)
        _costs_to_nodes(roadmap, back, reach, costs, 1)
        for entry in range(count):
            if costs[0, entry] < least:
                for node in range(count):
                    onward = between(roadmap.distances, entry, node)
                    total = costs[0, entry] + onward + costs[1, node ^ 1]
                    if total < least:
                        least, first, last = total, entry, node
        if least < math.inf:
            break
    return least, first, last


@inline
def _next_node(roadmap: Roadmap, node: int, last: int) -> int:
    least, best = math.inf, last
    for other in range(len(roadmap.nodes)):
        total = between(roadmap.hops, node, other) + between(roadmap.distances, other, last)
        if total < least:
            least, best = total, other
    return best


@kernel
def insert_nodes(
    roadmap: Roadmap, stops: Floats, path: Floats, rows: Indices, costs: Floats
) -> int:
    """Write the stops to `path` with nodes between, so that each leg has a clear word.

    `rows` receives each stop's row. Returns the number of rows, which may be more than `path` could
    hold, or NO_WAY.
    """
    size = 0
    for stop in range(len(stops)):
        b = pose_at(stops, stop)
        a = pose_at(stops, stop - 1) if stop else b
        if stop and shortest_if_clear(roadmap.edges, a, b, roadmap.rho) == math.inf:
            length, node, last = _best_nodes(roadmap, a, b, costs)
            if length == math.inf:
                return NO_WAY
            for _ in range(0 if node == NO_WAY else len(roadmap.nodes)):
                put_pose(path, size % len(path), pose_at(roadmap.nodes, node))
                size += 1
                if node == last:
                    break
                node = _next_node(roadmap, node, last)
        put_pose(path, size % len(path), b)
        rows[stop], size = size, size + 1
    return size


@helper
def _append(edges: Floats, rho: float, path: Floats, size: int, fixed: int, pose: Pose) -> int:
    """Add a pose, first dropping those after row `fixed` that it makes needless."""
    while size - 1 > fixed:
        a, b = pose_at(path, size - 2), pose_at(path, size - 1)
        by_way = shortest_if_clear(edges, a, b, rho) + shortest_if_clear(edges, b, pose, rho)
        if not shortest_if_clear(edges, a, pose, rho) < by_way * (1 + 1e-9):
            break
        size -= 1
    put_pose(path, size, pose)
    return size + 1


@kernel
def split_words(edges: Floats, rho: float, rough: Floats, rows: Indices, path: Floats) -> float:
    """Rewrite a path of clear words as one of shortest words, and return its length.

    A longer word is cut at poses along it: no piece of half a turn or less has a short cut. `rows`
    is updated. This is also the last check of every leg, and the length is infinite if one fails.
    """
    put_pose(path, 0, pose_at(rough, 0))
    size, stop = 1, 1
    for row in range(1, len(rough)):
        a, b = pose_at(rough, row - 1), pose_at(rough, row)
        if rho > 0 and shortest_if_clear(edges, a, b, rho) == math.inf:
            out, back = end_rooms(edges, a, b, rho)
            _, word, pieces = clear_word(edges, out, back, rho)
            for cut in range(CUTS):
                a = advance(a, turns_of(word)[cut // 2], pieces[cut // 2] / 2, rho)
                size = _append(edges, rho, path, size, rows[stop - 1], a)
        size = _append(edges, rho, path, size, rows[stop - 1], b)
        if row == rows[stop]:
            rows[stop], stop = size - 1, stop + 1
    length = 0.0
    for row in range(1, size):
        length += shortest_if_clear(edges, pose_at(path, row - 1), pose_at(path, row), rho)
    return length
