"""Where to connect, in pymavlink's spellings."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mavlink_io.ports.network import Tcp, TcpListener, Udp
from mavlink_io.ports.serial_port import Serial
from mavlink_io.ports.transport import Transport
from missions.errors import InputError

LOOPBACK = "127.0.0.1"

_SCHEMES = ("udp", "udpin", "udpout", "udpbcast", "tcp", "tcpin")
_UNSUPPORTED = ("mcast", "ws", "wss", "wsserver", "uds", "unix")
_IPV6 = r"\[[0-9a-fA-F:]{2,39}(?:%\w{1,16})?\]"
_HOST = r"(?:[\w-]{1,63}\.)*[\w-]{0,63}"
_THIS_COMPUTER = {LOOPBACK, "localhost", "0.0.0.0", "::", "::1"}
_SPELLINGS = (
    "write udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT, tcpin:HOST:PORT, "
    "or a serial port such as /dev/ttyUSB0,57600 or COM3"
)


@dataclass(frozen=True)
class Endpoint:
    scheme: str
    """udpin, udpout, udpbcast, tcp, tcpin or serial."""
    place: str
    """A host or a device."""
    number: int
    """A port or a baud rate."""

    def __str__(self) -> str:
        if self.scheme == "serial":
            return f"{self.place} at {self.number} baud"
        return f"{self.scheme}:{self.place}:{self.number}"

    def overlaps(self, other: "Endpoint") -> bool:
        """Whether what is sent to one could come back out of the other."""
        if self.scheme[:3] != other.scheme[:3]:
            return False
        same_place = self.place == other.place or {self.place, other.place} <= _THIS_COMPUTER
        return same_place and (self.scheme == "serial" or self.number == other.number)

    def open(self) -> Transport:
        if self.scheme == "serial":
            return Serial(self.place, self.number)
        if self.scheme == "tcp":
            return Tcp.call(self.place, self.number)
        if self.scheme == "tcpin":
            return TcpListener(self.place, self.number)
        return Udp(self.place, self.number, self.scheme)


def parse_endpoint(url: str, baud: int = 57600, *, plain_udp: str = "udpin") -> Endpoint:
    """Parse a URL. `plain_udp` is what udp: and HOST:PORT mean. No host means loopback."""
    text = url.strip()
    if not text.isprintable():
        raise _misspelt(url)
    if re.match(r"[/\\.]|COM\d+(,|$)", text, re.IGNORECASE):
        return _serial(text, baud)
    scheme, _, rest = text.partition(":")
    scheme = scheme.lower()
    if scheme not in _SCHEMES:
        if scheme in _UNSUPPORTED:
            raise _misspelt(url)
        scheme, rest = "udp", text
    match = re.fullmatch(rf"(?:({_IPV6}|{_HOST}):)?(\d{{1,5}})", rest, re.ASCII)
    if not match or ":" not in text:
        raise _misspelt(url)
    if not 0 < int(match[2]) < 65536:
        raise InputError(f"the port in {url!r} must be from 1 to 65535")
    host = (match[1] or LOOPBACK).strip("[]")
    return Endpoint(plain_udp if scheme == "udp" else scheme, host, int(match[2]))


def _serial(text: str, baud: int) -> Endpoint:
    device, comma, rate = text.rpartition(",")
    if not comma:
        device, rate = text, str(baud)
    if not re.fullmatch(r"[1-9][0-9]{1,7}", rate.strip()):
        raise InputError(f"the baud rate must be a whole number such as 57600, not {rate!r}")
    with suppress(OSError):  # Opening it will say what is wrong.
        if Path(device).is_file() or Path(device).is_dir():
            raise InputError(f"{device} is a file or a folder, not a serial port")
    return Endpoint("serial", device, int(rate))


def _misspelt(url: str) -> InputError:
    return InputError(f"cannot connect to {url!r}: {_SPELLINGS}")
