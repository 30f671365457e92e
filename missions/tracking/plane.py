"""How Plane flies: L1 guidance banks towards the line from the last waypoint to the next.

It knows nothing of the curve that the waypoints lie on, so it holds a turn only by being off the
line or across it.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from missions.aircraft import GRAVITY_MPS2, thinning
from missions.items import Command, MissionItem
from missions.tracking.dynamics import PLAIN_POINTS, Dynamics, flight_kernel, whole
from missions.tracking.legs import HERE, LAND, LINE, LOITER, RISE, TAKEOFF, Leg, Records
from missions.tracking.vectors import angle, norm, unit
from missions.vehicles.plane import circle_radius_m
from solver.jit import helper

register_jitable(thinning)

STEP_S = 0.05

_SINE_OF_STEEPEST_CAPTURE = math.sqrt(0.5)
_LEVEL_BANK = math.radians(5)
"""The stock LEVEL_ROLL_LIMIT, which holds while it climbs before a return."""
_RISE_AIMS_OVER_M = 10.0
_SLOPES_ABOVE_M = 20.0

LEAST_BANK_LIMIT_DEG = 25.0
"""Stall prevention always allows this much."""


class PlaneConstants(NamedTuple):
    """The tuning and the wind, then what is fitted to ArduPilot's simulated airframe."""

    min_airspeed: float
    max_airspeed: float
    min_groundspeed: float
    roll_limit: float
    roll_time: float
    roll_rate: float
    l1_period: float
    l1_damping: float
    l1_integral: float
    waypoint_radius: float
    loiter_radius: float
    climb_speed: float
    descent_speed: float
    least_slope: float
    height_lag: float
    return_climb: float
    turn_share: float
    wind: complex
    home_m: float
    """Above the sea."""

    switch_delay: float = 0.09
    """Seconds from reaching a waypoint to steering for the next."""
    speed_ratio: float = 1.002
    """True airspeed at sea level, over the airspeed asked for."""
    speed_lag: float = 2.0
    slowing_lag: float = 7.0
    """Seconds. It has only its drag to lose speed by."""
    launch_speed: float = 25.0
    """It takes off at full throttle, whatever speed is asked for."""
    launch_accel: float = 8.5
    launch_climb: float = 1.5
    """The climb after take-off, over the autopilot's climb limit."""
    landing_speed_share: float = 0.84
    climb_lag: float = 0.5
    height_gain: float = 0.3
    """The climb that each metre below the demanded height adds."""
    flare_altitude: float = 3.0
    flare_sink: float = 0.6


def constants(tuning: Mapping[str, float], wind: complex, home_m: float = 0.0) -> PlaneConstants:
    values: dict[str, Any] = {**tuning, **PlaneConstants._field_defaults, "wind": wind}
    values["home_m"] = home_m
    values["roll_limit"] = math.radians(min(tuning["roll_limit"], 85))
    values["roll_rate"] = math.radians(tuning["roll_rate"] or 360)
    values["descent_speed"] = tuning["descent_speed"] or 5.0
    values["loiter_radius"] = circle_radius_m(tuning, returning=False)
    values["min_groundspeed"] *= tuning["airspeed_control"]
    return PlaneConstants(*(values[name] for name in PlaneConstants._fields))


STATE = np.dtype(
    [(name, "c16") for name in ("position", "velocity", "heading", "origin", "goal")]
    + [(name, "f8") for name in ("time", "altitude", "climb", "origin_altitude", "goal_altitude")]
    + [(name, "f8") for name in ("slope_rise", "ramped_altitude", "demanded_altitude")]
    + [(name, "f8") for name in ("airspeed", "bank", "trim", "sharpness")]
    + [(name, "i8") for name in ("leg", "begun", "interrupted", "flying", "direct")]
)
"""Angles are anticlockwise, so a positive bank turns left. `heading` is a unit vector."""


