"""The autopilot's fence against the whole flight, from where the aircraft stands to its finish."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from groundstation.preflight.checklist import Finding
from groundstation.preflight.forecast import Retuning
from groundstation.preflight.snapshot import AircraftSnapshot
from mavlink_io import differences
from missions.airspace import LocalZone
from missions.errors import InputError, Message, setting
from missions.footprint import flown_lines
from missions.formats.fence import fence_items, zones_from_fence
from missions.frame import Floats, LocalFrame
from missions.items import Frame
from missions.plan import Plan
from missions.tuning import full_tuning, tuning_from_parameters
from missions.zones import Zones

# The bits of FENCE_TYPE, and one of FENCE_OPTIONS.
_CEILING, _CIRCLE, _SHAPES, _FLOOR = 1, 2, 4, 8
_INCLUSIONS_ADD_UP = 2
_SAMPLE_M = 1.0


class _Margin(NamedTuple):
    """How far the flight keeps from one part of the fence. Negative is a breach."""

    metres: float
    part: str
    advice: str


def fence(
    snapshot: AircraftSnapshot, plan: Plan, retuning: Retuning | None, replacing: bool
) -> Iterator[Finding]:
    """Check the fence. With `replacing`, the plan's zones take the place of the stored shapes."""
    kinds, zones = int(snapshot.parameter("FENCE_TYPE")), plan.request.zones
    # A switch on the transmitter can turn it on too, which shows only in the telemetry.
    is_on = bool(
        snapshot.parameter("FENCE_ENABLE")
        or snapshot.parameter("FENCE_AUTOENABLE")
        or snapshot.telemetry.fence_enabled
    )
    has_shapes = replacing or (bool(zones) and _holds_zones(snapshot, zones))
    if zones and not (is_on and kinds & _SHAPES and has_shapes):
        steps = {
            "upload the zones with " + setting("fence"): not has_shapes,
            f"set FENCE_TYPE to {kinds | _SHAPES}": not kinds & _SHAPES,
            "set FENCE_ENABLE to 1": not is_on,
        }
        remedy = "To have it do so, " + Message(" and ").join(filter(steps.get, steps)) + "."
        yield Finding("warn", "The autopilot will not enforce the plan's zones.", remedy)
    if not is_on:
        yield Finding("pass", "The fence is off.")
        return

    aircraft, frame = plan.request.aircraft, plan.course.frame
    home = snapshot.launch_point or plan.request.home_point
    tuning = full_tuning(aircraft) | tuning_from_parameters(aircraft.vehicle, snapshot.parameters)
    lines = list(flown_lines(plan, home, tuning).values())
    if retuning:
        lines.append(frame.to_local(retuning.after.track))
    furthest_m = float(np.hypot(*(np.vstack(lines) - frame.to_local([home])).T).max())
    margins = list(_round_and_level_margins(snapshot, plan, furthest_m, tuning))
    if kinds & _SHAPES and snapshot.fence is None and not replacing:
        advice = "Another station may be uploading one. Check again in ten seconds."
        yield Finding("fail", "The fence is on, but the aircraft would not give it.", advice)
    elif kinds & _SHAPES:
        try:
            shapes = zones if replacing else zones_from_fence(snapshot.fence or ())
            add_up = bool(int(snapshot.parameter("FENCE_OPTIONS")) & _INCLUSIONS_ADD_UP)
            margins += _shape_margins(shapes, frame, lines, add_up)
        except InputError as error:
            yield Finding("fail", f"The fence cannot be checked: {error}.", "Draw it again.")
    yield from _verdicts(margins, snapshot.parameter("FENCE_MARGIN"))


def _holds_zones(snapshot: AircraftSnapshot, zones: Zones) -> bool:
    """Whether the stored fence is these zones. One that could not be read is dealt with apart."""
    if snapshot.fence is None:
        return True
    try:
        return not differences(fence_items(zones), snapshot.fence)
    except InputError:
        return False


