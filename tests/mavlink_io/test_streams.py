import pytest

from mavlink_io.dialect import mavlink
from mavlink_io.streams import DEFAULT_POSITION_HZ, INTERVALS_S, POSITION, StreamRequester
from tests.mavlink_io.autopilot import Autopilot
from tests.mavlink_io.radio import Radio

RADIO_BYTES_PER_S = 5760


def monitor(radio, streams, duration_s):
    end_s = radio.now_s + duration_s
    while radio.now_s < end_s:
        if message := radio.wire.receive(0.02):
            streams.hear(message, radio.now_s)
        for request in streams.requests(radio.now_s):
            radio.wire.send(request)


def setting(**conditions):
    radio = Radio(Autopilot(), **conditions)
    return radio, StreamRequester(radio.autopilot.address, 5)


def test_even_with_signatures_the_telemetry_takes_under_a_quarter_of_the_radio():
    intervals_s = INTERVALS_S | {POSITION: 1 / DEFAULT_POSITION_HZ, 0: 1.0}
    sizes = {key: mavlink.mavlink_map[key].unpacker.size + 12 + 13 for key in intervals_s}
    assert sum(sizes[key] / intervals_s[key] for key in sizes) < RADIO_BYTES_PER_S / 4


@pytest.mark.parametrize("seed", range(5))
def test_lost_requests_are_repeated(seed):
    radio, streams = setting(seed=seed, loss=0.4)
    monitor(radio, streams, 90)
    assert radio.autopilot.intervals_s == {0: 1.0, POSITION: 0.2} | INTERVALS_S
    assert radio.telemetry().firmware


def test_requests_are_paced_and_die_down_for_what_the_aircraft_never_sends():
    radio, streams = setting(baud=57600)
    monitor(radio, streams, 120)
    sent = len(radio.sent)
    monitor(radio, streams, 60)
    assert len(radio.sent) - sent <= 6
    assert radio.longest_queue_bytes < 512


def test_the_fastest_streams_are_asked_for_first():
    radio, streams = setting()
    monitor(radio, streams, 0.4)
    intervals_us = [
        m.param2 for m in radio.sent if m.command == mavlink.MAV_CMD_SET_MESSAGE_INTERVAL
    ]
    assert intervals_us == sorted(intervals_us)
    assert len(intervals_us) == len(INTERVALS_S) + 1


def test_a_position_rate_that_another_station_lowered_is_restored():
    radio, streams = setting()
    monitor(radio, streams, 5)
    radio.autopilot.intervals_s[POSITION] = 0.5
    monitor(radio, streams, 3)
    assert radio.autopilot.intervals_s[POSITION] == 0.2
