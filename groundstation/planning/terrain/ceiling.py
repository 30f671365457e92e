"""The targets that the ceiling, or a gap in the terrain, rules out. Each comes with its reason."""

from collections.abc import Collection

import numpy as np

from groundstation.planning.reach import within_reach
from groundstation.planning.terrain.hazards import CEILING_SLACK_M
from groundstation.planning.terrain.overflight import Overflight
from missions.errors import InputError, setting
from missions.frame import LocalFrame
from missions.plan import Plan
from missions.request import PlanRequest
from missions.terrain.local import LocalGround
from missions.tuning import full_tuning
from missions.vehicles.plane import height_rates_mps

Reasons = dict[int, str]
"""By a target's place in the request. Each follows the word "it"."""

_STEPS = 200


def ruled_out(request: PlanRequest) -> Reasons:
    """Those that no route could visit. One that is merely too far to have ground has no reason."""
    indices, ceiling_m, reasons = request.candidates, request.ceiling_m or np.inf, {}
    if (altitude_m := request.aircraft.altitude_m) > ceiling_m:
        too_high = setting("altitude", f"{altitude_m:g}") + " is above "
        raise InputError(too_high + setting("ceiling", f"{ceiling_m:g}"))
    targets = [request.targets[index] for index in indices]
    rises_m, near = np.zeros(len(targets)), set()
    if ground := _local_ground(request):
        points, near = ground.frame.to_points(targets), set(within_reach(request, or_nearest=True))
        beside_m = ground.highest(points, request.clearance_m)
        rises_m = beside_m * request.follows_ground - ground.at(points)
    slope = (
        "is under the level flight by"
        if request.level
        else "is on a slope that takes the flight to"
    )
    for index, target, rise_m in zip(indices, targets, rises_m, strict=True):
        height_m = request.height_m(target)
        if ground and np.isnan(rise_m):
            reasons[index] = f"is where {ground.ground.source} has no ground" * (target in near)
        elif height_m + min(rise_m, 0) > ceiling_m:
            reasons[index] = f"has a height of {height_m:g} m, " + _over(request)
        elif height_m + rise_m > ceiling_m + CEILING_SLACK_M:
            reasons[index] = f"{slope} {height_m + rise_m:.0f} m, " + _over(request)
    return reasons


def at_fault(flight: Overflight) -> list[int]:
    """The targets that take a flight over its ceiling.

    They are those passed while it is too high, or else the further from home of the two beside.
    """
    plan, ceiling_m = flight.plan, flight.plan.request.ceiling_m or np.inf
    edges = np.diff(flight.over(ceiling_m + CEILING_SLACK_M), prepend=False, append=False)
    stretches = np.flatnonzero(edges).reshape(-1, 2) - np.arange(2)
    first_m, last_m = flight.along_m[flight.route][[0, -1]]
    shares = np.array([visit.distance_m for visit in plan.route]) / max(plan.length_m, 1)
    visits_m = first_m + shares * (last_m - first_m)
    ranges_m = abs(plan.course.frame.to_points(visit.point for visit in plan.route) - flight.home)
    ranges_m *= [not visit.target.required for visit in plan.route]  # Blame an optional one first.
    numbers: list[int] = []
    for first, last in np.searchsorted(visits_m, flight.along_m[stretches]) if plan.route else ():
        beside = [number for number in (first - 1, first) if 0 <= number < len(visits_m)]
        numbers += range(first, last) or [max(beside, key=ranges_m.__getitem__)]
    return [plan.route[number].index for number in dict.fromkeys(numbers)]


def off_the_sound_part(plan: Plan, faulty: Collection[int]) -> list[int]:
    """Every optional target but those before the first fault, or those after the last."""
    numbers = [number for number, visit in enumerate(plan.route) if visit.index in faulty]
    parts = plan.route[: numbers[0]], plan.route[numbers[-1] + 1 :]
    richer = max(parts, key=lambda part: sum(visit.target.reward for visit in part))
    others = set(plan.request.candidates) - {visit.index for visit in richer}
    return [index for index in others if not plan.targets[index].required]


def out_of_reach(request: PlanRequest, faulty: Collection[int]) -> Reasons:
    """These targets, and others that would take their place with the same fault.

    Where the straight way from home explains the fault, every target with such a way goes too.
    """
    is_plane = not request.aircraft.kind.hovers and request.follows_ground
    steep = "a plane cannot descend and climb so steeply; try a lower " + setting("altitude")
    why = steep if is_plane else "the ground falls away"
    reason = f"is on no route found that keeps the ceiling of {request.ceiling_m:g} m ("
    deep = _beyond_deep_ground(request)
    if deep.isdisjoint(faulty):
        deep = set()
    optional = {index for index in deep if not request.targets[index].required}
    return dict.fromkeys(sorted({*faulty, *optional}), reason + setting("ceiling") + "): " + why)


def _beyond_deep_ground(request: PlanRequest) -> set[int]:
    ground, indices = _local_ground(request), request.candidates
    if not ground or (request.follows_ground and request.aircraft.kind.hovers):
        return set()
    home = ground.frame.point_of(request.home_point)
    outward = ground.frame.to_points(request.targets[index] for index in indices)[:, None] - home
    shares = np.linspace(0, 1, _STEPS)
    ground_m = ground.at(home + outward * shares)
    top_m = np.zeros_like(ground_m)
    if request.follows_ground:
        # It goes out and comes back, so the climb limits the slope both ways.
        climb_mps = min(height_rates_mps(full_tuning(request.aircraft)))
        rise_m = abs(outward) * shares * climb_mps / request.aircraft.speed_mps
        behind_m = np.fmax.accumulate(ground_m + rise_m, axis=1) - rise_m
        ahead_m = np.fmax.accumulate((ground_m - rise_m)[:, ::-1], axis=1)[:, ::-1] + rise_m
        top_m = np.fmax(behind_m, ahead_m)
    is_deep = top_m + request.aircraft.altitude_m - ground_m > (request.ceiling_m or np.inf)
    return {index for index, deep in zip(indices, is_deep, strict=True) if deep.any()}


def _over(request: PlanRequest) -> str:
    return f"over the ceiling of {request.ceiling_m:g} m (" + setting("ceiling") + ")"


def _local_ground(request: PlanRequest) -> LocalGround | None:
    ground = request.ground
    return LocalGround(ground, LocalFrame(request.start), request.home_point) if ground else None
