"""Compilation with numba, and a cache of its output that can be trusted.

numba's own cache notices an edit to a function's file but not to the files that it calls into, and
raises at import where it cannot write. Here each module's cache lies in a folder named by a digest of
its source and of the project's modules that it imports. With no writable folder, nothing is cached.
"""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from ((?:wzsim|optimizer)[\w.]*) import", re.MULTILINE)
# Kernels work in arrays that they are handed and allocate nothing, so they go without reference
# counting, which would otherwise cost more than their arithmetic.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


class _QuickCache(FunctionCache):
    """Loads machine code without first starting the compiler, which takes a third of a short run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # code that takes a random generator links to the runtime
        try:
            return self._load_overload(signature, context)
        except OSError:
            return None


def compiled(function: Function) -> Function:
    """Compile a function on its first call. It may not allocate or return arrays."""
    dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    if folder := _cache_folder(Path(function.__code__.co_filename)):
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher._cache = _QuickCache(function)
        finally:
            numba.config.CACHE_DIR = before
    return cast(Function, dispatcher)


def shared(function: Function) -> Function:
    """Mark a rule that Python calls as plain Python and compiled code calls as compiled code."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def source_digest(source: Path, root: Path = _ROOT) -> str:
    """A digest of a module and of every module under `root` that it imports, directly or not."""
    digest = hashlib.sha256()
    waiting, seen = [source], {source}
    while waiting:
        text = waiting.pop().read_bytes()
        digest.update(text)
        for name in _IMPORT.findall(text):
            imported = root.joinpath(*name.decode().split(".")).with_suffix(".py")
            if imported not in seen and imported.is_file():
                seen.add(imported)
                waiting.append(imported)
    return digest.hexdigest()[:16]


def user_cache() -> Path:
    """wzsim's folder in the user's cache."""
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "wzsim")


def _cache_homes(source: Path) -> Iterator[Path]:
    name = f"{source.stem}-{hashlib.sha256(os.fsencode(source)).hexdigest()[:8]}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "wzsim", name)
    yield source.parent / "__pycache__" / name
    yield user_cache() / name


@cache
def _cache_folder(source: Path) -> Path | None:
    digest = source_digest(source)
    for home in _cache_homes(source):
        try:
            (home / digest).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=home / digest).close()
        except OSError:
            continue
        for folder in home.iterdir():
            if folder.name != digest:
                shutil.rmtree(folder, ignore_errors=True)
        return home / digest
    return None
