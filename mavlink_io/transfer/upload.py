"""Writing items to the aircraft. Only reading them back proves that it has them.

ArduPilot takes items in order, asks for the next as it takes each, and answers any other with a
harmless INVALID_SEQUENCE. So we do not wait to be asked for each: a burst starts at the last
item asked for and runs on ahead, which also covers a request that was lost.
"""

from collections.abc import Sequence

from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Refused
from mavlink_io.exchange import Wire
from mavlink_io.transfer.base import (
    BURST,
    REFUSALS_TO_BELIEVE,
    Kind,
    Progress,
    Transfer,
    result_name,
)
from mavlink_io.transfer.items import command_name, to_message
from missions.errors import setting
from missions.items import MissionItem

MOST_RESTARTS = 10

_LOSSY = 0.25
"""With more than this share of items unanswered, each is sent twice, as one loss wastes the rest
of a burst."""
_ENDED = (mavlink.MAV_MISSION_ERROR, mavlink.MAV_MISSION_OPERATION_CANCELLED)


class Upload(Transfer):
    """Sends the items, and notes how far the aircraft may have got if it fails."""

    def __init__(
        self, wire: Wire, items: Sequence[MissionItem], kind: Kind, progress: Progress | None = None
    ) -> None:
        super().__init__(wire, kind, f"the {kind} upload")
        self.touched = False
        """The aircraft may have begun: the count alone cuts the old mission short."""
        self.sent_all = False
        """It may have finished."""
        self.accepted = False
        self._items = items
        self._progress = progress
        self._restarts = 0
        self._sent = self._answers = 0
        self._copies = 1
        self._start()

    def _start(self) -> None:
        self._wanted: int | None = None  # None until the aircraft answers the count.
        self._furthest = -1
        self._burst_end = 0
        self._sent_last = False
        self._asked: list[int] = []  # In this round.
        self._ended = self._denied = False
        self._denials = 0

    def next_burst(self) -> list[Message]:
        self._denials, self._denied = self._denials + self._denied, False
        if self._denials >= REFUSALS_TO_BELIEVE:
            raise self._refusal(mavlink.MAV_MISSION_DENIED)
        if self._ended and self._sent_last:
            # As when the final ACK is lost and the last item is sent again. The read-back decides.
            self.done = True
            return []
        if self._ended:
            self._restart()
        if self._asked:
            # Within a round the highest is the newest. Between rounds the aircraft may really go
            # back, as when a late copy of the count reaches it.
            self._wanted, self._asked = max(self._asked), []
        if self._wanted is None:
            self.touched = True
            return self.repeated(self.message("count", len(self._items)))
        return self._item_burst(self._wanted)

    def _item_burst(self, first: int) -> list[Message]:
        lossy = self._sent - self._answers > _LOSSY * self._sent
        copies = self._copies = 2 if lossy else 1
        sequence = [first + slot // copies for slot in range(BURST)]
        sequence = [seq for seq in sequence if seq < len(self._items)]
        self._burst_end = sequence[-1] + 1
        self._sent += len(sequence)
        if self._burst_end == len(self._items):
            self._sent_last = self.sent_all = True
        to = self.wire.autopilot
        return [to_message(self._items[seq], seq, self.mission_type, to) for seq in sequence]

    def _restart(self) -> None:
        """Start again, as the aircraft gave up waiting or rebooted."""
        self._restarts += 1
        if self._restarts > MOST_RESTARTS:
            raise Refused(f"the aircraft broke off the {self.kind} upload {self._restarts} times")
        self._start()

    def hear_transfer(self, message: Message) -> None:
        if message.get_type() == "MISSION_ACK":
            self._hear_ack(message.type)
        elif message.get_type().startswith("MISSION_REQUEST") and self.touched:
            self._hear_request(message.seq)

    def _hear_request(self, seq: int) -> None:
        counting = self._wanted is None
        if seq >= len(self._items) or (counting and seq > 0):
            return  # Left over from an earlier transfer.
        self._answers += not counting
        self._asked.append(seq)
        self._ended, self._denied, self._denials = False, False, 0
        if seq > self._furthest or seq == 0 < self._furthest:
            self._furthest = seq
            self.made_progress()
            if self._progress:
                self._progress("upload", seq, len(self._items))
        if seq >= self._burst_end:
            self.end_round()

    def _hear_ack(self, result: int) -> None:
        self._answers += self._wanted is not None
        if result == mavlink.MAV_MISSION_ACCEPTED:
            self.done = self.accepted = self._sent_last
        elif result in _ENDED:
            # Before the count is answered, this can only be about an earlier transfer.
            self._ended = self._wanted is not None
        elif result == mavlink.MAV_MISSION_DENIED:
            self._denied = True
        elif result != mavlink.MAV_MISSION_INVALID_SEQUENCE:
            raise self._refusal(result)
        elif self._copies == 1:
            self._sent -= self.cut_burst_short()  # After a lost item, the rest would be wasted.

    def _refusal(self, result: int) -> Refused:
        counting = self._wanted is None
        if counting and not self._restarts and not self._asked:
            self.touched = False
        if result == mavlink.MAV_MISSION_DENIED:
            return self.other_station()
        if result == mavlink.MAV_MISSION_NO_SPACE:
            lower = "plan with a lower " + setting("max_items")
            full = f"the aircraft has no room for a {self.kind} of {len(self._items)} items"
            return Refused(f"{full} (" + (lower if self.kind == "mission" else "simplify it") + ")")
        if counting:
            return Refused(f"the aircraft refused the {self.kind}: {result_name(result)}")
        seq = max(self._asked, default=self._wanted or 0)
        return Refused(
            f"the aircraft refused the {self.kind} after asking for item {seq} "
            f"({command_name(self._items[seq].command)}): {result_name(result)}"
        )
