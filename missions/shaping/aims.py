"""What the correction aims at: checkpoints along the course, and the cost of the flight at each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from missions.course import Course
from missions.frame import Floats, Points
from missions.shaping.cross_track import ERROR, INTERVAL, MEASURES, SPEED, TURNING
from missions.shaping.prediction import Candidate
from missions.shaping.speeds import UNDER_LIMIT, SpeedProfile
from missions.shaping.visits import Visits
from missions.tracking.legs import Records

_EVERY = slice(None)

_CHECKPOINTS_PER_LEG = 3
_TARGET_WEIGHT = 3.0
_TRANSIT_WEIGHT = 0.5

# A loose flight's cost is in seconds. Its lengths are in halves of the usual capture radius, which
# is a metre for a copter.
_CHECKPOINT_S = 0.8
_MOST_CHECKPOINTS = 20_000
_LEAST_CHECKPOINT_GAP = 0.75
_AT_REST_S = 1.3
_ROUNDING, _HAIRPIN_RAD = 1.5, 2.4
_MISS, _MISS_WEIGHT, _MISS_WALL, _MISS_SLACK = 0.12, 2.0, 6.0, 0.1
_STRAY, _STRAY_WEIGHT, _STRAY_WALL = 2.0, 0.002, 0.015
_ZONE_WALL, _ZONE_SLACK, _ZONE_MARGIN, _PROBE = 2.0, 0.15, 0.25, 2.0
_TURN_WALL, _TURN_SLACK = 12.0, 0.08
_SPEED_WALL, _LIMIT_WALL, _LIMIT_SLACK = 25.0, 100.0, 0.015
_HELD_SHARE = 0.95
_OVERSHOOT = 1.5
_TIME_STIFFNESS = 4.0
_STIFFENING = 3.0
_MOST_STIFFENINGS = np.array([4, 0, 2, 4])
"""For each measure. A turn that cannot be eased must not be paid for with a miss."""


class Slopes(NamedTuple):
    """The first and the second derivative of the cost, by each measure."""

    gradient: Floats
    curvature: Floats


class Aims:
    """The cost of each measure at each checkpoint.

    It is `weight` on its square distance from `goal`, `wall` on that outside `low` to `high`, and
    `price` on the measure itself.
    """

    def __init__(self, checkpoints: Records) -> None:
        self.checkpoints = checkpoints
        shape = len(checkpoints), len(MEASURES)
        self.goal, self.weight, self.wall, self.price = np.zeros((4, *shape))
        self.low, self.high = np.full(shape, -np.inf), np.full(shape, np.inf)
        self.slack = np.full(shape, np.inf)
        """How far into its wall a measure may go before the wall is stiffened."""
        self.caution = np.zeros(shape)
        """Curvature that the cost lacks, to keep a step short."""
        self._stiffened = np.zeros(shape, int)

    def bound(
        self,
        where: tuple[np.ndarray | slice, int],
        limits: tuple[Floats | float, Floats | float],
        wall: Floats | float,
        slack: Floats | float = np.inf,
    ) -> None:
        self.low[where], self.high[where] = limits
        self.wall[where], self.slack[where] = wall, slack

    def _beyond(self, measures: Floats) -> Floats:
        return measures - measures.clip(self.low, self.high)

    def costs(self, measures: Floats) -> Floats:
        """The cost at each checkpoint."""
        squares = (
            self.weight * (measures - self.goal) ** 2 + self.wall * self._beyond(measures) ** 2
        )
        return (squares / 2 + self.price * measures).sum(axis=1)

    def slopes(self, measures: Floats, expected: Floats) -> Slopes:
        """At `measures`, counting the walls that they or the `expected` measures are in."""
        pressed = np.where(self._beyond(measures) != 0, measures, expected)
        wall = self.wall * (self._beyond(pressed) != 0)
        gradient = self.weight * (measures - self.goal) + self.price
        gradient += wall * (measures - pressed.clip(self.low, self.high))
        return Slopes(gradient.ravel(), (self.weight + wall + self.caution).ravel())

    def breaches(self, measures: Floats) -> np.ndarray:
        return np.abs(self._beyond(measures)) > self.slack

    def stiffen(self, measures: Floats) -> None:
        breached = self.breaches(measures) & (self._stiffened < _MOST_STIFFENINGS)
        self.wall[breached] *= _STIFFENING
        self._stiffened += breached


def tight_aims(candidate: Candidate, visits_m: Floats, delay_cost: float) -> Aims:
    """To lie on the course, above all at the targets, and to lose no time between checkpoints."""
    layout, course = candidate.layout, candidate.layout.course
    ends = np.union1d(layout.distances, [layout.free_from_m])
    shares = (np.arange((len(ends) - 1) * _CHECKPOINTS_PER_LEG) + 0.5) / _CHECKPOINTS_PER_LEG
    along = np.interp(shares, np.arange(len(ends)), ends)
    # The autopilot leaves the last point before the aircraft is there.
    along = along[along <= max(course.length_m - layout.lead_m, course.route_end_m)]
    on_route = (along >= course.route_start_m - candidate.slack_m) & (along <= course.route_end_m)
    weights = np.r_[
        np.where(on_route, 1.0, _TRANSIT_WEIGHT), np.full(len(visits_m), _TARGET_WEIGHT)
    ]
    along = np.concatenate([along, visits_m])
    order = np.argsort(along)
    along = along[order]

    aims = Aims(candidate.checkpoints(along))
    speeds = np.array([course.speed_at(at) for at in along.tolist()])
    aims.weight[:, ERROR] = weights[order] ** 2
    aims.goal[:, INTERVAL] = np.diff(along, append=along[-1]) / speeds
    aims.weight[:, INTERVAL] = (delay_cost * speeds) ** 2
    return aims


def loose_aims(
    candidate: Candidate,
    visits: Visits,
    profile: SpeedProfile,
    room_m: Callable[[Points], Floats],
    slows: bool,
) -> Aims:
    """To be quick, within the limits on the misses, the turns, the speed and the zones.

    `room_m` gives how far the track may stray from places, and `slows` lets the speed fall.
    """
    request, course = candidate.request, candidate.layout.course
    aircraft, unit = request.aircraft, request.aircraft.kind.capture_radius_m / 2
    along, visit, checkpoints = _loose_checkpoints(candidate, visits, profile, unit)
    aims, rows = Aims(checkpoints), np.flatnonzero(visit >= 0)
    visits = visits.only(visit[rows])

    aims.weight[:, ERROR] = _STRAY_WEIGHT / unit**2
    aims.bound((_EVERY, ERROR), (-_STRAY * unit, _STRAY * unit), _STRAY_WALL / unit**2)
    right, left = _room_beside(course, along, room_m, unit)
    if not aircraft.kind.hovers:
        # Its climb and its approach need their whole length.
        transit = (along < course.route_start_m) | (along > course.route_end_m)
        right[transit] = left[transit] = 0
    near = np.minimum(right, left) < request.rho_m / 2
    aims.bound((near, ERROR), (-right[near], left[near]), _ZONE_WALL / unit**2, _ZONE_SLACK * unit)
    _aim_at_targets(aims, rows, visits, (right[rows], left[rows]), unit)

    accel = aircraft.accel_mps2
    turn_slack = _TURN_SLACK * accel if slows else np.inf
    aims.bound((_EVERY, TURNING), (0.0, accel), _TURN_WALL / accel**2, turn_slack)
    due_s = np.diff(np.interp(along, profile.along, profile.times), append=np.inf)
    aims.caution[:, INTERVAL] = _TIME_STIFFNESS / due_s.clip(min=0.1)
    if aircraft.kind.hovers:
        aims.price[:, INTERVAL] = 1.0
        held = 0.0 if slows else _HELD_SHARE * np.interp(along, profile.along, profile.speeds)
        # Time saved by reaching a stop too fast is lost in overshooting it.
        stops_m = np.array([*(stop.distance_m for stop in course.stops), course.length_m])
        left_m = stops_m[np.searchsorted(stops_m[:-1], along)] - along + _OVERSHOOT * unit
        fastest = np.sqrt(2 * profile.accel * left_m).clip(max=aircraft.speed_mps)
        aims.bound((_EVERY, SPEED), (held, fastest), _SPEED_WALL / fastest**2)
        limited = visits.limits_mps < aircraft.speed_mps
        most = UNDER_LIMIT * visits.limits_mps[limited]
        aims.bound((rows[limited], SPEED), (0.0, most), _LIMIT_WALL / most**2, _LIMIT_SLACK * most)
    return aims


def _aim_at_targets(
    aims: Aims, rows: np.ndarray, visits: Visits, room: tuple[Floats, Floats], unit: float
) -> None:
    """Bound the track to each sensing radius and, as far as that allows, to the room beside it."""
    checkpoints, miss_m = aims.checkpoints[rows], _MISS * unit
    centres = (visits.points - checkpoints["point"]) / checkpoints["direction"]
    spans = np.sqrt((visits.radii_m**2 - centres.real**2).clip(min=0))
    aims.goal[rows, ERROR] = centres.imag
    aims.weight[rows, ERROR] = np.where(spans > unit / 2, 0.0, _MISS_WEIGHT / unit**2)
    spans = np.maximum(spans - 2 * miss_m, miss_m)
    low, high = centres.imag - spans, centres.imag + spans
    limits = (-room[0]).clip(low, high - miss_m), room[1].clip(low + miss_m, high)
    aims.bound((rows, ERROR), limits, _MISS_WALL / unit**2, _MISS_SLACK * unit)


def _loose_checkpoints(
    candidate: Candidate, visits: Visits, profile: SpeedProfile, unit: float
) -> tuple[Floats, np.ndarray, Records]:
    """Their distances, which visit each is or -1, and the checkpoints."""
    along, visit = _evenly_timed(candidate, visits, profile, unit)
    around = along[:, None] + _ROUNDING * unit * np.linspace(-1, 1, 7)
    headings = np.interp(around, profile.along, profile.headings)
    is_hairpin = np.ptp(headings, axis=1) > _HAIRPIN_RAD
    kept = (visit >= 0) | ~is_hairpin
    checkpoints = candidate.checkpoints(along[kept])
    # A point may slide past a checkpoint, and the track rounds off a corner.
    checkpoints["first_leg"] -= 1
    checkpoints["last_leg"] += 1
    checkpoints["direction"] = np.exp(1j * headings[kept].mean(axis=1))
    checkpoints["is_hairpin"] = is_hairpin[kept]
    return along[kept], visit[kept], checkpoints


def _room_beside(
    course: Course, along: Floats, room_m: Callable[[Points], Floats], unit: float
) -> tuple[Floats, Floats]:
    """How far right and left the track may be, from about one checkpoint to the next."""
    if not len(along):
        return along, along
    numbers = np.arange(len(along))
    around = np.interp(numbers + np.linspace(-0.5, 0.5, 5)[:, None], numbers, along)
    places, directions = course.at(around.ravel())
    own, probe_m = room_m(places), _PROBE * unit

    def side(way: complex) -> Floats:
        # There is more room on a side that leads away from the nearest zone.
        beside = room_m(places + probe_m * way * directions)
        room = np.where(beside > own + probe_m / 2, beside + probe_m, own)
        return room.reshape(around.shape).min(axis=0) - _ZONE_MARGIN * unit

    right, left = side(-1j), side(1j)
    shortfall = np.minimum(right + left, 0) / 2
    return right - shortfall, left - shortfall


def _evenly_timed(
    candidate: Candidate, visits: Visits, profile: SpeedProfile, unit: float
) -> tuple[Floats, np.ndarray]:
    """Distances that are evenly timed between the visits, and which visit each is, or -1."""
    layout, course = candidate.layout, candidate.layout.course
    # Where it is slow they are spaced by distance, so that each is passed after the one before.
    step_s = max(_CHECKPOINT_S, profile.times[-1] / _MOST_CHECKPOINTS)
    steps = np.minimum(
        np.diff(profile.times) / step_s, np.diff(profile.along) / (_LEAST_CHECKPOINT_GAP * unit)
    )
    earned = np.concatenate([[0.0], np.cumsum(steps)])
    ends = np.interp([0.0, *visits.distances_m, course.length_m], profile.along, earned)
    marks = np.concatenate([[0], np.cumsum(np.diff(ends).round().clip(min=1).astype(int))])
    along = np.interp(np.interp(np.arange(marks[-1] + 1), marks, ends), earned, profile.along)
    visit = np.full(len(along), -1)
    visit[marks[1:-1]] = np.arange(len(visits.distances_m))

    # A copter creeps up to a place where it stops, so there is no telling when it passes.
    rests_m = np.array([0.0, *(stop.distance_m for stop in course.stops), course.length_m])
    times, rests_s = (np.interp(at, profile.along, profile.times) for at in (along, rests_m))
    kept = np.abs(times[:, None] - rests_s).min(axis=1) > _AT_REST_S
    kept &= (along > layout.free_from_m) & (along <= course.length_m - layout.lead_m)
    kept |= (visit >= 0) & (np.abs(along[:, None] - rests_m).min(axis=1) > _MISS * unit)
    return along[kept], visit[kept]
