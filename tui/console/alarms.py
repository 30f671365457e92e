"""What the operator must not miss, most urgent first."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from groundstation.map.summary import clock
from tui.console.session import Session

WILL_NOT_FIT = "WILL NOT FIT"

_NO_3D_FIX = (0, 1, 2)
_WARNING_SEVERITY = 4
# These are raised here, since they matter also when no plan is open.
_FROM_TELEMETRY = ("link", "position", "failsafe", "fence")
_NAMES = {"mission": "ANOTHER MISSION", "shortfall": WILL_NOT_FIT, "return": "ZONE AHEAD"}
_GRAVE = ("zone", "return")


class Alarm(NamedTuple):
    name: str
    detail: str
    grave: bool = True
    """Not for what is ordinary on the ground, such as a link lost to a change of battery."""


def alarms(session: Session) -> Iterator[Alarm]:
    telemetry, status = session.telemetry, session.status
    if telemetry.link_lost:
        silence = f" for {clock(telemetry.link_age_s)}" * math.isfinite(telemetry.link_age_s)
        yield Alarm(
            "LINK LOST",
            f"nothing heard{silence}. All values are old. Reconnecting",
            telemetry.armed,
        )
    if telemetry.failsafe:
        causes = [
            line.text
            for line in telemetry.messages
            if line.severity <= _WARNING_SEVERITY and "failsafe" in line.text.lower()
        ]
        yield Alarm(
            "FAILSAFE", ". ".join([*causes[-1:], f"Now in {telemetry.mode}"]), telemetry.armed
        )
    if telemetry.fence_breached:
        yield Alarm("FENCE BREACHED", f"now in {telemetry.mode}")
    if session.upload_failed:
        yield Alarm("UPLOAD FAILED", "the aircraft does not hold the plan. Do not use AUTO")
    if telemetry.reboots > session.reboots_seen:
        yield Alarm("AUTOPILOT REBOOTED", "press k to check it again", telemetry.armed)
    if not telemetry.armed or telemetry.link_lost:
        return
    if telemetry.ekf_ok is False or telemetry.gps_fix in _NO_3D_FIX:
        yield Alarm("POSITION UNRELIABLE", "the GPS or the EKF has lost it")
    elif telemetry.position and telemetry.stale("position"):
        yield Alarm("NO POSITION", "the aircraft is heard, but its position is old", False)
    for kind, text in status.alerts.items() if status else ():
        # A failsafe has already given up the route.
        if kind not in _FROM_TELEMETRY and not (kind == "shortfall" and telemetry.failsafe):
            yield Alarm(_NAMES.get(kind, kind.upper()), text, kind in _GRAVE)
