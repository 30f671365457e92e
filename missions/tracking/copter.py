"""How Copter flies: a setpoint runs along each leg, and the position controller chases it.

On a spline the controller is told the setpoint's velocity but not its acceleration. It turns only
because it has fallen outside the curve, which is the error that shaping cancels.

Every kernel that `fly` calls is in this file, because numba's cache watches no other.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from missions.aircraft import GRAVITY_MPS2
from missions.tracking.legs import LAND, LINE, RISE, SPLINE, STOP, TAKEOFF, Records
from solver.kernels.jit import helper, kernel

STEP_S = 0.025


class Constants(NamedTuple):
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


def constants(tuning: Mapping[str, float], wind: complex) -> Constants:
    values: dict[str, Any] = {**tuning, **Constants._field_defaults, "wind": wind}
    values["corner_accel"] = tuning["corner_accel"] or 2 * tuning["accel"]
    values["land_speed_high"] = tuning["land_speed_high"] or tuning["descent_speed"]
    values["lean_accel"] = GRAVITY_MPS2 * math.tan(math.radians(tuning["lean_limit"]))
    k = Constants(*(values[name] for name in Constants._fields))
    if not tuning["top_airspeed"]:
        return k
    scale = k.lean_accel / lean_to_hold(tuning["top_airspeed"], k)
    return k._replace(linear_drag=k.linear_drag * scale, square_drag=k.square_drag * scale)


def lean_to_hold(airspeed: float, k: Constants) -> float:
    """The lean, as an acceleration, that the drag takes up."""
    return airspeed * (k.linear_drag + k.square_drag * airspeed) / k.lean_share


def top_airspeed(k: Constants) -> float:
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
    *("time", "altitude", "climb", "goal_altitude"),
    *("progress", "speed", "exit_speed", "carry", "pace", "paused"),
    *("ramp_s", "duration_s", "overlap_s", "tail_ramp_s", "tail_left_s"),
)
STATE = np.dtype(
    [(name, "c16") for name in _VECTORS]
    + [(name, "f8") for name in _SCALARS]
    + [(name, "i8") for name in ("leg", "begun", "interrupted", "flying")]
)


@kernel
def fly(
    states: Records, legs: Records, k: Constants, track: Records, stride: int, until_leg: int
) -> int:
    """Fly on until `until_leg` is next or `track` is full, with a row every `stride` steps."""
    craft = states[0]
    rows = 0
    while rows < len(track) and craft.leg < until_leg:
        for _ in range(stride):
            _step(craft, legs, k)
            if craft.leg >= until_leg:
                break
        row = track[rows]
        row.time, row.position = craft.time, craft.position
        row.altitude, row.leg = craft.altitude, craft.leg
        rows += 1
    return rows


@helper
def _step(craft: Any, legs: Records, k: Constants) -> None:
    leg = legs[craft.leg]
    craft.time += STEP_S
    if not craft.begun:
        _begin(craft, legs, k)
    arrived = _run_spline(craft, leg, k) if leg.kind == SPLINE else _run_line(craft)
    _add_tail(craft)
    if craft.flying:
        _chase(craft, k)
        _climb(craft, leg, k)
    if arrived and _may_leave(craft, legs, k):
        craft.leg += 1
        craft.begun = 0


@helper
def _begin(craft: Any, legs: Records, k: Constants) -> None:
    leg = legs[craft.leg]
    if craft.interrupted or leg.kind == RISE:
        _brake_from_here(craft, k)
    if leg.kind == TAKEOFF:
        craft.flying = 1
    craft.origin = craft.goal
    if (leg.kind == LINE or leg.kind == SPLINE) and not math.isnan(leg.point.real):
        craft.goal = leg.point
    if leg.kind == RISE:
        # Close to home it need not climb all the way.
        cone = k.return_cone_slope * _norm(leg.point - craft.goal)
        wanted = min(leg.altitude, cone) if k.return_cone_slope >= 0.5 else leg.altitude
        craft.goal_altitude = max(craft.altitude, wanted)
    elif not math.isnan(leg.altitude):
        craft.goal_altitude = leg.altitude
    craft.begun, craft.interrupted, craft.paused, craft.progress = 1, 0, 0.0, 0.0
    if leg.kind == SPLINE:
        _begin_spline(craft, legs, k)
    else:
        _begin_line(craft, legs, k)


@helper
def _brake_from_here(craft: Any, k: Constants) -> None:
    speed = _norm(craft.velocity)
    craft.tail_velocity = craft.velocity
    craft.tail_ramp_s = craft.tail_left_s = speed / k.accel + k.ramp_padding
    craft.goal = craft.position + craft.velocity * (craft.tail_ramp_s / 2)
    craft.goal_altitude = craft.altitude
    craft.exit_tangent, craft.speed, craft.carry, craft.pace = 0j, 0.0, 0.0, 1.0


@helper
def _flows_on(legs: Records, index: int) -> bool:
    """Whether the copter passes this leg's point without stopping."""
    if index + 1 >= len(legs):
        return False
    leg, after = legs[index], legs[index + 1]
    moves = after.kind == leg.kind and not math.isnan(after.point.real)
    return moves and leg.pause == 0 and (leg.kind == LINE or leg.kind == SPLINE)


