"""The flight model of one kind of vehicle: what each kind supplies, and what they share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numba.extending import register_jitable

from missions.aircraft import Wind
from missions.frame import LocalFrame
from missions.items import Command, Frame, MissionItem
from missions.terrain.local import LocalGround
from missions.tracking.legs import HERE, LAND, LINE, SAMPLE, Leg, Records, leg_table
from solver.cache import fingerprint
from solver.jit import kernel

_ROWS_AT_A_TIME = 4096
_ABSOLUTE_FRAMES = (Frame.GLOBAL, 5)
_LAST_HORIZONTAL_SPEED_TYPE = 1
_LOITER_TURNS, _LOITER_TIME = 18, 19
PLAIN_POINTS = (Command.WAYPOINT, Command.LOITER_TO_ALT, _LOITER_TURNS, _LOITER_TIME)


class Dynamics(ABC):
    """A vehicle with its tuning, in a steady wind. The state that it moves is the caller's.

    With no `ground`, the world is flat and at sea level. Only a landing meets the ground.
    """

    state_type: np.dtype
    step_s: float
    kernel: Callable[..., int]
    make_constants: Callable[[Mapping[str, float], complex, float], Any]
    land_detection_s = 0.0
    """It flies on for this long before it believes that it is down."""
    times_lines_ahead = False
    """A straight leg's timing is fixed as it begins, so a new speed must begin it again."""

    def __init__(self, tuning: Mapping[str, float], wind: Wind, ground: LocalGround | None) -> None:
        self.tuning, self.wind = tuning, complex(*wind.east_north_mps)
        self.constants = self.make_constants(tuning, self.wind, ground.home_m if ground else 0.0)
        self.ground = ground

    def rough(self) -> "Dynamics":
        """The model in longer steps, if it bears them: enough to compare two similar flights."""
        return self

    @abstractmethod
    def accepts_speed(self, speed: float) -> bool:
        """False where the autopilot ignores the request."""

    @abstractmethod
    def item_legs(self, item: MissionItem, leg: Leg) -> list[Leg]:
        """The legs that fly an item, given the straight leg to it."""

    @abstractmethod
    def return_legs(self, home: complex) -> list[Leg]: ...

    @abstractmethod
    def waiting_legs(self, out_of_mission: bool) -> list[Leg]:
        """What it does with nowhere to go. Home is the origin."""

    def mission_legs(
        self,
        items: Sequence[MissionItem],
        frame: LocalFrame,
        *,
        home: complex = 0j,
        first: int = 1,
        speed: float | None = None,
    ) -> Records:
        """The legs that fly `items` from `first` on. Commands that move nothing are passed over."""
        speed = speed or self.tuning["cruise_speed"]
        legs: list[Leg] = []
        for index in range(max(first, 1), len(items)):
            item = items[index]
            if item.command == Command.CHANGE_SPEED:
                speed_type, wanted, *_ = item.params
                if speed_type <= _LAST_HORIZONTAL_SPEED_TYPE and self.accepts_speed(wanted):
                    speed = wanted
            elif item.command == Command.RETURN_TO_LAUNCH:
                legs += [leg._replace(item=index) for leg in self.return_legs(home)]
            else:
                is_placed = item.has_position and abs(item.lat) <= 90 and abs(item.lon) <= 180
                point = frame.point_of(item) if is_placed else HERE
                leg = Leg(LINE, point, _altitude(item, items[0]), speed, item=index)
                legs += self.item_legs(item, leg)
        table = leg_table(legs)
        for row in np.flatnonzero((table["kind"] == LAND) & np.isnan(table["altitude"])):
            points = table["point"][: row + 1]
            last = [home, *points[~np.isnan(points)]][-1]
            table["altitude"][row] = self.ground_m(frame, last)
        return table

    def ground_m(self, frame: LocalFrame, point: complex) -> float:
        """The ground at a point, above home. NaN where there is none to land on."""
        if self.ground is None:
            return 0.0
        return self.ground.standing(frame.place(point.real, point.imag))

    def at_rest(
        self, position: complex, heading: complex, altitude: float | None = None
    ) -> Records:
        """A state on the ground or, given an altitude, in a hover."""
        state = np.zeros(1, self.state_type)
        state["position"], state["heading"], state["altitude"] = position, heading, altitude or 0
        state["flying"], state["interrupted"] = altitude is not None, True
        return state

    def advance(
        self, state: Records, legs: Records, track: Records, stride: int, until_leg: int
    ) -> Records:
        """Move `state` on until `until_leg` is next or `track` is full, a row to each `stride`."""
        until_leg = min(until_leg, len(legs))
        return track[: self.kernel(state, legs, self.constants, track, stride, until_leg)]

    def fly(
        self,
        state: Records,
        legs: Records,
        limit_s: float,
        until_leg: int | None = None,
        stride: int = 2,
    ) -> Records:
        """Move `state` through the legs, for `limit_s` at most. Gives its track, start included."""
        until_leg = len(legs) if until_leg is None else min(until_leg, len(legs))
        parts = [state[list(SAMPLE.names or ())].astype(SAMPLE)]
        rows_left = int(limit_s / (stride * self.step_s))
        while rows_left > 0 and state["leg"][0] < until_leg:
            track = np.empty(min(rows_left, _ROWS_AT_A_TIME), SAMPLE)
            parts.append(self.advance(state, legs, track, stride, until_leg))
            rows_left -= len(track)
        return np.concatenate(parts)


def flight_kernel(step: Callable[[Any, Records, Any], None]) -> Callable[..., int]:
    """The compiled loop round one kind of vehicle's `step`."""
    # A plain function, since numba cannot find a cached closure that holds a compiled one.
    register_jitable(inline="always")(step)

    def fly(
        states: Records, legs: Records, k: Any, track: Records, stride: int, until_leg: int
    ) -> int:
        craft = states[0]
        rows = 0
        while rows < len(track) and craft.leg < until_leg:
            for _ in range(stride):
                step(craft, legs, k)
                if craft.leg >= until_leg:
                    break
            row = track[rows]
            row.time, row.position, row.velocity = craft.time, craft.position, craft.velocity
            row.altitude, row.leg = craft.altitude, craft.leg
            rows += 1
        return rows

    # numba watches only a kernel's own file, so its cache is named for this whole folder.
    fly.__qualname__ = f"{step.__module__.rpartition('.')[2]}_{fingerprint(Path(__file__).parent)}"
    return kernel(fly)


def whole(value: float) -> float:
    """ArduPilot stores delays and radii as whole numbers."""
    return float(int(value)) if 0 < value < math.inf else 0.0


def _altitude(item: MissionItem, home: MissionItem) -> float:
    if item.alt_m == 0 or not math.isfinite(item.alt_m):
        return math.nan
    return item.alt_m - (home.alt_m if item.frame in _ABSOLUTE_FRAMES else 0.0)
