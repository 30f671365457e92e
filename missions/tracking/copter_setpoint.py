"""The point that Copter chases, as it runs along a spline or a straight leg."""

import math
from typing import Any

from missions.tracking.copter_state import CopterConstants
from missions.tracking.legs import LINE, SPLINE, Records
from missions.tracking.vectors import norm
from solver.jit import helper

Vector = tuple[complex, float]
"""Its level part, and its vertical part."""


@helper
def flows_on(legs: Records, index: int) -> bool:
    """Whether the copter passes this leg's point without stopping."""
    if index + 1 >= len(legs):
        return False
    leg, after = legs[index], legs[index + 1]
    moves = after.kind == leg.kind and not math.isnan(after.point.real)
    return moves and leg.pause == 0 and (leg.kind == LINE or leg.kind == SPLINE)


@helper
def _size(flat: complex, up: float) -> float:
    return math.sqrt(flat.real * flat.real + flat.imag * flat.imag + up * up)


@helper
def _limit(flat: complex, up: float, level: float, rising: float, sinking: float) -> float:
    """The longest vector this way whose level and vertical parts are each within their limits."""
    if up == 0:
        return level
    return _size(flat, up) / max(norm(flat) / level, up / rising, -up / sinking)


@helper
def _height_of(leg: Any, before: float) -> float:
    return before if math.isnan(leg.altitude) else leg.altitude


@helper
def begin_spline(craft: Any, legs: Records, k: CopterConstants) -> None:
    index = craft.leg
    entry, entry_rise = craft.exit_tangent, craft.exit_rise
    craft.exit_tangent, craft.exit_rise, craft.exit_speed = 0j, 0.0, 0.0
    if flows_on(legs, index):
        following, height = legs[index + 1].point, _height_of(legs[index + 1], craft.goal_altitude)
        craft.exit_tangent = following - craft.origin
        craft.exit_rise = height - craft.origin_altitude
        # It slows for the bend at the start of the next leg, but not for a stop at its end.
        onward, onward_rise = 0j, 0.0
        if flows_on(legs, index + 1):
            onward = legs[index + 2].point - craft.goal
            onward_rise = _height_of(legs[index + 2], height) - craft.goal_altitude
        c1, c2, _, z1, z2, _ = _hermite(
            (following - craft.goal, height - craft.goal_altitude),
            (craft.exit_tangent, craft.exit_rise),
            (onward, onward_rise),
        )
        craft.exit_speed = _bend_speed(c1, z1, 2 * c2, 2 * z2, legs[index].speed, k)
    craft.c1, craft.c2, craft.c3, craft.z1, craft.z2, craft.z3 = _hermite(
        (craft.goal - craft.origin, craft.goal_altitude - craft.origin_altitude),
        (entry, entry_rise),
        (craft.exit_tangent, craft.exit_rise),
    )


@helper
def _hermite(
    chord: Vector, entry: Vector, leave: Vector
) -> tuple[complex, complex, complex, float, float, float]:
    """Tangents that add up to more than four chords are shortened to that."""
    tangents = _size(entry[0], entry[1]) + _size(leave[0], leave[1])
    scale = min(1.0, 4 * _size(chord[0], chord[1]) / (tangents + 1e-12))
    c, c1, c4 = chord[0], entry[0] * scale, leave[0] * scale
    z, z1, z4 = chord[1], entry[1] * scale, leave[1] * scale
    return c1, 3 * c - 2 * c1 - c4, c1 + c4 - 2 * c, z1, 3 * z - 2 * z1 - z4, z1 + z4 - 2 * z


@helper
def _bend_speed(
    slope: complex, rise: float, bend: complex, lift: float, cruise: float, k: CopterConstants
) -> float:
    """The speed at which a curve takes half of the acceleration limits, within the speed limits."""
    top = _limit(slope, rise, cruise, k.climb_speed, k.descent_speed)
    square = slope.real * slope.real + slope.imag * slope.imag + rise * rise
    along = ((slope.conjugate() * bend).real + rise * lift) / (square + 1e-30)
    turning = max(norm(bend - slope * along) / k.accel, abs(lift - rise * along) / k.climb_accel)
    if turning * turning * square < 1e-19:
        return top
    return min(top, math.sqrt(0.5 * square / turning))


@helper
def run_spline(craft: Any, leg: Any, k: CopterConstants) -> bool:
    t = craft.progress
    dt = k.step_s * craft.pace
    distance = craft.speed * dt + craft.carry
    slope, rise = _slope(craft, t)
    bend, lift = _bend(craft, t)
    # The parameter's rate varies fourfold along a leg, so take it at the middle of the step.
    size = _size(slope, rise) + 1e-9
    guess = min(distance / size, math.sqrt(2 * distance / (_size(bend, lift) + 1e-9)), 1.0)
    slope, rise = _slope(craft, min(t + guess / 2, 1.0))
    size = _size(slope, rise) + 1e-9
    ahead = t + distance / size
    craft.carry = min((ahead - 1) * size, distance) if ahead > 1 and craft.exit_tangent else 0.0
    t = craft.progress = min(ahead, 1.0)

    craft.setpoint = craft.origin + t * (craft.c1 + t * (craft.c2 + t * craft.c3))
    craft.setpoint_altitude = craft.origin_altitude + t * (craft.z1 + t * (craft.z2 + t * craft.z3))
    slope, rise = _slope(craft, t)
    bend, lift = _bend(craft, t)
    top = _bend_speed(slope, rise, bend, lift, leg.speed, k)
    if _size(slope, rise) <= 1e-6:
        slope, rise = craft.goal - craft.origin, craft.goal_altitude - craft.origin_altitude
    accel = _limit(slope, rise, k.accel, k.climb_accel, k.climb_accel)
    left = _size(craft.goal - craft.setpoint, craft.goal_altitude - craft.setpoint_altitude)
    wanted = min(top, math.sqrt(craft.exit_speed * craft.exit_speed + accel * left))
    change = 0.5 * accel * dt
    craft.speed += min(max(wanted - craft.speed, -change), change)
    scale = craft.speed / (_size(slope, rise) + 1e-12)
    craft.setpoint_velocity, craft.setpoint_climb = slope * scale, rise * scale
    craft.setpoint_accel = 0j
    return t >= 1 or (craft.goal == craft.origin and craft.goal_altitude == craft.origin_altitude)


