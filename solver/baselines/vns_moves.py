"""The randomised variable neighbourhood search of Pěnička, Faigl, Váňa and Saska (2017).

A solution is an ordering of all the points. The start is first; the part up to the end is the
route, and the rest is unused. Every point has the same evenly spaced headings.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import END, Floats, Indices, Record, record_type
from solver.geometry.dubins import leg_length
from solver.jit import helper, inline, kernel
from solver.rng import below

STATE = record_type(
    seed=np.uint64,
    budget=np.float64,
    levels=np.int64,
    level=np.int64,
    tries_left=np.int64,  # In the local search under way; zero between two of them.
    iterations=np.int64,
    idle=np.int64,  # Iterations since the last gain.
    size=np.int64,  # Of the working solution's route.
    length=np.float64,
    reward=np.float64,
    best_reward=np.float64,
)


class Vns(NamedTuple):
    """A run's state: its best, working and trial orderings, and the working route's layers."""

    state: Record
    table: Floats
    """The length from a at heading h to b at heading k, at [a, b, h, k]."""
    rewards: Floats
    best: Indices
    working: Indices
    trial: Indices
    forward: Floats
    """For each layer of the working route, the length from the start to each heading."""
    backward: Floats
    scratch: Floats


@kernel
def fill_table_row(xy: Floats, headings: Floats, rho: float, a: int, table: Floats) -> None:
    for b in range(len(xy)):
        for h in range(headings.shape[1]):
            for k in range(headings.shape[1]):
                here = xy[a, 0], xy[a, 1], headings[a, h]
                table[a, b, h, k] = leg_length(here, (xy[b, 0], xy[b, 1], headings[b, k]), rho)


@inline
def _step(table: Floats, a: int, b: int, source: Floats, row: int, target: Floats, to: int) -> None:
    count = table.shape[2]
    for k in range(count):
        target[to, k] = math.inf
    for h in range(count):
        reached = source[row, h]
        for k in range(count):
            total = reached + table[a, b, h, k]
            target[to, k] = total if total < target[to, k] else target[to, k]


@inline
def _least_sum(ahead: Floats, row: int, behind: Floats, layer: int) -> float:
    """The shortest way through one point, given the lengths to and from each of its headings."""
    least = math.inf
    for k in range(ahead.shape[1]):
        total = ahead[row, k] + behind[layer, k]
        least = total if total < least else least
    return least


@helper
def _store_layers(vns: Vns) -> None:
    """Work out the working solution's layers, length and reward."""
    state, order, table, count = vns.state, vns.working, vns.table, vns.table.shape[2]
    last, state.reward = 0, 0.0
    while order[last] != END:
        _step(table, order[last], order[last + 1], vns.forward, last, vns.forward, last + 1)
        last += 1
        state.reward += vns.rewards[order[last]]
    for k in range(count):
        vns.backward[last, k] = 0.0
    state.size, state.length = last + 1, _least_sum(vns.forward, last, vns.backward, last)
    for layer in range(last - 1, -1, -1):
        matrix = table[order[layer], order[layer + 1]]
        for h in range(count):
            vns.backward[layer, h] = _least_sum(matrix, h, vns.backward, layer + 1)


@helper
def _trial_length(vns: Vns, size: int) -> float:
    """The trial route's length. Only the layers that differ from the working route's are made."""
    trial, working, shift = vns.trial, vns.working, vns.state.size - size
    first, last = 0, size - 1
    while first + 2 < size and trial[first + 1] == working[first + 1]:
        first += 1
    while last - 1 > first and last + shift > 1 and trial[last - 1] == working[last - 1 + shift]:
        last -= 1
    table, scratch = vns.table, vns.scratch
    _step(table, trial[first], trial[first + 1], vns.forward, first, scratch, first + 1 & 1)
    for layer in range(first + 1, last):
        _step(table, trial[layer], trial[layer + 1], scratch, layer & 1, scratch, layer + 1 & 1)
    return _least_sum(scratch, last & 1, vns.backward, last + shift)


