"""QGroundControl's `.plan` file, as its developer guide describes it under "Plan File Format"."""

import json
import math
from typing import Any

from missions.formats.fence import fence_shapes
from missions.formats.shapes import oriented
from missions.items import Frame, MissionItem
from missions.plan import Plan
from missions.target import LatLon
from missions.zones import CircleZone, Zones

FILE_VERSION = 1
MISSION_VERSION = 2
FENCE_VERSION = 2

_ARDUPILOT = 3  # MAV_AUTOPILOT
_RELATIVE, _ABSOLUTE = 1, 2  # QGroundControl's altitude modes


def to_text(plan: Plan) -> str:
    home, *items = plan.items
    # Above sea level, which its terrain profile starts from.
    home_m = round(plan.ground.home_m, 2) if plan.ground else home.alt_m
    document = {
        "fileType": "Plan",
        "version": FILE_VERSION,
        "groundStation": "groundstation",
        "mission": {
            "version": MISSION_VERSION,
            "firmwareType": _ARDUPILOT,
            "vehicleType": plan.request.aircraft.kind.mav_type,
            "globalPlanAltitudeMode": _RELATIVE,
            "cruiseSpeed": plan.request.aircraft.speed_mps,
            "hoverSpeed": plan.request.aircraft.speed_mps,
            "plannedHomePosition": [round(home.lat, 7), round(home.lon, 7), home_m],
            "items": [_simple_item(seq, item) for seq, item in enumerate(items, 1)],
        },
        "geoFence": _geofence(plan.request.zones),
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _simple_item(seq: int, item: MissionItem) -> dict[str, Any]:
    params = (*item.params, round(item.lat, 7), round(item.lon, 7), item.alt_m)
    entry: dict[str, Any] = {
        "type": "SimpleItem",
        "doJumpId": seq,
        "command": int(item.command),
        "frame": int(item.frame),
        "autoContinue": True,
        "params": [None if math.isnan(param) else param for param in params],
    }
    if item.frame != Frame.MISSION:
        entry["Altitude"] = item.alt_m
        entry["AltitudeMode"] = _ABSOLUTE if item.frame == Frame.GLOBAL else _RELATIVE
        entry["AMSLAltAboveTerrain"] = None
    return entry


def _geofence(zones: Zones) -> dict[str, Any]:
    circles, polygons = [], []
    for zone, is_inclusion in fence_shapes(zones):
        entry = {"version": 1, "inclusion": is_inclusion}
        if isinstance(zone, CircleZone):
            circle = {"center": _lat_lon(zone.centre), "radius": zone.radius_m}
            circles.append({**entry, "circle": circle})
        else:
            corners = [_lat_lon(corner) for corner in oriented(zone.outline, clockwise=True)]
            polygons.append({**entry, "polygon": corners})
    return {"version": FENCE_VERSION, "circles": circles, "polygons": polygons}


def _lat_lon(place: LatLon) -> list[float]:
    return [round(place.lat, 7), round(place.lon, 7)]
