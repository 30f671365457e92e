"""Resuming a mission that this process did not put on the aircraft."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from groundstation.flight_record import read_replans
from groundstation.folder import flight_logs
from mavlink_io import Link, differences
from missions.errors import InputError, OperationError
from missions.plan import Plan


def resume_plan(link: Link, plan: Plan, folder: Path | str) -> None:
    """Read the mission first: an upload that was cut short leaves a new head on an old tail."""
    held, vehicle = link.download(), link.telemetry().vehicle
    found = differences(plan.items, held, vehicle)
    if found and all(differences(r.items, held, vehicle) for r in _replans(plan, folder)):
        raise OperationError(
            f"not resumed: the aircraft does not hold this plan's mission ({found[0]}). "
            "Replan, return or land."
        )
    link.resume()


def _replans(plan: Plan, folder: Path | str) -> Iterator[Plan]:
    for log in reversed(flight_logs(folder)):
        with suppress(InputError):  # A flight of an earlier plan in this folder.
            yield from (replan for _, replan in read_replans(plan, log))
