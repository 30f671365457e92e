"""A plane's mission: take-off, waypoints along the course, then a return or a landing."""

import math
from collections.abc import Mapping

import numpy as np

from missions.errors import InputError
from missions.frame import Floats, LocalFrame
from missions.items import Command, MissionItem
from missions.request import PlanRequest
from missions.shaping.correction import CorrectionRule
from missions.shaping.course import Stretch
from missions.shaping.layout import (
    PHOTO_ITEM,
    RETURN_ITEM,
    WIDEST_ACCEPTANCE_M,
    Layout,
    home_item,
    nearest_index,
    placed,
    speed_item,
)
from missions.shaping.mission import Connect
from missions.shaping.runway import Circuit, plan_circuit
from missions.shaping.spacing import SpacingRule, space_points, spread_anchors
from missions.tracking.dynamics import Dynamics

_TAKEOFF_PITCH_DEG = 15.0
_GAP_GROWTH = 0.4


def plane_correction(request: PlanRequest, tuning: Mapping[str, float]) -> CorrectionRule:
    return CorrectionRule(
        bound_m=request.rho_m / 2,
        memory_s=0.8 * tuning["l1_period"],
        smoothing=0.05,
        haste=0.0,
        rounds=4,
    )


def plane_layout(
    request: PlanRequest,
    frame: LocalFrame,
    dynamics: Dynamics,
    route: Stretch,
    visit_distances: Floats,
    connect: Connect | None,
) -> Layout:
    options, tuning = request.mission, dynamics.tuning
    if options.airborne:
        raise InputError("a plane cannot hover, so its route cannot start in the air")
    lead_m, bend_m = _lead_and_gap(request, tuning)
    circuit = plan_circuit(request, frame, dynamics, route, connect, lead_m)
    course = circuit.course
    head, tail = _head(request, frame, circuit), _tail(frame, circuit)

    photos = course.route_start_m + visit_distances if options.camera else np.empty(0)
    ends = (circuit.climb_out_m, course.length_m)
    anchors = spread_anchors(circuit.profile[:, 0], ends, bend_m / 2)
    anchors = spread_anchors(photos + lead_m, anchors, bend_m / 3)
    # Targets too close together for a waypoint each share a picture.
    shots = {anchors[nearest_index(anchors, at + lead_m)]: at for at in photos}
    later = space_points(
        course,
        SpacingRule(bend_m, _GAP_GROWTH, longest_m=1000.0),
        anchors,
        max_items=options.max_items,
        other_items=len(head) + len(tail) + len(shots) + 1,
    )
    distances = np.concatenate([[circuit.climb_out_m], later])

    altitudes = np.interp(distances, *circuit.profile.T).round(2)
    # With no room for points beyond the route, its last is flown right up to.
    reaches = np.full(len(distances), lead_m)
    reaches[-1] = lead_m if course.exit else 1.0
    point_items = [
        MissionItem(Command.WAYPOINT, alt_m=altitude, params=(0.0, reach, 0.0, 0.0))
        for altitude, reach in zip(altitudes.tolist(), reaches.tolist(), strict=True)
    ]
    places, _ = course.at(list(shots.values()))
    triggers = {
        nearest_index(distances, at): place for at, place in zip(shots, places, strict=True)
    }
    return Layout(
        course,
        head,
        distances,
        point_items,
        [(index, PHOTO_ITEM) for index in triggers],
        tail,
        lead_m=lead_m,
        free_from_m=circuit.climb_out_m,
        end_is_fixed=circuit.touchdown is not None,
        triggers=triggers,
        launch_heading=circuit.runway,
        warnings=_runway_warnings(request, circuit.runway_deg),
    )


def _lead_and_gap(request: PlanRequest, tuning: Mapping[str, float]) -> tuple[float, float]:
    """The waypoints' acceptance radius, and the gap between them in a turn.

    Leaving each waypoint early shows the guidance the curve ahead, so that the points need to move
    less. From further than its own look-ahead, L1, it would turn the wrong way first.
    """
    speed, rho_m = request.aircraft.speed_mps, request.rho_m
    look_ahead_s = tuning["l1_damping"] * tuning["l1_period"] / math.pi
    l1_m, upwind_l1_m = look_ahead_s * speed, look_ahead_s * (speed - request.wind.speed_mps)
    lead_m = min(0.7 * l1_m, rho_m, 0.95 * upwind_l1_m, WIDEST_ACCEPTANCE_M)
    gap_m = min(rho_m, math.sqrt(l1_m * rho_m)) / 3
    return float(max(round(lead_m), 1)), max(gap_m, speed / 2)


def _head(request: PlanRequest, frame: LocalFrame, circuit: Circuit) -> tuple[MissionItem, ...]:
    # Plane takes off whichever way it faces. The item's position only records the way planned.
    (ahead,), _ = circuit.course.at([circuit.climb_out_m / 2])
    takeoff = MissionItem(
        Command.TAKEOFF, alt_m=float(circuit.profile[0, 1]), params=(_TAKEOFF_PITCH_DEG, 0, 0, 0)
    )
    return (
        home_item(request.home_point),
        placed(takeoff, frame.place(ahead.real, ahead.imag)),
        speed_item(request.aircraft.speed_mps, over_ground=False),
    )


def _tail(frame: LocalFrame, circuit: Circuit) -> tuple[MissionItem, ...]:
    # There is no DO_LAND_START: with the stock RTL_AUTOLAND, Plane would refuse to arm.
    if circuit.touchdown is None:
        return (RETURN_ITEM,)
    place = frame.place(circuit.touchdown.real, circuit.touchdown.imag)
    return (placed(MissionItem(Command.LAND), place),)


def _runway_warnings(request: PlanRequest, runway_deg: float) -> tuple[str, ...]:
    warnings = []
    use = "take off and land" if request.finish == "land" else "take off"
    if request.mission.runway_deg is None:
        warnings.append(
            f"no runway heading was given, so the plane is taken to {use} towards "
            f"{round(runway_deg) % 360:03d}°; launch it that way, or give --runway"
        )
    wind = request.wind
    tailwind = -wind.speed_mps * math.cos(math.radians(wind.from_deg - runway_deg))
    if tailwind > 1:
        warnings.append(f"the plane would {use} with a tailwind of {tailwind:.1f} m/s")
    return tuple(warnings)
