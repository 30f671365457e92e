import json
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from missions.errors import InputError
from missions.formats import qgc
from missions.formats.fence import fence_items, zones_from_fence
from missions.frame import LocalFrame, distance_m
from missions.items import Command, MissionItem
from missions.readers import read_zones
from missions.target import LatLon
from missions.zones import CircleZone, PolygonZone, Zones
from tests.missions.formats.plans import START, small_plan


def star(frame, radii_m, east_m=0):
    """A ring, anticlockwise, with a corner at each radius."""
    angles = [math.tau * n / len(radii_m) for n in range(len(radii_m))]
    corners = [
        (east_m + r * math.cos(a), r * math.sin(a)) for r, a in zip(radii_m, angles, strict=True)
    ]
    return tuple(LatLon(round(p.lat, 7), round(p.lon, 7)) for p in frame.to_places(corners))


def allows(zones, place, unwrap):
    """By counting crossings in latitude and longitude, with no geometry library."""

    def in_ring(ring):
        points = [
            (unwrap(corner.lon) - unwrap(place.lon), corner.lat - place.lat) for corner in ring
        ]
        edges = zip(points, points[1:] + points[:1], strict=True)
        crossings = [x0 - y0 * (x1 - x0) / (y1 - y0) for (x0, y0), (x1, y1) in edges if y0 * y1 < 0]
        return sum(x > 0 for x in crossings) % 2

    def inside(zone):
        if isinstance(zone, CircleZone):
            return distance_m(zone.centre, place) < zone.radius_m
        return in_ring(zone.outline) and not any(map(in_ring, zone.holes))

    return all(map(inside, zones.boundary)) and not any(map(inside, zones.no_fly))


def radii(low_m, high_m, count):
    return st.lists(st.integers(low_m, high_m), min_size=count, max_size=count + 8)


@settings(max_examples=25)
@given(
    st.sampled_from([START, LatLon(80, -40), LatLon(-17, 180)]),
    radii(150, 300, 8),
    radii(20, 50, 3),
    radii(20, 50, 3),
)
def test_a_fence_allows_just_what_the_zones_allow(tmp_path, origin, outline, left, right):
    frame = LocalFrame(origin)
    holes = (star(frame, left, -60), star(frame, right, 60))
    boundary = PolygonZone("Farm", star(frame, [450] * 8), (star(frame, left, 350),))
    zones = Zones(
        (
            PolygonZone("Wood", star(frame, outline), holes),
            CircleZone("Mast", frame.place(0, 330), 25),
        ),
        (CircleZone("Range", origin, 400),) if origin.lon == 180 else (boundary,),
    )
    path = tmp_path / "mission.plan"
    path.write_text(qgc.to_text(small_plan(zones=zones)))
    uploaded, exported = zones_from_fence(fence_items(zones)), read_zones(path, "no-fly")
    rng = random.Random(0)
    for _ in range(150):
        place = frame.place(rng.gauss(0, 200), rng.gauss(0, 120))
        expected = allows(zones, place, lambda lon: (lon - origin.lon + 180) % 360)
        # ArduPilot does not unwrap longitudes.
        assert allows(uploaded, place, float) == allows(exported, place, float) == expected


def test_items_are_as_ardupilot_takes_them():
    corners = star(LocalFrame(START), [100] * 3)
    zones = Zones((CircleZone("Mast", START, 12.5),), (PolygonZone("Farm", corners),))
    assert fence_items(zones) == (
        *(MissionItem(5001, c.lat, c.lon, 0, (3, 0, 0, 0), 0) for c in corners),
        MissionItem(5004, START.lat, START.lon, 0, (12.5, 0, 0, 0), 0),
    )


def test_a_plan_winds_its_polygons_clockwise():
    a, b, c = star(LocalFrame(START), [100] * 3)
    plan = small_plan(zones=Zones((PolygonZone("Wood", (a, b, c)),)))
    assert json.loads(qgc.to_text(plan))["geoFence"]["polygons"] == [
        {"version": 1, "inclusion": False, "polygon": [[p.lat, p.lon] for p in (a, c, b)]}
    ]


def test_a_long_exclusion_is_cut_and_a_long_inclusion_refused():
    zone = PolygonZone("Lake", star(LocalFrame(START), [500] * 300))
    pieces = zones_from_fence(fence_items(Zones((zone,)))).no_fly
    assert max(len(piece.outline) for piece in pieces) <= 255
    assert sum(len(piece.outline) - 2 for piece in pieces) == 298  # Every triangle is there.
    with pytest.raises(InputError, match="300 corners"):
        fence_items(Zones(boundary=(zone,)))


def test_an_inclusion_across_the_antimeridian_is_refused():
    zone = PolygonZone("Reef", star(LocalFrame(LatLon(-17, 180)), [100] * 4))
    with pytest.raises(InputError, match="antimeridian"):
        fence_items(Zones(boundary=(zone,)))


def test_a_broken_fence_is_refused():
    corner = MissionItem(Command.FENCE_POLYGON_EXCLUSION, 1, 2, params=(4, 0, 0, 0))
    with pytest.raises(InputError, match="the 4 corners it declares"):
        zones_from_fence([corner] * 3)
    with pytest.raises(InputError, match="not part of a fence"):
        zones_from_fence([MissionItem(Command.LAND)])
