"""Warnings about a request that can be flown as it is, but invites trouble."""

from collections.abc import Iterator

from missions.errors import setting
from missions.request import PlanRequest
from missions.tuning import full_tuning

USUAL_CEILING_M = 120.0


def cautions(request: PlanRequest) -> Iterator[str]:
    budget, altitude_m = request.budget, request.aircraft.altitude_m
    if request.ground:
        yield from request.ground.warnings
    # A route from a hover is given what the first plan's reserve leaves.
    if budget.time_s is not None and not budget.reserve and not request.mission.airborne:
        yield (
            "The time budget has no reserve: if it is all that the battery holds, a headwind or a "
            "hold empties it in the air. Give " + setting("reserve") + ", such as 20%."
        )
    too_high = f"above the {USUAL_CEILING_M:g} m that most countries allow without a permit"
    if altitude_m > USUAL_CEILING_M:
        remedy = "Lower " + setting("altitude") + ", unless you have one."
        yield f"The flight is at {altitude_m:g} m, {too_high}. " + remedy
    return_m = full_tuning(request.aircraft)["return_altitude"]
    if request.finish == "return" and return_m > max(USUAL_CEILING_M, altitude_m):
        yield f"The aircraft is set to return at {return_m:g} m, {too_high}."
