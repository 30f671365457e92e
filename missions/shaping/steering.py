"""What the correction may change in a mission, and how the flight answers to each change.

A change is forgotten within seconds, so its column of the Jacobian costs only two short flights
from a saved state.
"""

from dataclasses import dataclass, replace

import numpy as np

from missions.frame import Floats, Points
from missions.shaping.banded import Columns
from missions.shaping.cross_track import MEASURES, measured, pass_checkpoints
from missions.shaping.layout import LEAST_GAP_M, MissionLayout
from missions.shaping.prediction import Candidate
from missions.tracking.dynamics import Dynamics
from missions.tracking.legs import SAMPLE, Records

_BUMP = np.array([0.25, 0.5, 0.25])
_NUDGE_RHOS = 0.03
_NUDGE_SIZES = 0.09
_SLIDE_GAPS = 0.45
_TIGHT_STRIDE = 2
_LOOSE_SAMPLE_S = 0.1
_LEAST_SPEED_SHARE = 0.5
_FEW_PLACES = 20
_BEYOND = 4
"""Unknowns up to this many checkpoints after a place that is mended make good what that upsets."""


@dataclass(frozen=True, eq=False)
class Freedom:
    """How far a mission may be changed."""

    reach_m: Floats
    """The furthest that each point moves, sideways or along the course."""
    fastest_mps: Floats | None = None
    """The most that may be commanded on the leg to each point. None keeps the speeds."""


