"""Placing gates at an airspace's corners, and indexing its edges."""

import math
import threading
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from solver.airspace import Airspace
from solver.arrays import Floats, new_table
from solver.kernels.gates import RIGHT, SIDE, Roadmap, link_gates

_MOST_GATES = 600
"""Each is flown both ways. Linking them takes time in proportion to the cube of their number."""
_MOST_TURNING_PLACES = 40
_KEPT = 6


class _Made(NamedTuple):
    roadmap: Roadmap
    centre: Floats
    reach: float


class Roadmaps:
    """An airspace's roadmaps, made as they are asked for."""

    def __init__(self, airspace: Airspace) -> None:
        self._airspace = airspace
        rings = _rings(airspace.shape, airspace.bounded)
        edges = np.vstack([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings])
        self._index = shapely.STRtree(shapely.linestrings(edges))
        self._walls = _box_tree(edges)
        self._span = float(np.ptp(edges, axis=(0, 1)).max())
        self._is_simple = len(_corner_gates(rings, 0.0)) <= _MOST_GATES
        """Whether one roadmap can hold every corner, and so serve for every path."""
        self._made: deque[_Made] = deque(maxlen=_KEPT)
        self._lock = threading.Lock()
        self.perimeter = float(airspace.shape.length)

    def clearances(self, xy: Floats) -> Floats:
        """From each point to the nearest edge."""
        points = shapely.points(xy)
        return np.asarray(
            self._index.query_nearest(points, return_distance=True, all_matches=False)[1]
        )

    def covering(self, rho: float, centre: Floats, reach: float) -> Roadmap:
        """A roadmap for paths that stay within `reach` of a centre."""
        with self._lock:
            for made in self._made:
                covers = math.dist(made.centre, centre) + reach <= made.reach
                # One that is much wider had to be coarser.
                if made.roadmap.rho == rho and (
                    self._is_simple or (covers and made.reach < 4 * reach)
                ):
                    return made.roadmap
            reach = math.inf if self._is_simple else 1.25 * reach
            roadmap = self._link(rho, self._gates(rho, centre, reach))
            self._made.append(_Made(roadmap, centre, reach))
            return roadmap

    def widening(self, rho: float, ends: Floats) -> Iterator[Roadmap]:
        """Roadmaps about two points, each wider than the last, until one covers every zone."""
        centre, reach = ends.mean(axis=0), math.dist(*ends) + 8 * rho + 1e-6 * self._span
        furthest = math.dist(self._walls[0, :2], centre) + self._span
        while True:
            yield self.covering(rho, centre, reach)
            if self._is_simple or reach > furthest:
                return
            reach *= 4

    def _gates(self, rho: float, centre: Floats, reach: float) -> Floats:
        """As fine as their number allows: first fewer headings, then smoother outlines."""
        shape, bounded = self._airspace.shape, self._airspace.bounded
        size = min(self._span, 2 * reach)
        gap = 1e-6 * size + 1e-3 * min(rho, size / 20)

        def usable(gates: Floats) -> Floats:
            gates = gates[np.hypot(*(gates[:, :2] - centre).T) <= reach]
            return gates[self._airspace.allows(gates[:, :2])]

        if reach < self._span:
            window = shapely.box(*(centre - 1.5 * reach), *(centre + 1.5 * reach))
            shape = shapely.intersection(shape, window)
        gates, smoothing = usable(_corner_gates(_rings(shape, bounded), gap)), size * 1e-4
        while len(gates) > _MOST_GATES and smoothing < size / 50:
            grown = shapely.buffer(shape, -smoothing if bounded else smoothing, join_style="mitre")
            rings = _rings(shapely.simplify(grown, 0.9 * smoothing), bounded)
            for step in (np.pi / 8, np.pi / 4, np.pi / 2)[: 1 if smoothing < size / 1000 else 3]:
                if len(gates) > _MOST_GATES:
                    gates = usable(_corner_gates(rings, gap, step))
            smoothing *= 2
        nearest = np.argsort(np.hypot(*(gates[:, :2] - centre).T), kind="stable")[:_MOST_GATES]
        return np.vstack([gates[np.sort(nearest)], usable(_turning_places(shape, bounded, rho))])

    def _link(self, rho: float, one_way: Floats) -> Roadmap:
        gates = np.zeros((2 * len(one_way), RIGHT + 1))
        gates[:, : SIDE + 1] = np.repeat(one_way, 2, axis=0)
        gates[1::2, 2] += np.pi
        gates[1::2, SIDE] *= -1
        hops, ways = (new_table(len(gates), math.ceil(len(gates) / 16)) for _ in range(2))
        hops[:] = np.inf
        roadmap = Roadmap(rho, self._walls, gates, hops, ways)
        link_gates(roadmap, 1e-5 * float(np.ptp(gates[:, :2], axis=0).max()) if len(gates) else 0.0)
        return roadmap


