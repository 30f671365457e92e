"""What more budget, or another speed, would be worth."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from groundstation.planning.budget import fit_budget
from groundstation.planning.errors import NoTargetFits
from groundstation.planning.planner import check_request
from groundstation.planning.problem import RoutingProblem, Start
from groundstation.planning.reach import with_terrain
from groundstation.planning.speeds import at_speed, with_chosen_speed
from groundstation.planning.terrain.planning import reachable
from groundstation.planning.watch import Watch
from missions.errors import InputError
from missions.request import Budget, PlanRequest


@dataclass(frozen=True)
class SweepRow:
    """The best route for one budget and speed."""

    budget: Budget
    speed_mps: float
    rho_m: float
    reward: float = 0.0
    targets: int = 0
    length_m: float = 0.0
    note: str = ""
    """Why there is no route, if there is none."""
    duration_s: float = 0.0
    """Predicted, from take-off to landing."""


def sweep_budgets(request: PlanRequest, budgets: Iterable[Budget]) -> Iterator[SweepRow]:
    """A row for each budget, smallest first. Each search starts from the last route."""
    ordered = sorted(budgets, key=lambda budget: budget.total)
    return _sweep(replace(request, budget=budget) for budget in ordered)


def sweep_speeds(request: PlanRequest, speeds_mps: Iterable[float]) -> Iterator[SweepRow]:
    """A row for each fixed speed or, where the request has a top speed, for each top speed."""

    def at(speed_mps: float) -> PlanRequest:
        top_mps = request.aircraft.max_speed_mps and speed_mps
        limited = replace(request, aircraft=replace(request.aircraft, max_speed_mps=top_mps))
        return at_speed(limited, speed_mps)

    return _sweep(map(at, sorted(speeds_mps)))


def _sweep(requests: Iterable[PlanRequest]) -> Iterator[SweepRow]:
    start: Start = None
    for request in requests:
        row = SweepRow(request.budget, request.aircraft.speed_mps, request.rho_m)
        try:
            request, _ = with_chosen_speed(
                reachable(with_terrain(request, request.ground)), Watch()
            )
            check_request(request)
            fit = fit_budget(RoutingProblem(request), start=start)
        except NoTargetFits:
            yield row
        except InputError as error:
            yield replace(row, note=error.message)
        else:
            start = route = fit.problem.target_indices(fit.tour)
            row = SweepRow(
                request.budget, request.aircraft.speed_mps, request.rho_m, fit.tour.reward
            )
            yield replace(row, targets=len(route), length_m=fit.length_m, duration_s=fit.time_s)
