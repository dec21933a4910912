"""The decorators for numba kernels."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from planbound.compiled.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])


def _where_known(**options: Any) -> dict[str, Any]:
    """numba does not document these. They only save time, so any that it drops is left out."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


_OPTIONS = {"error_model": "numpy", **_where_known(_nrt=False, no_cfunc_wrapper=True)}
_INNER = _where_known(no_cpython_wrapper=True, forceinline=True)

# numba compiles a function anew for each literal that is passed to it. These hide the literal.
any_int = cast(Callable[[int], int], np.int64)
any_bool = cast(Callable[[bool], bool], np.bool_)

lowest_bit = cast(Callable[[int], int], trailing_zeros)  # its position, in one instruction


def kernel(function: F) -> F:
    """Compile a function that works on its caller's arrays and allocates none.

    Without numba's reference counting, a bundle of arrays is as cheap to pass as a pointer.
    Kernels release the GIL, so that threads can run them side by side.
    """
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder(Path(inspect.getfile(function)).parent))
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def inner(function: F) -> F:
    """A part of a kernel. Python must not call it: leaving out that entry halves compilation."""
    return cast(F, numba.njit(**_INNER, **_OPTIONS)(function))
