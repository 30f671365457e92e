"""Asking the autopilot for something, over a link that loses, repeats and reorders packets.

An exchange is a state machine that is given its sender and its clock. It works in rounds: send a
short burst, wait for the answers or for a timer, and decide what to send next. With one burst
in flight at a time, it goes as fast as the link does and cannot flood a slow one. A transfer
also lets its burst out no faster than the uplink carries it, so an order finds the way clear.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

from mavlink_io.capacity import Gauge
from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Cancelled, NoAnswer
from mavlink_io.round_trip import RoundTrip
from missions.errors import OperationError
from missions.text import printable

Cancel = Callable[[], bool]

_BACK_OFF = 1.5
_LONGEST_BACK_OFF_S = 1.0
_CANCEL_POLL_S = 0.1
_BACKLOG_S = 0.25
"""A transfer adds a packet only when the radio has no more than this left to send."""


class Address(NamedTuple):
    system: int
    component: int


def sender(message: Message) -> Address:
    return Address(message.get_srcSystem(), message.get_srcComponent())


def is_addressed_to(address: Address, message: Message) -> bool:
    """Whether the message is for that system and component, or for all."""
    target = (getattr(message, "target_system", 0), getattr(message, "target_component", 0))
    return target[0] in (0, address.system) and target[1] in (0, address.component)


@dataclass(frozen=True)
class Wire:
    """The sender, receiver and clock that an exchange is given. Tests give one in fake time."""

    send: Callable[[Message], None]
    receive: Callable[[float], Message | None]
    """Waits up to that many seconds."""
    clock: Callable[[], float]
    station: Address
    autopilot: Address
    gauge: Gauge
    advice: Callable[[], str] = str
    """What else is known about why the aircraft might not answer."""
    has_ftp: bool = False
    """Whether the autopilot says that it has MAVLink FTP."""

    @property
    def round_trip(self) -> RoundTrip:
        return self.gauge.round_trip


class Exchange(ABC):
    """One request to the autopilot, repeated in rounds until it is answered or times out."""

    timeout_s = 15.0
    """How long it goes on with no progress."""
    response_time_s = 0.0
    """How long the autopilot may take to answer. Zero for what it answers at once and in order:
    then a ping follows each burst, and its echo shows that no more answers are coming."""
    gives_way = False
    """Whether it is a transfer, which waits for room on the uplink. Anything else goes at once."""

    def __init__(self, wire: Wire, subject: str) -> None:
        self.wire = wire
        self.subject = subject
        self.done = False
        self.deadline_s = self._progress_s = wire.clock()
        self.idle_rounds = 0
        """Begun since the last progress."""
        self.warnings: list[str] = []
        """What the autopilot said meanwhile. It gives its reasons for a refusal this way."""
        self._wait_s = 0.0
        self._answered = True
        self._ping_stamp: int | None = None
        self._unsent: deque[Message | None] = deque()
        """The rest of the burst. None stands for its ping, which is stamped as it leaves."""
        self._round_ended = False

    @abstractmethod
    def next_burst(self) -> list[Message]:
        """Weigh the round that has ended. Set `done`, raise, or return what to send."""

    @abstractmethod
    def hear(self, message: Message) -> None:
        """Take in a message that the autopilot sent to us or to all."""

    def run(self, cancel: Cancel | None = None) -> Self:
        wire = self.wire
        while wire.receive(0.0) is not None:
            pass  # What came before the question is not its answer.
        while not self.done:
            if cancel and cancel():
                raise Cancelled(f"{self.subject} was cancelled")
            left_s = self._held_back_s() if self._unsent else self.deadline_s - wire.clock()
            message = wire.receive(min(max(left_s, 0.0), _CANCEL_POLL_S))
            if message is not None:
                self.receive(message)
            # Answers that are already waiting come before the timer, unless they never end.
            if message is None or left_s < -1:
                self.tick()
        return self

    def receive(self, message: Message) -> None:
        if self.done or sender(message) != self.wire.autopilot:
            return
        if not is_addressed_to(self.wire.station, message):
            return
        if message.get_type() == "STATUSTEXT" and message.severity <= mavlink.MAV_SEVERITY_WARNING:
            self.warnings = list(dict.fromkeys([*self.warnings, printable(message.text)]))
        if message.get_type() != "TIMESYNC":
            self.hear(message)
        elif message.tc1 and message.ts1 == self._ping_stamp:
            self._answered = True
            self.hear_echo()

    def hear_echo(self) -> None:
        self.end_round()

    def tick(self) -> None:
        now_s = self.wire.clock()
        if self._unsent and not self.done:
            self._send_what_fits()
            return
        if self.done or now_s < self.deadline_s:
            return
        if now_s - self._progress_s > self.timeout_s:
            raise self.timeout_error()
        burst = self.next_burst()
        if self.done:
            return
        self._unsent.extend(burst)
        backed_off_s = 0.0
        if not self.response_time_s:
            self._unsent.append(None)
            self._ping_stamp = None
            if not self._answered:
                backed_off_s = min(self._wait_s * _BACK_OFF, _LONGEST_BACK_OFF_S)
        self._wait_s = max(self.wire.round_trip.timeout_s + self.response_time_s, backed_off_s)
        self._answered = False
        self.idle_rounds += 1
        self._round_ended = False
        self._send_what_fits()

    def _send_what_fits(self) -> None:
        wire = self.wire
        while self._unsent and not self._held_back_s():
            if (message := self._unsent.popleft()) is None:
                message = wire.round_trip.ping(wire.clock())
                self._ping_stamp = message.ts1
            wire.send(message)
        self.wait_on()

    def _held_back_s(self) -> float:
        excess_s = self.wire.gauge.backlog_s(self.wire.clock()) - _BACKLOG_S
        return excess_s if self.gives_way and excess_s > 1e-3 else 0.0

    def cut_burst_short(self) -> int:
        """Drop what the uplink has not yet taken of the burst, except its ping. Says how many."""
        before = len(self._unsent)
        self._unsent = deque(message for message in self._unsent if message is None)
        return before - len(self._unsent)

    def wait_on(self) -> None:
        """Start the round's timer afresh, from when the radio will have sent what it holds."""
        if not self._round_ended:
            now_s = self.wire.clock()
            self.deadline_s = now_s + self.wire.gauge.backlog_s(now_s) + self._wait_s

    def end_round(self) -> None:
        self._round_ended = True
        self.deadline_s = self.wire.clock()

    def made_progress(self) -> None:
        self._answered, self.idle_rounds = True, 0
        self._progress_s = self.wire.clock()

    def timeout_error(self) -> OperationError:
        return NoAnswer(
            f"{self.subject} had no answer from the aircraft for {self.timeout_s:g} s"
            + self.wire.advice()
        )
