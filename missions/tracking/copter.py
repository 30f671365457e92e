"""How Copter flies: a setpoint runs along each leg, and the position controller chases it."""

import math
from typing import Any

from missions.tracking.copter_control import chase, climb
from missions.tracking.copter_setpoint import (
    add_tail,
    begin_line,
    begin_spline,
    flows_on,
    run_line,
    run_spline,
)
from missions.tracking.copter_state import STEP_S, CopterConstants
from missions.tracking.jit import flight_kernel
from missions.tracking.legs import LAND, LINE, RISE, SPLINE, STOP, TAKEOFF, Records
from missions.tracking.vectors import norm
from solver.jit import helper


@flight_kernel
def fly(
    states: Records, legs: Records, k: CopterConstants, track: Records, stride: int, until_leg: int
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
def _step(craft: Any, legs: Records, k: CopterConstants) -> None:
    leg = legs[craft.leg]
    craft.time += STEP_S
    if not craft.begun:
        _begin(craft, legs, k)
    arrived = run_spline(craft, leg, k) if leg.kind == SPLINE else run_line(craft)
    add_tail(craft)
    if craft.flying:
        chase(craft, k)
        climb(craft, leg, k)
    if arrived and _may_leave(craft, legs, k):
        craft.leg += 1
        craft.begun = 0


@helper
def _begin(craft: Any, legs: Records, k: CopterConstants) -> None:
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
        cone = k.return_cone_slope * norm(leg.point - craft.goal)
        wanted = min(leg.altitude, cone) if k.return_cone_slope >= 0.5 else leg.altitude
        craft.goal_altitude = max(craft.altitude, wanted)
    elif not math.isnan(leg.altitude):
        craft.goal_altitude = leg.altitude
    craft.begun, craft.interrupted, craft.paused, craft.progress = 1, 0, 0.0, 0.0
    if leg.kind == SPLINE:
        begin_spline(craft, legs, k)
    else:
        begin_line(craft, legs, k)


@helper
def _brake_from_here(craft: Any, k: CopterConstants) -> None:
    speed = norm(craft.velocity)
    craft.tail_velocity = craft.velocity
    craft.tail_ramp_s = craft.tail_left_s = speed / k.accel + k.ramp_padding
    craft.goal = craft.position + craft.velocity * (craft.tail_ramp_s / 2)
    craft.goal_altitude = craft.altitude
    craft.exit_tangent, craft.speed, craft.carry, craft.pace = 0j, 0.0, 0.0, 1.0


@helper
def _may_leave(craft: Any, legs: Records, k: CopterConstants) -> bool:
    leg = legs[craft.leg]
    if not craft.flying:
        return leg.kind == LAND
    if flows_on(legs, craft.leg):
        if leg.kind == LINE:
            craft.tail_velocity, craft.tail_ramp_s = craft.c1, craft.ramp_s
            craft.tail_left_s = craft.duration_s - craft.progress
        return True
    if leg.kind == LAND or leg.kind == STOP or craft.tail_left_s > 0:
        return False
    near = norm(craft.goal - craft.position) <= k.waypoint_radius
    if craft.paused > 0 or (near and abs(craft.goal_altitude - craft.altitude) < 0.1):
        craft.paused += STEP_S
    return craft.paused > leg.pause
