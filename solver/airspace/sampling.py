"""Building roadmaps: sampling poses at the zones' corners, and indexing their edges."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely

from solver.airspace.roadmap import RIGHT, SIDE, Roadmap, link_nodes
from solver.arrays import Flags, Floats, new_table

_MOST_NODES = 600
"""The most corner poses, each flown both ways. Linking them takes cubic time."""
_MOST_TURNING_PLACES = 40


class Roadmaps:
    """An airspace's roadmaps, made as they are asked for."""

    def __init__(self, shape: Any, bounded: bool, allows: Callable[[Floats], Flags]) -> None:
        self._shape, self._bounded, self._allows = shape, bounded, allows
        rings = _rings(shape, bounded)
        edges = np.vstack([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings])
        self._index = shapely.STRtree(shapely.linestrings(edges))
        self._edges = _box_tree(edges)
        self._span = float(np.ptp(edges, axis=(0, 1)).max())
        self._is_simple = len(_corner_nodes(rings, 0.0)) <= _MOST_NODES
        """Whether one roadmap can hold every corner, and so serve for every path."""
        self._made: deque[tuple[Roadmap, Floats, float]] = deque(maxlen=6)
        """The latest roadmaps, each with its centre and reach."""
        self._lock = threading.Lock()
        self.perimeter = float(shape.length)

    def clearances(self, xy: Floats) -> Floats:
        """The distance from each point to the nearest edge."""
        points = shapely.points(xy)
        return np.asarray(
            self._index.query_nearest(points, return_distance=True, all_matches=False)[1]
        )

    def covering(self, rho: float, centre: Floats, reach: float) -> Roadmap:
        """A roadmap for paths that stay within `reach` of a centre."""
        with self._lock:
            for roadmap, its_centre, its_reach in self._made:
                # One that is much wider had to be coarser.
                covers = math.dist(its_centre, centre) + reach <= its_reach < 4 * reach
                if roadmap.rho == rho and (self._is_simple or covers):
                    return roadmap
            reach = math.inf if self._is_simple else 1.25 * reach
            roadmap = self._link(rho, self._nodes(rho, centre, reach))
            self._made.append((roadmap, centre, reach))
            return roadmap

    def widening(self, rho: float, ends: Floats) -> Iterator[Roadmap]:
        """Roadmaps about two points, each wider than the last, until one covers every zone."""
        centre, reach = ends.mean(axis=0), math.dist(*ends) + 8 * rho + 1e-6 * self._span
        furthest = math.dist(self._edges[0, :2], centre) + self._span
        while True:
            yield self.covering(rho, centre, reach)
            if self._is_simple or reach > furthest:
                return
            reach *= 4

    def _nodes(self, rho: float, centre: Floats, reach: float) -> Floats:
        """The poses within reach. Too many are thinned by smoother outlines and fewer headings."""
        shape, bounded = self._shape, self._bounded
        size = min(self._span, 2 * reach)
        gap = 1e-6 * size + 1e-3 * min(rho, size / 20)

        def usable(nodes: Floats) -> Floats:
            nodes = nodes[np.hypot(*(nodes[:, :2] - centre).T) <= reach]
            return nodes[self._allows(nodes[:, :2])]

        if reach < self._span:
            window = shapely.box(*(centre - 1.5 * reach), *(centre + 1.5 * reach))
            shape = shapely.intersection(shape, window)
        nodes, smoothing = usable(_corner_nodes(_rings(shape, bounded), gap)), size * 1e-4
        while len(nodes) > _MOST_NODES and smoothing < size / 50:
            grown = shapely.buffer(shape, -smoothing if bounded else smoothing, join_style="mitre")
            rings = _rings(shapely.simplify(grown, 0.9 * smoothing), bounded)
            for step in (np.pi / 8, np.pi / 4, np.pi / 2)[: 1 if smoothing < size / 1000 else 3]:
                if len(nodes) > _MOST_NODES:
                    nodes = usable(_corner_nodes(rings, gap, step))
            smoothing *= 2
        nearest = np.argsort(np.hypot(*(nodes[:, :2] - centre).T), kind="stable")[:_MOST_NODES]
        return np.vstack([nodes[np.sort(nearest)], usable(_turning_places(shape, bounded, rho))])

    def _link(self, rho: float, one_way: Floats) -> Roadmap:
        nodes = np.zeros((2 * len(one_way), RIGHT + 1))
        nodes[:, : SIDE + 1] = np.repeat(one_way, 2, axis=0)
        nodes[1::2, 2] += np.pi
        nodes[1::2, SIDE] *= -1
        hops, distances = (new_table(len(nodes), math.ceil(len(nodes) / 16)) for _ in range(2))
        hops[:] = np.inf
        roadmap = Roadmap(rho, self._edges, nodes, hops, distances)
        link_nodes(roadmap, 1e-5 * float(np.ptp(nodes[:, :2], axis=0).max()) if len(nodes) else 0.0)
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


def _corner_nodes(rings: list[Floats], gap: float, step: float = np.pi / 8) -> Floats:
    """Poses that graze the convex corners, with headings up to `step` apart."""
    places, arriving, turns = _corners(rings)
    sharp = turns > 1.3 * step
    counts = np.where(sharp, np.ceil(turns / step - 1e-6) + 1, turns > 1e-9).astype(int)
    corner = np.repeat(np.arange(len(places)), counts)
    rank = np.arange(len(corner)) - (np.cumsum(counts) - counts)[corner]
    share = np.where(counts[corner] > 1, rank / np.maximum(counts[corner] - 1, 1), 0.5)
    return _nodes_beside(places[corner], arriving[corner] + share * turns[corner], gap)


def _turning_places(shape: Any, is_free: bool, rho: float) -> Floats:
    """Poses on the circles that nestle in concave corners: the last room to turn round in."""
    room = 1.02 * rho
    centres = shapely.simplify(shapely.buffer(shape, -room if is_free else room), rho / 4)
    places, arriving, turns = _corners(_rings(centres, is_free) if rho else [])
    sharpest = np.argsort(turns, kind="stable")[: min(_MOST_TURNING_PLACES, (turns < -0.5).sum())]
    return _nodes_beside(places[sharpest], (arriving + turns / 2 + np.pi)[sharpest], rho)


def _nodes_beside(places: Floats, headings: Floats, gap: float) -> Floats:
    """Nodes that each have their place `gap` to the left."""
    x, y = places[:, 0] + gap * np.sin(headings), places[:, 1] - gap * np.cos(headings)
    return np.column_stack([x, y, headings, np.ones(len(places))])


def _box_tree(edges: Floats) -> Floats:
    """The bounding volume hierarchy that `solver.airspace.collision` describes."""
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
