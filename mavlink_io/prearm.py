"""Asking the autopilot why it would not arm."""

from mavlink_io.commands import command_message, request_message
from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Refused
from mavlink_io.exchange import Exchange, Wire
from missions.text import printable

MESSAGE_TYPES = frozenset({"COMMAND_ACK", "STATUSTEXT", "SYS_STATUS"})
UNHEARD = "PreArm: the checks fail, but the reason was not heard"

_RUNS_FOR_A_REASON = 8


class RunPrearmChecks(Exchange):
    """Runs the checks and gathers their texts. The verdict in SYS_STATUS shows if any were lost."""

    timeout_s = 10.0
    response_time_s = 0.4

    def __init__(self, wire: Wire) -> None:
        super().__init__(wire, "running the pre-arm checks")
        self.reasons: list[str] = []
        self._ran = False
        self._runs = 0
        self._passing: bool | None = None
        self._open_text_id = 0

    def next_burst(self) -> list[Message]:
        self._runs += self._ran
        if self._runs and (self.reasons or self._passing):
            self.done = True
        elif self._runs >= _RUNS_FOR_A_REASON and self._passing is not None:
            self.reasons, self.done = [UNHEARD], True
        self._ran = False
        to = self.wire.autopilot
        return [
            command_message(to, mavlink.MAV_CMD_RUN_PREARM_CHECKS),
            request_message(to, mavlink.MAVLINK_MSG_ID_SYS_STATUS),
        ]

    def hear(self, message: Message) -> None:
        if message.get_type() == "STATUSTEXT":
            self._hear_text(message)
        elif message.get_type() == "SYS_STATUS":
            failing = (
                message.onboard_control_sensors_enabled & ~message.onboard_control_sensors_health
            )
            self._passing = not failing & mavlink.MAV_SYS_STATUS_PREARM_CHECK
        elif (
            message.get_type() == "COMMAND_ACK"
            and message.command == mavlink.MAV_CMD_RUN_PREARM_CHECKS
        ):
            if message.result == mavlink.MAV_RESULT_TEMPORARILY_REJECTED:
                self.done = True  # It is armed already.
            elif message.result != mavlink.MAV_RESULT_ACCEPTED:
                raise Refused("the aircraft cannot run its pre-arm checks on request")
            self._ran = True
            if self._passing is not None:
                self.made_progress()
        if self._ran and self._passing:  # Any reason is close behind, however long the round trip.
            self.deadline_s = min(self.deadline_s, self.wire.clock() + self.response_time_s)

    def _hear_text(self, message: Message) -> None:
        text = printable(message.text)
        if message.chunk_seq and message.id and message.id == self._open_text_id:
            text = self.reasons.pop() + text
        elif not text.startswith("PreArm"):
            return
        is_new = text not in self.reasons
        self._open_text_id = message.id if is_new else 0
        if is_new:
            self.reasons.append(text)
