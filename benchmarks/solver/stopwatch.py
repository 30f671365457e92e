"""Tours timed again by quadrature, sharing no code with the solver. Slopes are not counted."""

from itertools import pairwise

import numpy as np

from benchmarks.solver.reference import dubins_pieces
from solver import Motion, Tour

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_STEPS = 200
"""The chords by which each stretch of even acceleration is measured."""


def tour_seconds(tour: Tour, rho: float, motion: Motion) -> float:
    """The duration of a tour. Where its speed varies, this is in still air."""
    if motion.acceleration:
        flying = _varying_seconds(tour)
    else:
        flying = sum(leg_seconds(a, b, rho, motion) for a, b in pairwise(tour.poses.tolist()))
    targets = tour.order[1:-1]
    dwell = (
        np.asarray(motion.dwell)[targets]
        if np.ndim(motion.dwell)
        else [motion.dwell] * len(targets)
    )
    ends = end_seconds(motion.entry, tour.headings[0]) + end_seconds(motion.exit, tour.headings[-1])
    return float(flying + sum(dwell) + ends)


def end_seconds(table, headings):
    values = np.atleast_1d(table)
    return np.interp(
        headings, np.arange(len(values)) * 2 * np.pi / len(values), values, period=2 * np.pi
    )


def leg_seconds(a, b, rho: float, motion: Motion) -> float:
    """The shortest word from a to b, flown at a constant speed."""
    heading, seconds = a[2] if rho else np.arctan2(b[1] - a[1], b[0] - a[0]), 0.0
    for sense, length in dubins_pieces(a, b, rho):
        turn = sense and sense * length / rho
        tracks = heading + turn * (_NODES + 1) / 2
        seconds += length * (_WEIGHTS / _ground_speeds(tracks, motion)).sum() / 2
        heading += turn
    return seconds


def _ground_speeds(tracks, motion: Motion):
    """By the sine rule: the aircraft crabs into the wind just enough to hold its track."""
    airspeed = motion.speed if motion.holds_airspeed else min(motion.top_airspeed, 1e9)
    wind, off = np.hypot(*motion.wind), np.arctan2(*motion.wind[::-1]) - tracks
    speeds = airspeed * np.cos(np.arcsin(wind * np.sin(off) / airspeed)) + wind * np.cos(off)
    return speeds if motion.holds_airspeed else np.minimum(speeds, motion.speed)


def _varying_seconds(tour: Tour) -> float:
    """From the places and the speeds that the trajectory gives, and nothing else."""
    marks = np.union1d(tour.trajectory.knots[:, 0], np.cumsum(tour.trajectory.lengths))
    samples = tour.trajectory.sample(np.linspace(marks[:-1], marks[1:], _STEPS + 1).T)
    chords = np.hypot(*np.diff(samples[:, :2], axis=0).T)
    means = (samples[1:, 4] + samples[:-1, 4]) / 2
    return float((chords[means > 0] / means[means > 0]).sum())
