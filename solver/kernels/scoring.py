"""What the annealing thinks of a route.

A route scores its reward, converted to a length by `worth`, less the burden of its length. The
budget is soft, and `worth` is steered so that the route hovers about it. So a move can be judged
where it is made: what one part of a long route gives up, another takes later.
"""

import math

import numpy as np

from solver.arrays import Record, record_type
from solver.jit import inline

STATE = record_type(
    seed=np.uint64,
    iterations=np.int64,
    budget=np.float64,
    softness=np.float64,  # The excess over the budget at which a unit of length costs double.
    temperature=np.float64,  # A length.
    worth=np.float64,  # The length that a unit of reward is worth.
    least_worth=np.float64,
    most_worth=np.float64,
    centre=np.int64,  # Of an earlier move.
    pooled=np.int64,
    gaps=np.int64,
    stamp=np.int64,
)

_STEERING = 0.0035
_SHARE_OVER_BUDGET = 0.47


@inline
def burden(state: Record, length: float) -> float:
    """What a length costs: itself, and steeply more beyond the budget."""
    excess: float = length - state.budget
    return length + (excess * excess / (2 * state.softness) if excess > 0 else 0.0)


@inline
def affordable(state: Record, length: float, gain: float) -> float:
    """The extra length whose burden equals a gain."""
    room: float = state.budget - length
    if gain <= room:
        return gain
    soft, excess = float(state.softness), -room if room < 0 else 0.0
    return room - soft + math.sqrt(soft * soft + excess * excess + 2 * soft * (gain - room))


@inline
def steer(state: Record, length: float) -> None:
    worth = state.worth * (1 + _STEERING * (_SHARE_OVER_BUDGET - (length > state.budget)))
    if state.least_worth < worth < state.most_worth:
        state.worth = worth
