"""A plane's mission: take-off, waypoints along the course, then a return or a landing."""

import math
from collections.abc import Iterator

import numpy as np

from missions.aircraft import thinning
from missions.course import Course
from missions.errors import InputError, setting
from missions.items import Command, MissionItem
from missions.shaping.correction import CorrectionRule
from missions.shaping.heights import HeightRule, item_height
from missions.shaping.layout import (
    PHOTO_ITEM,
    RETURN_ITEM,
    WIDEST_ACCEPTANCE_M,
    MissionLayout,
    nearest_index,
    placed,
)
from missions.shaping.runway import Circuit, plan_circuit
from missions.shaping.shaper import Shaper, tilt_deg
from missions.shaping.spacing import Spacing, SpacingRule, spread_anchors
from missions.shaping.speeds import SpeedProfile
from missions.shaping.visits import Visits
from missions.tracking.plane import LEAST_BANK_LIMIT_DEG
from missions.vehicles.plane import SAME_SPEED, height_rates_mps

_TAKEOFF_PITCH_DEG = 15.0
_GAP_GROWTH = 0.4
_SHARPEST_RAD = 1.1


class PlaneShaper(Shaper):
    def correction_rule(self) -> CorrectionRule:
        return CorrectionRule(
            bound_m=self.path.rho_m / 2,
            memory_s=0.8 * self.tuning["l1_period"],
            smoothing=0.05,
            delay_cost=0.0,
            rounds=4,
        )

    def height_rule(self) -> HeightRule:
        k, speed = self.dynamics.constants, self.route.top_speed_mps
        climb_mps, sink_mps = height_rates_mps(self.tuning)
        true_mps = speed * thinning(k.home_m)
        return HeightRule(climb_mps, sink_mps, true_mps, k.wind, lag_m=k.height_lag * true_mps)

    def require_flyable(self) -> None:
        fixed_mps = self.request.aircraft.kind.fixed_speed_mps(self.tuning)
        speed = self.route.top_speed_mps
        if fixed_mps and not math.isclose(speed, fixed_mps, rel_tol=SAME_SPEED):
            raise InputError(
                f"this plane has no airspeed sensor in use, so it cannot be told to fly at "
                f"{speed:g} m/s. It holds TRIM_THROTTLE, which by its AIRSPEED_CRUISE gives "
                f"{fixed_mps:g} m/s. Plan with " + setting("speed", f"{fixed_mps:g}") + ", or set "
                "AIRSPEED_CRUISE to the speed that it really flies at that throttle."
            )
        super().require_flyable()

    def lay_out(self, visits: Visits) -> MissionLayout:
        options = self.request.mission
        if options.airborne or self.route.stops:
            cannot = "start in the air" if options.airborne else "stop"
            raise InputError(f"a plane cannot hover, so its route cannot {cannot}")
        lead_m, bend_m = self._lead_and_gap()
        circuit = plan_circuit(self, lead_m)
        course, commands = circuit.course, self.commands(circuit.course)
        head = self.head(course, self._takeoff(circuit))
        # There is no DO_LAND_START: with the stock RTL_AUTOLAND, Plane would refuse to arm.
        lands = self.request.finish == "land"
        land = MissionItem(
            Command.LAND, alt_m=item_height(circuit.touchdown_m) if self.ground else 0.0
        )
        last = placed(land, self.request.end_point) if lands else RETURN_ITEM

        visits_m = course.route_start_m + visits.distances_m
        photos = visits_m if options.camera else np.empty(0)
        changes = self.changes_m(course)
        anchors = spread_anchors(changes, (circuit.climb_out_m, course.length_m), bend_m / 2)
        anchors = spread_anchors(photos + lead_m, anchors, bend_m / 3)
        # Targets too close together for a waypoint each share a picture.
        shots = {anchors[nearest_index(anchors, at + lead_m)]: at for at in photos}
        rule = SpacingRule(self.path.rho_m, bend_m, _GAP_GROWTH, 1000.0, _SHARPEST_RAD)
        other_items = len(head) + len(shots) + len(commands) + 2
        spacing = Spacing(course, rule, circuit.climb_out_m)
        later, is_loose, items_wanted = self.stands(spacing, anchors, visits_m, other_items)
        distances = np.concatenate([[circuit.climb_out_m], later])

        altitudes = np.round([course.height_at(at) for at in distances], 2)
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
        actions = [(index, PHOTO_ITEM) for index in triggers]
        actions += [(nearest_index(distances, at), command) for at, command in commands]
        return MissionLayout(
            course,
            head,
            distances,
            point_items,
            actions,
            (last,),
            lead_m=lead_m,
            free_from_m=circuit.climb_out_m,
            end_is_fixed=lands,
            triggers=triggers,
            launch_heading=circuit.runway,
            warnings=tuple(self._runway_warnings(circuit.runway_deg)),
            is_loose=is_loose,
            items_wanted=items_wanted,
        )

    def speed_profile(self, course: Course, visits: Visits) -> SpeedProfile:
        """It is at its one speed throughout."""
        at_once = 100 * course.top_speed_mps
        return SpeedProfile(course, math.inf, at_once, np.empty(0), np.empty(0))

    def _lead_and_gap(self) -> tuple[float, float]:
        """The waypoints' acceptance radius, and the gap between them in a turn.

        Leaving each waypoint early shows the guidance the curve ahead, so that the points need to
        move less. From further than its own look-ahead, L1, it would turn the wrong way first.
        """
        speed, rho_m, wind = self.route.top_speed_mps, self.path.rho_m, self.request.wind.speed_mps
        look_ahead_s = self.tuning["l1_damping"] * self.tuning["l1_period"] / math.pi
        l1_m, upwind_l1_m = look_ahead_s * speed, look_ahead_s * (speed - wind)
        lead_m = min(0.7 * l1_m, rho_m, 0.95 * upwind_l1_m, WIDEST_ACCEPTANCE_M)
        gap_m = min(rho_m, math.sqrt(l1_m * rho_m)) / 3
        return float(max(round(lead_m), 1)), max(gap_m, speed / 2)

    def _takeoff(self, circuit: Circuit) -> MissionItem:
        # Plane takes off whichever way it faces. The item's position only records the way planned.
        (ahead,), _ = circuit.course.at(circuit.climb_out_m / 2)
        height_m = circuit.course.height_at(circuit.climb_out_m)
        takeoff = MissionItem(Command.TAKEOFF, alt_m=height_m, params=(_TAKEOFF_PITCH_DEG, 0, 0, 0))
        return placed(takeoff, self.frame.place(ahead.real, ahead.imag))

    def _runway_warnings(self, runway_deg: float) -> Iterator[str]:
        use = "take off and land" if self.request.finish == "land" else "take off"
        if self.request.mission.runway_deg is None:
            yield (
                f"no runway heading was given, so the plane is taken to {use} towards "
                f"{round(runway_deg) % 360:03d}°; launch it that way, or give " + setting("runway")
            )
        wind = self.request.wind
        tailwind = -wind.speed_mps * math.cos(math.radians(wind.from_deg - runway_deg))
        if tailwind > 1:
            yield f"the plane would {use} with a tailwind of {tailwind:.1f} m/s"

    def top_airspeed(self) -> tuple[float, str]:
        speed = self.route.top_speed_mps
        flown = speed if self.dynamics.accepts_speed(speed) else self.tuning["cruise_speed"]
        return flown, f"it flies at {flown:g} m/s"

    def limit_warnings(self) -> Iterator[str]:
        tuning, speed = self.tuning, self.route.top_speed_mps
        accel = self.request.aircraft.accel_mps2
        if not math.isclose(self.top_airspeed()[0], speed, rel_tol=SAME_SPEED):
            yield (
                f"{speed:g} m/s is outside the plane's AIRSPEED_MIN to AIRSPEED_MAX, "
                f"{tuning['min_airspeed']:g} to {tuning['max_airspeed']:g} m/s, so the autopilot "
                f"will ignore it and fly at {tuning['cruise_speed']:g} m/s"
            )
            return
        share = tuning["turn_share"]
        bank = tilt_deg(accel / share)
        stall = min(tuning["min_airspeed"] / speed, 1.0)
        stall_bank = max(math.degrees(math.acos(stall * stall)), LEAST_BANK_LIMIT_DEG)
        guided_accel = 4 * math.pi * tuning["l1_damping"] * speed / tuning["l1_period"]
        needs = f"turning at {accel:.3g} m/s² needs {bank:.0f}° of bank"
        if bank > tuning["roll_limit"]:
            yield f"{needs}, and the plane's limit (ROLL_LIMIT_DEG) is {tuning['roll_limit']:g}°"
        elif bank > stall_bank:
            yield f"{needs}, and at {speed:g} m/s stall prevention allows only {stall_bank:.0f}°"
        elif accel / share > guided_accel:
            yield (
                f"{needs}, and with NAVL1_PERIOD {tuning['l1_period']:g} the guidance never asks "
                f"for more than {tilt_deg(guided_accel):.0f}°"
            )
