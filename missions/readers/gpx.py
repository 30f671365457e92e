"""GPX 1.0 and 1.1, as receivers, phones and QGIS write them."""

from xml.etree.ElementTree import Element

from missions.errors import InputError
from missions.readers.coordinates import parse_coordinate
from missions.readers.features import Feature, Features, properties_from
from missions.readers.findings import Findings


def read_gpx(root: Element, findings: Findings) -> Features:
    """The waypoints; or, where there are none, the points of the routes."""
    features = Features()
    features.unread["track"] += len(root.findall("trk"))
    points = root.findall("wpt")
    if points:
        features.unread["route"] += len(root.findall("rte"))
    elif points := root.findall("rte/rtept"):
        findings.note("it has no waypoints, so the points of its routes are the targets")
    features.items = [_feature(point) for point in points]
    return features


def _feature(point: Element) -> Feature:
    label = f"line {point.get('line')}"
    position = []
    for axis in ("lon", "lat"):
        try:
            position.append(parse_coordinate(point.get(axis, "")).value)
        except InputError as error:
            raise InputError(f"{label}, attribute {axis!r}: " + error.message) from None
    pairs = [(child.tag, child.text or "") for child in point if len(child) == 0]
    for extensions in point.findall("extensions"):
        pairs += [(leaf.tag, leaf.text or "") for leaf in extensions.iter() if len(leaf) == 0]
    return Feature(label, properties_from(pairs), [(position[0], position[1])])
