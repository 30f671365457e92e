"""The parameters that turn a blank autopilot into a calibrated aircraft.

No arming check is touched. A renamed parameter is given under each name, as ArduPilot passes over
those that it lacks.
"""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from mavlink_io.parameters import require_parameter_name
from missions.aircraft import Wind
from missions.errors import require_finite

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
CAMERA = {"SERVO9_FUNCTION": 10, "CAM1_TYPE": 1}
"""A shutter on a servo. It reports each picture with CAMERA_FEEDBACK."""
STOCK_LINK_TIMEOUT_S = 5.0


class SitlModel(NamedTuple):
    """One of SITL's simulated airframes, and what it needs in order to fly."""

    name: str
    description: str
    parameters: Mapping[str, float]
    failsafes: Mapping[str, float]
    """What makes it return on a lost link, lost radio control or a low battery."""
    link_timeout: str
    """The parameter for the seconds of silence that count as a lost link."""
    rolls_downwind: bool = False
    """It has no brakes, so the wind must wait until it is armed, and drop as it touches down."""
    terrain_m: int = 20
    """The spacing of the ground that it is served. A block must take it many seconds to cross."""


def calibration() -> dict[str, float]:
    """The accelerometers and the sticks, as an owner would have calibrated them."""
    parameters: dict[str, float] = {}
    # An accelerometer counts as calibrated only when these are not exactly 0 and 1.
    for axis, accelerometer in product("XYZ", ("", "2")):
        parameters[f"INS_ACC{accelerometer}OFFS_{axis}"] = 0.001
        parameters[f"INS_ACC{accelerometer}SCAL_{axis}"] = 1.001
    for stick in range(1, 5):
        parameters |= {f"RC{stick}_MIN": 1000, f"RC{stick}_MAX": 2000}
    return parameters


def default_parameters(model: SitlModel, wind: Wind) -> dict[str, float]:
    weather = {"SIM_WIND_SPD": wind.speed_mps, "SIM_WIND_DIR": wind.from_deg % 360}
    return {**_COMMON, **model.parameters, **weather}


def checked_parameters(parameters: Mapping[str, float] | None) -> dict[str, float]:
    for name, value in (parameters or {}).items():
        require_parameter_name(name)
        require_finite(name, value)
    return dict(parameters or {})


def to_text(parameters: Mapping[str, float]) -> str:
    return "".join(f"{name} {value:.9g}\n" for name, value in parameters.items())
