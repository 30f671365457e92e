"""What more budget, or another speed, would be worth."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from groundstation.planning.budget import fit_budget
from groundstation.planning.errors import NoTargetFits
from groundstation.planning.planner import check_request
from groundstation.planning.problem import RoutingProblem
from missions.errors import InputError
from missions.request import Budget, PlanRequest
from missions.turning import accel_source, with_tuned_accel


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


def sweep_budgets(request: PlanRequest, budgets: Iterable[Budget]) -> Iterator[SweepRow]:
    """A row for each budget, smallest first. Each search starts from the last route."""
    ordered = sorted(budgets, key=lambda budget: budget.total)
    return _sweep(replace(request, budget=budget) for budget in ordered)


def sweep_speeds(request: PlanRequest, speeds_mps: Iterable[float]) -> Iterator[SweepRow]:
    """A row for each speed. A given acceleration is held, so a faster aircraft turns wider."""
    fleet = [replace(request.aircraft, speed_mps=speed) for speed in sorted(speeds_mps)]
    if accel_source(request.aircraft):
        fleet = list(map(with_tuned_accel, fleet))
    return _sweep(replace(request, aircraft=aircraft) for aircraft in fleet)


def _sweep(requests: Iterable[PlanRequest]) -> Iterator[SweepRow]:
    tour = None
    for request in requests:
        row = SweepRow(request.budget, request.aircraft.speed_mps, request.rho_m)
        problem = RoutingProblem(request)
        try:
            check_request(request)
            if request.budget.time_s is None:
                tour = problem.solve(request.budget.usable, warm_start=tour)
            else:
                tour = fit_budget(problem).tour
        except NoTargetFits:
            yield row
        except InputError as error:
            yield replace(row, note=error.message)
        else:
            visits = len(tour.order) - 2
            yield replace(row, reward=tour.reward, targets=visits, length_m=tour.length)
