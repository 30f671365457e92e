"""Running our link over a script's DroneKit Vehicle.

DroneKit only carries the packets: its own upload ignores the aircraft's ACK.
"""

import queue
from typing import Any

from mavlink_io.channel import Channel, LinkOptions
from mavlink_io.connection import await_aircraft
from mavlink_io.dialect import Message
from mavlink_io.exchange import Cancel
from mavlink_io.link import Link
from mavlink_io.ports.port import Port
from mavlink_io.ports.transport import POLL_S, Transport
from mavlink_io.rates import DEFAULT_POSITION_HZ
from missions.errors import InputError


def from_dronekit(
    vehicle: Any,
    *,
    timeout_s: float = 10,
    position_hz: float = DEFAULT_POSITION_HZ,
    system: int | None = None,
    cancel: Cancel | None = None,
) -> Link:
    """A link that shares the vehicle's connection. Closing it leaves the vehicle open."""
    if not hasattr(vehicle, "add_message_listener"):
        raise InputError(f"expected a DroneKit Vehicle, not {type(vehicle).__name__}")
    options = LinkOptions(system, position_hz, timeout_s=timeout_s)
    port = Port("DroneKit's connection", lambda: _DroneKitTransport(vehicle))
    port.open()
    return await_aircraft(Channel(port, options), cancel, "is the vehicle closed?")


class _DroneKitTransport(Transport):
    def __init__(self, vehicle: Any) -> None:
        self._vehicle = vehicle
        self._packets: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        vehicle.add_message_listener("*", self._hear)

    def _hear(self, _vehicle: Any, _name: str, message: Message) -> None:
        self._packets.put(bytes(message.get_msgbuf()))

    def read(self) -> bytes:
        try:
            return self._packets.get(timeout=POLL_S)
        except queue.Empty:
            return b""

    def write(self, data: bytes) -> None:
        # As packed: `send_mavlink` would swap our ids for DroneKit's.
        self._vehicle.message_factory.file.write(data)

    def close(self) -> None:
        self._vehicle.remove_message_listener("*", self._hear)
