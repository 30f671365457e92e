import pytest

from missions.errors import InputError
from missions.readers import parse_place
from missions.readers.coordinates import parse_coordinate
from missions.target import LatLon, Target


@pytest.mark.parametrize(
    "text",
    [
        *(
            "49.3625",
            "+49.3625",
            "49,3625",
            "49.3625°",
            "4.93625e1",
            "４９．３６２５",
            '="49.3625"',
        ),
        *("N49.3625", "49.3625N", "n 49.3625", "49.3625 ° N", "49.3625 North", "\u200e49.3625\xa0"),
        *("49°21.75'", "49 21.75", "N49° 21,750’", "N 49 21.750", "49:21.75", "4921.750N"),
        *("49°21'45\"", "49°21′45″N", "49º21´45´´", "49˚ 21’ 45” N", "49 21 45", "49:21:45.0N"),
        *("49d21m45s", "49d 21m 45.0s N", "49 deg 21' 45.00\" N", "49-21-45N", "492145N"),
        *("49°21'45", "49*21'45''", "49 deg 21 min 45 sec"),
    ],
)
def test_spellings_of_one_latitude(text):
    assert parse_coordinate(text).value == pytest.approx(49.3625, abs=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "-0.5",
        "−0.5",
        "–0,5",
        "'-0.5",
        "-.5",
        "0.5S",
        "W0.5",
        "-0°30'",
        "-0 30 0",
        "-0.5 S",
        "0d30m0sS",
    ],
)
def test_the_sign_survives_zero_degrees(text):
    assert parse_coordinate(text).value == -0.5


def test_a_rounded_sixty_carries():
    assert parse_coordinate("49°29'60.00\"").value == pytest.approx(49.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("49°60'", "60 minutes"),
        ("49°21'75\"", "75 seconds"),
        ("-49.3N", "contradicts"),
        ("+49.3S", "contradicts"),
        ("49.362.500", "thousands separators"),
        *((text, "not a coordinate") for text in ("nan", "inf", "4_9", "49²", "N49S", "14.2 O")),
        *((text, "not a coordinate") for text in ("49.5°21'", "12-05-24", "0030.5", '49°45"')),
        *((text, "not a coordinate") for text in ("49D21M45S", "49.3 14.2", "49 362", "49'21")),
    ],
)
def test_what_has_no_single_reading_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_coordinate(text)


@pytest.mark.parametrize(
    "text",
    [
        *("-33.8625,-70.26", "-33.8625, -70.26", "−33.8625 −70.26", "(-33.8625; -70.26)"),
        *("-33,8625 -70,26", "-33,8625;-70,26", "-33,8625, -70,26", "-33,8625,-70,26"),
        *("33.8625S 70.26W", "S33.8625 W70.26", "S 33.8625, W 70.26", "70.26W 33.8625S"),
        *(
            "33.8625S70.26W",
            "S33° 51.750' W070° 15.600'",
            "33.8625° S, 70.26° W",
            "-33.8625°,-70.26°",
        ),
        *("33°51'45\"S 70°15'36\"W", "33°51′45,0″S / 70°15′36,0″W", "-33 51 45 -70 15 36"),
        *(
            "-33 51 45,-70 15 36",
            "335145S 0701536W",
            "33d51m45sS 70d15m36sW",
            "geo:-33.8625,-70.26",
        ),
        *(
            "POINT(-70.26 -33.8625)",
            "point z (-70.26 -33.8625 512)",
            "MULTIPOINT ((-70.26 -33.8625))",
        ),
    ],
)
def test_spellings_of_one_place(text):
    place = parse_place(text)
    assert (place.lat, place.lon) == pytest.approx((-33.8625, -70.26), abs=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "not two") for text in ("49.36", "49.36,14.26,100", "49,14,100", "49.5 14 10")),
        *((text, "not two") for text in ("49.3 N 14.2", "49.36-14.26", "nan,nan", "POINT EMPTY")),
        ("49N 14S", "one of N and S"),
        ("149.1,-35.3", "write the latitude first"),
        ("49,200", "longitude 200 is outside"),
        ("446347,5468010", "`crs=EPSG:32633`"),
    ],
)
def test_bad_places_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_place(text)


def test_a_place_may_be_projected_or_in_degrees():
    # A zone's central meridian has easting 500 km; 45° N is 4,984,944.378 m along the meridian.
    place = parse_place(f"500000,{4984944.378 * 0.9996}", crs="EPSG:32633")
    assert (place.lat, place.lon) == pytest.approx((45, 15), abs=1e-7)
    assert parse_place("45,15", crs="EPSG:32633") == LatLon(45, 15)
    with pytest.raises(InputError, match="EASTING,NORTHING"):
        parse_place("4982950,500000", crs="EPSG:32633")


def test_a_place_may_be_a_name():
    targets = [Target("Launch pad", 1, 2), Target("7", 3, 4), Target("B", 5, 6), Target("B", 7, 8)]
    assert parse_place("launch  PAD", targets) == LatLon(1, 2)
    assert parse_place("7", targets) == LatLon(3, 4)
    with pytest.raises(InputError, match="did you mean 'Launch pad'"):
        parse_place("Lunch pad", targets)
    with pytest.raises(InputError, match="2 targets are named 'B'"):
        parse_place("B", targets)
