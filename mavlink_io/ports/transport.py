"""One open socket or serial port."""

import math
from abc import ABC, abstractmethod

POLL_S = 0.05
READ_BYTES = 65536


class Transport(ABC):
    """Raises OSError when it breaks. Like a radio, it drops what it cannot send just now."""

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
        """What was just read came from the peer that we mean to talk to."""
