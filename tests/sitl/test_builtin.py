"""What the built-in simulator has beyond ArduPilot's behaviour, which `conformance` covers."""

import contextlib
import math
import os
import threading
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mavlink_io.dialect import mavlink
from missions.aircraft import CALM, Wind
from missions.errors import InputError, OperationError
from missions.frame import LocalFrame
from missions.items import Command
from missions.tuning import complete_tuning
from sitl import BuiltInSimulator
from sitl.builtin.autopilot import Autopilot, Conditions
from sitl.builtin.battery import Battery
from sitl.builtin.dispatch import Dispatcher
from sitl.builtin.eeprom import Eeprom, stock_parameters
from sitl.builtin.failsafes import Failsafes
from sitl.builtin.telemetry import TelemetrySender
from tests.sitl.helpers import HOME, fence_circle, mission, wait_until, waypoint
from tests.sitl.station import Station


@contextlib.contextmanager
def aircraft(vehicle="copter", **options):
    simulator = BuiltInSimulator(HOME, vehicle, **{"speedup": 200} | options)
    with simulator, Station(simulator.url) as station:
        yield simulator, station


class Bench:
    """The autopilot with no socket and no clock."""

    def __init__(self, vehicle="copter", items=(), wind=CALM, endurance_s=3600, **parameters):
        stock = stock_parameters(vehicle, "4.7", complete_tuning(vehicle, {}))
        self.sent = []
        eeprom = Eeprom(stock | parameters, 650, list(items))
        conditions = Conditions(wind, Battery(endurance_s))
        self.autopilot = Autopilot(vehicle, HOME, 0, eeprom, conditions, self.send)
        self.telemetry = TelemetrySender(self.autopilot, (4, 7))
        self.dispatcher = Dispatcher(self.autopilot, self.telemetry)
        self.failsafes = Failsafes(self.autopilot)

    def send(self, message):
        message.pack(mavlink.MAVLink(None))
        self.sent.append(message)

    def launch(self):
        assert self.autopilot.arm()
        assert self.autopilot.start_mission()
        return self

    def step(self):
        self.autopilot.step(0.1)
        self.failsafes.check()
        self.telemetry.send_due()

    def fly_until(self, condition):
        while not condition(self.autopilot):
            assert self.autopilot.time_s < 1000
            self.step()
        state = self.autopilot.state
        return (*LocalFrame(HOME).point(state.lat, state.lon), state.altitude_m)


def test_it_marks_its_traffic_and_cannot_be_told_not_to():
    with aircraft(steady=True) as (simulator, station):
        assert bytes(station.request("AUTOPILOT_VERSION").flight_custom_version) == b"gs-model"
        station.stream("NAMED_VALUE_INT", 0)
        assert station.receive("NAMED_VALUE_INT").name == "GS_MODEL"
        assert "not ArduPilot" in simulator.description


def test_it_has_dynamics_and_so_misses_a_sharp_corner():
    bench = Bench(items=mission((60, 0), (0, 5))).launch()
    furthest_m = 0.0
    while bench.autopilot.current < 4:
        bench.step()
        furthest_m = max(furthest_m, bench.fly_until(lambda _: True)[0])
    assert 55 < furthest_m < 59.99


def test_a_plane_is_carried_by_the_wind():
    bench = Bench("plane", mission((0, 3000), alt_m=50), Wind(6, 180)).launch()
    bench.fly_until(lambda autopilot: autopilot.time_s > 60)
    state = bench.autopilot.state
    assert (state.airspeed_mps, state.north_mps) == pytest.approx((22, 28), abs=0.5)


