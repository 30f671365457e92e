from dataclasses import replace

import pytest

from groundstation.folder import save_sorties
from groundstation.planning import NoTargetFits, make_plan
from groundstation.rehearse import fly_to_the_end
from groundstation.replan import make_sorties, next_request
from groundstation.report import report_flight
from missions.errors import InputError, OperationError
from missions.request import Budget
from tests.fields import request_for, scattered, targets_at
from tests.groundstation.logs import Recorder
from tests.groundstation.test_flight import launched
from tests.sitl.helpers import SIMULATORS, wait_until


def indices(plan):
    return [visit.index for visit in plan.route]


def collected(report):
    return {result.index for result in report.targets if result.outcome == "collected"}


def test_the_next_battery_leaves_out_only_what_was_collected(plan, tmp_path):
    lost = plan.route[2]
    flight = (
        Recorder(plan).take_off().fly(lost.distance_m - 5).fly(lost.distance_m + 5, silent=True)
    )
    report = report_flight(plan, flight.fly().land().save(tmp_path / "a.tlog"))
    request = next_request(plan, report)
    assert {index for index, t in enumerate(request.targets) if t.excluded} == collected(report)
    assert not request.targets[lost.index].excluded
    assert not collected(report) & set(indices(make_plan(request)))


def test_there_is_no_next_battery_once_all_is_collected(tmp_path):
    plan = make_plan(request_for(targets_at([(30, 0, 1)])))
    report = report_flight(plan, Recorder(plan).take_off().fly().land().save(tmp_path / "a.tlog"))
    with pytest.raises(NoTargetFits, match="nothing is left"):
        next_request(plan, report)


def test_sorties_share_no_target_and_stop_when_the_field_is_done():
    plans = make_sorties(request_for(scattered(2, 24, 100), 170), 20)
    assert 2 < len(plans) < 20
    assert sorted(index for plan in plans for index in indices(plan)) == list(range(24))
    assert all(plan.length_m <= 170 for plan in plans)


def test_required_targets_may_be_spread_over_the_sorties():
    east, west, rich = targets_at([(60, 0, 1), (-60, 0, 1), (0, 60, 50)])
    request = request_for((replace(east, required=True), replace(west, required=True), rich), 140)
    assert [plan.reward for plan in make_sorties(request, 3)] == [1, 1, 50]
    with pytest.raises(InputError, match="do not all fit in 1 sortie"):
        make_sorties(request, 1)


@pytest.mark.parametrize("kind", SIMULATORS)
def test_a_replan_in_mid_flight_completes_and_both_parts_count(kind, tmp_path):
    plan = make_plan(request_for(scattered(6, 30, 200), Budget(time_s=240)))
    with launched(kind, plan, tmp_path, speedup=10) as flight:
        wait_until(lambda: list(flight.status().outcomes.values()).count("collected") >= 3)
        second = flight.propose_replan(budget=Budget(time_s=110))
        before = collected(flight.report())
        assert flight.status().telemetry.mode == "BRAKE"
        assert second.route
        assert not before & set(indices(second))
        flight.fly_replan(second)
        flight.simulator.speedup = 100 if kind == "built-in" else 30
        report = fly_to_the_end(flight)
    assert report.finished
    assert collected(report) >= before | set(indices(second))
    assert report.reward >= sum(plan.targets[index].reward for index in before) + second.reward
    assert "missed" not in {result.outcome for result in report.targets}
    assert report.worst_cross_track_m < 1
    assert report_flight(plan, flight.log_path).targets == report.targets
    assert report.replans == (second,)
    promised = sum(plan.targets[index].reward for index in before) + second.reward
    assert report.planned_reward == promised
    dropped = set(indices(plan)) - before - set(indices(second))
    assert {result.index for result in report.targets if result.dropped} == dropped != set()


def test_a_replan_has_only_what_is_left_of_the_budget(plan, tmp_path):
    with launched("built-in", plan, tmp_path, speedup=10) as flight:
        wait_until(lambda: flight.status().along_m > 60)
        second = flight.propose_replan()
        assert second.length_m + flight.status().used_m <= plan.request.budget.usable
        assert second.request.end == plan.request.start


def test_a_failed_upload_in_flight_leaves_the_aircraft_holding(plan, tmp_path):
    with launched("built-in", plan, tmp_path, speedup=10) as flight:
        wait_until(lambda: flight.status().reward > 0)
        second, stages = flight.propose_replan(), []
        with pytest.raises(OperationError, match="holding in BRAKE"):
            flight.fly_replan(
                second,
                progress=lambda stage, done, _: stages.append((stage, done)),
                cancel=lambda: any(stage == "upload" and done > 2 for stage, done in stages),
            )
        with pytest.raises(OperationError, match="not resumed"):
            flight.resume()
        assert flight.simulator.mode == "BRAKE"
        assert flight.plan == plan


def test_a_new_route_is_not_forced_on_a_pilot(plan, tmp_path):
    with launched("built-in", plan, tmp_path, speedup=10) as flight:
        wait_until(lambda: flight.status().reward > 0)
        second = flight.propose_replan()
        flight.simulator.pilot_mode("LOITER")
        wait_until(lambda: flight.status().telemetry.mode == "LOITER")
        with pytest.raises(OperationError, match="nothing was uploaded"):
            flight.fly_replan(second)
        assert flight.simulator.mode == "LOITER"
        assert len(flight.simulator.mission) == len(plan.items)


def test_the_next_battery_after_one_sortie_leaves_the_others_their_targets(tmp_path):
    plans = make_sorties(request_for(scattered(2, 24, 100), 170), 2)
    folders = save_sorties(plans, tmp_path)
    log = Recorder(plans[0]).take_off().fly(60).save(tmp_path / "a.tlog")
    extra = make_plan(next_request(plans[0], report_flight(plans[0], log), folder=folders[0]))
    assert set(indices(extra)) & set(indices(plans[0]))
    assert not set(indices(extra)) & set(indices(plans[1]))


def test_a_proposal_lapses_if_the_hover_goes_on(plan, tmp_path):
    with launched("built-in", plan, tmp_path, speedup=20) as flight:
        wait_until(lambda: flight.status().reward > 0)
        second = flight.propose_replan(budget=Budget(time_s=80))
        lapses_s = flight.status().used_s + 20 + 80 - second.duration_s
        flight.simulator.steady = True
        wait_until(lambda: flight.status().used_s > lapses_s + 1)
        with pytest.raises(OperationError, match="hovered so long"):
            flight.fly_replan(second)
        assert len(flight.simulator.mission) == len(plan.items)


def test_a_new_route_that_cannot_be_recorded_is_not_resumed(plan, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OperationError("the disk is full")

    monkeypatch.setattr("groundstation.flight.flight.save_replan", full_disk)
    with launched("built-in", plan, tmp_path, speedup=10) as flight:
        wait_until(lambda: flight.status().reward > 0)
        with pytest.raises(OperationError, match=r"Do not switch it to AUTO.*disk is full"):
            flight.fly_replan(flight.propose_replan())
        with pytest.raises(OperationError, match="not resumed"):
            flight.resume()
        assert flight.simulator.mode == "BRAKE"
