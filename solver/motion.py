"""How the aircraft moves, for a search that counts seconds."""

import math
from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class HeightGrid:
    """The ground's heights on a square grid: bilinear between its posts, and level beyond them."""

    heights: ArrayLike
    """Finite, with a row for each y and a column for each x, both increasing."""
    origin: tuple[float, float]
    """The x and y of `heights[0][0]`."""
    spacing: float


@dataclass(frozen=True, eq=False)
class Motion:
    """The `motion` of `solve`: what a path costs in seconds. Speeds are in the unit of `xy`.

    Where a field may have one number for each point, it may also be one number for all.
    """

    speed: float
    """The constant speed, or with `acceleration` the top speed. `rho` is the radius at this one."""
    _: KW_ONLY
    acceleration: float | None = None
    """Along the path. With it the speed varies, the ends are at rest, and a turn at speed v has
    radius rho * (v / speed)². The sideways acceleration is thus speed² / rho."""
    speed_limits: ArrayLike | None = None
    """For each target, where the speed varies. At 0 the aircraft stops there."""
    dwell: ArrayLike = 0.0
    """The seconds spent at each target."""

    wind: tuple[float, float] = (0.0, 0.0)
    """The air's velocity along x and y."""
    holds_airspeed: bool = False
    """Whether `speed` is through the air, as a plane's is, and not over the ground."""
    top_airspeed: float = math.inf
    """Of an aircraft that holds its ground speed. Into a wind it may have to go slower."""

    heights: ArrayLike = 0.0
    """Each point's own height above the ground, the ends included. It changes evenly on a leg."""
    ground: HeightGrid | None = None
    climb_rate: float = math.inf
    descent_rate: float = math.inf

    entry: ArrayLike = 0.0
    """The seconds before the start, by its heading: a table at evenly spaced headings from 0,
    which is interpolated. Only a constant speed with a turning radius can have more than one."""
    exit: ArrayLike = 0.0
    """The same after the end."""
