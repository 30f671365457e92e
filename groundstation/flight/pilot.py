"""The pilot's sticks: what they would do to the flight, or to a take-over."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from groundstation.results import Alert
from mavlink_io import Telemetry
from mavlink_io.sticks import Stick, StickSetup

# An alert begins this much further out than it ends, so that a stick on the line does not flicker.
_THROTTLE_SLACK, _CENTRE_SLACK_US = 0.03, 15.0
_OFF_CENTRE_US = 10.0
_NEAR_MIDDLE = (0.05, 0.15)
"""The least and the most that THR_DZ may make of "near". STABILIZE has no dead zone at all."""
_SPRUNG = 1
"""Of PILOT_THR_BHV."""
_CANCELS_LANDING, _CANCELLING_THROTTLE = 2, 0.7
_NUDGES_ABOVE = 0.51
"""ArduPlane rounds the stick down to whole per cent, and nudges above 50."""
_MIXED_STICKS: dict[int, tuple[Stick, ...]] = {0: (), 3: (), 4: ("roll",)}
"""By STICK_MIXING. Any other value mixes both."""
_BOTH: tuple[Stick, ...] = ("roll", "pitch")
_NO_PILOT = "No transmitter is heard, so no pilot can take over."


def _copter_advice(setup: StickSetup) -> str:
    if int(setup.parameters["PILOT_THR_BHV"]) & _SPRUNG:
        return "Leave the sprung throttle stick in the middle: held down, it DROPS a take-over."
    return (
        "Pilot: raise the throttle stick to the middle as the copter lifts off. With it down, "
        "taking over with the mode switch DROPS the copter."
    )


def _copter_alerts(setup: StickSetup, now: Telemetry, raised: Collection[str]) -> Iterator[Alert]:
    if (throttle := setup.throttle(now)) is None:
        return
    least, most = _NEAR_MIDDLE
    near = min(max(setup.parameters["THR_DZ"] / 1000, least), most)
    above = throttle - setup.throttle_middle
    if now.landing:
        # The landing ignores the stick, unless it is high and set to cancel it.
        cancels = int(setup.parameters["PILOT_THR_BHV"]) & _CANCELS_LANDING
        if cancels and throttle > _CANCELLING_THROTTLE - _THROTTLE_SLACK:
            yield Alert("stick-high", "caution", "THROTTLE STICK HIGH", "It cancels the landing.")
    elif -above > near + _THROTTLE_SLACK * ("stick-down" not in raised):
        detail = "Centre it, or a take-over drops the copter."
        yield Alert("stick-down", "warning", "THROTTLE STICK DOWN", detail)
    elif above > near + _THROTTLE_SLACK * ("stick-high" not in raised):
        detail = "Centre it, or a take-over sends the copter up."
        yield Alert("stick-high", "caution", "THROTTLE STICK HIGH", detail)
    if setup.parameters["LAND_REPOSITION"]:
        yield from _off_centre(setup, now, raised, _BOTH, "moves the landing")


def _plane_advice(setup: StickSetup) -> str:
    nudge = ", and then below half, or it adds speed" * bool(setup.parameters["THROTTLE_NUDGE"])
    return (
        f"Pilot: keep the throttle stick closed until lift-off, as an abort needs{nudge}. "
        "On taking over, open it: the stick then sets the power."
    )


def _plane_alerts(setup: StickSetup, now: Telemetry, raised: Collection[str]) -> Iterator[Alert]:
    limit = _NUDGES_ABOVE + _THROTTLE_SLACK * ("stick-high" not in raised)
    if setup.parameters["THROTTLE_NUDGE"] and (setup.throttle(now) or 0.0) > limit:
        detail = "It adds speed. Lower it to below half."
        yield Alert("stick-high", "caution", "THROTTLE STICK HIGH", detail)
    mixed = _MIXED_STICKS.get(int(setup.parameters["STICK_MIXING"]), _BOTH)
    yield from _off_centre(setup, now, raised, mixed, "steers the plane")


def _off_centre(
    setup: StickSetup, now: Telemetry, raised: Collection[str], sticks: Collection[Stick], does: str
) -> Iterator[Alert]:
    limit_us = _OFF_CENTRE_US + _CENTRE_SLACK_US * ("stick-aside" not in raised)
    if aside := [stick for stick in sticks if setup.off_centre_us(stick, now) > limit_us]:
        detail = f"The {aside[0]} stick or its trim {does}."
        yield Alert("stick-aside", "caution", "STICK OFF CENTRE", detail)


class _StickRules(NamedTuple):
    advice: Callable[[StickSetup], str]
    alerts: Callable[[StickSetup, Telemetry, Collection[str]], Iterator[Alert]]


_RULES = {
    "copter": _StickRules(_copter_advice, _copter_alerts),
    "plane": _StickRules(_plane_advice, _plane_alerts),
}


def launch_advice(setup: StickSetup, now: Telemetry) -> tuple[str, ...]:
    """What the pilot must know before a launch."""
    rules = _RULES[now.vehicle]
    # A copter's throttle has to be down for now, and the advice is all about that.
    amiss = [alert.text for alert in rules.alerts(setup, now, ()) if alert.kind != "stick-down"]
    return (*[_NO_PILOT] * (not now.rc_ok), rules.advice(setup), *amiss)


def stick_alerts(setup: StickSetup | None, now: Telemetry, raised: Collection[str]) -> list[Alert]:
    """Those of an aircraft in the air. `raised` holds the kinds that were raised last time."""
    if now.link_lost:
        return []
    if now.rc_ok is False:
        return [Alert("rc", "caution", "NO RADIO CONTROL", _NO_PILOT)]
    # On a slow link the sticks come seldom, so the last report stands however old it is.
    return list(_RULES[now.vehicle].alerts(setup, now, raised)) if setup and now.automatic else []
