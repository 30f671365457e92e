"""The point that Copter chases, as it runs along a spline or a straight leg."""

import math
from typing import Any

from missions.tracking.copter_state import STEP_S, CopterConstants
from missions.tracking.legs import LINE, SPLINE, Records
from missions.tracking.vectors import norm, unit
from solver.jit import helper


@helper
def flows_on(legs: Records, index: int) -> bool:
    """Whether the copter passes this leg's point without stopping."""
    if index + 1 >= len(legs):
        return False
    leg, after = legs[index], legs[index + 1]
    moves = after.kind == leg.kind and not math.isnan(after.point.real)
    return moves and leg.pause == 0 and (leg.kind == LINE or leg.kind == SPLINE)


@helper
def begin_spline(craft: Any, legs: Records, k: CopterConstants) -> None:
    index = craft.leg
    entry = craft.exit_tangent
    craft.exit_tangent, craft.exit_speed = 0j, 0.0
    if flows_on(legs, index):
        following = legs[index + 1].point
        craft.exit_tangent = following - craft.origin
        # It slows for the bend at the start of the next leg, but not for a stop at its end.
        onward = legs[index + 2].point - craft.goal if flows_on(legs, index + 1) else 0j
        c1, c2, _ = _hermite(following - craft.goal, craft.exit_tangent, onward)
        craft.exit_speed = _bend_speed(c1, 2 * c2, legs[index].speed, k)
    craft.c1, craft.c2, craft.c3 = _hermite(craft.goal - craft.origin, entry, craft.exit_tangent)


@helper
def _hermite(chord: complex, entry: complex, leave: complex) -> tuple[complex, complex, complex]:
    """Tangents that add up to more than four chords are shortened to that."""
    scale = min(1.0, 4 * norm(chord) / (norm(entry) + norm(leave) + 1e-12))
    entry, leave = entry * scale, leave * scale
    return entry, 3 * chord - 2 * entry - leave, entry + leave - 2 * chord


@helper
def _bend_speed(slope: complex, bend: complex, cruise: float, k: CopterConstants) -> float:
    """The speed at which a curve takes half of the acceleration limit."""
    turning = abs((slope.conjugate() * bend).imag)
    if turning < 1e-9:
        return cruise
    size = norm(slope)
    return min(cruise, math.sqrt(0.5 * k.accel * size * size * size / turning))


@helper
def run_spline(craft: Any, leg: Any, k: CopterConstants) -> bool:
    t = craft.progress
    dt = STEP_S * craft.pace
    distance = craft.speed * dt + craft.carry
    slope, bend = _slope(craft, t), 2 * craft.c2 + 6 * t * craft.c3
    # The parameter's rate varies fourfold along a leg, so take it at the middle of the step.
    size = norm(slope) + 1e-9
    guess = min(distance / size, math.sqrt(2 * distance / (norm(bend) + 1e-9)), 1.0)
    size = norm(_slope(craft, min(t + guess / 2, 1.0))) + 1e-9
    ahead = t + distance / size
    craft.carry = min((ahead - 1) * size, distance) if ahead > 1 and craft.exit_tangent else 0.0
    t = craft.progress = min(ahead, 1.0)

    craft.setpoint = craft.origin + t * (craft.c1 + t * (craft.c2 + t * craft.c3))
    slope, bend = _slope(craft, t), 2 * craft.c2 + 6 * t * craft.c3
    left = norm(craft.goal - craft.setpoint)
    braking = math.sqrt(craft.exit_speed * craft.exit_speed + k.accel * left)
    wanted = min(_bend_speed(slope, bend, leg.speed, k), braking)
    change = 0.5 * k.accel * dt
    craft.speed += min(max(wanted - craft.speed, -change), change)
    direction = unit(slope if norm(slope) > 1e-6 else craft.goal - craft.origin)
    craft.setpoint_velocity, craft.setpoint_accel = direction * craft.speed, 0j
    return t >= 1 or craft.goal == craft.origin


@helper
def _slope(craft: Any, t: float) -> complex:
    return craft.c1 + t * (2 * craft.c2 + 3 * t * craft.c3)


@helper
def begin_line(craft: Any, legs: Records, k: CopterConstants) -> None:
    """A straight leg is planned from rest to rest. A corner is two such legs overlapping."""
    leg = legs[craft.leg]
    chord = craft.goal - craft.origin
    peak, ramp = _line_profile(norm(chord), leg.speed, k)
    craft.c1, craft.ramp_s = unit(chord) * peak, ramp
    craft.duration_s = norm(chord) / peak + ramp if peak > 0 else 0.0
    craft.exit_tangent, craft.speed, craft.carry, craft.overlap_s = 0j, 0.0, 0.0, 0.0
    if peak > 0 and flows_on(legs, craft.leg):
        after = legs[craft.leg + 1]
        next_peak, next_ramp = _line_profile(norm(after.point - craft.goal), after.speed, k)
        next_velocity = unit(after.point - craft.goal) * next_peak
        overlap = min(ramp, next_ramp)
        while overlap > 0.05:
            short, _, slowing = _ramp(overlap / 2, ramp)
            past, _, gaining = _ramp(overlap / 2, next_ramp)
            cut = norm(next_velocity * past - craft.c1 * short)
            swerve = norm(next_velocity * gaining - craft.c1 * slowing)
            if cut < k.waypoint_radius and swerve < k.corner_accel:
                break
            overlap -= 0.05
        craft.overlap_s = overlap


@helper
def _line_profile(length: float, cruise: float, k: CopterConstants) -> tuple[float, float]:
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
def run_line(craft: Any) -> bool:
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
def add_tail(craft: Any) -> None:
    if craft.tail_left_s > 0:
        craft.tail_left_s -= STEP_S * craft.pace
        distance, speed, accel = _ramp(craft.tail_left_s, craft.tail_ramp_s)
        craft.setpoint -= craft.tail_velocity * distance
        craft.setpoint_velocity += craft.tail_velocity * speed
        craft.setpoint_accel -= craft.tail_velocity * accel
