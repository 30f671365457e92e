import numba
import numpy as np
import pytest

from solver.jit import helper


def test_a_kernel_that_allocates_does_not_compile():
    @helper
    def allocate(count):
        return np.zeros(count).sum()

    assert numba.njit(allocate.py_func)(3) == 0
    with pytest.raises(numba.TypingError):
        allocate.compile((numba.int64,))
