"""A plan's route, targets and zones for maps and receivers: what every export says of them."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from missions.along_path import over_path, visit_figures
from missions.errors import InputError
from missions.files import write_atomically
from missions.formats.shapes import as_polygon, oriented
from missions.formats.target_table import own_columns
from missions.plan import Plan
from missions.target import LatLon, Target
from missions.zones import PolygonZone, Ring

EXPORT_SUFFIXES = (".geojson", ".kml", ".gpx")

Properties = dict[str, str | float | bool]
"""By the names that the readers know."""


def export_plan(plan: Plan, path: Path | str) -> None:
    """The suffix chooses the format."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in EXPORT_SUFFIXES:
        raise InputError(f"cannot export to {path.name!r}: end it in {', '.join(EXPORT_SUFFIXES)}")
    # Each format is a module of that name, loaded late because two of them bring in XML.
    write_atomically(path, import_module(f"missions.formats{suffix}").to_text(plan))


def described_targets(plan: Plan) -> Iterator[tuple[Target, Properties]]:
    """In file order. `order` is the place in the route, from 1."""
    visits = {visit.index: (order, visit) for order, visit in enumerate(plan.route, 1)}
    figures = visit_figures(plan)
    for index, target in enumerate(plan.targets):
        properties: Properties = {"reward": target.reward, "visited": index in visits}
        if index in visits:
            order, visit = visits[index]
            properties |= {"order": order, "heading_deg": round(visit.heading_deg, 1)}
            properties |= figures[order - 1]
        if target.radius_m is not None:
            properties["radius"] = target.radius_m
        if target.required:
            properties["required"] = True
        if target.excluded:
            properties["excluded"] = True
        yield target, properties | own_columns(target)


def route_properties(plan: Plan) -> Properties:
    return {
        "total_reward": plan.reward,
        "length_m": round(plan.length_m, 2),
        "duration_s": round(plan.duration_s, 1),
        "altitude_m": max(plan.course.route_heights_m),
    }


def path_heights(plan: Plan) -> tuple[tuple[LatLon, ...], list[float]]:
    """The path, with a point wherever its slope changes, and the height above home at each."""
    over = over_path(plan)
    return over.places, over.above_home_m.round(2).tolist()


def elevation_m(plan: Plan, above_home_m: float) -> float | None:
    """Above sea level, as the plan's elevation model has it. None if it has no model."""
    return round(plan.ground.home_m + above_home_m, 2) if plan.ground else None


def zone_polygons(plan: Plan) -> Iterator[tuple[PolygonZone, str]]:
    """Each with its role. No export format has circles."""
    zones = plan.request.zones
    for role, group in (("boundary", zones.boundary), ("no-fly", zones.no_fly)):
        for zone in group:
            yield as_polygon(zone, is_boundary=role == "boundary"), role


def closed_rings(zone: PolygonZone) -> list[Ring]:
    """The outline anticlockwise, then the holes clockwise, each ending where it starts."""
    rings = [oriented(zone.outline, clockwise=False)]
    rings += [oriented(hole, clockwise=True) for hole in zone.holes]
    return [(*ring, ring[0]) for ring in rings]
