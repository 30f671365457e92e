"""Answering a ground station: commands, parameters and item transfers."""

import math

from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Address, sender
from mavlink_io.heartbeat import mode_name
from sitl.builtin.autopilot import Autopilot
from sitl.builtin.telemetry import TelemetrySender
from sitl.builtin.transfer import FenceServer, MissionServer

ADDRESS = Address(1, 1)

_TRANSFER_MESSAGES = {
    "MISSION_COUNT",
    "MISSION_ITEM_INT",
    "MISSION_CLEAR_ALL",
    "MISSION_REQUEST_LIST",
    "MISSION_REQUEST_INT",
}
_BY_NAME = 65535


class Dispatcher:
    """Acts on each message from a ground station, and answers it."""

    def __init__(self, autopilot: Autopilot, telemetry: TelemetrySender) -> None:
        self._autopilot, self._telemetry, self._send = autopilot, telemetry, autopilot.send
        transfers = (MissionServer(autopilot), FenceServer(autopilot))
        self._transfers = {transfer.kind: transfer for transfer in transfers}
        self.wants_reboot = False

    def tick(self, now_s: float) -> None:
        for transfer in self._transfers.values():
            transfer.tick(now_s)

    def handle(self, message: Message, now_s: float) -> None:
        station = sender(message)
        parameters = self._autopilot.parameters
        match kind := message.get_type():
            case "COMMAND_LONG" | "COMMAND_INT":
                result = self._command(message)
                ack = mavlink.MAVLink_command_ack_message(message.command, result, 0, 0, *station)
                self._send(ack)
            case "SET_MODE":
                self.set_mode(message.custom_mode)
            case "MISSION_SET_CURRENT":
                self._set_current(message.seq)
            case "REQUEST_DATA_STREAM":
                self._telemetry.set_stream_rate(message.req_message_rate * message.start_stop)
            case "TIMESYNC" if message.tc1 == 0:
                boot_ns = round(self._autopilot.time_s * 1e9)
                self._send(mavlink.MAVLink_timesync_message(boot_ns, message.ts1))
            case "PARAM_REQUEST_LIST":
                for index, name in enumerate(parameters):
                    self.send_parameter(name, index)
            case "PARAM_REQUEST_READ" if message.param_index == -1:
                self.send_parameter(message.param_id)
            case "PARAM_REQUEST_READ" if 0 <= message.param_index < len(parameters):
                self.send_parameter(list(parameters)[message.param_index], message.param_index)
            case "PARAM_SET" if message.param_id in parameters:
                if math.isfinite(message.param_value):
                    parameters[message.param_id] = message.param_value
                self.send_parameter(message.param_id)
            case _ if kind in _TRANSFER_MESSAGES:
                if transfer := self._transfers.get(message.mission_type):
                    transfer.handle(message, now_s)
                else:
                    refusal = (mavlink.MAV_MISSION_UNSUPPORTED, message.mission_type)
                    self._send(mavlink.MAVLink_mission_ack_message(*station, *refusal))

    def send_parameter(self, name: str, index: int = _BY_NAME) -> None:
        """Send a parameter's value. ArduPilot says nothing about a name that it lacks."""
        parameters = self._autopilot.parameters
        if name in parameters:
            value = (parameters[name], mavlink.MAV_PARAM_TYPE_REAL32)
            self._send(
                mavlink.MAVLink_param_value_message(name.encode(), *value, len(parameters), index)
            )

    def set_mode(self, number: int) -> bool:
        name = mode_name(self._autopilot.vehicle, number)
        return not name.startswith("MODE_") and self._autopilot.set_mode(name)

    def _set_current(self, seq: int) -> bool:
        moved = self._autopilot.set_current(seq)
        return moved and self._telemetry.send_now(mavlink.MAVLINK_MSG_ID_MISSION_CURRENT)

    def _command(self, message: Message) -> int:
        autopilot, telemetry = self._autopilot, self._telemetry
        first, second = (
            int(value) if math.isfinite(value) else 0 for value in (message.param1, message.param2)
        )
        match message.command:
            case mavlink.MAV_CMD_DO_SET_MODE:
                if not first & mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED:
                    return mavlink.MAV_RESULT_DENIED
                return _result(self.set_mode(second))
            case command if mode := autopilot.kind.MODE_COMMANDS.get(command):
                return _result(autopilot.set_mode(mode))
            case mavlink.MAV_CMD_DO_CHANGE_SPEED:
                return _result(autopilot.set_speed(message.param2))
            case mavlink.MAV_CMD_COMPONENT_ARM_DISARM if first in (0, 1):
                return _result(autopilot.arm() if first else autopilot.disarm())
            case mavlink.MAV_CMD_MISSION_START:
                if first or second:
                    return mavlink.MAV_RESULT_DENIED
                return _result(autopilot.start_mission())
            case mavlink.MAV_CMD_DO_SET_MISSION_CURRENT:
                if not 0 <= first < len(autopilot.eeprom.mission):
                    return mavlink.MAV_RESULT_DENIED
                return _result(self._set_current(first))
            case mavlink.MAV_CMD_DO_LAND_START:
                return _result(autopilot.jump_to_landing())
            case mavlink.MAV_CMD_RUN_PREARM_CHECKS:
                if autopilot.armed:
                    return mavlink.MAV_RESULT_TEMPORARILY_REJECTED
                autopilot.report_prearm_failures()
                return mavlink.MAV_RESULT_ACCEPTED
            case mavlink.MAV_CMD_SET_MESSAGE_INTERVAL:
                is_known = second >= -1 and telemetry.set_interval(first, second / 1e6)
                return mavlink.MAV_RESULT_ACCEPTED if is_known else mavlink.MAV_RESULT_DENIED
            case mavlink.MAV_CMD_REQUEST_MESSAGE:
                return _result(telemetry.send_now(first))
            case mavlink.MAV_CMD_GET_HOME_POSITION:
                return _result(telemetry.send_now(mavlink.MAVLINK_MSG_ID_HOME_POSITION))
            case mavlink.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES:
                return _result(telemetry.send_now(mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION))
            case mavlink.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN if first == 1:
                self.wants_reboot = not autopilot.armed
                return _result(self.wants_reboot)
        return mavlink.MAV_RESULT_UNSUPPORTED


def _result(succeeded: bool) -> int:
    return mavlink.MAV_RESULT_ACCEPTED if succeeded else mavlink.MAV_RESULT_FAILED