def _step(craft: Any, legs: Records, k: PlaneConstants) -> None:
    leg = legs[craft.leg]
    craft.time += STEP_S
    if not craft.begun:
        _begin(craft, legs, k)
    if not craft.flying:
        done = leg.kind == LAND and _roll_out(craft)
    elif leg.kind == TAKEOFF:
        done = _take_off(craft, leg, k)
    else:
        done = _navigate(craft, legs, k)
    if done:
        craft.leg += 1
        craft.begun = 0


@helper
def _begin(craft: Any, legs: Records, k: PlaneConstants) -> None:
    leg = legs[craft.leg]
    # With no waypoint behind it, it heads straight for the next.
    craft.direct = craft.interrupted
    craft.origin = craft.position if craft.direct else craft.goal
    craft.origin_altitude = craft.altitude if craft.direct else craft.goal_altitude
    craft.goal = craft.position if math.isnan(leg.point.real) else leg.point
    craft.goal_altitude = craft.altitude if math.isnan(leg.altitude) else leg.altitude
    if leg.kind == RISE:
        highest = max(craft.goal_altitude, craft.altitude)
        craft.goal_altitude = highest + k.return_climb + _RISE_AIMS_OVER_M
    if _fraction_flown(craft) >= 1:
        craft.origin = craft.position
    if craft.direct:
        craft.ramped_altitude = craft.demanded_altitude = craft.altitude
    # It goes at once for a small change of height, and for a climb from low down or to a circle.
    rise = craft.goal_altitude - craft.origin_altitude
    is_urgent = craft.altitude <= _SLOPES_ABOVE_M or leg.kind in (LOITER, RISE)
    at_once = not 0 < k.least_slope <= abs(rise)
    at_once |= is_urgent and craft.altitude < craft.goal_altitude
    craft.slope_rise = 0.0 if at_once and leg.kind != LAND else rise
    # Without a radius of its own, a waypoint is left earlier the sharper the corner at it.
    craft.sharpness = 1.0
    after = legs[min(craft.leg + 1, len(legs) - 1)]
    if after.kind != LOITER and norm(after.point - craft.goal) > 0:
        corner = angle(craft.goal - craft.origin, after.point - craft.goal)
        craft.sharpness = min(abs(corner) / (math.pi / 2), 1.0)
    craft.begun, craft.interrupted = 1, 0
    if leg.kind == TAKEOFF:
        craft.flying = 1


@helper
def _take_off(craft: Any, leg: Any, k: PlaneConstants) -> bool:
    """Straight ahead over the ground, climbing once it has flying speed."""
    course = unit(craft.velocity) if norm(craft.velocity) > 0.01 else craft.heading
    speed = norm(craft.velocity)
    air = course * speed - k.wind
    if (air * course.conjugate()).real < 0 or norm(air) < max(leg.speed, k.launch_speed):
        speed += k.launch_accel * STEP_S
    craft.velocity = course * speed
    craft.airspeed, craft.heading = norm(craft.velocity - k.wind), unit(craft.velocity - k.wind)
    if craft.airspeed > min(k.min_airspeed, 0.9 * leg.speed) or craft.altitude > 0:
        craft.climb += (k.launch_climb * k.climb_speed - craft.climb) * STEP_S
    craft.altitude += craft.climb * STEP_S
    craft.position += craft.velocity * STEP_S
    craft.interrupted = craft.altitude > craft.goal_altitude
    return craft.interrupted == 1