class Steering:
    """The unknowns of one mission, in a row: sideways moves, moves along, and changes of speed.

    A tight mission has only the first kind. Each is then a smooth bump that moves a point and its
    two neighbours, since one of such close points moved alone makes a kink.
    """

    def __init__(self, candidate: Candidate, checkpoints: Records, freedom: Freedom) -> None:
        self.candidate, self.checkpoints = candidate, checkpoints
        layout = self.layout = candidate.layout
        self.points, self.directions = layout.course.at(layout.distances)
        self.legs = candidate.legs.copy()
        self.flown = self.legs[candidate.first_leg : candidate.until_leg]
        self.speeds = self.flown["speed"].copy()
        self.take_heights(self.flown["altitude"].copy())
        count = len(self.points)
        movable = layout.distances > layout.free_from_m
        movable[-1] &= not layout.end_is_fixed
        self.directions = self.directions * movable

        # A point shapes the legs from two before its own to two after it.
        self.first_legs, self.until_legs = np.arange(count) - 2, np.arange(count) + 3
        self.lower, self.upper = -freedom.reach_m, freedom.reach_m
        self.sizes = np.ones(count)
        """The scale of each unknown: the gap at its point, or a speed."""
        self.nudges = np.full(count, _NUDGE_RHOS * candidate.request.rho_m)
        self.changes = np.empty(0, int)
        self.ramps_s: Floats | float = 0.0
        """How much longer each unknown is felt, through the change of speed that it shifts."""
        if layout.is_loose:
            self._loosen(freedom, movable)

    def _loosen(self, freedom: Freedom, movable: np.ndarray) -> None:
        layout, count = self.layout, len(self.points)
        gaps = np.diff(layout.distances, prepend=0.0)
        gaps = np.minimum(gaps, np.append(gaps[1:], np.inf)).clip(min=LEAST_GAP_M)
        slack = np.where(movable & (self.flown["pause"] == 0), _SLIDE_GAPS * gaps, 0.0)
        sideways = np.minimum(np.maximum(slack, gaps.clip(max=2.0) * (slack > 0)), freedom.reach_m)
        along = np.minimum(slack, freedom.reach_m)
        # A picture is taken as its point is reached, and the last leg is the one to brake on.
        along[[*layout.photo_points, -2]] = 0
        slower, faster = np.empty((2, 0))
        if freedom.fastest_mps is not None:
            self.changes = np.array(layout.speed_changes)
            speeds = self.speeds[self.changes]
            slower = np.maximum(_LEAST_SPEED_SHARE * speeds, speeds.clip(max=0.3)) - speeds
            faster = np.minimum.reduceat(freedom.fastest_mps, self.changes) - speeds
            slower = np.minimum(slower, faster)
        top_mps = np.full(len(self.changes), self.candidate.request.aircraft.speed_mps)
        self.lower, self.upper = np.r_[-sideways, -along, slower], np.r_[sideways, along, faster]
        self.sizes = np.r_[gaps, gaps, 0.8 * top_mps]
        self.nudges = _NUDGE_SIZES * self.sizes
        self.nudges[2 * count :] = np.minimum(
            self.nudges[2 * count :], 0.2 * self.speeds[self.changes]
        )
        ends = np.append(self.changes, count)[1:]
        self.first_legs = np.r_[self.first_legs, self.first_legs, self.changes]
        self.until_legs = np.r_[self.until_legs, self.until_legs, ends + 1]
        accel = self.candidate.dynamics.tuning.get("accel", np.inf) / 2
        ramps_s = np.abs(np.diff(self.speeds, append=self.speeds[-1])) / accel
        self.ramps_s = np.r_[np.zeros(count), ramps_s, ramps_s[ends - 1]]

    def take_heights(self, heights: Floats, unknowns: Floats | None = None) -> None:
        """Fly at these heights, given for the points as `unknowns` leave them."""
        distances = self.layout.distances
        slid = 0.0 if unknowns is None else self._slides(unknowns)
        self.slopes = np.gradient(heights, distances + slid)
        self.heights = heights - self.slopes * slid

    def _slides(self, unknowns: Floats) -> Floats:
        count = len(self.points)
        return unknowns[count : 2 * count] if self.layout.is_loose else np.zeros(count)

    def _set(self, unknowns: Floats) -> None:
        count, slides = len(self.points), self._slides(unknowns)
        sideways = unknowns[:count]
        if not self.layout.is_loose:
            sideways = np.convolve(sideways, _BUMP, "same")
        self.flown["point"] = self.points + (slides + 1j * sideways) * self.directions
        self.flown["altitude"] = self.heights + self.slopes * slides
        if len(self.changes):
            faster = np.repeat(unknowns[2 * count :], np.diff(self.changes, append=count))
            self.flown["speed"] = (self.speeds + faster).round(2)
        for index, radius_m in self.layout.trigger_radii(self.flown["point"]).items():
            self.flown["radius"][index] = radius_m

    def result(self, unknowns: Floats) -> tuple[MissionLayout, Points]:
        """The changed layout, and where its points stand."""
        self._set(unknowns)
        layout = self.layout
        if layout.is_loose:
            heights = self.flown["altitude"].tolist()
            layout = replace(
                layout.with_speeds(self.flown["speed"]),
                distances=layout.distances + self._slides(unknowns),
                point_items=[
                    replace(item, alt_m=height)
                    for item, height in zip(layout.point_items, heights, strict=True)
                ],
            )
        return layout, _kept_apart(self.flown["point"].copy(), self.points)

    def measure(self, unknowns: Floats) -> Floats:
        """The measures at each checkpoint."""
        self._set(unknowns)
        return measured(self._fly(self.candidate.dynamics), self.checkpoints)[0]

    def _stride(self, dynamics: Dynamics) -> int:
        loose = max(round(_LOOSE_SAMPLE_S / dynamics.step_s), 1)
        return loose if self.layout.is_loose else _TIGHT_STRIDE

    def _fly(self, dynamics: Dynamics) -> Records:
        candidate, stride = self.candidate, self._stride(dynamics)
        return dynamics.fly(
            candidate.start(), self.legs, candidate.limit_s, candidate.until_leg, stride
        )

    def jacobian(self, unknowns: Floats, memory_s: float, near: np.ndarray | None) -> Columns:
        """The change of the measures, row by row, with each unknown.

        Given some checkpoints to be `near`, the unknowns that reach none of them are left out.
        """
        candidate, width = self.candidate, len(MEASURES)
        is_loose = self.layout.is_loose
        is_dear = is_loose and (near is None or len(near) > _FEW_PLACES)
        dynamics = candidate.dynamics.rough() if is_dear else candidate.dynamics
        self._set(unknowns)
        whole, stride = self._fly(dynamics), self._stride(dynamics)
        times = np.maximum.accumulate(measured(whole, self.checkpoints)[1])
        legs = candidate.first_leg + np.array([self.first_legs, self.until_legs])
        begin_s, end_s = whole["time"][np.searchsorted(whole["leg"], legs).clip(max=len(whole) - 1)]
        end_s = np.minimum(end_s + memory_s + self.ramps_s, whole["time"][-1])
        starts, stops = np.searchsorted(times, [begin_s + 0.1, end_s - 0.1])
        wanted = (self.lower < self.upper) & (stops > starts)
        if near is not None:
            before = np.searchsorted(near, [starts - _BEYOND, stops])
            wanted &= before[0] < before[1]
        stops = np.where(wanted, stops, starts)
        lengths = np.ceil((1.05 * (end_s - begin_s) + 0.5) / (stride * dynamics.step_s)).astype(int)

        # This loop is most of the work of shaping, so it calls the kernels and little else.
        state, trial = candidate.start(), candidate.start()
        state_bytes, trial_bytes = state.view(np.uint8), trial.view(np.uint8)
        fly, k, table, until = dynamics.kernel, dynamics.constants, self.legs, candidate.until_leg
        track = np.empty(len(whole) + 2 * lengths.max(), SAMPLE)
        ends = np.cumsum(stops - starts)
        sides, reached = np.zeros((2, ends[-1], width)), 0
        runs = np.c_[np.arange(len(ends)), legs[0], starts, stops, ends, lengths]
        runs = runs[np.argsort(legs[0], kind="stable")].tolist()
        for index, leg, start, stop, end, length in runs:
            if start == stop:
                continue
            if leg > reached:
                reached = leg
                fly(state, table, k, track, stride, leg)
            nudges = [(values, values.copy(), by) for values, by in self._nudges(index)]
            checkpoints, short = self.checkpoints[start:stop], track[:length]
            # Both ways, since a nudge to either side costs speed and would bias a single one.
            for side, sign in enumerate((1, -1)):
                for values, kept, by in nudges:
                    np.add(kept, sign * by, out=values)
                trial_bytes[:] = state_bytes
                rows = fly(trial, table, k, short, stride, until)
                found = sides[side, end - stop + start : end]
                used = rows and pass_checkpoints(short[:rows], checkpoints, found, times)
                if used == length and is_loose:
                    # The nudge has slowed it so much that it has yet to pass them all.
                    rows += fly(trial, table, k, track[rows : 2 * rows], stride, until)
                    pass_checkpoints(track[:rows], checkpoints, found, times)
            for values, kept, _ in nudges:
                values[:] = kept
        slopes = (sides[0] - sides[1]) / np.repeat(2 * self.nudges, stops - starts)[:, None]
        return Columns(width * starts, width * stops, slopes.ravel())

    def _nudges(self, index: int) -> list[tuple[np.ndarray, complex | Points]]:
        """The parts of the legs that an unknown changes, each with a small change to it."""
        count, size = len(self.points), self.nudges[index]
        if not self.layout.is_loose:
            near = slice(max(index - 1, 0), index + 2)
            normals = 1j * self.directions[near]
            bump = _BUMP[int(index == 0) :][: len(normals)]
            return [(self.flown["point"][near], size * normals * bump)]
        if index >= 2 * count:
            legs = slice(self.first_legs[index], self.until_legs[index] - 1)
            return [(self.flown["speed"][legs], size)]
        slides, point = divmod(index, count)
        own = slice(point, point + 1)
        nudges = [(self.flown["point"][own], size * self.directions[point] * (1 if slides else 1j))]
        if slides and self.slopes[point]:
            nudges.append((self.flown["altitude"][own], size * self.slopes[point]))
        return nudges


def _kept_apart(moved: Points, unmoved: Points) -> Points:
    """Put back any points that have been moved on top of each other."""
    while True:
        crowded = np.flatnonzero(np.abs(np.diff(moved)) < LEAST_GAP_M)
        crowded = np.union1d(crowded, crowded + 1)
        if np.array_equal(moved[crowded], unmoved[crowded]):
            return moved
        moved[crowded] = unmoved[crowded]
