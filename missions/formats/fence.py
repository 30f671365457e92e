"""Zones as a fence: simple polygons and circles, each to keep inside of or out of.

A fence has no holes. A hole in a boundary becomes an exclusion, and a no-fly zone with a hole is
cut into pieces that surround it. The fence is the zones themselves, without the clearance, so
that an aircraft on its planned path has that much room before a breach.
"""

import math
from collections.abc import Iterable, Iterator

from missions.errors import InputError
from missions.formats import shapes
from missions.items import Command, Frame, MissionItem
from missions.target import LatLon
from missions.zones import CircleZone, PolygonZone, Zone, Zones

MAX_POLYGON_CORNERS = 255
"""ArduPilot counts them in a byte."""

_RETURN_POINT = 5000
_POLYGONS = {True: Command.FENCE_POLYGON_INCLUSION, False: Command.FENCE_POLYGON_EXCLUSION}
_CIRCLES = {True: Command.FENCE_CIRCLE_INCLUSION, False: Command.FENCE_CIRCLE_EXCLUSION}


def fence_shapes(zones: Zones, max_corners: float = math.inf) -> Iterator[tuple[Zone, bool]]:
    """Shapes with no holes that allow just what the zones allow, each with whether it includes."""
    exclusions = list(zones.no_fly)
    for zone in zones.boundary:
        if isinstance(zone, PolygonZone):
            exclusions += [PolygonZone(zone.name, hole) for hole in zone.holes]
            zone = PolygonZone(zone.name, zone.outline)
        yield zone, True
    for zone in exclusions:  # Only these can be cut.
        if isinstance(zone, CircleZone):
            yield zone, False
            continue
        for part in shapes.cut_at_antimeridian(zone):
            for ring in shapes.without_holes(part, max_corners):
                yield PolygonZone(zone.name, ring), False


def fence_items(zones: Zones) -> tuple[MissionItem, ...]:
    """For a transfer with `mission_type` 1."""
    items = []
    for zone, is_inclusion in fence_shapes(zones, MAX_POLYGON_CORNERS):
        if isinstance(zone, CircleZone):
            items.append(_item(_CIRCLES[is_inclusion], zone.centre, zone.radius_m))
            continue
        count = len(zone.outline)
        if count > MAX_POLYGON_CORNERS:
            raise InputError(
                f"boundary {zone.name!r} has {count} corners, and ArduPilot's fence takes"
                f" {MAX_POLYGON_CORNERS} in a polygon: simplify it"
            )
        if shapes.crosses_antimeridian(zone.outline):
            raise InputError(
                f"boundary {zone.name!r} crosses the antimeridian, where ArduPilot mistakes the"
                " inside of a polygon: use a circle, or fly without the fence"
            )
        items += [_item(_POLYGONS[is_inclusion], corner, count) for corner in zone.outline]
    return tuple(items)


def zones_from_fence(items: Iterable[MissionItem]) -> Zones:
    """The fence's return point is no zone, and is left out."""
    entries = [item for item in items if item.command != _RETURN_POINT]
    found: dict[bool, list[Zone]] = {True: [], False: []}
    index = 0
    while index < len(entries):
        item = entries[index]
        is_inclusion = item.command in (_POLYGONS[True], _CIRCLES[True])
        zones = found[is_inclusion]
        name = f"{'inclusion' if is_inclusion else 'exclusion'} fence {len(zones) + 1}"
        if item.command in _CIRCLES.values():
            zones.append(CircleZone(name, LatLon(item.lat, item.lon), item.params[0]))
            index += 1
        elif item.command in _POLYGONS.values():
            count = int(item.params[0]) if 3 <= item.params[0] <= len(entries) - index else 0
            corners = entries[index : index + count]
            if {(c.command, c.params[0]) for c in corners} != {(item.command, count)}:
                raise InputError(f"{name} does not have the {item.params[0]:g} corners it declares")
            zones.append(
                PolygonZone(name, tuple(LatLon(corner.lat, corner.lon) for corner in corners))
            )
            index += count
        else:
            raise InputError(f"command {item.command} is not part of a fence")
    return Zones(no_fly=tuple(found[False]), boundary=tuple(found[True]))


def _item(command: Command, place: LatLon, size: float) -> MissionItem:
    lat, lon = round(place.lat, 7), round(place.lon, 7)
    return MissionItem(command, lat, lon, params=(float(size), 0.0, 0.0, 0.0), frame=Frame.GLOBAL)
