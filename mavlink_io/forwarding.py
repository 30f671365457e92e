"""Sharing the link with another station, such as QGroundControl."""

import threading
from collections.abc import Callable

from mavlink_io.dialect import Message
from mavlink_io.framing import PacketReader
from mavlink_io.ports.port import Port


class Forward:
    """Relays packets to and from another station, untouched: it keeps its ids and signatures."""

    def __init__(self, port: Port, to_aircraft: Callable[[Message], None]) -> None:
        self.port = port
        port.silence_is_a_fault = False  # The other station may only listen.
        self._to_aircraft = to_aircraft
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._run, name="mavlink-forward", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def _run(self) -> None:
        reader = PacketReader()
        while not self._closed.is_set():
            # Only whole packets go on, or ours could land in the middle of one of theirs.
            for message in reader.feed(self.port.read()):
                self.port.answer_last_sender()
                self._to_aircraft(message)
        self.port.close()
