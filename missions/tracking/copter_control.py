"""The position controller, and the airframe that it moves.

On a spline the controller is told the setpoint's velocity but not its acceleration. It turns only
because it has fallen outside the curve, which is the error that shaping cancels.
"""

import math
from typing import Any

from missions.tracking.copter_state import CopterConstants
from missions.tracking.legs import LAND, LINE, SPLINE
from missions.tracking.vectors import norm, unit
from solver.jit import helper


@helper
def chase(craft: Any, k: CopterConstants) -> None:
    """Position error asks for velocity, velocity error for lean, and lean fights the drag."""
    error = craft.setpoint - craft.position
    gap = norm(error)
    gain = k.position_p
    linear_gap = k.accel / (gain * gain)
    if gap > linear_gap:
        # From far off it closes no faster than it could stop.
        gain = math.sqrt(2 * k.accel * (gap - linear_gap / 2)) / gap
    wanted = craft.setpoint_velocity + error * gain
    velocity_error = wanted - craft.velocity
    demand = (
        craft.setpoint_accel
        + velocity_error * k.velocity_p
        + wanted * k.velocity_ff
        + craft.integral
        + (velocity_error - craft.velocity_error) * (k.velocity_d / k.step_s)
    )
    craft.velocity_error = velocity_error
    integral = craft.integral + velocity_error * (k.velocity_i * k.step_s)
    if norm(integral) > k.integral_limit:
        integral = unit(integral) * k.integral_limit
    if norm(demand) > k.lean_accel:
        if (velocity_error * demand.conjugate()).real > 0:
            # At the limit the integral may turn, but not grow.
            integral *= min(norm(craft.integral) / (norm(integral) + 1e-12), 1.0)
        demand = _limit_lean(demand, craft.setpoint_velocity, k.lean_accel)
    craft.integral = integral

    craft.lean_demand += (demand - craft.lean_demand) * (k.step_s / (k.attitude_time + k.step_s))
    craft.lean += (craft.lean_demand - craft.lean) * (k.step_s / (k.attitude_lag + k.step_s))
    _keep_pace(craft, error, k)
    air = craft.velocity - k.wind
    drag = air * (k.linear_drag + k.square_drag * norm(air))
    craft.velocity += (craft.lean * k.lean_share - drag) * k.step_s
    craft.position += craft.velocity * k.step_s


@helper
def _limit_lean(demand: complex, motion: complex, limit: float) -> complex:
    """Staying on the line comes first, and holding the speed gets what is left."""
    along = unit(motion if norm(motion) > 1e-6 else demand)
    wanted = demand * along.conjugate()
    sideways = min(max(wanted.imag, -limit), limit)
    forwards = math.copysign(math.sqrt(limit * limit - sideways * sideways), wanted.real)
    return complex(forwards, sideways) * along


@helper
def _keep_pace(craft: Any, error: complex, k: CopterConstants) -> None:
    """The setpoint's clock slows while the copter is behind it."""
    speed = norm(craft.setpoint_velocity)
    pace = 1.0
    if speed > 1e-6:
        along = craft.setpoint_velocity * (1 / speed)
        closing = ((craft.velocity - error * k.position_p) * along.conjugate()).real
        pace = min(max(0.05 + closing / speed, 0.0), 1.0)
        if speed > 0.2:
            craft.heading = along
    craft.pace += (pace - craft.pace) * min(k.step_s * k.jerk / k.accel, 1.0)


@helper
def climb(craft: Any, leg: Any, k: CopterConstants) -> None:
    landing = leg.kind == LAND
    if leg.kind in (LINE, SPLINE):
        wanted = craft.setpoint_climb + craft.setpoint_altitude - craft.altitude
        craft.climb += (wanted - craft.climb) * (k.step_s / k.climb_lag)
    else:
        # It slows for a landing by its height above the ground if it knows that, and otherwise
        # above home. Whichever comes first is taken, so that no landing runs late.
        goal = k.land_slow_altitude + max(leg.altitude, 0.0) if landing else craft.goal_altitude
        error = goal - craft.altitude
        closing = min(k.climb_gain * abs(error), math.sqrt(k.climb_accel * abs(error)))
        if landing:
            wanted = -max(min(closing if error < 0 else 0.0, k.land_speed_high), k.land_speed)
        else:
            wanted = min(closing, k.climb_speed) if error > 0 else -min(closing, k.descent_speed)
        change = k.climb_accel * k.step_s
        craft.climb += min(max(wanted - craft.climb, -change), change)
    craft.altitude += craft.climb * k.step_s
    if landing and craft.altitude <= leg.altitude:
        craft.altitude, craft.flying, craft.climb, craft.tail_left_s = leg.altitude, 0, 0.0, 0.0
        craft.velocity = craft.lean = craft.lean_demand = craft.integral = 0j
