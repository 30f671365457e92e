"""The autopilot settings that decide how a mission is flown, and their parameters' names."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from missions.aircraft import Aircraft, Vehicle
from missions.errors import InputError


@dataclass(frozen=True)
class Setting:
    key: str
    stock: float
    """In `unit`, as ArduPilot's simulator comes."""
    unit: str
    spellings: tuple[tuple[str, float], ...]
    """Each parameter that has held it, newest first, with the factor that turns it into `unit`."""
    low: float = 0.0
    high: float = math.inf


def _setting(
    key: str, stock: float, unit: str, low: float, high: float, **spellings: float
) -> Setting:
    return Setting(key, stock, unit, tuple(spellings.items()), low, high)


_CENTI = 0.01

_COPTER = (
    _setting("cruise_speed", 10.0, "m/s", 0.1, 100, WP_SPD=1, WPNAV_SPEED=_CENTI),
    _setting("accel", 2.5, "m/s²", 0.1, 50, WP_ACC=1, WPNAV_ACCEL=_CENTI),
    _setting("corner_accel", 0.0, "m/s²", 0, 50, WP_ACC_CNR=1, WPNAV_ACCEL_C=_CENTI),
    _setting("jerk", 1.0, "m/s³", 0.1, 100, WP_JERK=1, WPNAV_JERK=1),
    _setting("waypoint_radius", 2.0, "m", 0.05, 100, WP_RADIUS_M=1, WPNAV_RADIUS=_CENTI),
    _setting("climb_speed", 2.5, "m/s", 0.1, 50, WP_SPD_UP=1, WPNAV_SPEED_UP=_CENTI),
    _setting("descent_speed", 1.5, "m/s", 0.1, 50, WP_SPD_DN=1, WPNAV_SPEED_DN=_CENTI),
    _setting("climb_accel", 1.0, "m/s²", 0.1, 20, WP_ACC_Z=1, WPNAV_ACCEL_Z=_CENTI),
    _setting("lean_limit", 30.0, "deg", 5, 80, ATC_ANGLE_MAX=1, ANGLE_MAX=_CENTI),
    _setting("attitude_time", 0.15, "s", 0, 1, ATC_INPUT_TC=1),
    _setting("position_p", 1.0, "1/s", 0.1, 5, PSC_NE_POS_P=1, PSC_POSXY_P=1),
    _setting("velocity_p", 2.0, "1/s", 0.1, 10, PSC_NE_VEL_P=1, PSC_VELXY_P=1),
    _setting("velocity_i", 1.0, "1/s²", 0, 10, PSC_NE_VEL_I=1, PSC_VELXY_I=1),
    _setting("velocity_d", 0.25, "", 0, 2, PSC_NE_VEL_D=1, PSC_VELXY_D=1),
    _setting("return_altitude", 15.0, "m", 0, 3000, RTL_ALT_M=1, RTL_ALT=_CENTI),
    _setting("return_speed", 0.0, "m/s", 0, 100, RTL_SPEED_MS=1, RTL_SPEED=_CENTI),
    _setting("return_cone_slope", 3.0, "", 0, 100, RTL_CONE_SLOPE=1),
    _setting("return_pause", 5.0, "s", 0, 600, RTL_LOIT_TIME=0.001),
    _setting("land_speed", 0.5, "m/s", 0.05, 10, LAND_SPD_MS=1, LAND_SPEED=_CENTI),
    _setting("land_speed_high", 0.0, "m/s", 0, 50, LAND_SPD_HIGH_MS=1, LAND_SPEED_HIGH=_CENTI),
    _setting("land_slow_altitude", 10.0, "m", 0, 1000, LAND_ALT_LOW_M=1, LAND_ALT_LOW=_CENTI),
)

