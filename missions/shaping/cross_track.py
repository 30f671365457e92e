"""The cross-track error of a predicted track, measured at checkpoints along the course."""

import math

import numpy as np

from missions.course import Course
from missions.frame import Floats
from missions.tracking.legs import Records
from missions.tracking.vectors import norm
from solver.jit import helper, kernel

CHECKPOINT = np.dtype(
    [
        ("point", "c16"),
        ("direction", "c16"),
        ("first_leg", "i8"),
        ("last_leg", "i8"),
        ("is_hairpin", "i8"),
    ]
)
"""A checkpoint counts only during its own legs, since a course may cross itself. At a hairpin
there is no line across the course for the track to pass, so its nearest approach counts."""

ERROR, INTERVAL, TURNING, SPEED = MEASURES = range(4)
"""What is measured at a checkpoint: how far to its left the track passes, the seconds to the next
checkpoint, the hardest sideways acceleration since the last, and the greatest speed about it."""

_TURNING_ROWS = 15
"""An acceleration is the mean over so many rows of the track."""
_SPEED_ROWS = 3


def place_checkpoints(
    course: Course, distances: Floats, point_distances: Floats, first_leg: int, slack_m: float
) -> Records:
    """Checkpoints at `distances`. Points start at `first_leg`, within `slack_m` of the aircraft."""
    checkpoints = np.zeros(len(distances), CHECKPOINT)
    checkpoints["point"], checkpoints["direction"] = course.at(distances)
    checkpoints["first_leg"] = first_leg + np.searchsorted(point_distances, distances - slack_m)
    checkpoints["last_leg"] = first_leg + np.searchsorted(point_distances, distances + slack_m)
    return checkpoints


def crossings(track: Records, checkpoints: Records) -> tuple[Floats, Floats]:
    """How far to the left of each checkpoint's point the track passes, and when."""
    measures, times = measured(track, checkpoints)
    return measures[:, ERROR], times


def measured(track: Records, checkpoints: Records) -> tuple[Floats, Floats]:
    """The measures at each checkpoint, and when it is passed."""
    measures, times = np.empty((len(checkpoints), len(MEASURES))), np.empty(len(checkpoints))
    pass_checkpoints(track, checkpoints, measures, times)
    return measures, times


def stray_between(track: Records, checkpoints: Records, times: Floats) -> float:
    """The furthest that the track strays between checkpoints, as in an unplanned loop."""
    following = np.searchsorted(np.maximum.accumulate(times), track["time"])
    between = (following > 0) & (following < len(checkpoints))
    ahead = following[between]
    start, end = checkpoints["point"][ahead - 1], checkpoints["point"][ahead]
    chord, offset = end - start, track["position"][between] - start
    share = (offset * chord.conjugate()).real / (np.abs(chord) ** 2 + 1e-12)
    return float(np.abs(offset - chord * share.clip(0, 1)).max(initial=0.0))


@kernel
def pass_checkpoints(track: Records, checkpoints: Records, measures: Floats, times: Floats) -> int:
    """Fill in the measures and the times, and give the number of rows that this took."""
    row, turned = 0, _TURNING_ROWS
    for index in range(len(checkpoints)):
        checkpoint = checkpoints[index]
        turn = checkpoint.direction.conjugate()
        while row + 1 < len(track) and track[row].leg < checkpoint.first_leg:
            row += 1
        # Offsets are ahead of the checkpoint + 1j * to its left.
        offset = (track[row].position - checkpoint.point) * turn
        nearest, nearest_offset = row, offset
        while row + 1 < len(track) and track[row].leg <= checkpoint.last_leg:
            if (
                norm(offset) > norm(nearest_offset) + 1
                if checkpoint.is_hairpin
                else offset.real >= 0
            ):
                break
            row += 1
            offset = (track[row].position - checkpoint.point) * turn
            if (offset * offset.conjugate()).real < (
                nearest_offset * nearest_offset.conjugate()
            ).real:
                nearest, nearest_offset = row, offset
        before = (track[row - 1].position - checkpoint.point) * turn if row else offset
        if before.real < 0 <= offset.real and not checkpoint.is_hairpin:
            share = offset.real / (offset.real - before.real)
            error = offset.imag + share * (before.imag - offset.imag)
            times[index] = track[row].time + share * (track[row - 1].time - track[row].time)
        else:
            # It never went through, so its nearest approach stands in.
            row = nearest
            distance = math.hypot(nearest_offset.real, nearest_offset.imag)
            error = math.copysign(distance, nearest_offset.imag)
            times[index] = track[row].time
        measures[index, ERROR], measures[index, SPEED] = error, _fastest(track, row)
        measures[index, INTERVAL] = 0.0
        if index > 0:
            measures[index - 1, INTERVAL] = times[index] - times[index - 1]
        measures[index, TURNING] = _hardest_turn(track, turned, row)
        turned = max(turned, row)
    return row + 1


@helper
def _fastest(track: Records, row: int) -> float:
    fastest = 0.0
    for near in range(max(row - _SPEED_ROWS, 0), min(row + _SPEED_ROWS, len(track))):
        fastest = max(fastest, norm(track[near].velocity))
    return fastest


@helper
def _hardest_turn(track: Records, first: int, last: int) -> float:
    hardest = 0.0
    for row in range(first, last + 1):
        now, before = track[row], track[row - _TURNING_ROWS]
        # The change of velocity across the mean heading. Where it turns back, that is all of it.
        turn = now.velocity * before.velocity.conjugate()
        swing = ((norm(turn) - turn.real) / (norm(turn) + 1e-3)) / 2
        rate = (norm(now.velocity) + norm(before.velocity)) / (now.time - before.time)
        hardest = max(hardest, swing * rate * rate)
    return math.sqrt(hardest)
