"""Folding an autopilot's messages into telemetry, live or from a log."""

import math
import re
from collections import deque
from collections.abc import Callable
from typing import Any

from mavlink_io.dialect import Message, mavlink
from mavlink_io.heartbeat import is_autopilot, mode_state, vehicle_kind
from mavlink_io.telemetry import StatusText, Telemetry, Topic
from missions.target import LatLon
from missions.text import printable

KEPT_MESSAGES = 50

_UNKNOWN_8, _UNKNOWN_16 = 0xFF, 0xFFFF
_LOSS_WINDOW = 200
_LATE_PACKETS = 32
"""A sequence number up to this far behind is a late or repeated packet, and not a gap."""
_REBOOT_STEP_S = 2.0
_LONGEST_TEXT = 500
_WAYPOINT_CHATTER = re.compile(
    r"Mission: \d+ (WP|SplineWP|DigiCamCtrl)$|(Reached|Passed) (command|waypoint) #"
)
"""Said at every point of a dense path, which would push a failsafe's message out in seconds."""
_EKF_NEEDS = mavlink.EKF_ATTITUDE | mavlink.EKF_VELOCITY_HORIZ | mavlink.EKF_POS_HORIZ_ABS
_EKF_FAULTS = mavlink.EKF_CONST_POS_MODE | mavlink.EKF_UNINITIALIZED
_FAILSAFE_STATES = (mavlink.MAV_STATE_CRITICAL, mavlink.MAV_STATE_EMERGENCY)
_KEPT_OVER_REBOOT = ("vehicle", "mode", "armed", "failsafe", "simulated", "firmware", "mav_type")


