"""The aircraft, the fields, and the three ways of making a mission."""

from dataclasses import dataclass, replace
from itertools import cycle
from typing import Literal

import numpy as np

from groundstation.planning import make_plan
from missions.aircraft import CALM, Aircraft, Wind
from missions.frame import LocalFrame
from missions.items import Command, MissionItem
from missions.plan import Plan
from missions.request import Budget, Finish, MissionOptions, PlanRequest, SearchOptions
from missions.target import LatLon, Target

METHODS = ("corrected", "uncorrected dense points", "a waypoint per target")

_STOCK_FULL_WIND_ALTITUDE_M = 60.0
_TARGETS, _SIDE_RHOS, _BUDGET_RHOS = 20, 10, 28
_ITERATIONS = 20_000


@dataclass(frozen=True)
class Case:
    title: str
    aircraft: Aircraft
    frame: Literal["hexa", "quad"] = "hexa"
    wind_mps: float = 0.0
    wind_fades: bool = False
    """SITL's stock wind, which falls with the square root of height below 60 m."""
    finish: Finish | None = None
    heights_m: tuple[float | None, ...] = (None,)
    """The targets' own, which they take in turn."""

    @property
    def wind_at_height_mps(self) -> float:
        share = min(self.aircraft.altitude_m / _STOCK_FULL_WIND_ALTITUDE_M, 1.0) ** 0.5
        return self.wind_mps * (share if self.wind_fades else 1.0)


_QUAD, _PLANE = Aircraft(7.0, 2.5, 10.0), Aircraft(22.0, 6.0, 80.0, "plane")

CASES = {
    "hexa": Case("hexarotor, 4 m/s, 2.6 m/s²", Aircraft(4.0, 2.6, 10.0)),
    "quad": Case("quadrotor, 7 m/s, 2.5 m/s², stock 5 m/s wind", _QUAD, "quad", 5.0, True),
    "quad-full": Case("quadrotor, 7 m/s, 2.5 m/s², full 5 m/s wind", _QUAD, "quad", 5.0),
    "plane": Case("plane, 22 m/s, 6 m/s²", _PLANE),
    "plane-wind": Case(
        "plane, 22 m/s, 6 m/s², 5 m/s wind, landing", _PLANE, wind_mps=5.0, finish="land"
    ),
}


def random_request(case: Case, seed: int) -> PlanRequest:
    """Targets scattered over a square, somewhere on Earth, with the start among them."""
    random = np.random.default_rng(seed)
    centre = LocalFrame(LatLon(random.uniform(-60, 60), random.uniform(-180, 180)))
    wind = Wind(case.wind_at_height_mps, random.uniform(0, 360))
    request = PlanRequest(
        (),
        centre.origin,
        case.aircraft,
        Budget(length_m=1.0),
        wind=wind if case.wind_mps else CALM,
        mission=MissionOptions(finish=case.finish),
        search=SearchOptions(iterations=_ITERATIONS, seed=seed, threads=1),
    )
    rho_m = request.rho_m
    xy = random.uniform(-0.5, 0.5, (_TARGETS + 1, 2)) * _SIDE_RHOS * rho_m
    start, *places = centre.to_places(xy)
    targets = tuple(
        Target(f"T{number}", place.lat, place.lon, float(random.integers(1, 10)))
        for number, place in enumerate(places, 1)
    )
    heights = cycle(case.heights_m)
    targets = tuple(replace(target, height_m=next(heights)) for target in targets)
    return replace(request, targets=targets, start=start, budget=Budget(_BUDGET_RHOS * rho_m))


def plan_with(method: str, request: PlanRequest) -> Plan:
    """The search counts iterations, so each method is given the same route."""
    options = replace(request.mission, correct=method == METHODS[0])
    plan = make_plan(replace(request, mission=options))
    return _waypoint_per_target(plan) if method == METHODS[2] else plan


def _waypoint_per_target(plan: Plan) -> Plan:
    """A plane keeps its entry, so that it too starts the route lined up."""
    request, (first, last) = plan.request, plan.route_items
    places = [*(visit.point for visit in plan.route), request.end_point]
    if request.aircraft.kind.needs_runway:
        places.insert(0, request.start)
    waypoints = [
        MissionItem(
            Command.WAYPOINT, round(at.lat, 7), round(at.lon, 7), request.aircraft.altitude_m
        )
        for at in places
    ]
    after = plan.items[last + 1 :] if request.finish == "land" else plan.items[-1:]
    first_visit = first + len(places) - len(plan.route) - 1
    return replace(
        plan,
        items=(*plan.items[:first], *waypoints, *after),
        route_items=(first, first + len(waypoints) - 1),
        route=tuple(
            replace(visit, item=item) for item, visit in enumerate(plan.route, first_visit)
        ),
    )
