"""The legs in which ArduPilot Plane flies each item, a return and a hold."""

import math

from missions.items import Command, MissionItem
from missions.tracking.dynamics import Dynamics
from missions.tracking.legs import (
    HERE,
    LAND,
    LOITER,
    NO_ITEM,
    PLAIN_POINTS,
    TAKEOFF,
    Leg,
    whole,
)
from missions.tracking.plane import STATE, STEP_S, constants, fly


class PlaneDynamics(Dynamics):
    state_type, step_s = STATE, STEP_S
    kernel, make_constants = staticmethod(fly), staticmethod(constants)

    def accepts_speed(self, speed: float) -> bool:
        return self.tuning["min_airspeed"] <= speed <= self.tuning["max_airspeed"]

    def item_legs(self, item: MissionItem, leg: Leg) -> list[Leg]:
        match item.command:
            case Command.TAKEOFF:
                return [leg._replace(kind=TAKEOFF, point=HERE)]
            case Command.WAYPOINT:
                return [leg._replace(radius=min(whole(item.params[1]), 255))]
            case Command.LOITER_UNLIMITED:
                return [leg._replace(kind=LOITER, radius=whole(abs(item.params[2])))]
            case Command.LAND:
                return [leg._replace(kind=LAND, altitude=0.0)]
            case command if command in PLAIN_POINTS:
                return [leg]
        return []

    def return_legs(self, home: complex, item: int = NO_ITEM) -> list[Leg]:
        altitude, speed = self.tuning["return_altitude"], self.tuning["cruise_speed"]
        return [Leg(LOITER, home, math.nan if altitude < 0 else altitude, speed, item=item)]

    def waiting_legs(self, out_of_mission: bool) -> list[Leg]:
        """It circles: over home if it has run out of mission, and otherwise where it is."""
        if out_of_mission:
            return self.return_legs(0j)
        return [Leg(LOITER, speed=self.tuning["cruise_speed"])]
