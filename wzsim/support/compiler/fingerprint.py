"""A digest of all that decides a function's compiled code, wherever its files lie."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from enum import EnumType
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from numba import config, types

OURS = ("wzsim", "optimizer")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def fingerprint(function: Callable[..., Any]) -> str:
    """Of the function's code, and of the functions, constants and records that it names, at any remove."""
    reached = [function]
    for caller in reached:
        reached += [other for other in _contents(caller).functions if other not in reached]
    return digest([_contents(caller).digest for caller in reached])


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
    named += [_plain(cell.cell_contents) for cell in function.__closure__ or ()]
    named += function.__defaults__ or ()
    opened = set()
    for value in named:  # which grows, so that `package.module.name` is followed to its end
        if isinstance(value, ModuleType) and value.__name__.startswith(OURS) and value not in opened:
            opened.add(value)
            named += _named(vars(value), names)
    return _Contents(
        digest=digest(instructions, arguments, [_described(value) for value in named]),
        functions=list(dict.fromkeys(value for value in named if isinstance(value, FunctionType))),
    )


def layout_of(kind: Any) -> object:
    """An argument's type, with the names of its fields."""
    if isinstance(kind, types.BaseNamedTuple):
        return kind.instance_class.__qualname__, kind.fields, [layout_of(member) for member in kind]
    if isinstance(kind, types.BaseTuple):
        return [layout_of(member) for member in kind]
    return str(kind)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _constants(code: CodeType, docstring: str | None) -> list[object]:
    values = [constant for constant in code.co_consts if not isinstance(constant, CodeType)]
    return [None if constant == docstring else _described(constant) for constant in values]


def _named(namespace: dict[str, Any], names: list[str]) -> Iterator[Any]:
    for name in names:
        if name in namespace:
            yield _plain(namespace[name])


def _plain(value: Any) -> Any:
    return getattr(value, "py_func", value)


def _described(value: Any) -> object:
    """In full, and alike in every process. `repr` rounds an array, and shuffles a set."""
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, FunctionType):
        return value.__module__, value.__qualname__
    if isinstance(value, np.ndarray):
        return repr(value.dtype), value.tolist()
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, tuple):
        return _described(type(value)), [_described(member) for member in value]
    if isinstance(value, EnumType):
        return repr(value), repr(value.__members__)
    return repr(value), getattr(value, "_fields", None), getattr(value, "_field_defaults", None)


def compiler_digest() -> str:
    """Of the code that does the compiling, and of the settings with which numba is debugged."""
    names = (f"{__package__}.linking", "wzsim.support.jit")
    sources = [sys.modules[name].__loader__.get_source(name) for name in names]  # type: ignore[union-attr]
    return digest(sources, config.BOUNDSCHECK, config.DEBUGINFO_DEFAULT, int(config.OPT))
