"""SplitMix64 random numbers, whose whole state is the `seed` field of the caller's record."""

import numpy as np

from solver.arrays import Record
from solver.jit import inline


@inline
def scramble(bits: np.uint64) -> np.uint64:
    """The SplitMix64 finaliser."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(state: Record) -> float:
    """A random number above 0 and below 1."""
    state.seed += np.uint64(0x9E3779B97F4A7C15)
    return float((np.int64(scramble(state.seed) >> np.uint64(12)) + 0.5) * 2.0**-52)


@inline
def below(state: Record, count: int) -> int:
    return int(uniform(state) * count)
