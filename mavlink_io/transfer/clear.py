"""Erasing the aircraft's items, which also ends an upload of ours."""

from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Refused
from mavlink_io.exchange import Wire
from mavlink_io.transfer.base import REFUSALS_TO_BELIEVE, Kind, Transfer


class Clear(Transfer):
    """Erases the items. An ACK does not say what it answers, so the count after it is the proof."""

    timeout_s = 8.0

    def __init__(self, wire: Wire, kind: Kind) -> None:
        super().__init__(wire, kind, f"clearing the {kind}")
        self._result: int | None = None
        self._refusals = 0

    def next_burst(self) -> list[Message]:
        if self._result in (mavlink.MAV_MISSION_ERROR, mavlink.MAV_MISSION_DENIED):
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

    def hear_transfer(self, message: Message) -> None:
        if message.get_type() == "MISSION_ACK":
            self._result = message.type
        elif message.get_type() == "MISSION_COUNT" and self._result == mavlink.MAV_MISSION_ACCEPTED:
            home_items = 1 if self.kind == "mission" else 0
            self.done = message.count <= home_items
