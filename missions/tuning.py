"""The autopilot settings that decide how a mission is flown, and their parameters' names."""

from collections.abc import Mapping

from missions.aircraft import Aircraft
from missions.errors import InputError
from missions.vehicles import Vehicle, kind_named
from missions.vehicles.kind import Tunable

_FIRST_KEYS = {
    *("cruise_speed", "accel", "corner_accel", "jerk", "waypoint_radius", "lean_limit"),
    *("climb_speed", "descent_speed", "climb_accel", "attitude_time"),
    *("position_p", "velocity_p", "velocity_i", "velocity_d"),
    *("return_altitude", "return_speed", "return_cone_slope", "return_pause"),
    *("land_speed", "land_speed_high", "land_slow_altitude"),
    *("min_airspeed", "max_airspeed", "roll_limit", "roll_time", "roll_rate"),
    *("l1_period", "l1_damping", "l1_integral", "loiter_radius"),
}
"""Those that every release knows. A release refuses a plan or profile with a key that it lacks."""


def settings(vehicle: Vehicle) -> tuple[Tunable, ...]:
    """Those that the autopilot holds."""
    return kind_named(vehicle).settings


def parameter_names(vehicle: Vehicle) -> tuple[str, ...]:
    """Every name worth asking for. An autopilot has one spelling of each setting."""
    return tuple(name for setting in settings(vehicle) for name, _ in setting.spellings)


def tuning_from_parameters(vehicle: Vehicle, parameters: Mapping[str, float]) -> dict[str, float]:
    """The settings that `parameters` holds, under whichever spelling."""
    tuning = kind_named(vehicle).infer_airframe(parameters)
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
    kind = kind_named(vehicle)
    known = {setting.key: setting for setting in (*kind.settings, *kind.airframe)}
    for key, value in tuning.items():
        if key not in known:
            raise InputError(f"a {vehicle} has no setting {key!r}; it has {', '.join(known)}")
        setting = known[key]
        if not setting.low <= value <= setting.high:
            span = f"{setting.low:g} to {setting.high:g} {setting.unit}".rstrip()
            name = f"{key} ({setting.spellings[0][0]})" if setting.spellings else key
            raise InputError(f"the setting {name} must be from {span}, not {value:g}")
    return {key: float(tuning.get(key, setting.stock)) for key, setting in known.items()}


def worth_storing(vehicle: Vehicle, tuning: Mapping[str, float]) -> dict[str, float]:
    """`tuning` less its newer settings that are stock, so that an older release can use it."""
    stock = complete_tuning(vehicle, {})
    return {
        key: value for key, value in tuning.items() if key in _FIRST_KEYS or value != stock[key]
    }


def hand_set(vehicle: Vehicle, tuning: Mapping[str, float]) -> dict[str, float]:
    """The part of `tuning` that no parameter of the aircraft can confirm or correct."""
    kind = kind_named(vehicle)
    inferred = kind.infer_airframe(dict.fromkeys(kind.telltales, 0.0))
    keys = {setting.key for setting in kind.airframe} - inferred.keys()
    return {key: value for key, value in tuning.items() if key in keys}


def full_tuning(aircraft: Aircraft) -> dict[str, float]:
    tuning = dict(aircraft.tuning)
    models_drag = any(setting.key == "top_airspeed" for setting in aircraft.kind.airframe)
    if models_drag and aircraft.max_airspeed_mps:
        tuning["top_airspeed"] = aircraft.max_airspeed_mps
    return complete_tuning(aircraft.vehicle, tuning)
