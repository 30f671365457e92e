"""A mission as the model flies it: a table of legs in the local frame.

Points and vectors are complex numbers throughout the model: east + 1j * north.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]

TAKEOFF, LINE, SPLINE, STOP, RISE, LOITER, LAND = range(7)
"""Kinds of leg. STOP brakes to a hover, and RISE is the climb before a return."""

HERE = complex(math.nan, math.nan)
"""In place of a point: wherever the aircraft is when the leg begins. A NaN altitude is alike."""

NO_ITEM = -1


class Leg(NamedTuple):
    kind: int
    point: complex = HERE
    altitude: float = math.nan
    """Above home. A landing's is that of the ground."""
    speed: float = 0.0
    pause: float = 0.0
    """Seconds spent at the point."""
    radius: float = 0.0
    """A plane's own acceptance or loiter radius, negative anticlockwise. Zero is the tuning's."""
    item: int = NO_ITEM


LEG = np.dtype(list(zip(Leg._fields, ("i8", "c16", "f8", "f8", "f8", "f8", "i8"), strict=True)))

SAMPLE = np.dtype(
    [("time", "f8"), ("position", "c16"), ("velocity", "c16"), ("altitude", "f8"), ("leg", "i8")]
)
"""One row of a predicted track."""


def leg_table(legs: Sequence[Leg]) -> Records:
    return np.array(list(legs), dtype=LEG)
