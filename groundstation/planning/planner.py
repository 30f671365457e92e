"""The steps of making a plan, in order."""

from collections.abc import Callable
from dataclasses import replace

import solver
from groundstation.planning.advice import advice
from groundstation.planning.budget import Fit, fit_budget
from groundstation.planning.cautions import cautions
from groundstation.planning.problem import RoutingProblem, Start
from groundstation.planning.speeds import TRIAL_EFFORT, with_chosen_speed
from groundstation.planning.terrain import clear_of_ground
from groundstation.planning.terrain.planning import reachable
from groundstation.planning.watch import Draft, Watch
from groundstation.planning.wind import check_wind, headwind_warnings
from missions import shaping
from missions.errors import InputError, setting
from missions.plan import Plan, Visit
from missions.readers import check_field
from missions.request import PlanRequest

COMPILING = "Compiling the planner. This happens once, and takes a minute or so."

_RETRY_EFFORT = 0.4


def make_plan(
    request: PlanRequest,
    *,
    progress: Callable[[Draft], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    notify: Callable[[str], None] | None = None,
) -> Plan:
    """The most rewarding route that fits, as a mission.

    `progress` is given each better route. Once `cancel` returns true, the plan is made from the
    best so far. `notify` is told why a step is slow.
    """
    check_request(request)
    if notify:
        announce_compile(request, notify)
    watch = Watch(progress, cancel, _expected_effort(request))
    chosen, start = with_chosen_speed(reachable(request), watch)
    check_wind(chosen)
    attempts = _Attempts(watch, start)
    plan = clear_of_ground(replace(request, aircraft=chosen.aircraft), attempts.round_zones)
    return replace(plan, advice=tuple(advice(plan, attempts.request or chosen, watch)))


class _Attempts:
    """Plans that the zones or the ground may send back. Each starts from the last one's route."""

    def __init__(self, watch: Watch, start: Start) -> None:
        self._watch, self._start, self._effort = watch, start, 1.0
        self.request: PlanRequest | None = None

    def round_zones(self, request: PlanRequest) -> Plan:
        self.request = request

        def attempt(extra_clearance_m: float, end_heading_deg: float | None) -> Plan:
            turned = replace(request, end_heading_deg=end_heading_deg)
            problem = RoutingProblem(turned, extra_clearance_m, self._watch)
            fit = fit_budget(problem, self._effort, self._start)
            self._start, self._effort = problem.target_indices(fit.tour), _RETRY_EFFORT
            return replace(_assemble(fit), request=request)

        if not request.zones:
            return attempt(0.0, request.end_heading_deg)
        from groundstation.planning.clearance import clear_of_zones

        return clear_of_zones(request, attempt)


def _expected_effort(request: PlanRequest) -> float:
    """The main search, and the short ones that choose a speed or advise on it."""
    return 1.0 if request.speed_varies else 1.0 + 4 * TRIAL_EFFORT


def announce_compile(request: PlanRequest, notify: Callable[[str], None]) -> None:
    timed = request.budget.time_s is not None or request.speed_varies
    search_is_ready = solver.is_compiled(zones=bool(request.zones), timed=timed)
    if not (search_is_ready and shaping.is_compiled(request.aircraft.vehicle)):
        notify(COMPILING)


def check_request(request: PlanRequest) -> None:
    if not request.targets:
        raise InputError("there are no targets")
    check_field(request.targets, request.start)
    if request.speed_varies and request.search.algorithm != "default":
        either = setting("speed") + " or " + setting("constant_speed")
        raise InputError(f"the {request.search.algorithm} algorithm needs " + either)
    check_wind(request)


def _assemble(fit: Fit) -> Plan:
    problem, tour, mission = fit.problem, fit.tour, fit.mission
    request, frame = problem.request, problem.frame
    assert tour.trajectory
    visits_m, poses = tour.trajectory.pose_distances[tour.stops[1:-1]], tour.poses[tour.stops[1:-1]]
    if flown := mission.flown:
        visits_m, poses = flown.visit_distances_m, flown.visit_poses
    route = []
    for number, index in enumerate(problem.target_indices(tour)):
        east, north, heading = map(float, poses[number])
        target = request.targets[index]
        route.append(
            Visit(
                index=index,
                target=target,
                point=frame.place(east, north) if request.sensing_m(target) else target.position,
                heading_deg=frame.compass_deg(heading, east, north),
                distance_m=float(visits_m[number]),
                item=int(mission.visit_items[number]),
                predicted_miss_m=float(mission.visit_miss_m[number]),
                predicted_time_s=float(mission.visit_times_s[number]),
            )
        )
    return Plan(
        request=request,
        route=tuple(route),
        path=problem.places(flown.xy) if flown else problem.path(tour),
        length_m=fit.length_m,
        items=tuple(mission.items),
        route_items=mission.route_items,
        timing=mission.timing,
        entry_m=float(mission.entry_m),
        exit_m=float(mission.exit_m),
        predicted_track=problem.places(mission.track_xy),
        predicted_cross_track_m=float(mission.cross_track_m),
        heights=mission.heights,
        speeds=mission.speeds,
        predicted_heights_m=mission.track_heights_m,
        warnings=(
            *problem.warnings,
            *mission.warnings,
            *headwind_warnings(request, tour),
            *cautions(request),
        ),
    )
