"""Reading items on a slow link, where a checksum can prove that they are the ones read before.

ArduPilot shows its mission and its fence as files, and will give a file's CRC-32. What fills the
unused fields differs by version, so we never work one out: we compare it with the one that it gave
both before and after a full reading. Only a match proves anything.
"""

import struct
from contextlib import suppress
from typing import NamedTuple

from mavlink_io import ftp
from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Cancelled, NoAnswer, Refused
from mavlink_io.exchange import Cancel, Wire
from mavlink_io.transfer.base import Kind, Progress, Transfer
from mavlink_io.transfer.download import Download
from mavlink_io.transfer.items import from_message
from missions.items import MissionItem

_WORTHWHILE_ITEMS = 6
_TRIES = 3
_ITEM_BYTES, _BYTES_AFTER_PLACE = 38, 10


class _Checksum(NamedTuple):
    crc: int
    first: Message
    """Item 0 as it then was."""

    def without_home(self, count: int) -> int:
        """As it would be with item 0 at zero. Home moves, and a CRC is linear in the bytes."""
        place = struct.pack("<iif", self.first.x, self.first.y, self.first.z)
        return self.crc ^ ftp.checksum(
            place + bytes(_BYTES_AFTER_PLACE + (count - 1) * _ITEM_BYTES)
        )


class ItemReader:
    """Reads one kind of item, and keeps the last full reading with its checksum."""

    def __init__(self, kind: Kind) -> None:
        self._kind = kind
        self._items: tuple[MissionItem, ...] | None = None
        self._crc: int | None = None

    def read(
        self, wire: Wire, progress: Progress | None = None, cancel: Cancel | None = None
    ) -> tuple[MissionItem, ...]:
        """The aircraft's items, read one by one unless the checksum shows no change."""
        was_short = self._items is not None and len(self._items) < _WORTHWHILE_ITEMS
        now = None if was_short else self._checksum(wire, cancel)
        if now and self._items and now.without_home(len(self._items)) == self._crc:
            return (from_message(now.first), *self._items[1:])
        return self._download(Download(wire, self._kind, progress), now, cancel).items

    def read_back(self, wire: Wire, progress: Progress | None, cancel: Cancel | None) -> Download:
        """Read every item, as an upload must."""
        download = Download(wire, self._kind, progress, "verify")
        return self._download(download, self._checksum(wire, cancel), cancel)

    def _download(
        self, download: Download, before: _Checksum | None, cancel: Cancel | None
    ) -> Download:
        download.made_progress()  # Its time begins now.
        self._items, self._crc = download.run(cancel).items, None
        if before and (count := len(self._items)) >= _WORTHWHILE_ITEMS:
            with suppress(Cancelled):  # The reading stands, but an order may be waiting.
                after = self._checksum(download.wire, cancel)
                if after and after.without_home(count) == before.without_home(count):
                    self._crc = after.without_home(count)
        return download

    def _checksum(self, wire: Wire, cancel: Cancel | None) -> _Checksum | None:
        if not (wire.has_ftp and wire.gauge.capacity.slow):
            return None
        with suppress(NoAnswer, Refused):
            first = _FirstItem(wire, self._kind).run(cancel).item
            for _ in range(_TRIES):  # Home moves every few seconds under a plane that is not armed.
                crc = ftp.FileChecksum(wire, f"@MISSION/{self._kind}.dat").run(cancel).checksum
                before, first = first, _FirstItem(wire, self._kind).run(cancel).item
                if from_message(before) == from_message(first):
                    return _Checksum(crc, first)
        return None


class _FirstItem(Transfer):
    """Reads item 0, which ArduPilot refuses while anyone is uploading."""

    timeout_s = 5.0
    item: Message

    def __init__(self, wire: Wire, kind: Kind) -> None:
        super().__init__(wire, kind, f"reading the {kind}")

    def next_burst(self) -> list[Message]:
        return [self.message("request_int", 0)]

    def hear_transfer(self, message: Message) -> None:
        if message.get_type() == "MISSION_ITEM_INT" and message.seq == 0:
            self.item, self.done = message, True
        elif message.get_type() == "MISSION_ACK" and message.type != mavlink.MAV_MISSION_ACCEPTED:
            raise Refused(f"the aircraft would not give its {self.kind}")
