"""KML and KMZ, as Google Earth, My Maps and QGIS write them."""

import math
import posixpath
import re
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from missions.errors import InputError
from missions.readers.encoding import decode
from missions.readers.features import XY, Feature, Features, properties_from
from missions.readers.findings import Findings, counted, located, quoted, some
from missions.readers.markup import parse_xml
from missions.readers.numbers import Cell, plain_text
from missions.readers.source import Archive

_UNREAD = {"Track": "track", "MultiTrack": "track", "Model": "3D model"}
_OVERLAYS = ("GroundOverlay", "PhotoOverlay", "ScreenOverlay")


def read_kml(root: Element, findings: Findings) -> Features:
    features = Features()
    _add_placemarks(root, "", features, findings)
    _note_links(_links(root), findings)
    return features


def read_kmz(archive: Archive, findings: Findings) -> Features:
    """The main document, and those in the archive to which it links."""
    unread = {name: None for name in archive.names if name.lower().endswith(".kml")}
    if not unread:
        raise InputError(
            "it is a zip file with no KML and no xlsx workbook inside:"
            " export it as CSV, xlsx, GeoJSON or KML"
        )
    queue = [min(unread, key=lambda name: (name.lower() != "doc.kml", "/" in name))]
    del unread[queue[0]]
    features, outside = Features(), []
    for name in queue:
        with located(name):
            root = parse_xml(decode(archive.read(name), None, findings))
        _add_placemarks(root, f" of {name}", features, findings)
        for link in _links(root):
            linked = posixpath.normpath(posixpath.join(posixpath.dirname(name), unquote(link)))
            if linked in unread:
                del unread[linked]
                queue.append(linked)
            elif linked not in queue:
                outside.append(link)
    _note_links(outside, findings)
    if unread:
        findings.note(f"skipped {some(list(map(quoted, unread)))}: nothing links to it")
    return features


def _links(root: Element) -> list[str]:
    return [(link.findtext("*/href") or "").strip() for link in root.iter("NetworkLink")]


def _note_links(links: list[str], findings: Findings) -> None:
    if links:
        findings.note(
            f"skipped {counted(len(links), 'network link')}: nothing is fetched,"
            " so export the data itself"
        )


def _add_placemarks(root: Element, document: str, features: Features, findings: Findings) -> None:
    hidden = []
    for placemark in root.iter("Placemark"):
        label = f"line {placemark.get('line')}{document}"
        if name := (placemark.findtext("name") or "").strip():
            label += f" ({quoted(name)})"
        try:
            features.items.append(_feature(label, placemark, features))
        except InputError as error:
            raise InputError(f"{label}: " + error.message) from None
        if (placemark.findtext("visibility") or "").strip() == "0":
            hidden.append(label)
    features.unread.update("overlay" for tag in _OVERLAYS for _ in root.iter(tag))
    if hidden:
        findings.note(f"hidden on the map, but read all the same: {some(hidden)}")


def _feature(label: str, placemark: Element, features: Features) -> Feature:
    elevations: list[Cell] = []
    feature = Feature(label, properties_from(_properties(placemark)), elevations=elevations)
    has_other = False
    for geometry in _geometries(placemark):
        if geometry.tag == "Point":
            position = _tuples(geometry)
            if len(position) > 1:
                raise InputError(f"its point has {len(position)} positions, not one")
            if position:
                feature.points.append((position[0][0], position[0][1]))
                third: Cell = position[0][2] if any(position[0][2:3]) else ""
                is_height = "relative" in (geometry.findtext("altitudeMode") or "")
                elevations.append("" if is_height else third)
                if is_height and third:
                    feature.properties.setdefault("agl", third)
        elif geometry.tag == "Polygon":
            rings = geometry.findall("outerBoundaryIs/LinearRing")
            if len(rings) != 1:
                raise InputError(f"its polygon has {len(rings)} outer boundaries, not one")
            rings += geometry.findall("innerBoundaryIs/LinearRing")
            feature.polygons.append([_positions(ring) for ring in rings])
        elif geometry.tag in _UNREAD:
            features.unread[_UNREAD[geometry.tag]] += 1
            has_other = True
        else:
            feature.lines.append(_positions(geometry))
    if not (feature.points or feature.lines or feature.polygons or has_other):
        features.unread["unplaced placemark"] += 1
    return feature


def _geometries(parent: Element) -> Iterator[Element]:
    for child in parent:
        if child.tag in ("MultiGeometry", "GeometryCollection"):
            yield from _geometries(child)
        elif child.tag in ("Point", "Polygon", "LineString", "LinearRing") or child.tag in _UNREAD:
            yield child


def _properties(placemark: Element) -> Iterator[tuple[str, str]]:
    for child in placemark:
        if child.tag in ("name", "description"):
            yield child.tag, child.text or ""
        elif child.tag == "ExtendedData":
            for entry in child:
                if entry.tag == "Data":
                    yield entry.get("name", ""), entry.findtext("value") or ""
                else:  # Typed SimpleData, or elements of the author's own namespace.
                    leaves = (leaf for leaf in entry.iter() if len(leaf) == 0)
                    yield from ((leaf.get("name", leaf.tag), leaf.text or "") for leaf in leaves)


def _positions(geometry: Element) -> list[XY]:
    return [(position[0], position[1]) for position in _tuples(geometry)]


def _tuples(geometry: Element) -> list[list[float]]:
    text = re.sub(" ?, ?", ",", plain_text(geometry.findtext("coordinates") or ""))
    return [_tuple(part) for part in text.split()]


def _tuple(text: str) -> list[float]:
    try:
        numbers = list(map(float, text.rstrip(",").split(",")))
    except ValueError:
        numbers = []
    # Some programs append a time or a measure; without a point, the commas are decimal ones.
    is_whole = len(numbers) in (2, 3) or (len(numbers) == 4 and text.count(".") >= 2)
    if not is_whole or "_" in text or not math.isfinite(numbers[0] + numbers[1]):
        raise InputError(f"{quoted(text)} is not longitude,latitude with decimal points")
    return numbers
