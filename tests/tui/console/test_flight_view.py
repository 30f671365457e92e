"""Linked to the built-in simulator as if it were an aircraft, and what goes wrong there."""

import socket
from dataclasses import replace
from pathlib import Path

import mavlink_io
from groundstation.flight import Flight
from groundstation.folder import flight_logs
from missions.frame import distance_m
from sitl import BuiltInSimulator
from tests.tui.console.driver import (
    FRAME,
    START,
    console,
    field_plan,
    in_event_loop,
    write_field,
    write_plan,
)


async def fly_past_the_first_target(operator, aircraft):
    """Then crawl, so that the flight outlasts the test on any machine."""
    await operator.launch()
    link = operator.app.state.session.station.link

    def crawl_from_there(message, _):
        if message.get_type() == "MISSION_CURRENT" and message.seq > field_plan().route[0].item + 1:
            aircraft.speedup = 1

    unsubscribe = link.subscribe(crawl_from_there)
    aircraft.speedup = 10
    await operator.until(lambda: aircraft.speedup == 1)
    unsubscribe()


@in_event_loop
async def test_orders_alarms_and_quitting_in_flight(aircraft):
    async with console(write_plan(), connect=aircraft.url) as operator:
        await fly_past_the_first_target(operator, aircraft)
        await operator.sees("Mode AUTO", "of 5 m/s", "of 4 m", "sats", "% loss", "m left")

        await operator.press("1", "s", "f5")
        await operator.until(lambda: aircraft.mode == "BRAKE")
        await operator.press("escape", "?", "f6")
        await operator.until(lambda: aircraft.mode == "AUTO")
        await operator.press("escape", "h")
        await operator.sees("Hold: the aircraft obeyed")

        await operator.press("ctrl+q")
        await operator.sees("Quitting does not stop or land the aircraft")
        aircraft.set_silent(True)
        await operator.sees("LINK LOST", "Quit?")
        await operator.press("enter", "n", "2")
        await operator.sees("LINK LOST", "Mode OLD")
        aircraft.set_silent(False)
        await operator.until(lambda: not operator.shows("LINK LOST"))

        aircraft.pilot_mode("LOITER")
        await operator.sees("Mode LOITER")
        await operator.press("f6")
        await operator.sees("Resume the mission: not done")
        assert aircraft.mode == "LOITER"

        await operator.press("escape", "f7")
        await operator.until(lambda: aircraft.mode == "RTL")
        await operator.press("f8")
        await operator.sees("Land?")
        assert aircraft.mode == "RTL"
        await operator.press("f8")
        await operator.until(lambda: aircraft.mode == "LAND")
        aircraft.speedup = 50
        await operator.sees("flown planned")
        assert not operator.app.state.review.report.finished


@in_event_loop
async def test_a_short_battery_warns_and_a_new_route_is_flown(aircraft):
    async with console(write_plan(), connect=aircraft.url) as operator:
        await fly_past_the_first_target(operator, aircraft)
        await operator.press("f9")
        await operator.sees("fly this route from here?")
        await operator.press("n")
        await operator.sees("The old route stands")
        assert len(aircraft.mission) == len(field_plan().items)

        await operator.press("f9")
        await operator.sees("fly this route from here?")
        await operator.press("y")
        await operator.sees("the aircraft is flying it", "Mode AUTO")
        assert len(aircraft.mission) < len(field_plan().items)
        await operator.press("u")
        await operator.sees("Hold it first")
        await operator.press("escape")

        aircraft.set_parameter("BATT_LOW_MAH", 20_000)
        aircraft.set_parameter("BATT_FS_LOW_ACT", 2)
        aircraft.set_battery(0.9, endurance_s=45)
        aircraft.speedup = 5
        await operator.sees("WILL NOT FIT")
        aircraft.set_battery(0.08, endurance_s=3600)
        await operator.sees("FAILSAFE")
        aircraft.speedup = 50
        await operator.sees("flown planned")
        assert any("Replanned" in note for note in operator.app.state.review.report.notes)


@in_event_loop
async def test_a_failed_upload_in_the_air_leaves_it_holding_and_says_so(aircraft, monkeypatch):
    def cut_short(*_, **__):
        raise mavlink_io.UploadFailed("the link was cut", "unsafe")

    async with console(write_plan(), connect=aircraft.url) as operator:
        await fly_past_the_first_target(operator, aircraft)
        upload = mavlink_io.link.upload_verified
        monkeypatch.setattr(mavlink_io.link, "upload_verified", cut_short)
        await operator.press("f9")
        await operator.sees("fly this route from here?")
        await operator.press("y")
        await operator.sees("UPLOAD FAILED", "the link was cut", "holding")
        await operator.press("escape", "f6")
        await operator.sees("Resume the mission: not done")
        assert aircraft.mode == "BRAKE"

        monkeypatch.setattr(mavlink_io.link, "upload_verified", upload)
        await operator.press("escape", "u")
        await operator.sees("Upload while armed?")
        await operator.press("y")
        await operator.sees("read back, and identical")
        await operator.until(lambda: not operator.shows("UPLOAD FAILED"))


