"""The autopilot's fence against the whole flight, from where the aircraft stands to its finish."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from groundstation.preflight.checklist import Finding
from groundstation.preflight.forecast import Retuning
from groundstation.preflight.survey import Survey
from mavlink_io import differences
from missions.airspace import LocalZone
from missions.errors import InputError
from missions.formats.fence import fence_items, zones_from_fence
from missions.frame import Floats, LocalFrame
from missions.items import Frame
from missions.plan import Plan
from missions.tuning import full_tuning, tuning_from_parameters
from missions.zones import Zones

# The bits of FENCE_TYPE, and one of FENCE_OPTIONS.
_CEILING, _CIRCLE, _SHAPES, _FLOOR = 1, 2, 4, 8
_INCLUSIONS_ADD_UP = 2
_CIRCLE_POINTS = 73
_SAMPLE_M = 1.0


class _Room(NamedTuple):
    """How far the flight keeps from one part of the fence. Negative is a breach."""

    metres: float
    part: str
    advice: str


def fence(
    survey: Survey, plan: Plan, retuning: Retuning | None, replacing: bool
) -> Iterator[Finding]:
    """`replacing` says that the plan's zones will take the place of the stored shapes."""
    kinds, zones = int(survey.parameter("FENCE_TYPE")), plan.request.zones
    # A switch on the transmitter can turn it on too, which shows only in the telemetry.
    is_on = bool(
        survey.parameter("FENCE_ENABLE")
        or survey.parameter("FENCE_AUTOENABLE")
        or survey.telemetry.fence_enabled
    )
    has_shapes = replacing or (bool(zones) and _holds_zones(survey, zones))
    if zones and not (is_on and kinds & _SHAPES and has_shapes):
        steps = {
            "upload the zones with --fence": not has_shapes,
            f"set FENCE_TYPE to {kinds | _SHAPES}": not kinds & _SHAPES,
            "set FENCE_ENABLE to 1": not is_on,
        }
        advice = f"To have it do so, {' and '.join(step for step in steps if steps[step])}."
        yield Finding("warn", "The autopilot will not enforce the plan's zones.", advice)
    if not is_on:
        yield Finding("pass", "The fence is off.")
        return

    frame = LocalFrame(survey.launch_point or plan.request.home_point)
    tuning = full_tuning(plan.request.aircraft) | tuning_from_parameters(
        plan.request.aircraft.vehicle, survey.parameters
    )
    lines = list(_flown_lines(plan, retuning, frame, tuning))
    rooms = list(_round_and_level_rooms(survey, plan, lines, tuning))
    if kinds & _SHAPES and survey.fence is None and not replacing:
        advice = "Another station may be uploading one. Check again in ten seconds."
        yield Finding("fail", "The fence is on, but the aircraft would not give it.", advice)
    elif kinds & _SHAPES:
        try:
            shapes = zones if replacing else zones_from_fence(survey.fence or ())
            add_up = bool(int(survey.parameter("FENCE_OPTIONS")) & _INCLUSIONS_ADD_UP)
            rooms += _shape_rooms(shapes, frame, lines, add_up)
        except InputError as error:
            yield Finding("fail", f"The fence cannot be checked: {error}.", "Draw it again.")
    yield from _verdicts(rooms, survey.parameter("FENCE_MARGIN"))


def _holds_zones(survey: Survey, zones: Zones) -> bool:
    """Another field's fence does not count. One that could not be read is dealt with apart."""
    if survey.fence is None:
        return True
    try:
        return not differences(fence_items(zones), survey.fence)
    except InputError:
        return False


def _verdicts(rooms: list[_Room], margin_m: float) -> Iterator[Finding]:
    if not rooms:
        yield Finding("pass", "The fence is on, but has nothing in it.")
        return
    least = min(rooms)
    yield Finding("pass", f"The flight keeps {least.metres:.1f} m from {least.part}.")
    for room in rooms:
        if room.metres <= 0:
            depth = f" by {-room.metres:.1f} m" if room.metres < -0.05 else ""
            yield Finding("fail", f"The flight breaches {room.part}{depth}.", room.advice)
        elif room.metres < margin_m:
            detail = f"The flight comes within {room.metres:.1f} m of {room.part}."
            yield Finding("warn", detail, room.advice)


