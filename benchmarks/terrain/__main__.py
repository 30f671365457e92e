"""python -m benchmarks.terrain FOLDER: the worst figures over fields on its .hgt.zip tiles."""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.terrain.fields import CASES, hill_plan, relief_and_slope
from benchmarks.terrain.tile import Tile
from groundstation.rehearse import fly_to_the_end, rehearsal
from groundstation.results import Report
from missions.plan import Plan

_COLUMNS = (
    *("aircraft", "fields", "relief", "slope", "items"),
    *("lowest", "median at the targets", "miss", "duration error"),
)


class HillFlight(NamedTuple):
    relief_m: float
    slope: float
    items: int
    lowest_m: float
    median_m: float
    """With their own heights, each target counts as though it had asked for the altitude."""
    miss_m: float
    duration_error: float


def fly(plan: Plan, speedup: float) -> Report:
    with (
        tempfile.TemporaryDirectory() as folder,
        rehearsal(plan, folder, True, speedup=speedup) as flight,
    ):
        flight.upload()
        flight.launch()
        return fly_to_the_end(flight)


def measure(tile: Tile, plan: Plan, report: Report) -> HillFlight:
    """Heights are the tile's own under the flown track, from the route's start to its end."""
    request, timing = plan.request, plan.timing
    times, lats, lons, heights = np.transpose(
        [(point.time_s, point.lat, point.lon, point.altitude_m) for point in report.track]
    )
    home_m = tile.elevations_m(np.array(request.start.lat), np.array(request.start.lon))
    above = heights + home_m - tile.elevations_m(lats, lons)
    passed = [result for result in report.planned_targets if result.time_s is not None]
    passed_s = np.array([result.time_s for result in passed])
    asked = np.array([request.height_m(result.target) for result in passed])
    # The ends of the route are timed from the nearest target.
    start_s = passed_s.min() - (plan.route[0].predicted_time_s - timing.takeoff_s - timing.entry_s)
    end_s = passed_s.max() + (
        plan.duration_s - timing.landing_s - timing.home_s - plan.route[-1].predicted_time_s
    )
    if request.aircraft.kind.hovers and request.finish == "return":
        end_s += timing.home_s
    return HillFlight(
        *relief_and_slope(tile, plan),
        items=len(plan.items),
        lowest_m=above[(times >= start_s + 1) & (times <= end_s - 2)].min(),
        median_m=np.median(np.interp(passed_s, times, above) - asked) + request.aircraft.altitude_m,
        miss_m=report.worst_miss_m or 0.0,
        duration_error=plan.duration_s / report.duration_s - 1,
    )


def figures(flights: list[HillFlight]) -> str:
    """The worst of each over the flights."""
    relief, slope, items, lowest, median, miss, error = zip(*flights, strict=True)
    cells = (
        f"{len(flights)}",
        f"{min(relief):.0f} to {max(relief):.0f} m" if len(flights) > 1 else f"{relief[0]:.0f} m",
        f"{max(slope):.0%}",
        f"{max(items)}",
        f"{min(lowest):.1f} m",
        f"{max(median):.1f} m",
        f"{max(miss):.2f} m",
        f"{max(error, key=abs):+.1%}",
    )
    return " | ".join(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=["hexa", "plane"])
    parser.add_argument("--fields", type=int, default=5)
    parser.add_argument("--seed", type=int, default=3000, help="of the first field")
    parser.add_argument("--speedup", type=float, default=40)
    options = parser.parse_args()
    tiles = [Tile(path) for path in sorted(options.folder.glob("*.hgt.zip"))]
    if not tiles:
        parser.error(f"{options.folder} holds no .hgt.zip tile")

    print(f"| {' | '.join(_COLUMNS)} |\n" + "| --- " * len(_COLUMNS) + "|")
    flown_by, refused = set(), 0
    for case in map(CASES.__getitem__, options.cases):
        flights = []
        for seed in range(options.seed, options.seed + options.fields):
            tile, plan, passed_over = hill_plan(case, tiles, seed)
            report = fly(plan, options.speedup)
            if not report.finished:
                sys.exit(f"{case.title}: the flight over field {seed} did not finish")
            flights.append(measure(tile, plan, report))
            flown_by.add(report.flown_by)
            refused += passed_over
            print(f"  field {seed}: {figures(flights[-1:])}", file=sys.stderr)
        print(f"| {case.title} | {figures(flights)} |", flush=True)
    print(f"\nFlown by {'; '.join(sorted(flown_by))}. The ground blocked {refused} other runways.")


if __name__ == "__main__":
    main()
