"""The flown track as steps from one trusted position to the next."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mavlink_io import Telemetry
from missions.frame import Floats, LocalFrame

GAP_S = 1.75
"""Positions further apart than this say too little of the way between them."""

_FINE_S = 0.1
"""The length of the steps that fill the time between two positions."""
_DISAGREEMENT_MPS2 = 2.0
"""Flight takes the chord this far from the mean velocity only by reversing 8 m/s² on the way."""
_THREE_D_FIX = 3
_ALOFT_M = 0.5
_BELOW_HOME_M = -3.0
"""Lower than a barometer drifts on the ground."""
_CLIMBING_MPS = 0.3


@dataclass(frozen=True)
class Step:
    start: Floats
    end: Floats
    duration_s: float
    gap: bool
    """Only the two ends are known."""
    telemetry: Telemetry

    @property
    def length_m(self) -> float:
        return math.dist(self.start, self.end)

    def approaches(self, points: Floats) -> tuple[Floats, Floats]:
        """For each point, the least distance seen in this step, and where it was seen."""
        start = self.end if self.gap else self.start
        nearest = nearest_on_segments(points, start, self.end - start)[0]
        return np.hypot(*(points - nearest).T), nearest


def nearest_on_segments(points: Floats, starts: Floats, spans: Floats) -> tuple[Floats, Floats]:
    """The nearest places and how far along they lie, from 0 to 1. The arguments broadcast."""
    squared = np.maximum((spans * spans).sum(axis=-1), 1e-18)
    shares = (((points - starts) * spans).sum(axis=-1) / squared).clip(0, 1)
    return starts + shares[..., None] * spans, shares


class _Fix(NamedTuple):
    xy: Floats
    velocity_mps: Floats
    received_s: float
    boot_s: float
    telemetry: Telemetry


class Stepper:
    """Makes steps by the aircraft's clock, which a sped-up simulator and a late packet keep."""

    def __init__(self, frame: LocalFrame) -> None:
        self._frame = frame
        self._last: _Fix | None = None

    def steps(
        self, telemetry: Telemetry, velocity_mps: tuple[float, float], received_s: float
    ) -> list[Step]:
        """The way to a new position that GPS vouches for, if any. The velocity is east, north."""
        position, boot_s = telemetry.position, telemetry.boot_time_s
        if position is None or boot_s is None or not has_fix(telemetry):
            return []
        here = np.array(self._frame.point(position.lat, position.lon))
        last, fix = self._last, _Fix(here, np.array(velocity_mps), received_s, boot_s, telemetry)
        if last is None or boot_s != last.boot_s:
            self._last = fix
        if last is None:
            return [Step(here, here, 0.0, True, telemetry)]
        if last.telemetry.reboots != telemetry.reboots or boot_s < last.boot_s:
            return [Step(last.xy, here, max(0.0, received_s - last.received_s), True, telemetry)]
        duration_s = boot_s - last.boot_s
        if 2 * _FINE_S < duration_s <= GAP_S:
            return self._along_the_curve(last, fix)
        step = Step(last.xy, here, duration_s, duration_s > GAP_S, telemetry)
        return [step] if duration_s else []

    def _along_the_curve(self, first: _Fix, last: _Fix) -> list[Step]:
        """Short steps on the cubic that has both ends' positions and velocities (Hermite's).

        A straight line would cut each turn: by 0.75 m in a second at 6 m/s².
        """
        duration_s = last.boot_s - first.boot_s
        count, chord = round(duration_s / _FINE_S), last.xy - first.xy
        # How far each end's velocity would carry it off the chord.
        out, back = (fix.velocity_mps * duration_s - chord for fix in (first, last))
        if math.hypot(*(out + back)) / 2 > _DISAGREEMENT_MPS2 * duration_s**2:
            out = back = np.zeros(2)  # The estimate has jumped, or the velocities are not real.
        t = np.linspace(0, 1, count + 1)[:, None]
        points = first.xy + t * chord + t * (1 - t) * ((1 - t) * out - t * back)
        return [
            Step(start, end, duration_s / count, False, self._between(first, last, share, end))
            for start, end, share in zip(points[:-1], points[1:], t[1:, 0].tolist(), strict=True)
        ]

    def _between(self, first: _Fix, last: _Fix, share: float, xy: Floats) -> Telemetry:
        """The later telemetry, with what changes smoothly put back to that share of the way."""
        if share == 1:
            return last.telemetry
        smooth: dict[str, Any] = {
            name: (1 - share) * getattr(first.telemetry, name)
            + share * getattr(last.telemetry, name)
            for name in ("altitude_m", "groundspeed_mps", "climb_mps", "boot_time_s")
        }
        return replace(last.telemetry, position=self._frame.place(*xy), **smooth)


def has_fix(telemetry: Telemetry) -> bool:
    """Whether GPS vouches for the position. A log with no word from the GPS is believed."""
    return telemetry.gps_fix is None or telemetry.gps_fix >= _THREE_D_FIX


def is_airborne(telemetry: Telemetry) -> bool:
    """Whether it flies. The landed flag is rare or missing, so height and climb count too."""
    if not telemetry.armed:
        return False
    if telemetry.landed is None:
        return not _BELOW_HOME_M <= (telemetry.altitude_m or 0.0) <= _ALOFT_M
    return not telemetry.landed or (telemetry.climb_mps or 0.0) > _CLIMBING_MPS
