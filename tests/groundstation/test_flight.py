from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import Mock

import pytest

from groundstation.flight import Flight
from groundstation.folder import save_plan
from groundstation.planning import make_plan
from groundstation.rehearse import fly_to_the_end, rehearsal
from groundstation.report import report_flight
from mavlink_io import connect
from missions.errors import OperationError
from missions.items import Command, Frame, MissionItem
from missions.target import LatLon
from sitl import BuiltInSimulator
from tests.fields import HOME, request_for, scattered
from tests.sitl.helpers import SIMULATORS, require_ardupilot, wait_until


def rehearsing(kind, plan, folder, **options):
    program = require_ardupilot(plan.request.aircraft.vehicle) if kind == "ardupilot" else None
    return rehearsal(plan, folder, program=program, **options)


@contextmanager
def launched(kind, plan, folder, **options):
    with rehearsing(kind, plan, folder, **options) as flight:
        flight.upload(fence=options.get("fence", False))
        flight.launch()
        yield flight


@pytest.mark.parametrize("kind", SIMULATORS)
def test_a_rehearsal_flies_to_its_landing_and_its_log_gives_the_same_report(kind, plan, tmp_path):
    with launched(kind, plan, tmp_path) as flight:
        report = fly_to_the_end(flight)
    assert report.finished
    assert report.simulated
    assert ("built-in" in report.flown_by) == (kind == "built-in")
    assert report.reward >= plan.reward
    assert report.duration_s == pytest.approx(plan.duration_s, rel=0.08)
    from_log = report_flight(plan, flight.log_path)
    assert (from_log.targets, from_log.simulated) == (report.targets, True)


def test_the_built_in_simulator_flies_across_the_antimeridian(tmp_path):
    home = LatLon(80, 179.9999)
    plan = make_plan(request_for(scattered(1, home=home), start=home))
    with launched("built-in", plan, tmp_path) as flight:
        assert fly_to_the_end(flight).reward >= plan.reward


def test_the_built_in_simulator_can_miss_a_target(plan, tmp_path):
    request = replace(plan.request, mission=replace(plan.request.mission, correct=False))
    uncorrected = make_plan(replace(request, capture_radius_m=0.2))
    with launched("built-in", uncorrected, tmp_path) as flight:
        report = fly_to_the_end(flight)
    assert "missed" in {result.outcome for result in report.targets}
    assert report.reward < uncorrected.reward


def test_nothing_launches_without_this_very_mission_aboard(plan, tmp_path):
    with rehearsal(plan, tmp_path) as flight:
        with pytest.raises(OperationError, match="does not hold this plan's mission"):
            flight.launch()
        assert not flight.simulator.armed


def test_a_mission_changed_after_the_upload_is_not_launched(plan, tmp_path):
    with rehearsal(plan, tmp_path) as flight:
        flight.upload()
        with connect(flight.simulator.url) as other:
            other.upload([*plan.items[:5], replace(plan.items[5], alt_m=99), *plan.items[6:]])
        with pytest.raises(OperationError, match="does not hold this plan's mission"):
            flight.launch()
        assert not flight.simulator.armed


def test_nothing_launches_that_fails_its_checks(plan, tmp_path):
    with (
        BuiltInSimulator(LatLon(HOME.lat + 0.1, HOME.lon)) as far_away,
        connect(far_away.url) as link,
        Flight(plan, tmp_path, link) as flight,
    ):
        flight.upload()
        with pytest.raises(OperationError, match="preflight check failed"):
            flight.launch()
        assert not far_away.armed


def test_targets_passed_out_of_radio_range_are_unconfirmed(plan, tmp_path):
    with launched("built-in", plan, tmp_path, speedup=10) as flight:
        wait_until(lambda: flight.status().reward > 0)
        flight.simulator.set_silent()
        flight.simulator.speedup = 100
        wait_until(lambda: not flight.simulator.armed)
        flight.simulator.set_silent(False)
        report = fly_to_the_end(flight)
    assert report.targets[len(plan.route) - 1].outcome == "unconfirmed"
    assert "missed" not in {result.outcome for result in report.targets}
    assert report.reward < plan.reward


def test_resume_does_not_launch_an_aircraft_that_is_armed_on_the_ground(plan, tmp_path):
    with rehearsal(plan, tmp_path) as flight:
        flight.upload()
        flight.link.arm()
        with pytest.raises(OperationError, match="on the ground"):
            flight.resume()
        assert flight.simulator.mode != "AUTO"


