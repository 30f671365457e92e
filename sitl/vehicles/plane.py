"""ArduPlane on a fixed wing, as a SimulatedVehicle."""

from typing import TYPE_CHECKING

from mavlink_io.dialect import mavlink
from missions.items import Command
from missions.tuning import complete_tuning, parameters_from_tuning
from sitl.ardupilot.defaults import SitlModel, calibration
from sitl.builtin.storage import COMMON_FORMATS, ItemFormat, byte

if TYPE_CHECKING:
    from sitl.builtin.autopilot import Autopilot

PROGRAM = "arduplane"
MAV_TYPE = mavlink.MAV_TYPE_FIXED_WING
BOOT_MODE = "MANUAL"
ARMED_TEXT, DISARMED_TEXT = "Throttle armed", "Throttle disarmed"
TAKES_OFF_UNASKED = True
PARAMETERS = {
    "ARSPD_USE": 1,
    "TRIM_THROTTLE": 50,
    **{"SERVO3_FUNCTION": 70, "SERVO3_MIN": 1000, "SERVO3_MAX": 2000},
    "BATT_FS_LOW_ACT": 1,
    "THR_FAILSAFE": 1,
    "FS_GCS_ENABL": 1,
    "FS_SHORT_ACTN": 0,
    "FS_LONG_ACTN": 1,
    "FS_LONG_TIMEOUT": 5,
    "FENCE_OPTIONS": 1,
    "FENCE_TYPE": 4,
    "LAND_DISARMDELAY": 20.0,
    "RTL_AUTOLAND": 0,
}
RENAMED_IN = "4.5"
RENAMED_PARAMETERS: dict[str, dict[str, float]] = {"4.6": {}, "4.7": {}}
ITEM_FORMATS = COMMON_FORMATS | {
    Command.WAYPOINT: ItemFormat(second=byte, third=byte, located=True, yaw_may_be_nan=True)
}
FENCE_BYTES = 672
MODE_COMMANDS: dict[int, str] = {
    Command.LOITER_UNLIMITED: "LOITER",
    Command.RETURN_TO_LAUNCH: "RTL",
}
BATTERY_ACTIONS = {1: "RTL", 2: "RTL"}
FENCE_ACTIONS = {1: "RTL", 6: "GUIDED", 7: "GUIDED", 8: "RTL"}
EKF_FAILSAFE_MODE: str | None = None

# What the simulated airframe needs beside its tuning. Plane 4.3 carries none of it built in.
_AIRFRAME = {
    "ARSPD_USE": 1,
    "INS_GYR_CAL": 0,
    **{"TRIM_THROTTLE": 50, "THR_MAX": 100, "RC3_TRIM": 1000},
    **{"SERVO3_MIN": 1000, "SERVO3_MAX": 2000},
    **{"RLL_RATE_FF": 0.237, "RLL_RATE_P": 0.3, "RLL_RATE_I": 0.25, "RLL_RATE_D": 0.0174},
    **{"PTCH_RATE_FF": 0.596, "PTCH_RATE_P": 0.15, "PTCH_RATE_I": 0.11, "PTCH_RATE_D": 0.0073},
    **{"PTCH2SRV_TCONST": 0.25, "PTCH2SRV_RMAX_UP": 90, "PTCH2SRV_RMAX_DN": 90},
    **{"PTCH_LIM_MAX_DEG": 25, "LIM_PITCH_MAX": 2500},
    **{"PTCH_LIM_MIN_DEG": -20, "LIM_PITCH_MIN": -2000},
    **{"LAND_FLARE_SEC": 3, "LAND_PITCH_DEG": 1, "LAND_PITCH_CD": 100},
}
_FAILSAFES = {"FS_GCS_ENABL": 1, "FS_LONG_ACTN": 1, "BATT_LOW_VOLT": 10.5, "BATT_FS_LOW_ACT": 1}


def sitl_model(frame: str) -> SitlModel:
    stock = parameters_from_tuning("plane", complete_tuning("plane", {}))
    parameters = {**stock, **_AIRFRAME, **calibration()}
    return SitlModel(
        "plane",
        "plane",
        parameters,
        _FAILSAFES,
        "FS_LONG_TIMEOUT",
        rolls_downwind=True,
        terrain_m=60,
    )


def can_arm_in(mode: str) -> bool:
    return True


def rewinds_on_disarm(mode: str) -> bool:
    return mode != "AUTO"


def mode_refusal(autopilot: "Autopilot", mode: str) -> str | None:
    return None


def after_mission_step(autopilot: "Autopilot") -> None:
    items = autopilot.eeprom.mission
    if autopilot.state.on_ground:
        return
    if autopilot.mission_complete or autopilot.current >= len(items):
        autopilot.say("Mission complete, changing mode to RTL")
        autopilot.set_mode("RTL")
    elif items[autopilot.current].command == Command.RETURN_TO_LAUNCH:
        autopilot.set_mode("RTL")


def disarm_delay_s(autopilot: "Autopilot", step_s: float) -> float:
    return autopilot.parameters["LAND_DISARMDELAY"] if autopilot.has_flown else 0.0
