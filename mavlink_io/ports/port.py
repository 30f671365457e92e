"""A transport that opens itself again whenever it breaks."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from mavlink_io.ports.transport import POLL_S, Transport

REOPEN_EVERY_S = 0.25


class Port:
    """A transport that reopens itself. One thread reads and any writes, with no OSError."""

    def __init__(self, name: str, opener: Callable[[], Transport]) -> None:
        self.name = name
        self.problem: str | None = None
        """Why it is not open."""
        self.silence_is_a_fault = True
        self._opener = opener
        self._transport: Transport | None = None
        self._tried_s = self._heard_s = -REOPEN_EVERY_S
        self._lock = threading.Lock()

    def open(self) -> None:
        """Open the transport now, or raise OSError."""
        self._tried_s = time.monotonic()
        self._transport = self._opener()
        self._heard_s, self.problem = time.monotonic(), None

    def read(self) -> bytes:
        try:
            if self._transport is None:
                if time.monotonic() - self._tried_s < REOPEN_EVERY_S:
                    time.sleep(POLL_S)
                else:
                    self.open()
            elif data := self._transport.read():
                self._heard_s = time.monotonic()
                return data
            elif self.silence_is_a_fault:
                silence_s = time.monotonic() - self._heard_s
                if silence_s > self._transport.dead_after_s:
                    raise TimeoutError("the connection fell silent")
        except OSError as error:
            self.problem = error.strerror or str(error)
            self.close()
        return b""

    def write(self, data: bytes) -> None:
        # Nothing is kept for later: a command must not arrive long after it was given up.
        with self._lock, suppress(OSError):
            if self._transport:
                self._transport.write(data)

    def answer_last_sender(self) -> None:
        if self._transport:
            self._transport.answer_last_sender()

    def close(self) -> None:
        with self._lock, suppress(OSError):
            transport, self._transport = self._transport, None
            if transport:
                transport.close()