@helper
def _begin_spline(craft: Any, legs: Records, k: Constants) -> None:
    index = craft.leg
    entry = craft.exit_tangent
    craft.exit_tangent, craft.exit_speed = 0j, 0.0
    if _flows_on(legs, index):
        following = legs[index + 1].point
        craft.exit_tangent = following - craft.origin
        # It slows for the bend at the start of the next leg, but not for a stop at its end.
        onward = legs[index + 2].point - craft.goal if _flows_on(legs, index + 1) else 0j
        c1, c2, _ = _hermite(following - craft.goal, craft.exit_tangent, onward)
        craft.exit_speed = _bend_speed(c1, 2 * c2, legs[index].speed, k)
    craft.c1, craft.c2, craft.c3 = _hermite(craft.goal - craft.origin, entry, craft.exit_tangent)


@helper
def _hermite(chord: complex, entry: complex, leave: complex) -> tuple[complex, complex, complex]:
    """Tangents that add up to more than four chords are shortened to that."""
    scale = min(1.0, 4 * _norm(chord) / (_norm(entry) + _norm(leave) + 1e-12))
    entry, leave = entry * scale, leave * scale
    return entry, 3 * chord - 2 * entry - leave, entry + leave - 2 * chord


@helper
def _bend_speed(slope: complex, bend: complex, cruise: float, k: Constants) -> float:
    """The speed at which a curve takes half of the acceleration limit."""
    turning = abs((slope.conjugate() * bend).imag)
    if turning < 1e-9:
        return cruise
    size = _norm(slope)
    return min(cruise, math.sqrt(0.5 * k.accel * size * size * size / turning))


@helper
def _run_spline(craft: Any, leg: Any, k: Constants) -> bool:
    t = craft.progress
    dt = STEP_S * craft.pace
    distance = craft.speed * dt + craft.carry
    slope, bend = _slope(craft, t), 2 * craft.c2 + 6 * t * craft.c3
    # The parameter's rate varies fourfold along a leg, so take it at the middle of the step.
    size = _norm(slope) + 1e-9
    guess = min(distance / size, math.sqrt(2 * distance / (_norm(bend) + 1e-9)), 1.0)
    size = _norm(_slope(craft, min(t + guess / 2, 1.0))) + 1e-9
    ahead = t + distance / size
    craft.carry = min((ahead - 1) * size, distance) if ahead > 1 and craft.exit_tangent else 0.0
    t = craft.progress = min(ahead, 1.0)

    craft.setpoint = craft.origin + t * (craft.c1 + t * (craft.c2 + t * craft.c3))
    slope, bend = _slope(craft, t), 2 * craft.c2 + 6 * t * craft.c3
    left = _norm(craft.goal - craft.setpoint)
    braking = math.sqrt(craft.exit_speed * craft.exit_speed + k.accel * left)
    wanted = min(_bend_speed(slope, bend, leg.speed, k), braking)
    change = 0.5 * k.accel * dt
    craft.speed += min(max(wanted - craft.speed, -change), change)
    direction = _unit(slope if _norm(slope) > 1e-6 else craft.goal - craft.origin)
    craft.setpoint_velocity, craft.setpoint_accel = direction * craft.speed, 0j
    return t >= 1 or craft.goal == craft.origin


