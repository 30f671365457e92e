"""python -m benchmarks.battery RELEASE: the reward flown in 15 minutes, as a Markdown table."""

import argparse
import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import shapely

from benchmarks.battery import rivals
from benchmarks.battery.fields import KINDS, battery_request, field
from benchmarks.fit.flying import record_flight
from groundstation.planning import make_plan
from missions.items import MissionItem
from missions.request import MissionOptions

WITHIN_M = {"ours": 0.5, "ours, 303 items": 0.5, "constant": 0.5, "PyVRP": 2.0}


class Flown(NamedTuple):
    reward: float
    items: int
    duration_s: float
    note: str


def mission(who: str, kind: str, seed: int, release: Path) -> tuple[Sequence[MissionItem], str]:
    if who == "PyVRP":
        return rivals.plain_waypoints(*field(kind, seed)), ""
    if who == "constant":
        plan = rivals.best_constant_speed(release, battery_request(kind, seed))
        return plan.items, f"{plan.request.aircraft.speed_mps:g} m/s"
    options = MissionOptions() if who == "ours" else MissionOptions(max_items=303)
    plan = make_plan(replace(battery_request(kind, seed), mission=options))
    return plan.items, f"planned {plan.reward:g} in {plan.duration_s:.0f} s"


def fly(who: str, kind: str, seed: int, release: Path) -> Flown:
    """Any target that the track passes counts, planned or not."""
    (items, note), (xy, rewards) = mission(who, kind, seed, release), field(kind, seed)
    track = record_flight(battery_request(kind, seed), items).track
    misses_m = shapely.distance(shapely.LineString(track[:, 1:3]), shapely.points(xy))
    reward = float(rewards[misses_m <= WITHIN_M[who]].sum())
    return Flown(reward, len(items), round(float(track[-1, 0]), 1), note)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="a checkout of 76afd2e")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[101, 102, 103])
    parser.add_argument("--only", nargs="+", choices=WITHIN_M, default=list(WITHIN_M))
    parser.add_argument(
        "--keep", type=Path, help="a folder of results: those in it are not reflown"
    )
    options = parser.parse_args()

    def flown(who: str, kind: str, seed: int) -> Flown:
        kept = options.keep and options.keep / f"{who} {kind} {seed}.json"
        if kept and kept.exists():
            return Flown(*json.loads(kept.read_text()))
        result = fly(who, kind, seed, options.release.resolve())
        print(f"  {kind} {seed}, {who}: {result}", file=sys.stderr, flush=True)
        if kept:
            kept.write_text(json.dumps(result))
        return result

    print("| field | mission | mean reward | ours over it | most items | longest flight |")
    print("| --- " * 6 + "|")
    for kind in options.kinds:
        ours = None
        for who in (who for who in options.only if kind == "farm" or "303" not in who):
            flights = [flown(who, kind, seed) for seed in options.seeds]
            reward = mean(flight.reward for flight in flights)
            ratio = f"{ours / reward:.3f}" if ours else ""
            ours = reward if who == "ours" else ours
            items, longest_s = max(f.items for f in flights), max(f.duration_s for f in flights)
            print(f"| {kind} | {who} | {reward:.0f} | {ratio} | {items} | {longest_s:.0f} s |")


if __name__ == "__main__":
    main()
