"""What every export says about a plan, under the names that the readers know."""

from collections.abc import Iterator

from missions.formats.shapes import as_polygon
from missions.plan import Plan
from missions.target import Target
from missions.zones import PolygonZone

Properties = dict[str, str | float | bool]


def described_targets(plan: Plan) -> Iterator[tuple[Target, Properties]]:
    """In file order. `order` is the place in the route, from 1."""
    visits = {visit.index: (order, visit) for order, visit in enumerate(plan.route, 1)}
    for index, target in enumerate(plan.targets):
        properties: Properties = {"reward": target.reward, "visited": index in visits}
        if index in visits:
            order, visit = visits[index]
            properties |= {"order": order, "heading_deg": round(visit.heading_deg, 1)}
        if target.radius_m is not None:
            properties["radius"] = target.radius_m
        if target.required:
            properties["required"] = True
        if target.excluded:
            properties["excluded"] = True
        yield target, properties


def route_properties(plan: Plan) -> Properties:
    return {
        "total_reward": plan.reward,
        "length_m": round(plan.length_m, 2),
        "duration_s": round(plan.duration_s, 1),
        "altitude_m": max(plan.course.route_heights_m),
    }


def zone_polygons(plan: Plan) -> Iterator[tuple[PolygonZone, str]]:
    """Each with its role. No export format has circles."""
    zones = plan.request.zones
    for role, group in (("boundary", zones.boundary), ("no-fly", zones.no_fly)):
        for zone in group:
            yield as_polygon(zone, is_boundary=role == "boundary"), role
