"""Time budgets in wind, a fence and a replan in mid-flight, on real ArduPilot SITL.

GROUNDSTATION_ARDUPILOT=... python -m benchmarks.real_field [--fields 5]
"""

import argparse
import tempfile
import time
from dataclasses import replace

import numpy as np

import groundstation as gs
from missions.airspace import LocalZones
from missions.frame import LocalFrame
from missions.zones import CircleZone, PolygonZone

HOME = gs.LatLon(47.3, 8.5)
FRAME = LocalFrame(HOME)
COPTER = gs.Aircraft(speed_mps=5, accel_mps2=2.5, altitude_m=15)
PLANE = gs.Aircraft(speed_mps=22, accel_mps2=6, altitude_m=80, vehicle="plane")
SPEEDUP = 50


def field(seed: int, aircraft: gs.Aircraft, size_m: float, time_s: float) -> gs.PlanRequest:
    random = np.random.default_rng(seed)
    places = FRAME.to_places(random.uniform(-size_m / 2, size_m / 2, (50, 2)))
    targets = [
        gs.Target(f"T{number}", at.lat, at.lon, float(random.integers(1, 10)))
        for number, at in enumerate(places)
    ]
    budget, wind = gs.Budget(time_s=time_s, reserve=0.2), gs.Wind(5, random.uniform(0, 360))
    return gs.PlanRequest(tuple(targets), HOME, aircraft, budget, wind=wind)


def describe(label: str, plan: gs.Plan, report: gs.Report, extra: str = "") -> None:
    usable_s = plan.request.budget.usable
    print(
        f"{label:16} reward {report.reward:g} of {plan.reward:g},"
        f" predicted {plan.duration_s:.0f} s, flown {report.duration_s:.0f} s"
        f" = {report.duration_s / usable_s:.1%} of {usable_s:.0f} s,"
        f" {'finished' if report.finished else 'NOT FINISHED'}{extra}",
        flush=True,
    )


def fly(label: str, request: gs.PlanRequest, folder: str) -> None:
    plan, fence, breaches = gs.make_plan(request), bool(request.zones), []
    with gs.rehearsal(plan, folder, ardupilot=True, speedup=SPEEDUP, fence=fence) as flight:
        flight.upload(fence=fence)
        flight.launch()
        report = gs.fly_to_the_end(flight, lambda now: breaches.append("fence" in now.alerts))
        enabled = flight.status().telemetry.fence_enabled
    extra = ""
    if fence:
        nearest = LocalZones(request.zones, FRAME).nearest(FRAME.to_local(report.track))
        extra = (
            f", fence on: {enabled}, breached: {any(breaches)}, nearest {nearest.margin_m:.1f} m"
        )
    describe(label, plan, report, extra)


def fly_with_a_replan(label: str, request: gs.PlanRequest, folder: str) -> None:
    """Hover until the monitor says that the rest will not fit, then take a new route."""
    plan = gs.make_plan(request)
    with gs.rehearsal(plan, folder, ardupilot=True, speedup=SPEEDUP) as flight:
        flight.upload()
        flight.launch()
        while flight.status().along_m < plan.length_m / 3:
            time.sleep(0.02)
        flight.hold()
        while not flight.status().shortfall:
            time.sleep(0.2)
        second, so_far = flight.propose_replan(), flight.status().reward
        flight.fly_replan(second)
        report = gs.fly_to_the_end(flight)
    describe(label, plan, report, f", {so_far:g} before the replan and {second.reward:g} in it")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fields", type=int, default=5)
    wall = PolygonZone("wall", FRAME.to_places([(30, -70), (38, -70), (38, 70), (30, 70)]))
    zones = gs.Zones(no_fly=(wall, CircleZone("mast", FRAME.place(-50, 20), 22)))
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(parser.parse_args().fields):
            copter, plane = field(seed, COPTER, 300, 300), field(seed, PLANE, 2500, 720)
            fly(f"{seed} copter", copter, folder)
            fly(f"{seed} plane", plane, folder)
            fly(f"{seed} copter, fence", replace(copter, zones=zones), folder)
            fly_with_a_replan(f"{seed} copter, replan", copter, folder)


if __name__ == "__main__":
    main()
