"""Erasing the aircraft's items, which also ends an upload of ours."""

from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Refused
from mavlink_io.exchange import Wire
from mavlink_io.transfer.base import REFUSALS_TO_BELIEVE, Kind, Transfer

_UPLOAD_LAPSES_S = 10.0
"""ArduPilot drops an upload after 8 s with no item."""


class Clear(Transfer):
    """Erases the items. An ACK does not say what it answers, so the count after it is the proof."""

    timeout_s = 8.0

    def __init__(self, wire: Wire, kind: Kind, *, after_upload: bool = False) -> None:
        super().__init__(wire, kind, f"clearing the {kind}")
        self._patient_until_s = wire.clock() + _UPLOAD_LAPSES_S * after_upload
        self._result: int | None = None
        self._refusals = 0

    def next_burst(self) -> list[Message]:
        if self._upload_is_lapsing():
            self.made_progress()
        elif self._result in (mavlink.MAV_MISSION_ERROR, mavlink.MAV_MISSION_DENIED):
            self._refusals += 1
        if self._refusals >= REFUSALS_TO_BELIEVE:
            if self._result == mavlink.MAV_MISSION_DENIED:
                raise self.other_station()
            why = ", as it does while flying it" if self.kind == "mission" else ""
            raise Refused(f"the aircraft refused to clear its {self.kind}{why}")
        self._result = None
        return [
            *self.repeated(self.message("clear_all")),
            *self.repeated(self.message("request_list")),
        ]

    def hear_echo(self) -> None:
        if self._upload_is_lapsing():
            self.deadline_s = self.wire.clock() + 0.5
        else:
            self.end_round()

    def _upload_is_lapsing(self) -> bool:
        """ArduPilot 4.3 clears nothing while an upload is open, not even for its own sender."""
        is_open = self._result == mavlink.MAV_MISSION_DENIED
        return is_open and self.wire.clock() < self._patient_until_s

    def hear_transfer(self, message: Message) -> None:
        if message.get_type() == "MISSION_ACK":
            self._result = message.type
        elif message.get_type() == "MISSION_COUNT" and self._result == mavlink.MAV_MISSION_ACCEPTED:
            home_items = 1 if self.kind == "mission" else 0
            self.done = message.count <= home_items
