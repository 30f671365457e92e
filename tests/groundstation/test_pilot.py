"""The pilot's sticks, the take-over and the aborted launch."""

import functools
import threading
from contextlib import contextmanager

import pytest

from groundstation.flight import Flight
from groundstation.flight.pilot import launch_advice, stick_alerts
from groundstation.planning import make_plan
from mavlink_io import Cancelled, Refused, Telemetry, connect
from mavlink_io.sticks import StickSetup
from mavlink_io.vehicles import FIRMWARES
from missions.aircraft import Aircraft
from missions.errors import InputError
from missions.shaping import takeoff_heading_deg
from tests.fields import HOME, PLANE, request_for, scattered
from tests.sitl.helpers import SIMULATORS, simulator, wait_until

DOWN, HIGH, ASIDE = "stick-down", "stick-high", "stick-aside"


def sticks(vehicle, pulses, parameters=None, **fields):
    calibration = {"RC3_MIN": 1000, "RC3_MAX": 2000, **(parameters or {})}
    fields = {"mode": "AUTO", "rc_ok": True, "link_age_s": 0} | fields
    now = Telemetry(vehicle, rc_channels_us=pulses, **fields)
    return StickSetup({**FIRMWARES[vehicle].STICK_OPTIONS, **calibration}), now


@pytest.mark.parametrize(
    ("vehicle", "pulses", "parameters", "fields", "kinds"),
    [
        ("copter", (1500, 1500, 1000), {}, {}, [DOWN]),
        ("copter", (1500, 1500, 1420), {}, {}, []),
        ("copter", (1500, 1500, 1400), {"THR_DZ": 0}, {}, [DOWN]),
        ("copter", (1500, 1500, 1200), {"THR_DZ": 300}, {}, [DOWN]),
        ("copter", (1500, 1500, 1800), {}, {}, [HIGH]),
        ("copter", (1500, 1500, 2000), {"RC3_REVERSED": 1}, {}, [DOWN]),
        ("copter", (1500, 1500, 1500), {"RC3_MIN": 1400}, {}, [DOWN]),
        ("copter", (1100, 1500, 1500), {"RCMAP_THROTTLE": 1, "RCMAP_ROLL": 3}, {}, [DOWN]),
        ("copter", (1500, 1500, 1000), {"PILOT_THR_BHV": 1}, {}, [DOWN]),
        ("copter", (1500, 1500, 1000), {}, {"mode": "BRAKE"}, [DOWN]),
        ("copter", (1700, 1500, 1000), {}, {"mode": "LOITER"}, []),
        ("copter", (1500, 1500, 1000), {}, {"landing": True}, []),
        ("copter", (1500, 1500, 1800), {}, {"landing": True}, []),
        ("copter", (1500, 1500, 1800), {"PILOT_THR_BHV": 2}, {"landing": True}, [HIGH]),
        ("copter", (1500, 1400, 1500), {}, {}, [ASIDE]),
        ("copter", (1500, 1400, 1500), {"LAND_REPOSITION": 0}, {}, []),
        ("copter", (0, 0, 0), {}, {"rc_ok": None}, []),
        ("copter", (1500, 1500, 950), {}, {"rc_ok": False}, ["rc"]),
        ("copter", (1500, 1500, 1000), {}, {"link_age_s": 9}, []),
        ("plane", (1500, 1500, 1000), {}, {}, []),
        ("plane", (1500, 1500, 1500), {}, {}, []),
        ("plane", (1500, 1500, 1750), {}, {}, [HIGH]),
        ("plane", (1500, 1500, 1750), {"THROTTLE_NUDGE": 0}, {}, []),
        ("plane", (1600, 1500, 1000), {}, {}, [ASIDE]),
        ("plane", (1600, 1500, 1000), {"RC1_TRIM": 1590}, {}, []),
        ("plane", (1600, 1500, 1000), {"STICK_MIXING": 0}, {}, []),
        ("plane", (1500, 1600, 1000), {"STICK_MIXING": 4}, {}, []),
    ],
)
def test_what_each_stick_raises(vehicle, pulses, parameters, fields, kinds):
    alerts = stick_alerts(*sticks(vehicle, pulses, parameters, **fields), ())
    assert [alert.kind for alert in alerts] == kinds


