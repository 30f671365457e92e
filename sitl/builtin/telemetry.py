"""The messages in which the autopilot describes itself, and when each is due."""

import math
import time
from collections.abc import Callable

from mavlink_io.dialect import Message, mavlink
from mavlink_io.heartbeat import mode_number
from missions.aircraft import GRAVITY_MPS2
from sitl.builtin.autopilot import Autopilot
from sitl.builtin.failsafes import fence_enabled

_SENSORS = (
    mavlink.MAV_SYS_STATUS_SENSOR_3D_GYRO
    | mavlink.MAV_SYS_STATUS_SENSOR_3D_ACCEL
    | mavlink.MAV_SYS_STATUS_SENSOR_3D_MAG
    | mavlink.MAV_SYS_STATUS_SENSOR_ABSOLUTE_PRESSURE
    | mavlink.MAV_SYS_STATUS_SENSOR_GPS
    | mavlink.MAV_SYS_STATUS_SENSOR_MOTOR_OUTPUTS
    | mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
    | mavlink.MAV_SYS_STATUS_AHRS
    | mavlink.MAV_SYS_STATUS_SENSOR_BATTERY
    | mavlink.MAV_SYS_STATUS_PREARM_CHECK
)
_EKF_WITHOUT_GPS = (
    mavlink.EKF_ATTITUDE
    | mavlink.EKF_VELOCITY_VERT
    | mavlink.EKF_POS_VERT_ABS
    | mavlink.EKF_CONST_POS_MODE
)
_EKF_WITH_GPS = (_EKF_WITHOUT_GPS ^ mavlink.EKF_CONST_POS_MODE) | (
    mavlink.EKF_VELOCITY_HORIZ
    | mavlink.EKF_POS_HORIZ_REL
    | mavlink.EKF_POS_HORIZ_ABS
    | mavlink.EKF_PRED_POS_HORIZ_REL
    | mavlink.EKF_PRED_POS_HORIZ_ABS
)
_CAPABILITIES = (
    mavlink.MAV_PROTOCOL_CAPABILITY_MISSION_INT
    | mavlink.MAV_PROTOCOL_CAPABILITY_COMMAND_INT
    | mavlink.MAV_PROTOCOL_CAPABILITY_MAVLINK2
    | mavlink.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE
)
_ALWAYS_SENT_S = {
    mavlink.MAVLINK_MSG_ID_HEARTBEAT: 1.0,
    mavlink.MAVLINK_MSG_ID_NAMED_VALUE_INT: 1.0,
}


