"""MAVLink 2 signing. It shows who sent a packet; it hides nothing."""

import hashlib
import hmac
import re
import time
from pathlib import Path

from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Address, sender
from missions.errors import InputError

_EPOCH_S = 1_420_070_400  # 2015
_TICKS_PER_S = 100_000
_OLDEST_NEW_STREAM = 60 * _TICKS_PER_S
_LONGEST_FILE = 4096


def read_key(path: Path | str) -> bytes:
    """The key in a file: 64 hex digits, 32 raw bytes, or a passphrase, whose SHA-256 is taken."""
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(_LONGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot read the signing key {path}: {error.strerror}") from error
    try:
        text = content.decode("utf-8-sig").strip("\r\n")
    except UnicodeDecodeError:
        text = ""
    if re.fullmatch(r"[0-9a-fA-F]{64}", text.strip()):
        return bytes.fromhex(text)
    if text.strip() and text.isprintable() and len(content) <= _LONGEST_FILE:
        return hashlib.sha256(text.encode()).digest()
    if len(content) == 32:
        return content
    raise InputError(
        f"{path} is not a signing key: it must hold 64 hex digits, 32 raw bytes or a "
        "passphrase on one line"
    )


def timestamp_now() -> int:
    return int((time.time() - _EPOCH_S) * _TICKS_PER_S)


def is_signed(message: Message) -> bool:
    return bool(message.get_header().incompat_flags & mavlink.MAVLINK_IFLAG_SIGNED)


class Signing:
    """Signs what `encoder` packs, and checks what is received.

    pymavlink's own check notes a packet's time before it checks the signature, so that one
    damaged packet from the far future would shut out every good one after it.
    """

    def __init__(self, key: bytes, encoder: "mavlink.MAVLink") -> None:
        self._key = key
        self._outgoing = encoder.signing
        self._outgoing.secret_key, self._outgoing.sign_outgoing = key, True
        self._latest: dict[tuple[Address, int], int] = {}
        self.keep_time()

    def keep_time(self, heard: int = 0) -> None:
        self._outgoing.timestamp = max(self._outgoing.timestamp, timestamp_now(), heard)

    def accepts(self, message: Message) -> bool:
        raw = bytes(message.get_msgbuf())
        signature = hashlib.sha256(self._key + raw[:-6]).digest()[:6]
        if not (is_signed(message) and hmac.compare_digest(signature, raw[-6:])):
            return False
        stream, stamp = (sender(message), raw[-13]), int.from_bytes(raw[-12:-6], "little")
        if stamp <= self._latest.get(stream, self._outgoing.timestamp - _OLDEST_NEW_STREAM):
            return False  # A replay.
        self._latest[stream] = stamp
        self.keep_time(stamp + 1)
        return True
