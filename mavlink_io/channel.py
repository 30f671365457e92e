"""The thread that listens to the link, picks out our autopilot, and keeps the link alive."""

import queue
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from mavlink_io.capacity import Gauge
from mavlink_io.commands import request_message
from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import NoAnswer
from mavlink_io.exchange import Address, Wire, sender
from mavlink_io.forwarding import Forward
from mavlink_io.framing import PacketReader
from mavlink_io.heartbeat import is_autopilot, preference
from mavlink_io.parameters.memory import ParameterMemory
from mavlink_io.ports.port import Port
from mavlink_io.probes import ParameterProbes
from mavlink_io.rates import DEFAULT_POSITION_HZ
from mavlink_io.signing import Signing, is_signed
from mavlink_io.state import TelemetryState
from mavlink_io.streams import StreamRequester
from mavlink_io.telemetry import LINK_LOST_AFTER_S, Telemetry
from mavlink_io.tlog import LogWriter
from missions.errors import InputError, require_positive, setting

Subscriber = Callable[[Message, float], None]

STATION = Address(255, 77)
"""ArduPilot's station failsafe watches system 255. The component is from the private range, so
that transfers are not confused with another station's. It is fixed, because the autopilot has
room for only a few routes and signing streams until it reboots."""

_EVERYONE = Address(0, 0)
_KEEP_ALIVE_S = 0.02
_HEARTBEAT_EVERY_S = 1.0
_FASTEST_POSITION_HZ = 40
"""ArduPilot refuses more than 80% of its loop rate, which is 50 Hz on a plane."""


@dataclass(frozen=True)
class LinkOptions:
    """The caller's choices for one link."""

    system: int | None = None
    """The aircraft to talk to, where several share the link."""
    position_hz: float = DEFAULT_POSITION_HZ
    station: Address = STATION
    signing_key: bytes | None = field(default=None, repr=False)
    timeout_s: float = 10.0
    """For the first heartbeat."""

    def __post_init__(self) -> None:
        require_positive("the timeout", self.timeout_s, "s")
        if not 0.1 <= self.position_hz <= _FASTEST_POSITION_HZ:
            raise InputError(f"the position rate must be from 0.1 to {_FASTEST_POSITION_HZ} Hz")
        for number in (*self.station, self.system):
            if number is not None and not 1 <= number <= 255:
                raise InputError(f"a MAVLink id must be from 1 to 255, not {number}")


