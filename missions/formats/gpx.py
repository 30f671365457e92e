"""A plan as GPX 1.1: the targets as waypoints, their order as a route, the path as a track."""

from xml.etree.ElementTree import Element

from missions.formats import export
from missions.formats.markup import add, add_named, document
from missions.formats.target_table import decimal_text
from missions.plan import Plan
from missions.target import LatLon, Target

_NAMESPACES = {"xmlns": "http://www.topografix.com/GPX/1/1", "xmlns:gs": "urn:groundstation:gpx:1"}


def to_text(plan: Plan) -> str:
    root = Element("gpx", _NAMESPACES, version="1.1", creator="groundstation")
    for target, properties in export.described_targets(plan):
        waypoint = _point(root, "wpt", target, target.name)
        add(waypoint, "type", "visited" if properties["visited"] else "skipped")
        extensions = add(waypoint, "extensions")
        for key, value in properties.items():
            add(extensions, f"gs:{key}", value)

    route = add_named(root, "rte", "Route")
    _point(route, "rtept", plan.request.start, "Start")
    for visit in plan.route:
        _point(route, "rtept", visit.target, visit.target.name)
    _point(route, "rtept", plan.request.end_point, "End")

    _add_track(root, "Path", [plan.path])
    # GPX has no areas, so a zone is the track of its edges.
    for zone, role in export.zone_polygons(plan):
        rings = [(*ring, ring[0]) for ring in (zone.outline, *zone.holes)]
        _add_track(root, f"{role}: {zone.name}", rings)
    return document(root)


def _add_track(root: Element, name: str, lines: list[tuple[LatLon, ...]]) -> None:
    track = add_named(root, "trk", name)
    for line in lines:
        segment = add(track, "trkseg")
        for place in line:
            _point(segment, "trkpt", LatLon(round(place.lat, 8), round(place.lon, 8)))


def _point(parent: Element, tag: str, place: LatLon | Target, name: str | None = None) -> Element:
    lon = -180.0 if place.lon == 180 else place.lon  # The schema stops short of 180.
    point = add(parent, tag, lat=decimal_text(place.lat), lon=decimal_text(lon))
    if name is not None:
        add(point, "name", name)
    return point
