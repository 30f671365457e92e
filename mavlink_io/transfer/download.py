"""Reading the items that the aircraft holds.

ArduPilot answers a request for any item at any time, so a burst asks for whichever are missing.
"""

from itertools import islice

from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Refused
from mavlink_io.exchange import Wire
from mavlink_io.transfer.base import BURST, Kind, Progress, Transfer
from mavlink_io.transfer.items import from_message
from missions.errors import OperationError
from missions.items import MissionItem

MOST_CHANGES = 10


class Download(Transfer):
    """Reads the items, and their count before and after. Any sign of a change starts it again."""

    def __init__(
        self, wire: Wire, kind: Kind, progress: Progress | None = None, stage: str = "download"
    ) -> None:
        super().__init__(wire, kind, f"reading the {kind}")
        self._progress = progress
        self._stage = stage
        self._changes = 0
        self._denied = False
        self._start(None)

    @property
    def items(self) -> tuple[MissionItem, ...]:
        return tuple(self._held[seq] for seq in range(self._count or 0))

    def _start(self, count: int | None) -> None:
        self._count = count
        self._held: dict[int, MissionItem] = {}
        self._missing = dict.fromkeys(range(count or 0))  # A set that keeps its order.
        self._asked_below = 0
        self._awaited: set[int] = set()
        self._recounting = False

    def next_burst(self) -> list[Message]:
        if not self._missing:
            self._recounting = self._count is not None
            ask_count = self.message("request_list")
            return [ask_count] if self._denied else self.repeated(ask_count)
        sequence = list(islice(self._missing, BURST))
        self._awaited = set(sequence)
        self._asked_below = max(self._asked_below, sequence[-1] + 1)
        copies = min(BURST // len(sequence), 3) if self.idle_rounds else 1
        return [self.message("request_int", seq) for seq in sequence * copies]

    def hear_transfer(self, message: Message) -> None:
        if message.get_type() == "MISSION_COUNT":
            self._hear_count(message.count)
        elif message.get_type() == "MISSION_ITEM_INT":
            self._hear_item(message)
        elif message.get_type() == "MISSION_ACK":
            self._hear_ack(message.type)

    def hear_echo(self) -> None:
        if self._denied:  # An upload lasts seconds: do not pester.
            self.deadline_s = self.wire.clock() + 0.25
        else:
            self.end_round()

    def _hear_count(self, count: int) -> None:
        self._denied = False
        if count != self._count:
            self._forget(count)
            self.made_progress()
            self.end_round()
        elif self._recounting:
            self.done = True
            self.wire.send(self.message("ack", mavlink.MAV_MISSION_ACCEPTED))

    def _hear_item(self, message: Message) -> None:
        seq = message.seq
        if seq not in self._missing or seq >= self._asked_below:
            return  # A repeat, or a late answer to an earlier reading.
        del self._missing[seq]
        self._held[seq] = from_message(message)
        self._awaited.discard(seq)
        self.made_progress()
        if self.wire.gauge.capacity.limited:
            self.wait_on()  # The rest are still coming.
        if self._progress:
            self._progress(self._stage, len(self._held), self._count or 0)
        if not self._awaited:
            self.end_round()

    def _hear_ack(self, result: int) -> None:
        if result == mavlink.MAV_MISSION_DENIED:
            # An upload is open. If its station has gone, the aircraft drops it within 8 s.
            self._denied = True
            self._forget(None)
        elif result == mavlink.MAV_MISSION_UNSUPPORTED:
            raise Refused(f"the aircraft cannot transfer a {self.kind} on this link")

    def _forget(self, count: int | None) -> None:
        self._changes += self._count is not None
        if self._changes > MOST_CHANGES:
            raise Refused(f"the aircraft's {self.kind} keeps changing while it is read")
        self._start(count)

    def timeout_error(self) -> OperationError:
        return self.other_station() if self._denied else super().timeout_error()
