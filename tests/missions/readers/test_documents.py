import datetime
import json

import pytest

from tests.missions.readers import samples
from tests.missions.readers.samples import (
    FIELD,
    UNWEIGHTED,
    assert_noted,
    assert_targets,
    collection,
    feature,
    gpx,
    kml,
    placemark,
    qgc_plan,
    workbook,
    zipped,
)

HEADINGS = ("Name", "Latitude", "Longitude", "Score")
WAYPOINTS = [("WP2", 49.3625, 14.261, 1), ("WP4", 49.3631, 14.2625, 1)]


def test_a_workbook_with_a_title_a_cover_and_text_cells(read):
    rows = [
        ["Survey"],
        [],
        HEADINGS,
        FIELD[0],
        ["# checked"],
        ["Pond", "49,3631", "14°15′45″", "2,5"],
    ]
    result = read(workbook(Cover=[["About"]], Points=rows), "field.xlsx")
    assert_targets(result)
    assert_noted(result, "skipped sheets", "'Cover'")


def test_numbers_in_a_workbook_are_never_ambiguous(read):
    result = read(workbook(A=[HEADINGS, (7, "49,3625", "14,261", 1.125)]), "field.xlsx")
    assert_targets(result, [("7", 49.3625, 14.261, 1.125)])


def test_degrees_kept_as_hours(read):
    formats = dict.fromkeys(("B2", "C2"), "[h]°mm'ss.00\\\"")
    content = workbook(formats, A=[HEADINGS, ("Mast", 49.3625 / 24, 14.261 / 24, 5)])
    assert_targets(read(content, "field.xlsx"), FIELD[:1], tolerance_deg=1e-6)


def test_several_sheets_of_targets_need_a_choice(read, refusal):
    sheets = {"North": [HEADINGS, FIELD[0]], "South": [HEADINGS, FIELD[1]]}
    assert "'North' and 'South' each hold" in refusal(workbook(**sheets), "field.xlsx")
    assert "'North' and 'South'" in refusal(workbook(**sheets), "field.xlsx", sheet="East")
    assert_targets(read(workbook(**sheets), "field.xlsx", sheet="south"), FIELD[1:])
    assert_targets(read(workbook(hidden=["South"], **sheets), "field.xlsx"), FIELD[:1])


def test_a_formula_that_was_never_calculated(refusal):
    assert "'=2+3' is not a number" in refusal(workbook(A=[HEADINGS, ("A", 49.3, 14.2, "=2+3")]))


def test_a_workbook_as_other_programs_write_it(read):
    def text(value):
        return f'<x:c t="inlineStr"><x:v>0</x:v><x:is><x:t>{value}</x:t></x:is></x:c>'

    sheet = f"""<x:worksheet><x:dimension ref="A1"/><x:sheetData>
      <x:row>{"".join(map(text, (*HEADINGS, "required")))}</x:row>
      <x:row r="7" hidden="1"><x:c r="A7" t="s"><x:v>0</x:v></x:c><x:c><x:v>49.3625</x:v></x:c>
        <x:c r="C7"><x:v>1.4261E1</x:v></x:c><x:c><x:f>2+3</x:f><x:v>5</x:v></x:c>
        <x:c t="b"><x:v>1</x:v></x:c><x:c r="XFD7" s="1"/></x:row>
      <x:row r="8"><x:c t="str"><x:f>""</x:f><x:v></x:v></x:c></x:row>
      </x:sheetData></x:worksheet>"""
    members = {
        "xl/workbook.xml": '<workbook><sheets><sheet name="A" r:id="a"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="a" Type="x/worksheet"'
        ' Target="/xl/a.xml"/><Relationship Id="b" Type="x/sharedStrings" Target="b.xml"/>'
        "</Relationships>",
        "xl/a.xml": sheet,
        "xl/b.xml": "<sst><si><r><t>Ma</t></r><r><t>st_x000D_</t></r>"
        "<rPh><t>マ</t></rPh></si></sst>",
    }
    result = read(zipped(members), "field.xlsx")
    assert_targets(result, FIELD[:1])
    assert result.targets[0].required
    assert_noted(result, "hidden or filtered out", "row 7")


def test_a_reward_that_excel_made_a_date(refusal):
    content = workbook(A=[HEADINGS, ("Mast", 49.3, 14.2, datetime.date(2024, 5, 1))])
    assert refusal(content, "field.xlsx").startswith("sheet 'A': row 2, column 'Score': '(a date)'")


@pytest.mark.parametrize(
    "content",
    [
        samples.geojson(),
        samples.geojson().encode("utf-16"),
        json.dumps(json.loads(samples.geojson())["features"]),
        "\n".join(map(json.dumps, json.loads(samples.geojson())["features"])),
        collection(
            feature("MultiPoint", [[14.261, 49.3625]], Name="Mast", SCORE="5", tags={"a": 1}),
            feature("Point", [14.2625, 49.3631, 0], name="Pond", score=2.5),
            crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}},
        ),
    ],
    ids=["clean", "utf-16", "list", "lines", "qgis"],
)
def test_geojson(read, content):
    result = read(content, "field.geojson")
    assert_targets(result)
    assert result.notes == ()


def test_geojson_says_what_it_skipped(read):
    ring = [[14, 49], [15, 49], [15, 50], [14, 49]]
    others = [feature("LineString", ring), feature("MultiPolygon", [[ring], [ring]])]
    others.append({"type": "Feature", "properties": None, "geometry": None})
    result = read(collection(*others, feature("Point", [14.261, 49.3625, 410])), "field.json")
    assert_targets(result, [("T1", 49.3625, 14.261, 1)])
    assert_noted(result, "skipped 1 empty feature, 1 line and 2 polygons")
    assert_noted(result, "third coordinate", "not flown")


def test_geojson_in_the_system_that_it_declares(read):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32633"}}
    result = read(collection(feature("Point", [500000, 4982950.4]), crs=crs), "field.geojson")
    assert_targets(result, [("T1", 45, 15, 1)], tolerance_deg=1e-7)


@pytest.mark.parametrize(
    "namespace", ["http://www.opengis.net/kml/2.2", "http://earth.google.com/kml/2.0", ""]
)
def test_kml_in_any_namespace(read, namespace):
    result = read(kml(namespace=namespace), "field.kml")
    assert_targets(result)
    assert result.notes == ()


def test_kml_as_google_earth_and_qgis_write_it(read):
    body = f"""<Folder><name>Farm</name><Folder>{placemark(*FIELD[0])}</Folder>
      <k:Placemark><k:name><![CDATA[Pond]]></k:name><gx:balloonVisibility>1</gx:balloonVisibility>
        <LookAt><longitude>1</longitude><latitude>2</latitude></LookAt>
        <ExtendedData><SchemaData>
          <SimpleData name="Reward">2.5</SimpleData></SchemaData></ExtendedData>
        <MultiGeometry><Point><coordinates>
           14.2625, 49.3631,0,20
        </coordinates></Point>
        <LineString><coordinates>1,2 3,4</coordinates></LineString></MultiGeometry>
      </k:Placemark></Folder>
      <Placemark><address>1 High Street</address><Point/></Placemark><GroundOverlay/>"""
    result = read("\n" + kml(body), "field.kml")
    assert_targets(result)
    assert_noted(result, "skipped 1 unplaced placemark, 1 overlay and 1 line")


def test_kml_in_the_encoding_that_it_declares(read):
    text = kml(placemark("Дом", 49.3, 14.2, 1)).replace("?>", ' encoding="KOI8-R"?>')
    assert read(text.encode("koi8-r"), "field.kml").targets[0].name == "Дом"


def test_kmz_follows_links_within_itself_only(read):
    link = "<NetworkLink><Link><href>{}</href></Link></NetworkLink>".format
    members = {
        "old.kml": kml(),
        "doc.kml": kml(placemark(*FIELD[0]) + link("layers/a%20b.kml") + link("../elsewhere.kml")),
        "layers/a b.kml": kml(placemark(*FIELD[1]) + link("../doc.kml")),
        "files/icon.png": b"\x89PNG",
    }
    result = read(zipped(members), "field.kmz")
    assert_targets(result)
    assert_noted(result, "skipped 1 network link")
    assert_noted(result, "skipped 'old.kml'")


def test_gpx_waypoints(read):
    body = """<metadata><name>Trip</name></metadata>
      <wpt lat="49.3625" lon="14.261"><ele>410</ele><name>Mast</name><cmt>5</cmt></wpt>
      <wpt lon="14.2625" lat="49.3631"><name>Pond</name><cmt>2.5</cmt></wpt>
      <trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk><rte><rtept lat="1" lon="2"/></rte>"""
    result = read(gpx(body), "field.gpx")
    assert_targets(result, UNWEIGHTED)
    assert_noted(result, "skipped 1 track and 1 route")
    assert dict(result.understood)["elevation"] == "column 'ele'"
    assert_targets(read(gpx(body), "field.gpx", reward_column="cmt"))


