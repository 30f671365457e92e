import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from missions.airspace import LocalZone, LocalZones
from missions.errors import InputError
from missions.frame import LocalFrame
from missions.target import LatLon
from missions.zones import PolygonZone, Zones
from tests.fields import HOME, box, circle, polygon

FRAME = LocalFrame(HOME)


@given(st.integers(0, 999), st.floats(0, 30), st.booleans(), st.sampled_from([0, 5, 12, 200]))
def test_the_coarse_outline_always_keeps_the_clearance(seed, clearance_m, keep_inside, corners):
    random = np.random.default_rng(seed)
    zone = circle("z", 0, 0, random.uniform(40, 3000))
    if corners:
        angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
        radii = random.uniform(70, 200 if corners < 100 else 73, corners)
        zone = polygon("z", np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))
    local = LocalZone(zone, FRAME, keep_inside=keep_inside)
    outline = shapely.get_coordinates(local.with_clearance(clearance_m).segmentize(1.0))
    assert local.margins_m(outline).min() >= clearance_m


def test_a_line_that_crosses_a_zone_between_its_corners_has_no_margin():
    zones = LocalZones(Zones(no_fly=(box("wall", 10, -5, 11, 5),)), FRAME)
    assert zones.nearest(np.array([[0.0, 0], [20, 0]])).margin_m == 0
    assert zones.nearest(np.array([[0.0, 8], [20, 8]])).margin_m == pytest.approx(3, abs=1e-3)


def test_a_long_edge_follows_its_parallel_across_the_antimeridian():
    corners = (LatLon(70, 179.8), LatLon(70, -179.8), LatLon(70.1, -179.8), LatLon(70.1, 179.8))
    zones = LocalZones(Zones(no_fly=(PolygonZone("z", corners),)), LocalFrame(LatLon(70, 180)))
    assert zones.nearest(np.array([0.0, -5])).margin_m == pytest.approx(5, abs=0.05)


def test_a_zone_that_crosses_itself_is_refused_by_name():
    bow_tie = polygon("bow", [(0, 0), (9, 9), (9, 0), (0, 9)])
    with pytest.raises(InputError, match="'bow' is not a simple polygon"):
        LocalZones(Zones(no_fly=(bow_tie,)), FRAME)