@pytest.mark.parametrize(
    ("parameters", "where"),
    [
        ({"FENCE_TYPE": 1, "FENCE_ALT_MAX": 8}, (0, 0, 8)),
        ({"FENCE_TYPE": 2, "FENCE_RADIUS": 50}, (50, 0, 10)),
        ({"FENCE_TYPE": 4}, (70, 0, 10)),
    ],
)
def test_each_kind_of_fence_acts_where_it_stands(parameters, where):
    bench = Bench(items=mission((500, 0)), FENCE_ENABLE=1, **parameters)
    bench.autopilot.eeprom.fence = list(fence_circle((0, 0), 70, Command.FENCE_CIRCLE_INCLUSION))
    at = bench.launch().fly_until(lambda autopilot: autopilot.mode == "RTL")
    assert at == pytest.approx(where, abs=1.1)


def test_a_failsafe_acts_once_so_that_a_pilot_can_take_over():
    options = {"endurance_s": 100, "BATT_LOW_MAH": 150_000, "BATT_FS_LOW_ACT": 2}
    bench = Bench(items=mission((5000, 0)), **options).launch()
    bench.fly_until(lambda autopilot: autopilot.mode == "RTL")
    assert bench.autopilot.conditions.battery.charge == pytest.approx(0.75, abs=0.01)
    bench.autopilot.set_mode("LOITER")
    bench.step()
    assert bench.autopilot.mode == "LOITER"


def test_home_moves_to_where_it_is_armed_again():
    home, take_off, *_ = mission()
    land = waypoint(40, 0, 0, Command.LAND)
    bench = Bench(items=(home, take_off, land)).launch()
    bench.fly_until(lambda autopilot: not autopilot.armed)
    bench.autopilot.eeprom.mission[:] = mission((40, 30))
    bench.autopilot.mission_changed()
    bench.autopilot.set_mode("GUIDED")
    at = bench.launch().fly_until(lambda autopilot: not autopilot.armed)
    assert at == pytest.approx((40, 0, 0), abs=0.5)


def test_a_copter_that_loses_its_gps_lands_and_will_not_arm():
    with aircraft() as (simulator, station):
        station.launch(mission((30, 0), (30_000, 0)))
        station.receive("MISSION_ITEM_REACHED", where=lambda reached: reached.seq == 2)
        simulator.set_gps(False)
        station.await_mode("LAND")
        station.await_disarm()
        assert station.request("GPS_RAW_INT").fix_type == 1
        assert station.command("COMPONENT_ARM_DISARM", 1) == "FAILED"
        assert station.said("Bad fix")


def test_the_old_parameter_names_come_in_the_old_units():
    with aircraft(naming="4.6", tuning={"accel": 3.0}) as (_, station):
        assert station.parameter("WPNAV_ACCEL") == pytest.approx(300)
        assert station.parameter("ARMING_CHECK") == 1


def test_the_airframes_own_figures_reach_the_model():
    with aircraft(tuning={"top_airspeed": 6.0}) as (_, station):
        station.launch(mission((300, 0), (30_000, 0)))
        station.receive("MISSION_ITEM_REACHED", where=lambda reached: reached.seq == 2)
        assert station.request("VFR_HUD").groundspeed < 6.5


def test_an_absurd_parameter_keeps_it_from_arming():
    with aircraft(parameters={"WP_ACC": 0}) as (_, station):
        assert station.command("COMPONENT_ARM_DISARM", 1) == "FAILED"
        assert station.said("Bad parameter")


def test_a_small_board_and_the_truth_without_the_link():
    with aircraft(capacity=4) as (simulator, station):
        assert station.upload(mission((1, 1), (2, 2))) == "NO_SPACE"
        assert station.upload(mission((1, 1))) == "ACCEPTED"
        assert simulator.mission[2] == waypoint(1, 1)


def test_long_text_goes_in_chunks():
    with aircraft() as (simulator, station):
        station.request("HEARTBEAT")
        simulator.say("a" * 50 + "b" * 50)
        chunks = [station.receive("STATUSTEXT", where=lambda text: text.id) for _ in range(3)]
        assert [(c.chunk_seq, c.text) for c in chunks] == [(0, "a" * 50), (1, "b" * 50), (2, "")]


