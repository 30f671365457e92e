"""python -m benchmarks.flight.shaping: the time and the items that shaping takes."""

import statistics
import time
from dataclasses import replace

import numpy as np

import solver
from benchmarks.flight.cases import CASES, random_request
from missions.frame import LocalFrame
from missions.shaping.build import build_mission

# The case, its targets, the side of their square in metres, and the item limit.
_ROWS = (
    ("hexa", 10, 50, 650),
    ("plane", 10, 650, 650),
    ("hexa", 40, 950, 650),
    ("hexa", 40, 950, 400),
    ("plane", 40, 8000, 650),
)


def main() -> None:
    print("| aircraft | targets | path | limit | items | predicted cross-track | shaping |")
    print("| --- " * 7 + "|")
    for name, count, side_m, max_items in _ROWS:
        request = random_request(CASES[name], seed=0)
        request = replace(request, mission=replace(request.mission, max_items=max_items))
        xy = np.random.default_rng(0).uniform(-side_m / 2, side_m / 2, (count + 1, 2))
        xy[0] = 0
        tour = solver.solve(
            xy, np.ones(len(xy)), 1e6, request.rho_m, 0, 0, time_limit=None, iterations=20_000
        )
        frame, seconds = LocalFrame(request.start), []
        for _ in range(5):
            began = time.perf_counter()
            mission = build_mission(request, frame, tour.poses, tour.stops[1:-1])
            seconds.append(time.perf_counter() - began)
        print(
            f"| {CASES[name].title} | {count} | {tour.length:,.0f} m | {max_items} "
            f"| {len(mission.items)} | {mission.cross_track_m:.2f} m "
            f"| {statistics.median(seconds):.2f} s |"
        )


if __name__ == "__main__":
    main()
