"""A target's own height and speed, and the elevation of its ground."""

import json

import pytest

from missions.errors import InputError
from missions.formats import write_targets
from missions.readers import read_targets
from missions.target import Target


def table(heading, *cells):
    rows = (f"T{n};47,40{n};8,5;1;{cell}" for n, cell in enumerate(cells))
    return "\n".join([f"name;lat;lon;reward;{heading}", *rows])


def each(found, name):
    return [getattr(target, name) for target in found.targets]


@pytest.mark.parametrize("heading", ["height", "Height (ft)", "AGL", "Altitude (AGL)", "rel_alt"])
def test_a_height_is_not_guessed_nor_taken_for_the_ground(read, heading):
    found = read(table(heading, 12, 20))
    assert each(found, "height_m") == each(found, "elevation_m") == [None, None]
    assert "`height_column`" in found.notes[0]


def test_a_named_height_takes_the_unit_of_its_cell_or_else_its_heading(read):
    text = table("Alt (ft)", 100, "", "12,5 m", "50'", "20 m AGL")
    found = read(text, height_column="alt (ft)")
    assert each(found, "height_m") == pytest.approx([30.48, None, 12.5, 15.24, 20])
    assert not any(each(found, "elevation_m")) and not found.notes


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("v", 5), ("Speed (km/h)", 18), ("speed_kmh", 18), ("km per h", 18), ("v (kt)", "5 m/s")],
)
def test_a_named_speed(read, heading, cell):
    assert each(read(table(heading, cell)), "max_speed_mps") == [None]
    found = read(table(heading, cell, ""), speed_column="5")
    assert each(found, "max_speed_mps") == pytest.approx([5, None])


@pytest.mark.parametrize(
    ("role", "heading", "cell", "cause"),
    [
        ("height", "h", 0, "row 2, column 'h': the height is zero"),
        ("height", "h", -3, "negative"),
        ("height", "h", "tall", "not a number"),
        ("height", "h", "5 kt", "not a number"),
        ("height", "h (in)", 300, "is not in m, km, ft"),
        ("speed", "v (ft/min)", 300, "is not in m/s"),
        ("speed", "v", "5 m", "not a number"),
    ],
)
def test_a_bad_height_or_speed_is_refused(read, role, heading, cell, cause):
    with pytest.raises(InputError, match=cause):
        read(table(heading, cell), **{f"{role}_column": heading})


@pytest.mark.parametrize("heading", ["Elevation", "ele", "ALT", "Z", "Height (m AMSL)", "gps_alt"])
def test_an_elevation_is_read_unasked_and_never_refused(read, heading):
    text = table(heading, "387,5", "n/a", -9999, "1000 ft", 0, "")
    expected = [387.5, None, None, 304.8, None, None]
    assert each(read(text), "elevation_m") == pytest.approx(expected)
    assert not any(each(read(text, elevation_column="none"), "elevation_m"))


def test_by_the_sea_zero_is_an_elevation(read):
    assert each(read(table("elevation", 0, 60, -2)), "elevation_m") == [0, 60, -2]


def test_third_coordinates(read):
    points = {"type": "MultiPoint", "coordinates": [[8.5, 47.4, 410], [8.5, 47.401]]}
    assert each(read(json.dumps(points)), "elevation_m") == [410, None]
    wkt = "WKT,name\nPoint Z (8.5 47.4 410.5),A\nPOINT M (8.5 47.401 7),B"
    assert each(read(wkt), "elevation_m") == [410.5, None]
    kml = "".join(
        f"<Placemark><Point><altitudeMode>{mode}</altitudeMode>"
        f"<coordinates>8.5,47.40{n},{z}</coordinates></Point></Placemark>"
        for n, (mode, z) in enumerate([("absolute", 410), ("relativeToGround", 25), ("", 0)])
    )
    found = read(f"<kml>{kml}</kml>", height_column="agl")
    assert each(found, "elevation_m") == [410, None, None]
    assert each(found, "height_m") == [None, 25, None]


def test_a_waypoints_height_can_be_named(read):
    rows = [f"{n} 0 {frame} 16 0 0 0 0 47.40{n} 8.5 {n}5 1" for n, frame in enumerate((0, 3, 0))]
    found = read("\n".join(["QGC WPL 110", *rows]), height_column="height")
    assert each(found, "height_m") == [15, None]


def test_a_saved_table_reads_back_with_no_options(tmp_path):
    targets = (
        Target("A", 47.4, 8.5, height_m=12.345, elevation_m=401.25),
        Target("B", 47.401, 8.5, max_speed_mps=10 / 3.6),
    )
    write_targets(targets, tmp_path / "saved.csv")
    assert read_targets(tmp_path / "saved.csv").targets == targets


@pytest.mark.parametrize(("heading", "cell"), [("Alt (m AMSL)", 450), ("fly at", "450 m msl")])
def test_a_height_above_sea_level_is_not_flown_above_the_ground(read, heading, cell):
    with pytest.raises(InputError, match="is above sea level"):
        read(table(heading, cell), height_column="5")


@pytest.mark.parametrize("option", ["height_column", "speed_column"])
def test_a_miscounted_column_does_not_make_a_measure_of_a_coordinate(read, option):
    with pytest.raises(InputError, match=f"'lon' is already read .*{option}"):
        read(table("own", 5), **{option: "3"})


def test_a_unit_may_be_run_together_with_its_heading(read):
    assert each(read(table("ALTFT", 100), height_column="5"), "height_m") == [30.48]
    assert each(read(table("speedkmh", 18), speed_column="5"), "max_speed_mps") == [5]
    assert each(read(table("Elevation (usft)", 1000)), "elevation_m") == [304.8]
    with pytest.raises(InputError, match="is not in m, km"):
        read(table("Height (inches)", 100), height_column="5")


def test_a_named_column_that_gives_no_elevations_is_noted(read):
    found = read(table("site", "north", "south"), elevation_column="site")
    assert any("'site' gives no elevations" in note for note in found.notes)
