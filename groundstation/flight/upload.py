"""Putting a plan on the aircraft, and taking a mission off it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from groundstation.flight.states import require_state
from groundstation.preflight.airframe import unsupported_airframe
from groundstation.preflight.checklist import sum_up
from groundstation.preflight.versions import firmware_faults
from mavlink_io import Link, NoAnswer, Refused, Telemetry, UploadFailed, differences
from mavlink_io.exchange import Cancel
from mavlink_io.transfer.base import Kind, Progress
from missions.errors import InputError, Message, OperationError
from missions.files import write_atomically
from missions.formats import waypoints
from missions.formats.fence import fence_items
from missions.items import MissionItem
from missions.plan import Plan

BACKUP_FOLDER = "backups"

_FENCE_PARAMETERS = ("FENCE_ENABLE", "FENCE_AUTOENABLE", "FENCE_TYPE", "FENCE_ACTION")
_FENCE_TYPE_ZONES = 4
_FENCE_REPORTED_WITHIN_S = 3.0


class ArmedError(Refused):
    """The aircraft is armed. Ask the operator, then call again with `allow_armed`."""


@dataclass(frozen=True)
class UploadResult:
    """The aircraft holds exactly the plan's mission: it was read back and compared."""

    items: int
    """How many, home included."""
    backup: Path | None
    """The mission that it held before, if any."""
    fence_items: int = 0
    fence_backup: Path | None = None
    warnings: tuple[str, ...] = ()
    """To be shown to the operator."""


