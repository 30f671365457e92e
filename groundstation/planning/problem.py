"""A request as the solver sees it: arrays in the local frame."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import solver
from groundstation.planning.errors import EndOutOfReach, RequiredDoNotFit
from missions.errors import InputError, setting
from missions.frame import Floats, LocalFrame
from missions.request import PlanRequest
from missions.shaping.mission import Mission
from missions.target import LatLon
from missions.text import name_some

START, END, FIRST_TARGET = 0, 1, 2

_PATH_TOLERANCE_RHOS = 1 / 400
"""How far a stored chord may lie from the path. Reports measure cross-track against it."""

_DRAFT_TOLERANCE_RHOS = 1 / 30
_MOST_SKIP_WARNINGS = 8
_ANY_LENGTH_M = 1e7
_SHORTEST_TOUR_ITERATIONS = 2000


@dataclass(frozen=True)
class Draft:
    """The best route so far, while the search runs."""

    route: tuple[int, ...]
    """Places in the request's targets, in flying order."""
    path: tuple[LatLon, ...]
    reward: float
    length_m: float


class RoutingProblem:
    """A request as arrays: row 0 is the start, row 1 the end, and the rest are its candidates."""

    def __init__(
        self,
        request: PlanRequest,
        extra_clearance_m: float = 0.0,
        progress: Callable[[Draft], None] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> None:
        self.request, self._progress, self._cancel = request, progress, cancel
        self.frame = LocalFrame(request.start)
        self.warnings: list[str] = []
        self.airspace: solver.Airspace | None = None
        self.candidates = [
            index
            for index, target in enumerate(request.targets)
            if not target.excluded and (target.reward > 0 or target.required)
        ]
        if request.zones:
            self._honour_zones(extra_clearance_m)
        targets = [request.targets[index] for index in self.candidates]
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

    def solve(
        self, length_m: float, *, effort: float = 1.0, warm_start: solver.Tour | None = None
    ) -> solver.Tour:
        """Search with `effort` times the request's time or iteration limit."""
        search = self.request.search
        with self._explained(length_m):
            return solver.solve(
                self.xy,
                self.rewards,
                length_m,
                self.request.rho_m,
                time_limit=None if search.iterations else search.time_limit_s * effort,
                iterations=search.iterations and max(1, round(search.iterations * effort)),
                seed=search.seed,
                threads=search.threads or usable_cores(),
                algorithm=search.algorithm,
                required=self.required,
                warm_start=warm_start,
                progress=self._show if self._progress else None,
                cancel=self._cancel,
                **self._constraints,
            )

    def shortest_tour(self, extra_rows: list[int]) -> solver.Tour:
        """A short route through the required targets and these, whatever the budget."""
        rows = np.array([START, END, *self.required, *extra_rows])
        constraints = self._constraints | {"radius": self._constraints["radius"][rows]}
        with self._explained(_ANY_LENGTH_M, rows):
            tour = solver.solve(
                self.xy[rows],
                self.rewards[rows],
                _ANY_LENGTH_M,
                self.request.rho_m,
                time_limit=None,
                iterations=_SHORTEST_TOUR_ITERATIONS,
                required=range(FIRST_TARGET, len(rows)),
                **constraints,
            )
        return replace(tour, order=rows[tour.order])

    def solo_lengths(self) -> Floats:
        """For each row, the length of the route that visits nothing else."""
        return solver.solo_lengths(self.xy, self.request.rho_m, START, END, **self._constraints)

    def build_mission(self, tour: solver.Tour, effort: float = 1.0) -> Mission:
        from missions.shaping.build import build_mission

        connect = None if self.airspace is None else partial(solver.connect, airspace=self.airspace)
        request, rows = self.request, list(tour.stops[1:-1])
        targets = [request.targets[index] for index in self.target_indices(tour)]
        route = tour if request.speed_varies and hasattr(tour, "trajectory") else tour.poses
        return build_mission(request, self.frame, route, rows, connect, targets, effort)

    def target_indices(self, tour: solver.Tour) -> tuple[int, ...]:
        """The tour's targets, as places in the request."""
        return tuple(self.candidates[row - FIRST_TARGET] for row in tour.order[1:-1])

    def path(
        self, tour: solver.Tour, tolerance_rhos: float = _PATH_TOLERANCE_RHOS
    ) -> tuple[LatLon, ...]:
        rho_m = self.request.rho_m
        return self.places(solver.polyline(tour.poses, rho_m, rho_m * tolerance_rhos))

    def places(self, xy: Floats) -> tuple[LatLon, ...]:
        """To a micrometre: short to store, and still true in curvature over the shortest chords."""
        return tuple(LatLon(round(p.lat, 11), round(p.lon, 11)) for p in self.frame.to_places(xy))

    def is_cancelled(self) -> bool:
        return bool(self._cancel and self._cancel())

    def name(self, row: int) -> str:
        return self.request.targets[self.candidates[row - FIRST_TARGET]].name

    def _show(self, tour: solver.Tour) -> None:
        if self._progress and (route := self.target_indices(tour)):
            path = self.path(tour, _DRAFT_TOLERANCE_RHOS)
            self._progress(Draft(route, path, float(tour.reward), float(tour.length)))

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

        targets = [request.targets[index] for index in self.candidates]
        places = self.frame.to_local(targets)
        skipped: dict[int, str] = {}
        for row in np.flatnonzero(~(clear.allows(places) & airspace.joins(ends[0], places))):
            target, why = targets[row], objection(places[row])
            if target.required:
                raise InputError(f"the required target {target.name!r} " + why)
            skipped[self.candidates[row]] = f"Target {target.name!r} is skipped: it " + why + "."
        self.candidates = [index for index in self.candidates if index not in skipped]
        self.warnings += list(skipped.values())[:_MOST_SKIP_WARNINGS]
        if rest := [request.targets[index].name for index in list(skipped)[_MOST_SKIP_WARNINGS:]]:
            self.warnings.append(f"The zones rule out {len(rest)} more: {name_some(rest)}.")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