@inline
def _copy(source: Indices, target: Indices) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inline
def _reverse(order: Indices, first: int, stop: int) -> None:
    for offset in range((stop - first) // 2):
        a, b = first + offset, stop - 1 - offset
        order[a], order[b] = order[b], order[a]


@helper
def _exchange(order: Indices, a: int, b: int, c: int, d: int) -> None:
    """Swap the stretches [a, b) and [c, d). With one of them empty, this moves the other."""
    _reverse(order, a, b)
    _reverse(order, b, c)
    _reverse(order, c, d)
    _reverse(order, a, d)


@helper
def _shake(vns: Vns) -> None:
    """Perturb the best ordering. Level 1 moves a stretch, 2 swaps two, and higher ones repeat."""
    state, count = vns.state, len(vns.working)
    _copy(vns.best, vns.working)
    for _ in range((state.level + 1) // 2):
        a = 1 + below(state, count - 2)
        b = a + 1 + below(state, count - 1 - a)
        c = b if state.level & 1 else b + below(state, count - b)
        _exchange(vns.working, a, b, c, c + 1 + below(state, count - c))
    _store_layers(vns)


@helper
def _try_change(vns: Vns) -> None:
    """Try a local move. Level 1 moves a point, 2 swaps two, and higher ones repeat."""
    state, trial, count = vns.state, vns.trial, len(vns.working)
    _copy(vns.working, trial)
    earliest = count
    for _ in range((state.level + 1) // 2):
        i, j = 1 + below(state, count - 1), 1 + below(state, count - 1)
        if not state.level & 1:
            trial[i], trial[j] = trial[j], trial[i]
        elif i < j:
            _exchange(trial, i, i + 1, j + 1, j + 1)
        elif j < i:
            _exchange(trial, j, j, i, i + 1)
        if i != j:
            earliest = min(earliest, i, j)
    if earliest >= state.size:
        _copy(trial, vns.working)
        return
    size, reward = 1, 0.0
    while trial[size - 1] != END:
        size, reward = size + 1, reward + vns.rewards[trial[size]]
    # A shake may leave the route over the budget, and then anything shorter is a step forward.
    fits = state.length <= state.budget
    if fits and reward < state.reward:
        return
    length = _trial_length(vns, size)
    shorter = length < state.length * (1 - 1e-12)
    if shorter or (length <= state.budget and reward > state.reward):
        _copy(trial, vns.working)
        _store_layers(vns)


@kernel
def insert_greedily(vns: Vns) -> bool:
    """Insert the point that adds least length per unit of reward. False if none fits."""
    state, order, table = vns.state, vns.working, vns.table
    _store_layers(vns)
    _copy(order, vns.best)
    state.best_reward, least, chosen, place = state.reward, math.inf, 0, 0
    for index in range(state.size, len(order)):
        for layer in range(1, state.size):
            _step(table, order[layer - 1], order[index], vns.forward, layer - 1, vns.scratch, 0)
            _step(table, order[index], order[layer], vns.scratch, 0, vns.scratch, 1)
            length = _least_sum(vns.scratch, 1, vns.backward, layer)
            price = (length - state.length) / vns.rewards[order[index]]
            if length <= state.budget and price < least:
                least, chosen, place = price, index, layer
    if chosen:
        _exchange(order, place, place, chosen, chosen + 1)
    return chosen > 0


@kernel
def search(vns: Vns, tries: int, most_iterations: int, patience: int) -> bool:
    """Make this many tries of local search. True while neither stop rule is met."""
    state = vns.state
    for _ in range(tries):
        if state.tries_left == 0:
            if state.iterations >= most_iterations or state.idle >= patience:
                return False
            _shake(vns)
            state.tries_left = len(vns.working) ** 2
        _try_change(vns)
        state.tries_left -= 1
        if state.tries_left == 0:
            state.iterations += 1
            if state.length <= state.budget and state.reward > state.best_reward * (1 + 1e-12):
                _copy(vns.working, vns.best)
                state.best_reward, state.level, state.idle = state.reward, 1, 0
            else:
                state.level, state.idle = state.level % state.levels + 1, state.idle + 1
    return True
