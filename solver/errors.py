"""The errors that say why a problem cannot be solved. Each message is fit to show a user."""

from collections.abc import Iterable


class SolverError(ValueError):
    """The problem is malformed, or has no solution."""


class BudgetTooShort(SolverError):
    """Even the path from the start straight to the end is over the budget."""

    def __init__(self, budget: float, needed: float) -> None:
        super().__init__(f"a budget of {budget:g} cannot reach the end, which needs {needed:g}")
        self.needed = needed


class RequiredUnreachable(SolverError):
    """No route through all the required points was found within the budget.

    `indices` are those that do not fit even alone, or else all of them. `needed` is the shortest
    route found through all, and is infinite if zones leave no way.
    """

    def __init__(self, indices: Iterable[int], budget: float, needed: float) -> None:
        self.indices = tuple(int(index) for index in indices)
        self.needed = needed
        names = ", ".join(map(str, self.indices[:10])) + (", ..." if self.indices[10:] else "")
        cause = (
            "cannot be reached without entering a zone or leaving the boundary"
            if needed == float("inf")
            else f"do not fit a budget of {budget:g}: the shortest route found needs {needed:g}"
        )
        super().__init__(f"the required points ({names}) {cause}")
