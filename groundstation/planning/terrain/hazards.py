"""What is wrong with a flight over the ground, and what would mend it."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from groundstation.planning.cautions import NEEDS_PERMIT, USUAL_CEILING_M
from groundstation.planning.terrain.overflight import Overflight
from groundstation.planning.terrain.returns import (
    ReturnRules,
    Returns,
    highest_of_circle,
    returns_along,
)
from missions.errors import setting
from missions.footprint import CIRCLE_OVER_HOME
from missions.plan import Plan
from missions.tuning import parameters_from_tuning

CEILING_SLACK_M = 0.5

_KEPT_SHARE = 0.75
"""Of the wanted height, on a route that follows the ground."""
_COPTER_MARGIN_M, _PLANE_MARGIN_M = 15.0, 30.0
"""About SRTM's error. A plane holds its height less well, and turns over more ground."""
_LOW_SHARE = 2 / 3
"""Of the margin. Advice aims at the whole of it, so that following it ends the warning."""
_RUNWAY_ERROR_M = 5.0
"""No model is trusted to show a runway flatter than this."""
_OVER_HOME = 1.25
"""Within this many radii of home, a returning plane is on its circle."""

_ANTENNA_M = 2.0
_SIGHT_LINES, _SIGHT_STEPS = 300, 200
_RADIO_EARTH_RADIUS_M = 8.5e6
_NOTABLE_SHARE = 0.01


class Hazard(NamedTuple):
    grave: bool
    """It meets the ground, or breaks a stated limit."""
    detail: str
    advice: str = ""

    @property
    def text(self) -> str:
        return self.detail + " " + self.advice if self.advice else self.detail


def wanted_height_m(plan: Plan) -> float:
    """The lowest that the operator has asked for."""
    own_m = (plan.request.height_m(visit.target) for visit in plan.route)
    return min([plan.request.aircraft.altitude_m, *own_m])


def margin_m(plan: Plan, height_m: float | None = None) -> float:
    """The clearance that is advised off the route, for a flight at this height or the altitude."""
    aircraft = plan.request.aircraft
    most_m = _COPTER_MARGIN_M if aircraft.kind.hovers else _PLANE_MARGIN_M
    return min((height_m or aircraft.altitude_m) / 2, most_m)


def low_flight(flight: Overflight, rules: ReturnRules, known: Collection[str]) -> Iterator[Hazard]:
    """The mission's own flight against the ground. `known` names the aircraft's parameters."""
    plan, request = flight.plan, flight.plan.request
    clearances_m = flight.clearances_m
    if np.isnan(clearances_m).any():
        point = flight.points[np.argmax(np.isnan(clearances_m))]
        gap = flight.ground.ground.gap(
            "the flight", flight.ground.frame.place(point.real, point.imag)
        )
        advice = "Use a model that covers it, or leave out the targets there."
        yield Hazard(True, "The flight cannot be checked, as " + gap.message + ".", advice)
        return
    if request.aircraft.kind.needs_runway:
        yield from _low_on_runway(flight)

    judged = np.zeros(len(clearances_m), bool)
    judged[flight.aloft] = True
    if request.circles_home:
        radius_m = rules.circle_m(flight.ground)
        circling = abs(flight.points - flight.home) < radius_m * _OVER_HOME
        circling[: flight.route.stop] = False
        judged &= ~circling
        yield from _low_circle(flight, rules, known)
    enough_m = np.full(len(judged), margin_m(plan) * _LOW_SHARE)
    wanted_m = wanted_height_m(plan)
    enough_m[flight.route] = (
        margin_m(plan, wanted_m) * _LOW_SHARE if request.level else wanted_m * _KEPT_SHARE
    )
    if not (low := judged & (clearances_m < enough_m)).any():
        return
    worst = int(np.argmin(np.where(low, clearances_m, np.inf)))
    least_m, altitude_m = clearances_m[worst], request.aircraft.altitude_m
    if request.level:
        margin = margin_m(plan, max(altitude_m, 2 * (altitude_m - least_m)))
        clearing = setting("altitude") + f" at {math.ceil(altitude_m - least_m + margin)} m"
        if plan.heights:
            clearing += f", and each target's own height {math.ceil(margin - least_m)} m higher,"
        advice = "With " + clearing + f" it would clear it by {margin:.0f} m."
        advice += " Without " + setting("level") + " it follows the ground."
    else:
        advice = "Raise " + setting("altitude") + ", or leave out the targets there."
    yield _near_ground("The flight", least_m, flight.where(flight.points[worst]), advice)


