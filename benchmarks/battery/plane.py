"""python -m benchmarks.battery.plane RELEASE: a plane's reward in wind, beside 76afd2e's."""

import argparse
from itertools import combinations
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.battery.fields import HOME, targets_at
from benchmarks.battery.rivals import released_plan
from groundstation.planning import NoTargetFits, make_plan
from groundstation.planning.budget import TIME_MARGIN, Fit
from groundstation.planning.problem import FIRST_TARGET, RoutingProblem
from missions.aircraft import Aircraft, Wind
from missions.request import Budget, MissionOptions, PlanRequest

PLANE = Aircraft(speed_mps=22, accel_mps2=6, altitude_m=80, vehicle="plane")
_MINUTES = (2, 3, 4, 6, 8, 12)
_SMALL_FIELD = 8
_SURELY_TOO_LONG = 1.1


def windy_request(seed: int, minutes: float, count: int) -> PlanRequest:
    """The field grows with the flight, and every other one ends in a landing."""
    random = np.random.default_rng([seed, count, round(minutes)])
    half_m = 150 * minutes + 200
    targets = targets_at(random.uniform(-half_m, half_m, (count, 2)), random.integers(1, 10, count))
    wind = Wind(round(random.uniform(4, 9), 1), round(random.uniform(0, 360)))
    mission = MissionOptions(finish="land" if seed % 2 and minutes > 3 else "return")
    budget = Budget(time_s=60 * minutes)
    return PlanRequest(targets, HOME, PLANE, budget, wind=wind, mission=mission)


def reward_of(request: PlanRequest) -> float:
    try:
        return make_plan(request).reward
    except NoTargetFits:
        return 0.0


def richest_subset(request: PlanRequest, above: float) -> float:
    """Of every richer set of targets, the best whose quickest route fits on the flight model."""
    problem = RoutingProblem(request)
    rows, allowed_s = range(FIRST_TARGET, len(problem.xy)), request.budget.total * (1 - TIME_MARGIN)
    least = Fit(problem, problem.shortest_tour([]))
    idle_s, best, hopeless = least.time_s - least.tour.cost, above, []
    for subset in (set(each) for size in range(len(rows)) for each in combinations(rows, size + 1)):
        if problem.rewards[list(subset)].sum() <= best or any(part <= subset for part in hopeless):
            continue
        fit = Fit(problem, problem.shortest_tour(sorted(subset)))
        if idle_s + fit.tour.cost > _SURELY_TOO_LONG * allowed_s:
            hopeless.append(subset)
        elif fit.time_s <= allowed_s:
            best = fit.tour.reward
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="a checkout of 76afd2e")
    parser.add_argument("--seeds", nargs="+", type=int, default=list(range(201, 207)))
    options = parser.parse_args()
    print("| minutes | ours, 40 targets | 76afd2e | fields below it | of the best, 8 targets |")
    print("| --- " * 5 + "|")
    for minutes in _MINUTES:
        pairs, shares = [], []
        for seed in options.seeds:
            request, small = (windy_request(seed, minutes, count) for count in (40, _SMALL_FIELD))
            released = released_plan(options.release.resolve(), request)
            pairs.append((reward_of(request), released.reward if released else 0.0))
            ours = reward_of(small)
            shares.append(ours / best if (best := richest_subset(small, ours)) else 1.0)
        ours, theirs = np.mean(pairs, axis=0)
        below = [pair for pair in pairs if pair[0] < pair[1]]
        print(
            f"| {minutes} | {ours:.1f} | {theirs:.1f} | {below or 0} | {mean(shares):.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
