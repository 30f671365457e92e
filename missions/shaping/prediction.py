"""Flying a finished mission in the model, and reading the plan's figures off the track."""

import math
from dataclasses import replace

import numpy as np

from missions.course import start_height_m
from missions.errors import InputError
from missions.frame import Floats, Points, to_xy
from missions.plan import Timing
from missions.request import PlanRequest
from missions.shaping.cross_track import ERROR, SPEED, measured, place_checkpoints, stray_between
from missions.shaping.layout import LEAST_GAP_M, MissionLayout
from missions.shaping.mission import FlownPath, Mission
from missions.shaping.profile import simplified
from missions.shaping.visits import Visits
from missions.tracking.dynamics import Dynamics
from missions.tracking.legs import LAND, LINE, LOITER, TAKEOFF, Records

LONGEST_FLIGHT_S = 24 * 3600.0

_MOST_CHECKPOINTS = 100_000
_TRACK_TOLERANCE = 1 / 200
_MOST_VARYING_TOLERANCE_M = 0.2
"""Where the speed varies, rho is that of a top speed which may never be reached."""
_HEIGHT_TOLERANCE_M = 0.1
_SPEED_STEP_SHARE = 0.05
_SETTLING_MPS = 0.5


class Candidate:
    """A layout with its points placed, ready for the model to fly."""

    def __init__(
        self, request: PlanRequest, layout: MissionLayout, dynamics: Dynamics, points: Points
    ) -> None:
        self.request, self.layout, self.dynamics = request, layout, dynamics
        self.items, self.point_items = layout.items(points)
        self.home = layout.course.frame.point_of(request.home_point)
        self.legs = dynamics.mission_legs(self.items, layout.course.frame, home=self.home)
        self.first_leg = int(np.searchsorted(self.legs["item"], self.point_items[0]))
        self.until_leg = self.first_leg + len(points)
        """The legs to the points run from the first up to this."""
        self.slack_m = layout.lead_m + 2 * layout.course.top_speed_mps
        """The furthest that the aircraft can be, along the course, from the leg that it is on."""

    @property
    def limit_s(self) -> float:
        """A time limit far beyond what it can take, unless the aircraft is losing to the wind."""
        course = self.layout.course
        speed = min(speed for _, speed in course.speeds)
        if self.request.aircraft.kind.holds_airspeed:
            speed = max(speed - self.request.wind.speed_mps, 0.05 * speed)
        crawl_s = (course.length_m + abs(self.home)) / min(speed, 2.0)
        climbs_m = np.abs(np.diff([0.0, *(height for _, height in course.heights)])).sum()
        climb_s = 30 * (climbs_m + self.dynamics.tuning["return_altitude"])
        return min(4 * crawl_s + climb_s + 1200, LONGEST_FLIGHT_S)

    def start(self) -> Records:
        altitude = start_height_m(self.request, self.layout.course)
        position = 0j if self.request.mission.airborne else self.home
        return self.dynamics.at_rest(position, self.layout.launch_heading, altitude)

    def distances_along(self, track: Records) -> Floats:
        """About how far along the course each row of a track is, by the legs that it has flown."""
        flown, layout = _flown_m(track), self.layout
        rows = np.searchsorted(track["leg"], np.arange(self.first_leg, self.until_leg), "right")
        left_m = [0.0, *flown[rows.clip(max=len(track) - 1)]]
        return np.asarray(np.interp(flown, left_m, [0.0, *(layout.distances - layout.lead_m)]))

    def checkpoints(self, distances: Floats) -> Records:
        layout = self.layout
        return place_checkpoints(
            layout.course, distances, layout.distances, self.first_leg, self.slack_m
        )


