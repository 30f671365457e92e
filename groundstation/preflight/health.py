"""Checks of the aircraft itself."""

from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.snapshot import FIX_3D, AircraftSnapshot, launch_mends
from missions.errors import setting
from missions.plan import Plan
from missions.vehicles import KINDS

_FIXES = {3: "3D fix", 4: "Differential fix", 5: "RTK float fix", 6: "RTK fix"}
_GOOD_SATELLITES, _GOOD_HDOP = 6, 2.0
# ArduPilot's failsafe acts at the second.
_DOUBTFUL_VARIANCE, _BAD_VARIANCE = 0.5, 0.8
_POOR_LINK_LOSS = 0.25

_OPEN_SKY = "Stand it under open sky, away from buildings, and wait a minute."
_NO_TELEMETRY = "Check the radio, and that no other station has turned the telemetry off."

# These complaints are about the mission that it holds now, which the upload replaces.
_ABOUT_THE_OLD_MISSION = ("requires mission", "mission item", "rtl_autoland", "landing sequence")
# 4.3 does not say which fence it is outside. "None selected" means no polygon is stored yet.
_ABOUT_THE_OLD_FENCE = ("polygon", "vehicle outside fence", "none selected")
_REMEDIES = {
    ("gps", "position", "waiting for home"): _OPEN_SKY,
    ("compass", "mag field"): "Move it away from steel and cables, or calibrate the compass.",
    ("accel", "gyro"): "Reboot it standing still, or calibrate the accelerometers.",
    ("ekf", "ahrs"): "Keep it still until the EKF settles, or reboot it.",
    ("batt",): "Fit a charged battery, and reboot the autopilot.",
    ("safety switch",): "Press the safety switch.",
    ("rc ", "radio", "throttle"): "Turn the transmitter on, with the throttle down.",
    ("fence",): "Move it inside the fence, or correct the fence.",
}


def wrong_vehicle(found: str, planned: str) -> Finding:
    replan = ", or plan again with " + setting("vehicle", found) if found in KINDS else ""
    detail = f"The plan is for an ArduPilot {planned}, but this is a {found}."
    return Finding("fail", detail, f"Connect to the {planned}" + replan + ".")


def vehicle(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    telemetry = snapshot.telemetry
    firmware = f", firmware {telemetry.firmware}" if telemetry.firmware else ""
    kind = f"simulated {telemetry.vehicle}" if telemetry.simulated else telemetry.vehicle
    state = "armed" if telemetry.armed else "disarmed"
    yield Finding("pass", f"A {kind}{firmware}, {state} in {telemetry.mode}.")
    if plan.request.mission.airborne:
        if not telemetry.flying:
            detail = "This plan starts in the air and has no take-off, but the aircraft is landed."
            yield Finding("fail", detail, "Plan again from the ground.")
    elif telemetry.flying:
        detail = f"It is already flying, in {telemetry.mode}."
        yield Finding("fail", detail, "Land it first, or watch it with `groundstation monitor`.")
    elif telemetry.armed:
        yield Finding("warn", "It is already armed.", "Keep clear of it, and disarm it.")
    if telemetry.failsafe:
        advice = "Clear its cause (battery, radio, EKF), which the aircraft's messages give."
        yield Finding("fail", "A failsafe is active.", advice)


def link(snapshot: AircraftSnapshot) -> Iterator[Finding]:
    loss = f"{snapshot.telemetry.loss:.0%} of recent packets were lost."
    if (capacity := snapshot.capacity).limited:
        loss += f" It carries {capacity}, and the telemetry is fitted to that."
    if snapshot.telemetry.loss > _POOR_LINK_LOSS:
        yield Finding("warn", loss, "Check the antennas: gaps leave targets unconfirmed.")
    else:
        yield Finding("pass", loss)
    if snapshot.other_aircraft:
        detail = f"Other aircraft share it: system {', '.join(map(str, snapshot.other_aircraft))}."
        advice = "Make sure that this is the one you mean, with " + setting("system") + "."
        yield Finding("warn", detail, advice)


def gps(snapshot: AircraftSnapshot) -> Iterator[Finding]:
    telemetry = snapshot.telemetry
    if telemetry.stale("gps") or telemetry.gps_fix is None:
        yield Finding("fail", "The aircraft is not reporting its GPS.", _NO_TELEMETRY)
        return
    facts = [
        _FIXES.get(telemetry.gps_fix, "3D fix") if telemetry.gps_fix >= FIX_3D else "No 3D fix"
    ]
    is_weak = False
    if telemetry.satellites is not None:
        facts.append(f"{telemetry.satellites} satellites")
        is_weak |= telemetry.satellites < _GOOD_SATELLITES
    if telemetry.hdop is not None:
        facts.append(f"HDOP {telemetry.hdop:.1f}")
        is_weak |= telemetry.hdop > _GOOD_HDOP
    detail = f"{', '.join(facts)}."
    if telemetry.gps_fix == 0:
        yield Finding("fail", "No GPS receiver is detected.", "Check its cable, and GPS1_TYPE.")
    elif telemetry.gps_fix < FIX_3D:
        yield Finding("fail", detail, _OPEN_SKY)
    elif is_weak:
        yield Finding("warn", f"{detail} Its position may wander by metres.", _OPEN_SKY)
    else:
        yield Finding("pass", detail)


def ekf(snapshot: AircraftSnapshot) -> Iterator[Finding]:
    telemetry = snapshot.telemetry
    variance = telemetry.ekf_variance or 0.0
    disagreement = f"Its sensors disagree: variance {variance:.2f}, with the failsafe at 0.8."
    settle = "Move it away from steel and cables, keep it still, and reboot it if that lasts."
    if telemetry.stale("ekf"):
        yield Finding("fail", "The aircraft is not reporting its EKF.", _NO_TELEMETRY)
    elif not telemetry.ekf_ok:
        advice = "Keep it still, and wait for half a minute after the GPS has its fix."
        yield Finding("fail", "It has no position estimate yet.", advice)
    elif not variance < _DOUBTFUL_VARIANCE:
        yield Finding("warn" if variance < _BAD_VARIANCE else "fail", disagreement, settle)
    else:
        yield Finding("pass", f"It has its position; the worst variance is {variance:.2f}.")


def prearm(snapshot: AircraftSnapshot, replacing_fence: bool = False) -> Iterator[Finding]:
    if snapshot.telemetry.armed:
        yield Finding("pass", "It is armed, so the autopilot's checks are over.")
    else:
        yield Finding("pass", "The autopilot's own checks pass.")
    for message in snapshot.prearm_messages:
        detail, words = f"{message.rstrip('.')}.", message.lower()
        if launch_mends(message, snapshot.telemetry):
            continue
        about_old_fence = replacing_fence and any(sign in words for sign in _ABOUT_THE_OLD_FENCE)
        if about_old_fence or any(sign in words for sign in _ABOUT_THE_OLD_MISSION):
            advice = "That concerns what it holds now. Upload the plan, and check again."
            yield Finding("warn", detail, advice)
            continue
        remedies = (text for signs, text in _REMEDIES.items() if any(s in words for s in signs))
        yield Finding(
            "fail", detail, next(remedies, "Mend what the autopilot names; it will not arm.")
        )
