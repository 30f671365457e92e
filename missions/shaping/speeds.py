"""The speeds that a course's bends and targets allow a copter, and commands that keep to them."""

import math

import numpy as np

from missions.course import Course, Knots
from missions.frame import Floats

_SAMPLE_S = 0.025
_MOST_SAMPLES = 100_000
_DECISION_S = 0.8
_MOST_DECISIONS = 2500
_CHOICES = 16
_CORNER_S = 0.45
"""The track rounds off a corner if its speed there takes no longer than this to shed."""
_TOO_FAST_S = 2.0
"""The cost, at each decision, of twice the speed that a bend allows."""
_FORBIDDEN_S = 1e4
_HOLD_M = (-1.8, 0.8)
"""A limit is commanded from before its target to beyond it, since the copter trails the command."""

LEAST_MPS = 0.2
"""The lowest speed that every version of Copter takes."""
UNDER_LIMIT = 0.97
"""The share of a target's speed limit that is aimed at."""


class SpeedProfile:
    """The quickest flight along a course, from rest to rest, at samples `along` it."""

    def __init__(
        self,
        course: Course,
        sideways_mps2: float,
        along_mps2: float,
        visits_m: Floats,
        limits_mps: Floats,
    ) -> None:
        self.top_mps, self.accel = float(course.top_speed_mps), along_mps2
        count = min(math.ceil(course.length_m / (_SAMPLE_S * self.top_mps)) + 2, _MOST_SAMPLES)
        along = self.along = np.linspace(0, max(course.length_m, 1e-3), count)
        self.headings = np.unwrap(np.angle(course.at(along)[1]))
        curvatures = np.abs(np.gradient(self.headings, along)) + 1e-12
        bends = np.minimum(np.sqrt(sideways_mps2 / curvatures), self.top_mps)

        limited = limits_mps < self.top_mps
        self._limits = np.maximum(UNDER_LIMIT * limits_mps[limited], LEAST_MPS)
        self._held = np.searchsorted(along, visits_m[limited, None] + _HOLD_M).clip(max=count - 1)
        limits = np.full(count, self.top_mps)
        for (first, last), limit in zip(self._held, self._limits, strict=True):
            limits[first : last + 1] = limits[first : last + 1].clip(max=limit)
        stops = np.searchsorted(along, [stop.distance_m for stop in course.stops])
        bends[stops.clip(max=count - 1)] = 0
        self._for_limits = self._braking_for(limits)
        slowest_mps = min(sideways_mps2 * _CORNER_S, self.top_mps / 2)
        self._slowest_mps = min(max(slowest_mps, LEAST_MPS), self.top_mps)
        self._for_bends = self._braking_for(np.maximum(bends, self._slowest_mps))

        bends[[0, -1]] = 0
        squares, gained = self._braking_for(np.minimum(bends, limits)) ** 2, 2 * along_mps2 * along
        self.speeds = np.sqrt((np.minimum.accumulate(squares - gained) + gained).clip(min=1e-6))
        steps_s = 2 * np.diff(along) / (self.speeds[1:] + self.speeds[:-1]).clip(min=LEAST_MPS)
        self.times = np.concatenate([[0.0], np.cumsum(steps_s)])

    def _braking_for(self, speeds: Floats) -> Floats:
        """The fastest at each sample that can still slow to all the speeds ahead."""
        lost = 2 * self.accel * self.along
        return np.sqrt((np.minimum.accumulate((speeds**2 + lost)[::-1])[::-1] - lost).clip(min=0))

    def commands(self, prices_s: Floats) -> list[Knots]:
        """For each price of a command, in seconds, the commands that cost least with the flight.

        A command is an item, and Copter changes speed as soon as it gets one. This is dynamic
        programming over the speed commanded, in which each choice keeps the speed reached by the
        best way to it.
        """
        count = min(math.ceil(self.times[-1] / _DECISION_S) + 1, _MOST_DECISIONS)
        nodes = np.searchsorted(self.times, np.linspace(0, self.times[-1], count))
        nodes = np.union1d(nodes.clip(max=len(self.along) - 1), self._held)
        limits = np.unique(self._limits)
        choices = np.union1d(
            np.linspace(self._slowest_mps, self.top_mps, _CHOICES),
            limits[:: len(limits) // _CHOICES + 1],
        )
        # The axes are the price, the choice before and the choice now.
        switching = prices_s[:, None, None] * (1 - np.eye(len(choices)))
        speeds, costs = np.zeros((2, len(prices_s), len(choices), 1))
        each_price, each_choice = np.ogrid[: len(prices_s), : len(choices)]
        previous = []
        for node, gap_m in zip(nodes[1:], np.diff(self.along[nodes]), strict=True):
            bend, limit, change = (
                self._for_bends[node],
                self._for_limits[node],
                2 * self.accel * gap_m,
            )
            squares = speeds * speeds
            reached = np.sqrt(
                np.minimum(np.maximum(choices**2, squares - change), squares + change)
            )
            total = costs + switching + 2 * gap_m / (speeds + reached)
            total += _TOO_FAST_S * np.maximum(reached / bend - 1, 0)
            if limit < self.top_mps:
                total += _FORBIDDEN_S * np.maximum(reached - limit, 0)
            # Being slow now costs time later, in speeding up.
            slow = np.maximum(min(bend, limit) - reached, 0)
            best = (total + slow * slow / (2 * self.accel * min(bend, limit))).argmin(axis=1)
            speeds = reached[each_price, best, each_choice][..., None]
            costs = total[each_price, best, each_choice][..., None]
            previous.append(best)
        chosen = [costs[..., 0].argmin(axis=1)]
        for best in previous[:0:-1]:
            chosen.append(best[each_price[:, 0], chosen[-1]])
        schedules: list[Knots] = []
        for commanded in choices[np.transpose(chosen[::-1])].round(2):
            changes = np.flatnonzero(np.diff(commanded, prepend=0))
            at = self.along[nodes[changes]]
            schedules.append(list(zip(at.tolist(), commanded[changes].tolist(), strict=True)))
        return schedules