def test_gpx_routes_and_extensions(read):
    points = "".join(
        f'<rtept lat="{lat}" lon="{lon}"><name>{name}</name>'
        f"<extensions><ogr:score>{reward}</ogr:score></extensions></rtept>"
        for name, lat, lon, reward in FIELD
    )
    result = read(gpx(f"<rte><name>R</name>{points}</rte>"), "field.gpx")
    assert_targets(result)
    assert_noted(result, "points of its routes")


def test_the_waypoints_of_a_mission(read):
    lines = [
        "QGC WPL 110",
        "0 1 0 16 0 0 0 0 49.36 14.26 400 1",
        "1 0 3 22 0 0 0 0 0 0 10 1",
        "2 0 3 16 0 0 0 0 49.3625 14.261 10 1",
        "3 0 3 201 0 0 0 0 49.37 14.27 0 1",
        "4 0 10 82 0 0 0 0 49.3631 14.2625 10 1",
        "5 0 3 21 0 0 0 0 49.36 14.26 0 1",
    ]
    result = read("\r\n".join(lines).replace("1 ", "1\t"), "mission.txt")
    assert_targets(result, WAYPOINTS)
    assert_noted(result, "skipped 1 home position, 1 take-off, 1 other command and 1 landing")


def test_the_waypoints_of_a_qgroundcontrol_plan(read):
    simple = {"type": "SimpleItem", "frame": 3}
    items = [
        {**simple, "command": 22, "params": [0, 0, 0, None, 49.36, 14.26, 10]},
        {**simple, "command": 16, "params": [0, 0, 0, None, 49.3625, 14.261, 10]},
        {"type": "ComplexItem", "complexItemType": "survey"},
        {**simple, "command": 16, "params": [0] * 4, "coordinate": [49.3631, 14.2625, 10]},
    ]
    result = read(qgc_plan(items), "mission.plan")
    assert_targets(result, WAYPOINTS)
    assert_noted(result, "1 'survey' pattern and 1 take-off")


REFUSED = {
    "newer.plan": (qgc_plan(version=2), "QGroundControl plan of format version 2, newer than"),
    "mission.plan": (qgc_plan(mission={"version": 3}), "mission of format version 3"),
    "local.waypoints": ("QGC WPL 110\n1 0 1 16 0 0 0 0 5 8 -10 1", "line 2: frame 1"),
    "cut.geojson": (samples.geojson()[:-9], "not valid JSON"),
    "other.json": ('{"a": 1}', "not GeoJSON"),
    "nan.geojson": (collection(feature("Point", [float("nan"), 1])), "feature 1: a position"),
    "text.geojson": (collection(feature("Point", [True, "1"])), "two finite numbers"),
    "swapped.geojson": (collection(feature("Point", [-35.3, 149.1])), "--swap-lat-lon"),
    "partial.geojson": (samples.geojson([FIELD[0], ("B", 49.3, 14.2, None)]), "feature 2, column"),
    "lines.geojson": (collection(feature("LineString", [[1, 2], [3, 4]])), "no targets; skipped 1"),
    "commas.kml": (kml(placemark("A", "49,36", "14,26", 1)), "line 3 ('A'): '14,26,49,36,0'"),
    "ampersand.kml": (
        kml(placemark("A & B", 49, 14, 1)),
        "line 3, column 21: it is not well-formed",
    ),
    "linked.kml": (kml("<NetworkLink/>"), "export the data itself"),
    "page.kml": ("<html></html>", "neither KML nor GPX"),
    "no-lon.gpx": (gpx('<wpt lat="49"/>'), "line 2, attribute 'lon': it is empty"),
    "cut.kmz": (zipped({"doc.kml": kml()})[:60], "damaged"),
    "shapes.zip": (zipped({"a.shp": "x"}), "no KML and no xlsx"),
    "broken.xlsx": (zipped({"xl/workbook.xml": "<"}), "not a whole xlsx"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_says_where_and_why(refusal, name):
    content, cause = REFUSED[name]
    assert cause in refusal(content, name)


def test_content_outranks_a_wrong_suffix(read):
    assert_targets(read(kml(), "field.kmz"))
    assert_targets(read(zipped({"doc.kml": kml()}), "field.kml"))
    assert_targets(read(samples.CLEAN, "field.xlsx"))
