"""GeoJSON (RFC 7946), with the older `crs` member that QGIS still writes."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from missions.errors import InputError
from missions.readers import limits
from missions.readers.features import XY, Feature, Features, properties_from
from missions.readers.findings import quoted
from missions.readers.numbers import Cell

_BETWEEN_DOCUMENTS = re.compile(r"[\s\x1e]*")
_NUMBERS = re.compile(r"-?[0-9]+(\.[0-9]+)? -?[0-9]+(\.[0-9]+)?")
_WGS84 = re.compile(r"CRS:?84$|EPSG:+(4326|4979)$", re.IGNORECASE)


def parse_json(text: str) -> list[Any]:
    """One document, or one to a line. Every number becomes a float."""
    limits.require_within(text.count('"Point"'), limits.MAX_TARGETS, "targets")
    decoder = json.JSONDecoder(parse_int=float, strict=False)
    documents: list[Any] = []
    end = 0
    try:
        while (gap := _BETWEEN_DOCUMENTS.match(text, end)) and gap.end() < len(text):
            document, end = decoder.raw_decode(text, gap.end())
            documents.append(document)
            limits.require_within(len(documents), limits.MAX_TARGETS, "features")
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: it is not valid JSON ({error.msg})"
        ) from None
    except RecursionError:
        limits.require_within(limits.MAX_DEPTH + 1, limits.MAX_DEPTH, "levels of nesting")
    if not documents:
        raise InputError("the file is empty")
    return documents


def read_geojson(documents: list[Any]) -> Features:
    features = Features(crs=_declared_crs(documents[0]))
    for number, entry in enumerate(_entries(documents), 1):
        label = f"feature {number}"
        try:
            features.items.append(_feature(label, entry, features))
        except InputError as error:
            raise InputError(f"{label}: " + error.message) from None
    return features


def as_list(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list")
    return value


def as_numbers(value: Any, what: str) -> tuple[float, float]:
    """The first two of a list."""
    if isinstance(value, list) and len(value) >= 2:
        first, second = value[:2]
        if type(first) is type(second) is str and _NUMBERS.fullmatch(f"{first} {second}"):
            first, second = float(first), float(second)  # Scripts that convert CSV leave text.
        if type(first) is type(second) is float and math.isfinite(first + second):
            return first, second
    raise InputError(f"{what} must be two finite numbers")


def _entries(documents: list[Any], depth: int = 0) -> Iterator[dict[str, Any]]:
    limits.require_within(depth, limits.MAX_DEPTH, "levels of nesting")
    for document in documents:
        if isinstance(document, list):
            yield from _entries(document, depth + 1)
        elif not (isinstance(document, dict) and isinstance(document.get("type"), str)):
            raise InputError('it is JSON but not GeoJSON, where every object has a "type"')
        elif document["type"] == "FeatureCollection":
            yield from _entries(as_list(document.get("features"), '"features"'), depth + 1)
        else:
            yield document if document["type"] == "Feature" else {"geometry": document}


def _declared_crs(document: Any) -> str | None:
    match document:
        case {"crs": {"properties": {"name": str(name)}} | str(name)}:
            return None if _WGS84.search(name[-30:]) else name
        case {"crs": {"properties": {"code": float(code)}}}:
            return f"EPSG:{code:.0f}"
        case {"crs": crs} if crs:
            raise InputError('its "crs" names no coordinate system: export it in WGS 84')
    return None


def _feature(label: str, entry: dict[str, Any], features: Features) -> Feature:
    given = entry.get("properties") or {}
    if not isinstance(given, dict):
        raise InputError('"properties" must be an object')
    pairs = [(key, _cell(value)) for key, value in given.items()]
    pairs += [(key, _cell(entry[key])) for key in ("name", "id") if key in entry]
    elevations: list[Cell] = []
    feature = Feature(label, properties_from(pairs), elevations=elevations)
    for kind, part in _parts(entry.get("geometry")):
        if kind == "Point":
            feature.points.append(as_numbers(part, "a position"))
            elevations.append(_cell(part[2]) if len(part) > 2 else "")
        elif kind == "LineString":
            feature.lines.append(_positions(part))
        else:
            feature.polygons.append([_positions(ring) for ring in as_list(part, "a polygon")])
    if not (feature.points or feature.lines or feature.polygons):
        features.unread["empty feature"] += 1
    return feature


def _parts(geometry: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The single geometries within."""
    if geometry is None:
        return
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind in ("Point", "LineString", "Polygon"):
        if geometry.get("coordinates") != []:
            yield kind, geometry.get("coordinates")
    elif kind in ("MultiPoint", "MultiLineString", "MultiPolygon"):
        for part in as_list(geometry.get("coordinates"), '"coordinates"'):
            yield kind.removeprefix("Multi"), part
    elif kind == "GeometryCollection":
        limits.require_within(depth, limits.MAX_DEPTH, "levels of nesting")
        for member in as_list(geometry.get("geometries"), '"geometries"'):
            yield from _parts(member, depth + 1)
    else:
        raise InputError(f"{quoted(_cell(kind))} is not a GeoJSON geometry")


def _positions(value: Any) -> list[XY]:
    return [as_numbers(position, "a position") for position in as_list(value, "a line or ring")]


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        # JSON can spell half of a surrogate pair, which no file or terminal can take.
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, list | dict):
        return "[…]"
    return value if isinstance(value, float) else "" if value is None else str(value)
