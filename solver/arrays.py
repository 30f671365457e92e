"""Names for the array types that the solver passes about."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
Table = NDArray[np.float32]
"""Three axes, the last of them one SIMD vector wide."""
Record = Any
"""A numpy record, or an array of them: the mutable state of a kernel."""

START, END = 0, 1
"""The rows of the two ends, in every array with a row for each point."""


def new_table(items: int, rows: int) -> Table:
    """A table of zeros, with each row on a cache line of its own."""
    shape = (items, rows, 16)
    spare = np.zeros(math.prod(shape) + 16, np.float32)
    skip = -spare.ctypes.data % 64 // 4
    return spare[skip : skip + math.prod(shape)].reshape(shape)


def new_record(fields: np.dtype) -> Record:
    return np.zeros(1, fields)[0]


def record_type(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)
