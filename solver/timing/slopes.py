"""What climbs and descents cost, over the ground on the straight line between two points."""

import math

from solver.jit import helper, inline
from solver.simd import Vector, greater, lesser
from solver.timing.model import Moving, Timing

Climb = tuple[float, float]
"""The seconds that a line would take if it were level, and how many more its slopes need."""

_MOST_STEPS = 256


@inline
def _ground_at(timing: Timing, x: float, y: float) -> float:
    craft, ground = timing.craft, timing.ground
    top, right = ground.shape[0] - 1, ground.shape[1] - 1
    u = lesser(greater((x - craft.west) / craft.spacing, 0.0), right)
    v = lesser(greater((y - craft.south) / craft.spacing, 0.0), top)
    column, row = int(u), int(v)
    east, north = column + (column < right), row + (row < top)
    below = ground[row, column] + (u - column) * (ground[row, east] - ground[row, column])
    above = ground[north, column] + (u - column) * (ground[north, east] - ground[north, column])
    return float(below + (v - row) * (above - below))


@helper
def climb_between(timing: Timing, a: Moving, b: Moving) -> Climb:
    """The climb on the line from a to b.

    A copter slows on each stretch that is too steep. A plane flies over dips, so it is charged for
    the most by which any place is too high to reach from a, and to come down from to b.
    """
    craft, run, rise = timing.craft, b[0] - a[0], b[1] - a[1]
    if not craft.sloped:
        return 0.0, 0.0
    length = math.sqrt(run * run + rise * rise)
    level, steps = length / craft.speed, 1 + int(lesser(2 * length / craft.spacing, _MOST_STEPS))
    first, last = a[4] + _ground_at(timing, a[0], a[1]), b[4] + _ground_at(timing, b[0], b[1])
    before, slowed, up = first, 0.0, 0.0
    down = greater((first - last) * craft.descent_pace - level, 0.0)
    for step in range(1, steps + 1):
        share = step / steps
        height = _ground_at(timing, a[0] + share * run, a[1] + share * rise)
        height += a[4] + share * (b[4] - a[4])
        pace = craft.climb_pace if height > before else craft.descent_pace
        slowed += greater(abs(height - before) * pace - level / steps, 0.0)
        up = greater((height - first) * craft.climb_pace - share * level, up)
        down = greater((height - last) * craft.descent_pace - (1 - share) * level, down)
        before = height
    return level, up + down if craft.holds_airspeed else slowed


@inline
def with_climb(seconds: Vector, climb: Climb) -> Vector:
    """A leg's seconds with its slopes. Half of what it loses in turning serves for climbing too."""
    level, more = climb
    return seconds + greater(more - 0.5 * greater(seconds - level, 0.0), 0.0)
