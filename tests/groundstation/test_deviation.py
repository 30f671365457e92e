"""The alerts for a flight that leaves its plan, on made-up flights and on simulators."""

import pytest

from groundstation.flight.deviation import DeviationMonitor
from groundstation.rehearse import fly_to_the_end
from groundstation.scoring.scorecard import Scorecard
from missions.aircraft import Wind
from tests.groundstation.logs import BRAKE, RTL, Recorder
from tests.groundstation.test_flight import launched
from tests.groundstation.test_pilot import plan_for
from tests.sitl.helpers import SIMULATORS

each_rate = pytest.mark.parametrize("every", [1, 10], ids=["10 Hz", "1 Hz"])


def changes(recorder, every):
    """The titles that stand, each time that they change. Only each `every`th position is heard."""
    card, monitor, found = Scorecard(recorder.plan), DeviationMonitor(recorder.plan), [set()]
    for time_s, message in recorder.messages:
        is_position = message.get_type() == "GLOBAL_POSITION_INT"
        if not (is_position and message.time_boot_ms // 100 % every):
            card.take(message, time_s)
            monitor.take(card.state.snapshot(time_s), card.route)
        if (titles := {alert.title for alert in monitor.alerts}) != found[-1]:
            found.append(titles)
    return found[1:]


@each_rate
@pytest.mark.parametrize(
    ("fault", "title"),
    [({"offset": (4, 4)}, "OFF PATH"), ({"pace": 0.7}, "TOO FAST"), ({"pace": 1.8}, "TOO SLOW")],
)
def test_a_fault_that_lasts_is_raised_once_and_cleared(plan, every, fault, title):
    recorder = Recorder(plan).take_off().fly(30).fly(90, **fault).fly().land()
    assert changes(recorder, every) == [{title}, set()]


@each_rate
def test_a_gust_raises_nothing(plan, every):
    recorder = Recorder(plan).take_off().fly(30).fly(36, offset=(4, 4)).fly(60).fly(75, pace=0.7)
    assert changes(recorder.fly(90).fly(100, pace=1.8).fly().land(), every) == []


@each_rate
def test_the_wrong_height(plan, every):
    recorder = Recorder(plan).take_off().fly(30)
    recorder.height -= 4
    assert changes(recorder.fly(90), every) == [{"OFF HEIGHT"}]


@each_rate
@pytest.mark.parametrize(
    ("mode", "titles"),
    [(None, [{"TOO SLOW"}, {"TOO SLOW", "NO PROGRESS"}]), (RTL, [{"NOT LANDING"}]), (BRAKE, [])],
)
def test_a_hover_that_nobody_ordered(plan, every, mode, titles):
    recorder = Recorder(plan).take_off().fly(30)
    recorder.mode = mode or recorder.mode
    assert changes(recorder.hover(40), every) == titles


@each_rate
def test_a_take_off_that_starts_late(plan, every):
    recorder = Recorder(plan).hover(25).take_off().fly(30)
    assert changes(recorder, every) == [{"NO TAKE-OFF"}, set()]


@pytest.mark.parametrize("kind", SIMULATORS)
@pytest.mark.parametrize("vehicle", ["copter", "plane"])
def test_a_good_flight_in_a_breeze_raises_nothing(kind, vehicle, tmp_path):
    raised = {}
    with launched(kind, plan_for(vehicle), tmp_path, wind=Wind(2, 200)) as flight:
        assert fly_to_the_end(flight, lambda status: raised.update(status.alerts)).finished
    # A busy computer can starve the simulator, and the stick takes a moment to be reported.
    assert raised.keys() <= {"link", "position", "stick-down"}
