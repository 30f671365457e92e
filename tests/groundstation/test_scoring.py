from dataclasses import replace

import pytest

from groundstation.flight.alerts import PlanAlerts
from groundstation.planning import make_plan
from groundstation.results import TrackPoint
from groundstation.scoring.final import final_report
from groundstation.scoring.scorecard import Scorecard
from groundstation.scoring.track_log import TrackLog
from missions.frame import distance_m
from missions.request import Budget
from tests.fields import request_for, scattered, targets_at
from tests.groundstation.logs import AUTO, BRAKE, RTL, Recorder


def scored(recorder, plan=None):
    card = Scorecard(plan or recorder.plan)
    for time_s, message in recorder.messages:
        card.take(message, time_s)
    telemetry = card.state.snapshot(time_s)
    status = card.status(telemetry)
    alerts = tuple(PlanAlerts(card.plan).now(status))
    return final_report(card, telemetry), replace(status, active_alerts=alerts)


def outcomes(report):
    return [result.outcome for result in report.targets if result.planned]


@pytest.mark.parametrize("items", [True, False], ids=["with item numbers", "positions alone"])
@pytest.mark.parametrize("seed", range(4))
def test_a_perfect_flight_scores_the_plan(seed, items):
    plan = make_plan(request_for(scattered(seed, count=14, size_m=50), budget=220))
    report, status = scored(Recorder(plan, items=items).take_off().fly().land())
    assert set(outcomes(report)) == {"collected"}
    assert report.reward >= plan.reward
    assert report.worst_miss_m < 0.05
    assert report.worst_cross_track_m < 0.05
    assert report.length_m == pytest.approx(plan.length_m, rel=0.02)
    assert report.time_ratio == pytest.approx(1, abs=0.02)
    assert report.finished
    assert status.ended
    assert report.notes == ()


def test_a_slow_flight_shows_in_the_time_ratio(plan):
    report, _ = scored(Recorder(plan).take_off().fly(pace=1.5).land())
    assert report.time_ratio == pytest.approx(1.5, abs=0.03)


def test_passing_wide_is_a_miss_whatever_the_item_numbers_say():
    plan = make_plan(request_for(targets_at([(40, 0, 5)]), budget=120, start_heading_deg=90))
    wide = Recorder(plan).take_off().fly(offset=(0, 40)).land()
    report, _ = scored(wide)
    assert outcomes(report) == ["missed"]
    assert report.reward == 0
    assert report.targets[0].miss_m > 2


def test_the_capture_radius_and_the_sensing_radius_add_up():
    request = request_for(targets_at([(60, 0, 5)]), budget=125, sensing_radius_m=10)
    plan = make_plan(request)
    report, _ = scored(Recorder(plan).take_off().fly().land())
    assert report.reward == 5
    assert report.targets[0].miss_m < 0.05
    assert distance_m(report.targets[0].nearest, plan.targets[0]) > 2


def test_a_target_passed_in_a_gap_is_unconfirmed(plan):
    lost = plan.route[3]
    flight = Recorder(plan).take_off().fly(lost.distance_m - 5)
    report, _ = scored(flight.fly(lost.distance_m + 5, silent=True).fly().land())
    assert outcomes(report)[3] == "unconfirmed"
    assert set(outcomes(report)[:3] + outcomes(report)[4:]) == {"collected"}
    assert report.targets[3].miss_m is None
    assert report.worst_cross_track_m < 0.05
    assert sum(point.after_gap for point in report.track) == 1


def test_a_straight_line_across_a_gap_collects_nothing():
    plan = make_plan(request_for(targets_at([(30, 0, 5), (70, 0, 1)]), 400, start_heading_deg=90))
    at_m = next(visit.distance_m for visit in plan.route if visit.index == 0)
    flight = Recorder(plan).take_off().fly(at_m - 4).fly(at_m + 4, silent=True).fly(at_m + 10)
    report, status = scored(flight)
    assert status.outcomes[0] == "unconfirmed"
    assert report.reward < 5


def test_the_place_on_the_path_is_found_again_after_a_long_gap(plan):
    flight = Recorder(plan).take_off().fly(20).fly(plan.route[-3].distance_m - 12, silent=True)
    report, _ = scored(flight.fly().land())
    assert outcomes(report)[-3:] == ["collected"] * 3
    assert "missed" not in outcomes(report)
    assert report.worst_cross_track_m < 0.05
    assert report.finished


def test_joining_in_mid_flight_leaves_earlier_targets_unconfirmed(plan):
    flight = Recorder(plan).take_off().fly(plan.route[2].distance_m + 4)
    flight.messages.clear()
    report, status = scored(flight.fly().land())
    assert outcomes(report)[1:3] == ["unconfirmed"] * 2
    assert outcomes(report)[-2:] == ["collected"] * 2
    assert status.used_m == pytest.approx(plan.length_m, rel=0.05)
    assert "The log begins in mid-flight." in report.notes


@pytest.mark.parametrize("skipped", range(45, 85, 3))
def test_joining_near_the_top_of_the_climb_is_not_taken_for_the_end_of_a_loop(plan, skipped):
    flight = Recorder(plan).take_off().fly().land()
    del flight.messages[:skipped]
    report, _ = scored(flight)
    assert "missed" not in outcomes(report)
    assert report.length_m > plan.length_m * 0.9


