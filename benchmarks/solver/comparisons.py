"""The algorithms and their settings side by side. Each reward is a mean over seeds."""

from pathlib import Path
from statistics import mean

from benchmarks.solver.fields import clustered_field, uniform_field
from benchmarks.solver.measure import instance, measure, print_table
from benchmarks.solver.published import AUTHORS

SEEDS = range(3)


def algorithms(folder: Path) -> None:
    """One second each."""
    names = ["default", "vns", "two-stage"]
    _compare(folder, AUTHORS, {name: {"algorithm": name} for name in names})


def headings(folder: Path) -> None:
    """The VNS to its own stop rules, on the instances where those take a second or so."""
    vns = {"algorithm": "vns", "time_limit": None}
    settings = {str(count): vns | {"headings": count} for count in (2, 4, 8, 12, 16, 24)}
    _compare(folder, AUTHORS[:4], settings | {"default": {}})


def radius(folder: Path) -> None:
    settings = {f"radius {size}": {"radius": size} for size in (0, 0.25, 0.5, 1)}
    _compare(folder, AUTHORS[3:6], settings)


def threads(_: Path) -> None:
    def rows():
        for make in (uniform_field, clustered_field):
            problem = (*make(0, 300, 500), 2000, 6.15)
            for count in (1, 2):
                fixed = measure(*problem, time_limit=None, iterations=30_000, threads=count)
                rate = count * 30_000 / fixed.seconds
                reward = mean(measure(*problem, seed=s, threads=count).reward for s in range(5))
                yield make.__name__.removesuffix("_field"), count, f"{rate:,.0f}", f"{reward:.1f}"

    print_table(["300 targets", "threads", "iterations a second", "reward at 1 s"], rows())


def _compare(folder: Path, cases, settings: dict[str, dict]) -> None:
    def rows():
        for name, budget, rho, *_ in cases:
            problem = (*instance(folder, name), budget, rho)
            rewards = [
                mean(measure(*problem, seed=seed, **options).reward for seed in SEEDS)
                for options in settings.values()
            ]
            yield f"{name}, {budget}, {rho}", *(f"{reward:.0f}" for reward in rewards)

    print_table(["instance, budget, rho", *settings], rows())
