"""One table of situations, which a script, the command line and the console must answer alike."""

import functools
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import mavlink_io
from groundstation import replan
from groundstation.folder import save_plan
from groundstation.planning import make_plan
from missions.request import Budget
from missions.terrain.ground import Ground
from missions.zones import CircleZone, Zones
from tests.tui.console.driver import FRAME, field_plan, in_event_loop
from tests.tui.situations.operators import OPERATORS, CommandLine, Console, until

NOT_ARMED = "the aircraft is not armed"
NOT_IN_THE_AIR = "the aircraft is not in the air"
FLYING = "already armed and may be flying"
FULL_BATTERY = "this plan starts on the ground with a full battery"
NEEDS_CONSENT = "the aircraft is armed"
A_ROUTE = "route from here"
TOO_LATE = "too late to abort"

# In each state, for each order: what the operator is told, and the aircraft's mode afterwards.
# An empty text means that the order is obeyed.
# Another station put the aircraft there, as after a restart.
ORDERS = {
    "disarmed": {
        "hold": (NOT_ARMED, "STABILIZE"),
        "resume": (NOT_ARMED, "STABILIZE"),
        "return": (NOT_ARMED, "STABILIZE"),
        "land": (NOT_ARMED, "STABILIZE"),
        "replan": (NOT_IN_THE_AIR, "STABILIZE"),
        "abort": ("", "STABILIZE"),
        "upload": ("back", "STABILIZE"),
        "launch": ("", "AUTO"),
    },
    "armed": {
        "upload": (NEEDS_CONSENT, "GUIDED"),
        "resume": ("resuming would launch it", "GUIDED"),
        "replan": (NOT_IN_THE_AIR, "GUIDED"),
        "abort": ("", "GUIDED"),
        "hold": ("", "BRAKE"),
        "return": ("", "RTL"),
        "land": ("", "LAND"),
        "launch": ("", "AUTO"),
    },
    "starting": {
        "upload": ("Disarm it first", "AUTO"),
        "replan": (NOT_IN_THE_AIR, "AUTO"),
        "abort": ("", "AUTO"),
        "resume": ("", "AUTO"),
        "hold": ("", "BRAKE"),
        "return": ("", "RTL"),
        "land": ("", "LAND"),
        "launch": ("", "AUTO"),
    },
    "on mission": {
        "upload": ("Hold it first", "AUTO"),
        "launch": (FLYING, "AUTO"),
        "abort": (TOO_LATE, "AUTO"),
        "resume": ("", "AUTO"),
        "hold": ("", "BRAKE"),
        "return": ("", "RTL"),
        "land": ("", "LAND"),
        "replan": (A_ROUTE, "BRAKE"),
    },
    "holding": {
        "upload": (FULL_BATTERY, "BRAKE"),
        "launch": (FLYING, "BRAKE"),
        "abort": (TOO_LATE, "BRAKE"),
        "hold": ("", "BRAKE"),
        "replan": (A_ROUTE, "BRAKE"),
        "resume": ("", "AUTO"),
        "return": ("", "RTL"),
        "land": ("", "LAND"),
    },
    "off mission": {
        "upload": (FULL_BATTERY, "LOITER"),
        "launch": (FLYING, "LOITER"),
        "abort": (TOO_LATE, "LOITER"),
        "resume": ("the pilot or the autopilot chose LOITER", "LOITER"),
        "hold": ("", "BRAKE"),
        "replan": (A_ROUTE, "BRAKE"),
        "return": ("", "RTL"),
        "land": ("", "LAND"),
    },
}
MODES = {state: orders["upload"][1] for state, orders in ORDERS.items()}
IN_THE_AIR = ("on mission", "holding", "off mission")

