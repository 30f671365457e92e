import json

from missions.formats import qgc
from tests.missions.formats.plans import ITEMS, START, small_plan


def test_the_file_has_every_key_that_the_schema_requires():
    document = json.loads(qgc.to_text(small_plan()))
    mission = document.pop("mission")
    assert document == {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "groundstation",
        "geoFence": {"version": 2, "circles": [], "polygons": []},
        "rallyPoints": {"version": 2, "points": []},
    }
    del mission["items"]
    assert mission == {
        "version": 2,
        "firmwareType": 3,
        "vehicleType": 2,
        "globalPlanAltitudeMode": 1,
        "cruiseSpeed": 4.25,
        "hoverSpeed": 4.25,
        "plannedHomePosition": [START.lat, START.lon, 0],
    }


def test_items_follow_home_and_count_from_one():
    items = json.loads(qgc.to_text(small_plan()))["mission"]["items"]
    assert [(item["doJumpId"], item["command"]) for item in items] == [
        (seq, item.command) for seq, item in enumerate(ITEMS) if seq
    ]
    assert items[2] == {
        "type": "SimpleItem",
        "doJumpId": 3,
        "command": 82,
        "frame": 3,
        "autoContinue": True,
        "params": [0, 0, 0, 0, -35.3628002, 149.1651002, 10],
        "Altitude": 10,
        "AltitudeMode": 1,
        "AMSLAltAboveTerrain": None,
    }
