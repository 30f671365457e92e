import gc
import subprocess
import sys
from pathlib import Path

import pytest

import missions
from missions.errors import InputError
from missions.readers import ReadOptions, read_targets
from tests.missions.readers.samples import CLEAN, FIELD, UNWEIGHTED, assert_noted, assert_targets

HEADER, MAST, POND = CLEAN.splitlines()
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

ORDINARY = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-16 big-endian": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows lines": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac lines": CLEAN.replace("\n", "\r").rstrip(),
    "decimal commas": GERMAN,
    "quoted decimal commas": f'{HEADER}\nMast,"49,3625","14,261",5\nPond,"49,3631","14,2625","2,5"',
    "sep line": "sep=;\r\n" + GERMAN,
    "odd sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "markdown": "| name | lat | lon | reward |\n|---|--:|--:|--:|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in (MAST, POND)),
    "padding": CLEAN.replace(",", " ,  "),
    "all quoted": "".join('"' + row.replace(",", '", "') + '"\n' for row in CLEAN.splitlines()),
    "title": f"Lat and lon survey; May,,,\nLocation,North farm\n,,,\n{CLEAN}",
    "title with the site": f"Latitude,49.36,Longitude,14.26\n{CLEAN}",
    "empty rows": f"\n\n{HEADER}\n,,,\n{MAST}\n \n{POND}\n,,,\n\n",
    "comments": f'# name, lat, lon of 5" pipes\n{HEADER}\n# "open\n{MAST}\n// checked\n{POND}',
    "commented header": f"# made by numpy\n# {CLEAN}",
    "numbered rows": f"#,{HEADER}\n1,{MAST}\n2,{POND}",
    "pandas index": f",{HEADER}\n0,{MAST}\n1,{POND}",
    "trailing delimiters": f"{HEADER}\n{MAST},\n{POND},,",
    "extra columns": f'{HEADER},notes,id\n{MAST},"tall,\nred",7\n{POND},3" pipe,8',
    "order and case": "SCORE,Lng,Label,LATITUDE\n5,14.261,Mast,49.3625\n2.5,14.2625,Pond,49.3631",
    "units in headings": CLEAN.replace(HEADER, "Site name,Latitude (°N),lon_deg,Value [pts]"),
    "two-word headings": CLEAN.replace(HEADER, "Waypoint ID,Target lat,Target lon,Reward points"),
    "tabs and spaces": CLEAN.replace("name", "Site name").replace(",", "\t"),
    "camel case": CLEAN.replace(HEADER, "PointName,GPSLatitude,decimalLongitude,Prize"),
    "german headings": GERMAN.replace("lat;lon;reward", "Breite;Länge;Punkte"),
    "minutes and seconds": f"{HEADER}\nMast,49°21'45\"N,E14 15.66,5\n"
    'Pond,"49°21\'47.16""",14°15′45″,2.5',
    "one column": 'name,"lat, lon",reward\nMast,"49.3625, 14.261",5\nPond,49.3631 14.2625,2.5',
    "one column, longitude first": "name;LngLat;reward\nMast;14.261,49.3625;5\n"
    "Pond;14.2625,49.3631;2.5",
    "one lettered column": "Name\tPosition\tScore\nMast\tN49 21.75 E14 15.66\t5\n"
    "Pond\t14.2625E 49.3631N\t2.5",
    "wkt": 'WKT,name,reward\n"POINT (14.261 49.3625)",Mast,5\nPoint (14.2625 49.3631),Pond,2.5',
    "surveyor": "Name,Easting,Northing,Longitude,Latitude,Base latitude,Base longitude,reward\n"
    "Mast,446347,5468010,14.261,49.3625,49,14,5\nPond,,,14.2625,49.3631,49,14,2.5",
}


@pytest.mark.parametrize("form", ORDINARY)
def test_an_ordinary_file_reads_like_a_clean_one(read, form):
    result = read(ORDINARY[form])
    assert_targets(result)
    assert result.notes == ()


