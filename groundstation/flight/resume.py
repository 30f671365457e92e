"""The guards of a resume: the mission is the right one, and the way back to it is clear."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from groundstation.flight.ground import obstacle_ahead
from groundstation.flight_record import read_replans
from groundstation.folder import flight_logs
from groundstation.scoring.terrain import FlightTerrain
from mavlink_io import Link, Telemetry, differences
from mavlink_io.exchange import Cancel
from missions.errors import InputError, OperationError
from missions.frame import LocalFrame
from missions.plan import Plan


def route_aboard(link: Link, plan: Plan, folder: Path, cancel: Cancel) -> Plan:
    """The plan, or the route made from it in flight, that the aircraft is read to hold.

    An upload that was cut short leaves a new head on an old tail, which is neither.
    """
    held, vehicle = link.download(cancel=cancel), link.telemetry().vehicle
    for route in _routes(plan, folder):
        if not differences(route.items, held, vehicle):
            return route
    difference = differences(plan.items, held, vehicle)[0]
    raise OperationError(
        f"not resumed: the aircraft does not hold this plan's mission ({difference}). "
        "Replan, return or land."
    )


def require_clear_way(telemetry: Telemetry, plan: Plan) -> None:
    """The aircraft makes straight for its current item, from wherever it was taken meanwhile."""
    if telemetry.mode == "AUTO":
        return
    require_clear_ground(telemetry, plan, telemetry.current_item or 1, "not resumed")
    if plan.request.zones and telemetry.position:
        from missions.airspace import LocalZones

        ahead = (item for item in plan.items[telemetry.current_item or 1 :] if item.has_position)
        frame = LocalFrame(plan.request.start)
        way = frame.to_local([telemetry.position, next(ahead, plan.request.home_point)])
        zones = LocalZones(plan.request.zones, frame)
        # From inside a zone any way is a way out, so that is not refused.
        if not zones.broken_between(way[0], way[0]) and (wrong_side := zones.broken_between(*way)):
            raise OperationError(
                f"not resumed: the way back to the route goes {wrong_side}. Replan from here, or "
                "take control."
            )


def require_clear_ground(telemetry: Telemetry, plan: Plan, seq: int, outcome: str) -> None:
    terrain = FlightTerrain.of(plan)
    if terrain and (obstacle := obstacle_ahead(terrain, telemetry, plan, seq)):
        raise OperationError(
            f"{outcome}: the straight way to the route {obstacle.text}. Have the pilot climb, "
            "and then hold and try again."
        )


def _routes(plan: Plan, folder: Path) -> Iterator[Plan]:
    yield plan
    for log in reversed(flight_logs(folder)):
        with suppress(InputError):  # A flight of an earlier plan in this folder.
            yield from (replan for _, replan in read_replans(plan, log))
