"""The decorators that compile kernels, for the solver and for the packages above it.

Kernels are built without numba's memory runtime. One that tried to allocate would not compile, and
no time goes on counting references: callers own every array. Importing this module imports numba.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from solver.cache import cache_folder

__all__ = ["Function", "helper", "inline", "kernel", "spliced"]

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It frees the GIL, and is cached with its callees."""
    folder = cache_folder()
    # numba reads the setting once, while it decorates.
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(Function, numba.njit(cache=bool(folder), nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = before


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _internal(function, forceinline=False)


def inline(function: Function) -> Function:
    """Compile a helper so small or so hot that it is always built into its caller."""
    return _internal(function, forceinline=True)


def spliced(function: Function) -> Function:
    """Paste a step into its only caller, and do not compile it apart.

    Compiling any function optimises all that it calls over again, so this saves seconds on one
    that is high in the call tree.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def _internal(function: Function, forceinline: bool) -> Function:
    """Compile once for all integers: numba would do it again for each width and each constant."""
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: resolve(tuple(map(_plain, args)), keywords)
    return cast(Function, compiled)


def _plain(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind
