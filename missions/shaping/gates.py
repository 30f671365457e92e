"""Measuring a predicted track against the course, at gates that stand square across it."""

import math

import numpy as np

from missions.frame import Floats
from missions.shaping.course import Course
from missions.tracking.legs import Records
from solver.jit import kernel

GATE = np.dtype([("point", "c16"), ("direction", "c16"), ("first_leg", "i8"), ("last_leg", "i8")])
"""A gate counts only during its own legs, since a course may cross itself."""


def place_gates(
    course: Course, distances: Floats, point_distances: Floats, first_leg: int, slack_m: float
) -> Records:
    """The mission's points start at `first_leg`, and stay within `slack_m` of the aircraft."""
    gates = np.empty(len(distances), GATE)
    gates["point"], gates["direction"] = course.at(distances)
    gates["first_leg"] = first_leg + np.searchsorted(point_distances, distances - slack_m)
    gates["last_leg"] = first_leg + np.searchsorted(point_distances, distances + slack_m)
    return gates


def crossings(track: Records, gates: Records) -> tuple[Floats, Floats]:
    """How far to the left of each gate's point the track passes, and when."""
    errors, times = np.empty(len(gates)), np.empty(len(gates))
    pass_gates(track, gates, errors, times)
    return errors, times


def stray_between(track: Records, gates: Records, times: Floats) -> float:
    """The furthest that the track goes from the course between gates, as in an unplanned loop."""
    following = np.searchsorted(np.maximum.accumulate(times), track["time"])
    between = (following > 0) & (following < len(gates))
    start, end = gates["point"][following[between] - 1], gates["point"][following[between]]
    chord, offset = end - start, track["position"][between] - start
    share = (offset * chord.conjugate()).real / (np.abs(chord) ** 2 + 1e-12)
    return float(np.abs(offset - chord * share.clip(0, 1)).max(initial=0.0))


@kernel
def pass_gates(track: Records, gates: Records, errors: Floats, times: Floats) -> None:
    row = 0
    for index in range(len(gates)):
        gate = gates[index]
        turn = gate.direction.conjugate()
        while row + 1 < len(track) and track[row].leg < gate.first_leg:
            row += 1
        # Offsets are ahead of the gate + 1j * to its left.
        offset = (track[row].position - gate.point) * turn
        nearest, nearest_offset = row, offset
        while offset.real < 0 and row + 1 < len(track) and track[row].leg <= gate.last_leg:
            row += 1
            offset = (track[row].position - gate.point) * turn
            if (offset * offset.conjugate()).real < (
                nearest_offset * nearest_offset.conjugate()
            ).real:
                nearest, nearest_offset = row, offset
        before = (track[row - 1].position - gate.point) * turn if row else offset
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
