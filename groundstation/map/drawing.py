"""What the page's script draws, as plain data."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from groundstation.height_profile import flown_profile, has_profile, height_profile
from groundstation.map.hillshade import hillshade
from groundstation.map.picture import Picture
from groundstation.map.speeds import speed_bands
from groundstation.results import Report, planned_visits
from groundstation.wording import detail_rows, flight_rows, headline, timing_rows
from missions.along_path import visit_figures
from missions.frame import LocalFrame, Located
from missions.items import Command
from missions.plan import Plan
from missions.target import LatLon
from missions.text import printable
from missions.zones import CircleZone, Zone

Data = dict[str, Any]

_MERCATOR_LIMIT_DEG = 84.0


class MapView:
    """Where on the web map a place is drawn."""

    def __init__(self, origin: LatLon) -> None:
        self.origin = origin
        self.on_earth = bool(abs(origin.lat) <= _MERCATOR_LIMIT_DEG)

    def points(self, places: Iterable[Located]) -> list[list[float]]:
        middle = self.origin.lon
        if not self.on_earth:
            # Mercator has no poles, so the field is drawn true to shape on the equator.
            local = LocalFrame(self.origin).to_local(places)
            places, middle = LocalFrame(LatLon(0, 0)).to_places(local), 0.0
        # Longitudes run on past 180, so that a field on the antimeridian stays in one piece.
        return [
            [round(place.lat, 8), round(middle + (place.lon - middle + 180) % 360 - 180, 8)]
            for place in places
        ]

    def point(self, place: Located) -> list[float]:
        return self.points([place])[0]


def describe(plan: Plan, report: Report | None, orthophoto: Picture | None = None) -> Data:
    request = plan.request
    view = MapView(request.start)
    *replaced, last = plan, *(report.replans if report else ())
    plans, bands = [*replaced, last], speed_bands(last)
    return {
        "on_earth": view.on_earth,
        "start": view.point(request.start),
        "end": view.point(request.end_point),
        "home": view.point(request.home_point),
        "path": view.points(last.path),
        "replaced": [view.points(each.path) for each in replaced],
        "predicted": view.points(last.predicted_track),
        "targets": _targets(plan, plans, view),
        "speeds": bands
        and {"top_mps": bands.top_mps, "lines": [list(map(view.points, b)) for b in bands.lines]},
        "profile": _profile(plans, report) if has_profile(plan) else None,
        "hillshade": _hillshade(plan, view),
        "orthophoto": _picture(orthophoto, view) if orthophoto and view.on_earth else None,
        "items": _items(last, view),
        "no_fly": [_zone(zone, view) for zone in request.zones.no_fly],
        "boundary": [_zone(zone, view) for zone in request.zones.boundary],
        "clearance": _clearance(plan, view),
        "summary": headline(plan).rows + detail_rows(plan),
        "timing": timing_rows(plan),
        "warnings": [printable(warning) for warning in plan.warnings],
        "flight": _flight(plan, report, view) if report else None,
    }


def _targets(plan: Plan, plans: Sequence[Plan], view: MapView) -> list[Data]:
    targets: list[Data] = [
        {
            "name": printable(target.name),
            "at": at,
            "position": f"{target.lat:.7f}, {target.lon:.7f}",
            "reward": target.reward,
            "radius_m": plan.request.sensing_m(target),
            "required": target.required,
            "excluded": target.excluded,
        }
        for target, at in zip(plan.targets, view.points(plan.targets), strict=True)
    ]
    figures = {
        visit.index: found
        for each in plans
        for visit, found in zip(each.route, visit_figures(each), strict=True)
    }
    for order, visit in enumerate(planned_visits(plans), start=1):
        targets[visit.index].update(
            figures[visit.index],
            order=order,
            heading_deg=round(visit.heading_deg) % 360,
            predicted_miss_m=round(visit.predicted_miss_m, 2),
        )
    return targets


def _profile(plans: Sequence[Plan], report: Report | None) -> Data:
    flown = report and report.track
    profile = flown_profile(plans, flown) if flown else height_profile(plans[-1])
    lines = profile.distances_m, profile.ground_m, profile.planned_m, profile.flown_m
    return {
        "rows": [
            [None if math.isnan(value) else value for value in row]
            for row in np.column_stack(lines).round(1).tolist()
        ],
        "marks": [[mark.target, *np.round(mark[1:], 1).tolist()] for mark in profile.marks],
        "span": profile.span_m,
        "has_ground": profile.has_ground,
    }


def _hillshade(plan: Plan, view: MapView) -> Data | None:
    if not (plan.request.ground and view.on_earth):
        return None
    picture, interval_m = hillshade(plan.request.ground)
    return _picture(picture, view) | {"interval_m": interval_m}


def _picture(picture: Picture, view: MapView) -> Data:
    shift = 360 * round((view.origin.lon - picture.west) / 360)
    return {
        "name": printable(picture.name),
        "bounds": [[picture.south, picture.west + shift], [picture.north, picture.east + shift]],
        "webp": picture.webp,
    }


def _items(plan: Plan, view: MapView) -> list[Data]:
    names = {command.value: command.name.replace("_", " ").lower() for command in Command}
    placed = {
        f"Item {seq}: {names.get(item.command, item.command)}, {item.alt_m:g} m": item
        for seq, item in enumerate(plan.items)
        if seq and item.has_position
    }
    points = view.points(placed.values())
    return [{"at": at, "label": label} for label, at in zip(placed, points, strict=True)]


def _zone(zone: Zone, view: MapView) -> Data:
    name = printable(zone.name)
    if isinstance(zone, CircleZone):
        return {"name": name, "centre": view.point(zone.centre), "radius_m": zone.radius_m}
    rings = [view.points(ring) for ring in (zone.outline, *zone.holes)]
    return {"name": name, "rings": rings}


def _clearance(plan: Plan, view: MapView) -> list[list[list[float]]]:
    if not plan.request.zones:
        return []
    from groundstation.map.outlines import clearance_rings

    frame = LocalFrame(plan.request.start)
    rings = clearance_rings(plan.request.zones, plan.request.clearance_m, frame)
    return [view.points(frame.to_places(ring)) for ring in rings]


def _flight(plan: Plan, report: Report, view: MapView) -> Data:
    lowest = report.least_clearance
    return {
        "flown_by": printable(report.flown_by),
        "simulated": report.simulated,
        "planned_speed_mps": plan.course.top_speed_mps,
        "summary": flight_rows(report),
        "lowest": lowest and {"at": view.point(lowest), "above_ground_m": lowest.above_ground_m},
        "notes": [printable(note) for note in report.notes],
        "track": [
            [*at, round(point.speed_mps, 2), int(point.after_gap)]
            for point, at in zip(report.track, view.points(report.track), strict=True)
        ],
        "results": [
            {
                "index": result.index,
                "outcome": result.outcome,
                "miss_m": result.miss_m,
                "nearest": result.nearest and view.point(result.nearest),
            }
            for result in report.targets
            if not result.left_out
        ],
    }