def high_flight(flight: Overflight, slack_m: float = CEILING_SLACK_M) -> Iterator[Hazard]:
    """The mission's own flight against the stated ceiling, or else the usual one."""
    ceiling_m = flight.plan.request.ceiling_m
    if not (is_over := flight.over((ceiling_m or USUAL_CEILING_M) + slack_m)).any():
        return
    top = int(np.argmax(np.where(is_over, flight.above_ground_m, 0)))
    top_m = flight.above_ground_m[top]
    detail = f"The flight is {top_m:.0f} m over the ground, {flight.where(flight.points[top])}, "
    lower, ceiling = "Lower " + setting("altitude"), setting("ceiling")
    if ceiling_m:
        advice = lower + ", or raise " + ceiling + "."
        yield Hazard(True, detail + f"above its ceiling of {ceiling_m:g} m.", advice)
    else:
        advice = lower + ", or give " + ceiling + ": 120 m, or what your permit allows."
        yield Hazard(False, f"{detail}{NEEDS_PERMIT}.", advice)


def straight_returns(
    flight: Overflight, rules: ReturnRules, known: Collection[str]
) -> Iterator[Hazard]:
    """The autopilot's own return, from every part of the flight."""
    returns, ceiling_m = returns_along(flight, rules), flight.plan.request.ceiling_m
    clearances_m = returns.clearances_m(rules)
    subject = "the autopilot's own straight return (RTL, or a failsafe)"
    each_m, from_m = clearances_m.min(axis=1), clearances_m[:, 0]
    # Only a return from a target that is passed low on purpose has a smaller margin.
    margins_m = np.minimum(from_m.clip(wanted_height_m(flight.plan)) / 2, margin_m(flight.plan))
    is_low = each_m < margins_m * _LOW_SHARE
    if flight.plan.request.level:  # One that is no lower than the flight itself adds nothing.
        is_low &= (each_m < from_m.min() - 1) | (each_m <= 0)
    if is_low.any():
        worst = int(np.argmin(np.where(is_low[:, None], clearances_m, np.inf)))
        least_m = clearances_m.flat[worst]
        share = _share(each_m <= 0 if least_m <= 0 else is_low)
        place = flight.where(returns.points.flat[worst])
        advice = _return_advice(returns.only(is_low | (from_m >= margin_m(flight.plan))), known)
        set_m = rules.tuning["return_altitude"]
        set_to = f"set to {set_m:g} m" if set_m >= 0 else "set to keep its height"
        hazard = _near_ground(
            f"From {share} of the flight, {subject}, {set_to},", least_m, place, advice
        )
        if hazard.grave and returns.clearances_m(replace(rules, climb_share=1)).min() > 0:
            hazard = Hazard(False, hazard.detail + " Only its very best climb would clear.", advice)
        yield hazard
    elif ceiling_m and (top_m := _top_m(returns, rules)) > ceiling_m + CEILING_SLACK_M:
        detail = f"The ceiling does not bind {subject}, which goes up to {top_m:.0f} m over the "
        yield Hazard(False, detail + "ground.", "Allow for that, or leave out the lowest ground.")
    if (unknown := np.isnan(returns.ground_m).any(axis=1)).any():
        detail = (
            f"From {_share(unknown)} of the flight, {subject} crosses ground that "
            f"{flight.ground.ground.source} lacks, and is not checked there."
        )
        yield Hazard(False, detail, "Make sure of that ground, or use a model that covers it.")


def out_of_sight(flight: Overflight) -> Iterator[Hazard]:
    """Ground between the aircraft and a station at home."""
    rows = flight.spread(_SIGHT_LINES)
    outward = flight.points[rows, None] - flight.home
    shares = np.linspace(0, 1, _SIGHT_STEPS)[1:-1]
    bulge_m = abs(outward) ** 2 * shares * (1 - shares) / (2 * _RADIO_EARTH_RADIUS_M)
    lines_m = _ANTENNA_M + (flight.heights_m[rows, None] - _ANTENNA_M) * shares
    depths_m = flight.ground.at(flight.home + outward * shares) + bulge_m - lines_m
    deepest_m = np.nan_to_num(depths_m, nan=-np.inf).max(axis=1)
    if (deepest_m > 0).mean() >= _NOTABLE_SHARE:
        place = flight.where(flight.points[rows[np.argmax(deepest_m)]])
        detail = (
            f"For {_share(deepest_m > 0)} of the flight the ground hides the aircraft from home, "
            f"most deeply when it is {place}."
        )
        advice = "The link and radio control may drop there: stand higher, and check the failsafes."
        yield Hazard(False, detail, advice)


def set_return_altitude(plan: Plan, altitude_m: float, known: Collection[str]) -> str:
    """The parameter and its value, as the aircraft has it or else under each of its names."""
    values = parameters_from_tuning(plan.request.aircraft.vehicle, {"return_altitude": altitude_m})
    own = {name: value for name, value in values.items() if name in known} or values
    newest, *older = (
        f"{name} to {value:.0f} {'m' if value == altitude_m else 'cm'}"
        for name, value in own.items()
    )
    return f"Set {newest}" + "".join(f" (on older firmware, {each})" for each in older)


