"""What uploading, downloading and clearing share."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Literal

from mavlink_io.dialect import Message, enum_name, mavlink
from mavlink_io.errors import OtherStation
from mavlink_io.exchange import Exchange, Wire
from missions.errors import InputError

Kind = Literal["mission", "fence"]
Progress = Callable[[str, int, int], None]
"""The stage, the items done and the items in all."""

_PROTOCOL = frozenset(
    {"MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK", "MISSION_COUNT", "MISSION_ITEM_INT"}
)
MESSAGE_TYPES = _PROTOCOL | {"STATUSTEXT"}
BURST = 9
"""So many items and a ping fit the 512 bytes that the smallest autopilot's port can buffer."""

REFUSALS_TO_BELIEVE = 3
"""An ACK does not say what it answers. One DENIED or ERROR may be about a stray packet."""

_MISSION_TYPES = {
    "mission": mavlink.MAV_MISSION_TYPE_MISSION,
    "fence": mavlink.MAV_MISSION_TYPE_FENCE,
}


class Transfer(Exchange):
    """An exchange about one kind of item: the mission's or the fence's."""

    gives_way = True

    def __init__(self, wire: Wire, kind: Kind, subject: str) -> None:
        if kind not in _MISSION_TYPES:
            raise InputError(f"the kind must be mission or fence, not {kind!r}")
        super().__init__(wire, subject)
        self.kind = kind
        self.mission_type = _MISSION_TYPES[kind]

    @abstractmethod
    def hear_transfer(self, message: Message) -> None:
        """Take in a message about our kind of item."""

    def hear(self, message: Message) -> None:
        if message.get_type() in _PROTOCOL and message.mission_type == self.mission_type:
            self.hear_transfer(message)

    def message(self, name: str, *fields: int) -> Message:
        """The MISSION_ message of this name, to the autopilot and about our kind of item."""
        build = getattr(mavlink, f"MAVLink_mission_{name}_message")
        return build(*self.wire.autopilot, *fields, self.mission_type)

    def repeated(self, message: Message) -> list[Message]:
        """The copies to send: three from the second round on, as a lone one is easily lost."""
        return [message] * (3 if self.idle_rounds else 1)

    def other_station(self) -> OtherStation:
        return OtherStation(f"another ground station is uploading a {self.kind} to the aircraft")


def result_name(result: int) -> str:
    return enum_name("MAV_MISSION_RESULT", result, "MAV_MISSION_")
