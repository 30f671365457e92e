"""The default search against published rewards."""

import csv
from pathlib import Path
from statistics import median

from benchmarks.solver.measure import instance, measure, print_table

# One run each of the authors' program, ctu-mrs/vns_dopn, on one core of a Xeon: the instance, the
# budget, rho, its reward, and the seconds after which it first held that.
AUTHORS = [
    ("field", 150, 6.15, 61, 0.2),
    ("set1", 46, 0.7, 165, 0.3),
    ("set2", 30, 1.3, 225, 0.5),
    ("set3", 50, 0.9, 470, 0.3),
    ("set64", 50, 1.3, 666, 49),
    ("set66", 60, 0.7, 895, 77),
    ("set66", 100, 1.3, 1315, 78),
]


def tables(folder: Path) -> None:
    """At 10 s a cell stops once it holds its goal, so "above" is not counted there."""
    cells = [cell for cell in _rows(folder / "dop.csv") if cell["instance"] != "field"]
    misses = []

    def rows():
        for seconds in (0.1, 1, 10):
            published, reached = [], []
            for cell in cells:
                goals = [(published, cell["published"])] if cell["published"] else []
                goals += [(reached, cell["reached"])] if cell["instance"] == "set64" else []
                goal = max(float(reward) for _, reward in goals)
                stop = {"goal": goal, "stop_at_goal": True} if seconds == 10 else {}
                reward = _solve_row(folder, cell, time_limit=seconds, **stop).reward
                for margins, target in goals:
                    margins.append(reward - float(target))
                if reward < goal and seconds >= 1:
                    place = f"{cell['instance']}, budget {cell['budget']}, rho {cell['rho']}"
                    misses.append(f"At {seconds} s, {place}: {reward:g} against {goal:g}")
            for name, margins in (("published", published), ("set 64, reached", reached)):
                above = sum(margin > 0 for margin in margins) if seconds < 10 else "not counted"
                yield name, len(margins), f"{seconds} s", sum(m < 0 for m in margins), above

    print_table(["against", "cells", "limit", "below", "above"], rows())
    print(*misses, sep="\n")


def authors(folder: Path) -> None:
    def rows():
        for name, budget, rho, reward, seconds in AUTHORS:
            problem = (*instance(folder, name), budget, rho, reward)
            runs = [measure(*problem, True, time_limit=10, seed=seed) for seed in range(21)]
            ours = median(run.held_at for run in runs)
            times = f"{seconds} s", f"{ours * 1000:.1f} ms", f"{seconds / ours:,.0f}"
            yield f"{name}, {budget}, {rho}", reward, *times

    header = ["instance, budget, rho", "reward", "theirs", "ours, median of 21", "times sooner"]
    print_table(header, rows())


def large(folder: Path) -> None:
    def rows():
        for row in _rows(folder / "large.csv"):
            rewards = [_solve_row(folder, row, time_limit=limit).reward for limit in (1, 10)]
            shares = [f"{r:.0f} ({r / float(row['published']):.1%})" for r in rewards]
            yield row["instance"], row["published"], *shares

    print_table(["instance", "published", "at 1 s", "at 10 s"], rows())


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def _solve_row(folder: Path, row: dict[str, str], **options):
    problem = (*instance(folder, row["instance"]), float(row["budget"]), float(row["rho"]))
    return measure(*problem, **options)
