"""How Copter flies: a setpoint runs along each leg, and the position controller chases it."""

import math
from copy import copy
from typing import Any

from missions.items import Command, MissionItem
from missions.tracking.copter_control import chase, climb
from missions.tracking.copter_setpoint import (
    add_tail,
    begin_line,
    begin_spline,
    flows_on,
    run_line,
    run_spline,
)
from missions.tracking.copter_state import STATE, STEP_S, CopterConstants, constants, lean_to_hold
from missions.tracking.dynamics import PLAIN_POINTS, Dynamics, flight_kernel, whole
from missions.tracking.legs import HERE, LAND, LINE, RISE, SPLINE, STOP, TAKEOFF, Leg, Records
from missions.tracking.vectors import norm
from solver.jit import helper


def _step(craft: Any, legs: Records, k: CopterConstants) -> None:
    leg = legs[craft.leg]
    craft.time += k.step_s
    if not craft.begun:
        _begin(craft, legs, k)
    arrived = run_spline(craft, leg, k) if leg.kind == SPLINE else run_line(craft, k)
    add_tail(craft, k)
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
    craft.origin, craft.origin_altitude = craft.goal, craft.goal_altitude
    if (leg.kind == LINE or leg.kind == SPLINE) and not math.isnan(leg.point.real):
        craft.goal = leg.point
    if leg.kind == RISE:
        # Close to home it need not climb all the way.
        cone = k.return_cone_slope * norm(leg.point - craft.goal)
        wanted = min(leg.altitude, cone) if k.return_cone_slope >= 0.5 else leg.altitude
        craft.goal_altitude = max(craft.altitude + k.return_climb, wanted)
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
    craft.tail_velocity, craft.tail_climb = craft.velocity, 0.0
    craft.tail_ramp_s = craft.tail_left_s = speed / k.accel + k.ramp_padding
    craft.goal = craft.position + craft.velocity * (craft.tail_ramp_s / 2)
    craft.goal_altitude = craft.altitude
    craft.exit_tangent, craft.exit_rise = 0j, 0.0
    craft.speed, craft.carry, craft.pace = 0.0, 0.0, 1.0


@helper
def _may_leave(craft: Any, legs: Records, k: CopterConstants) -> bool:
    leg = legs[craft.leg]
    if not craft.flying:
        return leg.kind == LAND
    if flows_on(legs, craft.leg):
        if leg.kind == LINE:
            craft.tail_velocity, craft.tail_climb = craft.c1, craft.z1
            craft.tail_ramp_s = craft.ramp_s
            craft.tail_left_s = craft.duration_s - craft.progress
        return True
    if leg.kind == LAND or leg.kind == STOP or craft.tail_left_s > 0:
        return False
    near = norm(craft.goal - craft.position) <= k.waypoint_radius
    if craft.paused > 0 or (near and abs(craft.goal_altitude - craft.altitude) < 0.1):
        craft.paused += k.step_s
    return craft.paused > leg.pause


class CopterDynamics(Dynamics):
    state_type, step_s = STATE, STEP_S
    kernel, make_constants = staticmethod(flight_kernel(_step)), staticmethod(constants)
    land_detection_s = 1.0
    times_lines_ahead = True

    def rough(self) -> Dynamics:
        rough = copy(self)
        # A stiffer velocity loop would ring at the longest step.
        rough.step_s = STEP_S * min(max(int(8 / self.constants.velocity_p), 1), 4)
        rough.constants = self.constants._replace(step_s=rough.step_s)
        return rough

    def accepts_speed(self, speed: float) -> bool:
        return 0.1 <= speed < math.inf

    def item_legs(self, item: MissionItem, leg: Leg) -> list[Leg]:
        delay = whole(item.params[0])
        match item.command:
            case Command.TAKEOFF:
                return [leg._replace(kind=TAKEOFF, point=HERE)]
            case Command.SPLINE_WAYPOINT if item.has_position:
                return [leg._replace(kind=SPLINE, pause=delay)]
            case Command.LOITER_UNLIMITED:
                return [leg._replace(pause=math.inf)]
            case Command.LAND:
                over = [leg._replace(altitude=math.nan, pause=0.01)] if item.has_position else []
                return [*over, leg._replace(kind=LAND, point=HERE, altitude=math.nan)]
            case command if command in (*PLAIN_POINTS, Command.SPLINE_WAYPOINT):
                return [leg._replace(pause=delay)]
        return []

    def return_legs(self, home: complex) -> list[Leg]:
        tuning = self.tuning
        speed = tuning["return_speed"] or tuning["cruise_speed"]
        return [
            Leg(RISE, home, tuning["return_altitude"], speed),
            Leg(LINE, home, speed=speed, pause=max(tuning["return_pause"], 0.01)),
            Leg(LAND, altitude=0.0, speed=speed),
        ]

    def waiting_legs(self, out_of_mission: bool) -> list[Leg]:
        return [Leg(STOP)]

    def at_rest(
        self, position: complex, heading: complex, altitude: float | None = None
    ) -> Records:
        state = super().at_rest(position, heading, altitude)
        if altitude is not None:
            # It has been there long enough to lean into the wind.
            upwind = -self.wind / (abs(self.wind) or 1)
            lean = upwind * lean_to_hold(abs(self.wind), self.constants)
            state["integral"] = state["lean"] = state["lean_demand"] = lean
        return state