@helper
def _slope(craft: Any, t: float) -> complex:
    return craft.c1 + t * (2 * craft.c2 + 3 * t * craft.c3)


@helper
def _begin_line(craft: Any, legs: Records, k: Constants) -> None:
    """A straight leg is planned from rest to rest. A corner is two such legs overlapping."""
    leg = legs[craft.leg]
    chord = craft.goal - craft.origin
    peak, ramp = _line_profile(_norm(chord), leg.speed, k)
    craft.c1, craft.ramp_s = _unit(chord) * peak, ramp
    craft.duration_s = _norm(chord) / peak + ramp if peak > 0 else 0.0
    craft.exit_tangent, craft.speed, craft.carry, craft.overlap_s = 0j, 0.0, 0.0, 0.0
    if peak > 0 and _flows_on(legs, craft.leg):
        after = legs[craft.leg + 1]
        next_peak, next_ramp = _line_profile(_norm(after.point - craft.goal), after.speed, k)
        next_velocity = _unit(after.point - craft.goal) * next_peak
        overlap = min(ramp, next_ramp)
        while overlap > 0.05:
            short, _, slowing = _ramp(overlap / 2, ramp)
            past, _, gaining = _ramp(overlap / 2, next_ramp)
            cut = _norm(next_velocity * past - craft.c1 * short)
            swerve = _norm(next_velocity * gaining - craft.c1 * slowing)
            if cut < k.waypoint_radius and swerve < k.corner_accel:
                break
            overlap -= 0.05
        craft.overlap_s = overlap


@helper
def _line_profile(length: float, cruise: float, k: Constants) -> tuple[float, float]:
    """The top speed of a straight leg, and the seconds taken to reach it."""
    low, high, speed, ramp = 0.0, cruise, cruise, 0.0
    for _ in range(24):
        if speed * k.jerk > k.accel * k.accel:
            ramp = speed / k.accel + k.accel / k.jerk + k.ramp_padding
        else:
            ramp = 2 * math.sqrt(speed / k.jerk) + k.ramp_padding
        if speed * ramp > length:
            high = speed
        else:
            low = speed
        speed = (low + high) / 2
    return low, ramp


@helper
def _ramp(elapsed: float, ramp_s: float) -> tuple[float, float, float]:
    """Distance, speed and acceleration on a smooth rise from rest to a speed of one."""
    if elapsed <= 0:
        return 0.0, 0.0, 0.0
    if elapsed >= ramp_s:
        return elapsed - ramp_s / 2, 1.0, 0.0
    rate = math.pi / ramp_s
    sine, cosine = math.sin(rate * elapsed), math.cos(rate * elapsed)
    return (elapsed - sine / rate) / 2, (1 - cosine) / 2, rate * sine / 2


@helper
def _run_line(craft: Any) -> bool:
    craft.progress += STEP_S * craft.pace
    left = craft.duration_s - craft.progress
    if left > craft.progress:
        distance, speed, accel = _ramp(craft.progress, craft.ramp_s)
        craft.setpoint = craft.origin + craft.c1 * distance
    else:
        distance, speed, accel = _ramp(left, craft.ramp_s)
        craft.setpoint, accel = craft.goal - craft.c1 * distance, -accel
    craft.setpoint_velocity, craft.setpoint_accel = craft.c1 * speed, craft.c1 * accel
    return left <= craft.overlap_s


@helper
def _add_tail(craft: Any) -> None:
    if craft.tail_left_s > 0:
        craft.tail_left_s -= STEP_S * craft.pace
        distance, speed, accel = _ramp(craft.tail_left_s, craft.tail_ramp_s)
        craft.setpoint -= craft.tail_velocity * distance
        craft.setpoint_velocity += craft.tail_velocity * speed
        craft.setpoint_accel -= craft.tail_velocity * accel


@helper
def _may_leave(craft: Any, legs: Records, k: Constants) -> bool:
    leg = legs[craft.leg]
    if not craft.flying:
        return leg.kind == LAND
    if _flows_on(legs, craft.leg):
        if leg.kind == LINE:
            craft.tail_velocity, craft.tail_ramp_s = craft.c1, craft.ramp_s
            craft.tail_left_s = craft.duration_s - craft.progress
        return True
    if leg.kind == LAND or leg.kind == STOP or craft.tail_left_s > 0:
        return False
    near = _norm(craft.goal - craft.position) <= k.waypoint_radius
    if craft.paused > 0 or (near and abs(craft.goal_altitude - craft.altitude) < 0.1):
        craft.paused += STEP_S
    return craft.paused > leg.pause


