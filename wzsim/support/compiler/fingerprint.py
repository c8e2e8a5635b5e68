"""A digest of all that decides a function's compiled code, wherever its files lie."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from numba import types

_OURS = ("wzsim", "optimizer")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def fingerprint(function: Callable[..., Any]) -> str:
    """Of the function's code, and of the functions, constants and records that it names, at any remove."""
    reached = [function]
    for each in reached:
        reached += [other for other in _contents(each).functions if other not in reached]
    return digest([_contents(each).digest for each in reached])


class _Contents(NamedTuple):
    digest: str
    functions: list[Callable[..., Any]]  # those that it may call


@cache
def _contents(function: Callable[..., Any]) -> _Contents:
    codes = list(_nested(function.__code__))
    instructions = [(code.co_code, code.co_names, _constants(code, function.__doc__)) for code in codes]
    arguments = function.__code__.co_varnames[: function.__code__.co_argcount]
    names = sorted({name for code in codes for name in code.co_names})
    named = list(_named(function.__globals__, names))
    modules = [each for each in named if isinstance(each, ModuleType) and each.__name__.startswith(_OURS)]
    named += [each for module in modules for each in _named(vars(module), names)]
    return _Contents(
        digest=digest(instructions, arguments, function.__defaults__, [_described(each) for each in named]),
        functions=list(dict.fromkeys(each for each in named if isinstance(each, FunctionType))),
    )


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


def _named(namespace: dict[str, Any], names: list[str]) -> Iterator[Any]:
    for name in names:
        if name in namespace:
            yield getattr(namespace[name], "py_func", namespace[name])


def _described(value: Any) -> object:
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, FunctionType):
        return value.__module__, value.__qualname__
    return repr(value), getattr(value, "_fields", None)


def compiler_digest() -> str:
    """Of the code that does the compiling."""
    names = (f"{__package__}.linking", "wzsim.support.jit")
    return digest([sys.modules[name].__loader__.get_source(name) for name in names])  # type: ignore[union-attr]
