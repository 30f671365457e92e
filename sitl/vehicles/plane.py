"""ArduPlane on a fixed wing, as a SimulatedVehicle."""

from typing import TYPE_CHECKING

from mavlink_io.dialect import mavlink
from missions.items import Command
from sitl.ardupilot.defaults import SitlModel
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


def sitl_model(frame: str) -> SitlModel:
    # The program carries the stock plane's gains, speeds and calibration inside it.
    return SitlModel("plane", "plane", {}, ("@ROMFS/models/plane.parm",), rolls_downwind=True)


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
