"""The decorators for compiled kernels. Importing this module imports Numba."""

import inspect
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

_Function = TypeVar("_Function", bound=Callable[..., Any])

# NumPy's error model drops the test for zero before each division.
_OPTIONS = {"nogil": True, "error_model": "numpy"}
# Code that allocates nothing can do without reference counts, which cost an atomic operation for
# every array at every call.
_UNCOUNTED = {**_OPTIONS, "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and keep the machine code on disk if possible.

    Numba's cache notices edits to a kernel's own file only, so keep its callees in that file.
    """
    return _cached(function, _OPTIONS)


def lean_kernel(*, also_from: Iterable[ModuleType]) -> Callable[[_Function], _Function]:
    """A kernel that allocates nothing, with steps from its own file and from other modules."""

    def decorate(function: _Function) -> _Function:
        # The name keys the cache, so a change to another file gives a fresh compilation.
        sources = b"".join(Path(inspect.getfile(module)).read_bytes() for module in also_from)
        function.__qualname__ += f"_{zlib.crc32(sources):08x}"
        return _cached(function, _UNCOUNTED)

    return decorate


def lean_step(function: _Function) -> _Function:
    """A step of a lean kernel. LLVM inlines it, which compiles far sooner than if Numba did."""
    options = {**_UNCOUNTED, "forceinline": True, "no_cpython_wrapper": True}
    return cast(_Function, numba.njit(**options)(function))


def _prefetch(_typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep, data
        return context.get_dummy_value()

    return numba.void(array, index), generate


# In a kernel, ask for `array[index]` to be brought into the cache. Any index is harmless.
prefetch: Callable[[Any, int], None] = intrinsic(_prefetch)


def _cached(function: _Function, options: dict[str, Any]) -> _Function:
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder can be written, so every process compiles anew
        return cast(_Function, numba.njit(**options)(function))