@helper
def _navigate(craft: Any, legs: Records, k: PlaneConstants) -> bool:
    leg = legs[craft.leg]
    speed = max(norm(craft.velocity), 0.1)
    l1 = k.l1_damping * k.l1_period * speed / math.pi
    if leg.kind in (LOITER, RISE):
        demand = _circle_demand(craft, leg, speed, l1, k)
    else:
        demand = _steer(_line_error(craft, leg, speed, l1, k), speed, l1, k)
    _bank(craft, demand, _LEVEL_BANK if leg.kind == RISE else k.roll_limit, k)
    climb = craft.climb
    _climb(craft, leg, k)
    # Pulling up in a bank tightens the turn, and pushing over widens it.
    lift = k.turn_share * GRAVITY_MPS2 + (craft.climb - climb) / STEP_S
    wanted = leg.speed * k.speed_ratio * thinning(k.home_m + craft.altitude)
    if leg.kind == LAND:
        wanted *= k.landing_speed_share
    if k.min_groundspeed > 0:
        tailwind = (k.wind * craft.heading.conjugate()).real
        wanted = max(wanted, min(k.min_groundspeed - tailwind, k.max_airspeed))
    lag = k.speed_lag if wanted > craft.airspeed else k.slowing_lag
    craft.airspeed += (wanted - craft.airspeed) * (STEP_S / lag)
    sideways = lift * math.tan(craft.bank)
    turn = sideways / max(craft.airspeed, 1.0) * STEP_S
    craft.heading = unit(craft.heading * complex(1 - turn * turn / 2, turn))
    before = craft.velocity
    level_mps = math.sqrt(max(craft.airspeed**2 - craft.climb**2, 1.0))
    craft.velocity = craft.heading * level_mps + k.wind
    craft.position += (before + craft.velocity) * (STEP_S / 2)
    if leg.kind != LINE:
        return leg.kind == RISE and craft.altitude > craft.origin_altitude + k.return_climb
    reach = leg.radius if leg.radius > 0 else craft.sharpness * min(k.waypoint_radius, l1)
    reach -= speed * k.switch_delay
    return norm(craft.goal - craft.position) <= reach or _fraction_flown(craft) >= 1


@helper
def _line_error(craft: Any, leg: Any, speed: float, l1: float, k: PlaneConstants) -> float:
    """The angle from its course to the point that it aims at, L1 ahead on the line."""
    if craft.direct and leg.kind != LAND:
        return angle(craft.velocity, craft.goal - craft.position)
    line = unit(craft.goal - craft.origin) if craft.goal != craft.origin else craft.heading
    offset = (craft.position - craft.origin) * line.conjugate()
    distance = norm(offset)
    if distance > l1 and offset.real < -_SINE_OF_STEEPEST_CAPTURE * distance:
        return angle(craft.velocity, craft.origin - craft.position)
    sine = min(max(-offset.imag / l1, -_SINE_OF_STEEPEST_CAPTURE), _SINE_OF_STEEPEST_CAPTURE)
    capture = math.asin(sine)
    if abs(capture) < math.radians(5):
        craft.trim = min(max(craft.trim + capture * k.l1_integral * STEP_S, -0.1), 0.1)
    return angle(craft.velocity, line) + capture + craft.trim


@helper
def _steer(error: float, speed: float, l1: float, k: PlaneConstants) -> float:
    error = min(max(error, -math.pi / 2), math.pi / 2)
    return 4 * k.l1_damping * k.l1_damping * speed * speed / l1 * math.sin(error)


@helper
def _circle_demand(craft: Any, leg: Any, speed: float, l1: float, k: PlaneConstants) -> float:
    """Head for the centre until holding the circle asks for less of a turn."""
    clockwise = leg.radius if abs(leg.radius) > 1 else k.loiter_radius
    radius = abs(clockwise) * thinning(k.home_m) ** 2
    side = -1.0 if clockwise > 0 else 1.0
    outward = craft.position - craft.goal
    distance = norm(outward)
    if distance < radius + l1:
        craft.slope_rise = 0.0
    motion = craft.velocity * (unit(outward) if distance > 0.1 else craft.heading).conjugate()
    rate = math.tau / k.l1_period
    inward = (distance - radius) * rate * rate + motion.real * 2 * k.l1_damping * rate
    if motion.real > 0 and motion.imag * side < 0:
        inward = max(inward, 0.0)
    circling = inward + motion.imag * motion.imag / max(distance, radius / 2)
    homing = _steer(angle(craft.velocity, -outward), speed, l1, k)
    return homing if distance > radius and homing * side < circling else circling * side