NOTED = {
    "header again": (f"{HEADER}\n{MAST}\n{HEADER}\n{POND}", "row 3", "the header again"),
    "units row": (f"{HEADER}\n,deg,deg,pts\n{MAST}\n{POND}", "row 2", "units"),
    "total": (f"{CLEAN}Total,,,7.5", "row 4", "a total"),
    "total of everything": (f"{CLEAN}Total,98.7256,28.5235,7.5", "row 4", "a total"),
    "remark": (f"{HEADER}\nNorth field\n{MAST}\n{POND}", "row 2 ('North field')", "a remark"),
    "commented target": (f"{CLEAN}#Barn,49.36,14.26,1", "row 4", "commented out"),
    "commented number": (f"no,{HEADER}\n1,{MAST}\n2,{POND}\n#3,B,49.3,14.2,1", "commented out"),
    "above the header": (f"Barn,49.36,14.26,1\n{CLEAN}", "row 1", "above the header"),
    "altitude": (f"{HEADER},Alt (ft)\n{MAST},90\n{POND},80", "'Alt (ft)' is not flown"),
    "priority": (CLEAN.replace("reward", "priority"), "higher number is worth more"),
    "qgis": (CLEAN.replace("lat,lon", "Y,X"), "'X' was read as longitude"),
    "unlabelled pair": (
        "name;coordinates;reward\nMast;49.3625,14.261;5\nPond;49.3631,14.2625;2.5",
        "latitude first",
        "--axis-order lon-lat",
    ),
    "my maps": (
        ORDINARY["wkt"] + '\n"LINESTRING (1 2, 3 4)",Road,\n"POLYGON ((1 2, 3 4, 5 6))",Wood,',
        "skipped 1 line and 1 polygon",
    ),
    "parts": (
        "name,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,reward\n"
        "Mast,49,21,45,14,15,39.6,5\nPond,49,21,47.16,14,15,45,2.5",
        "column 'lat_min' and column 'lat_sec' together",
    ),
}


@pytest.mark.parametrize("form", NOTED)
def test_what_is_skipped_or_assumed_is_noted(read, form):
    content, *phrases = NOTED[form]
    result = read(content)
    assert_targets(result)
    assert_noted(result, "field.csv", *phrases)


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,N/S,lon,E/W\nA,33.5,S,70.25,W",
        "name,GPSLatitudeRef,GPSLongitudeRef,GPSLatitude,GPSLongitude\nA,South,West,33.5,70.25",
        "name,Latitude (S),Longitude °W\nA,33.5,70.25",
        "name,lat,,lon,\nA,33.5,S,70.25,W",
    ],
)
def test_a_hemisphere_kept_apart_is_not_lost(read, content):
    assert_targets(read(content), [("A", -33.5, -70.25, 1)])


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,lon,wind\nA,49,14,W",
        "name,class,lat,lon\nA,S,49,14",
        "name,lat,lon,direction\nA,49,14,S",
        "name,lat,lon,alt_m\nA,49,14,30",
        "name,lat,lon,hover min\nA,49,14,30",
    ],
)
def test_a_column_that_only_looks_like_part_of_a_coordinate(read, content):
    assert_targets(read(content), [("A", 49, 14, 1)])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Mühle", "Château d’eau")),
        ("cp1252", ("Søndergård", "Æblehave")),
        ("cp1252", ("Åse Città", "Peña ±½ m²")),
        ("cp1251", ("Дом", "Pond")),
        ("cp1250", ("Věž", "Přístřešek")),
        ("cp1250", ("Łąka", "Wieża")),
        ("cp1251", ("Водонапорная башня", "Северное поле")),
        ("cp1253", ("Πύργος νερού", "Βόρειο χωράφι")),
        ("cp932", ("北の鉄塔", "ため池のポンプ")),
    ],
)
def test_a_code_page_is_detected_and_announced(read, encoding, names):
    result = read(CLEAN.replace("Mast", names[0]).replace("Pond", names[1]).encode(encoding))
    assert tuple(target.name for target in result.targets) == names
    assert_noted(result, encoding, "--encoding")