@helper
def _slope(craft: Any, t: float) -> Vector:
    return (
        craft.c1 + t * (2 * craft.c2 + 3 * t * craft.c3),
        craft.z1 + t * (2 * craft.z2 + 3 * t * craft.z3),
    )


@helper
def _bend(craft: Any, t: float) -> Vector:
    return 2 * craft.c2 + 6 * t * craft.c3, 2 * craft.z2 + 6 * t * craft.z3


@helper
def begin_line(craft: Any, legs: Records, k: CopterConstants) -> None:
    """A straight leg is planned from rest to rest. A corner is two such legs overlapping."""
    leg = legs[craft.leg]
    rise = craft.goal_altitude - craft.origin_altitude if leg.kind == LINE else 0.0
    craft.c1, craft.z1, ramp, craft.duration_s = _line(craft.goal - craft.origin, rise, leg, k)
    craft.ramp_s, craft.overlap_s = ramp, 0.0
    craft.exit_tangent, craft.exit_rise, craft.speed, craft.carry = 0j, 0.0, 0.0, 0.0
    if craft.duration_s > 0 and flows_on(legs, craft.leg):
        after = legs[craft.leg + 1]
        rise = _height_of(after, craft.goal_altitude) - craft.goal_altitude
        velocity, climb, next_ramp, _ = _line(after.point - craft.goal, rise, after, k)
        overlap = min(ramp, next_ramp)
        while overlap > 0.05:
            short, _, slowing = _ramp(overlap / 2, ramp)
            past, _, gaining = _ramp(overlap / 2, next_ramp)
            cut = _size(velocity * past - craft.c1 * short, climb * past - craft.z1 * short)
            swerve = norm(velocity * gaining - craft.c1 * slowing)
            if cut < k.waypoint_radius and swerve < k.corner_accel:
                break
            overlap -= 0.05
        craft.overlap_s = overlap


@helper
def _line(
    chord: complex, rise: float, leg: Any, k: CopterConstants
) -> tuple[complex, float, float, float]:
    """A straight leg's top velocity and climb, the seconds taken to reach them, and in all."""
    length = _size(chord, rise)
    accel = _limit(chord, rise, k.accel, k.climb_accel, k.climb_accel)
    speed = _limit(chord, rise, leg.speed, k.climb_speed, k.descent_speed)
    low, high, ramp = 0.0, speed, 0.0
    for _ in range(24):
        if speed * k.jerk > accel * accel:
            ramp = speed / accel + accel / k.jerk + k.ramp_padding
        else:
            ramp = 2 * math.sqrt(speed / k.jerk) + k.ramp_padding
        if speed * ramp > length:
            high = speed
        else:
            low = speed
        speed = (low + high) / 2
    if low == 0:
        return 0j, 0.0, ramp, 0.0
    return chord * (low / length), rise * (low / length), ramp, length / low + ramp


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
def run_line(craft: Any, k: CopterConstants) -> bool:
    craft.progress += k.step_s * craft.pace
    left = craft.duration_s - craft.progress
    if left > craft.progress:
        distance, speed, accel = _ramp(craft.progress, craft.ramp_s)
        craft.setpoint = craft.origin + craft.c1 * distance
        craft.setpoint_altitude = craft.origin_altitude + craft.z1 * distance
    else:
        distance, speed, accel = _ramp(left, craft.ramp_s)
        craft.setpoint, accel = craft.goal - craft.c1 * distance, -accel
        craft.setpoint_altitude = craft.goal_altitude - craft.z1 * distance
    craft.setpoint_climb = craft.z1 * speed
    craft.setpoint_velocity, craft.setpoint_accel = craft.c1 * speed, craft.c1 * accel
    return left <= craft.overlap_s


@helper
def add_tail(craft: Any, k: CopterConstants) -> None:
    if craft.tail_left_s > 0:
        craft.tail_left_s -= k.step_s * craft.pace
        distance, speed, accel = _ramp(craft.tail_left_s, craft.tail_ramp_s)
        craft.setpoint -= craft.tail_velocity * distance
        craft.setpoint_velocity += craft.tail_velocity * speed
        craft.setpoint_accel -= craft.tail_velocity * accel
        craft.setpoint_altitude -= craft.tail_climb * distance
        craft.setpoint_climb += craft.tail_climb * speed