def _return_advice(returns: Returns, known: Collection[str]) -> str:
    plan, margin = returns.plan, margin_m(returns.plan)
    rules, also = replace(returns.rules, fence_top_m=math.inf), ""
    altitude_m, least_m = returns.clearing_altitude(rules, margin)
    if least_m < margin and rules.tuning.get("return_cone_slope"):
        coneless = rules.retuned(return_cone_slope=0)
        if (other := returns.clearing_altitude(coneless, margin))[1] > least_m + 1:
            rules, (altitude_m, least_m), also = coneless, other, " and RTL_CONE_SLOPE to 0"
    now_m = returns.clearances_m(returns.rules).min(axis=1)
    if least_m <= max(now_m.min() + 1, 0):
        advice: str = (
            "No return altitude mends that, as it cannot climb in time. Raise "
            + setting("altitude")
            + ", take off from higher ground, or leave out the targets beyond that place."
        )
        then_m = returns.clearances_m(rules.retuned(return_altitude=altitude_m)).min(axis=1)
        if ((now_m <= 0) & (then_m > 0)).any():
            advice += f" {set_return_altitude(plan, altitude_m, known)}{also} for the rest."
        return advice
    if altitude_m > returns.rules.fence_top_m:
        also += (
            f", and raise FENCE_ALT_MAX by {math.ceil(altitude_m - returns.rules.fence_top_m)} m"
        )
    advice = f"{set_return_altitude(plan, altitude_m, known)}{also}, to clear it by "
    advice += f"{min(least_m, margin):.0f} m."
    limit_m = plan.request.ceiling_m or USUAL_CEILING_M
    if (top_m := _top_m(returns, rules.retuned(return_altitude=altitude_m))) > limit_m:
        advice += (
            f" It then goes up to {top_m:.0f} m over the ground, above the {limit_m:g} m limit."
        )
    return advice


def _top_m(returns: Returns, rules: ReturnRules) -> float:
    clearances_m = returns.clearances_m(rules)
    return float(clearances_m[np.isfinite(clearances_m)].max(initial=0))


def _low_circle(flight: Overflight, rules: ReturnRules, known: Collection[str]) -> Iterator[Hazard]:
    """At the return altitude, which it may reach long after the predicted track has ended."""
    plan, margin = flight.plan, margin_m(flight.plan)
    radius_m = rules.circle_m(flight.ground)
    point, ground_m = highest_of_circle(plan, flight.ground, flight.home, radius_m)
    last = flight.route.stop - 1
    has_arrived = abs(flight.points[last:] - flight.home) < radius_m * _OVER_HOME
    arrival_m = flight.heights_m[last + np.argmax(has_arrived)]
    goal_m = rules.tuning["return_altitude"]
    if goal_m >= 0 and goal_m + rules.offset_m - ground_m < margin * _LOW_SHARE:
        height_m, clearing_m = goal_m + rules.offset_m, ground_m + margin - rules.offset_m
        advice = f"{set_return_altitude(plan, math.ceil(clearing_m), known)}, to clear it by "
        advice += f"{margin:g} m, and plan again with " + setting("connect") + "."
    else:
        height_m, advice = arrival_m, "Raise " + setting("altitude") + ", or move the start."
    if height_m - ground_m < margin * _LOW_SHARE:
        subject = CIRCLE_OVER_HOME.capitalize()
        yield _near_ground(subject, height_m - ground_m, flight.where(point), advice)


def _low_on_runway(flight: Overflight) -> Iterator[Hazard]:
    """A plane's climb and approach should keep half of their height over the runway."""
    advice = "Try another " + setting("runway") + ", or another place."
    for subject, rows, end in (
        ("The climb after take-off", slice(flight.aloft.start), 0),
        ("The approach", slice(flight.aloft.stop, None), -1),
    ):
        clear_m, up_m = flight.above_ground_m[rows], flight.heights_m[rows] - flight.heights_m[end]
        enough_m = np.minimum(up_m / 2, margin_m(flight.plan) * _LOW_SHARE)
        low = (clear_m < enough_m) & (up_m - clear_m > _RUNWAY_ERROR_M)
        if low.any():
            worst = int(np.argmin(np.where(low, clear_m, np.inf)))
            place = flight.where(flight.points[rows][worst])
            yield _near_ground(subject, clear_m[worst], place, advice)


def _near_ground(subject: str, clearance_m: float, place: str, advice: str) -> Hazard:
    if clearance_m > 0:
        detail = f"{subject} clears the ground by only {clearance_m:.0f} m, {place}."
    else:
        detail = f"{subject} meets the ground, which is {-clearance_m:z.0f} m above it, {place}."
    return Hazard(bool(clearance_m <= 0), detail, advice)


def _share(flags: np.ndarray | np.bool_) -> str:
    return f"{max(flags.mean(), _NOTABLE_SHARE):.0%}"
