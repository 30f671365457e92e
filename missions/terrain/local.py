"""The ground in a local frame, as heights above home."""

import numpy as np

from missions.errors import InputError
from missions.frame import Floats, LocalFrame, Located, Points
from missions.terrain.ground import Ground

_RING = np.exp(2j * np.pi * np.arange(12) / 12)


class LocalGround:
    """Its heights are NaN where the model has none. Nothing may take that for zero."""

    def __init__(self, ground: Ground, frame: LocalFrame, home: Located) -> None:
        self.ground, self.frame = ground, frame
        self.home_m = float(ground.elevations_m(np.array([home.lat]), np.array([home.lon]))[0])
        """Home's elevation in the model."""
        if np.isnan(self.home_m):
            raise InputError(f"{ground.source} has no ground at home")

    def at(self, points: Points) -> Floats:
        """The ground under each point."""
        return self.ground.elevations_m(*self.frame.degrees(points)) - self.home_m

    def highest(self, points: Points, within_m: float) -> Floats:
        """The highest ground within this distance of each point."""
        offsets = within_m * np.concatenate([[0], _RING / 2, _RING])
        return np.asarray(self.at(points[..., None] + offsets).max(axis=-1))

    def require(self, points: Points, within_m: float, what: str) -> Floats:
        """As `highest`, but refuses where the model has no ground under `what`."""
        heights = self.highest(points, within_m)
        if len(unknown := points[np.isnan(heights)]):
            place = self.frame.place(unknown[0].real, unknown[0].imag)
            where = f"{place.lat:.5f}, {place.lon:.5f}"
            raise InputError(f"{self.ground.source} has no ground under {what}, at {where}")
        return heights
