"""A plan as GPX 1.1: the targets as waypoints, their order as a route, the path as a track.

Its `ele` is above sea level, so only a plan with ground has one.
"""

from xml.etree.ElementTree import Element

from missions.along_path import visit_figures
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
    places, heights_m = export.path_heights(plan)
    _flown_point(plan, route, "rtept", plan.request.start, heights_m[0], "Start")
    for visit, figures in zip(plan.route, visit_figures(plan), strict=True):
        height_m = figures.get("above_home_m", heights_m[0])
        _flown_point(plan, route, "rtept", visit.target, height_m, visit.target.name)
    _flown_point(plan, route, "rtept", plan.request.end_point, heights_m[-1], "End")

    segment = add(add_named(root, "trk", "Path"), "trkseg")
    for place, height_m in zip(places, heights_m, strict=True):
        _flown_point(plan, segment, "trkpt", _rounded(place), height_m)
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
            _point(segment, "trkpt", _rounded(place))


def _rounded(place: LatLon) -> LatLon:
    return LatLon(round(place.lat, 8), round(place.lon, 8))


def _flown_point(
    plan: Plan,
    parent: Element,
    tag: str,
    place: LatLon | Target,
    above_home_m: float,
    name: str | None = None,
) -> None:
    point = _point(parent, tag, place, name, export.elevation_m(plan, above_home_m))
    if plan.heights:
        add(add(point, "extensions"), "gs:above_home_m", above_home_m)


def _point(
    parent: Element,
    tag: str,
    place: LatLon | Target,
    name: str | None = None,
    elevation_m: float | None = None,
) -> Element:
    lon = -180.0 if place.lon == 180 else place.lon  # The schema stops short of 180.
    point = add(parent, tag, lat=decimal_text(place.lat), lon=decimal_text(lon))
    if elevation_m is not None:
        add(point, "ele", elevation_m)
    if name is not None:
        add(point, "name", name)
    return point
