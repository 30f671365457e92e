"""What the search kernel compiles to: how wide its arithmetic is, and whether it can allocate."""

import re
from collections import Counter
from pathlib import Path

import numba
import numpy as np

from benchmarks.solver.fields import uniform_field
from benchmarks.solver.measure import print_table
from solver import SearchParameters
from solver.geometry.matrices import fill_matrix
from solver.geometry.neighbours import nearest_neighbours
from solver.problem.checks import checked_problem
from solver.routes.route import relabel
from solver.search.annealing.anneal import anneal
from solver.search.annealing.annealer import Annealer
from solver.search.task import Limits, SearchTask


def machine_code(_: Path) -> None:
    problem = checked_problem(*uniform_field(0, 9, 9), 30, 1)
    task = SearchTask(problem, Limits(1, None), SearchParameters())
    annealer = Annealer(task, nearest_neighbours(problem.xy), np.random.default_rng(0))
    legs, route = annealer.solution.legs, annealer.solution.route
    arguments = legs, route, annealer.moves, annealer.candidates, task.parameters, 0
    # Code that was loaded from the cache cannot be inspected, so compile it again.
    fresh = numba.njit(_nrt=False, no_cpython_wrapper=True, error_model="numpy")(anneal.py_func)
    fresh.compile(tuple(map(numba.typeof, arguments)))
    kernels = {"leg lengths": fill_matrix, "labels": relabel, "whole search": fresh}
    header = ["kernel", "512-bit", "256-bit", "128-bit", "calls that allocate"]
    print_table(header, ([name, *_counts(kernel)] for name, kernel in kernels.items()))


def _counts(kernel) -> list[int]:
    """Packed single-precision arithmetic on x86, by register width."""
    code = kernel.inspect_asm(kernel.signatures[0])
    widths = Counter(re.findall(r"(?:add|sub|mul|div|min|sqrt)\d*ps\s.*%([xyz])mm\d+", code))
    return [*(widths[letter] for letter in "zyx"), len(re.findall(r"NRT_|alloc", code))]
