"""Checking the whole flight against the zones, since the search answers only for the path."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from missions.airspace import LocalZones
from missions.course import Polyline
from missions.errors import InputError
from missions.footprint import CIRCLE_OVER_HOME, flown_lines, steering_points
from missions.frame import Floats, from_xy, to_xy
from missions.plan import Plan
from missions.request import PlanRequest
from missions.tuning import full_tuning

# The clearance is there to absorb tracking error, so the flight may use half of it.
_KEPT_SHARE = 0.5
_WIDEN_BY = 1.25
_LEAST_WIDENING_M = 0.25
_WIDENINGS = 2
_NO_BETTER_M = 0.05
_END_HEADINGS_DEG = (0, 180, 90, 270, 45, 225, 135, 315)
_RETURN_SAMPLES = 400


class ZoneCheck:
    """How near a plan's flight comes to the zones, and which part of it comes nearest."""

    def __init__(self, plan: Plan) -> None:
        self.plan, request, frame = plan, plan.request, plan.course.frame
        self.zones = LocalZones(request.zones, frame)
        flown = flown_lines(plan, request.home_point, full_tuning(request.aircraft))
        lines = steering_points(plan) | flown
        found = [(part, self.zones.nearest(line)) for part, line in lines.items()]
        # A circle that breaks a zone is the cause of whatever else does, and no route can mend it.
        hopeless = [pair for pair in found if pair[0] == CIRCLE_OVER_HOME and pair[1].margin_m <= 0]
        self.part, self.nearest = min(hopeless or found, key=lambda pair: pair[1].margin_m)
        self.is_safe = self.nearest.margin_m > 0

        self.track, kept_m = frame.to_local(plan.predicted_track), request.clearance_m
        if request.mission.airborne:
            kept_m = min(kept_m, self.zones.nearest(self.track[0]).margin_m)
        lacking_m = kept_m * _KEPT_SHARE - self.nearest.margin_m
        is_clear = self.is_safe and lacking_m <= 0
        self.more_clearance_m = 0.0 if is_clear else lacking_m * _WIDEN_BY + _LEAST_WIDENING_M
        """How much wider the path should keep, if at all."""

    def warnings(self) -> Iterator[str]:
        """The warnings, or a refusal if the flight breaks a zone."""
        advice = self.plan.request.aircraft.kind.zone_advice
        if not self.is_safe:
            raise InputError(f"{self.part} goes {self.nearest.wrong_side}. " + advice)
        if self.more_clearance_m:
            near = f"comes within {self.nearest.margin_m:.1f} m of {self.nearest.name}"
            yield f"{self.part.capitalize()} {near}. " + advice
        home = self.plan.course.frame.to_local([self.plan.request.home_point])[0]
        yield from _returns(self.zones, self.track, home)


def clear_of_zones(request: PlanRequest, attempt: Callable[[float, float | None], Plan]) -> Plan:
    """Plan again for as long as the flight comes too near: wider, then on other last headings.

    `attempt` takes the clearance to add and the end heading.
    """
    check = ZoneCheck(attempt(0.0, request.end_heading_deg))

    def try_again(extra_m: float, end_heading_deg: float | None) -> None:
        nonlocal check
        with suppress(InputError):
            other = ZoneCheck(attempt(extra_m, end_heading_deg))
            if other.nearest.margin_m > check.nearest.margin_m + _NO_BETTER_M:
                check = other

    extra_m = 0.0
    for _ in range(_WIDENINGS):
        if check.more_clearance_m:
            extra_m += check.more_clearance_m
            try_again(extra_m, request.end_heading_deg)
    # The way that a plane arrives decides where it swings out to join its circle or its approach.
    if not request.aircraft.kind.hovers and request.end_heading_deg is None:
        for heading_deg in _END_HEADINGS_DEG:
            if not check.is_safe and check.part != CIRCLE_OVER_HOME:
                try_again(0.0, heading_deg)
    return replace(check.plan, warnings=(*check.plan.warnings, *check.warnings()))


def _returns(zones: LocalZones, track: Floats, home: Floats) -> Iterator[str]:
    """Warnings of zones on the straight way home, which a failsafe or a Return flies."""
    flown = Polyline(from_xy(track))
    places = to_xy(flown.at(np.linspace(0, flown.length_m, _RETURN_SAMPLES))[0])
    places = places[np.hypot(*(places - home).T) > 0.01]
    lines = shapely.linestrings(np.stack([places, np.broadcast_to(home, places.shape)], axis=1))
    for zone in zones.all:
        if count := int(zone.violated_by(lines).sum()):
            yield (
                f"From {max(count / _RETURN_SAMPLES, 0.01):.0%} of the flight, the autopilot's own "
                f"straight return home (RTL, or a failsafe) would go {zone.wrong_side}."
            )
