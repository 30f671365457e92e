"""A request as the solver sees it: arrays in the local frame."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

import solver
from groundstation.planning.errors import EndOutOfReach, RequiredDoNotFit
from groundstation.planning.motion import motion_of, only
from groundstation.planning.skipping import skip_warnings
from groundstation.planning.watch import Draft, Watch
from missions.errors import InputError, setting
from missions.frame import Floats, LocalFrame
from missions.request import PlanRequest
from missions.shaping.build import build_mission
from missions.shaping.costs import copter_motion, item_costs
from missions.shaping.mission import Connect, Mission
from missions.target import LatLon
from missions.text import name_some

START, END, FIRST_TARGET = 0, 1, 2

_PATH_TOLERANCE_RHOS = 1 / 400
"""How far a stored chord may lie from the path. Reports measure cross-track against it."""

_DRAFT_TOLERANCE_RHOS = 1 / 30
_ANY_COST = 1e7
_SLOW_TURN_MPS = 2.5
_SHORTEST_TOUR_ITERATIONS = 2000


Start = solver.Tour | Sequence[int] | None
"""Where a search starts: this problem's own tour, or places in the request's targets."""


class RoutingProblem:
    """A request as arrays: row 0 is the start, row 1 the end, and the rest are its candidates.

    The search's costs are seconds where the budget is a time and the algorithm can count them, and
    otherwise metres. A problem that is not `shown` gives the watch no drafts.
    """

    def __init__(
        self,
        request: PlanRequest,
        extra_clearance_m: float = 0.0,
        watch: Watch | None = None,
        shown: bool = True,
    ) -> None:
        self.request, self.watch, self._shown = request, watch or Watch(), shown
        self.frame = LocalFrame(request.start)
        self.warnings: list[str] = []
        self.airspace: solver.Airspace | None = None
        self.candidates = request.candidates
        if request.zones:
            self._honour_zones(extra_clearance_m)
        if not request.aircraft.kind.hovers:
            self._honour_speed_limits()
        self._targets = targets = [request.targets[index] for index in self.candidates]
        self.xy = self.frame.to_local([request.start, request.end_point, *targets])
        self.rewards = np.array([0.0, 0.0, *(target.reward for target in targets)])
        self.required = [row for row, t in enumerate(targets, FIRST_TARGET) if t.required]
        start_deg, end_deg = request.start_heading_deg, request.end_heading_deg
        heading = self.frame.heading_rad
        self._constraints: dict[str, Any] = {
            "start_heading": None if start_deg is None else heading(start_deg, request.start),
            "end_heading": None if end_deg is None else heading(end_deg, request.end_point),
            "radius": np.array([0.0, 0.0, *map(request.sensing_m, targets)]),
            "airspace": self.airspace,
        }
        self._is_ours = request.search.algorithm == "default"
        self.counts_seconds = self._is_ours and request.budget.time_s is not None
        self.cost_per_s = 1.0 if self.counts_seconds else request.aircraft.speed_mps
        self._rho_m = copter_motion(request)[0] if request.speed_varies else request.rho_m
        costs = item_costs(request)
        self.capacity = int((request.mission.max_items - costs.fixed) / costs.per_target)
        """The most targets that the mission has items for."""

    def solve(self, cost: float, capacity: int, effort: float, start: Start) -> solver.Tour:
        """The best tour of at most `capacity` targets, by `effort` times the request's search."""
        if not (start is None or isinstance(start, solver.Tour)):
            rows = {index: row for row, index in enumerate(self.candidates, FIRST_TARGET)}
            start = [rows[index] for index in start if index in rows]
        search, capacity = self.request.search, max(capacity, len(self.required))
        is_limited = self._is_ours and capacity < len(self.candidates)
        is_timed = search.is_timed or not (self._is_ours or search.iterations)
        with self._explained(cost):
            tour = solver.solve(
                self.xy,
                self.rewards,
                cost,
                self._search_rho_m,
                time_limit=search.time_limit_s * effort if is_timed else None,
                iterations=search.iterations and max(1, round(search.iterations * effort)),
                effort=effort,
                seed=search.seed,
                threads=search.threads or usable_cores(),
                algorithm=search.algorithm,
                motion=self.motion if self.counts_seconds else None,
                required=self.required,
                warm_start=start,
                progress=self._show if self.watch.progress and self._shown else None,
                share_done=self.watch.meter(effort),
                cancel=self.watch.cancel,
                loads=1.0 if is_limited else None,
                capacity=capacity if is_limited else None,
                **self._constraints,
            )
            return self._with_speeds(tour, cost)

    def shortest_tour(self, extra_rows: list[int]) -> solver.Tour:
        """A short route through the required targets and these, whatever the budget."""
        rows = np.array([START, END, *self.required, *extra_rows])
        constraints = self._constraints | {"radius": self._constraints["radius"][rows]}
        with self._explained(_ANY_COST, rows):
            tour = solver.solve(
                self.xy[rows],
                self.rewards[rows],
                _ANY_COST,
                self._search_rho_m,
                time_limit=None,
                iterations=_SHORTEST_TOUR_ITERATIONS,
                motion=only(self.motion, rows) if self.counts_seconds else None,
                required=range(FIRST_TARGET, len(rows)),
                **constraints,
            )
            return self._with_speeds(replace(tour, order=rows[tour.order]), tour.length)

    def solo_costs(self) -> Floats:
        """For each row, the cost of the route that visits nothing else."""
        if self.counts_seconds:
            return solver.solo_durations(self.xy, self._rho_m, self.motion, **self._constraints)
        return solver.solo_lengths(self.xy, self._search_rho_m, **self._constraints)

    def build_mission(self, tour: solver.Tour) -> Mission:
        request, rows = self.request, list(tour.stops[1:-1])
        targets = [self._targets[row - FIRST_TARGET] for row in tour.order[1:-1]]
        route = tour.trajectory if request.speed_varies and tour.trajectory else tour.poses
        return build_mission(request, self.frame, route, rows, self._connect, targets)

    def target_indices(self, tour: solver.Tour) -> tuple[int, ...]:
        """The tour's targets, as places in the request."""
        return tuple(self.candidates[row - FIRST_TARGET] for row in tour.order[1:-1])

    def path(
        self, tour: solver.Tour, tolerance_rhos: float = _PATH_TOLERANCE_RHOS
    ) -> tuple[LatLon, ...]:
        rho_m = self.request.rho_m
        if self.request.speed_varies and tour.trajectory:
            return self.places(tour.trajectory.polyline(rho_m * tolerance_rhos / 10))
        return self.places(solver.polyline(tour.poses, rho_m, rho_m * tolerance_rhos))

    def places(self, xy: Floats) -> tuple[LatLon, ...]:
        """To a micrometre: short to store, and still true in curvature over the shortest chords."""
        return tuple(LatLon(round(p.lat, 11), round(p.lon, 11)) for p in self.frame.to_places(xy))

    def name(self, row: int) -> str:
        return self.request.targets[self.candidates[row - FIRST_TARGET]].name

    @property
    def _connect(self) -> Connect | None:
        return None if self.airspace is None else partial(solver.connect, airspace=self.airspace)

    @cached_property
    def motion(self) -> solver.Motion:
        return motion_of(self.request, self.frame, self._targets, self._connect)

    @property
    def _search_rho_m(self) -> float:
        """Metres go furthest with slow turns, so a speed that may vary is searched at a low one."""
        if self.counts_seconds or not self.request.speed_varies:
            return self._rho_m
        return self._rho_m * min(_SLOW_TURN_MPS / self.request.aircraft.speed_mps, 1) ** 2

    def _with_speeds(self, tour: solver.Tour, length_m: float) -> solver.Tour:
        """A tour that was found in metres, flown as quickly as that length allows."""
        if self.counts_seconds or not self.request.speed_varies:
            return tour
        return solver.quickest_tour(
            self.xy,
            tour,
            self._rho_m,
            self.motion,
            length_m,
            rewards=self.rewards,
            **self._constraints,
        )

    def _show(self, tour: solver.Tour) -> None:
        path = self.path(tour, _DRAFT_TOLERANCE_RHOS)
        self.watch.show(Draft(self.target_indices(tour), path, tour.reward, float(tour.length)))

    @contextmanager
    def _explained(self, length_m: float, rows: Any = None) -> Iterator[None]:
        """Put the solver's refusals in the operator's terms."""
        try:
            yield
        except solver.RequiredUnreachable as error:
            at_fault = error.indices if rows is None else rows[list(error.indices)]
            names = name_some([self.name(row) for row in at_fault if row >= FIRST_TARGET])
            why = self._shortfall(length_m, error.needed)
            raise RequiredDoNotFit(f"the required targets ({names}) do not fit: {why}") from error
        except solver.BudgetTooShort as error:
            why = self._shortfall(length_m, error.needed)
            short = "the budget is too short to" if np.isfinite(error.needed) else "no route can"
            raise EndOutOfReach(f"{short} reach the end: {why}") from error
        except solver.SolverError as error:
            raise InputError(str(error)) from error

    def _shortfall(self, length_m: float, needed_m: float) -> str:
        if not np.isfinite(needed_m):
            return "the zones leave no way through at this turning radius"
        reserve = " after the reserve" if self.request.budget.reserve else ""
        return f"that takes {np.ceil(needed_m):.0f} m, and there is {length_m:g} m{reserve}"

    def _honour_zones(self, extra_clearance_m: float) -> None:
        from missions.airspace import LocalZones

        request = self.request
        zones = LocalZones(request.zones, self.frame)
        clearance_m = request.clearance_m + extra_clearance_m
        kept_m = clearance_m + request.rho_m * _PATH_TOLERANCE_RHOS
        ends = self.frame.to_local([request.start, request.end_point])
        self.airspace = airspace = clear = zones.airspace(kept_m)
        if request.mission.airborne and not clear.allows(ends[:1])[0]:
            self.airspace = airspace = zones.airspace(kept_m, way_out=ends[0])

        def objection(xy: Floats) -> str:
            if clear.allows(xy[None])[0]:
                return "is cut off from the start by the zones"
            near = zones.nearest(xy)
            if near.margin_m <= 0:
                return f"is {near.wrong_side}"
            too_near = f"too near for a clearance of {clearance_m:.3g} m (" + setting("clearance")
            return f"is {near.margin_m:.1f} m from {near.name}, " + too_near + ")"

        for name, xy, allowed in zip(
            ("start", "end"), ends, airspace.joins(ends[0], ends), strict=True
        ):
            if not allowed:
                raise InputError(f"the {name} " + objection(xy))

        places = self.frame.to_local(request.targets[index] for index in self.candidates)
        barred = np.flatnonzero(~(clear.allows(places) & airspace.joins(ends[0], places)))
        self._skip({self.candidates[row]: objection(places[row]) for row in barred}, "The zones")

    def _honour_speed_limits(self) -> None:
        """A plane cannot slow down for a target, and may pass it with the wind behind."""
        request = self.request
        speed_mps = request.aircraft.speed_mps + request.wind.speed_mps
        limits = {i: request.speed_limit_mps(request.targets[i]) for i in self.candidates}
        too_fast = f"m/s, and the {request.aircraft.vehicle} may pass it at {speed_mps:g} m/s"
        reasons = {i: f"allows {at:g} {too_fast}" for i, at in limits.items() if at < speed_mps}
        self._skip(reasons, "Their speed limits")

    def _skip(self, reasons: dict[int, str], cause: str) -> None:
        self.warnings += skip_warnings(self.request, reasons, cause)
        self.candidates = [index for index in self.candidates if index not in reasons]


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