@helper
def _chase(craft: Any, k: Constants) -> None:
    """Position error asks for velocity, velocity error for lean, and lean fights the drag."""
    error = craft.setpoint - craft.position
    gap = _norm(error)
    gain = k.position_p
    linear_gap = k.accel / (gain * gain)
    if gap > linear_gap:
        # From far off it closes no faster than it could stop.
        gain = math.sqrt(2 * k.accel * (gap - linear_gap / 2)) / gap
    velocity_error = craft.setpoint_velocity + error * gain - craft.velocity
    demand = (
        craft.setpoint_accel
        + velocity_error * k.velocity_p
        + craft.integral
        + (velocity_error - craft.velocity_error) * (k.velocity_d / STEP_S)
    )
    craft.velocity_error = velocity_error
    integral = craft.integral + velocity_error * (k.velocity_i * STEP_S)
    if _norm(demand) > k.lean_accel:
        if (velocity_error * demand.conjugate()).real > 0:
            # At the limit the integral may turn, but not grow.
            integral *= min(_norm(craft.integral) / (_norm(integral) + 1e-12), 1.0)
        demand = _limit_lean(demand, craft.setpoint_velocity, k.lean_accel)
    craft.integral = integral

    craft.lean_demand += (demand - craft.lean_demand) * (STEP_S / (k.attitude_time + STEP_S))
    craft.lean += (craft.lean_demand - craft.lean) * (STEP_S / (k.attitude_lag + STEP_S))
    _keep_pace(craft, error, k)
    air = craft.velocity - k.wind
    drag = air * (k.linear_drag + k.square_drag * _norm(air))
    craft.velocity += (craft.lean * k.lean_share - drag) * STEP_S
    craft.position += craft.velocity * STEP_S


@helper
def _limit_lean(demand: complex, motion: complex, limit: float) -> complex:
    """Staying on the line comes first, and holding the speed gets what is left."""
    along = _unit(motion if _norm(motion) > 1e-6 else demand)
    wanted = demand * along.conjugate()
    sideways = min(max(wanted.imag, -limit), limit)
    forwards = math.copysign(math.sqrt(limit * limit - sideways * sideways), wanted.real)
    return complex(forwards, sideways) * along


@helper
def _keep_pace(craft: Any, error: complex, k: Constants) -> None:
    """The setpoint's clock slows while the copter is behind it."""
    speed = _norm(craft.setpoint_velocity)
    pace = 1.0
    if speed > 1e-6:
        along = craft.setpoint_velocity * (1 / speed)
        closing = ((craft.velocity - error * k.position_p) * along.conjugate()).real
        pace = min(max(0.05 + closing / speed, 0.0), 1.0)
        if speed > 0.2:
            craft.heading = along
    craft.pace += (pace - craft.pace) * min(STEP_S * k.jerk / k.accel, 1.0)


@helper
def _climb(craft: Any, leg: Any, k: Constants) -> None:
    landing = leg.kind == LAND
    error = (k.land_slow_altitude if landing else craft.goal_altitude) - craft.altitude
    closing = min(k.climb_gain * abs(error), math.sqrt(k.climb_accel * abs(error)))
    if landing:
        wanted = -max(min(closing if error < 0 else 0.0, k.land_speed_high), k.land_speed)
    else:
        wanted = min(closing, k.climb_speed) if error > 0 else -min(closing, k.descent_speed)
    change = k.climb_accel * STEP_S
    craft.climb += min(max(wanted - craft.climb, -change), change)
    craft.altitude = max(craft.altitude + craft.climb * STEP_S, 0.0)
    if landing and craft.altitude == 0:
        craft.flying, craft.climb, craft.tail_left_s = 0, 0.0, 0.0
        craft.velocity = craft.lean = craft.lean_demand = craft.integral = 0j


@helper
def _norm(vector: complex) -> float:
    return math.sqrt(vector.real * vector.real + vector.imag * vector.imag)


@helper
def _unit(vector: complex) -> complex:
    return vector * (1 / (_norm(vector) + 1e-12))
