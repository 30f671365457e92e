"""The autopilot's fence against the whole flight, from where the aircraft stands to its finish."""

from collections.abc import Iterator

import numpy as np
import shapely

from groundstation.preflight import heights
from groundstation.preflight.checklist import Finding
from groundstation.preflight.forecast import Retuning, forecast
from groundstation.preflight.heights import AFTER_TAKEOFF, Margin
from groundstation.preflight.snapshot import AircraftSnapshot
from mavlink_io import differences
from missions.airspace import LocalZone
from missions.errors import InputError, Message, setting
from missions.footprint import flown_lines
from missions.formats.fence import fence_items, zones_from_fence
from missions.frame import Floats, LocalFrame
from missions.plan import Plan
from missions.zones import Zones

# The bits of FENCE_TYPE, and one of FENCE_OPTIONS.
_CEILING, _CIRCLE, _SHAPES, _FLOOR = 1, 2, 4, 8
_INCLUSIONS_ADD_UP = 2
_SAMPLE_M = 1.0


def fence(
    snapshot: AircraftSnapshot, plan: Plan, retuning: Retuning | None, replacing: bool
) -> Iterator[Finding]:
    """Check the fence. With `replacing`, the plan's zones take the place of the stored shapes."""
    kinds, zones = int(snapshot.parameter("FENCE_TYPE")), plan.request.zones
    is_on, mode = snapshot.fence_is_on, snapshot.parameter("FENCE_AUTOENABLE")
    # A copter's take-off turns it on only in GUIDED, and not in a mission.
    waits_in_vain = mode in AFTER_TAKEOFF and plan.request.aircraft.kind.hovers
    comes_on = is_on and (snapshot.parameter("FENCE_ENABLE") or not waits_in_vain)
    has_shapes = replacing or (bool(zones) and _holds_zones(snapshot, zones))
    steps = {
        "upload the zones with " + setting("fence"): not has_shapes,
        f"set FENCE_TYPE to {kinds | _SHAPES}": not kinds & _SHAPES,
        "set FENCE_ENABLE to 1": not comes_on,
        "set FENCE_ACTION to 1": _only_reports(snapshot),
    }
    if zones and any(steps.values()):
        remedy = "To have it do so, " + Message(" and ").join(filter(steps.get, steps)) + "."
        yield Finding("warn", "The autopilot will not enforce the plan's zones.", remedy)
    if not is_on:
        yield Finding("pass", "The fence is off.")
        return

    frame, home = plan.course.frame, snapshot.launch_point or plan.request.home_point
    lines = list(flown_lines(plan, home, snapshot.tuning(plan)).values())
    if retuning:
        lines.append(retuning.after.track)
    margins = list(_height_margins(snapshot, plan, retuning))
    if kinds & _CIRCLE:
        margins.append(_circle_margin(snapshot, lines, frame.to_local([home])))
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
    yield from _verdicts(snapshot, margins)


def _holds_zones(snapshot: AircraftSnapshot, zones: Zones) -> bool:
    """Whether the stored fence is these zones. One that could not be read is dealt with apart."""
    if snapshot.fence is None:
        return True
    try:
        return not differences(fence_items(zones), snapshot.fence)
    except InputError:
        return False


def _verdicts(snapshot: AircraftSnapshot, found: list[Margin | Finding]) -> Iterator[Finding]:
    margins = [margin for margin in found if isinstance(margin, Margin)]
    if not found:
        yield Finding("pass", "The fence is on, but has nothing in it.")
    elif margins:
        least = min(margins)
        yield Finding("pass", f"The flight keeps {least.metres:.1f} m from {least.part}.")
    yield from (finding for finding in found if isinstance(finding, Finding))
    for margin in margins:
        if margin.metres <= 0:
            depth = f" by {-margin.metres:.1f} m" if margin.metres < -0.05 else ""
            detail = f"The flight breaches {margin.part}{depth}."
            if _only_reports(snapshot):
                yield Finding("warn", f"{detail} That is only reported.", margin.advice)
            else:
                yield Finding("fail", detail, margin.advice)
        elif margin.metres < max(snapshot.parameter("FENCE_MARGIN"), margin.overshoot_m):
            detail = f"The flight comes within {margin.metres:.1f} m of {margin.part}."
            yield Finding("warn", detail, margin.advice)


def _only_reports(snapshot: AircraftSnapshot) -> bool:
    return snapshot.parameters.get("FENCE_ACTION") == 0


def _circle_margin(snapshot: AircraftSnapshot, lines: list[Floats], home: Floats) -> Margin:
    radius_m = snapshot.parameter("FENCE_RADIUS")
    furthest_m = float(np.hypot(*(np.vstack(lines) - home).T).max())
    advice = f"It goes {furthest_m:.0f} m from home: plan closer, or raise FENCE_RADIUS."
    return Margin(radius_m - furthest_m, f"the {radius_m:g} m circle round home", advice)


def _height_margins(
    snapshot: AircraftSnapshot, plan: Plan, retuning: Retuning | None
) -> Iterator[Margin | Finding]:
    kinds = int(snapshot.parameter("FENCE_TYPE"))
    if not kinds & (_CEILING | _FLOOR):
        return
    flight = retuning.after if retuning else forecast(plan, snapshot.tuning(plan))
    if kinds & _CEILING:
        yield from heights.ceiling(snapshot, plan, flight)
    if kinds & _FLOOR:
        yield from heights.floor(snapshot, plan, flight)


def _shape_margins(
    shapes: Zones, frame: LocalFrame, lines: list[Floats], add_up: bool
) -> Iterator[Margin]:
    both = setting("no_fly") + " and " + setting("boundary")
    advice = "Plan again with the fence as " + both + ", or change the fence."
    inclusions = [(zone, LocalZone(zone, frame, keep_inside=True)) for zone in shapes.boundary]
    each = [(zone, LocalZone(zone, frame, keep_inside=False)) for zone in shapes.no_fly]
    if add_up and len(inclusions) > 1:
        allowed = shapely.union_all([local.shape for _, local in inclusions])
        flown = shapely.union_all([_geometry(line) for line in lines])
        kept_m = allowed.boundary.distance(flown) if allowed.covers(flown) else 0.0
        yield Margin(kept_m, "the inclusion fences, taken together", advice)
    else:
        each += inclusions
    # Sampled closely, since a breach is measured at points and a straight leg has only two.
    dense = [shapely.get_coordinates(_geometry(line).segmentize(_SAMPLE_M)) for line in lines]
    for zone, local in each:
        yield Margin(min(map(local.line_margin_m, dense)), repr(zone.name), advice)


def _geometry(line: Floats) -> shapely.Geometry:
    return shapely.LineString(line) if np.ptp(line, axis=0).any() else shapely.Point(line[0])