def test_a_restarted_station_carries_on_the_same_log_score_and_route(plan, tmp_path):
    save_plan(plan, tmp_path)
    with BuiltInSimulator(HOME, speedup=10) as aircraft:
        with connect(aircraft.url) as link, Flight(plan, tmp_path, link) as first:
            first.upload()
            first.launch()
            wait_until(lambda: first.status().along_m > 60)
            first.fly_replan(second_route := first.propose_replan())
            first.hold()
            before = first.status()
        with connect(aircraft.url) as link, Flight(plan, tmp_path, link) as again:
            assert (again.log_path, again.plan) == (first.log_path, second_route)
            assert again.status().reward >= before.reward > 0
            assert again.status().used_m >= before.used_m - 1
            again.resume()
            aircraft.speedup = 50
            report = fly_to_the_end(again)
    assert report.finished
    assert (
        report.reward >= before.reward + second_route.reward - second_route.route[0].target.reward
    )
    assert report_flight(plan, again.log_path).reward == report.reward


def test_a_slow_resume_does_not_undo_a_later_return(plan, tmp_path, monkeypatch):
    with launched("built-in", plan, tmp_path, speedup=10) as first:
        wait_until(lambda: first.status().along_m > 30)
        first.hold()
        joined, link = Flight(plan, tmp_path, first.link), first.link
        download = link.download

        def download_while_the_operator_returns(**_):
            joined.return_home()
            return download()

        monkeypatch.setattr(link, "download", download_while_the_operator_returns)
        with pytest.raises(OperationError, match="called off"):
            joined.resume()
        assert first.simulator.mode == "RTL"


def test_hold_calls_off_a_launch_that_has_not_armed_yet(plan, tmp_path):
    with rehearsal(plan, tmp_path) as flight:
        flight.upload()

        def hold_at_the_last_item(stage, done, total):
            if done == total:
                with pytest.raises(OperationError, match="not armed"):
                    flight.hold()

        with pytest.raises(OperationError, match=r"called off|cancelled"):
            flight.launch(hold_at_the_last_item)
        assert not flight.simulator.armed


def test_an_order_that_was_overtaken_before_it_began_spares_the_later_one(plan, tmp_path):
    with launched("built-in", plan, tmp_path, speedup=10) as flight:
        wait_until(lambda: flight.status().along_m > 1)
        flight.hold()
        with flight.machine.task("replan") as earlier, flight.machine.task("resume") as later:
            with pytest.raises(OperationError, match="called off"):
                flight.propose_replan(cancel=earlier)
            flight.resume(later)
        assert flight.simulator.mode == "AUTO"


def test_a_flight_that_has_seen_nothing_never_counts_on_a_full_battery(plan, tmp_path):
    with launched("built-in", plan, tmp_path, speedup=10) as first:
        wait_until(lambda: first.status().along_m > 1)
        joined = Flight(plan, tmp_path, first.link)
        with pytest.raises(OperationError, match="not yet seen the aircraft in the air"):
            joined.propose_replan()
        assert first.simulator.mode == "AUTO"

        first.hold()
        with pytest.raises(OperationError):
            joined.upload(allow_armed=True, cancel=lambda: True)
        with pytest.raises(OperationError, match="full battery"):
            joined.require("upload")


def test_a_new_route_that_cannot_be_recorded_is_an_alert_until_another_is(plan, tmp_path):
    with launched("built-in", plan, tmp_path, speedup=10) as flight:
        wait_until(lambda: flight.status().along_m > 30)
        route = flight.propose_replan()
        with pytest.MonkeyPatch.context() as patch:
            full = Mock(side_effect=OperationError("the disk is full"))
            patch.setattr("groundstation.flight.flight.save_replan", full)
            with pytest.raises(OperationError, match="disk is full"):
                flight.fly_replan(route)
        assert "upload" in flight.status().alerts
        with pytest.raises(OperationError, match="an upload failed"):
            flight.resume()
        flight.fly_replan(flight.propose_replan())
        assert "upload" not in flight.status().alerts


@pytest.mark.ardupilot
def test_resume_restores_the_speed_of_the_leg_that_it_is_on(plan, tmp_path):
    items, first = list(plan.items), plan.route_items[0]
    for seq, speed_mps in (first + 3, 1.5), (plan.route_items[1] - 3, 3.0):
        items[seq] = MissionItem(
            Command.CHANGE_SPEED, params=(1, speed_mps, -1, 0), frame=Frame.MISSION
        )
    with launched("ardupilot", replace(plan, items=tuple(items)), tmp_path, speedup=15) as flight:

        def after(seconds):
            until_s = flight.link.telemetry().boot_time_s + seconds
            return flight.link.wait_for(lambda now: now.boot_time_s > until_s, 120)

        flight.link.wait_for(lambda now: (now.current_item or 0) > first + 5, 120)
        flight.hold()
        assert after(5).groundspeed_mps < 0.4
        flight.resume()
        assert after(12).groundspeed_mps == pytest.approx(1.5, abs=0.25)
