"""The last word on a plan: targets are skipped until it keeps its ceiling, then it is judged."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from groundstation.planning.errors import NoTargetFits
from groundstation.planning.reach import within_reach
from groundstation.planning.request import without
from groundstation.planning.skipping import skip_warnings
from groundstation.planning.terrain import ceiling, elevations, hazards
from groundstation.planning.terrain.ceiling import Reasons
from groundstation.planning.terrain.hazards import CEILING_SLACK_M, Hazard
from groundstation.planning.terrain.overflight import Overflight
from groundstation.planning.terrain.returns import ReturnRules
from missions.errors import InputError, Message, setting
from missions.plan import Plan
from missions.request import PlanRequest
from missions.tuning import full_tuning

_FREE_ROUNDS, _MOST_ROUNDS = 3, 8
"""After the free rounds the route is cut back to a part that kept the ceiling, to settle soon."""


def clear_of_ground(request: PlanRequest, attempt: Callable[[PlanRequest], Plan]) -> Plan:
    """The plan that `attempt` makes without the targets that are ruled out, with its warnings.

    One that meets the ground, or cannot be kept under its ceiling, is refused.
    """
    skipped = _skippable(request, ceiling.ruled_out(request))
    last_try: list[str] = []
    for round_number in range(1, _MOST_ROUNDS + 1):
        left = without(request, skipped)
        try:
            plan = attempt(left)
        except NoTargetFits as error:
            if not skipped:
                raise
            rest = error.message if left.candidates else "there is no target to visit."
            raise NoTargetFits(
                Message(" ").join([rest, *last_try, *_skips(request, skipped)])
            ) from error
        flight = Overflight.of(plan, plan.ground) if plan.ground else None
        found = list(_own_flight(plan, flight))
        if not (flight and request.ceiling_m) or any(hazard.grave for hazard in found):
            break
        if round_number == _MOST_ROUNDS or not (faulty := ceiling.at_fault(flight)):
            break
        last_try = ["On the last route tried: " + high.text for high in hazards.high_flight(flight)]
        if round_number > _FREE_ROUNDS:
            faulty += ceiling.off_the_sound_part(plan, faulty)
        skipped |= _skippable(request, ceiling.out_of_reach(plan.request, faulty))

    found += hazards.high_flight(flight) if flight else ()
    if grave := next((hazard for hazard in found if hazard.grave), None):
        raise InputError(Message(grave.text))
    plan = replace(plan, request=replace(plan.request, targets=request.targets))
    warnings = (hazard.text for hazard in (*found, *_surroundings(plan, flight)))
    return replace(plan, warnings=(*_skips(request, skipped), *plan.warnings, *warnings))


def reachable(request: PlanRequest) -> PlanRequest:
    """The request without the targets that no route could visit."""
    return without(request, ceiling.ruled_out(request))


def _own_flight(plan: Plan, flight: Overflight | None) -> Iterator[Hazard]:
    """What no choice of targets would mend."""
    request, tuning = plan.request, full_tuning(plan.request.aircraft)
    if flight:
        yield from hazards.low_flight(flight, ReturnRules(tuning), ())
    if not request.ceiling_m or request.finish != "return":
        return
    # Over home the ground is at nought, and a copter's cone may spare it the climb.
    return_m = min(tuning["return_altitude"], max(plan.predicted_heights_m, default=0))
    if request.circles_home:
        return_m = tuning["return_altitude"]
    if return_m > request.ceiling_m + CEILING_SLACK_M:
        detail = f"It returns at {return_m:.0f} m, above its ceiling of {request.ceiling_m:g} m."
        advice = hazards.set_return_altitude(plan, request.aircraft.altitude_m, ())
        advice += " and plan with " + setting("connect", command="plan")
        yield Hazard(True, detail, advice + ", or plan with " + setting("finish", "land") + ".")


def _surroundings(plan: Plan, flight: Overflight | None) -> Iterator[Hazard]:
    """What does not stop a plan. The aircraft's return altitude may yet be raised."""
    if flight:
        yield from hazards.straight_returns(
            flight, ReturnRules(full_tuning(plan.request.aircraft)), ()
        )
        yield from hazards.out_of_sight(flight)
        yield from elevations.home_on_a_bump(flight.ground, flight.home)
    else:
        yield from elevations.rising_ground(plan.request, elevations.targets_near_flight(plan))


def _skippable(request: PlanRequest, reasons: Reasons) -> Reasons:
    """They are not, if one is required."""
    skip_warnings(request, reasons, "")
    return reasons


def _skips(request: PlanRequest, reasons: Reasons) -> list[str]:
    if request.ground:  # None is kept for targets that the budget rules out anyway.
        near = set(within_reach(request, or_nearest=True))
        reasons = {index: why for index, why in reasons.items() if request.targets[index] in near}
    return skip_warnings(request, reasons, "The ground and the ceiling")
