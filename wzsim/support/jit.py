"""Compilation with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from wzsim.support.code_cache import CodeCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels work in arrays that they are handed and allocate nothing, so they go without reference
# counting, which would otherwise cost more than their arithmetic. None is called from C, and
# the wrappers for that would take a sixth of the time to compile.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a function on its first call. It may not allocate or return arrays."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = CodeCache(function)
    return cast(Function, dispatcher)


def shared(function: Function) -> Function:
    """Mark a rule that Python calls as plain Python and compiled code calls as compiled code."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))
