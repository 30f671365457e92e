import csv
from dataclasses import replace

import pytest

from groundstation.folder import save_plan
from groundstation.replay import Replay
from groundstation.report import export_csv, flights_of_plan, report_flight
from missions.errors import InputError
from tests.groundstation.logs import Recorder


@pytest.fixture
def log(plan, tmp_path):
    return Recorder(plan).take_off().fly(offset=(0.5, 0)).land().save(tmp_path / "flight.tlog")


def test_a_log_is_scored_at_any_capture_radius(plan, log):
    assert report_flight(plan, log).reward >= plan.reward
    assert report_flight(plan, log, capture_radius_m=0.1).reward < plan.reward


def test_a_log_cut_in_mid_packet_is_read_as_far_as_it_goes(plan, log):
    log.write_bytes(log.read_bytes()[: log.stat().st_size // 2 + 3])
    report = report_flight(plan, log)
    assert 0 < report.reward < plan.reward
    assert report.targets[len(plan.route) - 1].outcome == "unconfirmed"


def test_two_logs_are_read_as_one_flight(plan, tmp_path):
    flight = Recorder(plan).take_off().fly(plan.length_m / 2)
    first = flight.save(tmp_path / "a.tlog")
    flight.messages.clear()
    second = flight.fly().land().save(tmp_path / "b.tlog")
    assert report_flight(plan, [first, second]).reward >= plan.reward


@pytest.mark.parametrize("content", [b"", b"name,lat,lon\n", bytes(range(256)) * 9])
def test_a_file_that_is_no_log_is_named(plan, tmp_path, content):
    (path := tmp_path / "not.tlog").write_bytes(content)
    with pytest.raises(InputError, match=r"not\.tlog"):
        report_flight(plan, path)


def test_a_name_stays_text_in_a_spreadsheet(plan, log, tmp_path):
    targets = tuple(replace(target, name='=1+1,"x"') for target in plan.targets)
    named = replace(plan, request=replace(plan.request, targets=targets))
    export_csv(report_flight(named, log), tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["name"] for row in rows} == {'\'=1+1,"x"'}
    assert float(rows[0]["lat"]) == plan.route[0].target.lat


def test_a_replay_seeks_both_ways_and_ends_on_the_report(plan, log):
    replay = Replay(plan, log)
    replay.seek(replay.duration_s / 2)
    halfway = replay.status().reward
    replay.advance(1e6)
    assert replay.at_end
    assert 0 < halfway < replay.status().reward == report_flight(plan, log).reward
    replay.seek(replay.duration_s / 2)
    assert replay.status().reward == halfway


def test_a_log_in_which_nothing_flew_is_not_the_plans_latest_flight(plan, tmp_path):
    save_plan(plan, tmp_path)
    (flights := tmp_path / "flights").mkdir()
    with pytest.raises(InputError, match="no flight since"):
        next(flights_of_plan(plan, tmp_path, rehearsals=False))
    flown = Recorder(plan).take_off().fly().land().save(flights / "1-flight.tlog")
    parked = Recorder(plan)
    parked.armed = False
    parked.hover(3).save(flights / "2-flight.tlog")
    assert [log for log, _ in flights_of_plan(plan, tmp_path, rehearsals=False)] == [flown]
