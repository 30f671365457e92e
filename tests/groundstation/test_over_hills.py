"""Following a flight that climbs, goes below home, and changes its speed."""

from dataclasses import replace

import numpy as np
import pytest

from groundstation.flight.deviation import DeviationMonitor
from groundstation.flight.ground import GroundMonitor, hold_clearance_m
from groundstation.flight.resume import require_clear_way
from groundstation.height_profile import flown_profile, height_profile
from groundstation.report import report_document
from groundstation.scoring.final import final_report
from groundstation.scoring.scorecard import Scorecard
from groundstation.scoring.terrain import FlightTerrain
from groundstation.wording import flight_rows
from mavlink_io import Telemetry
from missions.errors import OperationError
from tests.fields import PLANE
from tests.groundstation.hillside import FRAME, ground_m, hillside_plan
from tests.groundstation.logs import BRAKE, RTL, Recorder

PLAN = hillside_plan()
LOITER, LAND = 5, 9


class Watched:
    """A recording, of which only each `every`th position is heard."""

    def __init__(self, recorder, every=5):
        self.card, self.titles = Scorecard(recorder.plan), set()
        deviation, ground = DeviationMonitor(recorder.plan), GroundMonitor()
        for time_s, message in recorder.messages:
            is_position = message.get_type() == "GLOBAL_POSITION_INT"
            if not (is_position and message.time_boot_ms // 100 % every):
                self.card.take(message, time_s)
                now = self.card.state.snapshot(time_s)
                deviation.take(now, self.card.route)
                ground.take(now, self.card.terrain, self.card.route)
                self.titles |= {alert.title for alert in deviation.alerts + ground.alerts}
        self.status, self.report = self.card.status(now), final_report(self.card, now)


def aloft(east, north, altitude_m, **changes):
    return Telemetry(position=FRAME.place(east, north), altitude_m=altitude_m, **changes)


@pytest.mark.parametrize("every", [2, 15], ids=["5 Hz", "a slow radio"])
def test_a_good_flight_raises_nothing_and_is_scored_whole(every):
    watched = Watched(Recorder(PLAN).take_off().fly().land(), every)
    report = watched.report
    assert (watched.titles, report.notes, report.finished) == (set(), (), True)
    assert report.reward == PLAN.reward
    assert report.time_ratio == pytest.approx(1, abs=0.02)
    assert report.least_clearance.above_ground_m == pytest.approx(20, abs=every / 6)
    assert [r.above_home_m for r in report.targets] == pytest.approx([60, 20, -20], abs=0.5)
    assert [r.above_ground_m for r in report.targets] == pytest.approx([20] * 3, abs=0.5)


def test_the_monitor_expects_what_the_plan_does_at_that_place():
    status = Watched(Recorder(PLAN).take_off().fly(PLAN.length_m * 7 / 8 + 3)).status
    assert status.telemetry.altitude_m == pytest.approx(status.planned_height_m, abs=0.1)
    assert status.airborne and status.planned_height_m < 0
    assert (status.above_ground_m, status.planned_speed_mps) == pytest.approx((20, 9), abs=0.2)
    # The recorder takes off in half the time.
    assert status.used_s + 5 + status.needed_s == pytest.approx(PLAN.duration_s, abs=2)


@pytest.mark.parametrize(("pace", "title"), [(0.6, "TOO FAST"), (2.0, "TOO SLOW")])
def test_a_wrong_speed_is_still_seen(pace, title):
    assert Watched(Recorder(PLAN).take_off().fly(30).fly(200, pace=pace)).titles == {title}


def test_a_climb_that_lags_the_hill_is_off_height_then_low_and_the_report_says_where():
    recorder = Recorder(PLAN).take_off().fly(20)
    recorder.height -= 13
    watched = Watched(recorder.fly(70))
    assert {"OFF HEIGHT", "TOO LOW"} <= watched.titles
    lowest = watched.report.least_clearance
    assert lowest.above_ground_m == pytest.approx(7, abs=0.3)
    assert 20 < abs(FRAME.point_of(lowest)) < 70
    assert f"{lowest.lat:.5f}" in dict(flight_rows(watched.report))["Lowest"]
    assert report_document(watched.report)["least_clearance"]["lon"] == lowest.lon


@pytest.mark.parametrize(
    ("mode", "titles"),
    [(BRAKE, {"TOO LOW"}), (RTL, {"TOO LOW"}), (LOITER, {"TOO LOW"}), (LAND, set())],
)
def test_low_is_watched_in_every_mode_but_a_landing(mode, titles):
    recorder = Recorder(PLAN).take_off().fly(100)
    recorder.mode = mode
    recorder.hover(1.5).height -= 15
    assert Watched(recorder.hover(2)).titles == titles


def test_ground_that_the_plan_lacks_is_unknown_and_not_zero():
    recorder = Recorder(PLAN).take_off().fly(30)
    recorder.mode, recorder.xy = LOITER, (900, 0)
    watched = Watched(recorder.hover(5))
    assert "GROUND UNKNOWN" in watched.titles and "TOO LOW" not in watched.titles
    assert watched.status.above_ground_m is None
    assert "The ground under the aircraft is unknown for 5 s." in watched.report.notes


def test_heights_are_from_the_home_that_the_aircraft_has():
    terrain = FlightTerrain.of(PLAN)
    heights = [terrain.above_ground_m(aloft(100, 0, 60, home=FRAME.place(x, 0))) for x in (0, -25)]
    assert heights == pytest.approx([20, 10], abs=0.1)
    assert terrain.above_ground_m(aloft(100, 0, 60, home=FRAME.place(900, 0))) is None


def test_a_flight_joined_below_home_is_known_to_be_joined_late():
    recorder = Recorder(PLAN).take_off().fly(400, silent=True)
    del recorder.messages[:]
    assert "The log begins in mid-flight." in Watched(recorder.fly(450)).report.notes


def test_resume_is_refused_across_a_hill_but_not_over_it_nor_up_and_away():
    def resume(*place):
        require_clear_way(aloft(*place, mode="BRAKE", current_item=19), PLAN)

    with pytest.raises(OperationError, match=r"not resumed.*meets the ground"):
        resume(100, 100, 60)
    resume(100, 100, 140)
    resume(-90, 100, -33)


def test_a_pilots_own_switch_back_to_auto_across_a_hill_is_alerted():
    recorder = Recorder(PLAN).take_off().fly(160)
    recorder.item = 19
    assert "RISING GROUND" in Watched(recorder.hover(4)).titles


def test_a_planes_hold_is_judged_over_its_circle_and_its_approach_is_not_low():
    plan = replace(PLAN, request=replace(PLAN.request, aircraft=PLANE))
    terrain, now = FlightTerrain.of(plan), aloft(0, -100, 60, vehicle="plane", mode="AUTO")
    assert hold_clearance_m(terrain, plan, now) == pytest.approx(60 - 0.6 * plan.rho_m, abs=2)
    approach = np.array([0, 100, 300, 900], dtype=complex)
    assert (terrain.limits_m(now, approach, on_route=False) < 0.05 * approach.real).all()
    assert (terrain.limits_m(replace(now, mode="LOITER"), approach, on_route=False) > 9).all()


@pytest.mark.parametrize("plan", [PLAN, replace(PLAN, predicted_heights_m=())])
def test_the_profile_of_a_plan(plan):
    profile = height_profile(plan)
    assert profile.span_m == pytest.approx((-40, 60), abs=0.1)
    assert np.median(profile.planned_m - profile.ground_m) == pytest.approx(20, abs=0.1)
    marks = [[0, 157, 60], [1, 314, 20], [2, 471, -20]]
    assert np.array(profile.marks) == pytest.approx(np.array(marks), abs=1)


def test_the_profile_of_a_flight_has_the_ground_that_it_crossed_and_then_the_rest():
    recorder = Recorder(PLAN).take_off().fly(200)
    recorder.mode = LOITER
    recorder.hover(1.5).xy = (0, 100)
    track = Watched(recorder.hover(1)).report.track
    profile = flown_profile([PLAN], track, height_profile(PLAN))
    now = np.flatnonzero(np.isfinite(profile.flown_m))[-1]
    assert profile.ground_m[now] == pytest.approx(ground_m(100j), abs=4)
    assert np.isnan(profile.planned_m[now]) and np.isfinite(profile.planned_m[now + 1 :]).all()
    assert [mark.target for mark in profile.marks] == [0, 1, 2]
    assert profile.marks[1].distance_m == pytest.approx(track[-1].flown_m + 114, abs=2)


def test_the_way_home_is_not_still_to_come_once_it_is_flown():
    recorder = Recorder(PLAN).take_off().fly().land()
    track = Watched(recorder).report.track
    away = replace(track[-1], flown_m=track[-1].flown_m + 50)
    profile = flown_profile([PLAN], [*track, away], height_profile(PLAN))
    assert (profile.distances_m[-1], len(profile.marks)) == (away.flown_m, 3)
