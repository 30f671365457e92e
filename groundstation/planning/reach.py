"""The ground that a flight can reach, and giving it to a request."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from missions.errors import InputError, setting
from missions.frame import MAX_RANGE_M, distances_m
from missions.request import PlanRequest
from missions.target import Target
from missions.terrain.cache import terrain_path
from missions.terrain.ground import Ground
from missions.terrain.reading import read_ground
from missions.terrain.sheet import Window
from missions.text import name_some
from missions.zones import CircleZone, Zone

_SPARE_M = 60.0
_TURN_RHOS = 4.0
"""Two turning circles side by side: the furthest that a Dubins path swings out."""
_CIRCUIT_M = 1500.0
_CIRCUIT_HEIGHTS = 12.0
"""A plane's climb-out, approach or circle takes this many of its heights, or `_CIRCUIT_M`."""


def with_terrain(request: PlanRequest, terrain: Ground | Path | str | None) -> PlanRequest:
    """The request with the ground from a file or a folder, or with one that was read earlier.

    It is refused unless there is ground under its ends and every target within its reach.
    """
    if isinstance(terrain, Path | str):
        path = terrain_path(terrain)
        terrain = ground_for(request, path) if path else None
    request = replace(request, ground=terrain)
    if terrain:
        _require_ground(request, terrain)
    return request


def ground_for(request: PlanRequest, path: Path) -> Ground:
    """The part of a model that the request needs. It has ground at home, whatever else it lacks."""
    stands = list(dict.fromkeys([request.home_point, request.end_point]))
    return read_ground(path, flight_window(request), stands)


def flight_window(request: PlanRequest) -> Window:
    """All that any route for this request may fly over."""
    targets, home = within_reach(request, or_nearest=True), request.home_point
    turn_m = min(_TURN_RHOS * request.rho_m + request.clearance_m + _SPARE_M, MAX_RANGE_M)
    ends_m = turn_m
    if request.aircraft.kind.needs_runway:
        highest_m = max([request.aircraft.altitude_m, *map(request.height_m, targets)])
        circle_m = [abs(v) for key, v in request.aircraft.tuning.items() if key.endswith("_radius")]
        ends_m += max(_CIRCUIT_M, _CIRCUIT_HEIGHTS * highest_m, *circle_m)
    ends = [home, request.start, request.end_point]
    lats, lons = np.array([(at.lat, at.lon) for at in (*ends, *(t.position for t in targets))]).T
    margins_m = [ends_m] * len(ends) + [turn_m + request.sensing_m(t) for t in targets]
    window = Window.around(home, lats, lons, np.array(margins_m))

    def outline(zone: Zone, margin_m: float) -> Window:
        corners = (zone.centre,) if isinstance(zone, CircleZone) else zone.outline
        margin_m += zone.radius_m if isinstance(zone, CircleZone) else 0
        lats, lons = np.array([(corner.lat, corner.lon) for corner in corners]).T
        return Window.around(home, lats, lons, np.array([margin_m]))

    # A detour may go round any zone in the way, and then round the next.
    limit = Window.around(home, lats[:3], lons[:3], np.array([_range_m(request) / 2 + ends_m]))
    in_the_way = (*request.zones.no_fly, *filter(_is_concave, request.zones.boundary))
    left = [outline(zone, turn_m) & limit for zone in in_the_way]
    while near := [box for box in left if box & window]:
        left = [box for box in left if not box & window]
        for box in near:
            window |= box
    return window


def _is_concave(zone: Zone) -> bool:
    if isinstance(zone, CircleZone):
        return False
    corners = np.array([complex(corner.lon, corner.lat) for corner in zone.outline])
    sides = np.roll(corners, 1) - corners
    turns = (sides * np.roll(sides, 1).conj()).imag
    return bool(zone.holes) or turns.min() < 0 < turns.max()


def _range_m(request: PlanRequest) -> float:
    aircraft, budget = request.aircraft, request.budget
    speed_mps = max(aircraft.speed_mps, aircraft.max_speed_mps or 0)
    speed_mps += request.wind.speed_mps * aircraft.kind.holds_airspeed
    return min(budget.usable * (1 if budget.time_s is None else speed_mps), 4 * MAX_RANGE_M)


def within_reach(request: PlanRequest, or_nearest: bool = False) -> list[Target]:
    """The targets that the budget might reach, and the required ones.

    A budget that reaches none is told what the nearest would take, which needs ground too.
    """
    targets = [request.targets[index] for index in request.candidates]
    if not targets:
        return []
    there_m = distances_m(request.start, targets) + distances_m(request.end_point, targets)
    there_m -= 2 * np.array([request.sensing_m(target) for target in targets])
    most_m = max(_range_m(request), there_m.min() * or_nearest)
    return [t for t, m in zip(targets, there_m, strict=True) if m <= most_m or t.required]


def _require_ground(request: PlanRequest, ground: Ground) -> None:
    home = request.home_point
    for what, place in (
        ("home", home),
        ("the start", request.start),
        ("the end", request.end_point),
    ):
        if math.isnan(ground.standing_m(place)):
            raise ground.gap(what, place)
    if ground.spots and not ground.spot_at(home):
        raise InputError(
            f"the ground that was kept from {ground.source} is thinned to its highest points, so "
            "it cannot tell the elevation of a new start. Give " + setting("terrain") + " again"
        )
    targets = within_reach(request)
    lats, lons = np.array([(target.lat, target.lon) for target in targets]).reshape(-1, 2).T
    unknown = np.isnan(ground.elevations_m(lats, lons))
    if bare := [target for target, is_bare in zip(targets, unknown, strict=True) if is_bare]:
        gap = ground.gap(name_some([target.name for target in bare]), bare[0])
        raise InputError(gap.message + ". An excluded target needs no ground.")
