"""Any spelling of a list reads back the same, and anything else gives only a clear error."""

import csv
import io
import json
from random import Random
from xml.sax.saxutils import escape

from hypothesis import given, settings
from hypothesis import strategies as st

from missions.errors import InputError
from missions.readers import TARGET_SUFFIXES, parse_place, read_zones
from tests.missions.readers import samples
from tests.missions.readers.samples import assert_targets

STEPS_PER_DEGREE = 3_600_000  # Thousandths of a second, which every spelling can hold.
NAMES = st.from_regex(r"[A-Za-zÀ-Öø-ž塔][A-Za-z0-9 ,;'\"&<é|#.-]{0,10}[a-z0-9]", fullmatch=True)


@st.composite
def fields(draw):
    lat = draw(st.integers(-85 * STEPS_PER_DEGREE, 85 * STEPS_PER_DEGREE))
    lon = draw(st.integers(-180 * STEPS_PER_DEGREE, 180 * STEPS_PER_DEGREE))
    offsets = st.integers(-40_000, 40_000)
    field = []
    for name in draw(st.lists(NAMES, min_size=1, max_size=5)):
        north = (lat + draw(offsets) or 1) / STEPS_PER_DEGREE
        east = ((lon + draw(offsets)) / STEPS_PER_DEGREE + 180) % 360 - 180
        field.append((name, north, east, draw(st.integers(0, 99_999)) / 100))
    return field


@st.composite
def spellers(draw, decimal_mark):
    """A function that writes a coordinate in one style."""
    parts = draw(st.integers(1, 3))
    marks = draw(st.sampled_from(["°'\"", "°′″", "º’”", ("° ", "' ", "''"), (" ", " ", ""), "::"]))
    side = draw(st.sampled_from(["-", "−", "{}{}", "{} {}", "{1}{0}", "{1} {0}"]))

    def spell(value, letters):
        degrees, rest = divmod(round(abs(value) * STEPS_PER_DEGREE), STEPS_PER_DEGREE)
        numbers = [
            [f"{abs(value):.10f}"],
            [str(degrees), f"{rest / 60_000:.8f}"],
            [str(degrees), f"{rest // 60_000:02}", f"{rest % 60_000 / 1000:.3f}"],
        ][parts - 1]
        text = "".join(n + mark for n, mark in zip(numbers, [*marks, ""], strict=False))
        text = text.rstrip(" :").replace(".", decimal_mark)
        if side in "-−":
            return side + text if value < 0 else text
        return side.format(letters[value < 0], text)

    return spell


@st.composite
def tables(draw, field):
    mark = draw(st.sampled_from(".,"))
    spell = draw(spellers(mark))
    names, lats, lons, rewards = zip(*field, strict=True)
    lat_cells, lon_cells = [spell(v, "NS") for v in lats], [spell(v, "EW") for v in lons]
    columns = {
        ("name", "Label", "Site name"): names,
        ("reward", "Score", "priority", "value"): [f"{r:.2f}".replace(".", mark) for r in rewards],
    }
    layout = draw(st.sampled_from(["two", "two", "wkt", ", ", " ", "; "]))
    if layout == "two":
        columns["lat", "Latitude", "lat (deg)"] = lat_cells
        columns["lon", "lng", "Long", "Longitude"] = lon_cells
    elif layout == "wkt":
        columns["WKT", "geometry"] = [f"POINT ({x} {y})" for x, y in zip(lons, lats, strict=True)]
    else:
        pairs = zip(lat_cells, lon_cells, strict=True)
        columns["position", "Coordinates", "lat/lon"] = [layout.join(pair) for pair in pairs]
    if draw(st.booleans()):
        columns["notes", "Surveyed by"] = [draw(NAMES) for _ in field]
    case = draw(st.sampled_from([str, str.upper, str.lower]))
    headed = [[case(draw(st.sampled_from(key))), *cells] for key, cells in columns.items()]
    header, *body = zip(*draw(st.permutations(headed)), strict=True)
    above = draw(st.sampled_from([[], [["Field survey"], []], [["# exported"]]]))
    return [*above, header, *body[:1], *[[]] * draw(st.integers(0, 2)), *body[1:]]


@settings(max_examples=300)
@given(fields(), st.data())
def test_any_text_table_reads_back_the_same(read, field, data):
    delimiter = data.draw(st.sampled_from(",;\t|"))
    text = io.StringIO()
    ending = data.draw(st.sampled_from(["\n", "\r\n"]))
    text.write(data.draw(st.sampled_from(["", f"sep={delimiter}{ending}"])))
    quoting = data.draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    writer = csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting)
    writer.writerows(data.draw(tables(field)))
    encoding = data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]))
    assert_targets(read(text.getvalue().encode(encoding)), field)


@settings(max_examples=30)
@given(fields(), st.data())
def test_any_workbook_reads_back_the_same(read, field, data):
    assert_targets(read(samples.workbook(A=data.draw(tables(field))), "field.xlsx"), field)


@settings(max_examples=40)
@given(fields())
def test_any_map_format_reads_back_the_same(read, field):
    escaped = [(escape(name), *rest) for name, *rest in field]
    kml = samples.kml("".join(samples.placemark(*target) for target in escaped))
    gpx = samples.gpx(
        "".join(
            f'<wpt lat="{lat}" lon="{lon}"><name>{name}</name><reward>{reward}</reward></wpt>'
            for name, lat, lon, reward in escaped
        )
    )
    for content in (samples.geojson(field), kml, samples.zipped({"doc.kml": kml}), gpx):
        assert_targets(read(content, "field"), field)


