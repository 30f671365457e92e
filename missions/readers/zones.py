"""Reading no-fly zones and boundaries."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from missions.errors import InputError
from missions.formats import shapes
from missions.frame import MAX_RANGE_M, distance_m
from missions.readers import limits
from missions.readers.documents import read_features
from missions.readers.features import XY, Feature, Features
from missions.readers.findings import Findings, counted, located, quoted, some
from missions.readers.numbers import as_text
from missions.readers.options import ReadOptions
from missions.readers.positions import could_be_degrees, to_wgs84
from missions.readers.source import open_source
from missions.target import LatLon
from missions.zones import CircleZone, PolygonZone, Ring, Zone

Role = Literal["no-fly", "boundary"]

ZONE_SUFFIXES = (".geojson", ".json", ".kml", ".kmz", ".plan", ".waypoints")
"""For file pickers. The reader itself goes by content."""


@dataclass(frozen=True)
class ZoneList:
    """The zones of one file."""

    no_fly: tuple[Zone, ...] = ()
    boundary: tuple[Zone, ...] = ()
    """The flight stays inside every one."""
    notes: tuple[str, ...] = ()


def read_zones(
    path: Path | str, role: Role, crs: str | None = None, around: LatLon | None = None
) -> ZoneList:
    """A file's zones. A shape plays `role` unless it has its own, as those of a fence do.

    Boundary polygons with no role of their own are joined into one area. `around` is the start:
    it chooses among separate areas, and shows up a file that lies somewhere else.
    """
    path, findings = Path(path), Findings()
    with located(path):
        source = open_source(path, None, findings)
        if source.kind in ("table", "workbook"):
            raise InputError("zones are read from GeoJSON, KML, KMZ or a fence, not from a table")
        features = read_features(source, "zones", findings)
        _close_lines(features, role, findings)
        places = _places(features, crs, findings)
        zones: dict[str, list[Zone]] = {"no-fly": [], "boundary": []}
        unassigned: list[Zone] = []
        for feature in features.items:
            with located(feature.label):
                zones.get(_own_role(feature), unassigned).extend(_zones(feature, places))
        if around:
            _check_whereabouts(list(places.values()), around, findings)
        other = "boundary" if role == "no-fly" else "no-fly"
        if zones[other]:
            findings.note(
                f"it marks {counted(len(zones[other]), 'shape')} as {other}, not {role},"
                " and that was followed"
            )
        zones[role] += unassigned if role == "no-fly" else _joined(unassigned, around, findings)
    return ZoneList(tuple(zones["no-fly"]), tuple(zones["boundary"]), findings.notes_on(path.name))


def _own_role(feature: Feature) -> str:
    role = as_text(feature.properties.get("zone", "")).lower()
    return role if role in get_args(Role) else ""


def _close_lines(features: Features, role: Role, findings: Findings) -> None:
    """Take closed lines as areas: Google Earth's circle tool draws them, and so do people."""
    skipped, closed = Counter(features.unread), []
    # Beside real polygons a loop may be a route, which must never widen a boundary.
    areas = [feature for feature in features.items if feature.polygons]
    take = not areas or (role == "no-fly" and not any(map(_own_role, areas)))
    for feature in features.items:
        rings = [line for line in feature.lines if take and len(line) > 3 and line[0] == line[-1]]
        feature.polygons += [[ring] for ring in rings]
        closed += [feature.label] * len(rings)
        skipped.update({"line": len(feature.lines) - len(rings), "point": len(feature.points)})
    findings.skipped(skipped, "only areas are zones")
    if closed:
        findings.note(f"closed lines were taken as areas: {some(closed)}")


def _places(features: Features, crs: str | None, findings: Findings) -> dict[XY, LatLon]:
    """Every position in the file, in WGS 84."""
    labelled = [(xy, feature.label) for feature in features.items for xy in _corners(feature)]
    findings.require_some(len(labelled), "polygons or circles")
    limits.require_within(len(labelled), limits.MAX_ZONE_CORNERS, "corners")
    corners, labels = zip(*labelled, strict=True)
    positions = features.positions(corners)
    if features.crs or could_be_degrees(positions):
        crs = None  # The option was for the targets; degrees here are WGS 84 by definition.
    # No setting swaps the axes of a zone file.
    lons, lats = to_wgs84(positions, labels, ReadOptions(crs=crs), findings, "correct the file")
    return dict(zip(corners, map(LatLon, lats, lons), strict=True))


def _corners(feature: Feature) -> Iterator[XY]:
    yield from (xy for polygon in feature.polygons for ring in polygon for xy in ring)
    yield from (centre for centre, _ in feature.circles)


def _zones(feature: Feature, places: dict[XY, LatLon]) -> Iterator[Zone]:
    name = as_text(feature.properties.get("name", "")) or feature.label
    for centre, radius_m in feature.circles:
        yield CircleZone(name, places[centre], radius_m)
    for polygon in feature.polygons:
        outline, *holes = [_ring([places[xy] for xy in ring]) for ring in polygon] or [()]
        zone = PolygonZone(name, outline, tuple(holes))
        shapes.require_valid(zone)
        yield zone


def _ring(corners: list[LatLon]) -> Ring:
    """A ring without repeats: the closing corner, or a double click."""
    following = corners[1:] + corners[:1]
    return tuple(here for here, after in zip(corners, following, strict=True) if here != after)


def _check_whereabouts(corners: list[LatLon], start: LatLon, findings: Findings) -> None:
    """Note or refuse zones far from the start: a misplaced one would silently forbid nothing."""
    if any(distance_m(start, corner) <= MAX_RANGE_M for corner in corners):
        return
    far = f"every corner is more than {MAX_RANGE_M / 1000:g} km from the start"
    if abs(start.lon) <= 90:
        swapped = LatLon(start.lon, start.lat)
        if any(distance_m(swapped, corner) <= MAX_RANGE_M for corner in corners):
            raise InputError(
                f"{far}, and latitude and longitude look swapped:"
                " GeoJSON and KML put the longitude first"
            )
    findings.note(f"{far}; check that it is the right file")


def _joined(zones: list[Zone], around: LatLon | None, findings: Findings) -> list[Zone]:
    if len(zones) < 2:
        return zones
    areas = shapes.union([zone for zone in zones if isinstance(zone, PolygonZone)])
    if len(areas) == 1:
        findings.note(f"its {len(zones)} polygons were joined into one boundary")
        return [*areas]
    chosen = [area for area in areas if around and shapes.contains(area, around)]
    if not chosen:
        cause = "the start is in none of them" if around else "a flight can be in only one"
        raise InputError(f"the boundary is {len(areas)} separate areas, and {cause}")
    findings.note(
        f"the boundary is {len(areas)} separate areas, and the flight stays in the one that"
        f" holds the start, {quoted(chosen[0].name)}"
    )
    return [chosen[0]]
