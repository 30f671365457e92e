"""The cross-track error of a predicted track, measured at checkpoints along the course."""

import math

import numpy as np

from missions.course import Course
from missions.frame import Floats
from missions.tracking.legs import Records
from solver.jit import kernel

CHECKPOINT = np.dtype(
    [("point", "c16"), ("direction", "c16"), ("first_leg", "i8"), ("last_leg", "i8")]
)
"""A checkpoint counts only during its own legs, since a course may cross itself."""


def place_checkpoints(
    course: Course, distances: Floats, point_distances: Floats, first_leg: int, slack_m: float
) -> Records:
    """Checkpoints at `distances`. Points start at `first_leg`, within `slack_m` of the aircraft."""
    checkpoints = np.empty(len(distances), CHECKPOINT)
    checkpoints["point"], checkpoints["direction"] = course.at(distances)
    checkpoints["first_leg"] = first_leg + np.searchsorted(point_distances, distances - slack_m)
    checkpoints["last_leg"] = first_leg + np.searchsorted(point_distances, distances + slack_m)
    return checkpoints


def crossings(track: Records, checkpoints: Records) -> tuple[Floats, Floats]:
    """How far to the left of each checkpoint's point the track passes, and when."""
    errors, times = np.empty(len(checkpoints)), np.empty(len(checkpoints))
    pass_checkpoints(track, checkpoints, errors, times)
    return errors, times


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
def pass_checkpoints(track: Records, checkpoints: Records, errors: Floats, times: Floats) -> None:
    row = 0
    for index in range(len(checkpoints)):
        checkpoint = checkpoints[index]
        turn = checkpoint.direction.conjugate()
        while row + 1 < len(track) and track[row].leg < checkpoint.first_leg:
            row += 1
        # Offsets are ahead of the checkpoint + 1j * to its left.
        offset = (track[row].position - checkpoint.point) * turn
        nearest, nearest_offset = row, offset
        while offset.real < 0 and row + 1 < len(track) and track[row].leg <= checkpoint.last_leg:
            row += 1
            offset = (track[row].position - checkpoint.point) * turn
            if (offset * offset.conjugate()).real < (
                nearest_offset * nearest_offset.conjugate()
            ).real:
                nearest, nearest_offset = row, offset
        before = (track[row - 1].position - checkpoint.point) * turn if row else offset
        if before.real < 0 <= offset.real:
            share = offset.real / (offset.real - before.real)
            errors[index] = offset.imag + share * (before.imag - offset.imag)
            times[index] = track[row].time + share * (track[row - 1].time - track[row].time)
        else:
            # It never went through, so its nearest approach stands in.
            row = nearest
            distance = math.hypot(nearest_offset.real, nearest_offset.imag)
            errors[index] = math.copysign(distance, nearest_offset.imag)
            times[index] = track[row].time
