from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mavlink_io import differences
from mavlink_io.transfer.items import from_message, to_message
from missions.items import Command, MissionItem
from tests.mavlink_io.autopilot import HOME, fence, heard

POINT = MissionItem(Command.WAYPOINT, -35.3632621, 149.1652374, 10.0)
SPEED = MissionItem(Command.CHANGE_SPEED, params=(1, 4.1, -1, 0))
PHOTO = MissionItem(Command.DIGICAM_CONTROL, lat=1)


def compare(ours, theirs, vehicle=None):
    return differences([HOME, ours], [replace(HOME, lat=1.0), theirs], vehicle)


@given(
    st.builds(
        MissionItem,
        st.sampled_from(Command),
        st.floats(-90, 90),
        st.floats(-180, 180),
        st.floats(-500, 9000),
        st.tuples(*[st.floats(-1e4, 1e4).map(lambda x: round(x, 2))] * 4),
    )
)
def test_any_item_is_the_same_after_the_wire(item):
    assert compare(item, from_message(heard(to_message(item, 1, 0, (1, 1))))) == []


def test_only_a_position_is_scaled():
    assert to_message(POINT, 1, 0, (1, 1)).x == -353632621
    assert to_message(PHOTO, 1, 0, (1, 1)).x == 1


@pytest.mark.parametrize(
    ("ours", "theirs", "vehicle"),
    [
        (replace(POINT, alt_m=10.019), replace(POINT, alt_m=10.01), None),
        (replace(POINT, frame=6), POINT, None),
        (SPEED, replace(SPEED, frame=0), None),
        (replace(POINT, params=(2.9, 5, 0, 90)), replace(POINT, params=(2, 0, 0, 0)), "copter"),
        (replace(POINT, params=(2, 400, 0, 0)), replace(POINT, params=(0, 255, 0, 0)), "plane"),
        (MissionItem(Command.LAND), MissionItem(Command.LAND, params=(0, 0, 0, 1)), None),
    ],
)
def test_ardupilots_own_rounding_is_no_difference(ours, theirs, vehicle):
    assert compare(ours, theirs, vehicle) == []


@pytest.mark.parametrize(
    ("ours", "changes", "words"),
    [
        (POINT, {"lat": -35.3632622}, "is at -35.3632622,149.1652374, not -35.3632621"),
        (POINT, {"lon": 149.1652375}, "is at"),
        (POINT, {"alt_m": 10.02}, "altitude 10.02 m, not 10 m"),
        (POINT, {"alt_m": float("nan")}, "altitude nan"),
        (POINT, {"frame": 0}, "altitude frame 0, not 3"),
        (POINT, {"frame": 10}, "altitude frame 10"),
        (POINT, {"command": 82}, "is NAV_SPLINE_WAYPOINT, not NAV_WAYPOINT"),
        (POINT, {"params": (1, 0, 0, 0)}, "parameter 1 1, not 0"),
        (SPEED, {"params": (1, 4.11, -1, 0)}, "parameter 2 4.11, not 4.1"),
        (PHOTO, {"lat": 0}, "is at"),
        (MissionItem(183, params=(9, 1500, 0, 0)), {"params": (9, 1501, 0, 0)}, "parameter 2"),
    ],
)
def test_anything_else_is(ours, changes, words):
    (found,) = compare(ours, replace(ours, **changes))
    assert found.startswith("item 1 ")
    assert words in found


def test_a_planes_lost_acceptance_radius_is_a_difference():
    assert compare(replace(POINT, params=(0, 30, 0, 0)), POINT, "plane")


def test_an_extra_item_is_a_difference():
    found = differences([HOME, POINT], [HOME, POINT, POINT])
    assert found == ["the aircraft holds 3 items, not 2"]


def test_a_fence_has_no_home_and_no_height():
    first, *rest = fence(3)
    assert differences(fence(3), [replace(first, alt_m=5, frame=3), *rest]) == []
    assert differences(fence(3), [replace(first, lat=1.0), *rest])
