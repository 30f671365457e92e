"""The standard .tlog: each packet as sent, after its Unix time in big-endian microseconds."""

import mmap
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Address, sender
from mavlink_io.framing import Packet, decode, find_whole_packet
from mavlink_io.heartbeat import is_autopilot, preference
from missions.errors import InputError, OperationError

_STAMP_BYTES = 8
_LATEST_TIME_S = 2**33
_DATAFLASH_MAGIC = b"\xa3\x95"
_CHOOSE_WITHIN_S = 5.0


class LogWriter:
    """Appends to a .tlog. It is unbuffered, so a killed process loses nothing."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("ab", buffering=0)
        except OSError as error:
            raise OperationError(f"cannot write {path}: {error.strerror or error}") from error

    def write(self, messages: Iterable[Message], time_s: float) -> None:
        """Append the messages, but for any that carries a signing key: logs get shared."""
        stamp = round(time_s * 1e6).to_bytes(_STAMP_BYTES)
        kept = (m for m in messages if m.get_msgId() != mavlink.MAVLINK_MSG_ID_SETUP_SIGNING)
        self._file.write(b"".join(stamp + message.get_msgbuf() for message in kept))

    def close(self) -> None:
        self._file.close()


def read_log(
    path: Path | str, *, system: int | None = None, types: Collection[str] | None = None
) -> Iterator[tuple[float, Message]]:
    """One autopilot's messages with their Unix times, skipping whatever is damaged or cut off.

    `system` chooses among several aircraft. `types` names the messages wanted, and saves time.
    """
    data = _open(Path(path))
    other_kind = _other_kind(data[:1024])
    autopilot = None if other_kind else _find_autopilot(data, system)
    if autopilot is None:
        data.close()
        if other_kind:
            raise InputError(f"{path} is {other_kind}, not a telemetry log (.tlog)")
        whose = "an aircraft" if system is None else f"system {system}"
        raise InputError(f"{path} holds no MAVLink telemetry from {whose}")
    return _messages(data, autopilot, types)


def _open(path: Path) -> mmap.mmap:
    try:
        with path.open("rb") as file:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except ValueError as error:
        raise InputError(f"{path} is empty") from error


def _other_kind(head: bytes) -> str | None:
    if head.startswith(_DATAFLASH_MAGIC):
        return "an onboard (DataFlash) log"
    first = find_whole_packet(head, 0)
    second = first and find_whole_packet(head, first.end)
    if first and second and second.start == first.end:
        return "a raw capture with no times"
    return None


def _records(data: mmap.mmap) -> Iterator[tuple[float, Packet]]:
    start, time_s = _STAMP_BYTES, 0.0
    while packet := find_whole_packet(data, start):
        stamp_s = int.from_bytes(data[packet.start - _STAMP_BYTES : packet.start]) / 1e6
        if stamp_s < _LATEST_TIME_S:  # Otherwise it is damaged, and the one before must do.
            time_s = stamp_s
        start = packet.end + _STAMP_BYTES
        yield time_s, packet


def _find_autopilot(data: mmap.mmap, system: int | None) -> Address | None:
    """The autopilot that a live link would choose, or else whoever gives a position."""
    heartbeats: list[Message] = []
    positioned, first_s = None, 0.0
    for time_s, packet in _records(data):
        if heartbeats and abs(time_s - first_s) > _CHOOSE_WITHIN_S:
            break
        if system not in (None, packet.sender.system):
            continue
        if packet.message_id == mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT:
            positioned = positioned or packet.sender
        elif packet.message_id == mavlink.MAVLINK_MSG_ID_HEARTBEAT:
            message = decode(data, packet)
            if message is not None and is_autopilot(message):
                first_s = first_s if heartbeats else time_s
                heartbeats.append(message)
    return sender(min(heartbeats, key=preference)) if heartbeats else positioned


def _messages(
    data: mmap.mmap, autopilot: Address, types: Collection[str] | None
) -> Iterator[tuple[float, Message]]:
    wanted = {key for key, kind in mavlink.mavlink_map.items() if kind.msgname in (types or ())}
    with data:
        for time_s, packet in _records(data):
            if packet.sender == autopilot and (types is None or packet.message_id in wanted):
                message = decode(data, packet)
                if message is not None:
                    yield time_s, message
