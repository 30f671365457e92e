"""Vectors as complex numbers, for the kernels."""

import math

from solver.jit import helper


@helper
def angle(start: complex, end: complex) -> float:
    turn = end * start.conjugate()
    return math.atan2(turn.imag, turn.real)


@helper
def norm(vector: complex) -> float:
    return math.sqrt(vector.real * vector.real + vector.imag * vector.imag)


@helper
def unit(vector: complex) -> complex:
    return vector * (1 / (norm(vector) + 1e-12))
