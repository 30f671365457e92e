"""Targets and fences from other ground stations' missions: `.waypoints` and `.plan`."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

from missions.errors import InputError, setting
from missions.formats import qgc, waypoints
from missions.formats.fence import zones_from_fence
from missions.items import Command, MissionItem
from missions.readers import limits
from missions.readers.features import Feature, Features, Purpose
from missions.readers.findings import Findings, located, quoted
from missions.readers.geojson import as_list, as_numbers
from missions.readers.numbers import Cell
from missions.zones import CircleZone

# Waypoints, splines, the four loiters, arcs and payload drops: places that the aircraft flies to.
_VISITS = {16, 82, 17, 18, 19, 31, 36, 94}
_SEA_LEVEL_FRAMES = {0, 5}
_GLOBAL_FRAMES = {*_SEA_LEVEL_FRAMES, 3, 6, 10, 11}
_OTHER_KINDS = {22: "take-off", 84: "take-off", 21: "landing", 85: "landing", 20: "return"}
_FENCE_POLYGON_VERSION = 2


def read_waypoints(text: str, purpose: Purpose, findings: Findings) -> Features:
    limits.require_within(len(text.splitlines()) - 2, limits.MAX_TARGETS, "items")
    entries = waypoints.numbered_items(text)
    if purpose == "zones":
        return _fence_features([item for _, _, item in entries])
    skipped = Counter[str]()
    if entries and entries[0][1] == 0:
        skipped["home position"] += 1
        del entries[0]
    return _visits(((f"line {line}", seq, item) for line, seq, item in entries), skipped, findings)


def read_qgc_plan(document: dict[str, Any], purpose: Purpose, findings: Findings) -> Features:
    if document["fileType"] != "Plan":
        raise InputError('its "fileType" is not "Plan", so it is not a QGroundControl plan')
    _require_version(document, "QGroundControl plan", qgc.FILE_VERSION)
    if purpose == "zones":
        return _qgc_fence(_require_version(document.get("geoFence"), "fence", qgc.FENCE_VERSION))
    mission = _require_version(document.get("mission"), "mission", qgc.MISSION_VERSION)
    entries, skipped = [], Counter[str]()
    for number, entry in enumerate(as_list(mission.get("items"), '"items"'), 1):
        match entry:
            case {"type": "ComplexItem", "complexItemType": str(kind)}:
                skipped[f"{quoted(kind)} pattern"] += 1
            case {"doJumpId": float(seq)} if 0 < seq < 1e9:
                entries.append((f"item {number}", int(seq), _qgc_item(entry, number)))
            case _:
                entries.append((f"item {number}", number, _qgc_item(entry, number)))
    match document.get("geoFence"):
        case {"polygons": list(polygons), "circles": list(circles)} if polygons or circles:
            findings.note(
                "its fence applies only if the file is also given to " + setting("no_fly")
            )
    match document.get("rallyPoints"):
        case {"points": list(points)}:
            skipped["rally point"] += len(points)
    return _visits(entries, skipped, findings)


def _visits(
    entries: Iterable[tuple[str, int, MissionItem]], skipped: Counter[str], findings: Findings
) -> Features:
    features = Features()
    for label, seq, item in entries:
        if item.command not in _VISITS or not item.has_position or math.isnan(item.lat + item.lon):
            skipped[_OTHER_KINDS.get(item.command, "other command")] += 1
        elif item.frame not in _GLOBAL_FRAMES:
            raise InputError(f"{label}: frame {item.frame} does not give latitude and longitude")
        else:
            properties: dict[str, Cell] = {"name": f"WP{seq}"}
            if item.frame not in _SEA_LEVEL_FRAMES:
                properties["height"] = item.alt_m or ""
            features.items.append(Feature(label, properties, [(item.lon, item.lat)]))
    findings.skipped(skipped, "only waypoints are targets")
    return features


def _require_version(part: Any, name: str, newest: int) -> dict[str, Any]:
    if not isinstance(part, dict):
        raise InputError(f"its {name} is missing")
    version = part.get("version", float(newest))
    if not isinstance(version, float):
        raise InputError(f"its {name} has a version that is not a number")
    if version > newest:
        raise InputError(
            f"it holds a {name} of format version {version:g}, newer than the version {newest}"
            " that this program reads"
        )
    return part


def _qgc_item(entry: Any, number: int) -> MissionItem:
    match entry:
        case {"command": float(command), "frame": float(frame)} if math.isfinite(command + frame):
            # Older versions of QGroundControl keep the position apart from the parameters.
            params = as_list(entry.get("params", []), f'item {number}: "params"')
            position = entry.get("coordinate", params[4:7])
            if command not in _VISITS or (
                isinstance(position, list) and position[:2] == [None, None]
            ):
                return MissionItem(int(command))
            lat, lon = as_numbers(position, f"item {number}: its position")
            alt_m = next((value for value in position[2:3] if isinstance(value, float)), 0.0)
            return MissionItem(int(command), lat, lon, alt_m, frame=int(frame))
    raise InputError(f'item {number} has no "command" and "frame"')


def _qgc_fence(fence: dict[str, Any]) -> Features:
    if fence.get("polygon"):
        raise InputError("its fence is in the old version 1: draw it again in QGroundControl")
    features = Features()
    for kind in ("polygon", "circle"):
        for number, entry in enumerate(as_list(fence.get(f"{kind}s", []), f'"{kind}s"'), 1):
            label = f"fence {kind} {number}"
            with located(label):
                features.items.append(_qgc_fence_shape(label, kind, entry))
    return features


def _qgc_fence_shape(label: str, kind: str, entry: Any) -> Feature:
    if not (isinstance(entry, dict) and isinstance(entry.get("inclusion"), bool)):
        raise InputError('"inclusion" must be true or false')
    if entry.get("homeCentered"):
        raise InputError("it is centred on wherever home is: give it a fixed centre")
    _require_version(entry, kind, _FENCE_POLYGON_VERSION if kind == "polygon" else 1)
    feature = Feature(label, {"zone": "boundary" if entry["inclusion"] else "no-fly"})
    match entry.get(kind):
        case list(corners) if kind == "polygon":
            feature.polygons = [[[as_numbers(corner, "a corner")[::-1] for corner in corners]]]
        case {"center": centre, "radius": float(radius_m)}:
            feature.circles = [(as_numbers(centre, "its centre")[::-1], radius_m)]
        case _:
            raise InputError(f"it has no {kind}")
    return feature


def _fence_features(items: list[MissionItem]) -> Features:
    """The shapes of a fence that Mission Planner saved as a waypoint file, with home in front."""
    if items and items[0].command == Command.WAYPOINT:
        items = items[1:]
    zones, features = zones_from_fence(items), Features()
    for role, group in (("no-fly", zones.no_fly), ("boundary", zones.boundary)):
        for zone in group:
            feature = Feature(zone.name, {"zone": role})
            if isinstance(zone, CircleZone):
                feature.circles = [((zone.centre.lon, zone.centre.lat), zone.radius_m)]
            else:
                feature.polygons = [[[(corner.lon, corner.lat) for corner in zone.outline]]]
            features.items.append(feature)
    return features