@helper
def _bank(craft: Any, demand: float, steepest: float, k: PlaneConstants) -> None:
    # Near the stall it banks less than its limit.
    stall = min(k.min_airspeed / max(craft.airspeed, 1.0), 1.0)
    limit = min(steepest, max(math.acos(stall * stall), math.radians(LEAST_BANK_LIMIT_DEG)))
    wanted = min(max(math.atan(demand / GRAVITY_MPS2), -limit), limit)
    rate = min(max((wanted - craft.bank) / k.roll_time, -k.roll_rate), k.roll_rate)
    craft.bank += rate * STEP_S


@helper
def _climb(craft: Any, leg: Any, k: PlaneConstants) -> None:
    """The height asked for is ramped within the climb limits, then smoothed, then followed."""
    left = 1 - min(max(_fraction_flown(craft), 0.0), 1.0)
    asked = craft.goal_altitude - craft.slope_rise * left
    if leg.kind == LAND:
        rate = craft.slope_rise * norm(craft.velocity) / max(norm(craft.goal - craft.origin), 1.0)
        wanted = min(max(rate + (asked - craft.altitude) / 3, -k.descent_speed), k.climb_speed)
        if craft.altitude < leg.altitude + k.flare_altitude:
            wanted = -k.flare_sink
    else:
        gap = asked - craft.ramped_altitude
        craft.ramped_altitude += min(max(gap, -k.descent_speed * STEP_S), k.climb_speed * STEP_S)
        rate = (craft.ramped_altitude - craft.demanded_altitude) / k.height_lag
        craft.demanded_altitude += rate * STEP_S
        wanted = rate + (craft.demanded_altitude - craft.altitude) * k.height_gain
    craft.climb += (wanted - craft.climb) * (STEP_S / k.climb_lag)
    craft.altitude += craft.climb * STEP_S
    if leg.kind == LAND and craft.altitude <= leg.altitude:
        craft.altitude, craft.flying, craft.climb, craft.bank = leg.altitude, 0, 0.0, 0.0


@helper
def _roll_out(craft: Any) -> bool:
    speed = max(norm(craft.velocity) - 5 * STEP_S, 0.0)
    craft.velocity, craft.airspeed = unit(craft.velocity) * speed, speed
    craft.position += craft.velocity * STEP_S
    return speed == 0


@helper
def _fraction_flown(craft: Any) -> float:
    line = craft.goal - craft.origin
    length = norm(line)
    if length < 0.03:
        return 1.0
    return ((craft.position - craft.origin) * line.conjugate()).real / (length * length)


class PlaneDynamics(Dynamics):
    state_type, step_s = STATE, STEP_S
    kernel, make_constants = staticmethod(flight_kernel(_step)), staticmethod(constants)

    def accepts_speed(self, speed: float) -> bool:
        is_allowed = self.tuning["min_airspeed"] <= speed <= self.tuning["max_airspeed"]
        return is_allowed and bool(self.tuning["airspeed_control"])

    def item_legs(self, item: MissionItem, leg: Leg) -> list[Leg]:
        match item.command:
            case Command.TAKEOFF:
                return [leg._replace(kind=TAKEOFF, point=HERE)]
            case Command.WAYPOINT:
                return [leg._replace(radius=min(whole(item.params[1]), 255))]
            case Command.LOITER_UNLIMITED:
                radius = math.copysign(whole(abs(item.params[2])), item.params[2])
                return [leg._replace(kind=LOITER, radius=radius)]
            case Command.LAND:
                return [leg._replace(kind=LAND, altitude=np.nan_to_num(leg.altitude))]
            case command if command in PLAIN_POINTS:
                return [leg]
        return []

    def return_legs(self, home: complex) -> list[Leg]:
        altitude, speed = self.tuning["return_altitude"], self.tuning["cruise_speed"]
        radius = circle_radius_m(self.tuning, returning=True)
        circle = Leg(LOITER, home, math.nan if altitude < 0 else altitude, speed, radius=radius)
        return [circle._replace(kind=RISE), circle] if self.tuning["return_climb"] else [circle]

    def waiting_legs(self, out_of_mission: bool) -> list[Leg]:
        """It circles: over home if it has run out of mission, and otherwise where it is."""
        if out_of_mission:
            return self.return_legs(0j)
        return [Leg(LOITER, speed=self.tuning["cruise_speed"])]
