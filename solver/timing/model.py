"""A `Motion` as kernels read it.

Kernels take `timing` as None when the search counts length. numba then leaves out all that concerns
seconds, and does not compile it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.arrays import Floats, Record, new_record, record_type
from solver.jit import inline
from solver.motion import Motion
from solver.simd import Vector, floor, gather

PACE, SURPLUS, ENTRY, EXIT = range(4)
"""The tables by heading. PACE is the seconds that a unit of length takes at the top speed. SURPLUS
is its integral from heading 0, less that of its mean: the two together time any arc."""
_HEADINGS = 2048

Moving = tuple[float, float, float, float, float]
"""A pose, then the speed and the height there."""
SPEED, HEIGHT = 3, 4
COLUMNS = 5

CRAFT = record_type(
    speed=np.float64,
    rho=np.float64,
    bend=np.float64,  # A turn's radius over the square of its speed.
    acceleration=np.float64,
    mean_pace=np.float64,
    climb_pace=np.float64,  # Seconds for each unit of height.
    descent_pace=np.float64,
    length_price=np.float64,  # Seconds added for each unit of length, to favour a short path.
    west=np.float64,  # The ground's first post.
    south=np.float64,
    spacing=np.float64,
    varies=np.bool_,
    holds_airspeed=np.bool_,
    windy=np.bool_,
    sloped=np.bool_,
)


class Timing(NamedTuple):
    """The aircraft's constants, its tables by heading, and the ground."""

    craft: Record
    tables: NDArray[np.float32]
    ground: Floats


def new_timing(motion: Motion, rho: float, length_price: float) -> Timing:
    craft, grid = new_record(CRAFT), motion.ground
    angles = np.arange(_HEADINGS) * math.tau / _HEADINGS
    paces = 1 / _ground_speeds(motion, angles)
    surplus = np.cumsum(paces - paces.mean()) - (paces - paces.mean()) / 2
    ends = (_round_the_compass(table, angles) for table in (motion.entry, motion.exit))
    tables = np.array([paces, surplus * math.tau / _HEADINGS, *ends], np.float32)
    craft["speed"], craft["rho"], craft["bend"] = motion.speed, rho, rho / motion.speed**2
    craft["varies"], craft["acceleration"] = bool(motion.acceleration), motion.acceleration or 1
    craft["mean_pace"], craft["windy"] = paces.mean(), (paces != 1 / motion.speed).any()
    craft["climb_pace"], craft["descent_pace"] = 1 / motion.climb_rate, 1 / motion.descent_rate
    craft["sloped"] = craft["climb_pace"] + craft["descent_pace"] > 0
    craft["holds_airspeed"], craft["length_price"] = motion.holds_airspeed, length_price
    craft["west"], craft["south"] = grid.origin if grid else (0, 0)
    craft["spacing"] = grid.spacing if grid else math.inf
    return Timing(craft, tables, np.asarray(grid.heights, float) if grid else np.zeros((1, 1)))


def end_seconds(timing: Timing, table: int, headings: ArrayLike) -> Floats:
    """The seconds of the ENTRY or the EXIT at these headings."""
    return _round_the_compass(timing.tables[table], headings)


def _round_the_compass(table: ArrayLike, headings: ArrayLike) -> Floats:
    values = np.ravel(table)
    place = np.asarray(headings, float) * len(values) / math.tau
    whole = np.floor(place).astype(int)
    low, high = values[whole % len(values)], values[(whole + 1) % len(values)]
    return np.asarray(low + (place - whole) * (high - low), float)


def _ground_speeds(motion: Motion, tracks: Floats) -> Floats:
    """The most that the aircraft makes good in each direction, from the wind triangle."""
    wind = complex(*motion.wind) * np.exp(-1j * tracks)
    airspeed = motion.speed if motion.holds_airspeed else motion.top_airspeed
    speeds = wind.real + np.sqrt(airspeed * airspeed - wind.imag**2)
    return np.asarray(speeds if motion.holds_airspeed else np.minimum(speeds, motion.speed))


@inline
def by_heading(timing: Timing, table: int, heading: Vector) -> Vector:
    """A table's value at one heading, or at sixteen."""
    place = heading * (_HEADINGS / math.tau)
    whole = floor(place)
    low = gather(timing.tables, table, whole)
    return low + (place - whole) * (gather(timing.tables, table, whole + 1.0) - low)


@inline
def moving_at(path: Floats, row: int) -> Moving:
    return path[row, 0], path[row, 1], path[row, 2], path[row, SPEED], path[row, HEIGHT]


@inline
def moving_of(poses: Floats, point: int, which: int) -> Moving:
    """One of the several that a point has."""
    x, y, heading = poses[point, which, 0], poses[point, which, 1], poses[point, which, 2]
    return x, y, heading, poses[point, which, SPEED], poses[point, which, HEIGHT]
