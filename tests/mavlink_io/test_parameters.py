import pytest

from mavlink_io import NoAnswer
from mavlink_io.parameters import ReadParameters
from missions.errors import InputError
from tests.mavlink_io.autopilot import Autopilot
from tests.mavlink_io.radio import Radio

PRESENT = {f"HERE_{n}": n + 0.1 for n in range(15)} | {"SIXTEEN_LETTERS_": 2**24}
ABSENT = [f"GONE_{n}" for n in range(15)]


def read(radio, names):
    radio.autopilot.parameters |= PRESENT
    reading = ReadParameters(radio.wire, names)
    reading.run()
    return reading.values


def test_names_that_exist_take_one_round_trip():
    radio = Radio(Autopilot())
    assert read(radio, ["HERE_2", "SIXTEEN_LETTERS_"]) == {"HERE_2": 2.1, "SIXTEEN_LETTERS_": 2**24}
    assert radio.now_s < 0.1


def test_absent_names_are_left_out_quickly():
    radio = Radio(Autopilot())
    assert read(radio, [*ABSENT, *PRESENT]) == PRESENT
    assert radio.now_s < 2


@pytest.mark.parametrize("loss", [0.1, 0.2, 0.4])
def test_a_lost_reply_is_not_taken_for_absence(loss):
    for seed in range(20):
        radio = Radio(Autopilot(), seed, loss=loss, repeats=0.1, late=0.05)
        assert read(radio, [*PRESENT, "GONE_1"]) == PRESENT, seed


def test_an_outage_is_not_taken_for_absence():
    radio = Radio(Autopilot())
    radio.cut_at(3, for_s=10)
    assert read(radio, PRESENT) == PRESENT


def test_a_dead_link_is_an_error():
    radio = Radio(Autopilot(), loss=1.0)
    with pytest.raises(NoAnswer, match="reading parameters"):
        read(radio, ABSENT)


@pytest.mark.parametrize("name", ["", "SEVENTEEN_LETTERS", "wpnav speed"])
def test_what_cannot_be_a_name(name):
    with pytest.raises(InputError, match="not a parameter name"):
        read(Radio(Autopilot()), [name])
