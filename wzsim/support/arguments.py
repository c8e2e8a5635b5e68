"""The arguments of a public function, checked against its annotations."""

import inspect
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np

from wzsim.support.errors import InputError

# For an annotation: what may stand for it, and its name in a message.
_KINDS: dict[Any, tuple[Any, str]] = {
    NoneType: (NoneType, "None"),
    bool: (Integral | np.bool_, "True or False"),
    int: (Integral, "a whole number"),
    float: (float | Real, "a number"),
    str: (str, "text"),
    Literal: (str, "text"),
    Path: (os.PathLike, "a path"),
    Callable: (Callable, "a function"),
    Iterable: (Iterable, "a list"),
    Sequence: (Iterable, "a list"),
    Mapping: (Mapping, "a dict"),
}


def check_types(function: Callable[..., Any], arguments: Mapping[str, object]) -> None:
    """Refuse an argument that is not of its annotated type. Call it first, with `locals()`.

    It is no decorator, so that a warning still points to the caller's line. An annotation in quotes is
    not checked, and nor is what an iterator would yield.
    """
    for name, annotation in _annotations(function).items():
        check_type(name, arguments[name], annotation)


def check_type(name: str, value: object, annotation: Any) -> None:
    """Refuse a value that is not of this type, or that holds one that is not."""
    if annotation is Any or isinstance(annotation, str):
        return
    options = _options(annotation)
    kind = next((kind for kind in options if _is_a(value, kind)), None)
    if kind is None:
        wanted = " or ".join(map(_words, options))
        raise InputError(f"{name} must be {wanted}, not {_shown(value)}.")
    held = options[kind]
    if kind is Mapping and isinstance(value, Mapping):
        for key, member in value.items():
            check_type(f"A key of {name}", key, held[0])
            check_type(f"{name}[{key!r}]", member, held[1])
    elif kind in (Iterable, Sequence) and isinstance(value, list | tuple):
        for index, member in enumerate(value):
            check_type(f"{name}[{index}]", member, held[0])


@cache
def _annotations(function: Callable[..., Any]) -> dict[str, Any]:
    return {name: parameter.annotation for name, parameter in inspect.signature(function).parameters.items()}


@cache
def _options(annotation: Any) -> dict[Any, tuple[Any, ...]]:
    """Each type that an annotation allows, with the types of what it holds."""
    options = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    return {get_origin(option) or option: get_args(option) for option in options}


def _is_a(value: object, kind: Any) -> bool:
    if kind in (Iterable, Sequence) and isinstance(value, str | bytes):
        return False
    return isinstance(value, _KINDS[kind][0] if kind in _KINDS else kind)


def _words(kind: Any) -> str:
    if kind in _KINDS:
        return _KINDS[kind][1]
    return f"{'an' if kind.__name__[0] in 'AEIO' else 'a'} {kind.__name__} object"


def _shown(value: object) -> str:
    if isinstance(value, str | Real | NoneType):
        return reprlib.repr(value)
    return f"an object of type {type(value).__name__}"
