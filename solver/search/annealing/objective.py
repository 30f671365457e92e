"""The annealing's objective: weighted reward, less length and a penalty for exceeding the budget.

The weight adapts so that the route hovers about the budget. So a move can be judged where it is
made: what one part of a long route gives up, another takes later.

The capacity is soft in the same way: load has a price in reward, which adapts likewise.
"""

import math

import numpy as np

from solver.arrays import Record, record_type
from solver.jit import inline
from solver.parameters import SearchParameters
from solver.simd import greater

_OVERLOADED = 0.3
"""How often the route is over a capacity that binds."""

STATE = record_type(
    seed=np.uint64,
    iterations=np.int64,
    budget=np.float64,
    penalty_scale=np.float64,  # The excess over the budget at which length costs double.
    temperature=np.float64,  # A length.
    weight=np.float64,  # The length that a unit of reward is worth.
    least_weight=np.float64,
    most_weight=np.float64,
    capacity=np.float64,
    price=np.float64,  # The reward that a unit of load costs.
    usual_price=np.float64,  # The points' reward over their load.
    overload_price=np.float64,  # The cost of an excess over the capacity, divided by its square.
    centre=np.int64,  # Of an earlier move.
    pooled=np.int64,  # The entries in use in `Moves.pool`.
    gaps=np.int64,  # And in `Moves.gaps`.
    stamp=np.int64,  # Marks the legs that the present insertion has seen.
)


@inline
def penalised(state: Record, length: float) -> float:
    """What a length costs: itself, and steeply more beyond the budget."""
    excess: float = length - state.budget
    return length + (excess * excess / (2 * state.penalty_scale) if excess > 0 else 0.0)


@inline
def worth(state: Record, reward: float, load: float, more: float) -> float:
    """The length that a reward is worth, if it takes the route's load up by `more`."""
    before, after = greater(load - state.capacity, 0.0), greater(load + more - state.capacity, 0.0)
    cost = state.price * more + state.overload_price * (after * after - before * before)
    return float((reward - cost) * state.weight)


@inline
def affordable(state: Record, length: float, gain: float) -> float:
    """The extra length whose penalised cost equals a gain."""
    room: float = state.budget - length
    if gain <= room:
        return gain
    soft, excess = float(state.penalty_scale), -room if room < 0 else 0.0
    return room - soft + math.sqrt(soft * soft + excess * excess + 2 * soft * (gain - room))


@inline
def adapt_weight(state: Record, tuning: SearchParameters, length: float) -> None:
    """Lower the weight of reward while the route is over the budget, and otherwise raise it."""
    error = tuning.infeasible_share - (length > state.budget)
    weight = state.weight * (1 + tuning.weight_step_share * error)
    if state.least_weight < weight < state.most_weight:
        state.weight = weight


@inline
def adapt_price(state: Record, tuning: SearchParameters, load: float) -> None:
    """Raise the price of load while the route is over the capacity, and otherwise lower it."""
    step = tuning.price_step_share * state.usual_price
    state.price = greater(state.price + step * ((load > state.capacity) - _OVERLOADED), 0.0)