class Channel:
    """One port's MAVLink traffic: parsing, signing, logs, forwarding and telemetry."""

    def __init__(self, port: Port, options: LinkOptions, forwards: Sequence[Port] = ()) -> None:
        self.port = port
        self.options = options
        self.autopilot: Address | None = None
        self.aircraft_heard: frozenset[int] = frozenset()
        self.bytes_heard = self.packets_heard = 0
        self.gauge = Gauge()
        self.parameters = ParameterMemory()
        self.closed = threading.Event()

        self._lock = threading.RLock()
        self._choosing = True
        self._has_ftp = False
        self._transfers = 0
        self._encoder = mavlink.MAVLink(None, *options.station)
        key = options.signing_key
        self._signing = Signing(key, self._encoder) if key else None
        self._reader = PacketReader()
        self._state = TelemetryState()
        self._streams: StreamRequester | None = None
        self._heartbeat: Message = None
        self._subscribers: tuple[Subscriber, ...] = ()
        self._logs: list[LogWriter] = []
        self._epoch_s = time.time() - time.monotonic()
        self._heard_s = self._beat_s = self._kept_s = 0.0
        self._problem: str | None = None
        self._forwards = [Forward(forward, self._pass_on) for forward in forwards]
        self._thread = threading.Thread(target=self._run, name="mavlink-link", daemon=True)
        self._thread.start()

    def now_s(self) -> float:
        """Unix time that never steps, even if the laptop's clock is set in flight."""
        return self._epoch_s + time.monotonic()

    def stop_choosing(self) -> None:
        """Keep this autopilot. Until now a more likely one could replace the first one heard."""
        with self._lock:
            self._choosing = False

    def telemetry(self) -> Telemetry:
        with self._lock:
            now_s = self.now_s()
            telemetry = self._state.snapshot(now_s)
            intervals_s = self._streams.intervals_s(now_s) if self._streams else {}
            return replace(telemetry, intervals_s=intervals_s) if intervals_s else telemetry

    def send(self, message: Message) -> None:
        with self._lock:
            if self._signing:
                self._signing.keep_time()
            message.pack(self._encoder)
            self._encoder.seq = (self._encoder.seq + 1) % 256
            self._send_packed(message)

    def subscribe(self, subscriber: Subscriber) -> Callable[[], None]:
        with self._lock:
            self._subscribers += (subscriber,)

        def unsubscribe() -> None:
            with self._lock:
                self._subscribers = tuple(s for s in self._subscribers if s is not subscriber)

        return unsubscribe

    def record(self, path: Path) -> Callable[[], None]:
        log = LogWriter(path)
        with self._lock:
            self._logs.append(log)
            if self._streams:  # So that the log, too, learns home and what kind of vehicle it is.
                self._streams.introduce()
        return lambda: self._stop_log(log)

    @contextmanager
    def wire(self, types: Collection[str], *, transfer: bool = False) -> Iterator[Wire]:
        """A wire for one caller's exchanges. It hears these types of message, from now on."""
        assert self.autopilot is not None
        inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()

        def deliver(message: Message, _: float) -> None:
            if message.get_type() in types or message.get_type() == "TIMESYNC":
                inbox.put(message)

        def receive(timeout_s: float) -> Message | None:
            if self.closed.is_set():
                raise NoAnswer("the link is closed")
            try:
                return inbox.get(timeout=timeout_s)
            except queue.Empty:
                return None

        unsubscribe = self.subscribe(deliver)
        with self._lock:
            self._transfers += transfer
        try:
            yield Wire(
                self.send,
                receive,
                self.now_s,
                self.options.station,
                self.autopilot,
                self.gauge,
                self._advice,
                self._has_ftp,
            )
        finally:
            unsubscribe()
            with self._lock:
                self._transfers -= transfer

    def close(self) -> None:
        self.closed.set()
        if threading.current_thread() is not self._thread:
            self._thread.join()

    def _run(self) -> None:
        try:
            while not self.closed.is_set():
                self._take(self.port.read())
                if self.now_s() - self._kept_s >= _KEEP_ALIVE_S:
                    self._keep_alive()
        finally:
            self.closed.set()
            for forward in self._forwards:
                forward.close()
            self.port.close()
            for log in list(self._logs):
                self._stop_log(log)

    def _take(self, data: bytes) -> None:
        now_s = self.now_s()
        self.bytes_heard += len(data)
        messages = self._reader.feed(data)
        if not messages:
            return
        self.packets_heard += len(messages)
        if self.autopilot is None:
            self.port.answer_last_sender()
        for forward in self._forwards:
            for message in messages:
                forward.port.write(bytes(message.get_msgbuf()))
        with self._lock:
            if self._signing:
                messages = [message for message in messages if self._signing.accepts(message)]
            self._write_logs(messages, now_s)
        for message in messages:
            if is_autopilot(message):
                self._consider(message)
            if sender(message) == self.autopilot:
                self._take_ours(message, now_s)

    def _consider(self, heartbeat: Message) -> None:
        system = heartbeat.get_srcSystem()
        self.aircraft_heard |= {system}
        with self._lock:
            if not self._choosing or self.options.system not in (None, system):
                return
            if self._heartbeat is None or preference(heartbeat) < preference(self._heartbeat):
                self._heartbeat, self.autopilot = heartbeat, sender(heartbeat)
                self._state = TelemetryState()
                self._streams = StreamRequester(
                    self.autopilot,
                    self.options.position_hz,
                    self.gauge,
                    shared=bool(self._forwards),
                )
                self._probes = ParameterProbes(self.autopilot, self._state)
                self._beat_s = self._kept_s = 0.0

    def _take_ours(self, message: Message, now_s: float) -> None:
        self.port.answer_last_sender()
        with self._lock:
            assert self._streams is not None
            reboots = self._state.reboots
            self._state.update(message, now_s)
            if self._state.reboots != reboots or now_s - self._heard_s > LINK_LOST_AFTER_S:
                self._streams.start_again()  # A silence may hide a reboot.
                self.parameters.forget()
            self.gauge.hear(message, now_s)
            self.parameters.hear(message)
            self._streams.hear(message, now_s)
            self._heard_s = now_s
        if message.get_type() == "AUTOPILOT_VERSION":
            self._has_ftp = bool(message.capabilities & mavlink.MAV_PROTOCOL_CAPABILITY_FTP)
        elif is_autopilot(message):
            self._heartbeat = message
        for subscriber in self._subscribers:
            try:
                subscriber(message, now_s)
            except Exception as error:  # It must not take the link down with it.
                self._note(f"a subscriber failed on {message.get_type()}: {error!r}")

    def _keep_alive(self) -> None:
        now_s = self._kept_s = self.now_s()
        hearing = now_s - self._heard_s < LINK_LOST_AFTER_S
        if now_s - self._beat_s >= _HEARTBEAT_EVERY_S:
            self._beat_s = now_s
            self.send(_station_heartbeat())
            if self.autopilot is None:
                self.send(request_message(_EVERYONE, mavlink.MAVLINK_MSG_ID_HEARTBEAT))
        with self._lock:
            if hearing and self._streams:
                if self._transfers:
                    self._streams.note_transfer(now_s)
                for ping in self.gauge.pings(now_s, busy=self._transfers > 0):
                    self.send(ping)
                for request in (*self._probes.requests(now_s), *self._streams.requests(now_s)):
                    self.send(request)
        if (self.port.problem is None) != (self._problem is None):
            self._problem = self.port.problem
            self._beat_s = 0.0
            state = f"was lost ({self._problem}); reconnecting" if self._problem else "is open"
            self._note(f"{self.port.name} {state}")

    def _pass_on(self, message: Message) -> None:
        if message.get_type() == "FILE_TRANSFER_PROTOCOL":
            self.parameters.forget()  # Parameters that are written as a file are not announced.
        self._send_packed(message)

    def _send_packed(self, message: Message) -> None:
        if message.get_type() == "PARAM_SET":
            self.parameters.doubt(message.param_id)
        with self._lock:
            self.port.write(bytes(message.get_msgbuf()))
            self.gauge.note_sent(message, self.now_s())
            self._write_logs([message], self.now_s())

    def _write_logs(self, messages: Sequence[Message], now_s: float) -> None:
        for log in list(self._logs):
            try:
                log.write(messages, now_s)
            except OSError as error:
                self._stop_log(log)
                self._note(f"the log {log.path} has stopped: {error.strerror or error}")

    def _stop_log(self, log: LogWriter) -> None:
        with self._lock, suppress(OSError):
            if log in self._logs:
                self._logs.remove(log)
                log.close()

    def _note(self, text: str) -> None:
        with self._lock:
            self._state.note(text, self.now_s())

    def _advice(self) -> str:
        if self.port.problem:
            return f" ({self.port.name}: {self.port.problem})"
        if self.telemetry().link_lost:
            return " (the link is lost)"
        if is_signed(self._heartbeat) and not self._signing:
            return " (it signs its packets, so it may obey only a station with its signing key)"
        if self._heartbeat.get_msgbuf()[0] == mavlink.PROTOCOL_MARKER_V1:
            return " (it speaks MAVLink 1: set that port's SERIALn_PROTOCOL to 2)"
        if len(self.aircraft_heard) > 1 and self.options.system is None:
            systems = ", ".join(map(str, sorted(self.aircraft_heard)))
            return (
                f" (systems {systems} share this link: choose one with " + setting("system") + ")"
            )
        return ""


def _station_heartbeat() -> Message:
    return mavlink.MAVLink_heartbeat_message(
        mavlink.MAV_TYPE_GCS, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, mavlink.MAV_STATE_ACTIVE, 3
    )
