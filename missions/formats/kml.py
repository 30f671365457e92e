"""A plan as KML 2.2, for Google Earth."""

from collections.abc import Iterable
from itertools import repeat
from xml.etree.ElementTree import Element

from missions.formats import export
from missions.formats.markup import add, add_named, document
from missions.formats.target_table import decimal_text
from missions.plan import Plan
from missions.target import LatLon

# KML's colours are alpha, blue, green, red.
_COLOURS = {
    "visited": "ff50b000",
    "skipped": "ffa0a0a0",
    "route": "ffff8000",
    "no-fly": "ff2020e0",
    "boundary": "ff00d0ff",
}


def to_text(plan: Plan) -> str:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    body = add_named(root, "Document", "Planned route")
    for name, colour in _COLOURS.items():
        _add_style(body, name, colour)

    targets = add_named(body, "Folder", "Targets")
    for target, properties in export.described_targets(plan):
        style = "visited" if properties["visited"] else "skipped"
        point = add(_placemark(targets, target.name, style, properties), "Point")
        add(point, "coordinates", f"{decimal_text(target.lon)},{decimal_text(target.lat)}")

    line = add(_placemark(body, "Route", "route", export.route_properties(plan)), "LineString")
    # KML has no height above home. With no ground to place home by, the ground stands in for it.
    places, heights_m = export.path_heights(plan)
    home_m = export.elevation_m(plan, 0.0)
    add(line, "altitudeMode", "relativeToGround" if home_m is None else "absolute")
    add(line, "coordinates", _coordinates(places, [(home_m or 0) + each for each in heights_m]))

    if plan.request.zones:
        folder = add_named(body, "Folder", "Zones")
        for zone, role in export.zone_polygons(plan):
            polygon = add(_placemark(folder, zone.name, role, {"zone": role}), "Polygon")
            for index, ring in enumerate(export.closed_rings(zone)):
                edge = add(polygon, "innerBoundaryIs" if index else "outerBoundaryIs")
                add(add(edge, "LinearRing"), "coordinates", _coordinates(ring))
    return document(root)


def _add_style(body: Element, name: str, colour: str) -> None:
    style = add(body, "Style", id=name)
    add(add(style, "IconStyle"), "color", colour)
    line = add(style, "LineStyle")
    add(line, "color", colour)
    add(line, "width", 3)
    add(add(style, "PolyStyle"), "color", ("60" if name == "no-fly" else "00") + colour[2:])


def _placemark(parent: Element, name: str, style: str, properties: export.Properties) -> Element:
    placemark = add_named(parent, "Placemark", name)
    add(placemark, "styleUrl", f"#{style}")
    extended = add(placemark, "ExtendedData")
    for key, value in properties.items():
        add(add(extended, "Data", name=key), "value", value)
    return placemark


def _coordinates(places: Iterable[LatLon], altitudes_m: Iterable[float] = repeat(0.0)) -> str:
    pairs = zip(places, altitudes_m, strict=False)
    return " ".join(f"{place.lon:.8f},{place.lat:.8f},{up_m:g}" for place, up_m in pairs)
