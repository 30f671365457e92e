"""A plan as GeoJSON (RFC 7946), which wants anything that crosses the antimeridian cut there."""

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
    route = {"name": "Route", **export.route_properties(plan)}
    features.append(_feature("LineString", _lines(plan.path), route))
    for zone, role in export.zone_polygons(plan):
        polygons = [_rings(part) for part in shapes.cut_at_antimeridian(zone)]
        features.append(_feature("Polygon", polygons, {"name": zone.name, "zone": role}))
    lines = ",\n".join(json.dumps(feature, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _feature(kind: str, parts: list[Any], properties: export.Properties) -> dict[str, Any]:
    geometry = (
        {"type": kind, "coordinates": parts[0]}
        if len(parts) == 1
        else {"type": f"Multi{kind}", "coordinates": parts}
    )
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _position(place: LatLon) -> list[float]:
    return [round(place.lon, 8), round(place.lat, 8)]


def _lines(path: Sequence[LatLon]) -> list[list[list[float]]]:
    lines = [[_position(path[0])]]
    for here, there in pairwise(path if len(path) > 1 else [*path, *path]):
        if abs(there.lon - here.lon) > 180:
            edge = math.copysign(180, here.lon)
            across = there.lon + 2 * edge - here.lon
            lat = here.lat + (there.lat - here.lat) * ((edge - here.lon) / across if across else 0)
            lines[-1].append(_position(LatLon(lat, edge)))
            lines.append([_position(LatLon(lat, -edge))])
        lines[-1].append(_position(there))
    return lines


def _rings(zone: PolygonZone) -> list[list[list[float]]]:
    return [[_position(corner) for corner in ring] for ring in export.closed_rings(zone)]
