"""As much of MAVLink FTP as it takes to read one of the autopilot's files, or its checksum.

pymavlink's client cannot serve: it reads the connection itself, and keeps time by the wall clock.
"""

import random
import struct
import zlib
from typing import NamedTuple

from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Refused
from mavlink_io.exchange import Exchange, Wire

MESSAGE_TYPES = frozenset({"FILE_TRANSFER_PROTOCOL"})

BLOCK = 239
TERMINATE, OPEN, READ, CHECKSUM, BURST_READ, ACK, NAK = 1, 4, 5, 14, 15, 128, 129
END_OF_FILE = 6

_HEADER = struct.Struct("<HBBBBBxI")
_REQUESTS_QUEUED = 4
"""ArduPilot has room for five."""
_LONGEST_FILE = 2000 * BLOCK


class FtpPacket(NamedTuple):
    seq: int
    session: int
    opcode: int
    size: int
    answers: int = 0
    """The opcode of the request."""
    ends_burst: int = 0
    offset: int = 0
    data: bytes = b""

    @classmethod
    def of(cls, message: Message) -> "FtpPacket":
        payload = bytes(message.payload)
        header = cls(*_HEADER.unpack_from(payload))
        return header._replace(data=payload[_HEADER.size :][: header.size])

    def message(self, system: int, component: int) -> Message:
        payload = _HEADER.pack(*self[:-1]) + self.data.ljust(BLOCK, b"\0")
        return mavlink.MAVLink_file_transfer_protocol_message(0, system, component, list(payload))


def checksum(data: bytes) -> int:
    """CRC-32 as ArduPilot takes it, with no inversion before or after."""
    return zlib.crc32(data, 0xFFFFFFFF) ^ 0xFFFFFFFF


class _FileExchange(Exchange):
    """Raises Refused if the aircraft has no such file, and NoAnswer if it has no FTP."""

    timeout_s = 4.0
    response_time_s = 0.5
    gives_way = True

    def __init__(self, wire: Wire, path: str) -> None:
        super().__init__(wire, f"reading {path}")
        self._path = path.encode()
        # ArduPilot repeats its last answer to a request of the same session and number.
        self._session = random.SystemRandom().randrange(128)
        self._seq = self._first_seq = random.SystemRandom().randrange(0x8000)

    def request(self, opcode: int, size: int = 0, offset: int = 0, data: bytes = b"") -> Message:
        packet = FtpPacket(self._seq, self._session, opcode, size or len(data), 0, 0, offset, data)
        return packet.message(*self.wire.autopilot)

    def answer_in(self, message: Message) -> FtpPacket | None:
        if message.get_type() != "FILE_TRANSFER_PROTOCOL":
            return None
        packet = FtpPacket.of(message)
        return packet if packet.session == self._session and packet.seq > self._first_seq else None


class FileChecksum(_FileExchange):
    """Has the autopilot read a file through, and give only its `checksum`."""

    checksum: int

    def next_burst(self) -> list[Message]:
        return [self.request(CHECKSUM, data=self._path)]

    def hear(self, message: Message) -> None:
        packet = self.answer_in(message)
        if packet and (packet.answers, packet.seq) == (CHECKSUM, self._seq + 1):
            if packet.opcode != ACK or len(packet.data) != 4:
                raise Refused(f"{self.subject} was refused")
            self.checksum, self.done = int.from_bytes(packet.data, "little"), True


class ReadFile(_FileExchange):
    """Reads a file in one burst, and then the blocks that were lost. A burst cannot be stopped."""

    def __init__(self, wire: Wire, path: str) -> None:
        super().__init__(wire, path)
        self._is_open = False
        self._blocks: dict[int, bytes] = {}
        self._last: int | None = None
        """The number of the block that is short or empty."""
        self._awaited: set[int] = set()

    @property
    def data(self) -> bytes:
        return b"".join(block for _, block in sorted(self._blocks.items()))

    def next_burst(self) -> list[Message]:
        if not self._is_open:
            return [self.request(OPEN, data=self._path)]
        if self._last is None:
            return [self._next(BURST_READ, max(self._blocks, default=-1) + 1)]
        missing = [number for number in range(self._last) if number not in self._blocks]
        self._awaited = set(missing[:_REQUESTS_QUEUED])
        if not missing:
            self.done = True
            self.wire.send(self._next(TERMINATE, 0))
        return [self._next(READ, number) for number in sorted(self._awaited)]

    def _next(self, opcode: int, block: int) -> Message:
        self._seq += 1000  # Clear of the numbers that a burst's answers take.
        self._seq = self._first_seq + (self._seq - self._first_seq) % 30_001
        return self.request(opcode, BLOCK, block * BLOCK)

    def hear(self, message: Message) -> None:
        if not (packet := self.answer_in(message)):
            return
        at_end = packet.opcode == NAK and packet.data[:1] == bytes([END_OF_FILE])
        if packet.opcode != ACK and not at_end:
            raise Refused(f"{self.subject} was refused")
        if packet.answers == OPEN and not self._is_open:
            self._is_open = True
            self.made_progress()
            self.end_round()
        elif at_end and self._last is None and packet.seq == self._seq + 1:
            self._last = max(self._blocks, default=-1) + 1  # We asked for just that block.
            self.end_round()
        elif packet.answers in (READ, BURST_READ) and not at_end:
            if packet.offset % BLOCK or packet.offset > _LONGEST_FILE:
                raise Refused(f"{self.subject} gave a block that was not asked for")
            self._hear_block(packet.offset // BLOCK, packet.data)

    def _hear_block(self, number: int, block: bytes) -> None:
        if number in self._blocks:
            return
        self._blocks[number] = block
        self._awaited.discard(number)
        self.made_progress()
        self.wait_on()
        if len(block) < BLOCK:
            self._last = number
        if self._last is not None and not self._awaited:
            self.end_round()