def upload_plan(
    link: Link,
    plan: Plan,
    folder: Path,
    *,
    allow_armed: bool = False,
    fence: bool = False,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> UploadResult:
    """Save what the aircraft holds, replace it, verify it, and point it at the first item.

    The stages of `progress` are backup, upload and verify, each also with "fence " before it.
    The flight mode and the parameters are left alone.
    """
    if fence and not plan.request.zones:
        raise InputError("the plan has no no-fly zone or boundary to upload as a fence")
    zones = tuple(fence_items(plan.request.zones)) if fence else ()
    _check_aircraft(link, plan, allow_armed, cancel)
    _require_supported(link, plan, cancel)
    backup = _back_up(link, "mission", folder, progress, cancel)
    fence_backup = _back_up(link, "fence", folder, progress, cancel) if fence else None
    fence_settings = link.read_parameters(_FENCE_PARAMETERS, cancel) if fence else {}

    # The fence goes first: it is swapped whole, so if it is refused nothing at all has changed.
    if fence:
        _check_aircraft(link, plan, allow_armed, cancel)
        try:
            link.upload(zones, "fence", _staged(progress, "fence {}"), cancel)
        except UploadFailed as error:
            raise _with(error, "The mission is unchanged", _saved("fence", fence_backup)) from error
    new_fence = "The new fence is in place" if fence else ""
    try:
        # The backup took time, in which a pilot may have armed.
        _check_aircraft(link, plan, allow_armed, cancel)
    except OperationError as error:
        raise type(error)(error.message + f". {new_fence}" * fence) from error
    try:
        link.upload(plan.items, "mission", progress, cancel)
    except UploadFailed as error:
        notes = (_saved("mission", backup), new_fence, _in_flight(link.telemetry()))
        raise _with(error, *notes) from error
    fence_warnings = _fence_warnings(link, fence_settings) if fence else []
    warnings = (*_rewind(link), *fence_warnings, *_company(link))
    return UploadResult(len(plan.items), backup, len(zones), fence_backup, warnings)


def download_mission(
    link: Link,
    path: Path,
    *,
    kind: Kind = "mission",
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> tuple[MissionItem, ...]:
    """Write the aircraft's mission or fence as QGC WPL 110. With none, `path` is left alone."""
    if path.suffix.lower() in (".plan", ".json"):
        raise InputError(f"{path} would be written as a waypoint file: name it *.waypoints")
    items = link.download(kind, progress, cancel)
    if _is_empty(items, kind):
        raise OperationError(f"the aircraft holds no {kind}")
    write_atomically(path, waypoints.to_text(items))
    return items


def mission_differences(
    link: Link, plan: Plan, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> list[str]:
    """Read the aircraft's mission. The list is empty if it is exactly the plan's."""
    held = link.download("mission", _staged(progress, "verify"), cancel)
    if _is_empty(held, "mission"):
        return ["the aircraft holds no mission"]
    return differences(plan.items, held, link.telemetry().vehicle)


def _check_aircraft(link: Link, plan: Plan, allow_armed: bool, cancel: Cancel | None) -> None:
    try:
        now = link.refresh(cancel)
    except NoAnswer as error:
        raise NoAnswer("the mission was not uploaded: " + error.message) from error
    planned = plan.request.aircraft.vehicle
    if now.vehicle != planned:
        raise Refused(
            f"the plan is for a {planned}, but the aircraft is a {now.vehicle}, "
            "so the mission was not uploaded"
        )
    require_state("upload", now)
    if now.armed and not allow_armed:
        raise ArmedError(
            "the aircraft is armed, so the mission was not uploaded. Disarm it, or confirm the "
            "upload while armed"
        )


def _require_supported(link: Link, plan: Plan, cancel: Cancel | None) -> None:
    airframe = unsupported_airframe(link, cancel)
    if faults := [airframe] if airframe else firmware_faults(link, plan, cancel):
        check = sum_up("", faults)
        raise Refused(
            "nothing was uploaded, and the old mission is intact. "
            + check.detail
            + " "
            + check.advice
        )


def _back_up(
    link: Link, kind: Kind, folder: Path, progress: Progress | None, cancel: Cancel | None
) -> Path | None:
    stage = "backup" if kind == "mission" else "fence backup"
    try:
        items = link.download(kind, _staged(progress, stage), cancel)
        if _is_empty(items, kind):
            return None
        stem = f"{kind}-{datetime.now():%Y%m%d-%H%M%S}"
        names = (f"{stem}{f'-{n}' if n > 1 else ''}.waypoints" for n in count(1))
        path = next(p for name in names if not (p := folder / BACKUP_FOLDER / name).exists())
        write_atomically(path, waypoints.to_text(items))
    except (OperationError, OSError) as error:
        cause = error.message if isinstance(error, OperationError) else str(error)
        raise UploadFailed(
            f"the aircraft's old {kind} could not be saved, so nothing was uploaded: " + cause,
            "unchanged",
        ) from error
    return path


def _rewind(link: Link) -> list[str]:
    """ArduPilot keeps the old mission's place, and would start the new one part way through."""
    try:
        if (now := link.refresh()).on_mission:
            return [
                f"The aircraft was switched to {now.mode} during the upload. It is flying the new "
                f"mission from item {now.current_item}, not from its start."
            ]
        link.set_current(1)
    except OperationError as error:
        doubt = "The mission is verified, but AUTO might not start it from item 1: "
        return [doubt + error.message + "."]
    return []


def _fence_warnings(link: Link, settings: dict[str, float]) -> list[str]:
    """Why the aircraft would not act on its fence. We change none of these settings."""
    warnings = []
    if not int(settings.get("FENCE_TYPE", _FENCE_TYPE_ZONES)) & _FENCE_TYPE_ZONES:
        warnings.append("FENCE_TYPE leaves out polygons and circles: add 4 for the zones to act.")
    if settings.get("FENCE_ACTION") == 0:
        warnings.append("FENCE_ACTION is 0: a breach is only reported, and the aircraft flies on.")
    if link.telemetry().fence_enabled or settings.get("FENCE_AUTOENABLE"):
        return warnings
    if not settings.get("FENCE_ENABLE"):
        return ["The fence is uploaded but NOT ENABLED. Set FENCE_ENABLE to 1.", *warnings]
    if not warnings:  # A switch or a command can turn it off without the parameter.
        try:
            link.wait_for(lambda now: now.fence_enabled, _FENCE_REPORTED_WITHIN_S)
        except OperationError:
            return ["The fence is uploaded but NOT ENABLED, despite FENCE_ENABLE. Switch it on."]
    return warnings


def _company(link: Link) -> list[str]:
    if not link.other_aircraft:
        return []
    others = ", ".join(map(str, link.other_aircraft))
    return [f"The mission went to system {link.system}. Also heard on this link: system {others}."]


def _in_flight(now: Telemetry) -> str:
    if not now.flying:
        return ""
    seen = "was last seen" if now.stale("heartbeat") else "is"
    if now.on_mission:
        return f"The aircraft {seen} in {now.mode}: hold or return NOW"
    return f"The aircraft {seen} in {now.mode}: upload again, return or land, but do not resume"


def _saved(kind: Kind, backup: Path | None) -> str:
    return f"The old {kind} is saved in {backup}" if backup else ""


def _with(error: UploadFailed, *notes: str) -> UploadFailed:
    return UploadFailed(Message(". ").join(filter(None, (error.message, *notes))), error.aftermath)


def _is_empty(items: Sequence[MissionItem], kind: Kind) -> bool:
    return len(items) <= (1 if kind == "mission" else 0)


def _staged(progress: Progress | None, pattern: str) -> Progress | None:
    if progress is None:
        return None
    return lambda stage, done, total: progress(pattern.format(stage), done, total)
