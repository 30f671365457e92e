"""A copter's mission: take-off, splines along the course, then a return or a landing."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from missions.aircraft import Aircraft
from missions.course import Course, Knots, Polyline
from missions.errors import InputError, setting
from missions.frame import Floats, from_xy, to_xy
from missions.items import Command, MissionItem
from missions.shaping.correction import CorrectionRule
from missions.shaping.heights import HeightRule, item_height
from missions.shaping.layout import (
    LEAST_GAP_M,
    PHOTO_ITEM,
    RETURN_ITEM,
    MissionLayout,
    nearest_index,
    placed,
)
from missions.shaping.mission import Mission
from missions.shaping.shaper import Shaper, Stands, tilt_deg
from missions.shaping.spacing import LOOSE, Spacing, SpacingRule, TooManyItems, spread_anchors
from missions.shaping.speeds import LEAST_MPS, SpeedProfile
from missions.shaping.transit import DubinsPath, Router, pose_of
from missions.shaping.visits import Visits
from missions.tracking.copter_state import constants, lean_limit_deg, lean_to_hold, top_airspeed
from missions.tuning import complete_tuning, full_tuning

_CHORD_SAG_M = 0.08
_GAP_GROWTH = 0.3
_AT_HOME_M = 3.0
_CRAWL_MPS = 1.0
_ROUNDING_S = 1.0
_TOLERABLE_DELAY = 1.15
_TIGHTEST_M = 2.5
_BRISK_MPS2 = 2.5
_SPEED_GAP_BENDS = 2.0
_SHARPEST_RAD = 1.6
_ITEM_PRICES_S = np.array([0.1, 0.3, 1.0, 3.0, 30.0, 1e4])

SPLINE_SHARE = 0.5
"""The share of the acceleration limit at which a spline speeds up and brakes."""


class CopterShaper(Shaper):
    def correction_rule(self) -> CorrectionRule:
        return CorrectionRule(
            bound_m=min(self.path.rho_m / 2, 5.0),
            memory_s=4 / min(self.tuning["position_p"], 1.0),
            smoothing=0.2,
            delay_cost=0.5,
            rounds=2,
            # Points that count on a headwind to slow the copter are wrong as soon as it drops.
            wind_share=0.8,
        )

    def height_rule(self) -> HeightRule:
        """The autopilot slows for a slope by itself, so almost any will do."""
        climb_mps, sink_mps = self.tuning["climb_speed"], self.tuning["descent_speed"]
        rounding_m = _ROUNDING_S * self.route.top_speed_mps
        return HeightRule(climb_mps, sink_mps, _CRAWL_MPS, rounding_m=rounding_m)

    def speed_profile(self, course: Course, visits: Visits) -> SpeedProfile:
        aircraft = self.request.aircraft
        return SpeedProfile(
            replace(course, speeds=self.route.speeds),
            aircraft.accel_mps2 if self.slows else math.inf,
            SPLINE_SHARE * self.tuning["accel"],
            visits.distances_m,
            visits.limits_mps,
        )

    def lay_out(self, visits: Visits) -> MissionLayout:
        options, top_mps = self.request.mission, self.route.top_speed_mps
        self.slows = self.request.speed_varies or bool((visits.limits_mps < top_mps).any())
        if (visits.limits_mps < min(LEAST_MPS, top_mps)).any():
            raise InputError(
                f"a copter cannot be told to pass a target at under {LEAST_MPS:g} m/s, such as "
                f"{visits.limits_mps.min():g}"
            )
        if self.request.speed_varies:
            # One that is told to outrun its drag falls far behind its setpoint.
            top_mps = min(top_mps, round(self.top_airspeed()[0] + self.request.wind.speed_mps, 1))
            self.route = replace(self.route, speeds=[(0.0, top_mps)])
        way_home, tail = self._finish()
        if self.slows and tail[0].command == Command.WAYPOINT:
            tail = (self.speed_item(top_mps), *tail)
        course = self.profile.over(self.route.extended(None, way_home))
        takeoff = MissionItem(Command.TAKEOFF, alt_m=item_height(course.height_at(0.0)))
        lift_off = self._lift_off(takeoff)
        photos = visits.distances_m if options.camera else np.empty(0)

        rule = self._spacing_rule()
        anchors = spread_anchors(self.changes_m(course), (0.0, course.length_m), rule.bend_m / 2)
        anchors = spread_anchors(photos, anchors, rule.bend_m / 2)
        if self.slows:
            anchors = spread_anchors(visits.corners_m(self.path), anchors, rule.bend_m / 2)
        # Targets too close together for a point each share a picture.
        shots = {anchors[nearest_index(anchors, at)] for at in photos}
        # One more is for braking, or for the point of a course that goes nowhere.
        fixed_items = len(self.head(course, *lift_off)) + len(tail) + len(shots) + 1
        fixed_items += len(self.commands(course))
        found = Stands(np.empty(0))
        if course.length_m >= LEAST_GAP_M:
            spacing = Spacing(course, rule, 0.0)
            if self.slows:
                speeds, found = self._slowing_stands(course, spacing, anchors, visits, fixed_items)
                course = replace(course, speeds=speeds)
            else:
                found = self.stands(spacing, anchors, visits.distances_m, fixed_items)
        distances = _distinct(course, found.distances)

        stands = [0.0, *distances]
        shot_points = sorted({nearest_index(stands, at) - 1 for at in shots})
        actions = [(index, PHOTO_ITEM) for index in shot_points]
        for stop in course.stops:
            index = nearest_index(stands, stop.distance_m) - 1
            actions += [(index, action) for action in stop.actions]
        if not len(distances):
            if fixed_items > options.max_items:
                raise TooManyItems(fixed_items, options.max_items)
            stay, end = replace(takeoff, command=Command.WAYPOINT), np.array([course.length_m])
            head = self.head(self.route, *lift_off)
            return MissionLayout(course, head, end, [stay], actions, tail, stays=True)

        speeds_mps = self._leg_speeds(course, distances, visits)
        changes = np.flatnonzero(np.diff(speeds_mps)).tolist()
        actions += [(index, self.speed_item(speeds_mps[index + 1])) for index in changes]
        splines = [
            MissionItem(Command.SPLINE_WAYPOINT, alt_m=height)
            for height in self.profile.heights_at(course, distances).tolist()
        ]
        if any(item.command == Command.WAYPOINT for item in tail):
            splines[-1] = _pausing(splines[-1])
        for stop in course.stops:
            index = nearest_index(distances, stop.distance_m)
            splines[index] = _pausing(splines[index], stop.duration_s)
        layout = MissionLayout(
            course, self.head(course, *lift_off), distances, splines, actions, tail
        )
        layout = replace(layout, is_loose=found.is_loose, items_wanted=found.items_wanted)
        return layout.with_speeds(speeds_mps)

    def _spacing_rule(self) -> SpacingRule:
        rho_m, sag_m, reach_m = self.path.rho_m, _CHORD_SAG_M, 0.0
        if self.slows:
            rho_m, reach_m = min(rho_m, _TIGHTEST_M), _ROUNDING_S * self.route.top_speed_mps / 2
            # The track turns in a jerk between each two points, so a gentle limit needs more.
            sag_m *= min(self.request.aircraft.accel_mps2 / _BRISK_MPS2, 1.0)
        bend_m = max(min(math.sqrt(8 * sag_m * rho_m), rho_m / 2), 3 * LEAST_GAP_M)
        return SpacingRule(rho_m, bend_m, _GAP_GROWTH, 250.0, _SHARPEST_RAD, reach_m)

    def _slowing_stands(
        self, course: Course, spacing: Spacing, anchors: Floats, visits: Visits, other_items: int
    ) -> tuple[Knots, Stands]:
        """The speeds to command and the points, sharing the items so that each saves as much."""
        limit, wanted = self.request.mission.max_items, 0
        spacing.loosen(visits.distances_m, self.room_m)
        apart_m = _SPEED_GAP_BENDS * spacing.rule.bend_m
        schedules = self.speed_profile(course, visits).commands(_ITEM_PRICES_S)
        for price_s, speeds in zip(_ITEM_PRICES_S, schedules, strict=True):
            others = other_items + len(speeds) - 1
            marks = spread_anchors([at for at, _ in speeds], anchors, apart_m)
            wanted = wanted or spacing.count(marks, LOOSE[0]) + others
            coarsening = spacing.fitting(marks, LOOSE, limit - others)
            if coarsening and (price_s >= _point_price_s(coarsening) or speeds is schedules[-1]):
                distances = spacing.points(marks, coarsening)
                return speeds, Stands(distances, True, wanted * (wanted > limit))
        raise TooManyItems(spacing.count(marks, LOOSE[-1]) + others, limit)

    def _leg_speeds(self, course: Course, distances: Floats, visits: Visits) -> Floats:
        """The speed commanded on the leg to each point."""
        begins = np.r_[0.0, distances[:-1]]
        speeds = np.empty(len(distances))
        for at, speed in course.speeds:
            speeds[nearest_index(begins, at) :] = speed
        if (visits.limits_mps < self.route.top_speed_mps).any():
            # A command that falls between two points must come early to slow, and late to speed up.
            places, commanded = np.transpose(course.speeds)
            firsts, lasts = np.searchsorted(places, [begins + 1e-6, distances - 1e-6]).clip(min=1)
            speeds = np.array(
                [commanded[a - 1 : max(a, b)].min() for a, b in zip(firsts, lasts, strict=True)]
            )
        # Copter brakes on no spline but the last, so a short one needs a lower speed before it.
        left, accel = distances[-1] - begins, 2 * SPLINE_SHARE * self.tuning["accel"]
        stoppable_mps = math.sqrt(accel * left[-1])
        if len(distances) > 1 and stoppable_mps < 0.95 * speeds[-1]:
            first = max(int(np.count_nonzero(left >= speeds[-1] ** 2 / accel)) - 1, 1)
            speeds[first:] = speeds[first:].clip(max=max(round(stoppable_mps, 1), 0.2))
        return speeds

    def _lift_off(self, takeoff: MissionItem) -> tuple[MissionItem, ...]:
        """The take-off, and a pause over the start where the speed would otherwise be lost.

        On its first leg after a boot, Copter 4.3 takes a WPNAV_SPEED that is not stock for a new
        order. The pause is that leg, so the mission's speed comes after it. From a hover at another
        height, such a pause takes it straight up or down to the route.
        """
        pause = placed(_pausing(replace(takeoff, command=Command.WAYPOINT)), self.request.start)
        if (options := self.request.mission).airborne:
            is_there = options.hover_m is None or abs(options.hover_m - takeoff.alt_m) < 1
            return () if is_there else (pause,)
        if self.tuning["cruise_speed"] == complete_tuning("copter", {})["cruise_speed"]:
            return (takeoff,)
        return takeoff, pause

    def _finish(self) -> tuple[DubinsPath | None, tuple[MissionItem, ...]]:
        """The exit and the last items. They lead it home where a straight return is blocked."""
        if self.request.finish == "land":
            return None, (MissionItem(Command.LAND),)
        end, router = pose_of(self.path.poses[-1]), Router(self.path.rho_m, self.connect)
        height_m = self.route.height_at(self.route.length_m)
        return_m = max(height_m + self.tuning["return_climb"], self._return_height_m(end[0]))
        is_near = abs(end[0] - self.home) < _AT_HOME_M
        is_high = is_near or self.profile.suits_return(end[0], self.home, return_m)
        if is_high and router.is_clear(end[0], self.home):
            return None, (RETURN_ITEM,)
        if way_home := router.to_point(end, self.home):
            return way_home, (RETURN_ITEM,)
        # With no room to turn at speed, it goes from corner to corner and stops at each.
        corners = Router(0.0, self.connect).through([end, (self.home, end[1])])
        if corners is None:
            raise InputError(
                "the zones leave no way from the end of the route back to home; "
                "use " + setting("finish", "land") + ", or move the end"
            )
        points = from_xy(corners.poses)
        places = self.frame.to_places(to_xy(points[1:][np.abs(np.diff(points)) >= LEAST_GAP_M]))
        if self.profile.varies:
            # It rises where it is, and stays above all that lies on the way.
            way = Polyline(points)
            floor = self.profile.under(way.at(self.profile.samples(way.length_m))[0])
            height_m = max(height_m, floor.max() + self.request.aircraft.altitude_m)
            places = (self.request.end_point, *places)
        stop = MissionItem(Command.WAYPOINT, alt_m=item_height(height_m))
        return None, (*(placed(_pausing(stop), place) for place in places), RETURN_ITEM)

    def _return_height_m(self, start: complex) -> float:
        """What the autopilot climbs to for a return. Close to home it is less."""
        slope, altitude_m = self.tuning["return_cone_slope"], self.tuning["return_altitude"]
        return min(altitude_m, slope * abs(start - self.home)) if slope >= 0.5 else altitude_m

    def require_flyable(self) -> None:
        for _, speed in self.route.speeds:
            if not self.dynamics.accepts_speed(speed):
                raise InputError(f"a copter ignores a speed under 0.1 m/s, such as {speed:g}")
        super().require_flyable()

    def top_airspeed(self) -> tuple[float, str]:
        return copter_top_airspeed(self.request.aircraft)

    def limit_warnings(self) -> Iterator[str]:
        accel, wind = self.request.aircraft.accel_mps2, self.request.wind.speed_mps
        k, limit = self.dynamics.constants, lean_limit_deg(self.tuning)
        airspeed, (top, reason) = self.route.top_speed_mps + wind, self.top_airspeed()
        lean = tilt_deg(math.hypot(accel / k.lean_share, lean_to_hold(airspeed, k)))
        yield from self._landing_warnings()
        if self.request.speed_varies:
            return
        if airspeed > top:
            where = " into the wind" if wind else ""
            makes = f"so it makes only {top - wind:.1f} m/s{where}"
            yield reason + f", {makes}; the predicted time allows for that"
        elif lean > limit:
            name = "PSC_ANGLE_MAX" if self.tuning["navigation_lean_limit"] else "ANGLE_MAX"
            yield (
                f"turning at {accel:g} m/s² at an airspeed of {airspeed:g} m/s needs "
                f"about {lean:.0f}° of lean, and the copter's limit ({name}) is {limit:g}°"
            )

    def _landing_warnings(self) -> Iterator[str]:
        k = self.dynamics.constants
        if self.ground and self.request.finish == "land":
            ground_m = self.ground.standing(self.request.end_point)
            if ground_m > k.land_slow_altitude and k.land_speed_high > k.land_speed:
                yield (
                    f"the landing is {ground_m:.0f} m above home, so with no rangefinder the "
                    f"copter would touch down at {k.land_speed_high:g} m/s; set LAND_SPEED_HIGH "
                    f"to {k.land_speed:g} m/s, or LAND_ALT_LOW above that height"
                )

    def prediction_warnings(self, mission: Mission, visits: Visits) -> Iterator[str]:
        yield from super().prediction_warnings(mission, visits)
        length_m, speed = self.route.length_m, self.route.top_speed_mps
        # Starting and stopping cost this much, and are no fault.
        expected_s = length_m / speed + 2 * speed / self.tuning["accel"] + 2
        climbs = np.diff([height for _, height in mission.heights])
        expected_s += np.maximum(
            climbs / self.tuning["climb_speed"], -climbs / self.tuning["descent_speed"]
        ).sum()
        if not self.slows and mission.timing.route_s > _TOLERABLE_DELAY * expected_s:
            yield (
                f"the copter cannot hold {speed:g} m/s on this route, and is predicted to average "
                f"{length_m / mission.timing.route_s:.1f} m/s"
            )


def copter_top_airspeed(aircraft: Aircraft) -> tuple[float, str]:
    """A copter's airspeed at its lean limit, and a clause that says where the figure is from."""
    tuning = full_tuning(aircraft)
    if top := tuning["top_airspeed"]:
        by = setting("max_airspeed") if aircraft.max_airspeed_mps else "top_airspeed in its tuning"
        return top, f"the copter's top airspeed is {top:g} m/s (as given by " + by + ")"
    top = top_airspeed(constants(tuning, 0j))
    is_own = aircraft.tuning.keys() & {"lean_limit", "navigation_lean_limit"}
    whose = "the aircraft's" if is_own else "the stock"
    return top, (
        f"the copter's top airspeed is taken to be {top:.1f} m/s (an estimate from {whose} lean "
        f"limit, {lean_limit_deg(tuning):g}°, and the drag of ArduPilot's simulated copter; give "
        + setting("max_airspeed")
        + " if you know it)"
    )


def _point_price_s(coarsening: float) -> float:
    """About the seconds that one more point saves, as measured on the model."""
    return min(0.1 * (coarsening / 2.5) ** 3, _ITEM_PRICES_S[3])


def _pausing(item: MissionItem, duration_s: float = 1.0) -> MissionItem:
    """With a delay, which makes the copter stop at the point. It counts whole seconds."""
    return replace(item, params=(float(max(math.ceil(duration_s), 1)), 0.0, 0.0, 0.0))


def _distinct(course: Course, distances: Floats) -> Floats:
    """Leave out points that a tiny loop brings back onto the next one, or onto the start."""
    points, _ = course.at(distances)
    kept = [len(points) - 1] if len(points) else []
    for index in reversed(range(len(points) - 1)):
        if abs(points[index] - points[kept[-1]]) >= LEAST_GAP_M:
            kept.append(index)
    while kept and abs(points[kept[-1]]) < LEAST_GAP_M:
        kept.pop()
    return distances[kept[::-1]]