@pytest.mark.parametrize("encoding", ["cp1252", "mac-roman", "cp850"])
def test_degree_signs_survive_a_code_page(read, encoding):
    content = f"{HEADER}\nMühle,49°21'45\"N,14°15'39.6\"E,5".encode(encoding)
    assert_targets(read(content), [("Mühle", *FIELD[0][1:])])


def test_a_stray_byte_does_not_spoil_utf8(read):
    result = read(CLEAN.replace("Mast", "Věž").encode().replace(b"Pond", b"Caf\xe9"))
    assert [target.name for target in result.targets] == ["Věž", "Café"]
    assert_noted(result, "line 3", "not UTF-8")


def test_options_settle_the_encoding_and_the_delimiter(read):
    result = read(
        CLEAN.replace("Mast", "Дом").replace(",", "~").encode("koi8-r"),
        encoding="koi8-r",
        delimiter="~",
    )
    assert (result.targets[0].name, result.notes) == ("Дом", ())


def test_aligned_columns_keep_names_with_spaces(read):
    content = "Name       Lat      Lon\nOld mast 2  49.3625  14.261\n"
    assert_targets(read(content, "field.txt"), [("Old mast 2", 49.3625, 14.261, 1)])
    assert read('name lat lon\n"Old mast" 49.3625 14.261').targets[0].name == "Old mast"


def test_a_hash_and_a_number_is_a_name(read):
    assert [t.name for t in read(CLEAN.replace("Mast", "#1")).targets] == ["#1", "Pond"]


@pytest.mark.parametrize(
    "options",
    [
        {"name_column": "was", "lat_column": "Hoch", "lon_column": "quer", "reward_column": "Geld"},
        {"name_column": "1", "lat_column": "2", "lon_column": "3", "reward_column": "4"},
    ],
)
def test_options_name_the_columns(read, options):
    assert_targets(read("Title\n" + CLEAN.replace(HEADER, "Was,Hoch,Quer,Geld"), **options))


def test_a_table_with_no_header(read):
    rows = f"{MAST}\n{POND}"
    assert_targets(read(rows, axis_order="lat-lon", name_column="1", reward_column="4"))
    assert_targets(read(rows, lat_column="2", lon_column="3", name_column="1"), UNWEIGHTED)
    assert_targets(read("14.261,49.3625", axis_order="lon-lat"), [("T1", 49.3625, 14.261, 1)])
    assert_targets(read("14.261E\t49.3625N"), [("T1", 49.3625, 14.261, 1)])


def test_swapping_columns_on_request(read):
    assert_targets(read(CLEAN.replace("lat,lon", "lon,lat"), swap=True))


