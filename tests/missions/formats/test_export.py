import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from missions.errors import InputError
from missions.formats import EXPORT_SUFFIXES, export_plan, qgc, write_targets
from missions.frame import LocalFrame, distance_m
from missions.readers import read_targets, read_zones
from missions.target import LatLon, Target
from missions.zones import CircleZone, PolygonZone, Zones
from tests.groundstation.hillside import HOME_M, hillside_plan
from tests.missions.formats.plans import START, TARGETS, small_plan

AWKWARD = (
    replace(TARGETS[0], name='<b>&"Věž"]]>', required=True),
    replace(
        TARGETS[1], excluded=True, reward=1.125, height_m=12.5, max_speed_mps=2, elevation_m=431
    ),
    replace(TARGETS[2], radius_m=3.5),
)


@pytest.fixture
def exported(tmp_path):
    def export(plan, suffix):
        export_plan(plan, path := tmp_path / f"route{suffix}")
        return path

    return export


@pytest.mark.parametrize("suffix", EXPORT_SUFFIXES)
def test_exported_targets_read_back_whole(exported, suffix):
    assert read_targets(exported(small_plan(AWKWARD), suffix)).targets == AWKWARD


@pytest.mark.parametrize("suffix", EXPORT_SUFFIXES)
def test_control_characters_do_not_break_a_file(exported, suffix):
    targets = (replace(TARGETS[0], name="a\x00\x1b\ud800z"), *TARGETS[1:])
    name = read_targets(exported(small_plan(targets), suffix)).targets[0].name
    assert name[0] + name[-1] == "az"


def test_geojson_holds_the_path_and_the_order(exported):
    plan = small_plan()
    *targets, route = json.loads(exported(plan, ".geojson").read_text())["features"]
    assert [target["properties"].get("order") for target in targets] == [2, None, 1]
    assert route["geometry"]["coordinates"] == [[place.lon, place.lat] for place in plan.path]


def test_geojson_cuts_the_path_at_the_antimeridian(exported):
    targets = tuple(Target(name, -17.002, -179.999) for name in "ABC")
    plan = small_plan(targets, start=LatLon(-17, 179.999))
    route = json.loads(exported(plan, ".geojson").read_text())["features"][-1]["geometry"]
    assert route["type"] == "MultiLineString"
    assert route["coordinates"][0] == [[179.999, -17], [180, -17.001]]
    assert route["coordinates"][1][0] == [-180, -17.001]


def test_kml_and_gpx_hold_the_path_in_their_namespaces(exported):
    plan = small_plan()
    kml = ElementTree.parse(exported(plan, ".kml"))
    line = kml.findtext(".//{http://www.opengis.net/kml/2.2}LineString/{*}coordinates")
    assert [tuple(map(float, position.split(","))) for position in line.split()] == [
        (place.lon, place.lat, 10) for place in plan.path
    ]
    gpx = ElementTree.parse(exported(plan, ".gpx"))
    names = gpx.findall(".//{http://www.topografix.com/GPX/1/1}rtept/{*}name")
    assert [name.text for name in names] == ["Start", "Pond", "Mast", "End"]
    track = gpx.findall(".//{*}trkpt")
    assert tuple(LatLon(float(p.get("lat")), float(p.get("lon"))) for p in track) == plan.path


@pytest.mark.parametrize("suffix", [".geojson", ".kml"])
def test_exported_zones_keep_their_roles_and_err_on_the_safe_side(exported, suffix):
    frame = LocalFrame(START)
    rings = [frame.to_places([(-r, -r), (r, -r), (0, r)]) for r in (90, 20)]
    zones = Zones(
        (CircleZone("Mast", START, 50), PolygonZone("Wood", rings[0], (rings[1],))),
        (CircleZone("Range", START, 400),),
    )
    read = read_zones(exported(small_plan(zones=zones), suffix), "no-fly")
    (mast, wood), (boundary,) = read.no_fly, read.boundary
    assert (wood.name, len(wood.outline), len(wood.holes)) == ("Wood", 3, 1)
    a, b = mast.outline[:2]
    assert 49.998 < distance_m(START, LatLon((a.lat + b.lat) / 2, (a.lon + b.lon) / 2)) < 50.1
    assert max(distance_m(START, corner) for corner in boundary.outline) < 400.002


def test_a_suffix_that_would_mislead_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.geojson, \.kml, \.gpx"):
        export_plan(small_plan(), tmp_path / "route.shp")
    with pytest.raises(InputError, match="saved as CSV"):
        write_targets(TARGETS, tmp_path / "targets.kml")
    assert not list(tmp_path.iterdir())


def test_a_saved_name_is_never_a_formula(tmp_path):
    write_targets([Target("=1+1", -1.5, 2)], path := tmp_path / "targets.csv")
    assert path.read_text() == 'name,lat,lon,reward\n"\'=1+1",-1.5,2,1\n'


NAMES = st.text("aZ7é塔 ,;|\t\n\"'#/=+-@\x1b", min_size=1, max_size=8) | st.sampled_from(
    ["Total", "name", "lat", "sep=;", "49.5", "# x", "// x"]
)


@settings(max_examples=200)
@given(
    st.lists(
        st.builds(
            Target,
            NAMES.filter(lambda name: name == name.strip()),
            st.floats(1e-7, 0.1),
            st.floats(-0.1, 0.1),
            st.floats(0, 1e12) | st.just(1.125),
            st.booleans(),
            st.none() | st.floats(0, 1e3),
            st.booleans(),
        ),
        min_size=1,
        max_size=4,
    )
)
@example(targets=[Target(";\n7", 0.0625, 0.0)])
def test_saved_targets_read_back_whole(tmp_path, targets):
    write_targets(targets, path := tmp_path / "targets.csv")
    assert read_targets(path).targets == tuple(targets)


@pytest.mark.parametrize("has_ground", [True, False])
def test_each_format_has_the_heights_in_its_own_reference(exported, has_ground):
    plan = hillside_plan()
    if not has_ground:
        plan = replace(plan, request=replace(plan.request, ground=None))
    home_m = HOME_M * has_ground
    span = pytest.approx((home_m - 20, home_m + 60), abs=0.1)

    line = ElementTree.parse(exported(plan, ".kml")).find(".//{*}LineString")
    heights = [float(point.split(",")[2]) for point in line.findtext("{*}coordinates").split()]
    assert (min(heights), max(heights)) == span
    assert line.findtext("{*}altitudeMode") == ("absolute" if has_ground else "relativeToGround")

    gpx = ElementTree.parse(exported(plan, ".gpx"))
    elevations = [float(each.text) for each in gpx.iterfind(".//{*}trkpt/{*}ele")]
    assert (min(elevations), max(elevations)) == span if has_ground else not elevations
    above_home = [float(each.text) for each in gpx.iterfind(".//{*}rtept//{*}above_home_m")]
    assert above_home == pytest.approx([20, 60, 20, -20, 20], abs=0.1)

    *targets, route = json.loads(exported(plan, ".geojson").read_text())["features"]
    heights = route["properties"]["heights_above_home_m"]
    assert (len(heights), min(heights)) == (len(route["geometry"]["coordinates"]), -20)
    assert targets[0]["properties"].get("above_ground_m") == (20 if has_ground else None)

    assert json.loads(qgc.to_text(plan))["mission"]["plannedHomePosition"][2] == pytest.approx(
        home_m, abs=0.1
    )
    for suffix in EXPORT_SUFFIXES:
        assert read_targets(exported(plan, suffix)).targets == plan.targets