# Each alert, by what the aircraft reports.
ALERTS = [
    ("LINK LOST", {"link_age_s": 9.0}),
    ("FAILSAFE", {"failsafe": True}),
    ("FENCE BREACHED", {"fence_breached": True}),
    ("POSITION UNRELIABLE", {"ekf_ok": False}),
    ("NO POSITION", {"ages_s": {"position": 4.0}}),
    ("POSITION UNRELIABLE", {"gps_fix": 1}),
    ("AUTOPILOT REBOOTED", {"reboots": 1}),
    ("ZONE", {"position": FRAME.place(-60, 0)}),
    ("ZONE AHEAD", {"position": FRAME.place(-120, 0), "mode": "RTL"}),
    ("ANOTHER MISSION", {"mode": "AUTO", "mission_total": 7}),
    ("THROTTLE STICK DOWN", {"rc_channels_us": (1500, 1500, 1000)}),
    ("THROTTLE STICK HIGH", {"rc_channels_us": (1500, 1500, 1900)}),
    ("STICK OFF CENTRE", {"rc_channels_us": (1600, 1500, 1500)}),
    ("NO RADIO CONTROL", {"rc_ok": False}),
    ("WILL NOT FIT", {"ages_s": {"position": 900.0}}),
]
# These must last, by the aircraft's clock. It is in fact holding, so it is slow and stuck as well.
LASTING_ALERTS = [
    ("TOO FAST", {"groundspeed_mps": 9.0}),
    ("TOO SLOW", {}),
    ("NO PROGRESS", {}),
    ("OFF HEIGHT", {"altitude_m": 30.0}),
    ("OFF PATH", {"position": FRAME.place(300, 300)}),
    ("NOT LANDING", {"mode": "RTL"}),
    ("TOO LOW", {"mode": "BRAKE", "position": FRAME.place(100, 0), "altitude_m": 6.0}),
    ("RISING GROUND", {"position": FRAME.place(0, -220), "altitude_m": 40.0}),
    ("GROUND UNKNOWN", {"mode": "BRAKE", "position": FRAME.place(3000, 0)}),
    ("NO TAKE-OFF", {"current_item": 1, "altitude_m": 0.0}),
]

each_operator = pytest.mark.parametrize("kind", OPERATORS)


@functools.cache
def plan():
    """High and with time to spare, so that no order runs its course during a test."""
    request = field_plan().request
    # Flat, but for a ridge of 60 m to the south of the field.
    corner, posts = FRAME.place(-500, -500), np.zeros((40, 40))
    posts[12:14] = 60
    return make_plan(
        replace(
            request,
            ground=Ground.of("ridge", (corner.lat, corner.lon), (0.00025, 0.0004), posts),
            aircraft=replace(request.aircraft, altitude_m=40),
            budget=Budget(time_s=900),
            zones=Zones((CircleZone("Barn", FRAME.place(-60, 0), 10),)),
        )
    )


class Scene:
    """The aircraft, and the other station that puts it in each state."""

    def __init__(self, aircraft, link):
        self.aircraft, self.link = aircraft, link
        link.upload(plan().items)

    async def set(self, state):
        aircraft, link = self.aircraft, self.link
        if state in ("armed", "starting"):
            aircraft.pilot_mode("GUIDED")
            link.refresh()
            link.arm()
        elif state != "disarmed" and not aircraft.armed:
            link.launch()
            aircraft.speedup = 20
            link.wait_for(lambda now: (now.current_item or 0) >= plan().route_items[0], 120)
            aircraft.speedup = 1
        aircraft.pilot_mode(MODES[state])


@asynccontextmanager
async def situation(state, kind, aircraft, monkeypatch):
    save_plan(plan(), "field")
    aircraft.set_parameter("DISARM_DELAY", 0)
    with mavlink_io.connect(aircraft.url, station=(254, 190)) as link:
        scene = Scene(aircraft, link)
        await scene.set(state)
        async with kind().watching(Path("field"), aircraft.url, monkeypatch) as operator:
            try:
                if state in IN_THE_AIR:
                    await until(lambda: operator.station.status().flight.airborne)
                yield scene, operator
            finally:
                aircraft.pilot_mode("LAND")
                aircraft.speedup = 100


@each_operator
@pytest.mark.parametrize("state", ORDERS)
@in_event_loop
async def test_each_order_in_each_state(state, kind, aircraft, monkeypatch):
    async with situation(state, kind, aircraft, monkeypatch) as (scene, operator):
        for order, (told, mode) in ORDERS[state].items():
            if kind is CommandLine and order == "launch" and state in ("armed", "starting"):
                continue  # It has no launch without an upload, and that is refused above.
            await scene.set(state)
            await until(lambda: operator.station.link.refresh().mode == MODES[state])
            await until(lambda: operator.station.state == state, lambda: operator.station.state)
            await operator.moves_on()
            await operator.gives(order)
            await (operator.is_told(told) if told else operator.is_obeyed())
            await until(lambda mode=mode: aircraft.mode == mode, order.__str__)
            if order == "abort":
                await until(lambda: aircraft.armed == (state in IN_THE_AIR))
            await operator.moves_on()


