"""Least squares for a Jacobian whose columns each touch one short run of rows."""

from typing import NamedTuple

import numpy as np

from missions.frame import Floats
from solver.jit import kernel


class Columns(NamedTuple):
    """Column i is `values[i]` from row `starts[i]` on, and zero elsewhere. `starts` never falls."""

    starts: np.ndarray
    values: Floats

    def transposed_times(self, vector: Floats) -> Floats:
        run = self.values.shape[1]
        seen = np.pad(vector, (0, run))[self.starts[:, None] + np.arange(run)]
        return (self.values * seen).sum(axis=1)


def solve_normal_equations(
    jacobian: Columns, diagonal: Floats, beside: tuple[float, float], right: Floats
) -> Floats:
    """Solve (J'J + T) x = right. T has `diagonal`, and `beside` one and two places from it."""
    starts, columns = jacobian
    count, run = columns.shape
    reach = np.arange(count) - np.searchsorted(starts, starts - run, side="right")
    factor = np.zeros((count, max(int(reach.max()), 2) + 1))
    factor[:, 0], factor[:, 1:3] = diagonal, beside
    solution = right.copy()
    factor_and_solve(starts, columns, factor, solution)
    return solution


@kernel
def factor_and_solve(starts: np.ndarray, columns: Floats, factor: Floats, x: Floats) -> None:
    """Cholesky's method, in place. `factor[i, d]` is the entry d to the left of the diagonal."""
    count, width = factor.shape
    for i in range(count):
        first = max(i - width + 1, 0)
        for j in range(first, i + 1):
            shift = starts[i] - starts[j]
            entry = factor[i, i - j]
            for row in range(columns.shape[1] - shift):
                entry += columns[i, row] * columns[j, row + shift]
            for k in range(first, j):
                entry -= factor[i, i - k] * factor[j, j - k]
            factor[i, i - j] = entry**0.5 if i == j else entry / factor[j, 0]
        for j in range(first, i):
            x[i] -= factor[i, i - j] * x[j]
        x[i] /= factor[i, 0]
    for i in range(count - 1, -1, -1):
        x[i] /= factor[i, 0]
        for j in range(max(i - width + 1, 0), i):
            x[j] -= factor[i, i - j] * x[i]