def read_or_refuse(read, saved, content, suffix, **options):
    """Anything but a result or an InputError of one printable line fails the test."""
    name = f"field{suffix}"
    for attempt in (
        lambda: read(content, name, **options),
        lambda: read_zones(saved(content, name), "boundary"),
    ):
        try:
            messages = attempt().notes
        except InputError as error:
            messages = [str(error)]
            assert name in messages[0]
        assert all(len(text) < 2000 and not set(text) & set("\n\r\x1b") for text in messages)


def damaged(content, random):
    for _ in range(random.randint(1, 3)):
        at = random.randint(0, len(content))
        splice = random.choice([random.randbytes(1), random.choice(SPLICES)])
        content = content[:at] + splice + content[at + random.choice([0, 1, 1, 5, 20]) :]
    return content


RING = [[14.26, 49.36], [14.27, 49.36], [14.27, 49.37], [14.26, 49.36]]
ITEM = {"type": "SimpleItem", "command": 16, "frame": 3, "params": [0, 0, 0, 0, 49.3, 14.2, 9]}
DOCUMENTS = [
    samples.collection(
        samples.feature("Point", [14.2, 49.3, 1], name="A", reward=2, radius=1, required=True),
        samples.feature("MultiPolygon", [[RING]], zone="no-fly"),
        crs={"properties": {"name": "EPSG:4326"}},
    ),
    samples.qgc_plan(
        [{**ITEM, "doJumpId": 1}],
        [{"inclusion": True, "polygon": RING, "version": 1}],
        [{"inclusion": False, "circle": {"center": RING[0], "radius": 5}}],
    ),
]
POLYGON = (
    "<Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>14,49 15,49 15,50 14,49"
    "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
)
TEXTS = [
    *DOCUMENTS,
    samples.CLEAN,
    'sep=;\n# a\nName;Position;radius;required\n"A";49°21\'45"N 14°15\'39,6"E;1 ft;x\n',
    "x y\n446347.1 5468010.2\n",
    "A,49.36,14.26\n",
    samples.kml(samples.placemark(*samples.FIELD[0]) + POLYGON),
    samples.gpx('<wpt lat="49.3" lon="14.2"><name>A</name></wpt>'),
    "QGC WPL 110\n0 1 0 16 0 0 0 0 49.3 14.2 0 1\n1 0 3 16 0 0 0 0 49.3 14.2 9 1\n",
    "QGC WPL 110\n" + "".join(f"0 0 0 5001 3 0 0 0 {lat} {lon} 0 1\n" for lon, lat in RING[:3]),
]
SEEDS = [text.encode() for text in TEXTS]
SEEDS += [samples.zipped({"doc.kml": samples.kml()}), samples.workbook(A=[["lat", "lon"], [1, 2]])]
SPLICES = [
    sign.encode() for sign in ("", *"\"',;\t\n\r\0\x1b #-.0<>[]{}°NE", "nan", "e999", "9" * 400)
]
OPTIONS = st.sampled_from(
    [
        *({}, {}, {}, {"swap": True}, {"crs": "EPSG:32633"}, {"axis_order": "lon-lat"}),
        *({"lat_column": "2", "lon_column": "1"}, {"lat_column": "2"}, {"position_column": "2"}),
        *({"encoding": "utf-16"}, {"delimiter": "space"}, {"lon_column": "none"}),
        {"position_column": "none"},
    ]
)


@settings(max_examples=300)
@given(st.binary(max_size=200), st.sampled_from(TARGET_SUFFIXES))
def test_arbitrary_bytes_give_only_a_clear_error(read, saved, content, suffix):
    read_or_refuse(read, saved, content, suffix)


@settings(max_examples=600)
@given(
    st.sampled_from(SEEDS),
    st.sampled_from(TARGET_SUFFIXES),
    OPTIONS,
    st.integers().map(Random),
)
def test_damaged_files_give_only_a_clear_error(read, saved, content, suffix, options, random):
    read_or_refuse(read, saved, damaged(content, random), suffix, **options)


def test_damage_inside_a_workbook_gives_only_a_clear_error(read, saved):
    random = Random(0)
    for _ in range(300):
        members = samples.unzipped(SEEDS[-1])
        name = random.choice([name for name in members if name.startswith("xl/")])
        members[name] = damaged(members[name], random)
        read_or_refuse(read, saved, samples.zipped(members), ".xlsx")


def test_any_json_value_in_any_place_gives_only_a_clear_error(read, saved):
    def altered(node):
        yield from (None, True, -1, 1e308, float("nan"), "\ud800\x1b", [], [[]], [1, 2], {})
        keys = (
            node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
        )
        for key in keys:
            for value in altered(node[key]):
                copy = node.copy()
                copy[key] = value
                yield copy

    for document in DOCUMENTS:
        for variant in altered(json.loads(document)):
            read_or_refuse(read, saved, json.dumps(variant), ".json")


@settings(max_examples=500)
@given(st.text("0159 .,;-+°'\"NSEWdms:/()", max_size=16))
def test_any_text_is_a_place_or_a_clear_error(text):
    try:
        assert abs(parse_place(text).lat) <= 90
    except InputError as error:
        assert str(error)
