import pytest

from mavlink_io import NoAnswer, Refused
from mavlink_io.parameters.by_name import ReadParameters
from mavlink_io.parameters.packed import unpack
from mavlink_io.parameters.reading import read_parameters
from missions.errors import InputError
from tests.mavlink_io.autopilot import Autopilot
from tests.mavlink_io.narrow import NarrowRadio, packed_parameters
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


MANY = {f"GROUP{n // 20}_NAME_{n % 20}": n + 0.25 if n % 2 else -n for n in range(600)}


def read_on_a_fast_link(names, *, has_ftp=True, **conditions):
    radio = NarrowRadio(down=50_000, up=50_000, **conditions)
    radio.autopilot.parameters |= MANY
    radio.autopilot.has_ftp, radio.autopilot.hidden = has_ftp, {"GROUP0_NAME_3"}
    while not radio.gauge.measured:
        radio.wait(1)
    values = read_parameters(radio.wire, [*names, "GONE"], radio.memory)
    assert values == {name: MANY[name] for name in names}
    return radio.counts


@pytest.mark.parametrize(("loss", "seed"), [(0, 0), (0.1, 1), (0.1, 2), (0.2, 3)])
def test_many_names_come_as_the_file_and_those_that_it_hides_by_name(loss, seed):
    assert read_on_a_fast_link(MANY, loss=loss, seed=seed)["PARAM_REQUEST_READ"] < 100


def test_a_hundred_names_come_as_the_file_only_when_the_round_trip_is_long():
    names = list(MANY)[:130]
    assert not read_on_a_fast_link(names)["FILE_TRANSFER_PROTOCOL"]
    assert read_on_a_fast_link(names, delay_s=0.7)["PARAM_REQUEST_READ"] < 100


def test_without_ftp_they_come_by_name():
    assert read_on_a_fast_link(MANY, has_ftp=False)["PARAM_REQUEST_READ"] > len(MANY)


def test_a_file_that_is_cut_short_anywhere_is_refused():
    data = packed_parameters(PRESENT)
    assert unpack(data) == PRESENT
    for length in range(len(data)):
        with pytest.raises(Refused, match="parameter file"):
            unpack(data[:length])
