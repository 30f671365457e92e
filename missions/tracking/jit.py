"""Caching a kernel that is made of several files."""

from pathlib import Path

from solver.cache import fingerprint
from solver.jit import Function, kernel


def flight_kernel(function: Function) -> Function:
    """numba watches only a kernel's own file, so its cache is named for this whole folder."""
    function.__qualname__ += f"_{fingerprint(Path(__file__).parent)}"
    return kernel(function)
