import json
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from groundstation import folder
from missions import plan_file
from missions.errors import InputError, OperationError


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


def test_a_saved_plan_opens_whole(plan, tmp_path):
    folder.save_plan(plan, tmp_path / "new" / "plan")
    assert folder.load_plan(tmp_path / "new" / "plan") == plan
    assert folder.load_plan(tmp_path / "new" / "plan" / "plan.json") == plan


def test_plan_json_has_the_documented_keys(plan, tmp_path):
    folder.save_plan(plan, tmp_path)
    assert set(contents(tmp_path)) == {"plan.json", "map.html", "mission.plan", "mission.waypoints"}
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert (stored["format_version"], stored["seed"], stored["reward"]) == (1, 0, plan.reward)
    assert stored["rho_m"] == pytest.approx(16 / 2.6)
    assert [target["name"] for target in stored["targets"]] == [f"T{n}" for n in range(16)]
    assert {"name", "lat", "lon", "reward", "heading_deg"} <= set(stored["route"][0])
    assert stored["path"][0] == pytest.approx([47.3, 8.5])


def test_a_failed_save_leaves_the_earlier_plan_intact(plan, tmp_path, monkeypatch):
    (tmp_path / "plan.json").write_text("earlier")
    (tmp_path / "map.html").write_text("earlier")
    before, allowed = contents(tmp_path), iter(range(3))

    def fill_the_disk(_):
        if next(allowed, None) is None:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_the_disk)
    with pytest.raises(OperationError, match="No space left"):
        folder.save_plan(plan, tmp_path)
    assert contents(tmp_path) == before


def test_a_newer_format_is_refused_by_its_version(tmp_path):
    (tmp_path / "plan.json").write_text('{"format_version": 7}')
    with pytest.raises(InputError, match="format version 7"):
        folder.load_plan(tmp_path)


@given(data=st.data())
def test_a_damaged_plan_opens_or_gives_a_clear_error(plan, data):
    document = json.loads(plan_file.to_text(plan_file.to_document(plan)))
    parent, node = None, document
    while isinstance(node, dict | list) and node and (parent is None or data.draw(st.booleans())):
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        parent, node = node, node[key]
    parent[key] = data.draw(st.sampled_from([None, "x", -1, 1e300, [], {}, [[]], 10**400]))
    try:
        opened = plan_file.from_document(plan_file.parse(json.dumps(document), "p.json"), "p.json")
    except InputError as error:
        assert "p.json" in str(error)
    else:
        assert opened.items


def test_an_edited_copy_of_the_mission_is_pointed_out(plan, tmp_path):
    folder.save_plan(plan, tmp_path)
    assert folder.edited_copies(plan, tmp_path) == []
    copy = tmp_path / "mission.waypoints"
    copy.write_text("\n".join(copy.read_text().splitlines()[:-1]))
    assert "not uploaded" in folder.edited_copies(plan, tmp_path)[0]


def test_a_log_of_an_earlier_plan_is_not_this_ones(plan, tmp_path):
    folder.save_plan(plan, tmp_path)
    (old := folder.new_log_path(tmp_path, rehearsal=False)).parent.mkdir()
    old.touch()
    os.utime(old, (0, 0))
    (rehearsed := folder.new_log_path(tmp_path, rehearsal=True)).touch()
    assert folder.logs_of_plan(tmp_path, rehearsals=True) == [rehearsed]
    assert folder.logs_of_plan(tmp_path, rehearsals=False) == []