def predict(candidate: Candidate, visits: Visits, heights_vary: bool, slows: bool) -> Mission:
    """The mission, with the figures of its flight. The visits are along the course."""
    track, finish_s = _fly(candidate)
    course, legs = candidate.layout.course, candidate.legs
    rho_m, hovers = candidate.request.rho_m, candidate.request.aircraft.kind.hovers
    count = min(math.ceil(8 * course.route.length_m / rho_m) + 2, _MOST_CHECKPOINTS)
    along = np.linspace(course.route_start_m, course.route_end_m, count)
    along = np.unique(np.concatenate([along, visits.distances_m]))
    checkpoints = candidate.checkpoints(along)
    measures, times = measured(track, checkpoints)
    errors = measures[:, ERROR]
    at_visits = np.searchsorted(along, visits.distances_m)

    airborne_s = _leg_start_s(track, int(legs["kind"][0] == TAKEOFF))
    start_s = min(max(times[0], airborne_s), finish_s) if course.entry else airborne_s
    end_s = times[-1]
    if hovers and not course.exit:
        end_s = _leg_start_s(track, candidate.until_leg)
    end_s = min(max(end_s, start_s), finish_s)
    landing_s = _leg_start_s(track, len(legs) - 1) if legs["kind"][-1] == LAND else finish_s
    landing_s = min(max(landing_s, end_s), finish_s)
    visit_times = np.clip(times[at_visits], start_s, end_s)

    on_route = track[(track["time"] > start_s) & (track["time"] < end_s)]
    flown = np.interp([start_s, end_s, finish_s], track["time"], _flown_m(track))
    first, last = _items_at(candidate, track, np.array([start_s, end_s]))
    parts = np.diff([0.0, airborne_s, start_s, end_s, landing_s, finish_s])
    # A copter's settling over the end is no distance worth stating.
    exit_m = _straight_exit_m(candidate) if hovers else flown[2] - flown[1]
    heights: tuple[tuple[float, float], ...] = ()
    if heights_vary:
        passed_s = np.clip(times, _leg_start_s(track, candidate.first_leg), end_s)
        heights = _knots(along - along[0], np.interp(passed_s, track["time"], track["altitude"]))
    kept = _thinned(track, _tolerance_m(candidate.request))
    mission = Mission(
        items=candidate.items,
        route_items=(first if course.entry else candidate.point_items[0], last),
        visit_items=tuple(_items_at(candidate, track, visit_times)),
        visit_miss_m=tuple(np.abs(errors[at_visits]).tolist()),
        visit_times_s=tuple(np.maximum.accumulate(visit_times).tolist()),
        visit_speeds_mps=tuple(measures[at_visits, SPEED].tolist()),
        items_wanted=candidate.layout.items_wanted,
        timing=Timing(*parts.tolist()),
        entry_m=float(flown[0]) if course.entry else 0.0,
        exit_m=float(exit_m),
        track_xy=to_xy(kept["position"]),
        track_heights_m=tuple(kept["altitude"].round(2).tolist()),
        heights=heights,
        cross_track_m=max(float(np.abs(errors).max()), stray_between(on_route, checkpoints, times)),
    )
    if not candidate.layout.is_loose:
        return mission
    rows = np.searchsorted(track["time"], [start_s, end_s]).clip(max=len(track) - 2)
    return _as_flown(mission, candidate, track, slice(rows[0], rows[1] + 2), visits, slows)


def _as_flown(
    mission: Mission, candidate: Candidate, track: Records, rows: slice, visits: Visits, slows: bool
) -> Mission:
    """The mission with the figures of its route taken along these rows, not along the course."""
    request, course = candidate.request, candidate.layout.course
    along, route = candidate.distances_along(track)[rows], track[rows].copy()
    if request.aircraft.kind.hovers:
        route["position"][[0, -1]] = course.at([course.route_start_m, course.route_end_m])[0]
    flown_m, numbers = _flown_m(route), np.arange(len(route))
    gaps = np.diff(candidate.layout.distances, prepend=0.0)
    slacks = np.interp(visits.distances_m, candidate.layout.distances, gaps) / 2
    passes = visits.passes(route["position"], along, slacks + candidate.slack_m / 4)
    places, velocities, times = (
        np.interp(passes, numbers, route[name]) for name in ("position", "velocity", "time")
    )
    offsets = places - visits.points
    inside = np.minimum(np.abs(offsets), visits.radii_m)
    points = visits.points + inside * np.exp(1j * np.angle(offsets))
    tolerance_m = _tolerance_m(request) / 2
    flown = FlownPath(
        xy=to_xy(_thinned(route, tolerance_m)["position"]),
        length_m=float(flown_m[-1]),
        visit_distances_m=np.interp(passes, numbers, flown_m),
        visit_poses=np.c_[to_xy(points), np.angle(velocities)],
    )
    misses, speeds = np.abs(offsets) - inside, np.abs(velocities)
    if request.aircraft.kind.hovers:
        # It comes to rest over a target at the end.
        speeds[visits.distances_m > course.length_m - LEAST_GAP_M] = 0
    step_mps = _SPEED_STEP_SHARE * request.aircraft.speed_mps
    return replace(
        mission,
        flown=flown,
        visit_items=tuple(_items_at(candidate, track, times)),
        visit_miss_m=tuple(misses.tolist()),
        visit_times_s=tuple(times.tolist()),
        visit_speeds_mps=tuple(speeds.tolist()),
        cross_track_m=float(misses.max(initial=tolerance_m)),
        heights=_knots(flown_m, route["altitude"]) if mission.heights else (),
        speeds=_paces(route, flown_m, step_mps) if slows else (),
    )


def _tolerance_m(request: PlanRequest) -> float:
    most_m = _MOST_VARYING_TOLERANCE_M if request.speed_varies else math.inf
    return min(request.rho_m * _TRACK_TOLERANCE, most_m)


