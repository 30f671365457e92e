"""Moving the points sideways until the predicted track lies on the course.

This is damped least squares. Each unknown is the height of a smooth bump that moves one point and
its two neighbours; a point moved alone makes a kink, which a copter slows for. The residuals are
the track's error at each checkpoint, and the time lost between checkpoints. A bump is forgotten
within seconds, so its column of the Jacobian costs only two short flights from a saved state, and
the normal equations are banded.
"""

from dataclasses import dataclass

import numpy as np

from missions.frame import Floats, Points
from missions.shaping.banded import Columns, solve_normal_equations
from missions.shaping.cross_track import crossings
from missions.shaping.layout import LEAST_GAP_M
from missions.shaping.prediction import Candidate
from missions.tracking.legs import SAMPLE, Records

_BUMP = np.array([0.25, 0.5, 0.25])
_NUDGE_RHOS = 0.03
_CHECKPOINTS_PER_LEG = 3
_TARGET_WEIGHT = 3.0
_TRANSIT_WEIGHT = 0.5
_STEPS_PER_JACOBIAN = 5
_MOST_FLYING_S = 1500.0
"""A long mission gets fewer rounds, down to one. The first does nearly all of the good."""
_LEAST_DAMPING = 0.02
_STRIDE = 2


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


def corrected_points(candidate: Candidate, visit_distances: Floats, rule: CorrectionRule) -> Points:
    """The moved points. They are never worse than before: a step that does not help is dropped."""
    problem = _LeastSquares(candidate, visit_distances, rule)
    bumps = np.zeros(len(problem.points))
    residuals, cost = problem.evaluate(bumps)
    damping = _LEAST_DAMPING
    flight_s = candidate.layout.course.length_m / candidate.layout.course.top_speed_mps
    for _ in range(min(max(int(_MOST_FLYING_S / flight_s), 1), rule.rounds)):
        jacobian, before = problem.jacobian(bumps), cost
        # The Jacobian is dear and a flight is cheap, so each serves for several steps.
        for _ in range(_STEPS_PER_JACOBIAN):
            step = problem.step(jacobian, residuals, bumps, damping)
            tried = np.clip(bumps + step, -rule.bound_m, rule.bound_m)
            tried_residuals, tried_cost = problem.evaluate(tried)
            if tried_cost < cost:
                bumps, residuals, cost, damping = tried, tried_residuals, tried_cost, damping / 2
            else:
                damping = 8 * damping + _LEAST_DAMPING
        if 0.9 * before < cost < before:
            break
    return _kept_apart(problem.moved(bumps), problem.points)


def _kept_apart(moved: Points, unmoved: Points) -> Points:
    """Put back any points that have been moved on top of each other."""
    while True:
        crowded = np.flatnonzero(np.abs(np.diff(moved)) < LEAST_GAP_M)
        crowded = np.union1d(crowded, crowded + 1)
        if np.array_equal(moved[crowded], unmoved[crowded]):
            return moved
        moved[crowded] = unmoved[crowded]


