"""Big fields. Each is solved in a process of its own, so that the peak memory is its own.

A full tour is one that uses nine tenths of the budget.
"""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.solver.fields import clustered_field, uniform_field
from benchmarks.solver.measure import measure, print_table
from solver import solve

SPACING, RHO = 25.0, 6.15


def scaling(_: Path) -> None:
    header = ["field", "targets", "first full tour", "1 s limit took", "visited", "reward"]
    header += ["reward at 5 s", "peak memory"]
    fields = [(make, n) for make in (uniform_field, clustered_field) for n in (200, 2000, 5000)]
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        print_table(header, pool.map(_row, [*fields, (uniform_field, 20_000)]))


def _row(case) -> list[str]:
    make, count = case
    solve([(0, 0), (1, 0)], [0, 0], 9, 1)
    problem = (*make(0, count + 2, SPACING * count**0.5), count * SPACING / 4, RHO)
    reports, began = [], time.perf_counter()
    quick = measure(*problem, progress=lambda t: reports.append((time.perf_counter(), t.length)))
    full = [moment - began for moment, length in reports if length >= 0.9 * problem[2]]
    longer = measure(*problem, time_limit=5)
    return [
        make.__name__.removesuffix("_field"),
        f"{count:,}",
        f"{full[0]:.2f} s" if full else "over 1 s",
        f"{quick.seconds:.2f} s",
        f"{len(quick.tour.order) - 2:,}",
        f"{quick.reward:,.0f}",
        f"{longer.reward:,.0f}",
        _peak_memory(),
    ]


def _peak_memory() -> str:
    # getrusage would also count the parent's memory, which it inherits across exec.
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    return f"{int(peak[1]) / 1000:.0f} MB" if peak else "Linux only"
