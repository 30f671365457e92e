"""What needs the operator's attention now."""

from mavlink_io import Telemetry
from missions.plan import Plan

_TOO_FAST, _GUST_MPS = 1.25, 0.5


def alerts(telemetry: Telemetry, plan: Plan, shortfall: str | None) -> dict[str, str]:
    found = {}
    if telemetry.link_lost:
        found["link"] = "LINK LOST. Reconnecting; the aircraft is on its own until then."
    elif telemetry.armed and telemetry.stale("position"):
        found["position"] = "NO POSITION from the aircraft. Targets passed now are unconfirmed."
    if telemetry.failsafe:
        found["failsafe"] = f"FAILSAFE. The aircraft is in {telemetry.mode}."
    if telemetry.fence_breached:
        found["fence"] = "FENCE BREACHED."
    held, planned = telemetry.mission_total, len(plan.items) - 1
    if telemetry.armed and telemetry.mode == "AUTO" and held not in (None, planned):
        found["mission"] = (
            f"The aircraft is NOT flying this plan: it has {held} items, and the plan {planned}."
        )
    aircraft = plan.request.aircraft
    first, last = plan.route_items
    on_route = telemetry.mode == "AUTO" and first <= (telemetry.current_item or 0) <= last
    too_fast = (telemetry.groundspeed_mps or 0) > aircraft.speed_mps * _TOO_FAST + _GUST_MPS
    if aircraft.vehicle == "copter" and on_route and too_fast:
        # ArduPilot forgets the mission's speed when a pilot switches out of AUTO and back.
        found["speed"] = "TOO FAST to keep to the path. Hold and resume to restore the speed."
    if shortfall:
        found["shortfall"] = shortfall
    return found
