"""Zones in the local frame: how far a place is from them, and the room that they leave."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

import solver
from missions.errors import InputError
from missions.frame import Floats, LocalFrame, distance_m
from missions.target import LatLon
from missions.zones import CircleZone, Ring, Zone, Zones

# The search pays for each corner, so it is given outlines that are coarse on the safe side.
_SIMPLIFY_SHARE = 0.15
_MITRE_LIMIT = 1.5
_SLACK_M = 0.02
_LEAST_GROWTH = 0.02
_CIRCLE_SIDES = (12, 96)
_FINE_QUARTER_SEGMENTS = 256
_LONGEST_CHORD_M = 500.0
_POCKET_CLEARANCES = 2.5
_POCKET_CLEARANCE_SHARE = 0.55


@dataclass(frozen=True)
class Proximity:
    name: str
    wrong_side: str
    """Such as "inside the no-fly zone 'mast'"."""
    margin_m: float
    """Negative on the wrong side of the edge."""


class LocalZone:
    def __init__(self, zone: Zone, frame: LocalFrame, *, keep_inside: bool) -> None:
        self.keep_inside = keep_inside
        self.name = f"the {'boundary' if keep_inside else 'no-fly zone'} {zone.name!r}"
        self.wrong_side = f"{'outside' if keep_inside else 'inside'} {self.name}"
        self._circle: tuple[Floats, float] | None = None
        if isinstance(zone, CircleZone):
            self._circle = frame.to_local([zone.centre])[0], zone.radius_m
            centre = shapely.Point(self._circle[0])
            self.shape = centre.buffer(zone.radius_m, quad_segs=_FINE_QUARTER_SEGMENTS)
        else:
            holes = [_local_ring(hole, frame) for hole in zone.holes]
            self.shape = shapely.Polygon(_local_ring(zone.outline, frame), holes)
            if not self.shape.is_valid:
                reason = shapely.is_valid_reason(self.shape).partition("[")[0].lower()
                raise InputError(f"{self.name} is not a simple polygon: {reason}")
        shapely.prepare(self.shape)

    def margins_m(self, xy: Floats) -> Floats:
        """The distance of each place from the edge, negative on the wrong side."""
        if self._circle:
            outside_m = np.hypot(*(xy - self._circle[0]).T) - self._circle[1]
        else:
            outside_m = shapely.distance(self.shape.boundary, shapely.points(xy))
            outside_m[shapely.contains_xy(self.shape, *xy.T)] *= -1
        return -outside_m if self.keep_inside else outside_m

    def line_margin_m(self, xy: Floats) -> float:
        """The least margin anywhere on a line, and not only at its corners."""
        least_m = float(self.margins_m(xy).min())
        if least_m <= 0 or len(xy) < 2:
            return least_m
        return min(least_m, float(shapely.distance(self.shape.boundary, shapely.linestrings(xy))))

    def violated_by(self, lines: np.ndarray) -> np.ndarray:
        if self.keep_inside:
            return ~shapely.covers(self.shape, lines)
        return shapely.intersects(self.shape, lines)

    def with_clearance(self, clearance_m: float) -> BaseGeometry:
        """Grown, or for a boundary shrunk, by at least the clearance."""
        sign = -1 if self.keep_inside else 1
        clearance_m += _SLACK_M
        if self._circle:
            centre, radius_m = self._circle
            return self._coarse_circle(centre, radius_m + sign * clearance_m, clearance_m)
        shape = self.shape
        simpler = shape.simplify(clearance_m * _SIMPLIFY_SHARE)
        reach_m = clearance_m
        # Simplifying and mitring each cut corners, so measure the result and widen it to suit.
        while True:
            outline = simpler.buffer(sign * reach_m, join_style="mitre", mitre_limit=_MITRE_LIMIT)
            if outline.is_empty:
                return outline
            outer, inner = (shape, outline) if self.keep_inside else (outline, shape)
            kept_m = outline.boundary.distance(shape.boundary) if outer.covers(inner) else 0.0
            if kept_m >= clearance_m - _SLACK_M / 2:
                return outline
            reach_m += max(clearance_m - kept_m, reach_m * _LEAST_GROWTH)

    def _coarse_circle(self, centre: Floats, radius_m: float, clearance_m: float) -> BaseGeometry:
        if radius_m <= 0:
            return shapely.Polygon()
        tolerance_m = max(0.1, clearance_m / 3)
        sides = math.ceil(math.pi / math.acos(radius_m / (radius_m + tolerance_m)))
        sides = int(np.clip(sides, *_CIRCLE_SIDES))
        corner_m = radius_m if self.keep_inside else radius_m / math.cos(math.pi / sides)
        angles = np.linspace(0, math.tau, sides, endpoint=False)
        return shapely.Polygon(
            centre + corner_m * np.column_stack([np.cos(angles), np.sin(angles)])
        )


class LocalZones:
    def __init__(self, zones: Zones, frame: LocalFrame) -> None:
        self._no_fly = [LocalZone(zone, frame, keep_inside=False) for zone in zones.no_fly]
        self._boundary = [LocalZone(zone, frame, keep_inside=True) for zone in zones.boundary]
        self.all = [*self._no_fly, *self._boundary]
        self._index = shapely.STRtree([zone.shape for zone in self._no_fly])

    def nearest(self, xy: Floats) -> Proximity:
        """The zone that leaves a place, or a line through several, the least margin."""
        line = np.atleast_2d(xy)
        return min(
            (Proximity(z.name, z.wrong_side, z.line_margin_m(line)) for z in self.all),
            key=lambda proximity: proximity.margin_m,
        )

    def margins_m(self, xy: Floats) -> Floats:
        """How far each place is from the nearest edge that it may not cross."""
        margins = [zone.margins_m(xy) for zone in self._boundary]
        if self._no_fly:
            places = shapely.points(xy)
            _, gaps = self._index.query_nearest(places, return_distance=True, all_matches=False)
            margins.append(gaps)
        return np.min(margins, axis=0)

    def broken_between(self, a: Floats, b: Floats) -> str | None:
        """Where the straight way from a to b goes that it may not, if anywhere."""
        way = shapely.LineString([a, b]) if math.dist(a, b) else shapely.Point(a)
        near = [self._no_fly[index] for index in sorted(self._index.query(way))]
        return next((z.wrong_side for z in (*near, *self._boundary) if z.violated_by(way)), None)

    def airspace(self, clearance_m: float, way_out: Floats | None = None) -> solver.Airspace:
        """The room that the clearance leaves.

        An aircraft that is already at `way_out`, within the clearance, is given a pocket to leave
        by. Everywhere else the whole clearance holds.
        """
        blocked, room = self._outlines(clearance_m)
        if way_out is not None:
            margin_m = min(self.nearest(way_out).margin_m, clearance_m)
            tight_blocked, tight_room = self._outlines(max(margin_m, 0) * _POCKET_CLEARANCE_SHARE)
            pocket = shapely.Point(way_out).buffer(
                _POCKET_CLEARANCES * clearance_m + 1, quad_segs=2
            )
            blocked = blocked.difference(pocket.difference(tight_blocked))
            room = room and room.union(pocket.intersection(tight_room))
        boundary = None if room is None else _rings(room)
        if boundary == []:
            raise InputError(f"the boundary leaves no room with a clearance of {clearance_m:.3g} m")
        return solver.Airspace(no_fly=_rings(blocked), boundary=boundary)

    def _outlines(self, clearance_m: float) -> tuple[BaseGeometry, BaseGeometry | None]:
        blocked = shapely.union_all([zone.with_clearance(clearance_m) for zone in self._no_fly])
        rooms = [zone.with_clearance(clearance_m) for zone in self._boundary]
        return blocked, shapely.intersection_all(rooms) if rooms else None


def _local_ring(ring: Ring, frame: LocalFrame) -> Floats:
    """An edge is straight in latitude and longitude, as in a fence, so a long one bends here."""
    places = []
    for a, b in zip(ring, (*ring[1:], ring[0]), strict=True):
        pieces = max(1, math.ceil(distance_m(a, b) / _LONGEST_CHORD_M))
        east_deg = (b.lon - a.lon + 180) % 360 - 180
        for share in np.arange(pieces) / pieces:
            lon = (a.lon + east_deg * share + 180) % 360 - 180
            places.append(LatLon(a.lat + (b.lat - a.lat) * share, lon))
    return frame.to_local(places)


def _rings(geometry: BaseGeometry) -> list[list[Floats]]:
    return [
        [np.array(ring.coords[:-1]) for ring in (part.exterior, *part.interiors)]
        for part in shapely.get_parts(geometry)
        if isinstance(part, shapely.Polygon) and not part.is_empty
    ]