def test_a_stick_on_the_line_neither_raises_nor_clears():
    on_the_line = sticks("copter", (1500, 1500, 1390))
    assert not stick_alerts(*on_the_line, ())
    assert stick_alerts(*on_the_line, {DOWN})


@pytest.mark.parametrize(
    ("vehicle", "parameters", "fields", "words"),
    [
        ("copter", {}, {}, "raise the throttle stick to the middle"),
        ("copter", {"PILOT_THR_BHV": 7}, {}, "sprung"),
        ("copter", {}, {"rc_ok": None}, "no pilot can take over"),
        ("plane", {}, {}, "below half"),
        ("plane", {"RC1_TRIM": 1400}, {}, "roll stick or its trim"),
    ],
)
def test_the_advice_at_launch(vehicle, parameters, fields, words):
    advice = launch_advice(*sticks(vehicle, (1500, 1500, 1000), parameters, **fields))
    assert words in " ".join(advice)


@functools.cache
def plan_for(vehicle):
    if vehicle == "plane":
        return make_plan(request_for(scattered(2, 6, 900), budget=3000, aircraft=PLANE))
    return make_plan(request_for(scattered(3, 16, 110), budget=260, aircraft=Aircraft(4, 2.6, 40)))


@contextmanager
def ready(kind, vehicle, folder, **options):
    """As for a real aircraft: the flight does not know of the simulator, so it moves no stick."""
    plan = plan_for(vehicle)
    with (
        simulator(kind, vehicle, HOME, heading_deg=takeoff_heading_deg(plan), **options) as craft,
        connect(craft.url) as link,
        Flight(plan, folder, link) as flight,
    ):
        flight.preflight(wait_s=60)
        flight.upload()
        yield flight, craft


def seen(flight):
    """Every state from now on."""
    states = []
    flight.link.subscribe(lambda *_: states.append(flight.link.telemetry()))
    return states


def fly_on(flight, seconds):
    until_s = flight.link.telemetry().boot_time_s + seconds
    return flight.link.wait_for(lambda now: now.boot_time_s > until_s, 120)


@pytest.mark.parametrize("kind", SIMULATORS)
def test_a_flight_joined_in_the_air_reads_the_sticks_by_their_own_channels(kind, tmp_path):
    swapped = {"RCMAP_THROTTLE": 1, "RCMAP_ROLL": 3}
    with ready(kind, "copter", tmp_path, parameters=swapped, speedup=5) as (first, craft):
        craft.set_stick(1, 0.0)
        craft.set_stick(3, 0.5)
        first.link.wait_for(lambda now: now.rc_channels_us[:3] == (1000, 1500, 1500), 60)
        first.link.launch()
        with connect(craft.url) as link, Flight(first.plan, tmp_path / "b", link) as joined:
            wait_until(lambda: DOWN in joined.status().alerts)
            craft.set_stick(1, 0.5)
            wait_until(lambda: not joined.status().alerts)


@pytest.mark.ardupilot
@pytest.mark.parametrize("mode", ["LOITER", "STABILIZE"])
def test_a_take_over_drops_the_copter_for_just_as_long_as_the_alert_stands(mode, tmp_path):
    def descent_mps():
        craft.speedup = 1
        craft.pilot_mode(mode)
        sink_mps = -fly_on(flight, 1.5).climb_mps
        craft.pilot_mode("BRAKE")
        fly_on(flight, 4)
        return sink_mps

    with ready("ardupilot", "copter", tmp_path, speedup=10) as (flight, craft):
        flight.launch()
        wait_until(lambda: flight.status().along_m > 10)
        assert list(flight.status().alerts) == [DOWN]
        with_it_down = descent_mps()
        craft.set_stick("throttle", 0.5)
        wait_until(lambda: DOWN not in flight.status().alerts)
        fly_on(flight, 3)
        centred = descent_mps()
    print(f"{craft.description}, {mode}: {with_it_down:.1f} m/s down, {centred:.1f} centred")
    assert with_it_down > 2
    assert abs(centred) < 1


