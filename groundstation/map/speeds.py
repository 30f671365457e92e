"""A path in bands of speed, for both maps to colour."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from missions.along_path import over_path
from missions.plan import Plan
from missions.target import LatLon

BANDS = 5
_LEAST_SPREAD = 0.05


class SpeedBands(NamedTuple):
    top_mps: float
    """The bands divide the speeds from nothing to this evenly."""
    lines: tuple[list[tuple[LatLon, ...]], ...]
    """For each band, slowest first, the stretches of path in it."""


def speed_bands(plan: Plan) -> SpeedBands | None:
    """None for a plan that keeps one speed."""
    if not plan.speeds:
        return None
    over = over_path(plan)
    speeds, top_mps = over.speeds_mps[:-1], plan.course.top_speed_mps
    if not len(speeds) or np.ptp(speeds) <= _LEAST_SPREAD * top_mps:
        return None
    bands = np.minimum(speeds / top_mps * BANDS, BANDS - 1).astype(int).tolist()
    found, first = SpeedBands(top_mps, tuple([] for _ in range(BANDS))), 0
    for band, chords in groupby(bands):
        last = first + len(list(chords))
        found.lines[band].append(over.places[first : last + 1])
        first = last
    return found