def _rings(shape: Any, is_free: bool) -> list[Floats]:
    """The rings' corners, in the direction that has the zone on the left."""
    parts = shapely.get_parts(shapely.remove_repeated_points(shape))
    polygons = shapely.orient_polygons(parts[shapely.area(parts) > 0], exterior_cw=is_free)
    return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygons)]


def _corners(rings: list[Floats]) -> tuple[Floats, Floats, Floats]:
    """Every corner's place, the heading on arrival, and the turn to the left there."""
    if not rings:
        return np.zeros((0, 2)), np.zeros(0), np.zeros(0)
    places = np.vstack(rings)
    arriving = (places - np.vstack([np.roll(ring, 1, axis=0) for ring in rings])) @ [1, 1j]
    leaving = (np.vstack([np.roll(ring, -1, axis=0) for ring in rings]) - places) @ [1, 1j]
    return places, np.angle(arriving), np.angle(leaving * arriving.conj())


def _corner_gates(rings: list[Floats], gap: float, step: float = np.pi / 8) -> Floats:
    """Poses that graze the convex corners, with headings up to `step` apart."""
    places, arriving, turns = _corners(rings)
    counts = np.where(turns > 1.3 * step, np.ceil(turns / step - 1e-6) + 1, turns > 1e-9).astype(
        int
    )
    corner = np.repeat(np.arange(len(places)), counts)
    rank = np.arange(len(corner)) - (np.cumsum(counts) - counts)[corner]
    share = np.where(counts[corner] > 1, rank / np.maximum(counts[corner] - 1, 1), 0.5)
    return _gates_beside(places[corner], arriving[corner] + share * turns[corner], gap)


def _turning_places(shape: Any, is_free: bool, rho: float) -> Floats:
    """Poses on the circles that nestle in concave corners: the last room to turn round in."""
    room = 1.02 * rho
    centres = shapely.simplify(shapely.buffer(shape, -room if is_free else room), rho / 4)
    places, arriving, turns = _corners(_rings(centres, is_free) if rho else [])
    sharpest = np.argsort(turns, kind="stable")[: min(_MOST_TURNING_PLACES, (turns < -0.5).sum())]
    return _gates_beside(places[sharpest], (arriving + turns / 2 + np.pi)[sharpest], rho)


def _gates_beside(places: Floats, headings: Floats, gap: float) -> Floats:
    """Gates that each have their place `gap` to the left."""
    x, y = places[:, 0] + gap * np.sin(headings), places[:, 1] - gap * np.cos(headings)
    return np.column_stack([x, y, headings, np.ones(len(places))])


def _box_tree(edges: Floats) -> Floats:
    """The rows that `solver.kernels.walls` describes."""
    centres = edges.mean(axis=1)
    # Edges overlap a little at the corners, so that rounding leaves no crack between them.
    halves = (edges[:, 1] - edges[:, 0]) * (0.5 + 1e-7)
    lows, highs = centres - np.abs(halves), centres + np.abs(halves)
    leaves = np.hstack([centres, halves]).tolist()
    rows: list[list[float]] = []

    def add(members: np.ndarray) -> None:
        low, high = lows[members].min(axis=0), highs[members].max(axis=0)
        box = [*(low + high) / 2, *(high - low) * (0.5 + 1e-7)]
        rows.append(box)
        if len(members) <= 4:
            for member in members:
                rows.append([*leaves[member], len(rows) + 1])
        else:
            along = centres[members, np.ptp(centres[members], axis=0).argmax()]
            for half in np.array_split(members[np.argsort(along, kind="stable")], 2):
                add(half)
        box.append(len(rows))

    add(np.arange(len(edges)))
    return np.array(rows)