def test_joining_a_held_copter_counts_what_it_must_have_used(plan):
    flight = Recorder(plan).take_off().fly(plan.length_m * 0.8)
    flight.messages.clear()
    flight.mode = BRAKE
    _, status = scored(flight.hover(3))
    assert status.used_m == pytest.approx(plan.length_m * 0.8, rel=0.1)
    assert status.used_s > plan.timing.route_s * 0.8


def test_of_two_flights_in_a_log_the_figures_are_the_seconds(plan):
    flight = Recorder(plan).take_off().fly(100)
    flight.mode = RTL
    flight.hover(2).land()
    flight.mode, flight.item, flight.armed = AUTO, 1, True
    flight.xy, flight.distance = flight.path[0], 0.0
    report, _ = scored(flight.take_off().fly().land())
    alone, _ = scored(Recorder(plan).take_off().fly().land())
    assert report.worst_cross_track_m < 0.05
    assert report.length_m == pytest.approx(alone.length_m, rel=0.02)
    assert report.duration_s == pytest.approx(alone.duration_s, abs=1.5)
    assert "2 flights" in report.notes[0]


def test_a_log_that_stops_in_auto_leaves_the_rest_unconfirmed(plan):
    report, status = scored(Recorder(plan).take_off().fly(plan.route[1].distance_m + 3))
    assert set(outcomes(report)[2:]) == {"unconfirmed"}
    assert status.next_visit == plan.route[2]
    assert not report.finished


def test_a_flight_called_home_has_not_reached_the_rest(plan):
    flight = Recorder(plan).take_off().fly(plan.route[1].distance_m + 3)
    flight.mode = RTL
    report, status = scored(flight.hover(3).land())
    assert set(outcomes(report)[2:]) == {"not reached"}
    assert status.ended
    assert not report.finished


def test_sitting_on_a_target_does_not_collect_it():
    plan = make_plan(request_for(targets_at([(0, 0, 5), (30, 0, 1)])))
    parked = Recorder(plan)
    parked.armed = False
    report, _ = scored(parked.hover(5))
    assert report.reward == 0
    assert report.notes == ("The aircraft was never seen in the air.",)


def test_late_and_repeated_packets_change_nothing(plan):
    flight = Recorder(plan).take_off().fly().land()
    clean, _ = scored(flight)
    messages = flight.messages
    for index in range(len(messages) - 20, 20, -17):
        messages.insert(index, (messages[index][0], messages[index - 6][1]))
    noisy, _ = scored(flight)
    assert noisy.length_m == pytest.approx(clean.length_m)
    assert noisy.reward == clean.reward


def test_a_flight_on_time_raises_no_alarm_and_a_delayed_one_does(plan):
    timed = replace(plan, request=replace(plan.request, budget=Budget(time_s=plan.duration_s + 3)))
    flight = Recorder(timed).take_off().fly(60)
    assert scored(flight)[1].alerts == {}
    _, status = scored(flight.hover(30))
    assert "of the budget is left" in status.shortfall
    assert status.alerts == {"shortfall": f"WILL NOT FIT. {status.shortfall}"}


@pytest.mark.parametrize(("drain_per_s", "warns"), [(0.3, False), (1.6, True)])
def test_the_battery_is_judged_by_its_rate_of_discharge(plan, drain_per_s, warns):
    flight = Recorder(plan)
    flight.drain_per_s = drain_per_s
    _, status = scored(flight.take_off().fly(80))
    assert status.battery_left_s == pytest.approx((flight.battery - 10) / drain_per_s, rel=0.15)
    assert ("battery" in (status.shortfall or "")) == warns


def test_another_mission_on_the_aircraft_is_an_alert(plan):
    other = replace(plan, items=plan.items + plan.items[-1:])
    report, status = scored(Recorder(plan).take_off().fly(20), other)
    assert "NOT flying this plan" in status.alerts["mission"]
    assert "flew another mission" in report.notes[0]


@pytest.mark.parametrize("budget", [Budget(time_s=300), Budget(length_m=400)])
def test_the_time_and_the_budget_run_on_while_nothing_is_heard(plan, budget):
    card = Scorecard(replace(plan, request=replace(plan.request, budget=budget)))
    for time_s, message in Recorder(plan).take_off().fly(60).messages:
        card.take(message, time_s)
    heard, lost = (card.status(card.state.snapshot(time_s + later_s)) for later_s in (0, 20))
    assert (heard.unseen_s, lost.unseen_s) == (0, 20)
    assert lost.used_s == pytest.approx(heard.used_s + 20)
    spent = 20 if budget.time_s else 20 * plan.request.aircraft.speed_mps
    assert lost.budget_left == pytest.approx(heard.budget_left - spent)
    assert lost.needed_s == pytest.approx(heard.needed_s - 20)


def test_the_track_is_bounded_and_keeps_its_ends_and_gaps():
    track = TrackLog(capacity=100)
    for tick in range(20_000):
        track.add(TrackPoint(tick / 10, 0, 0, 0, 0, after_gap=tick == 777))
    points = track.points()
    assert 40 < len(points) <= 101
    assert (points[0].time_s, points[-1].time_s) == (0, 1999.9)
    assert sum(point.after_gap for point in points) == 1