REFUSED = {
    "empty": ("", "the file is empty"),
    "header only": (HEADER, "no targets"),
    "no longitude": (
        "name,lat,reward\nA,49.1,5",
        "no longitude column",
        "'reward'",
        "--lon-column",
    ),
    "unknown headings": ("a;b;c\nA;49,1;14,2", "no latitude or longitude", "--lat-column"),
    "no header": (f"{MAST}\n{POND}", "row 1", "column 2 or 3", "--axis-order"),
    "no header, bare": ("49.1,14.2\n49.2,14.3", "column 1 or 2", "--axis-order"),
    "two latitudes": ("lat,Latitude,lon\n49.1,49.2,14", "columns 1 ('lat') and 2", "--lat-column"),
    "bad cell": (f"{CLEAN}B,north,14.2,1", "row 4, column 'lat'", "'north' is not a coordinate"),
    "empty cell": (f"{CLEAN}B,49.3,,1", "row 4, column 'lon'", "empty"),
    "no position": (f"{CLEAN}B,,,1", "row 4, column 'lat'", "empty"),
    "other delimiter": (f"{CLEAN}B;49.3625;14.261;1", "row 4"),
    "range": (f"{CLEAN}B,49.3,214.2,1", "row 4, column 'lon'", "outside -180 to 180"),
    "swapped": (f"{HEADER}\nA,149.1,-35.3,1", "row 2, column 'lat'", "--swap-lat-lon"),
    "swapped letters": (f"{HEADER}\nA,14.2E,49.3N,1", "is a longitude", "--swap-lat-lon"),
    "bare decimal commas": (f"{HEADER}\nA,49,36,14,26,5", "row 2 has 6 cells", "decimal mark"),
    "spaced name": ("name lat lon\nMast 2 49.1 14.2", "row 2 has 4 cells", "quotes"),
    "open quote": (f'{HEADER}\n"{MAST}\n{POND}\n"B",49.3,14.2,1', "row 2 opens a quote"),
    "metres": ("x,y\n10,20\n30,5", "too wide", "--crs"),
    "bare pair": ("name,coordinates\nA,49.36,14.26", "row 2 has 3 cells", "quotes"),
    "bad pair": ("name,position\nA,barn", "row 2, column 'position'", "not two coordinates"),
    "all in one cell": (f'"{HEADER}"\n"{MAST}"', "Text to Columns"),
    "cut short": ("lat,lon\n49.36,14.26\n49.3x", "row 3, column 'lat'"),
    "projected": ("x,y\n446347,5468010", "row 2", "--crs"),
    "radians": ("lat (rad),lon (rad)\n0.86,0.24", "not in degrees"),
    "old datum": ("Lat (NAD27),Lon (NAD27)\n40.1,-100.2", "NAD27", "--crs"),
    "negative west": ("lat,Longitude (W)\n40.1,-100.2", "may mean east or west"),
    "binary": (bytes(range(256)), "not a text file"),
    "old excel": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as plain .xlsx"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_a_refusal_says_where_and_why(refusal, form):
    content, *phrases = REFUSED[form]
    message = refusal(content)
    assert all(phrase in message for phrase in phrases), message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            {"reward_column": "cash"},
            "--reward-column 'cash' names no column; the columns are 'name'",
        ),
        ({"lat_column": "up"}, "--lat-column 'up' names no column"),
        ({"lat_column": "9"}, "--lat-column '9' names no column"),
        ({"lat_column": "2", "lon_column": "2"}, "--position-column"),
        ({"encoding": "klingon"}, "not a known encoding"),
        ({"crs": "EPSG:0"}, "not a known coordinate system"),
    ],
)
def test_options_that_do_not_fit_the_file(refusal, options, cause):
    assert cause in refusal(CLEAN, **options)


@pytest.mark.parametrize(
    "options",
    [{"decimal": "dot?"}, {"delimiter": "ab"}, {"axis_order": "xy"}, {"default_reward": -1}],
)
def test_options_check_themselves(options):
    with pytest.raises(InputError, match=f"`{next(iter(options))}`"):
        ReadOptions(**options)


def test_a_missing_file_or_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: no such file"):
        read_targets(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="a folder"):
        read_targets(tmp_path)


def test_a_refusal_leaves_the_garbage_collector_running(refusal):
    refusal("")
    assert gc.isenabled()


def test_what_was_understood(read):
    assert dict(read(f"Survey\n{GERMAN}".replace("reward", "Score;Notes")).understood) == {
        "format": "text table, semicolons",
        "encoding": "utf-8",
        "title": "row 1 ('Survey')",
        "header": "row 2",
        "latitude": "column 'lat'",
        "longitude": "column 'lon'",
        "name": "column 'name'",
        "reward": "column 'Score'",
        "columns not used": "'Notes'",
    }


def test_a_plain_table_loads_no_heavy_library(saved):
    script = (
        "import sys, missions.readers as readers; readers.read_targets(sys.argv[1]);"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    root = Path(missions.__file__).parent.parent
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, saved(CLEAN)], cwd=root, text=True
    )
    assert "missions" in loaded.split()
    assert not {"openpyxl", "charset_normalizer", "shapely", "xml", "lxml"} & set(loaded.split())
