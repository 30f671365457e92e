"""Turning legs that go round zones into poses that can be flown one to the next."""

import math

from solver.arrays import Floats, Indices
from solver.jit import helper, inline, kernel
from solver.kernels.dubins import Pose, advance, pose_at, put_pose, turns_of
from solver.kernels.gates import Roadmap, between, gate_port, suits
from solver.kernels.walls import (
    Port,
    clear_word,
    port_of,
    reversed_pose,
    shortest_if_clear,
)

NO_WAY = -1
CUTS = 5
"""The most poses that `spell_out` adds to a leg."""


@helper
def _costs_to_gates(roadmap: Roadmap, port: Port, reach: float, costs: Floats, row: int) -> None:
    for gate in range(len(roadmap.gates)):
        costs[row, gate] = math.inf
        if suits(roadmap.gates, gate, port[0], reach):
            back = gate_port(roadmap.gates, gate ^ 1)
            costs[row, gate] = clear_word(roadmap.walls, port, back, roadmap.rho)[0]


@helper
def _best_gates(roadmap: Roadmap, a: Pose, b: Pose, costs: Floats) -> tuple[float, int, int]:
    """The length from a to b, and the first and last gates on the way; NO_WAY for none."""
    rho, walls, count = roadmap.rho, roadmap.walls, len(roadmap.gates)
    out, back = port_of(walls, a, rho), port_of(walls, reversed_pose(b), rho)
    least, first, last = clear_word(walls, out, back, rho)[0], NO_WAY, NO_WAY
    for reach in (2 * rho, math.inf):  # A pose that is hemmed in may need any gate at all.
        _costs_to_gates(roadmap, out, reach, costs, 0)
        _costs_to_gates(roadmap, back, reach, costs, 1)
        for entry in range(count):
            if costs[0, entry] < least:
                for gate in range(count):
                    total = (
                        costs[0, entry] + between(roadmap.ways, entry, gate) + costs[1, gate ^ 1]
                    )
                    if total < least:
                        least, first, last = total, entry, gate
        if least < math.inf:
            break
    return least, first, last


@inline
def _next_gate(roadmap: Roadmap, gate: int, last: int) -> int:
    least, best = math.inf, last
    for other in range(len(roadmap.gates)):
        total = between(roadmap.hops, gate, other) + between(roadmap.ways, other, last)
        if total < least:
            least, best = total, other
    return best


@kernel
def add_gates(roadmap: Roadmap, stops: Floats, path: Floats, rows: Indices, costs: Floats) -> int:
    """Write the stops to `path` with gates between, so that each leg has a clear word.

    `rows` receives each stop's row. Returns the number of rows, which may be more than `path` could
    hold, or NO_WAY.
    """
    size = 0
    for stop in range(len(stops)):
        b = pose_at(stops, stop)
        a = pose_at(stops, stop - 1) if stop else b
        if stop and shortest_if_clear(roadmap.walls, a, b, roadmap.rho) == math.inf:
            length, gate, last = _best_gates(roadmap, a, b, costs)
            if length == math.inf:
                return NO_WAY
            for _ in range(0 if gate == NO_WAY else len(roadmap.gates)):
                put_pose(path, size % len(path), pose_at(roadmap.gates, gate))
                size += 1
                if gate == last:
                    break
                gate = _next_gate(roadmap, gate, last)
        put_pose(path, size % len(path), b)
        rows[stop], size = size, size + 1
    return size


@helper
def _append(walls: Floats, rho: float, path: Floats, size: int, fixed: int, pose: Pose) -> int:
    """Add a pose, first dropping those after row `fixed` that it makes needless."""
    while size - 1 > fixed:
        a, b = pose_at(path, size - 2), pose_at(path, size - 1)
        by_way = shortest_if_clear(walls, a, b, rho) + shortest_if_clear(walls, b, pose, rho)
        if not shortest_if_clear(walls, a, pose, rho) < by_way * (1 + 1e-9):
            break
        size -= 1
    put_pose(path, size, pose)
    return size + 1


@kernel
def spell_out(walls: Floats, rho: float, rough: Floats, rows: Indices, path: Floats) -> float:
    """Rewrite a path of clear words as one of shortest words, and return its length.

    A longer word is cut at poses along it: no piece of half a turn or less has a short cut. `rows`
    is updated. This is also the last check of every leg, and the length is infinite if one fails.
    """
    put_pose(path, 0, pose_at(rough, 0))
    size, stop = 1, 1
    for row in range(1, len(rough)):
        a, b = pose_at(rough, row - 1), pose_at(rough, row)
        if rho > 0 and shortest_if_clear(walls, a, b, rho) == math.inf:
            back = port_of(walls, reversed_pose(b), rho)
            _, word, pieces = clear_word(walls, port_of(walls, a, rho), back, rho)
            for cut in range(CUTS):
                a = advance(a, turns_of(word)[cut // 2], pieces[cut // 2] / 2, rho)
                size = _append(walls, rho, path, size, rows[stop - 1], a)
        size = _append(walls, rho, path, size, rows[stop - 1], b)
        if row == rows[stop]:
            rows[stop], stop = size - 1, stop + 1
    length = 0.0
    for row in range(1, size):
        length += shortest_if_clear(walls, pose_at(path, row - 1), pose_at(path, row), rho)
    return length
