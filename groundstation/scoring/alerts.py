"""What needs the operator's attention now."""

from mavlink_io import Telemetry
from missions.plan import Plan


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
    if shortfall:
        found["shortfall"] = shortfall
    return found
