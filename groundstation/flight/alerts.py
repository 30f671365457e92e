"""What needs the operator's attention now."""

import math
from collections.abc import Iterable, Iterator

from groundstation.results import Alert, FlightStatus, Severity
from groundstation.scoring.airtime import holds_mission
from groundstation.scoring.steps import has_fix
from groundstation.wording import clock
from mavlink_io import Telemetry
from missions.frame import LocalFrame
from missions.plan import Plan

LEFT_ARMED = Alert("armed", "caution", "STILL ARMED", "It is on the ground. Abort disarms it.")

_WARNING_SEVERITY = 4


def most_urgent_first(alerts: Iterable[Alert]) -> tuple[Alert, ...]:
    return tuple(sorted(alerts, key=lambda alert: alert.severity != "warning"))


def aircraft_alerts(now: Telemetry, *, upload_failed: bool, rebooted: bool) -> Iterator[Alert]:
    """Those that matter whether or not a plan is open."""
    # On the ground these are ordinary, as when the battery is changed.
    if_armed: Severity = "warning" if now.armed else "caution"
    if now.link_lost:
        silence = f" for {clock(now.link_age_s)}" if math.isfinite(now.link_age_s) else ""
        detail = f"Nothing heard{silence}. All values are old. Reconnecting."
        yield Alert("link", if_armed, "LINK LOST", detail)
    if now.failsafe:
        causes = [
            f"{line.text}. "
            for line in now.messages
            if line.severity <= _WARNING_SEVERITY and "failsafe" in line.text.lower()
        ]
        yield Alert("failsafe", if_armed, "FAILSAFE", f"{''.join(causes[-1:])}Now in {now.mode}.")
    if now.fence_breached:
        yield Alert("fence", "warning", "FENCE BREACHED", f"Now in {now.mode}.")
    if upload_failed:
        detail = "The aircraft does not hold the plan. Do not use AUTO."
        yield Alert("upload", "warning", "UPLOAD FAILED", detail)
    if rebooted:
        yield Alert("reboot", if_armed, "AUTOPILOT REBOOTED", "Run the preflight checks again.")
    if not now.armed or now.link_lost:
        return
    if now.ekf_ok is False or not has_fix(now):
        yield Alert("ekf", "warning", "POSITION UNRELIABLE", "The GPS or the EKF has lost it.")
    if now.stale("position"):
        detail = "The aircraft is heard, but targets passed now are unconfirmed."
        yield Alert("position", "caution", "NO POSITION", detail)


class PlanAlerts:
    """Those that come from holding the aircraft against its plan."""

    def __init__(self, plan: Plan) -> None:
        self._home = plan.request.home_point
        self._frame = LocalFrame(plan.request.start)
        self._zones = None
        if plan.request.zones:
            from missions.airspace import LocalZones  # It brings the solver and shapely.

            self._zones = LocalZones(plan.request.zones, self._frame)

    def now(self, status: FlightStatus) -> Iterator[Alert]:
        telemetry = status.telemetry
        yield from self._place(telemetry)
        yield from _mission(status)
        # A failsafe has already given up the route.
        if status.shortfall and not telemetry.failsafe:
            yield Alert("shortfall", "caution", "WILL NOT FIT", status.shortfall)

    def _place(self, telemetry: Telemetry) -> Iterator[Alert]:
        if not (self._zones and telemetry.flying and telemetry.position):
            return
        here, home = self._frame.to_local([telemetry.position, telemetry.home or self._home])
        if wrong_side := self._zones.broken_between(here, here):
            yield Alert("zone", "warning", "ZONE", f"The aircraft is {wrong_side}.")
        elif telemetry.mode == "RTL" and (wrong_side := self._zones.broken_between(here, home)):
            detail = f"The straight way home goes {wrong_side}. Hold, or take control."
            yield Alert("return", "warning", "ZONE AHEAD", detail)


def _mission(status: FlightStatus) -> Iterator[Alert]:
    telemetry, plan = status.telemetry, status.plans[-1]
    aircraft = plan.request.aircraft
    if not (telemetry.armed and telemetry.mode == "AUTO"):
        return
    if not holds_mission(telemetry, plan):
        held = f"a {telemetry.vehicle} with {telemetry.mission_total} items"
        planned = f"a {aircraft.vehicle} with {len(plan.items) - 1}"
        detail = f"The aircraft is NOT flying this plan: it is {held}, and not {planned}."
        yield Alert("mission", "caution", "ANOTHER MISSION", detail)
