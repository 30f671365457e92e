"""One open socket or serial port."""

import math
from abc import ABC, abstractmethod

POLL_S = 0.05
READ_BYTES = 65536


class Transport(ABC):
    """A byte channel. It raises OSError when it breaks, and drops what it cannot send just now."""

    dead_after_s = math.inf
    """After this long a silence it is opened afresh."""

    @abstractmethod
    def read(self) -> bytes:
        """Whatever has arrived, waiting up to POLL_S for the first of it."""

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    def answer_last_sender(self) -> None:  # noqa: B027 - most transports have only one peer
        """From now on, write to the peer that sent what was just read."""
