"""A digest of all that decides a function's compiled code, wherever its files lie."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

from numba import types

_OURS = ("wzsim", "optimizer")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def fingerprint(function: Callable[..., Any]) -> str:
    """Of the function's code, and of the functions, constants and records that it names, at any remove."""
    assert isinstance(function, FunctionType)
    codes = list(_nested(function.__code__))
    instructions = [(code.co_code, code.co_names, _constants(code, function.__doc__)) for code in codes]
    names = sorted({name for code in codes for name in code.co_names})
    arguments = function.__code__.co_varnames[: function.__code__.co_argcount]
    return digest(instructions, arguments, function.__defaults__, _named(function.__globals__, names))


def layout_of(kind: Any) -> object:
    """An argument's type, with the names of its fields."""
    if isinstance(kind, types.BaseNamedTuple):
        return kind.instance_class.__qualname__, kind.fields, [layout_of(each) for each in kind]
    return str(kind)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _constants(code: CodeType, docstring: str | None) -> list[object]:
    return [each for each in code.co_consts if not isinstance(each, CodeType) and each != docstring]


def _named(namespace: dict[str, Any], names: list[str]) -> list[object]:
    return [(name, _described(namespace[name], names)) for name in names if name in namespace]


def _described(value: Any, names: list[str]) -> object:
    value = getattr(value, "py_func", value)
    if isinstance(value, ModuleType):
        is_ours = value.__name__.partition(".")[0] in _OURS
        contents = {key: each for key, each in vars(value).items() if not isinstance(each, ModuleType)}
        return _named(contents, names) if is_ours else value.__name__
    if isinstance(value, FunctionType):
        return fingerprint(value)
    return repr(value), getattr(value, "_fields", None)


def compiler_digest() -> str:
    """Of the code that does the compiling."""
    names = (f"{__package__}.linking", "wzsim.support.jit")
    return digest([sys.modules[name].__loader__.get_source(name) for name in names])  # type: ignore[union-attr]
