"""A plan as GeoJSON (RFC 7946), which wants anything that crosses the antimeridian cut there.

Its third coordinate is above the ellipsoid, which we do not know, so heights are properties.
"""

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from missions.formats import export, shapes
from missions.plan import Plan
from missions.target import LatLon
from missions.zones import PolygonZone


def to_text(plan: Plan) -> str:
    features = [
        _feature("Point", [[target.lon, target.lat]], {"name": target.name, **properties})
        for target, properties in export.described_targets(plan)
    ]
    route: dict[str, Any] = {"name": "Route", **export.route_properties(plan)}
    lines = _lines(*export.path_heights(plan))
    if plan.heights or plan.ground:
        route["heights_above_home_m"] = [point[2] for line in lines for point in line]
    if plan.ground:
        route["home_elevation_m"] = export.elevation_m(plan, 0.0)
    features.append(_feature("LineString", [[p[:2] for p in line] for line in lines], route))
    for zone, role in export.zone_polygons(plan):
        polygons = [_rings(part) for part in shapes.cut_at_antimeridian(zone)]
        features.append(_feature("Polygon", polygons, {"name": zone.name, "zone": role}))
    rows = ",\n".join(json.dumps(feature, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{rows}\n]}}\n'


def _feature(kind: str, parts: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    geometry = (
        {"type": kind, "coordinates": parts[0]}
        if len(parts) == 1
        else {"type": f"Multi{kind}", "coordinates": parts}
    )
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _position(place: LatLon) -> list[float]:
    return [round(place.lon, 8), round(place.lat, 8)]


def _lines(path: Sequence[LatLon], heights_m: Sequence[float]) -> list[list[list[float]]]:
    """Each position is followed by its height."""
    points = list(zip(path, heights_m, strict=True))
    lines = [[[*_position(path[0]), heights_m[0]]]]
    for (here, from_m), (there, to_m) in pairwise(points if len(points) > 1 else points * 2):
        if abs(there.lon - here.lon) > 180:
            edge = math.copysign(180, here.lon)
            across = there.lon + 2 * edge - here.lon
            share = (edge - here.lon) / across if across else 0
            lat, height_m = (
                here.lat + (there.lat - here.lat) * share,
                from_m + (to_m - from_m) * share,
            )
            lines[-1].append([*_position(LatLon(lat, edge)), round(height_m, 2)])
            lines.append([[*_position(LatLon(lat, -edge)), round(height_m, 2)]])
        lines[-1].append([*_position(there), to_m])
    return lines


def _rings(zone: PolygonZone) -> list[list[list[float]]]:
    return [[_position(corner) for corner in ring] for ring in export.closed_rings(zone)]
