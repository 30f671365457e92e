import pytest

from missions.errors import InputError
from missions.readers import check_field
from missions.target import LatLon, Target
from tests.missions.readers.samples import CLEAN, UNWEIGHTED, assert_noted, assert_targets


def with_column(heading, *cells, delimiter=";"):
    rows = [("lat", "lon", heading), *((f"49.36{n}1", "14.26", c) for n, c in enumerate(cells))]
    return "\n".join(delimiter.join(row) for row in rows)


def test_with_no_reward_column_every_target_is_worth_one(read):
    for result in (read(CLEAN.replace("reward", "rewrad")), read(CLEAN, reward_column="none")):
        assert_targets(result, UNWEIGHTED)
        assert_noted(result, "every target is worth 1", "--reward-column")


@pytest.mark.parametrize(
    ("cells", "options", "rewards"),
    [
        (("0", "1e2", "2,5"), {}, [0, 100, 2.5]),
        (("1.250", "3"), {}, [1.25, 3]),
        (("1,250", "2,5"), {}, [1.25, 2.5]),
        (("1,250", "1,000,000.5"), {}, [1250, 1000000.5]),
        (("1 250", "1'250", "1.250,5"), {}, [1250, 1250, 1250.5]),
        (("1,250",), {"decimal": "comma"}, [1.25]),
        (("1,250",), {"decimal": "point"}, [1250]),
        (("", "3"), {"default_reward": 2}, [2, 3]),
    ],
)
def test_rewards(read, cells, options, rewards):
    assert [t.reward for t in read(with_column("reward", *cells), **options).targets] == rewards


def test_thousands_follow_the_decimal_mark_of_the_coordinates(read):
    for content in ('lat,lon,value\n49.3,14.2,"1,250"', "lat;lon;value\n49,3;14,2;1.250"):
        result = read(content)
        assert result.targets[0].reward == 1250
        assert_noted(result, "read as 1250", "--decimal")


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("reward", "", "the reward is empty: fill it in, or give --default-reward"),
        ("reward", "-1", "the reward is negative"),
        ("reward", "NaN", "'NaN' is not a finite number"),
        ("reward", "1e999", "'1e999' is not a finite number"),
        ("reward", "1e300", "the reward is too large"),
        ("reward", "1,250", "'1,250' may be 1.250 or 1250: say which with --decimal"),
        ("priority", "high", "'high' is not a number; if this column is not the reward, give --"),
        ("required", "maybe", "'maybe' is neither yes nor no"),
        ("radius", "-2", "the radius is negative"),
        ("radius", "2 parsecs", "'2 parsecs' is not a number"),
    ],
)
def test_bad_values_are_located(refusal, heading, cell, cause):
    assert refusal(with_column(heading, "1", cell)).startswith(
        f"row 3, column '{heading}': {cause}"
    )


def test_rival_reward_columns(read, refusal):
    assert "--reward-column" in refusal(with_column("score;priority", "5;1"))
    assert read(with_column("score;priority", "5;1"), reward_column="score").targets[0].reward == 5
    assert read(with_column("priority;reward", "1;5")).targets[0].reward == 5


def test_required_radius_and_excluded(read):
    cells = ("Yes", "", "TRUE", "0", "x", "nein")
    expected = [True, False] * 3
    assert [t.required for t in read(with_column("Required?", *cells)).targets] == expected
    assert [t.excluded for t in read(with_column("skip", *cells)).targets] == expected
    radii = read(with_column("radius", "2,5", "", "10 ft", "0")).targets
    assert [t.radius_m for t in radii] == [2.5, None, 3.048, 0]
    assert read(with_column("Radius (ft)", "10")).targets[0].radius_m == 3.048


def test_duplicates_are_kept_and_noted(read):
    result = read(f"{CLEAN}Mast again,49.3625,14.261,1\nPond,49.364,14.263,1")
    assert len(result.targets) == 4
    assert_noted(result, "duplicate positions", "'Mast' (row 2 and row 4)")
    assert_noted(result, "duplicate names", "'Pond' (row 3 and row 5)")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("B,0,0,1", "0,0"),
        ("B,14.261,49.3625,1", "latitude and longitude look swapped"),
        ("B,49.3625,-14.261,1", "longitude seems to have the wrong sign"),
        ("B,59.3625,14.261,1", "holds only to 100 km"),
    ],
)
def test_one_row_somewhere_else(refusal, row, cause):
    message = refusal(CLEAN + row)
    assert message.startswith("row 4: ")
    assert cause in message


