import json
import re

import pytest

from groundstation.map import render_map
from missions.target import LatLon
from tests.groundstation.map.samples import AWKWARD_NAMES, circle_plan, circle_report


def drawing(page):
    return json.loads(re.search(r'<script id="drawing"[^>]*>(.*?)</script>', page, re.S)[1])


def test_the_page_loads_no_script_or_style_from_elsewhere():
    page = render_map(circle_plan())
    assert not re.search(r"<script[^>]* src=|<link[^>]*stylesheet|@import", page)
    assert "cdn" not in page
    assert "Leaflet 1.9" in page


def test_targets_carry_their_order_and_skipped_ones_none():
    targets = drawing(render_map(circle_plan()))["targets"]
    assert [target.get("order") for target in targets] == [1, 2, 3, None]


def test_names_reach_the_script_as_they_were_written():
    plan = circle_plan(names=AWKWARD_NAMES, zones=True)
    page = render_map(plan, circle_report(plan))
    assert "<img src=x" not in page
    assert [target["name"] for target in drawing(page)["targets"]][:2] == list(AWKWARD_NAMES[:2])


@pytest.mark.parametrize("start", [LatLon(-17, 179.9999), LatLon(80, -180), LatLon(89.9999, 20)])
def test_a_field_stays_in_one_piece_anywhere(start):
    lats, lons = zip(*drawing(render_map(circle_plan(start)))["path"], strict=True)
    assert max(lons) - min(lons) < 0.01
    assert max(map(abs, lats)) < 85
