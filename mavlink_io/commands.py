"""Commands that are sent until they are acknowledged."""

from collections.abc import Sequence

from mavlink_io.dialect import Message, enum_name, mavlink
from mavlink_io.errors import NoAnswer, PilotInControl, Refused
from mavlink_io.exchange import Address, Exchange, Wire
from mavlink_io.heartbeat import ModeState, is_autopilot, mode_state

MESSAGE_TYPES = frozenset({
    "COMMAND_ACK", "HEARTBEAT", "STATUSTEXT", "MISSION_CURRENT", "GLOBAL_POSITION_INT",
    "EXTENDED_SYS_STATE", "RC_CHANNELS", "SYS_STATUS",
})  # fmt: skip


def command_message(to: Address, command: int, *params: float, attempt: int = 0) -> Message:
    padded = (*params, *[0.0] * (7 - len(params)))
    return mavlink.MAVLink_command_long_message(*to, command, min(attempt, 255), *padded)


def request_message(to: Address, message_id: int) -> Message:
    return command_message(to, mavlink.MAV_CMD_REQUEST_MESSAGE, message_id)


class SendCommand(Exchange):
    """Sends a command until it is acknowledged. It must do no harm if it arrives twice."""

    timeout_s = 10.0
    response_time_s = 0.1

    def __init__(self, wire: Wire, purpose: str, command: int, params: Sequence[float]) -> None:
        super().__init__(wire, f"the command to {purpose}")
        self.accepted = False
        self._purpose = purpose
        self._command = command
        self._params = params
        self._attempts = 0
        self._refusal: int | None = None

    def next_burst(self) -> list[Message]:
        self._raise_any_refusal()
        self._attempts += 1
        to, attempt = self.wire.autopilot, self._attempts - 1
        return [command_message(to, self._command, *self._params, attempt=attempt)]

    def hear(self, message: Message) -> None:
        if message.get_type() == "COMMAND_ACK" and message.command == self._command:
            if message.result == mavlink.MAV_RESULT_ACCEPTED:
                self.accepted, self._refusal = True, None
                self.hear_acceptance()
            elif message.result == mavlink.MAV_RESULT_IN_PROGRESS:
                self.deadline_s = self.wire.clock() + 1
            elif not self.accepted and self._refusal is None:
                self._refusal = message.result
                self.deadline_s = self.wire.clock() + 0.3  # The reasons follow the ACK.

    def hear_acceptance(self) -> None:
        self.done = True

    def _raise_any_refusal(self) -> None:
        if self._refusal is not None:
            reasons = "; ".join(self.warnings) or enum_name("MAV_RESULT", self._refusal)
            raise Refused(f"the aircraft refused to {self._purpose}: {reasons}")


class ChangeMode(SendCommand):
    """A command that arms or changes the mode. It is done when a heartbeat shows the change.

    Sent twice, such a command could undo what a pilot did in between. So it is sent again only
    straight after a heartbeat that shows nothing changed, and never once it has been accepted.
    """

    def __init__(
        self,
        wire: Wire,
        purpose: str,
        command: int,
        params: Sequence[float],
        before: ModeState,
        after: ModeState,
        copies: int = 1,
    ) -> None:
        super().__init__(wire, purpose, command, params)
        self._before = self._now = before
        self._after = after
        self._copies = copies  # Sent together, too close for a pilot to act between them.
        self._may_send = True

    def next_burst(self) -> list[Message]:
        self._raise_any_refusal()
        burst = super().next_burst() if self._may_send and not self.accepted else []
        self._may_send = False
        return [
            *burst * self._copies,
            request_message(self.wire.autopilot, mavlink.MAVLINK_MSG_ID_HEARTBEAT),
        ]

    def hear(self, message: Message) -> None:
        if not is_autopilot(message):
            super().hear(message)
            return
        self._now = mode_state(message)
        if self._now == self._after and (self.accepted or self._after != self._before):
            self.done = True
        elif self._now == self._before:
            self._may_send = True
        elif self._before.armed and not self._now.armed:
            raise Refused(f"the aircraft disarmed, so {self.subject} was dropped")
        else:
            raise self._overruled()

    def hear_acceptance(self) -> None:
        """Wait for the heartbeat."""

    def timeout_error(self) -> NoAnswer:
        if self.accepted:
            return NoAnswer(
                f"the aircraft accepted {self.subject}, but was last seen in {self._now.mode}"
            )
        return NoAnswer(super().timeout_error().message + ". It may or may not have obeyed")

    def _overruled(self) -> PilotInControl:
        armed = "armed" if self._now.armed else "disarmed"
        return PilotInControl(
            f"the pilot or a failsafe took over, so {self.subject} was dropped: "
            f"the aircraft is {armed} in {self._now.mode}"
        )


class RequestMessage(Exchange):
    """Asks for one message now, rather than trusting the last one streamed."""

    timeout_s = 10.0
    response_time_s = 0.1

    def __init__(self, wire: Wire, message_id: int) -> None:
        super().__init__(wire, f"asking for {mavlink.mavlink_map[message_id].msgname}")
        self.message: Message = None
        self._message_id = message_id

    def next_burst(self) -> list[Message]:
        return [request_message(self.wire.autopilot, self._message_id)]

    def hear(self, message: Message) -> None:
        if message.get_msgId() == self._message_id:
            self.message, self.done = message, True