@each_operator
@in_event_loop
async def test_each_alert(kind, aircraft, monkeypatch):
    reported, telemetry = {}, mavlink_io.Link.telemetry
    monkeypatch.setattr(mavlink_io.Link, "telemetry", lambda it: replace(telemetry(it), **reported))
    async with situation("on mission", kind, aircraft, monkeypatch) as (scene, operator):
        await until(lambda: operator.station.status().flight.along_m)
        await scene.set("holding")
        for title, changes in ALERTS:
            await operator.moves_on()
            reported = changes
            await operator.is_alerted(title)
        reported = {}


@each_operator
@in_event_loop
async def test_each_alert_that_must_last(kind, aircraft, monkeypatch):
    reported, snapshot = {}, mavlink_io.TelemetryState.snapshot
    monkeypatch.setattr(
        mavlink_io.TelemetryState, "snapshot", lambda *it: replace(snapshot(*it), **reported)
    )
    monkeypatch.setattr("tui.console.widgets.bars._MOST_ALERTS", 6)
    async with situation("on mission", kind, aircraft, monkeypatch) as (scene, operator):
        await until(lambda: operator.station.status().flight.along_m)
        await scene.set("holding")
        await operator.moves_on()
        aircraft.steady, aircraft.speedup = True, 15
        for title, changes in LASTING_ALERTS:
            reported = {"mode": "AUTO"} | changes
            await operator.is_alerted(title)
        reported = {}


@each_operator
@in_event_loop
async def test_an_aircraft_left_armed_is_an_alert_until_an_abort(kind, aircraft, monkeypatch):
    async with situation("armed", kind, aircraft, monkeypatch) as (_, operator):
        await operator.gives("hold")
        await operator.is_alerted("STILL ARMED")
        await operator.gives("abort")
        await until(lambda: not (aircraft.armed or operator.station.status().alerts))


@each_operator
@in_event_loop
async def test_a_launch_tells_the_pilot_of_the_throttle_stick(kind, aircraft, monkeypatch):
    async with situation("disarmed", kind, aircraft, monkeypatch) as (_, operator):
        await (operator.operator.press("g") if kind is Console else operator.gives("launch"))
        await operator.is_told("raise the throttle stick to the middle")
        if kind is Console:
            await operator.gives("abort")
            await until(lambda: not operator.operator.in_dialog)
            assert not aircraft.armed
        else:
            await until(lambda: aircraft.mode == "AUTO")


@each_operator
@in_event_loop
async def test_a_failed_upload_is_an_alert_and_bars_resume(kind, aircraft, monkeypatch):
    async with situation("holding", kind, aircraft, monkeypatch) as (_, operator):
        written = []
        with pytest.raises(mavlink_io.UploadFailed):
            operator.station.link.upload(
                plan().items,
                progress=lambda *done: written.append(done),
                cancel=lambda: len(written) > 5,
            )
        await operator.is_alerted("UPLOAD FAILED")
        await operator.gives("resume")
        await operator.is_told("an upload failed")
        assert aircraft.mode == "BRAKE"


@each_operator
@in_event_loop
async def test_any_order_calls_off_a_new_route(kind, aircraft, monkeypatch, pause):
    async with situation("holding", kind, aircraft, monkeypatch) as (scene, operator):
        for order, mode in ("hold", "BRAKE"), ("resume", "AUTO"), ("return", "RTL"):
            await scene.set("holding")
            await operator.moves_on()
            searching, gate = pause(replan, "plan_from_hover")
            await operator.gives("replan")
            await until(searching)
            task = operator.station._task
            await operator.gives(order)
            await until(lambda mode=mode, task=task: task() and aircraft.mode == mode)
            await operator.is_obeyed()
            gate.set()
            await operator.is_told("a new route was called off")
            assert aircraft.mode == mode


@in_event_loop
async def test_a_yes_to_landing_never_goes_to_a_new_route(aircraft, monkeypatch, pause):
    async with situation("holding", CommandLine, aircraft, monkeypatch) as (_, operator):
        searching, gate = pause(replan, "plan_from_hover")
        await operator.gives("replan")
        await until(searching)
        operator.type("l")
        await operator.is_told("Land here?")
        gate.set()
        await until(lambda: not operator.station.under_way)
        operator.type("y")
        await until(lambda: aircraft.mode != "BRAKE")
        assert aircraft.mode == "LAND"