class _LeastSquares:
    def __init__(self, candidate: Candidate, visit_distances: Floats, rule: CorrectionRule) -> None:
        self.candidate, self.rule = candidate, rule
        layout = candidate.layout
        self.points, directions = layout.course.at(layout.distances)
        movable = layout.distances > layout.free_from_m
        movable[-1] &= not layout.end_is_fixed
        self.normals = 1j * directions * movable
        self.legs = candidate.legs.copy()
        self.first_leg, self.until_leg = candidate.first_leg, candidate.until_leg
        self.flown_points = self.legs["point"][self.first_leg : self.until_leg]

        along, self.weights = _weighted_checkpoints(candidate, visit_distances)
        self.checkpoints = candidate.checkpoints(along)
        self.speeds = np.array([layout.course.speed_at(at) for at in along.tolist()])
        self.due_s = np.diff(along, append=along[-1]) / self.speeds

    def moved(self, bumps: Floats) -> Points:
        return self.points + np.convolve(bumps, _BUMP, "same") * self.normals

    def evaluate(self, bumps: Floats) -> tuple[Floats, float]:
        """The residuals, and the cost."""
        residuals, _ = self._residuals(self._fly(bumps), slice(None))
        zigzag = self.rule.smoothing * np.diff(bumps, 2)
        return residuals, float(residuals @ residuals + zigzag @ zigzag)

    def jacobian(self, bumps: Floats) -> Columns:
        dynamics, whole = self.candidate.dynamics, self._fly(bumps)
        times = np.maximum.accumulate(self._residuals(whole, slice(None))[1])
        # A bump shapes the legs from two before its own point to two after it.
        own = np.arange(self.first_leg, self.until_leg)
        rows = np.minimum(np.searchsorted(whole["leg"], [own - 2, own + 3]), len(whole) - 1)
        begin_s = whole["time"][rows[0]]
        end_s = np.minimum(whole["time"][rows[1]] + self.rule.memory_s, whole["time"][-1])
        starts, stops = np.searchsorted(times, [begin_s + 0.1, end_s - 0.1])
        lengths = np.ceil((1.05 * (end_s - begin_s) + 0.5) / (_STRIDE * dynamics.step_s))

        nudge_m = _NUDGE_RHOS * self.candidate.request.rho_m
        values = np.zeros((len(own), 2 * max(int((stops - starts).max()), 1)))
        state, points = self.candidate.start(), self.flown_points
        track = np.empty(len(whole) + int(lengths.max()), SAMPLE)
        for index in np.flatnonzero(stops > starts):
            dynamics.advance(state, self.legs, track, _STRIDE, own[index] - 2)
            near = slice(max(index - 1, 0), min(index + 2, len(points)))
            kept = points[near].copy()
            nudge = nudge_m * self.normals[near] * _BUMP[int(index == 0) :][: len(kept)]
            short, checkpoints = track[: int(lengths[index])], slice(starts[index], stops[index])
            column = values[index, : 2 * (checkpoints.stop - checkpoints.start)]
            # Both ways, since a nudge to either side costs speed and would bias a single one.
            for side in (1, -1):
                points[near] = kept + side * nudge
                flown = dynamics.advance(state.copy(), self.legs, short, _STRIDE, self.until_leg)
                if len(flown):
                    column += self._residuals(flown, checkpoints)[0] * (side / 2 / nudge_m)
            points[near] = kept
        return Columns(2 * starts, values)

    def step(self, jacobian: Columns, residuals: Floats, bumps: Floats, damping: float) -> Floats:
        """The change that would do best if the aircraft were linear."""
        stiffness = self.rule.smoothing**2
        zigzag = np.diff(np.pad(np.diff(bumps, 2), 2), 2)
        downhill = -jacobian.transposed_times(residuals) - stiffness * zigzag
        held = (np.abs(bumps) >= self.rule.bound_m) & (downhill * bumps > 0)
        # One that presses on its bound is held by a spring too stiff to give.
        diagonal = np.where(held, 1e12, damping + 6 * stiffness)
        return solve_normal_equations(jacobian, diagonal, (-4 * stiffness, stiffness), downhill)

    def _fly(self, bumps: Floats) -> Records:
        self.flown_points[:] = self.moved(bumps)
        candidate = self.candidate
        for index, radius_m in candidate.layout.trigger_radii(self.flown_points).items():
            self.legs["radius"][self.first_leg + index] = radius_m
        return candidate.dynamics.fly(
            candidate.start(), self.legs, candidate.limit_s, self.until_leg, _STRIDE
        )

    def _residuals(self, track: Records, checkpoints: slice) -> tuple[Floats, Floats]:
        """Each checkpoint's error followed by the delay to the next; and when each is passed."""
        errors, times = crossings(track, self.checkpoints[checkpoints])
        residuals = np.zeros(2 * len(errors))
        residuals[::2] = errors * self.weights[checkpoints]
        late_s = times[1:] - times[:-1] - self.due_s[checkpoints][:-1]
        residuals[1:-1:2] = late_s * (self.rule.delay_cost * self.speeds[checkpoints][:-1])
        return residuals, times


def _weighted_checkpoints(candidate: Candidate, visit_distances: Floats) -> tuple[Floats, Floats]:
    """Where along the course the checkpoints stand, in order, and how much each counts."""
    layout, course = candidate.layout, candidate.layout.course
    ends = np.union1d(layout.distances, [layout.free_from_m])
    shares = (np.arange((len(ends) - 1) * _CHECKPOINTS_PER_LEG) + 0.5) / _CHECKPOINTS_PER_LEG
    along = np.interp(shares, np.arange(len(ends)), ends)
    # The autopilot leaves the last point before the aircraft is there.
    along = along[along <= max(course.length_m - layout.lead_m, course.route_end_m)]
    on_route = (along >= course.route_start_m - candidate.slack_m) & (along <= course.route_end_m)
    weights = np.where(on_route, 1.0, _TRANSIT_WEIGHT)
    along = np.concatenate([along, visit_distances])
    weights = np.concatenate([weights, np.full(len(visit_distances), _TARGET_WEIGHT)])
    order = np.argsort(along)
    return along[order], weights[order]
