import pytest

from missions.errors import InputError
from missions.readers import read_zones
from missions.target import LatLon
from missions.zones import CircleZone, PolygonZone
from tests.missions.readers import samples
from tests.missions.readers.samples import assert_noted, collection, feature, kml, qgc_plan, zipped


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def ring(positions):
    return tuple(LatLon(lat, lon) for lon, lat in positions[:-1])


def kml_line(positions, tag="LinearRing"):
    text = "\n".join(f"{lon},{lat},0" for lon, lat in positions)
    return f"<{tag}><coordinates>{text}</coordinates></{tag}>"


WOOD, CLEARING = box(14.26, 49.36, 14.27, 49.37), box(14.262, 49.362, 14.264, 49.364)
NEIGHBOUR, ISLAND = box(14.27, 49.36, 14.28, 49.37), box(14.3, 49.36, 14.31, 49.37)
KML_WOOD = kml(
    f"<Folder><Placemark><name>Wood</name><Polygon><outerBoundaryIs>{kml_line(WOOD)}"
    f"</outerBoundaryIs><innerBoundaryIs>{kml_line(CLEARING)}</innerBoundaryIs></Polygon>"
    "</Placemark></Folder>"
)


@pytest.mark.parametrize(
    "content",
    [
        collection(feature("Polygon", [WOOD, CLEARING], name="Wood")),
        collection(feature("MultiPolygon", [[[WOOD[0], *WOOD], CLEARING[:-1]]], Name="Wood")),
        KML_WOOD,
        zipped({"doc.kml": KML_WOOD}),
    ],
    ids=["geojson", "careless rings", "kml", "kmz"],
)
def test_a_polygon_with_a_hole_takes_the_role_given(saved, content):
    zone = PolygonZone("Wood", ring(WOOD), (ring(CLEARING),))
    as_no_fly, as_boundary = (read_zones(saved(content), role) for role in ("no-fly", "boundary"))
    assert (as_no_fly.no_fly, as_no_fly.boundary, as_no_fly.notes) == ((zone,), (), ())
    assert (as_boundary.no_fly, as_boundary.boundary) == ((), (zone,))


def test_closed_lines_are_areas_and_the_rest_is_noted(saved):
    lines = "".join(f"<Placemark>{kml_line(p, 'LineString')}</Placemark>" for p in (WOOD, WOOD[:3]))
    zones = read_zones(saved(kml(lines + samples.placemark("A", 49, 14, 1))), "no-fly")
    assert [zone.outline for zone in zones.no_fly] == [ring(WOOD)]
    assert_noted(zones, "skipped 1 line and 1 point")
    assert_noted(zones, "closed lines were taken as areas")


def test_a_loop_beside_a_polygon_never_widens_a_boundary(saved):
    path = saved(collection(feature("Polygon", [WOOD]), feature("LineString", NEIGHBOUR)))
    assert [zone.outline for zone in read_zones(path, "boundary").boundary] == [ring(WOOD)]
    assert len(read_zones(path, "no-fly").no_fly) == 2


def test_a_fence_knows_its_own_roles(saved):
    polygon = {"inclusion": True, "version": 1, "polygon": [p[::-1] for p in WOOD[:-1]]}
    circle = {
        "inclusion": False,
        "version": 1,
        "circle": {"center": [49.365, 14.265], "radius": 30},
    }
    zones = read_zones(saved(qgc_plan([], [polygon], [circle])), "no-fly")
    assert zones.boundary == (PolygonZone("fence polygon 1", ring(WOOD)),)
    assert zones.no_fly == (CircleZone("fence circle 1", LatLon(49.365, 14.265), 30),)
    assert_noted(zones, "1 shape as boundary")


def test_a_fence_saved_as_waypoints(saved):
    text = "QGC WPL 110\n0 1 0 16 0 0 0 0 0 0 0 1\n1 0 0 5004 30 0 0 0 49.365 14.265 0 1\n"
    (zone,) = read_zones(saved(text), "no-fly").no_fly
    assert (zone.centre, zone.radius_m) == (LatLon(49.365, 14.265), 30)


