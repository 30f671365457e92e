"""What another speed, or more mission items, would be worth."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from groundstation.planning.budget import fit_budget
from groundstation.planning.problem import RoutingProblem
from groundstation.planning.speeds import Trial, best_speed, constant_speeds, trial
from groundstation.planning.watch import Watch
from groundstation.wording import clock
from missions.errors import InputError, setting
from missions.plan import Plan
from missions.request import PlanRequest
from missions.tuning import full_tuning

_WORTH_SAYING, _WORTH_CHECKING, _ITEMS_WORTH_SAYING = 1.05, 1.03, 1.02
_CHECK_EFFORT = 0.2
_FAR_SLOWER = 3
"""Steps down the ladder of speeds, to about 60%."""
_BOARD_ITEMS = (650, 1306)
_NEARLY_ALL_ITEMS = 0.9


def advice(plan: Plan, request: PlanRequest, watch: Watch) -> Iterator[str]:
    """`request` is the plan's, less the targets that were ruled out."""
    if request.mission.airborne or request.search.algorithm != "default" or watch.is_cancelled:
        return
    own = Trial(request, plan.reward, plan.duration_s, tuple(visit.index for visit in plan.route))
    if not request.aircraft.max_speed_mps:
        with suppress(InputError):
            yield from _other_speed(own, plan, watch)
    is_full = len(plan.items) >= _NEARLY_ALL_ITEMS * request.mission.max_items
    if is_full and plan.skipped and not watch.is_cancelled:
        yield from _more_items(own, watch)


def _other_speed(own: Trial, plan: Plan, watch: Watch) -> Iterator[str]:
    aircraft = own.request.aircraft
    speed_mps, cruise_mps = aircraft.speed_mps, full_tuning(aircraft)["cruise_speed"]
    speeds = constant_speeds(own.request, max(speed_mps, cruise_mps))
    # A trial in metres leaves out the take-off and the landing.
    in_metres = own.request.budget.time_s is None
    best = first = own._replace(time_s=plan.length_m / speed_mps) if in_metres else own
    faster = [speed for speed in reversed(speeds) if speed > 1.05 * speed_mps]
    slower = [speed for speed in speeds if speed < 0.95 * speed_mps]
    if in_metres and plan.skipped:  # Only tighter turns can make metres go further.
        faster, slower = [], slower[:_FAR_SLOWER][-1:]
    for others in (faster, slower):
        if best.gain_over(first) < _WORTH_SAYING:
            best = best_speed(best, others, watch)
    if best.gain_over(first) < _WORTH_CHECKING or watch.is_cancelled:
        return
    fit = fit_budget(
        RoutingProblem(best.request, watch=watch, shown=False), _CHECK_EFFORT, best.route
    )
    other = setting("speed", f"{best.request.aircraft.speed_mps:g}")
    if fit.tour.reward > _WORTH_SAYING * own.reward:
        worth = f"{_more(fit.tour.reward, own)} in {clock(fit.time_s)}"
    elif fit.tour.reward >= own.reward and own.time_s >= _WORTH_SAYING * fit.time_s:
        worth = f"as much in {clock(fit.time_s)}, not {clock(own.time_s)}"
    else:
        return
    varying = " With " + setting("max_speed") + " the planner chooses the speed."
    yield "With " + other + f" it would collect {worth}." + varying


def _more_items(own: Trial, watch: Watch) -> Iterator[str]:
    options = own.request.mission
    more = next((n for n in _BOARD_ITEMS if n > 1.2 * options.max_items), 2 * options.max_items)
    roomy = trial(replace(own.request, mission=replace(options, max_items=more)), watch, own.route)
    limit = f"The mission is kept within {options.max_items} items. "
    if roomy.reward > _ITEMS_WORTH_SAYING * own.reward:
        worth = f" it would collect about {_more(roomy.reward, own)}."
        yield limit + "If the board holds more, with " + setting("max_items", str(more)) + worth
    else:
        yield limit + f"{more} would add less than {_ITEMS_WORTH_SAYING - 1:.0%} to the reward."


def _more(reward: float, own: Trial) -> str:
    return f"{reward:g} ({reward / own.reward - 1:.0%} more)" if own.reward else f"{reward:g}"
