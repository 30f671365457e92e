import pytest

from mavlink_io.capacity import Capacity
from mavlink_io.dialect import mavlink
from mavlink_io.rates import DEFAULT_POSITION_HZ, FENCE, POSITION, UNNEEDED, intervals_for
from tests.mavlink_io.autopilot import text
from tests.mavlink_io.narrow import NarrowRadio

SET, REQUEST = mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, mavlink.MAV_CMD_REQUEST_MESSAGE
ATTITUDE, SIMSTATE = mavlink.MAVLINK_MSG_ID_ATTITUDE, mavlink.MAVLINK_MSG_ID_SIMSTATE
FULL_S = intervals_for(Capacity(), DEFAULT_POSITION_HZ)
OWNERS = sorted(UNNEEDED - {SIMSTATE})[:20]
TOPICS = ("heartbeat", "position", "speed", "battery", "gps", "ekf", "mission", "landed")


def fast(**conditions):
    return NarrowRadio(down=5760, up=5760, **conditions)


def stale_during(radio, duration_s):
    found = set()
    for _ in range(round(duration_s * 5)):
        radio.wait(0.2)
        found |= set(filter(radio.telemetry().stale, TOPICS))
    return found


def test_even_with_signatures_the_telemetry_takes_under_a_quarter_of_the_radio():
    intervals_s = FULL_S | {0: 1.0}
    sizes = {key: mavlink.mavlink_map[key].unpacker.size + 12 + 13 for key in intervals_s}
    assert sum(sizes[key] / intervals_s[key] for key in sizes) < 5760 / 4


@pytest.mark.parametrize("seed", range(5))
def test_lost_requests_are_repeated(seed):
    radio = fast(seed=seed, loss=0.4)
    radio.wait(90)
    assert radio.autopilot.intervals_s | {FENCE: 1.0} == {0: 1.0} | FULL_S
    assert radio.telemetry().firmware


def test_requests_are_paced_and_die_down_for_what_the_aircraft_never_sends():
    radio = fast()
    radio.wait(90)
    sent = radio.counts["COMMAND_LONG"]
    radio.wait(60)
    assert radio.counts["COMMAND_LONG"] - sent <= 2
    assert radio.fullest["up"] < 512


def test_a_board_is_never_asked_to_stream_what_only_a_simulator_has():
    radio = fast()
    radio.wait(10)
    assert SIMSTATE in radio.asked_for(REQUEST)
    assert SIMSTATE not in radio.asked_for(SET)


def test_a_fast_link_gets_every_stream_in_full_the_fastest_first():
    radio = fast()
    radio.autopilot.intervals_s[ATTITUDE] = 0.25
    radio.wait(0.6)
    assert radio.asked_for(SET) == sorted(FULL_S, key=FULL_S.get)
    radio.wait(30)
    assert radio.autopilot.intervals_s == {0: 1.0, ATTITUDE: 0.25} | FULL_S
    assert radio.gauge.capacity == Capacity()
    assert radio.telemetry().intervals_s == {}


def test_a_position_rate_that_another_station_lowered_is_restored():
    radio = fast()
    radio.wait(5)
    radio.autopilot.intervals_s[POSITION] = 0.5
    radio.wait(3)
    assert radio.autopilot.intervals_s[POSITION] == 0.1


@pytest.mark.parametrize(("down", "up"), [(400, 200), (300, 300), (800, 400), (600, 5000)])
def test_the_link_is_measured_and_the_telemetry_fits_it(down, up):
    radio = NarrowRadio(down=down, up=up)
    radio.wait(15)
    assert stale_during(radio, 60) == set()
    capacity = radio.gauge.capacity
    assert down / 2 < capacity.down_bytes_per_s <= down * 1.01
    assert min(capacity.up_bytes_per_s, 5000) == pytest.approx(up, rel=0.05)
    assert radio.autopilot.intervals_s[POSITION] < 1
    assert max(radio.fullest.values()) < 512  # At half full, ArduPilot slows its streams.


