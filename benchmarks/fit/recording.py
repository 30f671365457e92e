"""A mission with the track that ArduPilot flew, and how far the model is from it."""

import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np

from missions.aircraft import Vehicle, Wind
from missions.frame import Floats, LocalFrame
from missions.items import MissionItem
from missions.tracking.dynamics import Dynamics
from missions.tracking.legs import LOITER, Records
from missions.tracking.model import dynamics_for
from missions.vehicles import kind_named

_SETTLING_S = 30.0
"""A plane leaves the ground at full throttle, and is not held to the model until after this."""
_SEARCH_ROWS = 40


@dataclass(frozen=True, eq=False)
class Recording:
    flown_by: str
    vehicle: Vehicle
    heading_deg: float
    wind: Wind
    tuning: dict[str, float]
    items: tuple[MissionItem, ...]
    track: Floats
    """Rows of seconds from lift-off, east, north, altitude and the current item.

    It ends at the touchdown, or as a plane begins its return.
    """

    def save(self, path: Path) -> None:
        fields = {
            **vars(self),
            "wind": astuple(self.wind),
            "items": [astuple(item) for item in self.items],
            "track": self.track.round(2).tolist(),
        }
        path.write_text(json.dumps(fields, separators=(",", ":")) + "\n")

    @classmethod
    def load(cls, path: Path) -> "Recording":
        fields = json.loads(path.read_text())
        fields["wind"] = Wind(*fields["wind"])
        fields["items"] = tuple(
            MissionItem(*item[:4], tuple(item[4]), item[5]) for item in fields["items"]
        )
        fields["track"] = np.array(fields["track"])
        return cls(**fields)

    def dynamics(self) -> Dynamics:
        return dynamics_for(self.vehicle, self.tuning, self.wind)

    def modelled(self, changes: Mapping[str, float] | None = None) -> Records:
        """The model's flight of the same mission, with `changes` to its constants."""
        dynamics = self.dynamics()
        dynamics.constants = dynamics.constants._replace(**(changes or {}))
        legs = dynamics.mission_legs(self.items, LocalFrame(self.items[0]))
        state = dynamics.at_rest(0j, np.exp(1j * np.radians(90 - self.heading_deg)))
        until = len(legs) - int(legs["kind"][-1] == LOITER)
        track = dynamics.fly(state, legs, 3 * self.track[-1, 0], until)
        track["leg"] = legs["item"][np.minimum(track["leg"], len(legs) - 1)]
        return track


@dataclass(frozen=True, eq=False)
class Comparison:
    sideways_m: Floats
    """How far the flown track is to the left of the model's, at each recorded moment."""
    late_s: Floats
    """How much later ArduPilot was there."""
    worst_height_m: float
    """The furthest that it was above or below the model, at one place and on the move."""
    duration_error: float
    """The model's time for the whole flight, over ArduPilot's, less one."""

    @property
    def worst_m(self) -> float:
        return float(np.abs(self.sideways_m).max())

    @property
    def rms_m(self) -> float:
        return float(np.sqrt(np.mean(self.sideways_m**2)))


def compare(recording: Recording, changes: Mapping[str, float] | None = None) -> Comparison:
    """Compare the tracks between the take-off and the last item, matching them item by item."""
    model = recording.modelled(changes)
    time, east, north, height, item = recording.track.T
    flying = (item > 2) & (item < len(recording.items) - 1)
    if kind_named(recording.vehicle).needs_runway:
        flying &= time > _SETTLING_S
    flown, time, item = (east + 1j * north)[flying], time[flying], item[flying]

    # Look for each flown point near where the model is as far through the same item.
    numbers, firsts = np.unique(item, return_index=True)
    entered = np.searchsorted(model["leg"], [*numbers, numbers[-1] + 1])
    guesses = np.interp(time, [*time[firsts], time[-1] + 0.1], entered).astype(int)
    rows = guesses[:, None] + np.arange(-_SEARCH_ROWS, _SEARCH_ROWS + 1)
    rows = rows.clip(1, len(model) - 2)
    nearest = rows[np.arange(len(rows)), np.abs(model["position"][rows] - flown[:, None]).argmin(1)]
    span = model["position"][nearest + 1] - model["position"][nearest - 1]
    speed = np.abs(span) / (model["time"][nearest + 1] - model["time"][nearest - 1])
    offset = (flown - model["position"][nearest]) * np.exp(-1j * np.angle(span))
    aloft = model["time"][model["altitude"] > 0]
    return Comparison(
        sideways_m=offset.imag,
        late_s=time - model["time"][nearest] - offset.real / np.maximum(speed, 1.0),
        worst_height_m=float(np.abs(height[flying] - model["altitude"][nearest])[speed > 1].max()),
        duration_error=float(aloft[-1] / recording.track[-1, 0] - 1),
    )
