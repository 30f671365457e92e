"""What the search is told of how the aircraft moves, so that it can count seconds."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

import solver
from missions.aircraft import thinning
from missions.errors import InputError
from missions.frame import Floats, LocalFrame
from missions.plan import Timing
from missions.request import PlanRequest
from missions.shaping.build import build_mission
from missions.shaping.copter import copter_top_airspeed
from missions.shaping.costs import copter_motion
from missions.shaping.mission import Connect
from missions.target import Target
from missions.terrain.local import LocalGround
from missions.tuning import full_tuning
from missions.vehicles.plane import height_rates_mps

_CIRCUIT_HEADINGS = 24
_BLOCKED_S = 600.0
"""Stands for an entry and exit that the zones rule out."""
_GRID_POSTS = 200


def motion_of(
    request: PlanRequest, frame: LocalFrame, targets: Sequence[Target], connect: Connect | None
) -> solver.Motion:
    """For a problem whose rows are the start, the end and these targets."""
    aircraft, tuning = request.aircraft, full_tuning(request.aircraft)
    ground = LocalGround(request.ground, frame, request.home_point) if request.ground else None
    motion = solver.Motion(
        aircraft.speed_mps,
        wind=request.wind.east_north_mps,
        heights=[aircraft.altitude_m] * 2 + [request.height_m(target) for target in targets],
    )
    if ground and request.follows_ground:
        xy = frame.to_local([request.start, request.end_point, *targets])
        motion = replace(motion, ground=_height_grid(ground, xy))
    if request.speed_varies:
        limits = [math.inf] * 2 + [request.speed_limit_mps(target) for target in targets]
        limits = np.minimum(limits, aircraft.speed_mps).tolist()
        motion = replace(motion, acceleration=copter_motion(request)[1], speed_limits=limits)
    if aircraft.kind.hovers:
        return replace(
            motion,
            top_airspeed=copter_top_airspeed(aircraft)[0],
            climb_rate=tuning["climb_speed"],
            descent_rate=tuning["descent_speed"],
        )
    climb_mps, sink_mps = height_rates_mps(tuning)
    entry_s, exit_s = _circuit_seconds(request, frame, connect)
    return replace(
        motion,
        speed=aircraft.speed_mps * thinning(ground.home_m if ground else 0.0),
        holds_airspeed=True,
        climb_rate=climb_mps,
        descent_rate=sink_mps,
        entry=entry_s,
        exit=exit_s,
    )


def only(motion: solver.Motion, rows: NDArray[np.int64]) -> solver.Motion:
    """For a problem of just these rows."""
    limits = None if motion.speed_limits is None else np.take(motion.speed_limits, rows)
    return replace(motion, heights=np.take(motion.heights, rows), speed_limits=limits)


def circuit_excess_s(motion: solver.Motion, tour: solver.Tour, timing: Timing) -> Floats:
    """How much longer a tour's entry and its exit take than the search was told."""
    flown_s = timing.before_route_s, timing.after_route_s
    tables = (np.atleast_1d(motion.entry), np.atleast_1d(motion.exit))
    told_s = [
        np.interp(heading, np.arange(len(table)) * math.tau / len(table), table, period=math.tau)
        for table, heading in zip(tables, tour.headings[[0, -1]], strict=True)
    ]
    return np.subtract(flown_s, told_s)


def with_dearer_circuit(motion: solver.Motion, tour: solver.Tour, more_s: Floats) -> solver.Motion:
    """With these seconds on the entry and the exit, at the headings either side of a tour's."""
    tables = np.array([motion.entry, motion.exit], dtype=float)
    below = (tour.headings[[0, -1]] % math.tau * _CIRCUIT_HEADINGS / math.tau).astype(int)
    for side in (below, below + 1):
        tables[[0, 1], side % _CIRCUIT_HEADINGS] += more_s
    return replace(motion, entry=tables[0], exit=tables[1])


def _circuit_seconds(
    request: PlanRequest, frame: LocalFrame, connect: Connect | None
) -> tuple[Floats, Floats]:
    """A plane's time before and after the route by its heading there, over the least of each."""
    plain = replace(request, ground=None, mission=replace(request.mission, correct=False))
    ends = frame.to_local([request.start, request.end_point])
    seconds = np.full((_CIRCUIT_HEADINGS, 2), math.inf)
    for row, heading in enumerate(np.linspace(0, math.tau, _CIRCUIT_HEADINGS, endpoint=False)):
        with suppress(InputError):
            poses = np.column_stack([ends, [heading] * 2])
            timing = build_mission(plain, frame, poses, [], connect).timing
            seconds[row] = timing.before_route_s, timing.after_route_s
    seconds = np.minimum(seconds, seconds[np.isfinite(seconds)].max(initial=0) + _BLOCKED_S)
    entry_s, exit_s = (seconds - seconds.min(axis=0)).T
    return entry_s, exit_s


def _height_grid(ground: LocalGround, xy: Floats) -> solver.HeightGrid:
    """The ground between the points. A void is taken as a peak, which no route wants to cross."""
    low, span_m = xy.min(axis=0), np.ptp(xy, axis=0)
    spacing_m = max(float(span_m.max()) / _GRID_POSTS, min(ground.ground.steps_m) / 3)
    east, north = (
        low[axis] + spacing_m * np.arange(span_m[axis] // spacing_m + 2) for axis in (0, 1)
    )
    heights = ground.at(east + 1j * north[:, None])
    known = np.isfinite(heights)
    heights = np.where(known, heights, heights[known].max(initial=0))
    return solver.HeightGrid(heights, (low[0], low[1]), spacing_m)
