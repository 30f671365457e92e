"""ArduPilot's versions, and what each cannot do. docs/versions.md shows the same table."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile

from groundstation.preflight.checklist import Finding
from mavlink_io import Link, NoAnswer
from mavlink_io.exchange import Cancel
from missions.errors import setting
from missions.items import Command
from missions.plan import Plan
from missions.tuning import complete_tuning, tuning_from_parameters

_REPORTED_WITHIN_S = 3.0
_SPEED_PARAMETER = "WPNAV_SPEED"


@dataclass(frozen=True)
class Release:
    """One minor version of Copter and Plane."""

    flown: bool
    """On SITL. The rest is known from the source and the release notes."""
    refused_commands: tuple[Command, ...] = ()
    """An upload stops at one of these, when the old mission is already overwritten."""
    loses_first_speed: bool = False
    """A copter's first leg after a boot takes a changed WPNAV_SPEED over the mission's speed."""
    lands_at_cruise: bool = False
    """Unless TECS_LAND_ARSPD is set, a plane does not slow down for its approach."""
    lacks_settings: tuple[str, ...] = ()
    """Keys of the tuning that it has no parameter for, and flies our missions well without."""
    floor_waits_for_height: bool = False
    """The fence's floor comes on by itself once it is passed, and goes off for a landing."""


RELEASES: Mapping[tuple[int, int], Release] = {
    (4, 3): Release(
        flown=True,
        refused_commands=(Command.IMAGE_START_CAPTURE,),
        loses_first_speed=True,
        lands_at_cruise=True,
        lacks_settings=("corner_accel",),
    ),
    (4, 4): Release(flown=False, loses_first_speed=True, lands_at_cruise=True),
    (4, 5): Release(flown=False),
    (4, 6): Release(flown=True, floor_waits_for_height=True),
    (4, 7): Release(flown=True, floor_waits_for_height=True),
}
_OLDEST, _NEWEST = min(RELEASES), max(RELEASES)
_KNOWN = "{}.{} to {}.{}".format(*_OLDEST, *_NEWEST)


def release_of(firmware: str | None) -> Release:
    """The nearest that we know. One that is unreported may be the oldest."""
    version = _version(firmware) if firmware else _OLDEST
    return RELEASES[max((known for known in RELEASES if known <= version), default=_OLDEST)]


def reported_firmware(link: Link, cancel: Cancel | None) -> str | None:
    """Its version, after a short wait if the answer has been lost so far."""
    with suppress(NoAnswer):
        link.wait_for(lambda now: now.firmware, _REPORTED_WITHIN_S, "its version", cancel)
    return link.telemetry().firmware


def firmware(version: str | None, parameters: Mapping[str, float], plan: Plan) -> Iterator[Finding]:
    """The checklist's line."""
    watch = "Fly a short mission first, and be ready to take over."
    if version is None:
        detail = f"It has not reported its version, so it is taken for the oldest of {_KNOWN}."
        yield Finding("warn", detail, "Check again. If it lasts: " + watch.lower())
    elif _version(version) < _OLDEST:
        detail = f"ArduPilot {version} is older than any that this program knows ({_KNOWN})."
        yield Finding("warn", detail, "Update the firmware.")
    elif _version(version) > _NEWEST:
        detail = f"ArduPilot {version} is newer than any that this program knows ({_KNOWN})."
        yield Finding("warn", detail, watch)
    elif release_of(version).flown:
        yield Finding("pass", f"ArduPilot {version} is supported.")
    else:
        yield Finding("pass", f"ArduPilot {version} is supported, but has not been test flown.")
    yield from _faults(version, parameters, plan)
    is_unset = plan.request.finish == "land" and parameters.get("TECS_LAND_ARSPD", 0) < 0
    if is_unset and release_of(version).lands_at_cruise:
        detail = "This version approaches at its cruise speed, so it may land far past the point."
        yield Finding("warn", detail, "Set TECS_LAND_ARSPD to its approach speed, and leave room.")


def firmware_faults(link: Link, plan: Plan, cancel: Cancel | None) -> list[Finding]:
    """Why this firmware cannot take or fly the mission. It reads only what decides that."""
    version = reported_firmware(link, cancel)
    at_risk = _speed_at_risk(version, plan)
    parameters = link.read_parameters([_SPEED_PARAMETER], cancel) if at_risk else {}
    return list(_faults(version, parameters, plan))


def _faults(version: str | None, parameters: Mapping[str, float], plan: Plan) -> Iterator[Finding]:
    it = f"ArduPilot {version}" if version else "Its unreported version may be one that"
    for command in release_of(version).refused_commands:
        if any(item.command == command for item in plan.items):
            detail = f"{it} refuses {command.name}, which this plan's mission holds."
            yield Finding("fail", detail, "Plan again: a new plan has a command that it takes.")
    if planned_mps := _speed_at_risk(version, plan):
        stock_mps = complete_tuning("copter", {})["cruise_speed"]
        own_mps = tuning_from_parameters("copter", parameters).get("cruise_speed", stock_mps)
        if not any(math.isclose(own_mps, safe, rel_tol=0.01) for safe in (stock_mps, planned_mps)):
            detail = (
                f"{it} loses a speed that is set straight after take-off, so it would fly at its "
                f"{_SPEED_PARAMETER}, {own_mps:g} m/s, and not at {planned_mps:g} m/s."
            )
            again = "Plan again with " + setting("connect", command="plan")
            yield Finding("fail", detail, again + ", which sets the speed a moment later.")


def _speed_at_risk(version: str | None, plan: Plan) -> float | None:
    """The speed that a copter's mission sets before its first leg, where that can be lost."""
    if plan.request.aircraft.vehicle != "copter" or not release_of(version).loses_first_speed:
        return None
    head = list(takewhile(lambda item: not item.is_flown_to, plan.items[1:]))
    speeds = [item.params[1] for item in head if item.command == Command.CHANGE_SPEED]
    return speeds[-1] if speeds and head[0].command == Command.TAKEOFF else None


def _version(firmware: str) -> tuple[int, int]:
    major, minor, *_ = firmware.split(".")
    return int(major), int(minor)
