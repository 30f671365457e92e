"""The shape and the seconds of one word. Each formula serves for one leg, or for sixteen at once.

A leg turns at its first pose's speed, runs straight, and turns at its last pose's speed, so its two
arcs may differ in radius. The straight is flown as fast as the acceleration allows. A change of
speed that it has no room for runs into the faster arc, which is then flown below its limit.
"""

from solver.arrays import Record
from solver.geometry.matrices import NO_WORD, arc
from solver.jit import inline
from solver.simd import Vector, greater, if_less, lesser, magnitude, sqrt
from solver.timing.model import PACE, SURPLUS, Timing, by_heading
from solver.timing.slopes import Climb, with_climb

Velocity = tuple[Vector, Vector, Vector, Vector]
"""A heading, its sine and cosine, and a speed."""
Word = tuple[Vector, Vector, Vector, Vector, Vector, Vector]
"""The three pieces' senses; then the first's angle, the second's length and the third's angle."""


@inline
def radius_at(craft: Record, speed: Vector) -> Vector:
    return craft.bend * speed * speed


@inline
def centre_to_centre(
    craft: Record, x: Vector, y: Vector, a: Velocity, b: Velocity, first: float, last: float
) -> tuple[Vector, Vector]:
    """From the centre of a's turn to that of b's, where b is x and y away."""
    out, back = first * radius_at(craft, a[3]), last * radius_at(craft, b[3])
    return x - back * b[1] + out * a[1], y + back * b[2] - out * a[2]


@inline
def tangent(
    u: Vector, v: Vector, out: Vector, back: Vector, margin: float
) -> tuple[Vector, Vector, Vector]:
    """The straight between two circles, whose radii are signed by sense: its length, and a vector
    along it. With none, or within a margin of none, the length is NO_WORD."""
    aside = out - back
    squared = u * u + v * v - aside * aside
    length = sqrt(greater(squared, 0.0))
    least = margin * (aside * aside + magnitude(out * back))
    return if_less(squared, least, NO_WORD, length), u * length - aside * v, v * length + aside * u


@inline
def turn_between(sense: float, start: Vector, end: Vector, grace: float) -> Vector:
    return greater(arc(sense * (end - start), grace), 0.0)


@inline
def peak_speed(craft: Record, a: Vector, b: Vector, straight: Vector, top: Vector) -> Vector:
    """The highest speed on a straight between these two."""
    high = greater(a, b)
    return greater(lesser(sqrt(0.5 * (a * a + b * b) + craft.acceleration * straight), top), high)


@inline
def still_seconds(
    craft: Record, a: Vector, b: Vector, word: Word, top: Vector, margin: float
) -> Vector:
    """A word's seconds from speed a to speed b in still air. Huge if it is too short for that."""
    _, _, _, out, straight, back = word
    peak, slowness = peak_speed(craft, a, b, straight, top), 1 / craft.acceleration
    cruise = straight - (peak * peak - 0.5 * (a * a + b * b)) * slowness
    seconds = craft.bend * (out * a + back * b) + (2.0 * peak - a - b) * slowness
    room = straight + craft.bend * if_less(a, b, back * b * b, out * a * a)
    needed = magnitude(a * a - b * b) * (0.5 * slowness * (1 + margin))
    seconds = if_less(room, needed, NO_WORD, seconds + cruise / (peak + 1e-20))
    return if_less(straight, NO_WORD / 2, seconds, NO_WORD)


@inline
def _windy_seconds(timing: Timing, a: Velocity, b: Velocity, word: Word) -> Vector:
    """At the top speed that the wind leaves in each direction; or slower, if the speed varies."""
    craft, (first, middle, last, out, between, back) = timing.craft, word
    leave, join = a[0] + first * out, b[0] - last * back
    at_leave, at_join = by_heading(timing, SURPLUS, leave), by_heading(timing, SURPLUS, join)
    out = craft.mean_pace * out + first * (at_leave - by_heading(timing, SURPLUS, a[0]))
    back = craft.mean_pace * back + last * (by_heading(timing, SURPLUS, b[0]) - at_join)
    pace = by_heading(timing, PACE, leave)
    turning = craft.mean_pace * between + craft.rho * middle * (at_join - at_leave)
    seconds = if_less(magnitude(middle), 0.5, pace * between, turning)
    seconds = seconds + radius_at(craft, a[3]) * out + radius_at(craft, b[3]) * back
    if craft.varies:
        return greater(seconds, still_seconds(craft, a[3], b[3], word, 1.0 / pace, -1.0))
    return seconds


@inline
def word_seconds(
    timing: Timing, a: Velocity, b: Velocity, word: Word, still: Vector, climb: Climb
) -> Vector:
    """What a word costs in all, given its seconds in still air."""
    craft = timing.craft
    seconds = _windy_seconds(timing, a, b, word) if craft.windy else still
    length = radius_at(craft, a[3]) * word[3] + word[4] + radius_at(craft, b[3]) * word[5]
    seconds = with_climb(seconds, climb) + craft.length_price * length
    return if_less(still, NO_WORD / 2, seconds, NO_WORD)
