"""The flight model of each kind of vehicle, and an aircraft on it that can be commanded."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from missions.aircraft import CALM, Vehicle, Wind
from missions.frame import LocalFrame
from missions.items import MissionItem
from missions.target import LatLon
from missions.terrain.ground import Ground
from missions.terrain.local import LocalGround
from missions.tracking.copter import CopterDynamics
from missions.tracking.dynamics import Dynamics
from missions.tracking.legs import LAND, LINE, LOITER, NO_ITEM, SAMPLE, Leg, Records, leg_table
from missions.tracking.plane import PlaneDynamics
from missions.tuning import complete_tuning
from missions.vehicles import for_vehicle

Mode = Literal["idle", "auto", "hold", "return", "land"]

_GLIDE_RATIO = 10.0

DYNAMICS: dict[str, type[Dynamics]] = {"copter": CopterDynamics, "plane": PlaneDynamics}


def dynamics_for(
    vehicle: Vehicle, tuning: Mapping[str, float], wind: Wind, ground: LocalGround | None = None
) -> Dynamics:
    """Settings that `tuning` leaves out are stock."""
    return for_vehicle(DYNAMICS, vehicle)(complete_tuning(vehicle, tuning), wind, ground)


@dataclass(frozen=True)
class FlightState:
    lat: float
    lon: float
    altitude_m: float
    east_mps: float
    north_mps: float
    climb_mps: float
    heading_deg: float
    airspeed_mps: float
    on_ground: bool
    mission_done: bool
    """The last item is behind it, or is a plane's return, which has no end."""


class FlightModel:
    """An aircraft that takes missions and modes, as the built-in simulator needs."""

    def __init__(
        self,
        vehicle: Vehicle,
        home: LatLon,
        heading_deg: float = 0.0,
        tuning: Mapping[str, float] | None = None,
        wind: Wind = CALM,
        ground: Ground | None = None,
    ) -> None:
        self._frame = LocalFrame(home)
        local = LocalGround(ground, self._frame, home) if ground else None
        self._dynamics = dynamics_for(vehicle, tuning or {}, wind, local)
        self._craft = self._dynamics.at_rest(0j, cmath.rect(1, math.radians(90 - heading_deg)))
        self._items: tuple[MissionItem, ...] = ()
        self._mode: Mode = "idle"
        self.current = 0
        """The item that it is flying towards."""
        self._speed: float | None = None
        self._done = False
        self._owed_s = 0.0
        self._row = np.empty(1, SAMPLE)
        self._follow(self._legs_for_mode())
        # Compile now, and not in the middle of a conversation with a ground station.
        self._dynamics.advance(self._craft, self._legs, self._row, 1, 0)

    def set_mission(self, items: Sequence[MissionItem]) -> None:
        """Item 0 is home. As in ArduPilot, the current index is kept."""
        self._items = tuple(items)
        self.set_current(self.current)

    def set_current(self, seq: int) -> None:
        self.current, self._done = max(seq, 0), False
        if self._mode == "auto":
            self._follow(self._legs_for_mode())

    def set_mode(self, mode: Mode) -> None:
        """As in ArduPilot, a change of mode forgets the speed that the mission had set."""
        if mode == self._mode:
            return
        if mode == "auto" and self._done:
            self.current, self._done = 0, False
        self._mode, self._speed = mode, None
        self._follow(self._legs_for_mode())

    def stop(self) -> None:
        """Come to rest on the ground, as at the end of an abandoned take-off roll."""
        self._craft["flying"], self._craft["velocity"] = False, 0j

    def set_speed(self, speed_mps: float) -> bool:
        """DO_CHANGE_SPEED as a command. False where the autopilot would ignore it."""
        if self._mode != "auto" or not self._dynamics.accepts_speed(speed_mps):
            return False
        self._speed = speed_mps
        at = int(self._craft["leg"][0])
        legs = self._legs_for_mode()
        if not self._done and len(legs) <= len(self._legs) - at:
            self._legs["speed"][at : at + len(legs)] = legs["speed"]
            if self._dynamics.times_lines_ahead and self._legs["kind"][at] == LINE:
                self._craft["begun"], self._craft["interrupted"] = False, True
        return True

    def step(self, dt_s: float) -> list[int]:
        """Fly on, and give the items reached meanwhile."""
        self._owed_s += dt_s
        steps = int(self._owed_s / self._dynamics.step_s + 1e-9)
        self._owed_s -= steps * self._dynamics.step_s
        reached: list[int] = []
        while steps > 0:
            at, before_s = int(self._craft["leg"][0]), self._craft["time"][0]
            self._dynamics.advance(self._craft, self._legs, self._row, steps, at + 1)
            steps -= max(round((self._craft["time"][0] - before_s) / self._dynamics.step_s), 1)
            if self._craft["leg"][0] > at:
                reached += self._leave(self._legs[at])
        return reached

    @property
    def state(self) -> FlightState:
        craft = self._craft[0]
        position, velocity = complex(craft["position"]), complex(craft["velocity"])
        place = self._frame.place(position.real, position.imag)
        on_ground = not craft["flying"] or craft["altitude"] == 0
        return FlightState(
            lat=place.lat,
            lon=place.lon,
            altitude_m=float(craft["altitude"]),
            east_mps=velocity.real,
            north_mps=velocity.imag,
            climb_mps=float(craft["climb"]),
            heading_deg=(90 - math.degrees(cmath.phase(craft["heading"]))) % 360,
            airspeed_mps=abs(velocity - self._dynamics.wind),
            on_ground=bool(on_ground),
            mission_done=self._done,
        )

    def _leave(self, leg: np.void) -> list[int]:
        item, at = int(leg["item"]), int(self._craft["leg"][0])
        if at < len(self._legs):
            self._note_leg(self._legs[at])
            return [item] if item not in (NO_ITEM, self._legs["item"][at]) else []
        self._done = self._done or item != NO_ITEM
        self._follow(leg_table(self._dynamics.waiting_legs(self._mode == "auto")))
        return [item] if item != NO_ITEM else []

    def _follow(self, legs: Records) -> None:
        self._legs = legs
        self._craft["leg"], self._craft["begun"], self._craft["interrupted"] = 0, False, True
        self._note_leg(legs[0])

    def _note_leg(self, leg: np.void) -> None:
        if leg["kind"] == LAND:
            point = self._craft["position"][0] if np.isnan(leg["point"]) else leg["point"]
            ground_m = self._dynamics.ground_m(self._frame, complex(point))
            # Beyond the model's edge the simulated world goes on as high as home.
            leg["altitude"] = min(np.nan_to_num(ground_m), self._craft["altitude"][0])
        if leg["item"] != NO_ITEM:
            self.current, self._speed = int(leg["item"]), float(leg["speed"])
            self._done = bool(leg["kind"] == LOITER) and self.current == len(self._items) - 1

    def _legs_for_mode(self) -> Records:
        if self._mode == "auto":
            legs = self._dynamics.mission_legs(
                self._items, self._frame, first=self.current, speed=self._speed
            )
            if len(legs):
                return legs
            self._done = len(self._items) > 1
        elif self._mode == "return":
            return leg_table(self._dynamics.return_legs(0j))
        elif self._mode == "land":
            craft = self._craft[0]
            ahead = craft["position"] + craft["heading"] * abs(craft["altitude"]) * _GLIDE_RATIO
            return leg_table([Leg(LAND, ahead, 0.0, self._dynamics.tuning["cruise_speed"])])
        return leg_table(self._dynamics.waiting_legs(self._mode == "auto"))
