"""The roadmap: poses that graze the zones' corners, and the shortest ways between them.

Gates come in pairs: gate g ^ 1 is gate g reversed.
"""

import math
from typing import NamedTuple

from solver.arrays import Floats, Table
from solver.jit import helper, inline, kernel
from solver.kernels.dubins import TAU, Pose, pose_at
from solver.kernels.lanes import WIDTH, lesser, load, store
from solver.kernels.walls import Port, clear_word, port_of

SIDE, LEFT, RIGHT = 3, 4, 5
"""After a gate's pose: 1 if its corner is on the left or -1, and its free turns."""


class Roadmap(NamedTuple):
    rho: float
    walls: Floats
    gates: Floats
    hops: Table
    """From gate to gate by one clear word. Row g is cut into lanes."""
    ways: Table
    """From gate to gate by any number of hops."""


@inline
def gate_port(gates: Floats, gate: int) -> Port:
    return pose_at(gates, gate), gates[gate, LEFT], gates[gate, RIGHT]


@inline
def between(table: Table, a: int, b: int) -> float:
    return float(table[a, b // WIDTH, b % WIDTH])


@helper
def suits(gates: Floats, gate: int, place: Pose, reach: float) -> bool:
    """Whether a taut path from within `reach` of a place could arrive at a gate.

    It would be bending round the gate's corner, not away from it.
    """
    x, y = gates[gate, 0] - place[0], gates[gate, 1] - place[1]
    squared = x * x + y * y
    if squared <= 4 * reach * reach:
        return True
    bend = gates[gate, SIDE] * (gates[gate, 2] - math.atan2(y, x))
    bend -= TAU * math.floor(bend / TAU + 0.5)
    slack = reach / math.sqrt(squared)
    return -0.3 - slack <= bend <= 1.75 + slack


@kernel
def link_gates(roadmap: Roadmap, toll: float) -> None:
    """Fill in the free turns, the hops and the ways. Every hop pays a toll, so none is free."""
    rho, walls, gates, hops, ways = roadmap
    for a in range(len(gates)):
        _, gates[a, LEFT], gates[a, RIGHT] = port_of(walls, pose_at(gates, a), rho)
    for a in range(len(gates)):
        for back in range(a + 1):
            if suits(gates, back ^ 1, pose_at(gates, a), 2 * rho) and suits(
                gates, a ^ 1, pose_at(gates, back), 2 * rho
            ):
                length = clear_word(walls, gate_port(gates, a), gate_port(gates, back), rho)[0]
                hops[a, (back ^ 1) // WIDTH, (back ^ 1) % WIDTH] = length + toll
                hops[back, (a ^ 1) // WIDTH, (a ^ 1) % WIDTH] = length + toll
    for a in range(len(gates)):
        for row in range(ways.shape[1]):
            store(ways, a, row, load(hops, a, row))
        ways[a, a // WIDTH, a % WIDTH] = 0.0
    for via in range(len(gates)):  # Floyd and Warshall.
        for a in range(len(gates)):
            first = between(ways, a, via)
            if first < math.inf:
                for row in range(ways.shape[1]):
                    store(ways, a, row, lesser(load(ways, via, row) + first, load(ways, a, row)))