def test_neighbouring_boundaries_are_joined_and_the_start_picks_an_area(saved):
    path = saved(collection(feature("MultiPolygon", [[WOOD], [ISLAND], [NEIGHBOUR]])))
    zones = read_zones(path, "boundary", around=LatLon(49.365, 14.275))
    (area,) = zones.boundary
    assert set(area.outline) == {*ring(WOOD), *ring(NEIGHBOUR)}
    assert_noted(zones, "2 separate areas")
    assert len(read_zones(path, "no-fly").no_fly) == 3
    with pytest.raises(InputError, match="2 separate areas, and the start is in none"):
        read_zones(path, "boundary", around=LatLon(49.365, 14.29))


def test_a_boundary_cut_at_the_antimeridian_is_whole_again(saved):
    halves = [[box(179.99, -17, 180, -16.99)], [box(-180, -17, -179.99, -16.99)]]
    (area,) = read_zones(saved(collection(feature("MultiPolygon", halves))), "boundary").boundary
    assert {round(corner.lon, 9) for corner in area.outline} >= {179.99, -179.99}


def test_projected_zones(saved):
    path = saved(collection(feature("Polygon", [box(500000, 4982950.4, 500100, 4983050)])))
    corner = read_zones(path, "no-fly", crs="EPSG:32633").no_fly[0].outline[0]
    assert (corner.lat, corner.lon) == pytest.approx((45, 15), abs=1e-7)


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4230", "+proj=utm +zone=33"])
def test_zones_in_degrees_are_not_moved_by_the_system_of_the_targets(saved, crs):
    zones = read_zones(saved(KML_WOOD), "no-fly", crs=crs)
    assert (zones.no_fly[0].outline, zones.notes) == (ring(WOOD), ())


def test_zones_that_lie_somewhere_else(saved):
    path = saved(collection(feature("Polygon", [WOOD])))
    assert_noted(read_zones(path, "no-fly", around=LatLon(0, 1)), "100 km from the start")
    with pytest.raises(InputError, match="look swapped"):
        read_zones(path, "no-fly", around=LatLon(14.26, 49.36))


def polygon(*rings):
    return collection(feature("Polygon", rings, name="Z"))


def circle(**changes):
    entry = {"inclusion": True, "circle": {"center": [49, 14], "radius": 9}, **changes}
    return qgc_plan(circles=[entry])


REFUSED = {
    "bow tie": (
        polygon([WOOD[i] for i in (0, 2, 1, 3, 0)]),
        "feature 1: zone 'Z' has no clear inside, as its edges cross at 49.365000, 14.265000",
    ),
    "stray hole": (polygon(WOOD, ISLAND), "a hole lies outside it"),
    "two corners": (polygon(WOOD[:2]), "fewer than three corners"),
    "flat": (polygon([[14, 49], [15, 49], [16, 49]]), "encloses no area"),
    "range": (polygon(box(14, 95, 15, 96)), "latitude 95 is outside"),
    "points only": (samples.geojson(), "no polygons or circles; skipped 2 points"),
    "empty fence": (qgc_plan(), "no polygons or circles"),
    "table": (samples.CLEAN, "not from a table"),
    "no radius": (circle(circle={"center": [49, 14], "radius": 0}), "above zero"),
    "no role": (circle(inclusion=None), "true or false"),
    "on home": (circle(version=2, homeCentered=True), "fixed centre"),
    "newer": (qgc_plan(geoFence={"version": 3}), "fence of format version 3"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_a_refusal_says_where_and_why(saved, form):
    content, cause = REFUSED[form]
    with pytest.raises(InputError, match=f"zones.txt: .*{cause}"):
        read_zones(saved(content, "zones.txt"), "no-fly")