def _verdicts(margins: list[_Margin], wanted_m: float) -> Iterator[Finding]:
    if not margins:
        yield Finding("pass", "The fence is on, but has nothing in it.")
        return
    least = min(margins)
    yield Finding("pass", f"The flight keeps {least.metres:.1f} m from {least.part}.")
    for margin in margins:
        if margin.metres <= 0:
            depth = f" by {-margin.metres:.1f} m" if margin.metres < -0.05 else ""
            yield Finding("fail", f"The flight breaches {margin.part}{depth}.", margin.advice)
        elif margin.metres < wanted_m:
            detail = f"The flight comes within {margin.metres:.1f} m of {margin.part}."
            yield Finding("warn", detail, margin.advice)


def _round_and_level_margins(
    snapshot: AircraftSnapshot, plan: Plan, furthest_m: float, tuning: dict[str, float]
) -> Iterator[_Margin]:
    kinds, route_heights_m = int(snapshot.parameter("FENCE_TYPE")), plan.course.route_heights_m
    if kinds & _CIRCLE:
        radius_m = snapshot.parameter("FENCE_RADIUS")
        advice = f"It goes {furthest_m:.0f} m from home: plan closer, or raise FENCE_RADIUS."
        yield _Margin(radius_m - furthest_m, f"the {radius_m:g} m circle round home", advice)
    if kinds & _CEILING:
        ceiling_m = snapshot.parameter("FENCE_ALT_MAX")
        part = f"the {ceiling_m:g} m ceiling"
        heights_m = [item.alt_m for item in plan.items[1:] if item.frame == Frame.RELATIVE_ALT]
        top_m = max(route_heights_m + heights_m)
        advice = "Lower " + setting("altitude") + ", or raise FENCE_ALT_MAX."
        yield _Margin(ceiling_m - top_m, part, advice)
        # A copter's return stays under the ceiling by itself. A plane's does not.
        if plan.request.circles_home and tuning["return_altitude"] > top_m:
            advice = "Lower RTL_ALTITUDE, or raise FENCE_ALT_MAX."
            yield _Margin(ceiling_m - tuning["return_altitude"], f"{part}, as it returns", advice)
    if kinds & _FLOOR:
        floor_m = snapshot.parameter("FENCE_ALT_MIN")
        advice = "Raise " + setting("altitude") + ", or lower FENCE_ALT_MIN."
        yield _Margin(min(route_heights_m) - floor_m, f"the {floor_m:g} m floor", advice)


def _shape_margins(
    shapes: Zones, frame: LocalFrame, lines: list[Floats], add_up: bool
) -> Iterator[_Margin]:
    both = setting("no_fly") + " and " + setting("boundary")
    advice = "Plan again with the fence as " + both + ", or change the fence."
    inclusions = [(zone, LocalZone(zone, frame, keep_inside=True)) for zone in shapes.boundary]
    each = [(zone, LocalZone(zone, frame, keep_inside=False)) for zone in shapes.no_fly]
    if add_up and len(inclusions) > 1:
        allowed = shapely.union_all([local.shape for _, local in inclusions])
        flown = shapely.union_all([_geometry(line) for line in lines])
        kept_m = allowed.boundary.distance(flown) if allowed.covers(flown) else 0.0
        yield _Margin(kept_m, "the inclusion fences, taken together", advice)
    else:
        each += inclusions
    # Sampled closely, since a breach is measured at points and a straight leg has only two.
    dense = [shapely.get_coordinates(_geometry(line).segmentize(_SAMPLE_M)) for line in lines]
    for zone, local in each:
        yield _Margin(min(map(local.line_margin_m, dense)), repr(zone.name), advice)


def _geometry(line: Floats) -> shapely.Geometry:
    return shapely.LineString(line) if np.ptp(line, axis=0).any() else shapely.Point(line[0])
