"""Compilation with numba."""

import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

try:
    from wzsim.support.compiler.code_cache import CodeCache
    from wzsim.support.compiler.linking import Dispatcher
except (ImportError, AttributeError):
    IS_PLAIN = True
    warnings.warn(
        f"wzsim does not know numba {numba.__version__}, so every run compiles afresh, which takes a minute "
        "or more. The results are the same. Install wzsim again to get a numba that it knows.",
        RuntimeWarning,
        stacklevel=1,
    )
else:
    IS_PLAIN = bool(numba.config.DISABLE_JIT)  # for a debugger

# Kernels work in arrays that they are handed and allocate nothing, so they go without reference
# counting, which would otherwise cost more than their arithmetic. None is called from C, and
# the wrappers for that would take a sixth of the time to compile.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a function on its first call. It may not allocate or return arrays, and it frees the GIL."""
    if IS_PLAIN:
        return cast(Function, numba.njit(error_model="numpy", nogil=True)(function))
    dispatcher = Dispatcher(function, nogil=True, **_OPTIONS)
    dispatcher._cache = CodeCache(function)
    return cast(Function, dispatcher)


def shared(function: Function) -> Function:
    """Mark a rule that Python calls as plain Python and compiled code calls as compiled code."""
    if IS_PLAIN:
        return cast(Function, register_jitable(error_model="numpy")(function))
    Dispatcher(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS).stand_in_for_python()
    return function
