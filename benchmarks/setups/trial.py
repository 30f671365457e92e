"""One plan on one set-up: what the operator was told, and what the aircraft then did."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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
_LANDING_SHARE = 0.3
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
    """Planned at a desk, for a stock aircraft, and planned again from the aircraft itself.

    There are none if this firmware has none of the set-up's parameters.
    """
    size_m, settings = FIELDS[vehicle]
    random = np.random.default_rng(seed)
    places = LocalFrame(HOME).to_places(random.uniform(-size_m / 2, size_m / 2, (14, 2)))
    targets = [gs.Target(f"T{n}", at.lat, at.lon, 1 + n % 9) for n, at in enumerate(places)]
    wind = gs.Wind(3, random.uniform(0, 360))
    settings = settings | {"wind": wind, "iterations": 500, "threads": 1, "vehicle": vehicle}
    if random.random() < _LANDING_SHARE:
        settings["finish"] = "land"
    desk = gs.make_plan(gs.build_request(targets, start=HOME, **settings))

    @contextmanager
    def aircraft() -> Iterator[gs.Station]:
        simulator = ArduPilotSitl(
            HOME,
            vehicle,
            parameters=setup,
            failsafes=True,
            heading_deg=RUNWAY_DEG,
            wind=wind,
            speedup=_SPEEDUP,
        )
        with gs.Station.simulate(simulator) as station:
            yield station

    with aircraft() as station:
        if setup and not station.link.read_parameters(setup):
            return {}
        try:
            own = _own_plan(targets, station, settings)
        except gs.GroundStationError as error:
            refused = Trial("fail", (str(error),), None)
            return _flown(station, {"desk": desk}, desk) | {"connected": refused}
        if full_tuning(own.request.aircraft) == full_tuning(desk.request.aircraft):
            return _flown(station, {"desk": desk}, desk)
        if own.items == desk.items:  # One flight answers for both.
            return _flown(station, {"desk": desk, "connected": own}, desk)
        at_desk = _flown(station, {"desk": desk}, desk)
    with aircraft() as station:
        return at_desk | _flown(station, {"connected": own}, desk)


def _own_plan(targets: list[gs.Target], station: gs.Station, settings: dict) -> gs.Plan:
    """If the speed is refused, as on a plane with no sensor, it is left to the aircraft."""
    settings = settings | {"setup": station.setup(10), "start": HOME}
    try:
        return gs.make_plan(gs.build_request(targets, **settings))
    except gs.InputError:
        return gs.make_plan(gs.build_request(targets, **settings | {"speed": None}))


def _flown(station: gs.Station, plans: dict[str, gs.Plan], desk: gs.Plan) -> dict[str, Trial]:
    """Check each of these plans, which share their items, and fly them whatever was said."""
    with tempfile.TemporaryDirectory() as folder:
        flight = station.follow(max(plans.values(), key=lambda p: p.duration_s), Path(folder))
        with suppress(gs.OperationError):  # Preflight then says why.
            station.link.upload(flight.plan.items)
        checklists = {
            name: station.flight_of(plan, Path(folder)).preflight(wait_s=10)
            for name, plan in plans.items()
        }
        refusal = _fly(flight)
        report = flight.report()
        station.stop_following()
    found = {}
    for name, plan in plans.items():
        checks = [check for check in checklists[name].checks if check.status != "pass"]
        told = [f"{check.name}: {check.detail}" for check in checks]
        told += [warning for warning in plan.warnings if warning not in desk.warnings]
        verdict = "fail" if not checklists[name].passed else "warn" if told else "pass"
        faults = [f"no launch ({refusal})"] if refusal else _faults(plan, report)
        found[name] = Trial(verdict, tuple(told), tuple(faults))
    return found


def _fly(flight: gs.Flight) -> str | None:
    """Why it would not launch, if it would not."""
    plan, link = flight.plan, flight.link
    try:
        link.launch()
    except gs.OperationError as error:
        return str(error)

    def wait(until_s: float, *, or_the_end: bool) -> None:
        until_s += link.telemetry().boot_time_s
        while link.telemetry().boot_time_s < until_s and not (or_the_end and flight.status().ended):
            flight.simulator.check()
            time.sleep(0.05)

    flight.simulator.steady = True  # A failsafe's hold or a disarm must not stop the clock.
    wait(plan.duration_s * _GIVE_UP + 30, or_the_end=True)
    if plan.request.circles_home:
        wait(_CIRCLING_S, or_the_end=False)
    return None


def _faults(plan: gs.Plan, report: gs.Report) -> Iterator[str]:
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
