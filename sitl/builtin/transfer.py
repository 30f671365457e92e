"""The aircraft's side of the mission protocol, with ArduPilot's departures from the standard."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Address, sender
from mavlink_io.transfer.items import to_message
from missions.items import MissionItem
from sitl.builtin import storage
from sitl.builtin.autopilot import Autopilot
from sitl.builtin.storage import ItemRefusal

ASK_AGAIN_S = 1.0
GIVE_UP_S = 8.0


@dataclass
class _OpenUpload:
    station: Address
    count: int
    heard_s: float
    asked_s: float = 0.0
    wanted: int = 0


class ItemServer(ABC):
    """Serves one list of items. Times are real seconds, so that a speed-up starves no station."""

    kind: int
    name: str

    def __init__(self, autopilot: Autopilot) -> None:
        self._autopilot, self._send = autopilot, autopilot.send
        self._upload: _OpenUpload | None = None

    def handle(self, message: Message, now_s: float) -> None:
        station = sender(message)
        try:
            match message.get_type():
                case "MISSION_COUNT":
                    self._on_count(station, message.count, now_s)
                case "MISSION_ITEM_INT":
                    self._on_item(station, message, now_s)
                case "MISSION_CLEAR_ALL":
                    self._take_over(station)
                    self._clear()
                    self._answer(station, mavlink.MAV_MISSION_ACCEPTED)
                case "MISSION_REQUEST_LIST" | "MISSION_REQUEST_INT" if self._upload:
                    raise ItemRefusal(mavlink.MAV_MISSION_DENIED)
                case "MISSION_REQUEST_LIST":
                    self._send_count(station)
                case "MISSION_REQUEST_INT":
                    self._send_item(station, message.seq)
        except ItemRefusal as refusal:
            if refusal.text:
                self._autopilot.say(refusal.text, mavlink.MAV_SEVERITY_WARNING)
            self._answer(station, refusal.result)

    def tick(self, now_s: float) -> None:
        if (upload := self._upload) is None:
            return
        if now_s - upload.heard_s > GIVE_UP_S:
            self._upload = None
            self._autopilot.say(f"{self.name} upload timeout", mavlink.MAV_SEVERITY_WARNING)
            self._answer(upload.station, mavlink.MAV_MISSION_OPERATION_CANCELLED)
        elif now_s - upload.asked_s > ASK_AGAIN_S:
            self._ask(upload, now_s)

    def _on_count(self, station: Address, count: int, now_s: float) -> None:
        self._take_over(station)
        if count > self._capacity():
            text = f"Only {self._capacity()} items are supported"
            raise ItemRefusal(mavlink.MAV_MISSION_NO_SPACE, text)
        self._begin(count)
        self._go_on(_OpenUpload(station, count, heard_s=now_s), now_s)

    def _on_item(self, station: Address, item: Message, now_s: float) -> None:
        if (upload := self._upload) is None:
            raise ItemRefusal(mavlink.MAV_MISSION_ERROR)
        if item.seq != upload.wanted:
            raise ItemRefusal(mavlink.MAV_MISSION_INVALID_SEQUENCE)
        if station != upload.station:
            raise ItemRefusal(mavlink.MAV_MISSION_DENIED)
        # From here, a refusal ends the upload.
        self._upload = None
        self._write(item)
        upload.wanted, upload.heard_s = upload.wanted + 1, now_s
        self._go_on(upload, now_s)

    def _go_on(self, upload: _OpenUpload, now_s: float) -> None:
        if upload.wanted < upload.count:
            self._upload = upload
            self._ask(upload, now_s)
        else:
            self._finish()
            self._answer(upload.station, mavlink.MAV_MISSION_ACCEPTED)

    def _take_over(self, station: Address) -> None:
        if self._upload and self._upload.station != station:
            raise ItemRefusal(mavlink.MAV_MISSION_DENIED)
        self._upload = None

    def _ask(self, upload: _OpenUpload, now_s: float) -> None:
        upload.asked_s = now_s
        # ArduPilot asks in the old float form, though it wants the integer one back.
        request = mavlink.MAVLink_mission_request_message
        self._send(request(*upload.station, upload.wanted, self.kind))

    def _answer(self, station: Address, result: int) -> None:
        self._send(mavlink.MAVLink_mission_ack_message(*station, result, self.kind))

    def _send_count(self, station: Address) -> None:
        self._send(mavlink.MAVLink_mission_count_message(*station, len(self._items()), self.kind))

    def _send_item(self, station: Address, seq: int) -> None:
        item = self._read(seq)
        if item is None:
            self._send_count(station)
            raise ItemRefusal(mavlink.MAV_MISSION_INVALID_SEQUENCE)
        message = to_message(item, seq, self.kind, station)
        message.autocontinue = self.kind == mavlink.MAV_MISSION_TYPE_MISSION
        self._send(message)

    def _read(self, seq: int) -> MissionItem | None:
        return self._items()[seq] if seq < len(self._items()) else None

    @abstractmethod
    def _capacity(self) -> int: ...
    @abstractmethod
    def _items(self) -> list[MissionItem]: ...
    @abstractmethod
    def _begin(self, count: int) -> None: ...
    @abstractmethod
    def _write(self, item: Message) -> None: ...
    @abstractmethod
    def _finish(self) -> None: ...
    @abstractmethod
    def _clear(self) -> None: ...


class MissionServer(ItemServer):
    """Serves the mission. Each item overwrites the old one as it arrives, even in flight."""

    kind, name = mavlink.MAV_MISSION_TYPE_MISSION, "Mission"

    def _capacity(self) -> int:
        return self._autopilot.eeprom.capacity

    def _items(self) -> list[MissionItem]:
        return self._autopilot.eeprom.mission

    def _read(self, seq: int) -> MissionItem | None:
        return super()._read(seq) if seq else self._autopilot.home_item

    def _begin(self, count: int) -> None:
        del self._items()[count:]
        self._autopilot.mission_changed()

    def _write(self, item: Message) -> None:
        stored = storage.stored_mission_item(item, self._autopilot.kind.ITEM_FORMATS)
        self._items()[item.seq : item.seq + 1] = [stored]
        self._autopilot.mission_changed()

    def _finish(self) -> None:
        self._autopilot.say("Flight plan received")

    def _clear(self) -> None:
        if self._autopilot.mission_running:
            raise ItemRefusal(mavlink.MAV_MISSION_ERROR)
        self._begin(0)
        self._autopilot.rewind()


class FenceServer(ItemServer):
    """Serves the fence. The old one stays until the whole of a valid new one has arrived."""

    kind, name = mavlink.MAV_MISSION_TYPE_FENCE, "Fence"

    def _capacity(self) -> int:
        return self._autopilot.kind.FENCE_BYTES // 8

    def _items(self) -> list[MissionItem]:
        return self._autopilot.eeprom.fence

    def _begin(self, count: int) -> None:
        self._arrived: list[MissionItem] = []

    def _write(self, item: Message) -> None:
        self._arrived.append(storage.stored_fence_item(item))

    def _finish(self) -> None:
        storage.check_fence(self._arrived, self._autopilot.kind.FENCE_BYTES)
        self._autopilot.eeprom.fence = self._arrived

    def _clear(self) -> None:
        self._autopilot.eeprom.fence = []