def test_it_waits_for_the_operator_in_real_time_and_flies_sped_up():
    simulator = BuiltInSimulator(HOME, speedup=40)
    assert simulator._pace_when("AUTO", armed=True) == 40
    assert simulator._pace_when("AUTO", armed=False) == 1
    assert simulator._pace_when("BRAKE", armed=True) == 1
    simulator.speedup, simulator.steady = 7, True
    assert simulator._pace_when("BRAKE", armed=True) == 7


@pytest.mark.parametrize(
    "options",
    [
        {"vehicle": "boat"},
        {"speedup": math.nan},
        {"naming": "3.6"},
        {"capacity": 0},
        {"tuning": {"warp": 9}},
        {"parameters": {"WARP": 9}},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        BuiltInSimulator(HOME, **options)


def test_it_has_no_address_until_started():
    with pytest.raises(OperationError, match="not running"):
        BuiltInSimulator(HOME).url  # noqa: B018


def test_a_fault_of_its_own_is_reported(monkeypatch):
    with pytest.raises(OperationError, match="ZeroDivisionError"), aircraft() as (simulator, _):
        monkeypatch.setattr(Autopilot, "step", lambda *_: 1 / 0)
        wait_until(lambda: simulator.failed)


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="counts open files in /proc")
@pytest.mark.parametrize("transport", ["tcp", "udp", "serial"])
def test_it_leaves_no_thread_and_no_open_file(transport):
    def resources():
        return set(threading.enumerate()), set(os.listdir("/proc/self/fd"))  # noqa: PTH208

    with BuiltInSimulator(HOME):
        pass  # Whatever the libraries keep open, they now have.
    threads, files = resources()
    with BuiltInSimulator(HOME, transport=transport) as simulator:
        simulator.drop_link()
    assert resources()[0] <= threads
    assert len(resources()[1]) <= len(files)


numbers = st.sampled_from([0, 1, 2, 3, 4, 6, 10, 33, -1, 1e30, math.nan, math.inf])
small = st.integers(0, 6)
commands = st.sampled_from([16, 17, 20, 21, 22, 82, 176, 177, 178, 189, 224, 300, 400, 511, 512])
parameter_names = st.sampled_from([b"FENCE_ENABLE", b"FENCE_TYPE", b"BATT_CAPACITY", b"WP_ACC"])
coordinates = st.sampled_from([0, 493625000, 142610000, -(2**31)])
one = st.just(1)
messages = st.one_of(
    st.builds(mavlink.MAVLink_command_long_message, one, one, commands, one, *[numbers] * 7),
    st.builds(mavlink.MAVLink_mission_count_message, one, one, small, st.integers(0, 2)),
    st.builds(mavlink.MAVLink_mission_clear_all_message, one, one, st.integers(0, 2)),
    st.builds(mavlink.MAVLink_mission_request_int_message, one, one, small),
    st.builds(mavlink.MAVLink_mission_set_current_message, one, one, small),
    st.builds(mavlink.MAVLink_set_mode_message, one, one, st.integers(0, 30)),
    st.builds(mavlink.MAVLink_param_set_message, one, one, parameter_names, numbers, one),
    st.builds(
        mavlink.MAVLink_mission_item_int_message,
        *(one, one, small, small, commands, one, one),
        *(*[numbers] * 4, coordinates, coordinates, numbers),
    ),
)


@settings(max_examples=150)
@given(st.sampled_from(["copter", "plane"]), st.booleans(), st.lists(messages, max_size=25))
def test_no_order_of_messages_breaks_it(vehicle, in_flight, sent):
    bench = Bench(vehicle, mission((50, 0), (50, 50)))
    bench.telemetry.set_stream_rate(2)
    if in_flight:
        bench.launch().fly_until(lambda autopilot: not autopilot.state.on_ground)
    for message in sent:
        bench.dispatcher.handle(message, 0.0)
        bench.step()
    assert all(map(math.isfinite, bench.fly_until(lambda _: True)))
