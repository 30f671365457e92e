"""Zones as closed lines in a local frame, for drawing."""

import numpy as np
import shapely

from missions.frame import Floats, LocalFrame
from missions.zones import CircleZone, Zone, Zones

_QUARTER_CIRCLE_SEGMENTS = 16


def zone_shape(zone: Zone, frame: LocalFrame) -> shapely.Geometry:
    if isinstance(zone, CircleZone):
        centre = shapely.Point(frame.point(zone.centre.lat, zone.centre.lon))
        return centre.buffer(zone.radius_m, quad_segs=_QUARTER_CIRCLE_SEGMENTS)
    holes = [frame.to_local(hole) for hole in zone.holes]
    return shapely.make_valid(shapely.Polygon(frame.to_local(zone.outline), holes))


def rings(shape: shapely.Geometry) -> list[Floats]:
    return [np.array(ring.coords) for ring in shapely.get_rings(shapely.get_parts(shape))]


def clearance_rings(zones: Zones, clearance_m: float, frame: LocalFrame) -> list[Floats]:
    """The lines that lie the clearance outside the no-fly zones and inside the boundary."""
    if not clearance_m:
        return []
    grown = [zone_shape(zone, frame).buffer(clearance_m) for zone in zones.no_fly]
    shrunk = [zone_shape(zone, frame).buffer(-clearance_m) for zone in zones.boundary]
    return rings(shapely.union_all(grown)) + rings(shapely.intersection_all(shrunk))
