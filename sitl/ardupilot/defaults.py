"""The parameters that turn a blank autopilot into a calibrated aircraft.

No arming check and no failsafe is touched. None of these names is one that 4.7 changes.
"""

import re
from collections.abc import Mapping
from typing import Literal

from missions.aircraft import Wind
from missions.errors import InputError, require_finite

Airframe = Literal["hexa", "quad", "plane"]

EMBEDDED_PLANE_TUNING = "@ROMFS/models/plane.parm"
"""The stock plane's gains, speeds and calibration, which the program carries inside it."""

_FRAME_CLASSES = {"quad": 1, "hexa": 2}

_COMMON = {
    # The simulated voltage never sags; this keeps the gauge above zero for six hours of hover.
    "BATT_MONITOR": 4,
    "BATT_CAPACITY": 200_000,
    # On-board logs would fill a folder that is thrown away.
    "LOG_BACKEND_TYPE": 0,
    # The stations' port: MAVLink 2, wide enough for sped-up telemetry.
    "SERIAL1_PROTOCOL": 2,
    "SERIAL1_BAUD": 921,
    # The same wind at every height, and soon. Otherwise it fades away below 60 m.
    "SIM_WIND_T": 1,
    "SIM_WIND_TC": 1,
}


def default_parameters(airframe: Airframe, wind: Wind) -> dict[str, float]:
    airframe_parameters = {} if airframe == "plane" else _multirotor(_FRAME_CLASSES[airframe])
    weather = {"SIM_WIND_SPD": wind.speed_mps, "SIM_WIND_DIR": wind.from_deg % 360}
    return {**_COMMON, **airframe_parameters, **weather}


def _multirotor(frame_class: int) -> dict[str, float]:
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
        # An accelerometer counts as calibrated only when these are not exactly 0 and 1.
        for accelerometer in ("", "2"):
            parameters[f"INS_ACC{accelerometer}OFFS_{axis}"] = 0.001
            parameters[f"INS_ACC{accelerometer}SCAL_{axis}"] = 1.001
    for stick in range(1, 5):
        parameters |= {f"RC{stick}_MIN": 1000, f"RC{stick}_MAX": 2000}
    return parameters


def checked_parameters(parameters: Mapping[str, float] | None) -> dict[str, float]:
    for name, value in (parameters or {}).items():
        if not re.fullmatch(r"[A-Z0-9_]{1,16}", name):
            raise InputError(f"{name!r} is not the name of an ArduPilot parameter")
        require_finite(name, value)
    return dict(parameters or {})


def to_text(parameters: Mapping[str, float]) -> str:
    return "".join(f"{name} {value:.9g}\n" for name, value in parameters.items())