def test_a_long_delay_is_not_taken_for_a_narrow_link():
    radio = fast(delay_s=0.6)
    radio.wait(20)
    assert radio.gauge.capacity == Capacity()
    assert radio.autopilot.intervals_s[POSITION] == 0.1


def test_echoes_that_a_stall_has_bunched_do_not_pass_for_a_fast_link():
    radio = fast(delay_s=0.5)
    radio.wait(0.1)
    radio.after(0.8, lambda: radio.rates.update(down=400, up=200))
    for _ in range(50):
        radio.wait(0.2)
        assert radio.gauge.capacity.slow


def test_a_slow_link_that_hands_over_its_packets_in_batches_is_still_slow():
    radio = NarrowRadio()
    arrive = radio._arrive
    radio._arrive = lambda message: radio.after(-radio.now_s % 2, lambda: arrive(message))
    for _ in range(90):
        radio.wait(1)
        assert radio.gauge.capacity.slow
    assert radio.autopilot.intervals_s[POSITION] == 0.8


def test_the_texts_at_each_item_fit_beside_the_telemetry():
    radio = NarrowRadio()
    radio.wait(15)
    for _ in range(100):
        radio.to_station([text("Reached command #123", 6), text("Mission: 124 SplineWP", 6)])
        assert stale_during(radio, 0.6) == set()
    assert radio.fullest["down"] < 512


@pytest.mark.parametrize("loss", [0, 0.1])
def test_an_owners_streams_that_flood_the_link_are_stopped(loss):
    radio = NarrowRadio(loss=loss)
    radio.autopilot.intervals_s |= dict.fromkeys([*OWNERS, *FULL_S], 0.5)
    radio.wait(90)
    assert not radio.autopilot.intervals_s.keys() & UNNEEDED
    assert radio.autopilot.intervals_s[POSITION] == 0.8
    assert radio.fullest["up"] < 400
    assert set(radio.counts) == {"HEARTBEAT", "TIMESYNC", "COMMAND_LONG"}


def test_a_second_station_keeps_its_horizon_but_cannot_flood_the_link():
    radio = NarrowRadio(shared=True)
    for _ in range(2):
        radio.autopilot.intervals_s |= dict.fromkeys([ATTITUDE, POSITION, OWNERS[0]], 0.2)
        radio.wait(40)
        intervals_s = radio.autopilot.intervals_s
        assert (intervals_s[ATTITUDE], intervals_s[POSITION]) == (3.0, 0.8)
        assert OWNERS[0] not in intervals_s


def test_streams_that_ardupilot_has_slowed_are_left_alone():
    radio = NarrowRadio()
    radio.wait(30)
    sent = len(radio.asked_for(SET))
    radio.autopilot.slowdown_s = 2.0
    radio.wait(120)
    assert set(radio.asked_for(SET)[sent:]) <= {POSITION}  # Another station may have done it.
    assert len(radio.asked_for(SET)) - sent <= 6


def test_the_telemetry_follows_a_link_that_gets_worse_and_then_better():
    radio = fast()
    radio.autopilot.intervals_s[ATTITUDE] = 1.0
    radio.wait(10)
    radio.rates = {"down": 400, "up": 200}
    radio.wait(25)
    assert radio.autopilot.intervals_s[POSITION] == 0.8
    assert ATTITUDE not in radio.autopilot.intervals_s
    assert stale_during(radio, 20) == set()
    radio.rates = {"down": 5760, "up": 5760}
    radio.wait(25)
    assert radio.autopilot.intervals_s == {0: 1.0, ATTITUDE: 1.0} | FULL_S


def test_a_stream_that_stops_still_goes_stale_on_a_slow_link():
    radio = NarrowRadio()
    radio.wait(15)
    del radio.autopilot.intervals_s[POSITION]
    assert stale_during(radio, 5) == {"position"}
    radio.wait(10)
    assert stale_during(radio, 4) == set()
