"""Least squares for a Jacobian whose columns each touch one short run of rows."""

from typing import NamedTuple

import numpy as np

from missions.frame import Floats
from solver.jit import kernel


class Columns(NamedTuple):
    """Column i is zero but for rows `starts[i]` up to `stops[i]`, which `values` holds in turn."""

    starts: np.ndarray
    stops: np.ndarray
    values: Floats

    @property
    def offsets(self) -> np.ndarray:
        """What is added to a row to find its place in `values`, for each column."""
        return np.cumsum(self.stops - self.starts) - self.stops


class NormalEquations:
    """Those of one Jacobian J, to be solved under changing weights."""

    def __init__(self, jacobian: Columns, rows: int) -> None:
        # SciPy is slow to import, so J is multiplied by counting.
        starts, stops, self._values = jacobian
        self._columns = np.repeat(np.arange(len(starts)), stops - starts)
        self._rows = np.arange(len(self._values)) - jacobian.offsets[self._columns]
        self._shape = rows, len(starts)
        # In the order of their last rows, a long column widens only its own row of the factor.
        order = self._order = np.argsort(stops, kind="stable")
        places = np.arange(len(order))
        firsts = np.minimum(np.searchsorted(stops[order], starts[order], "right"), places - 2)
        firsts = firsts.clip(min=0)
        self._diagonals = np.cumsum(places - firsts + 1) - 1
        self._runs = np.c_[starts[order], stops[order], jacobian.offsets[order], firsts]

    def times(self, vector: Floats) -> Floats:
        """J times a vector."""
        terms = self._values * vector[self._columns]
        return np.bincount(self._rows, terms, self._shape[0]).astype(float)

    def transposed_times(self, vector: Floats) -> Floats:
        terms = self._values * vector[self._rows]
        return np.bincount(self._columns, terms, self._shape[1]).astype(float)

    def solve(
        self, weights: Floats, diagonal: Floats, beside: tuple[float, float], right: Floats
    ) -> Floats:
        """Solve (J'WJ + T) x = right. T has `diagonal`, and `beside` one and two places from it.

        Those places are in the order of the columns' last rows.
        """
        factor = np.zeros(self._diagonals[-1] + 1)
        for away, entries in enumerate((diagonal[self._order], *beside)):
            factor[self._diagonals[away:] - away] = entries
        weighted, x = self._values * weights[self._rows], right[self._order]
        factor_and_solve(self._runs, self._values, weighted, self._diagonals, factor, x)
        solution = np.empty(len(x))
        solution[self._order] = x
        return solution


@kernel
def factor_and_solve(
    runs: np.ndarray,
    values: Floats,
    weighted: Floats,
    diagonals: np.ndarray,
    factor: Floats,
    x: Floats,
) -> None:
    """Cholesky's method, in place. Row i of the factor runs from its first column to i."""
    for i in range(len(x)):
        start, offset, first, own = runs[i, 0], runs[i, 2], runs[i, 3], diagonals[i] - i
        for j in range(first, i + 1):
            low, high, other = max(start, runs[j, 0]), runs[j, 1], diagonals[j] - j
            entry = factor[own + j]
            if low < high:
                mine, theirs = weighted[offset + low :], values[runs[j, 2] + low :]
                for row in range(high - low):
                    entry += mine[row] * theirs[row]
            for k in range(max(first, runs[j, 3]), j):
                entry -= factor[own + k] * factor[other + k]
            factor[own + j] = max(entry, 1e-12) ** 0.5 if i == j else entry / factor[other + j]
        for j in range(first, i):
            x[i] -= factor[own + j] * x[j]
        x[i] /= factor[own + i]
    for i in range(len(x) - 1, -1, -1):
        x[i] /= factor[diagonals[i]]
        for j in range(runs[i, 3], i):
            x[j] -= factor[diagonals[i] - i + j] * x[i]
