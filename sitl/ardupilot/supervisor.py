"""The launcher's own line to ArduPilot: it watches the boot, sets the pace, and serves terrain."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import TYPE_CHECKING

from mavlink_io.commands import command_message
from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Address
from mavlink_io.heartbeat import ModeState, is_autopilot, mode_state, vehicle_kind
from missions.aircraft import Vehicle
from missions.errors import OperationError

if TYPE_CHECKING:
    from sitl.ardupilot.landscape import Landscape

_OUR_SYSTEM_ID, _STATION_SYSTEM_ID = 250, 255
_BOOT_TIMEOUT_S = 90
"""Simulated. A vehicle that cannot arm by then is handed over anyway, for preflight to explain."""
_STEADY_S = 3
"""How long the pre-arm checks must keep passing; they flicker while the EKF settles."""

_INTERVALS_S = {
    mavlink.MAVLINK_MSG_ID_HEARTBEAT: 0.5,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 1.0,
    mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT: 1.0,
}
_TERRAIN_INTERVALS_S = {
    mavlink.MAVLINK_MSG_ID_TERRAIN_REQUEST: 0.2,
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 1.0,
}


class Supervisor:
    """Follows one boot of the autopilot. It streams no heartbeat, so it hides no lost link."""

    def __init__(
        self, vehicle: Vehicle, send: Callable[[bytes], None], landscape: "Landscape | None" = None
    ) -> None:
        self._vehicle, self._landscape = vehicle, landscape
        self._mav = mavlink.MAVLink(SimpleNamespace(write=send), _OUR_SYSTEM_ID, 1)
        self._mav.robust_parsing = True
        self._to = Address(0, 1)
        self._has_position = self._reports_ekf = False
        self._healthy_s = 0
        self._maintained: dict[str, float] = {}
        self.booted_s = 0
        self.ready = False
        self._has_flared = self.has_touched_down = False
        self.state = ModeState("", armed=False)
        self.version = ""
        self.height_m = 0.0
        """Above home. It is followed only over a landscape."""
        self.parameter_names: set[str] = set()
        self._pings_sent = self.pings_answered = 0

    def receive(self, packet: bytes) -> None:
        for message in self._mav.parse_buffer(packet) or ():
            kind = message.get_type()
            # ArduPilot also passes on what the ground stations broadcast.
            if is_autopilot(message) and self._to.system in (0, message.get_srcSystem()):
                self._on_heartbeat(message)
            elif kind == "SYS_STATUS":
                self._on_status(message)
            elif kind == "EKF_STATUS_REPORT":
                self._reports_ekf = True
                self._has_position = bool(message.flags & mavlink.EKF_POS_HORIZ_ABS)
            elif kind == "STATUSTEXT":
                self._on_text(message.text)
            elif kind == "TERRAIN_REQUEST" and self._landscape:
                corner = message.lat, message.lon
                for patch in self._landscape.patches(
                    corner[0] / 1e7, corner[1] / 1e7, message.mask
                ):
                    self._mav.terrain_data_send(*corner, message.grid_spacing, *patch)
            elif kind == "GLOBAL_POSITION_INT":
                self.height_m = message.relative_alt / 1000
            elif kind == "PARAM_VALUE":
                self.parameter_names.add(message.param_id)
                self.pings_answered += message.param_index == 0
            elif kind == "AUTOPILOT_VERSION":
                major, minor, patch, release = message.flight_sw_version.to_bytes(4, "big")
                suffix = {0: "-dev", mavlink.FIRMWARE_VERSION_TYPE_OFFICIAL: ""}
                self.version = f"{major}.{minor}.{patch}{suffix.get(release, '-beta')}"

    def maintain(self, name: str, value: float) -> None:
        """Set a parameter whenever the value wanted changes, once the autopilot listens."""
        if self.booted_s and not self.holds(name, value):
            self._maintained[name] = value
            self.set_parameter(name, value)

    def holds(self, name: str, value: float) -> bool:
        return self._maintained.get(name) == value

    def stand_in_for_station(self) -> None:
        """Send one heartbeat in a ground station's name."""
        station = mavlink.MAVLink(self._mav.file, _STATION_SYSTEM_ID, _OUR_SYSTEM_ID)
        station.heartbeat_send(mavlink.MAV_TYPE_GCS, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, 0)

    def set_parameter(self, name: str, value: float) -> None:
        kind = mavlink.MAV_PARAM_TYPE_REAL32
        self._mav.param_set_send(*self._to, name.encode(), value, kind)
        self._mav.param_request_read_send(*self._to, name.encode(), -1)

    def ping(self) -> int:
        """Ask for parameter 0. It answers in order, so all that came before is then done."""
        self._mav.param_request_read_send(*self._to, b"", 0)
        self._pings_sent += 1
        return self._pings_sent

    def set_signing_key(self, key: bytes, timestamp: int) -> None:
        """Set the key. Our port is the first, which ArduPilot trusts unsigned as it does USB."""
        self._mav.setup_signing_send(*self._to, key, timestamp)

    def command(self, command: int, *parameters: float) -> None:
        self._mav.send(command_message(self._to, command, *parameters))

    def _on_heartbeat(self, heartbeat: Message) -> None:
        # Until it has set up its frame, the firmware may call itself generic.
        is_judged = not self.ready and heartbeat.type != mavlink.MAV_TYPE_GENERIC
        if is_judged and vehicle_kind(heartbeat) != self._vehicle:
            raise OperationError(f"this ArduPilot program does not fly a {self._vehicle}")
        self._to, self.state = Address(heartbeat.get_srcSystem(), 1), mode_state(heartbeat)
        # Asked until answered: early in the boot, requests are lost or overwritten.
        if not (self.booted_s and self._reports_ekf and self.version):
            terrain = _TERRAIN_INTERVALS_S if self._landscape else {}
            for message_id, interval_s in (_INTERVALS_S | terrain).items():
                self.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, message_id, interval_s * 1e6)
            self.command(mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION)

    def _on_text(self, text: str) -> None:
        """Follow a plane's landing. A bounce on take-off hits the ground too, but with no flare."""
        if text == "Throttle armed":
            self._has_flared = self.has_touched_down = False
        self._has_flared |= text.startswith("Flare")
        self.has_touched_down |= self._has_flared and text.startswith("SIM Hit ground")

    def _on_status(self, status: Message) -> None:
        self.booted_s += 1
        can_arm = status.onboard_control_sensors_health & mavlink.MAV_SYS_STATUS_PREARM_CHECK
        self._healthy_s = self._healthy_s + 1 if can_arm and self._has_position else 0
        if self._healthy_s >= _STEADY_S or self.booted_s >= _BOOT_TIMEOUT_S:
            self.ready = True
