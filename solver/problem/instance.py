"""The classic text format of orienteering benchmarks."""

import math
from pathlib import Path

import numpy as np

from solver.arrays import Floats
from solver.errors import SolverError

_MAX_BYTES = 16_000_000


def read_instance(path: str | Path) -> tuple[Floats, Floats, float]:
    """The points, their rewards and the budget. Point 0 is the start and point 1 the end.

    The first line holds the budget and the number of paths; each other line is `x y reward`.
    """
    try:
        with Path(path).open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise SolverError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > _MAX_BYTES:
        raise SolverError(f"{path} is over {_MAX_BYTES // 10**6} MB, too large for an instance")
    text = data.decode("utf-8-sig", errors="replace")
    lines = [(n, line.split()) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    if len(lines) < 3:
        raise SolverError(f"{path} needs a line with the budget, then a start and an end")
    header = _numbers(path, *lines[0], (1, 2), "the budget and the number of paths")
    if header[1:] not in ([], [1.0]):
        raise SolverError(f"{path} asks for {header[1]:g} paths, and only one is supported")
    rows = np.array([_numbers(path, *line, (3,), "x, y and a reward") for line in lines[1:]])
    return rows[:, :2].copy(), rows[:, 2].copy(), header[0]


def _numbers(
    path: str | Path, line: int, fields: list[str], counts: tuple[int, ...], meaning: str
) -> list[float]:
    try:
        numbers = [float(field) for field in fields]
    except ValueError:
        numbers = []
    if len(numbers) not in counts or not all(map(math.isfinite, numbers)):
        found = " ".join(fields)[:60]
        raise SolverError(f"{path}, line {line}: expected {meaning}, found {found!r}")
    return numbers
