"""The decorator for compiled kernels. Importing this module imports Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

# NumPy's error model drops the test for zero before each division.
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and keep the machine code on disk if possible.

    Numba's cache notices edits to a kernel's own file only, so keep its callees in that file.
    """
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can be written, so every process compiles anew
        return cast(_Function, numba.njit(**_OPTIONS)(function))


def inlined(function: _Function) -> _Function:
    """A step of a kernel in the same file, pasted into it so that the call costs nothing."""
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))
