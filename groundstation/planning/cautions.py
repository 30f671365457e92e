"""Warnings about a request that can be flown as it is, but invites trouble."""

from collections.abc import Iterator

from missions.errors import setting
from missions.request import USUAL_CEILING_M, PlanRequest
from missions.text import name_some
from missions.tuning import full_tuning

NEEDS_PERMIT = f"above the {USUAL_CEILING_M:g} m that most countries allow without a permit"


def cautions(request: PlanRequest) -> Iterator[str]:
    budget = request.budget
    if request.ground:
        yield from request.ground.warnings
    # A route from a hover is given what the first plan's reserve leaves.
    if budget.time_s is not None and not budget.reserve and not request.mission.airborne:
        yield (
            "The time budget has no reserve: if it is all that the battery holds, a headwind or a "
            "hold empties it in the air. Give " + setting("reserve") + ", such as 20%."
        )
    # Over terrain, or under a stated ceiling, it is the predicted flight that is judged.
    if not (request.ground or request.ceiling_m):
        yield from _too_high(request)


def _too_high(request: PlanRequest) -> Iterator[str]:
    altitude_m = request.aircraft.altitude_m
    usual_m = max(USUAL_CEILING_M, altitude_m)
    if altitude_m > USUAL_CEILING_M:
        remedy = "Lower " + setting("altitude") + ", unless you have one."
        yield f"The flight is at {altitude_m:g} m, {NEEDS_PERMIT}. " + remedy
    if high := [t for t in request.targets if not t.excluded and request.height_m(t) > usual_m]:
        names, top_m = name_some([t.name for t in high]), max(map(request.height_m, high))
        yield f"The height of {names} is up to {top_m:g} m, {NEEDS_PERMIT}."
    return_m = full_tuning(request.aircraft)["return_altitude"]
    if request.finish == "return" and return_m > usual_m:
        yield f"The aircraft is set to return at {return_m:g} m, {NEEDS_PERMIT}."
