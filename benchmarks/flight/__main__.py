"""python -m benchmarks.flight: the worst figures over random fields, as a Markdown table."""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.flight.cases import CASES, METHODS, Case, plan_with, random_request
from groundstation.rehearse import fly_to_the_end, rehearsal
from groundstation.results import Report
from missions.aircraft import Wind
from missions.plan import Plan

_SQUARE_ROOT_WIND = 0
_PICTURED = ("hexa", "plane")


def fly(case: Case, plan: Plan, speedup: float) -> Report:
    wind = Wind(case.wind_mps, plan.request.wind.from_deg)
    with (
        tempfile.TemporaryDirectory() as folder,
        rehearsal(plan, folder, True, speedup=speedup, frame=case.frame, wind=wind) as flight,
    ):
        if case.wind_fades and flight.simulator:
            flight.simulator.set_parameter("SIM_WIND_T", _SQUARE_ROOT_WIND)
        flight.upload()
        flight.launch()
        return fly_to_the_end(flight)


def figures(flights: list[tuple[Plan, Report]], predicted: bool) -> str:
    """The worst of each over the flights."""
    reports = [report for _, report in flights]
    errors = [plan.duration_s / report.duration_s - 1 for plan, report in flights]
    cells = (
        f"{max(len(plan.items) for plan, _ in flights)}",
        f"{max(report.worst_miss_m or 0 for report in reports):.2f} m",
        f"{max(report.worst_cross_track_m or 0 for report in reports):.2f} m",
        f"{max(report.time_ratio or 0 for report in reports):.3f}",
        f"{max(errors, key=abs):+.1%}" if predicted else "",
    )
    return " | ".join(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--fields", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1000, help="of the first field")
    parser.add_argument("--speedup", type=float, default=40)
    parser.add_argument("--no-baselines", action="store_true")
    parser.add_argument("--picture", type=Path, help="where to draw the first field's tracks")
    options = parser.parse_args()

    print("| aircraft | mission | items | miss | cross-track | time ratio | duration error |")
    print("| --- " * 7 + "|")
    pictured: dict[str, dict[str, tuple[Plan, Report]]] = {}
    flown_by = set()
    for name in options.cases:
        case = CASES[name]
        for method in METHODS[:1] if options.no_baselines else METHODS:
            flights, predicted = [], method != METHODS[2]
            for seed in range(options.seed, options.seed + options.fields):
                plan = plan_with(method, random_request(case, seed))
                report = fly(case, plan, options.speedup)
                if not report.finished:
                    sys.exit(f"{name}, {method}: the flight over field {seed} did not finish")
                flights.append((plan, report))
                flown_by.add(report.flown_by)
                print(f"  field {seed}: {figures(flights[-1:], predicted)}", file=sys.stderr)
            title = case.title if method == METHODS[0] else ""
            print(f"| {title} | {method} | {figures(flights, predicted)} |", flush=True)
            if name in _PICTURED:
                pictured.setdefault(case.title, {})[method] = flights[0]
    print(f"\nThe worst of {options.fields} fields. Flown by {'; '.join(sorted(flown_by))}.")
    if options.picture and pictured:
        from benchmarks.flight.picture import draw_tracks

        draw_tracks(pictured, options.picture)


if __name__ == "__main__":
    main()