class TelemetryState:
    """Builds telemetry from one autopilot's messages, in the order received, in bounded memory."""

    def __init__(self) -> None:
        self.reboots = 0
        self.streams_no_total = False
        """Its MISSION_CURRENT does not give the mission's length, so MIS_TOTAL must."""
        self._stored_total: int | None = None
        self._last_heartbeat: Message = None
        self._runs_plane = False
        self._values: dict[str, Any] = {}
        self._heard_s = -math.inf
        self._topics_s: dict[Topic, float] = {}
        self._texts: deque[StatusText] = deque(maxlen=KEPT_MESSAGES)
        self._open_text_id = 0
        self._sequence: int | None = None
        self._gaps: deque[int] = deque(maxlen=_LOSS_WINDOW)
        self._clock_went_back = False
        self._handlers: dict[str, tuple[Callable[[Message], bool | None], Topic | None]] = {
            "HEARTBEAT": (self._heartbeat, "heartbeat"),
            "GLOBAL_POSITION_INT": (self._position, "position"),
            "VFR_HUD": (self._speeds, "speed"),
            "SYS_STATUS": (self._system, "battery"),
            "GPS_RAW_INT": (self._gps, "gps"),
            "EKF_STATUS_REPORT": (self._ekf, "ekf"),
            "MISSION_CURRENT": (self._mission, "mission"),
            "MISSION_COUNT": (self._count, None),
            "EXTENDED_SYS_STATE": (self._landed, "landed"),
            "RC_CHANNELS": (self._channels, "sticks"),
            "HOME_POSITION": (self._home, None),
            "FENCE_STATUS": (self._fence, None),
            "STATUSTEXT": (self._text, None),
            "AUTOPILOT_VERSION": (self._version, None),
            "NAMED_VALUE_INT": (self._named_value, None),
            "PARAM_VALUE": (self._parameter, None),
            "SIMSTATE": (self._sitl, None),
        }

    def update(self, message: Message, time_s: float) -> None:
        self._count_loss(message.get_seq(), time_s - self._heard_s)
        self._heard_s = time_s
        handler, topic = self._handlers.get(message.get_type(), (None, None))
        # A handler returns False for a message that does not refresh its topic.
        if handler and handler(message) is not False and topic:
            self._topics_s[topic] = time_s

    def note(self, text: str, time_s: float) -> None:
        """Put a warning of the station's own among the autopilot's messages."""
        text = f"Ground station: {printable(text)}"
        if not self._texts or self._texts[-1].text != text:
            self._open_text_id = 0
            self._texts.append(StatusText(time_s, mavlink.MAV_SEVERITY_WARNING, text))

    def snapshot(self, now_s: float) -> Telemetry:
        lost = sum(self._gaps)
        return Telemetry(
            **self._values,
            link_age_s=max(0.0, now_s - self._heard_s),
            loss=lost / (lost + len(self._gaps)) if lost else 0.0,
            ages_s={topic: max(0.0, now_s - at_s) for topic, at_s in self._topics_s.items()},
            messages=tuple(self._texts),
            reboots=self.reboots,
        )

    def _count_loss(self, sequence: int, silence_s: float) -> None:
        if self._sequence is not None:
            gap = (sequence - self._sequence - 1) % 256
            if gap >= 256 - _LATE_PACKETS and silence_s < 1:
                return
            self._gaps.append(gap)
        self._sequence = sequence

    def _heartbeat(self, message: Message) -> bool:
        if not is_autopilot(message):
            return False
        self._last_heartbeat = message
        if self._runs_plane and vehicle_kind(message) == "copter":
            # A QuadPlane's Q_MAV_TYPE. Its mode numbers are Plane's, for every later reader too.
            message.type = mavlink.MAV_TYPE_VTOL_TILTROTOR
        self._values.update(
            mode_state(message)._asdict(),
            mav_type=message.type,
            vehicle=vehicle_kind(message),
            failsafe=message.system_status in _FAILSAFE_STATES,
        )
        return True

    def _position(self, message: Message) -> bool:
        if not self._follow_clock(message.time_boot_ms / 1000):
            return False
        position = _place(message.lat, message.lon)
        if position is None:
            return False
        self._values.update(
            position=position,
            altitude_m=message.relative_alt / 1000,
            groundspeed_mps=math.hypot(message.vx, message.vy) / 100,
            climb_mps=-message.vz / 100,
            heading_deg=None if message.hdg == _UNKNOWN_16 else message.hdg / 100,
        )
        return True

    def _follow_clock(self, boot_time_s: float) -> bool:
        """Whether a packet is in order. One far in the past may be late; two are a reboot."""
        behind_s = self._values.get("boot_time_s", 0.0) - boot_time_s
        if behind_s > _REBOOT_STEP_S and self._clock_went_back:
            self.reboots += 1
            self._values = {k: v for k, v in self._values.items() if k in _KEPT_OVER_REBOOT}
            self._topics_s = {k: v for k, v in self._topics_s.items() if k == "heartbeat"}
            self._gaps.clear()
        elif behind_s > 0:
            self._clock_went_back = behind_s > _REBOOT_STEP_S
            return False
        self._clock_went_back = False
        self._values["boot_time_s"] = boot_time_s
        return True

    def _speeds(self, message: Message) -> None:
        self._values["airspeed_mps"] = message.airspeed if math.isfinite(message.airspeed) else None

    def _system(self, message: Message) -> None:
        enabled = message.onboard_control_sensors_enabled
        healthy = message.onboard_control_sensors_health
        prearm = mavlink.MAV_SYS_STATUS_PREARM_CHECK
        receiver = mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
        millivolts, percent = message.voltage_battery, message.battery_remaining
        has_battery = millivolts not in (0, _UNKNOWN_16)
        fence_enabled = bool(enabled & mavlink.MAV_SYS_STATUS_GEOFENCE)
        if self._values.get("fence_enabled") and not fence_enabled:
            self._values["fence_breached"] = False  # No more FENCE_STATUS will come to say so.
        self._values.update(
            battery_v=millivolts / 1000 if has_battery else None,
            battery_a=message.current_battery / 100 if message.current_battery >= 0 else None,
            battery_fraction=percent / 100 if has_battery and 0 <= percent <= 100 else None,
            prearm_ok=bool(healthy & prearm) if enabled & prearm else None,
            fence_enabled=fence_enabled,
            rc_ok=bool(healthy & receiver) if enabled & receiver else None,
        )

    def _gps(self, message: Message) -> None:
        satellites = message.satellites_visible
        self._values.update(
            gps_fix=message.fix_type,
            satellites=None if satellites == _UNKNOWN_8 else satellites,
            hdop=None if message.eph == _UNKNOWN_16 else message.eph / 100,
        )

    def _ekf(self, message: Message) -> None:
        variances = (
            message.velocity_variance,
            message.pos_horiz_variance,
            message.pos_vert_variance,
            message.compass_variance,
        )
        self._values.update(
            ekf_flags=message.flags,
            ekf_ok=message.flags & (_EKF_NEEDS | _EKF_FAULTS) == _EKF_NEEDS,
            ekf_variance=max(variances) if all(map(math.isfinite, variances)) else None,
        )

    def _mission(self, message: Message) -> None:
        # Before ArduPilot 4.5 the message had only `seq`, and the rest reads as zero.
        has_total = message.total != _UNKNOWN_16 and (message.total or message.mission_state)
        self.streams_no_total = not (message.total or message.mission_state)
        stored_total = self._stored_total if self.streams_no_total else None
        self._values.update(
            current_item=message.seq,
            mission_total=message.total if has_total else stored_total,
            mission_done=message.mission_state == mavlink.MISSION_STATE_COMPLETE,
        )

    def _count(self, message: Message) -> None:
        if message.mission_type == mavlink.MAV_MISSION_TYPE_MISSION:
            self._stored_total = max(message.count - 1, 0)

    def _landed(self, message: Message) -> None:
        known = message.landed_state != mavlink.MAV_LANDED_STATE_UNDEFINED
        on_ground = message.landed_state == mavlink.MAV_LANDED_STATE_ON_GROUND
        self._values["landed"] = on_ground if known else None
        self._values["landing"] = message.landed_state == mavlink.MAV_LANDED_STATE_LANDING

    def _channels(self, message: Message) -> None:
        # The count is no guide: it leaves out a joystick that comes over MAVLink.
        pulses = (getattr(message, f"chan{number}_raw") for number in range(1, 17))
        self._values["rc_channels_us"] = tuple(us * (us != _UNKNOWN_16) for us in pulses)

    def _home(self, message: Message) -> None:
        self._values["home"] = _place(message.latitude, message.longitude)
        self._values["home_elevation_m"] = message.altitude / 1000

    def _fence(self, message: Message) -> None:
        self._values["fence_breached"] = bool(message.breach_status)

    def _text(self, message: Message) -> None:
        text = printable(message.text)
        if message.severity >= mavlink.MAV_SEVERITY_INFO and _WAYPOINT_CHATTER.match(text):
            return
        if message.chunk_seq and message.id and message.id == self._open_text_id:
            text = (self._texts.pop().text + text)[:_LONGEST_TEXT]
        self._open_text_id = message.id
        self._texts.append(StatusText(self._heard_s, message.severity, text))

    def _version(self, message: Message) -> None:
        major, minor, patch, _ = message.flight_sw_version.to_bytes(4)
        self._values["firmware"] = f"{major}.{minor}.{patch}"
        if bytes(message.flight_custom_version) == b"gs-model":
            self._values["simulated"] = "built-in"

    def _named_value(self, message: Message) -> None:
        if message.name == "GS_MODEL":
            self._values["simulated"] = "built-in"

    def _parameter(self, message: Message) -> None:
        if message.param_id == "SIM_SPEEDUP":
            self._sitl(message)
        elif message.param_id == "MIS_TOTAL" and math.isfinite(message.param_value):
            self._stored_total = max(int(message.param_value) - 1, 0)
        elif message.param_id == "Q_ENABLE" and self._last_heartbeat:
            self._runs_plane = True
            self._heartbeat(self._last_heartbeat)

    def _sitl(self, _: Message) -> None:
        self._values.setdefault("simulated", "sitl")


def _place(lat_e7: int, lon_e7: int) -> LatLon | None:
    """The position, if it is one. ArduPilot sends 0,0 until it knows where it is."""
    if lat_e7 == lon_e7 == 0 or abs(lat_e7) > 90e7 or abs(lon_e7) > 180e7:
        return None
    return LatLon(lat_e7 / 1e7, lon_e7 / 1e7)