_PLANE = (
    _setting("cruise_speed", 22.0, "m/s", 3, 150, AIRSPEED_CRUISE=1, TRIM_ARSPD_CM=_CENTI),
    _setting("min_airspeed", 10.0, "m/s", 1, 150, AIRSPEED_MIN=1, ARSPD_FBW_MIN=1),
    _setting("max_airspeed", 30.0, "m/s", 3, 200, AIRSPEED_MAX=1, ARSPD_FBW_MAX=1),
    _setting("roll_limit", 65.0, "deg", 5, 90, ROLL_LIMIT_DEG=1, LIM_ROLL_CD=_CENTI),
    _setting("roll_time", 0.25, "s", 0.05, 2, RLL2SRV_TCONST=1),
    _setting("roll_rate", 90.0, "deg/s", 0, 1000, RLL2SRV_RMAX=1),
    _setting("l1_period", 15.0, "s", 1, 60, NAVL1_PERIOD=1),
    _setting("l1_damping", 0.75, "", 0.3, 1.5, NAVL1_DAMPING=1),
    _setting("l1_integral", 0.02, "1/s", 0, 0.2, NAVL1_XTRACK_I=1),
    _setting("waypoint_radius", 50.0, "m", 0, 32767, WP_RADIUS=1),
    # Negative circles anticlockwise.
    _setting("loiter_radius", 80.0, "m", -32767, 32767, WP_LOITER_RAD=1),
    _setting("climb_speed", 5.0, "m/s", 0.1, 50, TECS_CLMB_MAX=1),
    _setting("descent_speed", 5.0, "m/s", 0, 50, TECS_SINK_MAX=1),
    # Negative keeps the height that the plane has.
    _setting("return_altitude", 100.0, "m", -1, 10000, RTL_ALTITUDE=1, ALT_HOLD_RTL=_CENTI),
)


# Facts about the airframe, which no parameter holds.
_AIRFRAME = {
    # At the lean limit. Zero keeps the drag of ArduPilot's simulated copters.
    "copter": (_setting("top_airspeed", 0.0, "m/s", 0, 200),),
    # The turn that a bank gives, over that of a perfectly balanced turn.
    "plane": (_setting("turn_share", 0.73, "", 0.3, 1.2),),
}


def settings(vehicle: Vehicle) -> tuple[Setting, ...]:
    """Those that the autopilot holds."""
    return _PLANE if vehicle == "plane" else _COPTER


def parameter_names(vehicle: Vehicle) -> tuple[str, ...]:
    """Every name worth asking for. An autopilot has one spelling of each setting."""
    return tuple(name for setting in settings(vehicle) for name, _ in setting.spellings)


def tuning_from_parameters(vehicle: Vehicle, parameters: Mapping[str, float]) -> dict[str, float]:
    """The settings that `parameters` holds, under whichever spelling."""
    tuning: dict[str, float] = {}
    for setting in settings(vehicle):
        for name, factor in setting.spellings:
            if name in parameters:
                # Parameters travel as float32, which turns 0.15 into 0.150000006.
                tuning.setdefault(setting.key, float(f"{parameters[name] * factor:.6g}"))
    return tuning


def parameters_from_tuning(vehicle: Vehicle, tuning: Mapping[str, float]) -> dict[str, float]:
    """The parameters that hold the settings in `tuning`, under every spelling."""
    complete_tuning(vehicle, tuning)
    return {
        name: float(f"{tuning[setting.key] / factor:.9g}")
        for setting in settings(vehicle)
        if setting.key in tuning
        for name, factor in setting.spellings
    }


def complete_tuning(vehicle: Vehicle, tuning: Mapping[str, float]) -> dict[str, float]:
    """Check `tuning`, and fill what it leaves out with stock values."""
    known = {setting.key: setting for setting in (*settings(vehicle), *_AIRFRAME[vehicle])}
    for key, value in tuning.items():
        if key not in known:
            raise InputError(f"a {vehicle} has no setting {key!r}; it has {', '.join(known)}")
        setting = known[key]
        if not setting.low <= value <= setting.high:
            span = f"{setting.low:g} to {setting.high:g} {setting.unit}".rstrip()
            name = f"{key} ({setting.spellings[0][0]})" if setting.spellings else key
            raise InputError(f"the setting {name} must be from {span}, not {value:g}")
    return {key: float(tuning.get(key, setting.stock)) for key, setting in known.items()}


def full_tuning(aircraft: Aircraft) -> dict[str, float]:
    tuning = dict(aircraft.tuning)
    if aircraft.vehicle == "copter" and aircraft.max_airspeed_mps:
        tuning.setdefault("top_airspeed", aircraft.max_airspeed_mps)
    return complete_tuning(aircraft.vehicle, tuning)
