import pytest

from mavlink_io import NoAnswer
from mavlink_io.prearm import UNHEARD, RunPrearmChecks
from tests.mavlink_io.autopilot import Autopilot, text
from tests.mavlink_io.radio import Radio, once

REASONS = ["PreArm: GPS 1: Bad fix", "PreArm: Compass not calibrated"]


def reasons(radio, failing=()):
    radio.autopilot.prearm = list(failing)
    checks = RunPrearmChecks(radio.wire)
    checks.run()
    return checks.reasons


@pytest.fixture
def radio():
    return Radio(Autopilot())


def test_passing_checks_give_nothing_whatever_else_is_said(radio):
    radio.after(0.1, lambda: radio.to_station([text("EKF3 IMU0 is using GPS")]))
    assert reasons(radio) == []


def test_each_reason_is_given_once(radio):
    radio.repeats = 1.0
    assert reasons(radio, REASONS) == REASONS


def test_a_lost_reason_is_asked_for_again(radio):
    radio.drops = once("STATUSTEXT")
    assert reasons(radio, REASONS[:1]) == REASONS[:1]


def test_a_failure_whose_reason_never_arrives_is_still_a_failure(radio):
    radio.drops = lambda message: message.get_type() == "STATUSTEXT"
    assert reasons(radio, REASONS) == [UNHEARD]


def test_a_long_reason_is_joined(radio):
    chunks = [text("PreArm: " + "x" * 42, id=3), text("yz", id=3, chunk_seq=1)]
    radio.after(0.1, lambda: radio.to_station(chunks))
    assert reasons(radio) == ["PreArm: " + "x" * 42 + "yz"]


def test_silence_is_no_pass(radio):
    radio.cut = True
    with pytest.raises(NoAnswer):
        reasons(radio)