def _paces(track: Records, flown_m: Floats, step_mps: float) -> tuple[tuple[float, float], ...]:
    """Where the speed has changed by a step, with the mean from there on, so that times add up."""
    levels = np.round(np.abs(track["velocity"]) / step_mps).clip(min=1)
    rows = np.union1d(np.flatnonzero(np.diff(levels)), [0, len(track) - 1])
    means = np.diff(flown_m[rows]) / np.diff(track["time"][rows])
    # A copter's last row was moved onto the end, which is a jump and not a speed.
    fastest = np.maximum.reduceat(np.abs(track["velocity"]), rows[:-1]) + step_mps
    speeds = np.minimum(means, fastest.clip(min=_SETTLING_MPS)).round(2).clip(min=0.01)
    return tuple(zip(flown_m[rows[:-1]].round(3).tolist(), speeds.tolist(), strict=True))


def _straight_exit_m(candidate: Candidate) -> float:
    course = candidate.layout.course
    after = candidate.legs[candidate.until_leg :]
    end, _ = course.at(course.length_m)
    corners = np.concatenate([end, after["point"][after["kind"] == LINE]])
    return course.length_m - course.route_end_m + float(np.abs(np.diff(corners)).sum())


def fly_to_finish(
    dynamics: Dynamics, state: Records, legs: Records, rho_m: float, limit_s: float
) -> tuple[Records, float | None]:
    """The track, and the time of the touchdown or of a plane's arrival over home, if it comes."""
    circles = legs["kind"][-1] == LOITER
    until = len(legs) - int(circles)
    track = dynamics.fly(state, legs, limit_s, until)
    if state["leg"][0] < until:
        return track, None
    if not circles:
        aloft = np.flatnonzero(track["altitude"] != track["altitude"][-1])
        down_s = float(track["time"][min(aloft[-1] + 1, len(track) - 1) if len(aloft) else -1])
        return track, down_s + dynamics.land_detection_s

    # The track goes on once round the circle, which must be clear of the zones too.
    home, radius = legs["point"][-1], abs(legs["radius"][-1])
    way_m = abs(state["position"][0] - home) + 6 * math.pi * max(radius, rho_m)
    slowest = max(dynamics.tuning["cruise_speed"] - abs(dynamics.wind), 1.0)
    rest = dynamics.fly(state, legs, way_m / slowest)
    gaps = np.abs(rest["position"] - home)
    arrival = int(np.argmax(gaps <= max(1.25 * radius, gaps.min())))
    bearings = np.unwrap(np.angle(rest["position"][arrival:] - home))
    circled = np.abs(bearings - bearings[0]) > 1.5 * math.tau
    end = arrival + int(np.argmax(circled)) if circled.any() else len(rest)
    return np.concatenate([track, rest[1:end]]), float(rest["time"][arrival])


def _fly(candidate: Candidate) -> tuple[Records, float]:
    request, limit_s = candidate.request, candidate.limit_s
    track, finish_s = fly_to_finish(
        candidate.dynamics, candidate.start(), candidate.legs, request.rho_m, limit_s
    )
    if finish_s is None:
        raise InputError(
            f"by the model, the {request.aircraft.vehicle} would not finish this mission "
            f"in {limit_s / 60:.0f} minutes; check the speed, the wind and the tuning"
        )
    return track, finish_s


def _leg_start_s(track: Records, leg: int) -> float:
    return float(track["time"][min(int(np.searchsorted(track["leg"], leg)), len(track) - 1)])


def _items_at(candidate: Candidate, track: Records, times: Floats) -> list[int]:
    rows = np.minimum(np.searchsorted(track["time"], times), len(track) - 1)
    points = np.clip(track["leg"][rows] - candidate.first_leg, 0, len(candidate.point_items) - 1)
    return [candidate.point_items[point] for point in points]


def _flown_m(track: Records) -> Floats:
    return np.cumsum(np.abs(np.diff(track["position"], prepend=track["position"][0])))


def _knots(along: Floats, heights: Floats) -> tuple[tuple[float, float], ...]:
    kept = simplified(along, heights, _HEIGHT_TOLERANCE_M)
    return tuple(zip(along[kept].tolist(), heights[kept].round(2).tolist(), strict=True))


def _thinned(track: Records, tolerance_m: float) -> Records:
    """Fewer of its rows, with no chord much further than the tolerance from the rest."""
    # Time tells apart the rows of a vertical climb.
    onward = _flown_m(track) + 1e-3 * track["time"]
    slope_ends = simplified(onward, track["altitude"], _HEIGHT_TOLERANCE_M)
    steps = np.diff(track["position"])
    moving = np.flatnonzero(np.abs(steps) > 1e-4)
    steps = steps[moving]
    turns = np.abs(np.angle(steps[1:] / steps[:-1]))
    # A chord of length s that turns through t strays s * t / 8 from its arc. Hairpins are kept.
    cost = np.sqrt(np.abs(steps[1:]) * turns / (4 * tolerance_m)) + 2 * turns
    keep = np.flatnonzero(np.diff(np.floor(np.cumsum(cost)), prepend=0.0) > 0)
    return track[np.union1d(moving[keep + 1], slope_ends)]
