"""Which telemetry we want, and how often, on a link that carries so much."""

from mavlink_io.capacity import Capacity
from mavlink_io.dialect import mavlink
from mavlink_io.telemetry import Topic

DEFAULT_POSITION_HZ = 10.0

POSITION = mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT
FENCE = mavlink.MAVLINK_MSG_ID_FENCE_STATUS
HOME = mavlink.MAVLINK_MSG_ID_HOME_POSITION

# The topic that each message keeps fresh, and its interval on a fast, a middling and a slow link.
_WANTED: dict[int, tuple[Topic | None, tuple[float, float, float]]] = {
    POSITION: ("position", (0.0, 0.25, 0.8)),  # And never faster than the caller asked.
    mavlink.MAVLINK_MSG_ID_MISSION_CURRENT: ("mission", (0.5, 0.5, 0.8)),
    mavlink.MAVLINK_MSG_ID_VFR_HUD: ("speed", (0.5, 1.0, 3.0)),
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: ("battery", (1.0, 1.0, 2.0)),
    mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: ("gps", (1.0, 2.0, 3.0)),
    mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT: ("ekf", (1.0, 2.0, 3.0)),
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: ("landed", (1.0, 1.0, 2.0)),
    mavlink.MAVLINK_MSG_ID_RC_CHANNELS: ("sticks", (1.0, 1.0, 2.0)),
    FENCE: (None, (1.0, 1.0, 2.0)),  # Only while a fence is on.
    HOME: (None, (5.0, 10.0, 30.0)),  # Also sent whenever it moves.
}
_SHARE = 0.65
"""Of the downlink. The rest is for transfers, and for the two texts at each item passed."""
_PACKET_OVERHEAD = 12

_OWNERS_STREAMS = """
    ADSB_VEHICLE AHRS AHRS2 AIRSPEED AIS_VESSEL AOA_SSA ATTITUDE ATTITUDE_QUATERNION ATTITUDE_TARGET
    BATTERY2 BATTERY_STATUS DISTANCE_SENSOR EFI_STATUS ESC_TELEMETRY_1_TO_4 GENERATOR_STATUS
    GIMBAL_DEVICE_ATTITUDE_STATUS GPS2_RAW GPS2_RTK GPS_RTK HWSTATUS LOCAL_POSITION_NED MCU_STATUS
    MEMINFO NAV_CONTROLLER_OUTPUT OPTICAL_FLOW PID_TUNING POSITION_TARGET_GLOBAL_INT POWER_STATUS
    RANGEFINDER RAW_IMU RC_CHANNELS_RAW RC_CHANNELS_SCALED RPM SCALED_IMU SCALED_IMU2 SCALED_IMU3
    SCALED_PRESSURE SCALED_PRESSURE2 SCALED_PRESSURE3 SERVO_OUTPUT_RAW SIMSTATE SYSTEM_TIME
    TERRAIN_REPORT VIBRATION WINCH_STATUS WIND
"""
UNNEEDED = frozenset(
    key for key, kind in mavlink.mavlink_map.items() if kind.msgname in _OWNERS_STREAMS.split()
)
"""What the SRn_ or MAVn_ parameters, or another station, may stream and we do without.
TERRAIN_REQUEST is not among them, as an aircraft gets its terrain by it."""
FOR_ANOTHER_STATION_S = {
    mavlink.MAVLINK_MSG_ID_ATTITUDE: 3.0,
    mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: 3.0,
}
"""Its display needs these besides ours."""


def intervals_for(capacity: Capacity, position_hz: float) -> dict[int, float]:
    """The fastest of the three sets of intervals that fits, or else the slowest."""
    for level in range(3):
        intervals_s = {key: each_s[level] for key, (_, each_s) in _WANTED.items()}
        intervals_s[POSITION] = max(intervals_s[POSITION], 1 / position_hz)
        if bytes_per_s(intervals_s) <= _SHARE * capacity.down_bytes_per_s:
            break
    # Fastest first: on a quiet port, ArduPilot streams nothing until the first asked for is due.
    return dict(sorted(intervals_s.items(), key=lambda pair: pair[1]))


def bytes_per_s(intervals_s: dict[int, float]) -> float:
    return sum(
        (mavlink.mavlink_map[key].unpacker.size + _PACKET_OVERHEAD) / interval_s
        for key, interval_s in intervals_s.items()
    )


def by_topic(intervals_s: dict[int, float]) -> dict[Topic, float]:
    return {topic: intervals_s[key] for key, (topic, _) in _WANTED.items() if topic}
