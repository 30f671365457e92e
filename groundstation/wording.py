"""Phrases that every screen shares."""

from typing import TYPE_CHECKING

from groundstation.map.summary import clock, metres

if TYPE_CHECKING:
    from mavlink_io import Telemetry

__all__ = ["clock", "flown_by", "leaving_warning", "metres"]


def flown_by(telemetry: "Telemetry") -> str:
    vehicle, firmware = telemetry.vehicle, telemetry.firmware
    if telemetry.simulated == "built-in":
        return f"the built-in simulator (a model of a {vehicle}, not ArduPilot)"
    version = f" {firmware}" if firmware else ""
    if telemetry.simulated:
        return f"ArduPilot{version} SITL (a simulated {vehicle})"
    return f"an aircraft running ArduPilot{version} ({vehicle})"


def leaving_warning(telemetry: "Telemetry", verb: str = "Quitting") -> str:
    """What stopping the station does to an aircraft in the air."""
    doing = "flies the rest of its mission" if telemetry.mode == "AUTO" else "stays in its mode"
    return (
        f"{verb} does not stop or land the aircraft: it {doing}, unwatched and unrecorded, "
        "unless its ground-station failsafe is on and takes over."
    )