@in_event_loop
async def test_nothing_launches_stale_unsent_unchecked_or_unconfirmed(aircraft):
    async with console(write_plan(), connect=aircraft.url) as operator:
        await operator.sees("Preflight: passed")
        await operator.press("g")
        await operator.sees("has not been uploaded")
        await operator.press("escape", "1", "x", "u")
        await operator.sees("The plan is stale")
        assert len(aircraft.mission) <= 1

        await operator.press("escape", "ctrl+z", "u")
        await operator.sees("read back, and identical")
        await operator.press("g")
        await operator.sees("Launch?")
        await operator.press("enter", "g", "escape")

        aircraft.set_prearm_failure("Compass not calibrated")
        await operator.until(lambda: operator.app.state.session.telemetry.prearm_ok is False)
        await operator.press("g")
        await operator.sees("preflight check failed", "Compass not calibrated")
        await operator.press("escape")
        await operator.sees("✗ FAIL Pre-arm")
        assert not aircraft.armed


@in_event_loop
async def test_a_mission_that_the_aircraft_cannot_hold_is_not_called_uploaded():
    with BuiltInSimulator(START, capacity=10) as aircraft:
        async with console(write_plan(), connect=aircraft.url) as operator:
            await operator.sees("Preflight:")
            await operator.press("u")
            await operator.sees("Upload the mission: not done")
            await operator.press("escape")
            assert not operator.shows("✓ Upload")


@in_event_loop
async def test_a_silent_or_misspelt_link_and_a_missing_ardupilot(monkeypatch):
    monkeypatch.setenv("GROUNDSTATION_ARDUPILOT", "no-such-folder")
    with socket.socket(type=socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 0))
        url = f"udpout:127.0.0.1:{silent.getsockname()[1]}"
        async with console(write_plan()) as operator:
            await operator.connect(url)
            await operator.sees("Waiting for a heartbeat")
            await operator.press("escape")
            await operator.idle()
            assert not operator.in_dialog
            await operator.connect("tcp:127.0.0.1:seventy")
            await operator.sees("Connect to an aircraft: not done", "seventy")
            await operator.press("escape", "r")
            await operator.sees("Nothing real is armed")
            await operator.press("space", "enter")
            await operator.sees("not done", "no-such-folder", "not connected")


@in_event_loop
async def test_a_plane_gives_its_start_and_tuning_over_a_signed_serial_link():
    Path("radio.key").write_text("ab" * 32)
    home = FRAME.place(-100, -50)
    with BuiltInSimulator(home, "plane", transport="serial") as aircraft:
        aircraft.require_signing(bytes.fromhex("ab" * 32))
        options = {"connect": aircraft.url, "baud": 115200, "signing_key_file": Path("radio.key")}
        async with console(write_field(), **options) as operator:
            await operator.sees("Take them")
            await operator.press("y")
            await operator.sees("‹ plane ›", "Max speed 22 m/s")
            await operator.plan()
            request = operator.app.workspace.ready.plan.request
            assert distance_m(request.start, home) < 1 and request.aircraft.tuning


@in_event_loop
async def test_attaching_in_mid_flight_records_it_and_only_a_simulator_says_simulated(
    aircraft, monkeypatch
):
    with mavlink_io.connect(aircraft.url) as link, Flight(field_plan(), "other", link) as flight:
        flight.upload()
        flight.launch()
    telemetry = mavlink_io.Link.telemetry
    monkeypatch.setattr(
        mavlink_io.Link, "telemetry", lambda it: replace(telemetry(it), simulated=None)
    )
    async with console(write_plan(), connect=aircraft.url) as operator:
        await operator.sees("REAL AIRCRAFT", "Mode AUTO", "Off track")
        assert not operator.shows("SIMULATED")
        await operator.press("r")
        await operator.sees("The aircraft is armed")
        await operator.press("escape", "d")
        await operator.sees("Disconnecting does not stop or land the aircraft")
        await operator.press("y")
        await operator.sees("not connected")
    assert aircraft.mode == "AUTO" and len(flight_logs("saved")) == 1
