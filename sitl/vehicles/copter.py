"""ArduCopter on a multirotor, as a SimulatedVehicle."""

from typing import TYPE_CHECKING

from mavlink_io.dialect import mavlink
from missions.items import Command
from sitl.ardupilot.defaults import SitlModel, calibration
from sitl.builtin.storage import COMMON_FORMATS, ItemFormat, whole

if TYPE_CHECKING:
    from sitl.builtin.autopilot import Autopilot

PROGRAM = "arducopter"
MAV_TYPE = mavlink.MAV_TYPE_HEXAROTOR
BOOT_MODE = "STABILIZE"
ARMED_TEXT, DISARMED_TEXT = "Arming motors", "Disarming motors"
TAKES_OFF_UNASKED = False
_UNUSED = (
    *("OA_TYPE", "PLND_ENABLED", "CHUTE_ENABLED", "TUNE", "FLTMODE_GCSBLOCK", "RTL_ALT_TYPE"),
    *("TKOFF_RPM_MIN", "WP_NAVALT_MIN", "MOT_BAT_CURR_MAX", "ATC_RATE_R_MAX", "ATC_RATE_P_MAX"),
    *(f"RC{channel}_OPTION" for channel in range(5, 17)),
)
PARAMETERS: dict[str, float] = {
    **dict.fromkeys(_UNUSED, 0),
    "ATC_ANG_PIT_P": 4.5,
    "ATC_ANG_RLL_P": 4.5,
    "BATT_FS_LOW_ACT": 2,
    "DISARM_DELAY": 10,
    "FENCE_OPTIONS": 0,
    "FENCE_TYPE": 7,
    "FRAME_CLASS": 2,
    "FS_EKF_THRESH": 0.8,
    "FS_GCS_ENABLE": 1,
    "FS_GCS_TIMEOUT": 5,
    "FS_OPTIONS": 16,
    "FS_THR_ENABLE": 1,
    "MOT_PWM_MAX": 2000,
    "MOT_PWM_MIN": 1000,
    "MOT_SPIN_MAX": 0.95,
    "MOT_THST_HOVER": 0.39,
    "WP_YAW_BEHAVIOR": 2,
}
RENAMED_PARAMETERS: dict[str, dict[str, float]] = {
    "4.6": {"RTL_ALT_FINAL": 0, "ATC_ACCEL_R_MAX": 110_000, "ATC_ACCEL_P_MAX": 110_000}
    | {"PSC_VELXY_FLTE": 5, "PSC_POSZ_P": 1, "PSC_VELZ_P": 5, "PSC_JERK_Z": 5},
    "4.7": {"RTL_ALT_FINAL_M": 0, "TUNE2": 0, "ATC_ACC_R_MAX": 1100, "ATC_ACC_P_MAX": 1100}
    | {"PSC_NE_VEL_FLTE": 5, "PSC_D_POS_P": 1, "PSC_D_VEL_P": 5, "PSC_D_JERK": 5},
}
RENAMED_IN = "4.7"
ITEM_FORMATS = COMMON_FORMATS | {
    Command.WAYPOINT: ItemFormat(whole, located=True, yaw_may_be_nan=True),
    Command.SPLINE_WAYPOINT: ItemFormat(whole, located=True),
}
FENCE_BYTES = 560
MODE_COMMANDS: dict[int, str] = {
    Command.LOITER_UNLIMITED: "LOITER",
    Command.RETURN_TO_LAUNCH: "RTL",
    Command.LAND: "LAND",
}
BATTERY_ACTIONS = {1: "LAND", 2: "RTL", 3: "RTL", 4: "LAND", 6: "RTL", 7: "LAND"}
FENCE_ACTIONS = {1: "RTL", 2: "LAND", 3: "RTL", 4: "BRAKE", 5: "LAND"}
EKF_FAILSAFE_MODE: str | None = "LAND"

_FRAMES = {"quad": ("quadrotor", 1), "hexa": ("hexarotor", 2)}
_FAILSAFES = {"FS_GCS_ENABLE": 1, "BATT_FS_LOW_ACT": 2, "BATT_FS_CRT_ACT": 1}
_MODES_WITHOUT_GPS = {"STABILIZE", "ACRO", "ALT_HOLD", "LAND"}


def sitl_model(frame: str) -> SitlModel:
    description, frame_class = _FRAMES[frame]
    parameters: dict[str, float] = {
        "FRAME_CLASS": frame_class,
        "FRAME_TYPE": 0,
        # What the simulated airframe needs: hover thrust, a three-cell pack, firmer yaw.
        "MOT_THST_HOVER": 0.39,
        "MOT_BAT_VOLT_MIN": 9.6,
        "MOT_BAT_VOLT_MAX": 12.8,
        "ATC_RAT_YAW_P": 0.3,
        "ATC_RAT_YAW_I": 0.02,
        "SIM_BARO_RND": 0,
    }
    for axis, compass_offset in zip("XYZ", (5, 13, -18), strict=True):
        for compass in ("", "2", "3"):
            parameters[f"COMPASS_OFS{compass}_{axis}"] = compass_offset
    return SitlModel(frame, description, parameters | calibration(), _FAILSAFES, "FS_GCS_TIMEOUT")


def can_arm_in(mode: str) -> bool:
    return mode in ("STABILIZE", "ACRO", "ALT_HOLD", "GUIDED", "LOITER", "POSHOLD", "DRIFT")


def rewinds_on_disarm(mode: str) -> bool:
    return True


def mode_refusal(autopilot: "Autopilot", mode: str) -> str | None:
    if autopilot.armed and not autopilot.conditions.has_gps and mode not in _MODES_WITHOUT_GPS:
        return "requires position"
    if mode != "AUTO" or not autopilot.armed:
        return None
    if not autopilot.has_mission:
        return "init failed"
    if autopilot.state.on_ground and autopilot.next_item.command != Command.TAKEOFF:
        autopilot.say("Auto: Missing Takeoff Cmd", mavlink.MAV_SEVERITY_CRITICAL)
        return "init failed"
    return None


def after_mission_step(autopilot: "Autopilot") -> None:
    """Do nothing: it stays in AUTO, even to return and land."""


def disarm_delay_s(autopilot: "Autopilot", step_s: float) -> float:
    has_landed = autopilot.has_flown or autopilot.mode in ("LAND", "RTL")
    return step_s if has_landed else autopilot.parameters["DISARM_DELAY"]
