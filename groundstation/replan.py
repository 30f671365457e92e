"""Planning what is left: the next battery, several batteries, or a new route in mid-flight."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from groundstation import planning  # Its planner brings numba, which an order must not wait for.
from groundstation.folder import Sortie, load_plan, other_sorties, save_plan, save_sorties
from groundstation.planning.errors import EndOutOfReach, NoTargetFits, RequiredDoNotFit
from groundstation.planning.request import without
from groundstation.planning.watch import Draft
from groundstation.results import FlightStatus, Report
from missions.errors import InputError, OperationError, require_positive
from missions.plan import Plan
from missions.request import Budget, PlanRequest
from missions.text import name_some

HANDOVER_S = 20.0
"""Allowed for hovering while a new route is found, confirmed and uploaded."""

_UNTIMED_HOVER_S = 120.0
_CLEARLY_SOONER = 0.9

Progress = Callable[[Draft], None] | None
Cancel = Callable[[], bool] | None
Notify = Callable[[str], None] | None


def next_request(plan: Plan, *reports: Report, folder: Path | str | None = None) -> PlanRequest:
    """The next battery, over everything that these flights are not known to have collected.

    Given the `folder` of one of several sorties, it leaves the others their own targets.
    """
    done = {r.index for report in reports for r in report.targets if r.outcome == "collected"}
    places = [target.position for target in plan.targets]
    for other in map(load_plan, other_sorties(folder) if folder else ()):
        if [target.position for target in other.targets] == places:
            mine = {visit.index for visit in plan.route}
            done |= {visit.index for visit in other.route} - mine
    request = without(plan.request, done)
    if not request.candidates:
        raise NoTargetFits(
            "nothing is left to plan: every target is collected, or another sortie's"
        )
    return request


def make_sorties(
    request: PlanRequest,
    count: int,
    *,
    progress: Progress = None,
    cancel: Cancel = None,
    notify: Notify = None,
) -> list[Plan]:
    """A plan for each battery, the best first, with no target twice. Fewer if fewer will do."""
    require_positive("the number of sorties", count)
    plans: list[Plan] = []
    while len(plans) < count and (not plans or request.candidates):
        try:
            plan = _plan_what_fits(request, progress, cancel, notify)
        except (NoTargetFits, OperationError):  # A search that is stopped keeps the earlier ones.
            if not plans:
                raise
            break
        plans.append(plan)
        request = without(request, {visit.index for visit in plan.route})
    if left_out := _required_names(request):
        raise RequiredDoNotFit(
            f"the required targets do not all fit in {count} sortie{'s' * (count > 1)}: "
            f"{name_some(left_out)} would be left. Allow more sorties or a larger budget."
        )
    return plans


def plan_and_save(
    request: PlanRequest, folder: Path, count: int | None = None, **callbacks: Any
) -> list[Sortie]:
    """One plan saved in `folder`, or up to `count` inside it. `callbacks` are `make_plan`'s."""
    if count is None:
        plan = planning.make_plan(request, **callbacks)
        save_plan(plan, folder)
        return [Sortie(plan, folder)]
    plans = make_sorties(request, count, **callbacks)
    return list(map(Sortie, plans, save_sorties(plans, folder)))


def plan_from_hover(
    plan: Plan,
    status: FlightStatus,
    *,
    budget: Budget | None = None,
    progress: Progress = None,
    cancel: Cancel = None,
    notify: Notify = None,
) -> Plan:
    """A route from where a copter hovers, over what is not collected, with what is left."""
    first, position = plan.request, status.telemetry.position
    assert position
    done = {index for index, outcome in status.outcomes.items() if outcome == "collected"}
    is_level = not (first.ground or plan.heights)
    hover_m = None if is_level else status.telemetry.altitude_m
    request = replace(
        without(first, done),
        # A speed that was chosen to be constant stays so for the whole flight.
        aircraft=first.aircraft
        if first.speed_varies
        else replace(first.aircraft, max_speed_mps=None),
        start=position,
        end=first.end_point,
        home=first.home_point,
        start_heading_deg=None,
        budget=budget or _budget_left(plan, status),
        mission=replace(first.mission, airborne=True, hover_m=hover_m, finish=first.finish),
    )
    try:
        new = _plan_what_fits(request, progress, cancel, notify)
    except EndOutOfReach as error:
        raise OperationError(
            "No new route fits: " + error.message + ". Return or land now."
        ) from error
    if left_out := _required_names(without(new.request, {visit.index for visit in new.route})):
        warning = f"Required targets no longer fit: {name_some(left_out)}."
        return replace(new, warnings=(warning, *new.warnings))
    return new


def longest_hover_s(first: Plan, new: Plan) -> float:
    """How long a proposal stands: its own slack, and up to half of the flight's reserve."""
    if new.request.budget.time_s is None:
        return _UNTIMED_HOVER_S
    budget = first.request.budget
    reserve_s = (budget.time_s or first.duration_s) * budget.reserve
    return HANDOVER_S + new.request.budget.usable - new.duration_s + reserve_s / 2


def _budget_left(plan: Plan, status: FlightStatus) -> Budget:
    """What remains of the budget, or of the battery if that runs out first."""
    request = plan.request
    by_length = request.budget.time_s is None
    limits_s = [status.battery_left_s, None if by_length else status.budget_left]
    left_s = min((limit for limit in limits_s if limit is not None), default=None)
    try:
        if left_s is None:
            return Budget(length_m=status.budget_left)
        after_route_s = plan.timing.after_route_s
        route_m = (left_s - HANDOVER_S - after_route_s) * _mean_speed_mps(plan)
        if by_length and status.budget_left < route_m * _CLEARLY_SOONER:
            return Budget(length_m=status.budget_left)
        return Budget(time_s=left_s - HANDOVER_S)
    except InputError:
        raise OperationError("Nothing is left of the budget. Return or land now.") from None


def _mean_speed_mps(plan: Plan) -> float:
    varies = plan.speeds and plan.timing.route_s
    return plan.length_m / plan.timing.route_s if varies else plan.request.aircraft.speed_mps


def _plan_what_fits(
    request: PlanRequest, progress: Progress, cancel: Cancel, notify: Notify
) -> Plan:
    """A plan with as many of the required targets as fit."""
    from missions.shaping.spacing import TooManyItems  # It brings numpy.

    try:
        return planning.make_plan(request, progress=progress, cancel=cancel, notify=notify)
    except (RequiredDoNotFit, TooManyItems):
        outweighs_all = 1 + sum(target.reward for target in request.targets)
        weighted = tuple(
            replace(target, required=False, reward=target.reward + outweighs_all * target.required)
            for target in request.targets
        )
    plan = planning.make_plan(replace(request, targets=weighted), cancel=cancel)
    route = tuple(replace(visit, target=request.targets[visit.index]) for visit in plan.route)
    # The advice is in the weighted rewards, and the aircraft has the speed that was chosen.
    chosen = replace(plan.request, targets=request.targets)
    return replace(plan, request=chosen, route=route, advice=())


def _required_names(request: PlanRequest) -> list[str]:
    return [target.name for target in request.targets if target.required and not target.excluded]
