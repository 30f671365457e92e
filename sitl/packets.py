"""Cutting a byte stream into MAVLink packets, so that each can be passed on or lost whole."""

import re

_START = re.compile(b"[\xfd\xfe]")
_V2_START = 0xFD
_V1_OVERHEAD, _V2_OVERHEAD, _SIGNATURE_BYTES = 8, 12, 13


class PacketSplitter:
    """Splits at packet boundaries. It checks nothing, and bytes between packets come out too."""

    def __init__(self) -> None:
        self._rest = b""

    def split(self, data: bytes) -> list[bytes]:
        stream, at = self._rest + data, 0
        packets = []
        while at < len(stream):
            start = _START.search(stream, at)
            end = start.start() if start else len(stream)
            if end == at:
                if len(stream) - at < 3:
                    break
                end += stream[at + 1] + _overhead(stream[at], flags=stream[at + 2])
                if end > len(stream):
                    break
            packets.append(stream[at:end])
            at = end
        self._rest = stream[at:]
        return packets


def _overhead(start: int, flags: int) -> int:
    if start != _V2_START:
        return _V1_OVERHEAD
    return _V2_OVERHEAD + (_SIGNATURE_BYTES if flags & 1 else 0)
