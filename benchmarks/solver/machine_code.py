"""What the search kernel compiles to: how wide its arithmetic is, and whether it can allocate."""

import re
from collections import Counter
from pathlib import Path

import numba
import numpy as np

from benchmarks.solver.fields import uniform_field
from benchmarks.solver.measure import print_table
from solver.annealer import Annealer
from solver.kernels import blocks, route
from solver.kernels.anneal import anneal
from solver.limits import Limits
from solver.neighbours import nearest_neighbours
from solver.problem import checked_problem


def machine_code(_: Path) -> None:
    ends = {"start_heading": None, "end_heading": None}
    problem = checked_problem(*uniform_field(0, 9, 9), 30, 1, 0, 1, 0, (), **ends)
    random = np.random.default_rng(0)
    annealer = Annealer(problem, nearest_neighbours(problem.xy), Limits(1, None), random)
    arguments = annealer.layout.legs, annealer.layout.route, annealer.moves, annealer.finds, 0
    # Code that was loaded from the cache cannot be inspected, so compile it again.
    fresh = numba.njit(_nrt=False, no_cpython_wrapper=True, error_model="numpy")(anneal.py_func)
    fresh.compile(tuple(map(numba.typeof, arguments)))
    kernels = {"leg lengths": blocks.fill_block, "labels": route.relabel, "whole search": fresh}
    header = ["kernel", "512-bit", "256-bit", "128-bit", "calls that allocate"]
    print_table(header, ([name, *_counts(kernel)] for name, kernel in kernels.items()))


def _counts(kernel) -> list[int]:
    """Packed single-precision arithmetic on x86, by register width."""
    code = kernel.inspect_asm(kernel.signatures[0])
    widths = Counter(re.findall(r"(?:add|sub|mul|div|min|sqrt)\d*ps\s.*%([xyz])mm\d+", code))
    return [*(widths[letter] for letter in "zyx"), len(re.findall(r"NRT_|alloc", code))]
