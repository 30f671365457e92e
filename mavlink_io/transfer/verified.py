"""A verified upload: the aircraft holds exactly these items, or the error says what it holds."""

from collections.abc import Sequence

from mavlink_io.errors import Aftermath, OtherStation, Refused, UploadFailed
from mavlink_io.exchange import Cancel, Wire
from mavlink_io.transfer.base import Kind, Progress
from mavlink_io.transfer.checksummed import ItemReader
from mavlink_io.transfer.clear import Clear
from mavlink_io.transfer.items import check_sendable, differences
from mavlink_io.transfer.upload import Upload
from missions.errors import GroundStationError, InputError
from missions.items import MissionItem

ATTEMPTS = 3
_DIFFERENCES_SHOWN = 3
_UNSAFE = "It is UNSAFE TO FLY in AUTO until an upload succeeds"


def upload_verified(
    wire: Wire,
    items: Sequence[MissionItem],
    kind: Kind = "mission",
    *,
    vehicle: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    reader: ItemReader | None = None,
) -> None:
    """Upload, read back and compare. Every failure, Ctrl-C included, is an UploadFailed."""
    if len(items) < (2 if kind == "mission" else 1):
        raise InputError(f"there is nothing to upload: the {kind} is empty")
    check_sendable(items)
    uploads = [Upload(wire, items, kind, progress)]
    said: list[str] = []
    try:
        while True:
            uploads[-1].run(cancel)
            if progress:
                progress("upload", len(items), len(items))
            reading = (reader or ItemReader(kind)).read_back(wire, progress, cancel)
            found = differences(items, reading.items, vehicle)
            if not found:
                return
            said += uploads[-1].warnings + reading.warnings
            if len(uploads) == ATTEMPTS:
                raise _mismatch(kind, uploads, found, said)
            uploads.append(Upload(wire, items, kind, progress))
    except BaseException as error:
        tidy = _after_mission if kind == "mission" else _after_fence
        aftermath, words = tidy(wire, uploads, error)
        raise UploadFailed(_cause(error, kind) + f". {words}", aftermath) from error


def _mismatch(kind: Kind, uploads: list[Upload], found: list[str], said: list[str]) -> Refused:
    # A fence is judged whole, and the ERROR that rejects it looks just like a lost final ACK.
    reasons = dict.fromkeys(text for text in said if text.lower().startswith(kind))
    if reasons and not any(upload.accepted for upload in uploads):
        return Refused(f"the aircraft rejected the {kind}: {'; '.join(reasons)}")
    more = len(found) - _DIFFERENCES_SHOWN
    shown = "; ".join(found[:_DIFFERENCES_SHOWN]) + (f"; and {more} more" if more > 0 else "")
    return Refused(f"the {kind} read back is not the one sent: {shown}")


def _cause(error: BaseException, kind: Kind) -> str:
    if isinstance(error, GroundStationError):
        return error.message
    if isinstance(error, Exception):
        return f"the {kind} upload failed: {error!r}"
    return f"the {kind} upload was interrupted"


def _after_mission(
    wire: Wire, uploads: list[Upload], error: BaseException
) -> tuple[Aftermath, str]:
    """Clear what a failed upload left, which is a new head on the old mission's tail."""
    if not any(upload.touched for upload in uploads):
        return "unchanged", "This upload changed nothing on the aircraft"
    if isinstance(error, OtherStation):  # What is there now is theirs, and not ours to clear.
        return "unsafe", f"The aircraft may hold parts of two missions. {_UNSAFE}"
    try:
        Clear(wire, "mission", after_upload=True).run()
    except BaseException:  # A second Ctrl-C too: the operator must still be told.
        return "unsafe", (
            f"The aircraft may hold a half-new mission, which could not be cleared. {_UNSAFE}"
        )
    return "cleared", "The unfinished mission was cleared: the aircraft now holds no mission"


def _after_fence(_: Wire, uploads: list[Upload], __: BaseException) -> tuple[Aftermath, str]:
    """Say what a failed upload left. A fence is swapped whole, and is safer not cleared."""
    if not any(upload.sent_all for upload in uploads):
        return "unchanged", "The aircraft keeps its old fence"
    return "unsafe", "The aircraft's fence is NOT VERIFIED: do not rely on it"
