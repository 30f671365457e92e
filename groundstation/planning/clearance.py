"""Checking the whole flight against the zones, since the search answers only for the path."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import shapely

from missions.airspace import LocalZones, Proximity
from missions.errors import InputError
from missions.frame import Floats, LocalFrame
from missions.items import Command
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
_CIRCLE = "the plane's circle over home"
_RETURN_SAMPLES = 400
_CIRCLE_SAMPLES = 73


@dataclass(frozen=True)
class Inspection:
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
            raise InputError(f"{self.part} goes {self.nearest.wrong_side}. {self.advice}")
        if not self.more_clearance_m:
            return self.return_warnings
        near = f"comes within {self.nearest.margin_m:.1f} m of {self.nearest.name}"
        return (f"{self.part.capitalize()} {near}. {self.advice}", *self.return_warnings)


def clear_of_zones(request: PlanRequest, attempt: Callable[[float, float | None], Plan]) -> Plan:
    """Plan again for as long as the flight comes too near: wider, then on other last headings.

    `attempt` takes the clearance to add and the end heading.
    """
    plan = attempt(0.0, request.end_heading_deg)
    inspection = _inspect(plan)

    def try_again(extra_m: float, end_heading_deg: float | None) -> None:
        nonlocal plan, inspection
        with suppress(InputError):
            other = attempt(extra_m, end_heading_deg)
            second = _inspect(other)
            if second.nearest.margin_m > inspection.nearest.margin_m + _NO_BETTER_M:
                plan, inspection = other, second

    extra_m = 0.0
    for _ in range(_WIDENINGS):
        if inspection.more_clearance_m:
            extra_m += inspection.more_clearance_m
            try_again(extra_m, request.end_heading_deg)
    # The way that a plane arrives decides where it swings out to join its circle or its approach.
    if request.aircraft.vehicle == "plane" and request.end_heading_deg is None:
        for heading_deg in _END_HEADINGS_DEG:
            if not inspection.is_safe and inspection.part != _CIRCLE:
                try_again(0.0, heading_deg)
    return replace(plan, warnings=plan.warnings + inspection.verdict())


def _inspect(plan: Plan) -> Inspection:
    request = plan.request
    frame = LocalFrame(request.start)
    zones = LocalZones(request.zones, frame)
    track = frame.to_local(plan.predicted_track)
    home = frame.to_local([request.home_point])[0]
    found = [(part, zones.nearest(line)) for part, line in _parts(plan, frame, track, home)]
    # A circle that breaks a zone is the cause of whatever else does, and no route can mend it.
    hopeless = [pair for pair in found if pair[0] == _CIRCLE and pair[1].margin_m <= 0]
    part, nearest = min(hopeless or found, key=lambda pair: pair[1].margin_m)
    kept_m = request.clearance_m
    if request.mission.airborne:
        kept_m = min(kept_m, zones.nearest(track[0]).margin_m)
    advice = "Lower --speed, or raise --clearance."
    if request.aircraft.vehicle == "plane":
        advice = "A plane needs room to start and finish: try another --runway, --finish or start."
    return Inspection(
        part,
        nearest,
        kept_m * _KEPT_SHARE,
        advice,
        tuple(_returns(zones, track, home)),
    )


def _parts(
    plan: Plan, frame: LocalFrame, track: Floats, home: Floats
) -> Iterator[tuple[str, Floats]]:
    yield "the predicted track", track
    yield "the path", frame.to_local(plan.path)
    first, last = plan.route_items
    on_route = [item for item in plan.items[first : last + 1] if item.has_position]
    if on_route:
        yield "the line through the mission's points", frame.to_local(on_route)
    for number, item in enumerate(plan.items):
        # A take-off's position is not flown to.
        flown_to = number and item.has_position and item.command != Command.TAKEOFF
        if flown_to and not first <= number <= last:
            yield f"mission item {number}", frame.to_local([item])
    request = plan.request
    if (request.aircraft.vehicle, request.finish) == ("plane", "return"):
        angles = np.linspace(0, 2 * np.pi, _CIRCLE_SAMPLES)
        radius_m = abs(full_tuning(request.aircraft)["loiter_radius"])
        circle = home + radius_m * np.column_stack([np.cos(angles), np.sin(angles)])
        yield _CIRCLE, circle


def _returns(zones: LocalZones, track: Floats, home: Floats) -> Iterator[str]:
    """A failsafe, or the operator's Return, flies straight home from wherever the aircraft is."""
    along_m = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(track, axis=0).T))])
    samples_m = np.linspace(0, along_m[-1], _RETURN_SAMPLES)
    places = np.column_stack([np.interp(samples_m, along_m, axis) for axis in track.T])
    places = places[np.hypot(*(places - home).T) > 0.01]
    lines = shapely.linestrings(np.stack([places, np.broadcast_to(home, places.shape)], axis=1))
    for zone in zones.all:
        if count := int(zone.violated_by(lines).sum()):
            yield (
                f"From {max(count / _RETURN_SAMPLES, 0.01):.0%} of the flight, the autopilot's own "
                f"straight return home (RTL, or a failsafe) would go {zone.wrong_side}."
            )