class TelemetrySender:
    """Sends each message when it is due. Little but the heartbeat is, until a station asks."""

    def __init__(self, autopilot: Autopilot, version: tuple[int, int]) -> None:
        self._autopilot, self._version = autopilot, version
        self._builders: dict[int, Callable[[], Message]] = {
            mavlink.MAVLINK_MSG_ID_HEARTBEAT: self._heartbeat,
            mavlink.MAVLINK_MSG_ID_NAMED_VALUE_INT: self._marker,
            mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION: self._autopilot_version,
            mavlink.MAVLINK_MSG_ID_HOME_POSITION: self._home,
            mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: self._landed_state,
            mavlink.MAVLINK_MSG_ID_FENCE_STATUS: self._fence,
            mavlink.MAVLINK_MSG_ID_RC_CHANNELS: self._channels,
        }
        self._streamed: dict[int, Callable[[], Message]] = {
            mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: self._position,
            mavlink.MAVLINK_MSG_ID_SYS_STATUS: self._status,
            mavlink.MAVLINK_MSG_ID_SYSTEM_TIME: self._time,
            mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: self._gps,
            mavlink.MAVLINK_MSG_ID_ATTITUDE: self._attitude,
            mavlink.MAVLINK_MSG_ID_VFR_HUD: self._instruments,
            mavlink.MAVLINK_MSG_ID_MISSION_CURRENT: self._progress,
            mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: self._battery,
            mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT: self._ekf,
        }
        self._builders |= self._streamed
        self._intervals_s = dict(_ALWAYS_SENT_S)
        self._due_s: dict[int, float] = {}
        self._boot_unix_s = time.time() - autopilot.time_s
        self._announced: dict[int, object] = {}
        self._last_yaw = (autopilot.time_s - 1, math.radians(autopilot.state.heading_deg))

    def send_now(self, message_id: int) -> bool:
        if message_id in self._builders:
            self._autopilot.send(self._builders[message_id]())
        return message_id in self._builders

    def set_interval(self, message_id: int, interval_s: float) -> bool:
        """Set how often a message goes. Zero restores the default, and less than zero stops it."""
        if message_id not in self._builders:
            return False
        # The mark of the simulator cannot be turned off.
        if message_id != mavlink.MAVLINK_MSG_ID_NAMED_VALUE_INT:
            self._intervals_s[message_id] = interval_s or _ALWAYS_SENT_S.get(message_id, -1.0)
            self._due_s.pop(message_id, None)
        return True

    def set_stream_rate(self, rate_hz: float) -> None:
        for message_id in self._streamed:
            self.set_interval(message_id, 1 / rate_hz if rate_hz else -1.0)

    def send_due(self) -> None:
        now_s = self._autopilot.time_s + 1e-6
        for message_id, interval_s in self._intervals_s.items():
            due_s = self._due_s.get(message_id, now_s)
            if interval_s > 0 and due_s <= now_s:
                self._due_s[message_id] = max(due_s + interval_s - 1e-9, now_s)
                self.send_now(message_id)
        self.send_changes()

    def send_changes(self) -> None:
        autopilot = self._autopilot
        for message_id, value in (
            (mavlink.MAVLINK_MSG_ID_HEARTBEAT, (autopilot.mode, autopilot.armed)),
            (mavlink.MAVLINK_MSG_ID_MISSION_CURRENT, autopilot.current),
            (mavlink.MAVLINK_MSG_ID_HOME_POSITION, autopilot.home),
        ):
            if self._announced.setdefault(message_id, value) != value:
                self._announced[message_id] = value
                self.send_now(message_id)

    @property
    def _boot_ms(self) -> int:
        return round(self._autopilot.time_s * 1000) % 2**32

    def _heartbeat(self) -> Message:
        autopilot = self._autopilot
        flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mavlink.MAV_MODE_FLAG_STABILIZE_ENABLED
        if autopilot.failsafes - {"fence"}:
            status = mavlink.MAV_STATE_CRITICAL
        elif autopilot.state.on_ground:
            status = mavlink.MAV_STATE_STANDBY
        else:
            status = mavlink.MAV_STATE_ACTIVE
        return mavlink.MAVLink_heartbeat_message(
            autopilot.kind.MAV_TYPE,
            mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA,
            flags | mavlink.MAV_MODE_FLAG_SAFETY_ARMED * autopilot.armed,
            mode_number(autopilot.vehicle, autopilot.mode),
            status,
            3,
        )

    def _marker(self) -> Message:
        return mavlink.MAVLink_named_value_int_message(self._boot_ms, b"GS_MODEL", 1)

    def _autopilot_version(self) -> Message:
        major, minor = self._version
        version, blank = major << 24 | minor << 16, bytes(8)
        return mavlink.MAVLink_autopilot_version_message(
            _CAPABILITIES, version, 0, 0, 0, b"gs-model", blank, blank, 0, 0, 0
        )

    def _home(self) -> Message:
        home = self._autopilot.home_item
        place = (round(home.lat * 1e7), round(home.lon * 1e7), round(home.alt_m * 1000))
        return mavlink.MAVLink_home_position_message(*place, 0, 0, 0, [1, 0, 0, 0], 0, 0, 0)

    def _landed_state(self) -> Message:
        if self._autopilot.landed:
            state = mavlink.MAV_LANDED_STATE_ON_GROUND
        elif self._autopilot.landing:
            state = mavlink.MAV_LANDED_STATE_LANDING
        else:
            state = mavlink.MAV_LANDED_STATE_IN_AIR
        return mavlink.MAVLink_extended_sys_state_message(0, state)

    def _channels(self) -> Message:
        pulses = self._autopilot.conditions.pulses_us
        unused = [0] * (18 - len(pulses))
        return mavlink.MAVLink_rc_channels_message(
            self._boot_ms, len(pulses), *pulses, *unused, 255
        )

    def _fence(self) -> Message:
        breached = "fence" in self._autopilot.failsafes
        kind = mavlink.FENCE_BREACH_BOUNDARY if breached else mavlink.FENCE_BREACH_NONE
        return mavlink.MAVLink_fence_status_message(breached, breached, kind, 0)

    def _fix(self) -> tuple[int, int, int]:
        state, conditions = self._autopilot.state, self._autopilot.conditions
        if not conditions.has_gps and not self._autopilot.armed:
            return 0, 0, 0
        above_sea_m = conditions.elevation_m + state.altitude_m
        return round(state.lat * 1e7), round(state.lon * 1e7), round(above_sea_m * 1000)

    def _position(self) -> Message:
        state = self._autopilot.state
        velocity = (state.north_mps, state.east_mps, -state.climb_mps)
        return mavlink.MAVLink_global_position_int_message(
            self._boot_ms,
            *self._fix(),
            round(state.altitude_m * 1000),
            *(_short(mps * 100) for mps in velocity),
            round(state.heading_deg * 100) % 36000,
        )

    def _gps(self) -> Message:
        state = self._autopilot.state
        fix, dilution, satellites = (
            (3, 121, 10) if self._autopilot.conditions.has_gps else (1, 9999, 3)
        )
        course_cdeg = round(math.degrees(math.atan2(state.east_mps, state.north_mps)) * 100) % 36000
        motion = (_short(math.hypot(state.east_mps, state.north_mps) * 100), course_cdeg)
        return mavlink.MAVLink_gps_raw_int_message(
            self._boot_ms * 1000, fix, *self._fix(), dilution, 200, *motion, satellites
        )

    def _ekf(self) -> Message:
        flags = _EKF_WITH_GPS if self._autopilot.conditions.has_gps else _EKF_WITHOUT_GPS
        return mavlink.MAVLink_ekf_status_report_message(flags, 0.02, 0.02, 0.02, 0.02, 0)

    def _time(self) -> Message:
        unix_us = round((self._boot_unix_s + self._autopilot.time_s) * 1e6)
        return mavlink.MAVLink_system_time_message(unix_us, self._boot_ms)

    def _attitude(self) -> Message:
        state, now_s = self._autopilot.state, self._autopilot.time_s
        yaw = math.remainder(math.radians(state.heading_deg), math.tau)
        (then_s, last_yaw), self._last_yaw = self._last_yaw, (now_s, yaw)
        rate = math.remainder(yaw - last_yaw, math.tau) / (now_s - then_s or 1.0)
        # The model has no attitude: show the bank of a balanced turn.
        roll = math.atan(rate * state.airspeed_mps / GRAVITY_MPS2)
        return mavlink.MAVLink_attitude_message(self._boot_ms, roll, 0, yaw, 0, 0, rate)

    def _instruments(self) -> Message:
        state = self._autopilot.state
        return mavlink.MAVLink_vfr_hud_message(
            state.airspeed_mps,
            math.hypot(state.east_mps, state.north_mps),
            round(state.heading_deg) % 360,
            0 if state.on_ground else 40,
            self._autopilot.conditions.elevation_m + state.altitude_m,
            state.climb_mps,
        )

    def _progress(self) -> Message:
        autopilot = self._autopilot
        if not autopilot.has_mission:
            state = mavlink.MISSION_STATE_NO_MISSION
        elif autopilot.mission_complete:
            state = mavlink.MISSION_STATE_COMPLETE
        elif autopilot.mission_running:
            state = mavlink.MISSION_STATE_ACTIVE
        else:
            state = mavlink.MISSION_STATE_NOT_STARTED
        total = max(len(autopilot.eeprom.mission) - 1, 0)
        return mavlink.MAVLink_mission_current_message(
            autopilot.current, total, state, autopilot.mode == "AUTO"
        )

    def _power(self) -> tuple[int, int, int]:
        """Millivolts, centiamperes and per cent, or MAVLink's marks for unknown."""
        autopilot, battery = self._autopilot, self._autopilot.conditions.battery
        if not autopilot.parameters["BATT_MONITOR"]:
            return 0, -1, -1
        flying_a = battery.flying_current_a(autopilot.parameters["BATT_CAPACITY"])
        current_ca = 0 if autopilot.state.on_ground else _short(flying_a * 100)
        return round(battery.voltage_v * 1000), current_ca, int(battery.charge * 100 + 1e-9)

    def _status(self) -> Message:
        autopilot = self._autopilot
        present = _SENSORS | mavlink.MAV_SYS_STATUS_GEOFENCE * fence_enabled(autopilot)
        faults = {
            mavlink.MAV_SYS_STATUS_SENSOR_GPS: not autopilot.conditions.has_gps,
            mavlink.MAV_SYS_STATUS_GEOFENCE: "fence" in autopilot.failsafes,
            mavlink.MAV_SYS_STATUS_SENSOR_BATTERY: autopilot.battery_failsafe,
            mavlink.MAV_SYS_STATUS_PREARM_CHECK: not autopilot.armed
            and autopilot.prearm_failures(),
        }
        healthy = present & ~sum(sensor for sensor, is_faulty in faults.items() if is_faulty)
        return mavlink.MAVLink_sys_status_message(
            present, present, healthy, 0, *self._power(), *[0] * 6
        )

    def _battery(self) -> Message:
        autopilot = self._autopilot
        millivolts, current_ca, percent = self._power()
        used = 1 - autopilot.conditions.battery.charge
        used_mah = min(max(round(used * autopilot.parameters["BATT_CAPACITY"]), 0), 2**31 - 1)
        cells = [millivolts, *[65535] * 9]
        return mavlink.MAVLink_battery_status_message(
            0, 0, 0, 32767, cells, current_ca, used_mah, -1, percent
        )


def _short(value: float) -> int:
    return max(-32767, min(32767, round(value)))
