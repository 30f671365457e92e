"""Zones as flat shapes in longitude and latitude, which is how GeoJSON and ArduPilot see them.

Longitudes are unwrapped about a reference, so that a zone on the antimeridian stays in one piece.
shapely is imported only when there is a zone to work on.
"""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from missions.errors import InputError
from missions.frame import LocalFrame
from missions.target import LatLon
from missions.zones import CircleZone, PolygonZone, Ring, Zone

XY = tuple[float, float]

_CIRCLE_SIDES = 72
_FAULTS = {
    "Self-intersection": "its edges cross",
    "Ring Self-intersection": "its outline touches itself",
    "Hole lies outside shell": "a hole lies outside it",
    "Holes are nested": "one hole lies inside another",
    "Interior is disconnected": "its holes cut it in two",
}


def unwrapped(places: Iterable[LatLon], reference_lon: float) -> list[XY]:
    return [(p.lon + 360 * round((reference_lon - p.lon) / 360), p.lat) for p in places]


def crosses_antimeridian(ring: Ring) -> bool:
    return max(corner.lon for corner in ring) - min(corner.lon for corner in ring) > 180


def oriented(ring: Ring, clockwise: bool) -> Ring:
    flat = [(x - ring[0].lon, y - ring[0].lat) for x, y in unwrapped(ring, ring[0].lon)]
    edges = zip(flat, flat[1:] + flat[:1], strict=True)
    is_clockwise = sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in edges) < 0
    return ring if is_clockwise == clockwise else (ring[0], *ring[:0:-1])


def require_valid(zone: PolygonZone) -> None:
    import shapely

    shape = _shape(zone)
    if shape.is_valid:
        return
    if shape.convex_hull.area == 0:
        raise InputError(f"zone {zone.name!r} encloses no area: its corners are in a line")
    fault, *where = re.split(r"[\[\] ](?=[-\d]|$)", shapely.is_valid_reason(shape))
    place = f" at {float(where[1]):.6f}, {_wrapped(float(where[0])):.6f}" if where else ""
    raise InputError(
        f"zone {zone.name!r} has no clear inside, as {_FAULTS.get(fault, fault.lower())}{place}:"
        " redraw it"
    )


def contains(zone: PolygonZone, place: LatLon) -> bool:
    import shapely

    return bool(shapely.intersects_xy(_shape(zone), *unwrapped([place], zone.outline[0].lon)[0]))


def union(zones: Sequence[PolygonZone]) -> list[PolygonZone]:
    """The separate areas that the zones cover together, each named after one of its zones."""
    import shapely

    reference_lon = zones[0].outline[0].lon
    flat = [_shape(zone, reference_lon) for zone in zones]
    if not all(shape.is_valid for shape in flat):
        raise InputError("its polygons are spread round the world, so they are not one boundary")
    tree = shapely.STRtree(flat)
    return [
        _zone(zones[tree.query(area, "intersects").min()].name, area)
        for area in shapely.get_parts(shapely.union_all(flat))
    ]


def cut_at_antimeridian(zone: PolygonZone) -> list[PolygonZone]:
    if not crosses_antimeridian(zone.outline):
        return [zone]
    import shapely
    from shapely.affinity import translate

    shape = _shape(zone, 180.0)
    west = shape & shapely.box(0, -90, 180, 90)
    east = translate(shape & shapely.box(180, -90, 360, 90), -360)
    parts = shapely.get_parts([west, east])
    return [_zone(zone.name, part) for part in parts if part.area > 0]


def without_holes(zone: PolygonZone, max_corners: float = math.inf) -> list[Ring]:
    """Simple polygons that cover exactly the zone, using no corners but its own."""
    if not zone.holes and len(zone.outline) <= max_corners:
        return [zone.outline]
    import shapely

    require_valid(zone)
    triangles = shapely.orient_polygons(shapely.constrained_delaunay_triangles(_shape(zone)))
    # For each edge of an unused triangle, taken anticlockwise, the third corner.
    apex: dict[tuple[XY, XY], XY] = {}
    for triangle in shapely.get_parts(triangles):
        a, b, c = triangle.exterior.coords[:3]
        apex |= {(a, b): c, (b, c): a, (c, a): b}
    pieces = []
    while apex:
        pieces.append(_ring(_grow_piece(apex, max_corners)))
    return pieces


def as_polygon(zone: Zone, is_boundary: bool) -> PolygonZone:
    """A circle becomes a polygon that allows no flight that the circle forbids."""
    if not isinstance(zone, CircleZone):
        return zone
    step = math.tau / _CIRCLE_SIDES
    reach_m = zone.radius_m / (1 if is_boundary else math.cos(step / 2))
    angles = [step * side for side in range(_CIRCLE_SIDES)]
    corners = [(reach_m * math.cos(angle), reach_m * math.sin(angle)) for angle in angles]
    return PolygonZone(zone.name, LocalFrame(zone.centre).to_places(corners))


def _grow_piece(apex: dict[tuple[XY, XY], XY], max_corners: float) -> list[XY]:
    """Join triangles for as long as each brings a new corner: so no hole can close."""

    def take(a: XY, b: XY) -> XY:
        c = apex.pop((a, b))
        del apex[b, c], apex[c, a]
        return c

    first, second = next(reversed(apex))
    third = take(first, second)
    following = {first: second, second: third, third: first}
    edges = list(following.items())
    while edges and len(following) < max_corners:
        a, b = edges.pop()
        if (b, a) in apex and apex[b, a] not in following:
            c = take(b, a)
            following[a], following[c] = c, b
            edges += [(a, c), (c, b)]
    ring = [first]
    while following[ring[-1]] != first:
        ring.append(following[ring[-1]])
    return ring


def _shape(zone: PolygonZone, reference_lon: float | None = None) -> Any:
    import shapely

    lon = zone.outline[0].lon if reference_lon is None else reference_lon
    return shapely.Polygon(unwrapped(zone.outline, lon), [unwrapped(h, lon) for h in zone.holes])


def _zone(name: str, shape: Any) -> PolygonZone:
    outline, *holes = (_ring(ring.coords[:-1]) for ring in (shape.exterior, *shape.interiors))
    return PolygonZone(name, outline, tuple(holes))


def _ring(corners: Iterable[XY]) -> Ring:
    return tuple(LatLon(lat, _wrapped(lon)) for lon, lat in corners)


def _wrapped(lon: float) -> float:
    return lon if abs(lon) <= 180 else lon - math.copysign(360, lon)
