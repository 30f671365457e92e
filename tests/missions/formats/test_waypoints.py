import pytest
from pymavlink import mavwp

from missions.errors import InputError
from missions.formats import waypoints
from tests.missions.formats.plans import ITEMS


def test_items_read_back_the_same():
    entries = waypoints.numbered_items(waypoints.to_text(ITEMS))
    assert tuple(item for _, _, item in entries) == ITEMS


def test_pymavlink_loads_all_seven_decimals(tmp_path):
    path = tmp_path / "mission.waypoints"
    path.write_text(waypoints.to_text(ITEMS))
    loader = mavwp.MAVWPLoader()
    assert loader.load(str(path)) == len(ITEMS)
    assert [(w.command, w.frame, w.x, w.y, w.z, w.param2) for w in loader.wpoints] == [
        (i.command, i.frame, i.lat, i.lon, i.alt_m, i.params[1]) for i in ITEMS
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "starts with the line"),
        ("QGC WPL 130\n", "'QGC WPL 130'"),
        ("QGC WPL 110\n0 1 0 16\n", "line 2 has 4 fields"),
        ("QGC WPL 110\n\n0 1 0 16 0 0 0 0 north 8 0 1\n", "line 3 .* not a number"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        waypoints.numbered_items(text)
