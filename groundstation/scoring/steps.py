"""The flown track as steps from one trusted position to the next."""

import math
from dataclasses import dataclass

import numpy as np

from mavlink_io import Telemetry
from missions.frame import Floats, LocalFrame

GAP_S = 1.5
"""Positions further apart than this say too little of the way between them."""

_THREE_D_FIX = 3
_ALOFT_M = 0.5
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


class Stepper:
    """Makes steps by the aircraft's clock, which a sped-up simulator and a late packet keep."""

    def __init__(self, frame: LocalFrame) -> None:
        self._frame = frame
        self._last: tuple[Floats, float, float, int] | None = None

    def step(self, telemetry: Telemetry, received_s: float) -> Step | None:
        """The step to a new position that GPS vouches for, if the telemetry holds one."""
        position, boot_s = telemetry.position, telemetry.boot_time_s
        if position is None or boot_s is None or not has_fix(telemetry):
            return None
        here = np.array(self._frame.point(position.lat, position.lon))
        last, self._last = self._last, (here, boot_s, received_s, telemetry.reboots)
        if last is None:
            return Step(here, here, 0.0, True, telemetry)
        before, last_boot_s, last_received_s, reboots = last
        if reboots != telemetry.reboots or boot_s < last_boot_s:
            return Step(before, here, max(0.0, received_s - last_received_s), True, telemetry)
        duration_s = boot_s - last_boot_s
        return Step(before, here, duration_s, duration_s > GAP_S, telemetry) if duration_s else None


def has_fix(telemetry: Telemetry) -> bool:
    """Whether GPS vouches for the position. A log with no word from the GPS is believed."""
    return telemetry.gps_fix is None or telemetry.gps_fix >= _THREE_D_FIX


def is_airborne(telemetry: Telemetry) -> bool:
    """Whether it flies. The landed flag is rare or missing, so height and climb count too."""
    if not telemetry.armed:
        return False
    if telemetry.landed is None:
        return (telemetry.altitude_m or 0.0) > _ALOFT_M
    return not telemetry.landed or (telemetry.climb_mps or 0.0) > _CLIMBING_MPS
