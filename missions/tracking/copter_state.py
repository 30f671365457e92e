"""What the model knows of a copter, and what changes as it flies."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from missions.aircraft import GRAVITY_MPS2

STEP_S = 0.025


class CopterConstants(NamedTuple):
    """The tuning and the wind, then what is fitted to ArduPilot's simulated airframe."""

    accel: float
    corner_accel: float
    jerk: float
    waypoint_radius: float
    climb_speed: float
    descent_speed: float
    climb_accel: float
    attitude_time: float
    position_p: float
    velocity_p: float
    velocity_i: float
    velocity_d: float
    velocity_ff: float
    integral_limit: float
    return_climb: float
    return_cone_slope: float
    land_speed: float
    land_speed_high: float
    land_slow_altitude: float
    lean_accel: float
    wind: complex

    attitude_lag: float = 0.064
    """Seconds by which the lean trails its shaped demand."""
    linear_drag: float = 0.207
    square_drag: float = 0.032
    lean_share: float = 0.947
    """The push that a lean gives, over that of one held at a steady height."""
    ramp_padding: float = 0.45
    """Seconds that smoothing adds to each change of speed on a straight leg."""
    climb_gain: float = 2.5
    """The rate, per second, at which the last of a height error is closed."""
    climb_lag: float = 0.15
    """Seconds by which the climb trails that of the setpoint."""
    step_s: float = STEP_S


def constants(tuning: Mapping[str, float], wind: complex, home_m: float = 0.0) -> CopterConstants:
    values: dict[str, Any] = {**tuning, **CopterConstants._field_defaults, "wind": wind}
    values["corner_accel"] = tuning["corner_accel"] or 2 * tuning["accel"]
    values["land_speed_high"] = tuning["land_speed_high"] or tuning["descent_speed"]
    values["lean_accel"] = GRAVITY_MPS2 * math.tan(math.radians(lean_limit_deg(tuning)))
    k = CopterConstants(*(values[name] for name in CopterConstants._fields))
    if not tuning["top_airspeed"]:
        return k
    scale = k.lean_accel / lean_to_hold(tuning["top_airspeed"], k)
    return k._replace(linear_drag=k.linear_drag * scale, square_drag=k.square_drag * scale)


def lean_limit_deg(tuning: Mapping[str, float]) -> float:
    return tuning["navigation_lean_limit"] or tuning["lean_limit"]


def lean_to_hold(airspeed: float, k: CopterConstants) -> float:
    """The lean, as an acceleration, that the drag takes up."""
    return airspeed * (k.linear_drag + k.square_drag * airspeed) / k.lean_share


def top_airspeed(k: CopterConstants) -> float:
    push = k.lean_accel * k.lean_share
    root = math.sqrt(k.linear_drag**2 + 4 * k.square_drag * push)
    return 2 * push / (k.linear_drag + root)


_VECTORS = (
    *("position", "velocity", "heading"),
    # The controller. Leans are held as the accelerations that they give.
    *("lean", "lean_demand", "integral", "velocity_error"),
    *("setpoint", "setpoint_velocity", "setpoint_accel"),
    # The leg. A spline is origin + c1 t + c2 t² + c3 t³.
    *("origin", "goal", "c1", "c2", "c3", "exit_tangent"),
    # Braking left over from the leg before, which overlaps this one.
    "tail_velocity",
)
_SCALARS = (
    *("time", "altitude", "climb", "setpoint_altitude", "setpoint_climb"),
    # The vertical parts of the leg's vectors, and of the braking left over.
    *("origin_altitude", "goal_altitude", "z1", "z2", "z3", "exit_rise", "tail_climb"),
    *("progress", "speed", "exit_speed", "carry", "pace", "paused"),
    *("ramp_s", "duration_s", "overlap_s", "tail_ramp_s", "tail_left_s"),
)
STATE = np.dtype(
    [(name, "c16") for name in _VECTORS]
    + [(name, "f8") for name in _SCALARS]
    + [(name, "i8") for name in ("leg", "begun", "interrupted", "flying")]
)
