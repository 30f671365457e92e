"""The decorator for the flight models' kernels, which are each made of several files."""

from pathlib import Path

from solver.cache import fingerprint
from solver.jit import Function, kernel


def flight_kernel(function: Function) -> Function:
    """Compile a kernel, cached under a hash of this whole folder: numba watches only its file."""
    function.__qualname__ += f"_{fingerprint(Path(__file__).parent)}"
    return kernel(function)
