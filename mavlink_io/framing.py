"""Finding MAVLink packets in bytes that may hold anything.

pymavlink's own parser believes the length in a false start, and so throws away the good packets
behind it. Here a false start costs one byte. pymavlink still decodes what is found.
"""

import re
from collections.abc import Container
from mmap import mmap
from typing import NamedTuple

from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Address

Bytes = bytes | bytearray | mmap

_MARKER = re.compile(b"[\xfd\xfe]")
_V2 = mavlink.PROTOCOL_MARKER_V2
_DECODER = mavlink.MAVLink(None)
_MOST_SENDERS = 256


class Packet(NamedTuple):
    start: int
    end: int
    """Past the end of the data if the packet is cut short."""
    message_id: int = -1
    sender: Address = Address(0, 0)

    @property
    def next_start(self) -> int:
        """Where to search on. An unchecked packet may be a false start, with good ones inside."""
        return self.end if self.message_id in mavlink.mavlink_map else self.start + 1


def find_packet(data: Bytes, start: int, trusted: Container[Address] = ()) -> Packet | None:
    """The next packet with a good checksum, or what may be the beginning of one.

    A message that our dialect lacks cannot be checked. It counts only from a trusted sender.
    """
    while marker := _MARKER.search(data, start):
        at = marker.start()
        start = at + 1
        header = data[at : at + 10]
        size = 10 if header[0] == _V2 else 6
        if len(header) < size:
            return Packet(at, at + size)
        if size == 6:
            flags, sender, message_id = 0, Address(header[3], header[4]), header[5]
        else:
            flags, sender = header[2], Address(header[5], header[6])
            message_id = int.from_bytes(header[7:], "little")
        kind = mavlink.mavlink_map.get(message_id)
        if flags > mavlink.MAVLINK_IFLAG_SIGNED or not (kind or (size == 10 and sender in trusted)):
            continue
        checksum_at = at + size + header[1]
        end = checksum_at + 2 + (mavlink.MAVLINK_SIGNATURE_BLOCK_LEN if flags else 0)
        if kind and end <= len(data):
            checksum = mavlink.x25crc(bytes(data[start:checksum_at]) + bytes([kind.crc_extra]))
            if checksum.crc != int.from_bytes(data[checksum_at : checksum_at + 2], "little"):
                continue
        return Packet(at, end, message_id, sender)
    return None


def find_whole_packet(data: Bytes, start: int) -> Packet | None:
    while (packet := find_packet(data, start)) and packet.end > len(data):
        start = packet.start + 1
    return packet


def decode(data: Bytes, packet: Packet) -> Message | None:
    raw = bytearray(data[packet.start : packet.end])
    try:
        message = _DECODER.decode(raw)
    except mavlink.MAVError:
        return None
    if packet.message_id not in mavlink.mavlink_map:  # pymavlink leaves its header empty.
        header = message.get_header()
        header.incompat_flags, header.seq = raw[2], raw[4]
        header.srcSystem, header.srcComponent = packet.sender
    return message


class PacketReader:
    """Turns a stream into messages. It never holds more than one unfinished packet."""

    def __init__(self) -> None:
        self._data = b""
        self._senders: set[Address] = set()

    def feed(self, data: bytes) -> list[Message]:
        """The messages now complete. Feeding nothing frees any stuck behind a false start."""
        start = 0
        if not data and (freed := find_whole_packet(self._data, 0)):
            start = freed.start
        data = self._data + data
        messages = []
        while (packet := find_packet(data, start, self._senders)) and packet.end <= len(data):
            start = packet.next_start
            if (message := decode(data, packet)) is not None:
                messages.append(message)
                if len(self._senders) < _MOST_SENDERS:
                    self._senders.add(packet.sender)
        self._data = data[packet.start :] if packet else b""
        return messages
