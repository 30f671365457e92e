"""Legs' seconds in double precision. Every duration that is reported comes from here.

At a constant speed a leg is the shortest word. At a varying speed it is the word with a straight
that is quickest in still air. Either way, only words that keep clear of the `edges` count.
"""

import math

import numpy as np

from solver.airspace.collision import clear_word, end_rooms, free_turn, is_near
from solver.arrays import Floats
from solver.geometry.dubins import advance, shortest_word, turns_of
from solver.geometry.matrices import NO_WORD
from solver.jit import helper, inline, kernel
from solver.timing.model import PACE, SPEED, Moving, Timing, by_heading, moving_at
from solver.timing.slopes import climb_between
from solver.timing.words import (
    Velocity,
    Word,
    centre_to_centre,
    peak_speed,
    radius_at,
    still_seconds,
    tangent,
    turn_between,
    word_seconds,
)
from solver.trajectory import Trajectory, advanced

_ROUNDING = 1e-9
_SECONDS, _PEAK = 6, 7
"""The columns of a measured leg, after its word."""


@inline
def _velocity(pose: Moving) -> Velocity:
    return pose[2], math.sin(pose[2]), math.cos(pose[2]), pose[3]


@inline
def _is_clear(edges: Floats, a: Moving, b: Moving, out: float, back: float, word: Word) -> bool:
    first, behind = (a[0], a[1], a[2]), (b[0], b[1], b[2] + math.pi)
    leave = advance(first, word[0], word[3] * out, out)
    if is_near(edges, leave, advance(behind, -word[2], word[5] * back, back), 0.0):
        return False
    if word[3] >= free_turn(edges, first, word[0], out):
        return False
    return bool(word[5] < free_turn(edges, behind, -word[2], back))


@inline
def _shortest(edges: Floats, a: Moving, b: Moving, rho: float) -> tuple[float, Word]:
    first, last = (a[0], a[1], a[2]), (b[0], b[1], b[2])
    if len(edges):
        out, back = end_rooms(edges, first, last, rho)
        length, word, pieces = clear_word(edges, out, back, rho)
    else:
        word, pieces = shortest_word(first, last, rho)
        length = pieces[0] + pieces[1] + pieces[2]
    one, two, three = turns_of(word)
    return length, (one, two, three, pieces[0] / rho, pieces[1], pieces[2] / rho)


@helper
def leg_word(timing: Timing, edges: Floats, a: Moving, b: Moving) -> tuple[float, Word]:
    """A leg's seconds in still air, which are huge if there is no way, and its word."""
    craft = timing.craft
    if not craft.varies and craft.rho > 0:
        length, best = _shortest(edges, a, b, craft.rho)
        return length / craft.speed, best
    least, best = NO_WORD, (1.0, 0.0, 1.0, 0.0, 0.0, 0.0)
    start, end = _velocity(a), _velocity(b)
    out, back = radius_at(craft, a[3]), radius_at(craft, b[3])
    for index in range(4):
        first, _, last = turns_of(index)
        u, v = centre_to_centre(craft, b[0] - a[0], b[1] - a[1], start, end, first, last)
        straight, east, north = tangent(u, v, first * out, last * back, -_ROUNDING)
        if straight > least * craft.speed:
            continue
        bearing = math.atan2(north, east)
        leaving = turn_between(first, a[2], bearing, _ROUNDING)
        word = first, 0.0, last, leaving, straight, turn_between(last, bearing, b[2], _ROUNDING)
        seconds = still_seconds(craft, a[3], b[3], word, craft.speed, -_ROUNDING)
        if seconds < least and (not len(edges) or _is_clear(edges, a, b, out, back, word)):
            least, best = seconds, word
    return least, best


@helper
def leg_seconds(timing: Timing, edges: Floats, a: Moving, b: Moving) -> float:
    """What a leg costs; infinite if there is no way."""
    still, word = leg_word(timing, edges, a, b)
    if not still < NO_WORD / 2:
        return math.inf
    start, end = (a[2], 0.0, 0.0, a[3]), (b[2], 0.0, 0.0, b[3])  # No sine or cosine is read.
    return float(word_seconds(timing, start, end, word, still, climb_between(timing, a, b)))


@kernel
def _measure(timing: Timing, edges: Floats, path: Floats, legs: Floats) -> None:
    for leg in range(len(legs)):
        a, b = moving_at(path, leg), moving_at(path, leg + 1)
        word = leg_word(timing, edges, a, b)[1]
        for column in range(_SECONDS):
            legs[leg, column] = word[column]
        top = timing.craft.speed
        if timing.craft.windy and timing.craft.varies:
            top = 1 / by_heading(timing, PACE, a[2] + word[0] * word[3])
        legs[leg, _SECONDS] = leg_seconds(timing, edges, a, b)
        legs[leg, _PEAK] = peak_speed(timing.craft, a[3], b[3], word[4], top)


def measured(timing: Timing, edges: Floats, path: Floats) -> tuple[Trajectory, Floats]:
    """The trajectory through rows of pose, speed and height, and each leg's seconds."""
    craft, legs = timing.craft, np.empty((len(path) - 1, _PEAK + 1))
    _measure(timing, edges, path, legs)
    senses, speeds = legs[:, :3], path[:, SPEED]
    at_poses = craft["rho"] * (speeds / craft["speed"]) ** 2
    radii = np.column_stack([at_poses[:-1], at_poses[:-1], at_poses[1:]])
    curvatures = np.divide(senses, radii, out=np.zeros_like(radii), where=radii > 0)
    lengths = legs[:, 3:6] * np.column_stack([radii[:, 0], np.ones(len(legs)), radii[:, 2]])
    starts = np.empty((len(legs), 3, 3))
    starts[:, 0] = path[:-1, :3]
    starts[:, 1] = advanced(starts[:, 0], curvatures[:, 0], lengths[:, 0])
    starts[:, 1, 2] = path[:-1, 2] + senses[:, 0] * legs[:, 3]  # It may have turned on the spot.
    starts[:, 2] = advanced(starts[:, 1], curvatures[:, 1], lengths[:, 1])
    knots = _knots(lengths, speeds, legs[:, _PEAK], craft["acceleration"])
    pieces = starts.reshape(-1, 3), curvatures.ravel(), lengths.ravel()
    seconds = legs[:, _SECONDS] - craft["length_price"] * lengths.sum(axis=1)
    return Trajectory(path[:, :3].copy(), *pieces, knots), seconds


def _knots(lengths: Floats, speeds: Floats, peaks: Floats, acceleration: float) -> Floats:
    """The distances and speeds at which the acceleration changes."""
    a, b, ends = speeds[:-1], speeds[1:], np.cumsum(lengths)[2::3]
    begins = np.append(0.0, ends[:-1])
    up, down = (peaks**2 - np.array([a, b]) ** 2) / (2 * acceleration)
    braking = lengths[:, 0] + lengths[:, 1] - down
    gaining = np.minimum(lengths[:, 0], braking)
    braking = np.maximum(braking, gaining + up)
    along = np.clip(
        begins + np.array([gaining, gaining + up, braking, braking + down]), begins, ends
    )
    distances = np.append(0.0, np.vstack([along, ends]).T)
    values = np.append(speeds[0], np.column_stack([a, peaks, peaks, b, b]))
    changes = np.diff(values) != 0
    kept = np.append(True, changes) | np.append(changes, True)
    return np.column_stack([np.maximum.accumulate(distances), values])[kept]
