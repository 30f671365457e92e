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
from missions.frame import distance_m
from missions.items import Command
from missions.plan import Plan
from missions.tuning import complete_tuning, full_tuning, tuning_from_parameters

_REPORTED_WITHIN_S = 3.0
_SPEED_PARAMETER = "WPNAV_SPEED"
_NEAR_HOME_CLIMB_M, _NEAR_HOME_DELAY_S = 2.5, 6.0
_NOTABLE_DELAY = 0.08
"""A share of the flight. With the model's own error it would be a tenth."""


@dataclass(frozen=True)
class Release:
    """One minor version of Copter and Plane."""

    flown: bool
    """On SITL. The rest is known from the source and the release notes."""
    refused_commands: tuple[Command, ...] = ()
    """An upload stops at one of these, when the old mission is already overwritten."""
    loses_first_speed: bool = False
    """A copter's first leg after a boot takes a changed WPNAV_SPEED over the mission's speed."""
    lands_long: bool = False
    """A plane stops far past its landing point, and further unless TECS_LAND_ARSPD is set."""
    climbs_near_home: bool = False
    """However near home a copter's return begins, it first climbs towards its return height."""
    lacks_settings: tuple[str, ...] = ()
    """Keys of the tuning that it has no parameter for, and flies our missions well without."""
    floor_waits_for_height: bool = False
    """The fence's floor comes on by itself once it is passed, and goes off for a landing."""


RELEASES: Mapping[tuple[int, int], Release] = {
    (4, 3): Release(
        flown=True,
        refused_commands=(Command.IMAGE_START_CAPTURE,),
        loses_first_speed=True,
        lands_long=True,
        climbs_near_home=True,
        lacks_settings=("corner_accel",),
    ),
    (4, 4): Release(flown=False, loses_first_speed=True, lands_long=True, climbs_near_home=True),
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
    release, request = release_of(version), plan.request
    if release.lands_long and request.aircraft.kind.needs_runway and request.finish == "land":
        yield _long_landing(parameters)
    if release.climbs_near_home and request.aircraft.kind.hovers and request.finish == "return":
        yield from _climb_near_home(parameters, plan)


def firmware_faults(link: Link, plan: Plan, cancel: Cancel | None) -> list[Finding]:
    """Why this firmware cannot take or fly the mission. It reads only what decides that."""
    version = reported_firmware(link, cancel)
    at_risk = _speed_at_risk(version, plan)
    parameters = link.read_parameters([_SPEED_PARAMETER], cancel) if at_risk else {}
    return list(_faults(version, parameters, plan))


def _long_landing(parameters: Mapping[str, float]) -> Finding:
    if parameters.get("TECS_LAND_ARSPD", 0) < 0:
        detail = "This version approaches at its cruise speed, so it may land far past the point."
        advice = "Set TECS_LAND_ARSPD to its approach speed, and leave 150 m beyond the point."
        return Finding("warn", detail, advice)
    detail = "This version lands long: a simulated plane stopped about 90 m past the point."
    return Finding("warn", detail, "Leave 150 m beyond the point, or update the firmware.")


def _climb_near_home(parameters: Mapping[str, float], plan: Plan) -> Iterator[Finding]:
    """The model keeps a return under the cone over home, as newer versions do."""
    request = plan.request
    tuning = full_tuning(request.aircraft)
    tuning |= tuning_from_parameters(request.aircraft.vehicle, parameters)
    height_m = plan.course.height_at(plan.course.length_m)
    cone_m = tuning["return_cone_slope"] * distance_m(plan.path[-1], request.home_point)
    is_unmodelled = tuning["return_cone_slope"] > 0 and cone_m < height_m + _NEAR_HOME_CLIMB_M
    is_notable = plan.duration_s * _NOTABLE_DELAY < _NEAR_HOME_DELAY_S
    if is_unmodelled and is_notable and height_m < tuning["return_altitude"]:
        detail = (
            f"This version climbs up to {_NEAR_HOME_CLIMB_M:g} m before it lands, which adds about "
            f"{_NEAR_HOME_DELAY_S:g} s to the planned {plan.duration_s:.0f} s."
        )
        advice = "Allow for that, or plan with " + setting("finish", "land") + "."
        yield Finding("warn", detail, advice)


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