def test_zero_zero_is_a_place_only_among_its_neighbours(read, refusal):
    assert_noted(read("lat,lon\n0,0\n0.001,0.001"), "0,0", "kept")
    assert "no fix" in refusal("lat,lon\n0,0")


@pytest.mark.parametrize(
    ("lat", "lon"), [(80, 20), (-17, 180), (0, 30), (51, 0), (89.999, 0), (9, 9)]
)
def test_a_plain_field_anywhere_needs_no_note(read, lat, lon):
    rows = [
        f"T{n},{lat + n / 1e4},{(lon + n / 1e3 + 180) % 360 - 180},{n + 2}" for n in range(-2, 3)
    ]
    result = read("\n".join(["name,lat,lon,reward", *rows]))
    assert result.notes == check_field(result.targets, result.targets[2].position) == ()


FARM = [Target(f"T{n}", 49.36 + n / 1e4, 14.26) for n in range(6)]


def test_a_stray_is_noted_unless_it_is_excluded():
    (note,) = check_field([*FARM, Target("Typo", 49.63, 14.26)])
    assert "far from the rest of the targets: 'Typo' (30.0 km)" in note
    assert check_field([*FARM, Target("Typo", 9.63, 14.26, excluded=True)]) == ()


@pytest.mark.parametrize(
    ("targets", "start", "cause"),
    [
        (FARM, LatLon(14.26, 49.36), "look swapped.*`swap`"),
        (FARM, LatLon(-49.36, 14.26), "wrong sign"),
        (FARM, LatLon(51, 14.26), "holds only to 100 km"),
        ([*FARM, Target("Far", 50.5, 14.26)], LatLon(49.36, 14.26), "'Far' is 126.8 km.*too wide"),
    ],
)
def test_a_field_that_the_start_cannot_serve(targets, start, cause):
    with pytest.raises(InputError, match=cause):
        check_field(targets, start)


def test_a_field_that_no_start_could_serve():
    with pytest.raises(InputError, match="too wide"):
        check_field([Target(str(n), 49 + n, 14) for n in (-1.2, 0, 1.2)])


def test_a_swap_that_stays_within_range_is_noted():
    (note,) = check_field([Target("A", 30.1, 30.4)], LatLon(30.4001, 30.1))
    assert "look swapped" in note


# The Ordnance Survey's worked example, a water tower at Caister, in both systems.
CAISTER = [("T1", 52 + 39 / 60 + 28.72 / 3600, 1 + 42 / 60 + 57.79 / 3600, 1)]


@pytest.mark.parametrize(
    "content",
    [
        "Easting,Northing\n651409.903,313177.270",
        "Y;X\n313 177,270;651.409,903",
        'E (m),N (m)\n"651,409.903","313,177.27"',
        "lon,lat\n651409.903,313177.270",
        "wkt\nPOINT(651409.903 313177.270)",
        "position\n651409.903 313177.270",
    ],
)
def test_projected_coordinates(read, content):
    assert_targets(read(content, crs="EPSG:27700"), CAISTER, tolerance_deg=7e-5)


def test_a_system_declared_in_wkt(read):
    assert_targets(read("id,geom\n,SRID=27700;POINT(651409.903 313177.27)"), CAISTER, 7e-5)


def test_another_datum_is_shifted(read):
    result = read("lat,lon\n52°39'27.2531\"N,1°43'4.5177\"E", crs="EPSG:4277")
    assert_targets(result, CAISTER, tolerance_deg=7e-5)


def test_a_system_that_does_not_fit_the_numbers(read, refusal):
    assert "--swap-lat-lon" in refusal("x,y\n5468010,446347", crs="EPSG:32633")
    assert "far outside the area" in refusal("x,y\n446347,5468010", crs="EPSG:27700")
    assert "leave out --crs" in refusal("x,y\n14.26,49.36", crs="EPSG:32633")
    result = read(CLEAN, crs="EPSG:32633")
    assert_targets(result)
    assert_noted(result, "degrees", "not applied")


def test_a_grid_of_the_site_itself(read):
    grid = "+proj=aeqd +lat_0=49.3625 +lon_0=14.261 +datum=WGS84"
    result = read("x,y\n0,111.2177", crs=grid)
    assert_targets(result, [("T1", 49.3635, 14.261, 1)], tolerance_deg=1e-7)
    assert_noted(result, "small enough to be degrees")
    assert_targets(read(CLEAN, crs=grid))
