"""The geometry of a height profile: arrays of heights, at rising distances along a course."""

import numpy as np

from missions.frame import Floats

_LONGEST_CHORD = 2000
"""In samples. It bounds the work of finding each knot."""


def envelope(floor: Floats, rises: Floats, falls: Floats) -> Floats:
    """The lowest heights on or above the floor that an aircraft can follow.

    `rises` and `falls` are how far it could have climbed, and sunk, since the start.
    """
    early = np.maximum.accumulate((floor - rises)[::-1])[::-1] + rises
    late = np.maximum.accumulate(floor + falls) - falls
    return np.maximum(np.maximum(early, late), floor)


def fewest_knots(along: Floats, heights: Floats, lower: Floats, upper: Floats) -> list[int]:
    """Few of the samples, with the chords between their heights inside the bounds throughout."""
    knots = [0]
    while (first := knots[-1]) < len(along) - 1:
        ahead = slice(first + 1, first + 1 + _LONGEST_CHORD)
        run, start = np.maximum(along[ahead] - along[first], 1e-9), heights[first]
        least = np.maximum.accumulate((lower[ahead] - 1e-6 - start) / run)
        most = np.minimum.accumulate((upper[ahead] + 1e-6 - start) / run)
        slopes = (heights[ahead] - start) / run
        fitting = np.flatnonzero((least <= slopes) & (slopes <= most))
        knots.append(first + 1 + int(fitting.max(initial=0)))
    return knots


def simplified(along: Floats, heights: Floats, tolerance_m: float) -> list[int]:
    return fewest_knots(along, heights, heights - tolerance_m, heights + tolerance_m)


def rounded(knots_m: Floats, heights: Floats, at: Floats, reach_m: float) -> Floats:
    """The heights at some distances, with each corner rounded off this far to either side."""
    reach = np.clip(np.minimum(at - knots_m[0], knots_m[-1] - at), 0, reach_m)
    around = at[:, None] + reach[:, None] * np.linspace(-1, 1, 17)
    return np.asarray(np.interp(around, knots_m, heights).mean(axis=1))
