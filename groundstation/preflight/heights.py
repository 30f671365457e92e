"""The fence's ceiling and floor, against the heights that are flown while each is in force.

The ceiling is taken to be on throughout. The floor cannot be: the firmware turns it on and off.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from groundstation.preflight.checklist import Finding
from groundstation.preflight.forecast import Forecast
from groundstation.preflight.snapshot import AircraftSnapshot
from groundstation.preflight.versions import release_of
from missions.errors import setting
from missions.frame import Floats, from_xy
from missions.items import Frame
from missions.plan import Plan
from missions.tracking.legs import LAND, LOITER, RISE, TAKEOFF

# The values of FENCE_AUTOENABLE, and those of FENCE_ALT_MAX_TP and FENCE_ALT_MIN_TP.
AFTER_TAKEOFF, _FROM_ARMING = (1, 2), 3
_ABOVE_SEA, _ABOVE_HOME, _ABOVE_ORIGIN, _ABOVE_TERRAIN = range(4)

_PLANE_OVERSHOOT_M = 5.0
"""How far from the model's height it may be, which is most as it levels off after take-off."""
_LEVEL_M = 1.0
"""Heights this close are the same level."""


class Margin(NamedTuple):
    """How far the flight keeps from one part of the fence. Negative is a breach."""

    metres: float
    part: str
    advice: str
    overshoot_m: float = 0.0
    """How much of that the aircraft may use, though the model does not."""


def ceiling(snapshot: AircraftSnapshot, plan: Plan, flight: Forecast) -> Iterator[Margin | Finding]:
    ceiling_m, part, ground_m = yield from _level(
        snapshot, plan, flight, "FENCE_ALT_MAX", "ceiling"
    )
    offset_m, overshoot_m = snapshot.parameter("ALT_OFFSET"), _overshoot_m(plan)
    items_m = [item.alt_m for item in plan.items[1:] if item.frame == Frame.RELATIVE_ALT]
    top_m = max(plan.course.route_heights_m + items_m)
    if ground_m.any():
        top_m = (flight.heights_m - ground_m)[: flight.route.stop].max()
    advice = "Lower " + setting("altitude") + ", or raise FENCE_ALT_MAX."
    yield Margin(ceiling_m - top_m - offset_m, part, advice, overshoot_m)
    # A copter's return stays under the ceiling by itself. A plane's does not.
    returning = np.isin(flight.leg_kinds, (RISE, LOITER))
    return_m = (flight.heights_m - ground_m)[returning].max(initial=0)
    if plan.request.circles_home and return_m > top_m + _LEVEL_M:
        lower = "Lower RTL_ALTITUDE or RTL_CLIMB_MIN, or raise FENCE_ALT_MAX."
        yield Margin(ceiling_m - return_m - offset_m, f"{part} as it returns", lower, overshoot_m)


