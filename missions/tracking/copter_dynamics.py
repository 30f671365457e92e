"""The legs in which ArduPilot Copter flies each item, a return and a hold."""

import math

from missions.items import Command, MissionItem
from missions.tracking.copter import fly
from missions.tracking.copter_state import STATE, STEP_S, constants, lean_to_hold
from missions.tracking.dynamics import Dynamics
from missions.tracking.legs import (
    HERE,
    LAND,
    LINE,
    NO_ITEM,
    PLAIN_POINTS,
    RISE,
    SPLINE,
    STOP,
    TAKEOFF,
    Leg,
    Records,
    whole,
)


class CopterDynamics(Dynamics):
    state_type, step_s = STATE, STEP_S
    kernel, make_constants = staticmethod(fly), staticmethod(constants)
    land_detection_s = 1.0
    times_lines_ahead = True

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
                return [*over, leg._replace(kind=LAND, point=HERE)]
            case command if command in (*PLAIN_POINTS, Command.SPLINE_WAYPOINT):
                return [leg._replace(pause=delay)]
        return []

    def return_legs(self, home: complex, item: int = NO_ITEM) -> list[Leg]:
        tuning = self.tuning
        speed = tuning["return_speed"] or tuning["cruise_speed"]
        return [
            Leg(RISE, home, tuning["return_altitude"], speed, item=item),
            Leg(LINE, home, speed=speed, pause=max(tuning["return_pause"], 0.01), item=item),
            Leg(LAND, speed=speed, item=item),
        ]

    def waiting_legs(self, out_of_mission: bool) -> list[Leg]:
        return [Leg(STOP)]

    def at_rest(self, position: complex, heading: complex, altitude: float = 0.0) -> Records:
        state = super().at_rest(position, heading, altitude)
        if altitude > 0:
            # It has been there long enough to lean into the wind.
            upwind = -self.wind / (abs(self.wind) or 1)
            lean = upwind * lean_to_hold(abs(self.wind), self.constants)
            state["integral"] = state["lean"] = state["lean_demand"] = lean
        return state
