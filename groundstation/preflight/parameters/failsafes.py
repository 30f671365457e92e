"""What the aircraft will do by itself on a lost link, lost radio control and a low battery."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from groundstation.preflight.checklist import Finding
from groundstation.preflight.parameters.rows import Checked, at_least
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.plan import Plan

_RETURNS, _LANDS, _RETRACES, _BRAKES = "returns", "lands", "retraces its way", "brakes to a hover"
_STOPS, _CARRIES_ON, _PARACHUTE = "stops its motors", "carries on", "opens its parachute"
# These missions have no DO_LAND_START, so an action that looks for one returns.
_COPTER_LINK = {3: _RETRACES, 4: _RETRACES, 5: _LANDS, 7: _BRAKES}
_COPTER_RADIO = {3: _LANDS, 4: _RETRACES, 5: _RETRACES, 7: _BRAKES}
_COPTER_BATTERY = {1: _LANDS, 3: _RETRACES, 4: _RETRACES, 5: _STOPS, 7: _BRAKES}
_PLANE_LONG = {0: _CARRIES_ON, 2: "glides", 3: _PARACHUTE, 4: _CARRIES_ON, 5: "lands or returns"}
_PLANE_BATTERY = {3: _STOPS, 5: _PARACHUTE, 7: "lands or returns"}
_PLANE_LEAVES_AUTO = (1, 2, 4)
"""The values of FS_SHORT_ACTN that do, after which the long failsafe returns by default."""
# Two bits of Copter's FS_OPTIONS, and one of RC_OPTIONS.
_AUTO_WITHOUT_RADIO, _AUTO_WITHOUT_LINK = 1, 2
_IGNORES_RECEIVERS_FAILSAFE = 4


class _Response(NamedTuple):
    action: str
    advice: str = ""
    """Given only where the response is wanting."""


def _nothing(reason: str, advice: str) -> _Response:
    return _Response(f"nothing ({reason})", advice)


def _switched_off(snapshot: AircraftSnapshot, name: str) -> _Response:
    return _nothing(f"{name} is {snapshot.parameter(name):g}", f"Set {name} to 1.")


def _copter(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    def response(name: str, actions: Mapping[int, str], option: int, after: str = "") -> _Response:
        options = int(snapshot.parameter("FS_OPTIONS"))
        if not (action := int(snapshot.parameter(name))):
            return _switched_off(snapshot, name)
        if options & option:
            wanted = options & ~(_AUTO_WITHOUT_RADIO | _AUTO_WITHOUT_LINK)
            return _Response(f"it {_CARRIES_ON}", f"To have it act, set FS_OPTIONS to {wanted}.")
        return _Response(f"it {actions.get(action, _RETURNS)}{after}")

    after = f" after {snapshot.parameter('FS_GCS_TIMEOUT'):g} s"
    link = response("FS_GCS_ENABLE", _COPTER_LINK, _AUTO_WITHOUT_LINK, after)
    radio = response("FS_THR_ENABLE", _COPTER_RADIO, _AUTO_WITHOUT_RADIO)
    yield _summary(snapshot, link, radio, _battery(snapshot, _COPTER_BATTERY, returning=2))


def _plane(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    long_action = int(snapshot.parameter("FS_LONG_ACTN"))
    after = f" after {snapshot.parameter('FS_LONG_TIMEOUT'):g} s"
    action = _PLANE_LONG.get(long_action, _RETURNS)
    link = radio = _Response(f"it {action}{after}")
    if action == _CARRIES_ON:
        link = radio = _Response(f"it {action}", "To have it return, set FS_LONG_ACTN to 1.")
    if long_action == 0 and snapshot.parameter("FS_SHORT_ACTN") in _PLANE_LEAVES_AUTO:
        radio = _Response(f"it {_RETURNS}{after}")
    if not snapshot.parameter("FS_GCS_ENABL"):
        link = _switched_off(snapshot, "FS_GCS_ENABL")
    if snapshot.parameter("THR_FAILSAFE") != 1:
        radio = _switched_off(snapshot, "THR_FAILSAFE")
    yield _summary(snapshot, link, radio, _battery(snapshot, _PLANE_BATTERY, returning=1))


def _battery(snapshot: AircraftSnapshot, actions: Mapping[int, str], returning: int) -> _Response:
    if not snapshot.parameter("BATT_MONITOR"):
        return _nothing("it has no battery monitor", "Set up BATT_MONITOR.")
    has_gauge = snapshot.telemetry.battery_fraction is not None
    steps = []
    for level in ("LOW", "CRT"):
        action = int(snapshot.parameter(f"BATT_FS_{level}_ACT"))
        volts, mah = (snapshot.parameter(f"BATT_{level}_{unit}") for unit in ("VOLT", "MAH"))
        limits = [f"{volts:g} V"] * (volts > 0) + [f"{mah:g} mAh"] * (mah > 0 and has_gauge)
        if action and limits:
            steps.append(f"{actions.get(action, _RETURNS)} at {' or '.join(limits)}")
    if steps:
        advice = f"That drops it: set the action to {returning}." * steps[0].startswith(_STOPS)
        return _Response(f"it {', and '.join(steps)}", advice)
    if snapshot.parameter("BATT_FS_LOW_ACT"):
        return _nothing("it has no threshold", "Set BATT_LOW_VOLT.")
    advice = f"Set BATT_FS_LOW_ACT to {returning}, with BATT_LOW_VOLT or BATT_LOW_MAH."
    return _nothing("BATT_FS_LOW_ACT is 0", advice)


def _summary(
    snapshot: AircraftSnapshot, link: _Response, radio: _Response, battery: _Response
) -> Finding:
    """One finding, so that a warning about one of the three does not hide the others."""
    if not link.advice and not _watches_us(snapshot):
        name = snapshot.spelling("MAV_GCS_SYSID", "SYSID_MYGCS")
        reason = f"it watches system {snapshot.parameter(name):g}, not this station"
        link = _nothing(reason, f"Set {name} to {snapshot.station}.")
    options = int(snapshot.parameter("RC_OPTIONS"))
    if not radio.advice and options & _IGNORES_RECEIVERS_FAILSAFE:
        advice = f"Test that, or set RC_OPTIONS to {options & ~_IGNORES_RECEIVERS_FAILSAFE}."
        radio = _Response(f"{radio.action}, if the receiver falls silent or cuts throttle", advice)
    responses = {"Lost link": link, "Lost radio control": radio, "Low battery": battery}
    detail = " ".join(f"{event}: {response.action}." for event, response in responses.items())
    advice = " ".join(dict.fromkeys(each.advice for each in responses.values() if each.advice))
    return Finding("warn" if advice else "pass", detail, advice)


def _watches_us(snapshot: AircraftSnapshot) -> bool:
    first = snapshot.parameter(snapshot.spelling("MAV_GCS_SYSID", "SYSID_MYGCS"))
    return first <= snapshot.station <= max(first, snapshot.parameter("MAV_GCS_SYSID_HI"))


def _watches_another(snapshot: AircraftSnapshot, plan: Plan) -> bool:
    return snapshot.parameters.get("MAV_GCS_SYSID", snapshot.station) != snapshot.station


def _patience(name: str) -> Checked:
    return at_least(name, "Failsafes", 3, "a lost heartbeat or two count as a lost link")


COMMON_ROWS = (
    Checked("MAV_GCS_SYSID|SYSID_MYGCS", "Failsafes", "The station whose loss it acts on"),
    Checked("MAV_GCS_SYSID_HI", "Failsafes", "A range of stations", when=_watches_another),
    Checked("RC_OPTIONS", "Failsafes", "The receiver's report of a loss may be ignored"),
    Checked("BATT_MONITOR BATT_FS_LOW_ACT BATT_FS_CRT_ACT", "Failsafes", "On a low battery"),
)
COPTER_ROWS = (
    Checked(
        "FS_GCS_ENABLE FS_THR_ENABLE FS_OPTIONS", "Failsafes", "On a lost link or radio", _copter
    ),
    _patience("FS_GCS_TIMEOUT"),
)
PLANE_ROWS = (
    Checked(
        "FS_GCS_ENABL THR_FAILSAFE FS_SHORT_ACTN FS_LONG_ACTN",
        "Failsafes",
        "On a lost link or radio",
        _plane,
    ),
    _patience("FS_LONG_TIMEOUT"),
)
