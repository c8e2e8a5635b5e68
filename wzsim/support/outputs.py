"""The files that a command reads and is going to write, so that no output is also read or written twice."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from wzsim.support.errors import InputError

_OUTPUTS: ContextVar[dict[str, Path] | None] = ContextVar("outputs", default=None)
_INPUTS: ContextVar[list[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def guarding_outputs() -> Iterator[None]:
    """Within this, reading a file that was named to `add_output` is an error."""
    token = _OUTPUTS.set({})
    inputs_token = _INPUTS.set([])
    try:
        yield
    finally:
        _OUTPUTS.reset(token)
        _INPUTS.reset(inputs_token)


def files_written() -> list[Path]:
    return list((_OUTPUTS.get() or {}).values())


def files_read() -> list[Path]:
    return list(_INPUTS.get() or ())


def add_output(flag: str, path: Path) -> None:
    if other := _flag_that_writes(path):
        raise InputError(f"{path}: both {other} and {flag} would write this file. Give each its own name.")
    if (outputs := _OUTPUTS.get()) is not None:
        outputs[flag] = path


def check_not_an_output(path: Path) -> None:
    if flag := _flag_that_writes(path):
        raise InputError(f"{path}: is an input, and {flag} would overwrite it. Give {flag} another name.")
    if (inputs := _INPUTS.get()) is not None:
        inputs.append(path)


def _flag_that_writes(path: Path) -> str | None:
    outputs = _OUTPUTS.get() or {}
    return next((flag for flag, output in outputs.items() if _is_same_file(path, output)), None)


def _is_same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, through any link.

    Files that do not exist yet must differ by more than their letter case.
    """
    try:
        return one.samefile(other) and one.is_file()
    except (OSError, ValueError):
        if os.path.exists(one) or os.path.exists(other) or "\0" in f"{one}{other}":
            return False
        return os.path.realpath(one).casefold() == os.path.realpath(other).casefold()