@pytest.mark.parametrize("kind", SIMULATORS)
@pytest.mark.parametrize("order", ["abort", "return_home"])
def test_a_plane_is_stopped_in_its_roll(kind, order, tmp_path):
    with ready(kind, "plane", tmp_path, speedup=1) as (flight, craft):
        states = seen(flight)
        flight.launch()
        flight.link.wait_for(lambda now: now.groundspeed_mps > (4 if order == "abort" else 2), 60)
        getattr(flight, order)()
        assert not flight.link.refresh().armed
        wait_until(lambda: flight.status().ended)
    rolled_s = states[-1].boot_time_s - next(
        s.boot_time_s for s in states if s.mode == "FLY_BY_WIRE_A"
    )
    top_mps = max(now.groundspeed_mps for now in states)
    print(f"{craft.description}: {top_mps:.1f} m/s at most, disarmed after {rolled_s:.0f} s")
    assert max(now.altitude_m for now in states) < 1
    assert "RTL" not in {now.mode for now in states}


@pytest.mark.parametrize("kind", SIMULATORS)
def test_a_plane_that_has_lifted_off_is_not_aborted_and_climbs_before_it_returns(kind, tmp_path):
    with ready(kind, "plane", tmp_path, speedup=2) as (flight, craft):
        flight.launch()
        heading_deg = flight.link.wait_for(lambda now: now.altitude_m > 3.5, 60).heading_deg
        states = seen(flight)
        with pytest.raises(Refused, match="too late"):
            flight.abort()
        flight.return_home()
        craft.set_stick("throttle", 0.75)
        wait_until(lambda: HIGH in flight.status().alerts)
    low = [now for now in states if now.altitude_m < 15]
    assert {(now.mode, now.armed) for now in low} == {("AUTO", True)}
    assert max(abs((now.heading_deg - heading_deg + 180) % 360 - 180) for now in low) < 10
    assert states[-1].mode == "RTL"


@pytest.mark.parametrize("kind", SIMULATORS)
def test_a_copter_is_disarmed_on_the_ground_and_not_in_the_air(kind, tmp_path):
    with ready(kind, "copter", tmp_path, speedup=1) as (flight, _):
        # The built-in model has no spool-up, and leaves the ground at once.
        flight.link.arm() if kind == "built-in" else flight.launch()
        flight.abort()
        assert not flight.link.refresh().armed
        flight.launch()
        flight.link.wait_for(lambda now: now.altitude_m > 0.5, 60)
        with pytest.raises(Refused, match="too late"):
            flight.abort()
        assert flight.link.refresh().armed


def test_an_abort_disarms_what_the_launch_had_just_armed(tmp_path, monkeypatch):
    with ready("built-in", "copter", tmp_path) as (flight, craft):
        aborting = threading.Thread(target=flight.abort)

        def start_late(control):
            aborting.start()
            wait_until(control.cancel)
            raise Cancelled("overtaken")

        monkeypatch.setattr("mavlink_io.control.Control.start_mission", start_late)
        with pytest.raises(Cancelled, match="called off"):
            flight.launch()
        aborting.join()
        assert not (craft.armed or flight.status().alerts)


@pytest.mark.parametrize(("stick", "position"), [("rudder", 0.5), (9, 0.5), ("roll", 1.5)])
def test_a_stick_that_no_transmitter_has(stick, position):
    with simulator("built-in") as craft, pytest.raises(InputError, match="stick"):
        craft.set_stick(stick, position)
