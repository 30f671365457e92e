"""One plan on one set-up: what the operator was told, and what the aircraft then did."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

import groundstation as gs
from benchmarks.setups.catalogue import Setup
from missions.footprint import flown_lines
from missions.frame import LocalFrame
from missions.tuning import full_tuning
from sitl import ArduPilotSitl

HOME, RUNWAY_DEG = gs.LatLon(47.3, 8.5), 90
FIELDS = {
    "copter": (150, {"speed": 6, "accel": 2.5, "altitude": 20, "budget": 380}),
    "plane": (1300, {"speed": 20, "accel": 5, "altitude": 80, "budget": 3200, "runway": 90}),
}
_LATE = 1.1
_GIVE_UP, _CIRCLING_S = 1.6, 60.0
_SPEEDUP = 100


@dataclass(frozen=True)
class Trial:
    verdict: str
    """The gravest thing that the operator was told: pass, warn or fail."""
    told: tuple[str, ...]
    faults: tuple[str, ...] | None
    """What went wrong in the air. None if no plan could be made."""


def trials(vehicle: str, setup: Setup, seed: int) -> dict[str, Trial]:
    """Planned at a desk, for a stock aircraft, and planned again from the aircraft itself."""
    size_m, settings = FIELDS[vehicle]
    random = np.random.default_rng(seed)
    places = LocalFrame(HOME).to_places(random.uniform(-size_m / 2, size_m / 2, (14, 2)))
    targets = [gs.Target(f"T{n}", at.lat, at.lon, 1 + n % 9) for n, at in enumerate(places)]
    wind = gs.Wind(3, random.uniform(0, 360))
    settings = settings | {"wind": wind, "iterations": 500, "threads": 1, "vehicle": vehicle}
    desk = gs.make_plan(gs.build_request(targets, start=HOME, **settings))

    def aircraft() -> gs.Station:
        options = {"heading_deg": RUNWAY_DEG, "wind": wind, "speedup": _SPEEDUP}
        return gs.Station.simulate(ArduPilotSitl(HOME, vehicle, parameters=setup, **options))

    with aircraft() as station:
        try:
            request = gs.build_request(targets, setup=station.setup(10), start=HOME, **settings)
            own = gs.make_plan(request)
        except gs.GroundStationError as error:
            refused = Trial("fail", (str(error),), None)
            return {"desk": _trial(station, desk, desk), "connected": refused}
        at_desk = _trial(station, desk, desk)
    if own.request == desk.request or (own.items, own.timing) == (desk.items, desk.timing):
        return {"desk": at_desk}
    with aircraft() as station:
        return {"desk": at_desk, "connected": _trial(station, own, desk)}


def _trial(station: gs.Station, plan: gs.Plan, desk: gs.Plan) -> Trial:
    with tempfile.TemporaryDirectory() as folder:
        flight = station.follow(plan, Path(folder))
        with suppress(gs.OperationError):  # Preflight then says why.
            flight.upload()
        checks = [c for c in flight.preflight(wait_s=10).checks if c.status != "pass"]
        told = [f"{check.name}: {check.detail}" for check in checks]
        told += [warning for warning in plan.warnings if warning not in desk.warnings]
        failed = any(check.status == "fail" for check in checks)
        faults = tuple(_fly(flight))
        station.stop_following()
    return Trial("fail" if failed else "warn" if told else "pass", tuple(told), faults)


def _fly(flight: gs.Flight) -> Iterator[str]:
    """Launch the simulator whatever preflight said, to learn whether it was right."""
    plan, link = flight.plan, flight.link
    try:
        link.launch()
    except gs.OperationError as error:
        yield f"no launch ({error})"
        return

    def wait(until_s: float, *, or_the_end: bool) -> None:
        until_s += link.telemetry().boot_time_s
        link.wait_for(
            lambda now: now.boot_time_s > until_s or (or_the_end and flight.status().ended), 600
        )

    wait(plan.duration_s * _GIVE_UP + 30, or_the_end=True)
    if plan.request.circles_home:
        wait(_CIRCLING_S, or_the_end=False)
    report = flight.report()
    if not report.finished:
        yield "unfinished"
    if lost := sum(result.outcome != "collected" for result in report.planned_targets):
        yield f"{lost} of {len(plan.route)} targets lost"
    if report.duration_s > _LATE * plan.duration_s:
        yield f"{report.duration_s / plan.duration_s - 1:.0%} late"
    if report.track and (off_m := _furthest_off_m(plan, report)) > plan.request.clearance_m:
        yield f"{off_m:.0f} m off"


def _furthest_off_m(plan: gs.Plan, report: gs.Report) -> float:
    """From everything that the zone and fence checks take it to fly."""
    lines = flown_lines(plan, HOME, full_tuning(plan.request.aircraft)).values()
    expected = shapely.union_all([shapely.linestrings(line) for line in lines])
    flown = shapely.points(plan.course.frame.to_local(report.track))
    return max(float(shapely.distance(flown, expected).max()), report.worst_cross_track_m or 0)
