import math
from contextlib import suppress

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from mavlink_io import NoAnswer, Refused, ftp
from mavlink_io.parameters.by_name import ReadParameters
from mavlink_io.parameters.packed import unpack
from mavlink_io.parameters.reading import read_parameters
from missions.errors import InputError
from tests.mavlink_io.autopilot import Autopilot
from tests.mavlink_io.narrow import FullAutopilot, NarrowRadio, packed_parameters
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


@given(st.integers(0, 200), st.binary(max_size=40))
def test_a_damaged_file_is_refused_or_gives_numbers(at, garbage):
    data = packed_parameters(PRESENT)
    with suppress(Refused):
        values = unpack(data[:at] + garbage + data[at + len(garbage) :])
        assert all(map(math.isfinite, values.values()))


BYTE = st.integers(0, 255)
DAMAGE = st.fixed_dictionaries(
    {},
    optional={
        "opcode": st.sampled_from([ftp.ACK, ftp.NAK]) | BYTE,
        "answers": st.sampled_from([ftp.OPEN, ftp.READ, ftp.BURST_READ]) | BYTE,
        "size": BYTE,
        "offset": st.integers(0, 2**32 - 1) | st.integers(0, 9).map(lambda n: n * ftp.BLOCK),
        "data": st.binary(max_size=ftp.BLOCK),
    },
)


@given(st.dictionaries(st.integers(0, 8), DAMAGE, max_size=3))
@example({1: {"offset": 2**32 - 1}})
def test_garbage_in_ftp_answers_ends_soon_in_a_file_or_a_plain_error(damage):
    radio, sent = Radio(FullAutopilot()), []
    radio.autopilot.arrived_s = 0.0
    radio.autopilot.parameters |= dict(list(MANY.items())[:100])
    answer = radio.autopilot._on_file_transfer_protocol

    def damaged(message):
        for whole in answer(message):
            sent.append(ftp.FtpPacket.of(whole)._replace(**damage.get(len(sent), {})))
            yield sent[-1].message(*radio.wire.station)

    radio.autopilot._on_file_transfer_protocol = damaged
    with suppress(NoAnswer, Refused):
        unpack(ftp.ReadFile(radio.wire, "@PARAM/param.pck").run().data)
    assert radio.now_s < 15
