"""What needs the operator's attention now."""

from collections.abc import Iterator

from groundstation.scoring.airtime import holds_mission
from mavlink_io import Telemetry
from missions.frame import LocalFrame
from missions.plan import Plan
from missions.zones import Zones

_TOO_FAST, _GUST_MPS = 1.25, 0.5


class Alerts:
    def __init__(self, zones: Zones, frame: LocalFrame) -> None:
        self._frame = frame
        self._zones = None
        if zones:
            from missions.airspace import LocalZones

            self._zones = LocalZones(zones, frame)

    def now(self, telemetry: Telemetry, plan: Plan, shortfall: str | None) -> dict[str, str]:
        found = dict(
            [*_health(telemetry), *self._place(telemetry, plan), *_mission(telemetry, plan)]
        )
        return found | ({"shortfall": shortfall} if shortfall else {})

    def _place(self, telemetry: Telemetry, plan: Plan) -> Iterator[tuple[str, str]]:
        if not (self._zones and telemetry.flying and telemetry.position):
            return
        here, home = self._frame.to_local(
            [telemetry.position, telemetry.home or plan.request.home_point]
        )
        if wrong_side := self._zones.broken_between(here, here):
            yield "zone", f"The aircraft is {wrong_side}."
        elif telemetry.mode == "RTL" and (wrong_side := self._zones.broken_between(here, home)):
            yield "return", f"The straight way home goes {wrong_side}. Hold, or take control."


def _health(telemetry: Telemetry) -> Iterator[tuple[str, str]]:
    if telemetry.link_lost:
        yield "link", "LINK LOST. Reconnecting; the aircraft is on its own until then."
    elif telemetry.armed and telemetry.stale("position"):
        yield "position", "NO POSITION from the aircraft. Targets passed now are unconfirmed."
    if telemetry.failsafe:
        yield "failsafe", f"FAILSAFE. The aircraft is in {telemetry.mode}."
    if telemetry.fence_breached:
        yield "fence", "FENCE BREACHED."


def _mission(telemetry: Telemetry, plan: Plan) -> Iterator[tuple[str, str]]:
    if not (telemetry.armed and telemetry.mode == "AUTO"):
        return
    aircraft = plan.request.aircraft
    first, last = plan.route_items
    too_fast = (telemetry.groundspeed_mps or 0) > aircraft.speed_mps * _TOO_FAST + _GUST_MPS
    if not holds_mission(telemetry, plan):
        held = f"a {telemetry.vehicle} with {telemetry.mission_total} items"
        planned = f"a {aircraft.vehicle} with {len(plan.items) - 1}"
        yield "mission", f"The aircraft is NOT flying this plan: it is {held}, and not {planned}."
    elif (
        aircraft.vehicle == "copter" and too_fast and first <= (telemetry.current_item or 0) <= last
    ):
        # ArduPilot forgets the mission's speed when a pilot switches out of AUTO and back.
        yield "speed", "TOO FAST to keep to the path. Hold and resume to restore the speed."
