"""python -m benchmarks.flight.loose [CASE ...]: missions with a varying speed or few items."""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.battery.fields import FRAME, HEXAROTOR, battery_request
from benchmarks.flight.__main__ import fly
from benchmarks.flight.cases import CASES, Case
from groundstation.planning import make_plan
from groundstation.results import Report
from missions.aircraft import Aircraft, Wind
from missions.request import Budget, MissionOptions, PlanRequest, SearchOptions

_SPEEDUP = 40
_TURN_S = 1.5
_SHORT = Budget(time_s=300)
_BRISK = {
    **{"cruise_speed": 8.0, "accel": 4.0, "jerk": 3.0, "lean_limit": 40.0},
    **{"position_p": 1.3, "velocity_p": 2.5, "velocity_i": 1.2},
}


def _request(kind: str, items: int = 650, camera: bool = False, **changes: object) -> PlanRequest:
    return replace(
        battery_request(kind, seed=1),
        mission=MissionOptions(max_items=items, camera=camera),
        search=SearchOptions(iterations=20_000, threads=1),
        **changes,  # type: ignore[arg-type]
    )


REQUESTS = {
    "clusters": _request("clusters"),
    "farm-303": _request("farm", 303),
    "short": _request("clusters", budget=_SHORT),
    "limited": _request("orchard", camera=True, budget=_SHORT, target_speed_mps=3.0),
    "gentle": _request("farm", budget=_SHORT, aircraft=replace(HEXAROTOR, accel_mps2=1.0)),
    "retuned": _request(
        "orchard", budget=_SHORT, aircraft=Aircraft(12, 4, 15, tuning=_BRISK, max_speed_mps=12)
    ),
    "quad-wind": _request("farm", budget=_SHORT, wind=Wind(4, 250)),
    "constant": _request("farm", 150, True, budget=_SHORT, aircraft=Aircraft(9, 2.5, 15)),
    "plane": _request("sparse", 70, budget=Budget(time_s=600), aircraft=CASES["plane"].aircraft),
}


def _hardest_turn_mps2(report: Report) -> float:
    """The greatest mean sideways acceleration between the first target and the last."""
    passed_s = [result.time_s for result in report.planned_targets if result.time_s]
    times = np.arange(min(passed_s), max(passed_s), _TURN_S / 15)
    flown = [point.time_s for point in report.track], FRAME.to_points(report.track)
    velocities = (np.interp(times + 0.1, *flown) - np.interp(times - 0.1, *flown)) / 0.2
    now, before = velocities[15:], velocities[:-15]
    across = (abs(now) + abs(before)) * np.sin(np.angle(now * before.conjugate()) / 2)
    return float(np.abs(across).max() / _TURN_S)


def _fastest_pass_mps(report: Report) -> float:
    times = np.array([result.time_s for result in report.planned_targets if result.time_s])
    flown = [point.time_s for point in report.track], FRAME.to_points(report.track)
    return float(
        np.abs(np.interp(times + 0.1, *flown) - np.interp(times - 0.1, *flown)).max() / 0.2
    )


def main() -> None:
    columns = "targets | items | predicted miss | miss | cross-track | turn | pass | duration error"
    print(f"| case | {columns} |")
    print("| --- " * 9 + "|")
    for name in sys.argv[1:] or REQUESTS:
        request = REQUESTS[name]
        plan, wind_mps = make_plan(request), request.wind.speed_mps
        report = fly(
            Case(name, request.aircraft, "quad" if wind_mps else "hexa", wind_mps), plan, _SPEEDUP
        )
        print(
            f"| {name} | {len(plan.route)} | {len(plan.items)} "
            f"| {max(visit.predicted_miss_m for visit in plan.route):.2f} m "
            f"| {report.worst_miss_m:.2f} m | {report.worst_cross_track_m:.2f} m "
            f"| {_hardest_turn_mps2(report):.1f} m/s² | {_fastest_pass_mps(report):.1f} m/s "
            f"| {plan.duration_s / report.duration_s - 1:+.1%} |",
            flush=True,
        )
        print(report.flown_by, plan.reward, *plan.warnings, *report.notes, file=sys.stderr)


if __name__ == "__main__":
    main()
