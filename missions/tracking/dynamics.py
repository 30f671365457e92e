"""One face on the copter's and the plane's kernels."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from missions.aircraft import Vehicle, Wind
from missions.tracking import copter, copter_state, plane
from missions.tracking.legs import SAMPLE, Records

_ROWS_AT_A_TIME = 4096


class Dynamics:
    """A vehicle with its tuning, in a steady wind. The state that it moves is the caller's."""

    def __init__(self, vehicle: Vehicle, tuning: Mapping[str, float], wind: Wind) -> None:
        self.vehicle, self.tuning = vehicle, tuning
        self.wind = complex(*wind.east_north_mps)
        self._model: Any = plane if vehicle == "plane" else copter_state
        self._fly: Any = plane.fly if vehicle == "plane" else copter.fly
        self.constants = self._model.constants(tuning, self.wind)
        self.step_s: float = self._model.STEP_S

    def at_rest(self, position: complex, heading: complex, altitude: float = 0.0) -> Records:
        """A state on the ground or, given an altitude, in a hover."""
        state = np.zeros(1, self._model.STATE)
        state["position"], state["heading"], state["altitude"] = position, heading, altitude
        state["flying"], state["interrupted"] = altitude > 0, True
        if self.vehicle == "copter" and altitude > 0:
            # It has been there long enough to lean into the wind.
            upwind = -self.wind / (abs(self.wind) or 1)
            lean = upwind * copter_state.lean_to_hold(abs(self.wind), self.constants)
            state["integral"] = state["lean"] = state["lean_demand"] = lean
        return state

    def advance(
        self, state: Records, legs: Records, track: Records, stride: int, until_leg: int
    ) -> Records:
        """Move `state` on until `until_leg` is next or `track` is full. Gives the rows filled."""
        until_leg = min(until_leg, len(legs))
        return track[: self._fly(state, legs, self.constants, track, stride, until_leg)]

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
