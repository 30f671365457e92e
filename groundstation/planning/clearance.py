"""Checking the whole flight against the zones, since the search answers only for the path."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import shapely

from groundstation.vehicles import rules_for
from missions.airspace import LocalZones, Proximity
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


@dataclass(frozen=True)
class ZoneCheck:
    """How near a plan's flight comes to the zones."""

    part: str
    """The part of the flight that comes nearest to a zone."""
    nearest: Proximity
    wanted_m: float
    advice: str
    return_warnings: tuple[str, ...]

    @property
    def more_clearance_m(self) -> float:
        """How much wider the path should keep, if at all."""
        lacking_m = self.wanted_m - self.nearest.margin_m
        if lacking_m <= 0 and self.nearest.margin_m > 0:
            return 0.0
        return lacking_m * _WIDEN_BY + _LEAST_WIDENING_M

    @property
    def is_safe(self) -> bool:
        return self.nearest.margin_m > 0

    def verdict(self) -> tuple[str, ...]:
        """The warnings, or a refusal if the flight breaks a zone."""
        if not self.is_safe:
            raise InputError(f"{self.part} goes {self.nearest.wrong_side}. " + self.advice)
        if not self.more_clearance_m:
            return self.return_warnings
        near = f"comes within {self.nearest.margin_m:.1f} m of {self.nearest.name}"
        return (f"{self.part.capitalize()} {near}. " + self.advice, *self.return_warnings)


def clear_of_zones(request: PlanRequest, attempt: Callable[[float, float | None], Plan]) -> Plan:
    """Plan again for as long as the flight comes too near: wider, then on other last headings.

    `attempt` takes the clearance to add and the end heading.
    """
    plan = attempt(0.0, request.end_heading_deg)
    check = _check_zones(plan)

    def try_again(extra_m: float, end_heading_deg: float | None) -> None:
        nonlocal plan, check
        with suppress(InputError):
            other = attempt(extra_m, end_heading_deg)
            second = _check_zones(other)
            if second.nearest.margin_m > check.nearest.margin_m + _NO_BETTER_M:
                plan, check = other, second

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
    return replace(plan, warnings=plan.warnings + check.verdict())


def _check_zones(plan: Plan) -> ZoneCheck:
    request, frame = plan.request, plan.course.frame
    zones = LocalZones(request.zones, frame)
    track, home = frame.to_local(plan.predicted_track), frame.to_local([request.home_point])[0]
    lines = steering_points(plan) | flown_lines(
        plan, request.home_point, full_tuning(request.aircraft)
    )
    found = [(part, zones.nearest(line)) for part, line in lines.items()]
    # A circle that breaks a zone is the cause of whatever else does, and no route can mend it.
    hopeless = [pair for pair in found if pair[0] == CIRCLE_OVER_HOME and pair[1].margin_m <= 0]
    part, nearest = min(hopeless or found, key=lambda pair: pair[1].margin_m)
    kept_m = request.clearance_m
    if request.mission.airborne:
        kept_m = min(kept_m, zones.nearest(track[0]).margin_m)
    advice = rules_for(request.aircraft.vehicle).zone_advice
    returns = tuple(_returns(zones, track, home))
    return ZoneCheck(part, nearest, kept_m * _KEPT_SHARE, advice, returns)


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
