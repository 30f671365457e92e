"""The search in seconds, with its default work. Every tour is timed again by separate code."""

import time
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.battery.fields import KINDS, field
from benchmarks.solver.exhaustive import best_within, cheapest_by_subset
from benchmarks.solver.fields import uniform_field
from benchmarks.solver.measure import print_table
from benchmarks.solver.stopwatch import end_seconds, leg_seconds, tour_seconds
from solver import Motion, Tour, quickest_tour, solve

COPTER, COPTER_RHO, ROUTE_S = Motion(10, acceleration=1.25), 40.0, 830.0
PLANE_MPS, PLANE_RHO = 22.0, 80.0
SEEDS = range(10, 12)
"""The search was tuned on seeds below these."""
_HEADINGS = 24
_SHARES = 0.4, 0.55, 0.7, 0.85
"""Budgets, as shares of the time that every target needs."""


def speeds(_: Path) -> None:
    """Beside it, the best constant speed, and that tour's order flown at its quickest speeds."""

    def row(kind: str) -> list[str]:
        results = []
        for seed in SEEDS:
            places, values = field(kind, seed)
            problem = np.vstack([[0, 0], places]), np.append(0, values), ROUTE_S
            began = time.perf_counter()
            tour = _solved(*problem, COPTER_RHO, COPTER)
            took = time.perf_counter() - began
            steady = [_solved(*problem, COPTER_RHO * (v / 10) ** 2, Motion(v)) for v in (6, 8, 10)]
            best = max(steady, key=lambda tour: tour.reward)
            sooner = quickest_tour(problem[0], best, COPTER_RHO, COPTER).duration
            results.append([tour.reward, best.reward, best.reward * ROUTE_S / sooner, took])
        *rewards, took = np.mean(results, axis=0)
        return [kind, *(f"{reward:,.0f}" for reward in rewards), f"{took:.1f} s"]

    _solved([(0, 0), (9, 9)], [0, 1], 99, COPTER_RHO, COPTER)  # This compiles.
    header = ["field", "varying speed", "best constant", "its order, sped up", "solve took"]
    print_table(header, map(row, KINDS))


def wind(_: Path, fields: int = 2) -> None:
    def row(wind_mps: float) -> list[str]:
        shares = [share for seed in range(fields) for share in _against_exhaustive(seed, wind_mps)]
        return [f"{wind_mps:g} m/s", str(len(shares)), f"{mean(shares):.1%}", f"{min(shares):.1%}"]

    print_table(["wind", "cases", "mean", "worst"], map(row, (5, 10, 15)))


def _against_exhaustive(seed: int, wind_mps: float) -> list[float]:
    """A plane's reward at each budget, as a share of the best over evenly spaced headings."""
    xy, rewards = uniform_field(seed, 11, 900)
    xy[1], towards = xy[0], np.random.default_rng([seed, 4]).uniform(0, 2 * np.pi)
    off_runway = np.abs(np.angle(np.exp(1j * (np.arange(12) * np.pi / 6 - towards - np.pi))))
    turning = off_runway * PLANE_RHO / PLANE_MPS
    air = wind_mps * np.cos(towards), wind_mps * np.sin(towards)
    plane = Motion(PLANE_MPS, wind=air, holds_airspeed=True, entry=turning, exit=2 * turning)
    angles = np.arange(_HEADINGS) * 2 * np.pi / _HEADINGS
    ends = end_seconds(plane.entry, angles), end_seconds(plane.exit, angles)
    quickest = cheapest_by_subset(
        xy, angles, lambda a, b: leg_seconds(a, b, PLANE_RHO, plane), *ends
    )
    shares = []
    for budget in quickest[-1] * np.array(_SHARES):
        best = best_within(quickest, rewards, budget)[0]
        shares.append(_solved(xy, rewards, budget, PLANE_RHO, plane).reward / best if best else 1.0)
    return shares


def _solved(xy, rewards, budget: float, rho: float, motion: Motion) -> Tour:
    tour = solve(xy, rewards, budget, rho, 0, 0, None, threads=2, motion=motion)
    if (seconds := tour_seconds(tour, rho, motion)) > budget * (1 + 1e-4):
        raise SystemExit(f"a route takes {seconds} s, over its budget of {budget}")
    return tour