def _flown_lines(
    plan: Plan, retuning: Retuning | None, frame: LocalFrame, tuning: dict[str, float]
) -> Iterator[Floats]:
    """In a frame whose origin is the true home, which need not be the planned one."""
    request, home = plan.request, np.zeros((1, 2))
    path = frame.to_local(plan.path)
    tracks = [plan.predicted_track, *([retuning.after.track] if retuning else [])]
    yield from (frame.to_local(track) for track in tracks if track)
    yield path
    if not request.mission.airborne:
        yield np.vstack([home, frame.to_local([request.start])])
    if request.finish == "return":
        # The mission may lead it round a zone first. The return is from its last point.
        first, _ = plan.route_items
        points = [item for item in plan.items[first:] if item.has_position and item.alt_m]
        yield np.vstack([frame.to_local(points[-1:]), home])
        if request.aircraft.vehicle == "plane":
            angles = np.linspace(0, 2 * np.pi, _CIRCLE_POINTS)
            yield abs(tuning["loiter_radius"]) * np.column_stack([np.cos(angles), np.sin(angles)])


def _round_and_level_rooms(
    survey: Survey, plan: Plan, lines: list[Floats], tuning: dict[str, float]
) -> Iterator[_Room]:
    kinds, aircraft = int(survey.parameter("FENCE_TYPE")), plan.request.aircraft
    if kinds & _CIRCLE:
        radius_m = survey.parameter("FENCE_RADIUS")
        furthest_m = max(float(np.hypot(*line.T).max()) for line in lines)
        advice = f"It goes {furthest_m:.0f} m from home: plan closer, or raise FENCE_RADIUS."
        yield _Room(radius_m - furthest_m, f"the {radius_m:g} m circle round home", advice)
    if kinds & _CEILING:
        ceiling_m = survey.parameter("FENCE_ALT_MAX")
        part = f"the {ceiling_m:g} m ceiling"
        heights_m = [item.alt_m for item in plan.items[1:] if item.frame == Frame.RELATIVE_ALT]
        top_m = max([aircraft.altitude_m, *heights_m])
        yield _Room(ceiling_m - top_m, part, "Lower --altitude, or raise FENCE_ALT_MAX.")
        # A copter's return stays under the ceiling by itself. A plane's does not.
        returns = (aircraft.vehicle, plan.request.finish) == ("plane", "return")
        if returns and tuning["return_altitude"] > top_m:
            advice = "Lower RTL_ALTITUDE, or raise FENCE_ALT_MAX."
            yield _Room(ceiling_m - tuning["return_altitude"], f"{part}, as it returns", advice)
    if kinds & _FLOOR:
        floor_m = survey.parameter("FENCE_ALT_MIN")
        advice = "Raise --altitude, or lower FENCE_ALT_MIN."
        yield _Room(aircraft.altitude_m - floor_m, f"the {floor_m:g} m floor", advice)


def _shape_rooms(
    shapes: Zones, frame: LocalFrame, lines: list[Floats], add_up: bool
) -> Iterator[_Room]:
    advice = "Plan again with the fence as --no-fly and --boundary, or change the fence."
    inclusions = [(zone, LocalZone(zone, frame, keep_inside=True)) for zone in shapes.boundary]
    each = [(zone, LocalZone(zone, frame, keep_inside=False)) for zone in shapes.no_fly]
    if add_up and len(inclusions) > 1:
        allowed = shapely.union_all([local.shape for _, local in inclusions])
        flown = shapely.union_all([_geometry(line) for line in lines])
        room_m = allowed.boundary.distance(flown) if allowed.covers(flown) else 0.0
        yield _Room(room_m, "the inclusion fences, taken together", advice)
    else:
        each += inclusions
    # Sampled closely, since a breach is measured at points and a straight leg has only two.
    dense = [shapely.get_coordinates(_geometry(line).segmentize(_SAMPLE_M)) for line in lines]
    for zone, local in each:
        yield _Room(min(map(local.line_margin_m, dense)), repr(zone.name), advice)


def _geometry(line: Floats) -> shapely.Geometry:
    return shapely.LineString(line) if np.ptp(line, axis=0).any() else shapely.Point(line[0])
