"""Changing a mission until its predicted flight meets its aims, by damped least squares.

A tight mission's flight is nearly linear in its points, and one damping serves them all. A loose
one's is not: a step that helps along most of the course does harm in a few places. So each unknown
has its own damping, and a step is taken only where it helps.
"""

from dataclasses import dataclass

import numpy as np

from missions.frame import Floats, Points
from missions.shaping.aims import Aims
from missions.shaping.banded import NormalEquations
from missions.shaping.cross_track import MEASURES
from missions.shaping.layout import MissionLayout
from missions.shaping.steering import Steering

_NEARBY = np.hanning(15) / np.hanning(15).sum()
_SEAM = np.hanning(7) / np.hanning(7).sum()
_NO_WORSE_S = 0.003


@dataclass(frozen=True)
class CorrectionRule:
    bound_m: float
    """No point moves further from the course."""
    memory_s: float
    """How long the aircraft takes to forget a bump."""
    smoothing: float
    """The cost of a zigzag in the bumps, against that of the same error in the track."""
    delay_cost: float
    """The cost of falling a metre behind between two checkpoints, likewise."""
    rounds: int
    wind_share: float = 1.0
    """How much of the stated wind the points are corrected for."""


@dataclass(frozen=True)
class Damping:
    first: float
    rise: float
    added: float
    """After a step that does harm, the damping is multiplied by `rise` and this is added."""
    steps: int
    """The Jacobian is dear and a flight is cheap, so each serves for this many steps."""


_TIGHT = Damping(first=0.02, rise=8, added=0.02, steps=5)
_LOOSE = Damping(first=16.0, rise=3, added=1.0, steps=4)
_MOST_LOOSE_DAMPING = 500.0


class Correction:
    """The best unknowns so far. They are never worse than before: a step that is, is dropped."""

    def __init__(self, steering: Steering, aims: Aims, rule: CorrectionRule) -> None:
        self.steering, self.aims, self.memory_s = steering, aims, rule.memory_s
        self.is_loose = steering.layout.is_loose
        self.stiffness = 0.0 if self.is_loose else rule.smoothing**2
        self.schedule = _LOOSE if self.is_loose else _TIGHT
        self.damping = np.full(len(steering.sizes), self.schedule.first)
        self.unknowns = np.zeros(len(steering.sizes)).clip(steering.lower, steering.upper)
        self.measures = steering.measure(self.unknowns)

    def take_heights(self, heights: Floats) -> None:
        self.steering.take_heights(heights, self.unknowns)
        self.measures = self.steering.measure(self.unknowns)

    @property
    def result(self) -> tuple[MissionLayout, Points]:
        return self.steering.result(self.unknowns)

    @property
    def cost(self) -> float:
        return self._cost(self.unknowns, self.measures)

    def _cost(self, unknowns: Floats, measures: Floats) -> float:
        zigzag = np.diff(unknowns, 2)
        return float(self.aims.costs(measures).sum() + self.stiffness * zigzag @ zigzag / 2)

    def improve(self, near: np.ndarray | None = None) -> None:
        """One round: a Jacobian, and some steps by it. It may be kept `near` some checkpoints."""
        jacobian = self.steering.jacobian(self.unknowns, self.memory_s, near)
        equations = NormalEquations(jacobian, self.measures.size)
        starts, stops = jacobian.starts // len(MEASURES), jacobian.stops // len(MEASURES)
        for _ in range(self.schedule.steps):
            step = self._step(equations)
            tried = [self._fly(step)]
            harm = self.aims.costs(tried[0][1]) - self.aims.costs(self.measures)
            is_worse = np.array(self._cost(*tried[0]) >= self.cost)
            if self.is_loose:
                harm_so_far = np.concatenate([[0.0], np.cumsum(harm)])
                is_worse = harm_so_far[stops] - harm_so_far[starts] > _NO_WORSE_S
                shares = _smoothed(_smoothed(harm, _NEARBY) < 0, _SEAM)
                tried.append(self._fly(step * shares[((starts + stops) // 2 - 1).clip(min=0)]))
            raised = self.schedule.rise * self.damping + self.schedule.added
            eased = np.where((stops > starts) | (not self.is_loose), self.damping / 2, self.damping)
            self.damping = np.where(is_worse, raised, eased)
            self.unknowns, self.measures = min(
                (self.unknowns, self.measures), *tried, key=lambda pair: self._cost(*pair)
            )
        if self.is_loose and near is None:
            self.damping = self.damping.clip(self.schedule.added, _MOST_LOOSE_DAMPING)

    def _fly(self, step: Floats) -> tuple[Floats, Floats]:
        unknowns = np.clip(self.unknowns + step, self.steering.lower, self.steering.upper)
        return unknowns, self.steering.measure(unknowns)

    def _step(self, equations: NormalEquations) -> Floats:
        """The change that would do best if the aircraft were linear."""
        steering, unknowns, stiffness = self.steering, self.unknowns, self.stiffness
        zigzag = np.diff(np.pad(np.diff(unknowns, 2), 2), 2)
        diagonal = self.damping / steering.sizes**2 + 6 * stiffness
        step = np.zeros(len(unknowns))
        # A second solution allows for the walls that the first would run into.
        for _ in range(1 + self.is_loose):
            expected = self.measures + equations.times(step).reshape(self.measures.shape)
            gradient, curvature = self.aims.slopes(self.measures, expected)
            downhill = -equations.transposed_times(gradient) - stiffness * zigzag
            way = step if step.any() else downhill
            held = np.where(way > 0, unknowns >= steering.upper, unknowns <= steering.lower)
            # One that presses on its bound is held by a spring too stiff to give.
            diagonal = np.where(held, 1e12, diagonal)
            step = equations.solve(curvature, diagonal, (-4 * stiffness, stiffness), downhill)
        return step


def _smoothed(values: np.ndarray, window: Floats) -> Floats:
    return np.convolve(np.pad(values * 1.0, len(window) // 2, "edge"), window, "valid")