def floor(snapshot: AircraftSnapshot, plan: Plan, flight: Forecast) -> Iterator[Margin | Finding]:
    floor_m, part, ground_m = yield from _level(snapshot, plan, flight, "FENCE_ALT_MIN", "floor")
    mode, is_enabled = snapshot.parameter("FENCE_AUTOENABLE"), snapshot.parameter("FENCE_ENABLE")
    waits = release_of(snapshot.telemetry.firmware).floor_waits_for_height
    offset_m, kinds = snapshot.parameter("ALT_OFFSET"), flight.leg_kinds
    heights_m = flight.heights_m + offset_m - ground_m
    by_switch = snapshot.telemetry.fence_enabled and not (is_enabled or mode)
    higher = "Raise " + setting("altitude") + ", or lower FENCE_ALT_MIN."
    if by_switch or (mode == _FROM_ARMING and not waits):
        advice = "Turn it on only in the air, or take the floor (8) out of FENCE_TYPE."
        yield Margin(-floor_m, f"{part} (on from the ground)", advice)
        if (lowest_m := heights_m[np.argmax(kinds != TAKEOFF) :].min()) < -_LEVEL_M:
            yield Margin(lowest_m - floor_m, f"{part} where it flies below home", higher)
        return

    heights_m = heights_m[: _first(kinds == LAND)]
    airborne = min(_first(kinds != TAKEOFF), len(heights_m) - 1)
    latch_m, route = floor_m + snapshot.parameter("FENCE_MARGIN"), flight.route
    if mode in AFTER_TAKEOFF and plan.request.aircraft.kind.needs_runway:
        start = airborne
    elif waits and (is_enabled or mode > 1):
        # It comes on once passed, so only what follows that climb can breach it.
        start = _first(heights_m >= latch_m)
        if start >= route.stop:
            yield Finding("warn", f"The route is too low for {part} to come on.", higher)
        elif _dips_through(heights_m[airborne], floor_m, latch_m, plan):
            detail = f"It levels off after take-off near {part}, and may dip back through it."
            yield Finding("warn", detail, "Move FENCE_ALT_MIN by 10 m or more.")
        start += _first(np.diff(heights_m[start:], append=-np.inf) <= 0)
    else:
        yield Finding("pass", f"With these settings its firmware never turns on {part}.")
        return

    route_m = heights_m[max(start, route.start) : route.stop].min(initial=np.inf)
    before_m, after_m = heights_m[start : route.start], heights_m[max(start, route.stop) :]
    for lowest_m, where, advice in _low_points(plan, before_m, after_m):
        if lowest_m < route_m - _LEVEL_M:
            yield Margin(lowest_m - floor_m, f"{part} {where}", advice, _overshoot_m(plan))
    if route_m < np.inf:
        yield Margin(route_m - floor_m, part, higher, _overshoot_m(plan))


def _low_points(plan: Plan, climb_m: Floats, rest_m: Floats) -> Iterator[tuple[float, str, str]]:
    """The least height before the route and after it, where that is, and what would mend it."""
    lower = "Lower FENCE_ALT_MIN, or "
    later = "have the floor wait until it is passed (FENCE_AUTOENABLE 3, from 4.6)."
    yield climb_m.min(initial=np.inf), "just after take-off", lower + later
    last_m = rest_m.min(initial=np.inf)
    if plan.request.finish == "land":
        yield last_m, "on the approach", lower + "plan with " + setting("finish", "return") + "."
    else:
        yield last_m, "as it returns", lower + "raise the height of the return."


def _dips_through(takeoff_m: float, floor_m: float, latch_m: float, plan: Plan) -> bool:
    """Whether a plane that balloons after take-off may turn the floor on, and then sink to it."""
    overshoot_m = _overshoot_m(plan)
    return takeoff_m - overshoot_m < floor_m and latch_m < takeoff_m + 2 * overshoot_m


def _level(
    snapshot: AircraftSnapshot, plan: Plan, flight: Forecast, name: str, word: str
) -> Generator[Finding, None, tuple[float, str, Floats]]:
    """The limit's height, its name, and what it is above at each point, after any doubt of that."""
    height_m, datum = snapshot.parameter(name), snapshot.parameters.get(f"{name}_TP", _ABOVE_HOME)
    part, elevation_m = f"the {height_m:g} m {word}", snapshot.telemetry.home_elevation_m
    flat_m = np.zeros(len(flight.track))
    ground_m = plan.ground.at(from_xy(flight.track)) if plan.ground else flat_m + np.nan
    if datum == _ABOVE_TERRAIN and not np.isnan(ground_m).any():
        return height_m, f"{part} above the terrain", ground_m
    if datum == _ABOVE_SEA and elevation_m is not None:
        return height_m - elevation_m, f"{part} ({height_m - elevation_m:.0f} m above home)", flat_m
    if datum != _ABOVE_HOME:
        above = {_ABOVE_SEA: "sea level", _ABOVE_ORIGIN: "the place of its first fix"}
        detail = (
            f"{name} is above {above.get(int(datum), 'the terrain')}, whose height is not known, "
            "so it is checked as if above home."
        )
        yield Finding("warn", detail, f"Leave room for that, or set {name}_TP to {_ABOVE_HOME}.")
    return height_m, part, flat_m


def _overshoot_m(plan: Plan) -> float:
    return 0.0 if plan.request.aircraft.kind.hovers else _PLANE_OVERSHOOT_M


def _first(flags: np.ndarray) -> int:
    """The index of the first that is set, or else their number."""
    return int(np.argmax(flags)) if flags.any() else len(flags)
