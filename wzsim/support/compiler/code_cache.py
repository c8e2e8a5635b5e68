"""A cache of compiled code that can be trusted, and that never makes a run fail.

numba's own cache notices an edit to a function's file but not to the files that it calls into. It raises if
a file is damaged or the disk is full, and it makes long paths. Here each compiled function is one file with a
short name, which starts with a checksum of its content and its source. If that is wrong, the file is a miss.
A wheel may carry such files, made for a generic processor. They are only ever read.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import compiler, serialize, sigutils
from numba.core.caching import NullCache
from numba.core.runtime import rtsys

from wzsim.support.compiler.fingerprint import compiler_digest, digest, fingerprint
from wzsim.support.compiler.linking import Kernel, kernels_called
from wzsim.support.installation import CARRIED_KERNELS, PACKAGE, user_cache

_CHECKSUM = hashlib.sha256().digest_size


class CodeCache(NullCache):
    """One function's. It loads without starting the compiler, which would take a third of a short run."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # code that takes a random generator links to the runtime
        kernel = self._kernel(signature)
        for path in [*self._paths(kernel, context.codegen()), self._carried(kernel, context.codegen())]:
            with suppress(Exception):  # whatever is wrong with a file, the code can be compiled again
                content = path.read_bytes()
                if content[:_CHECKSUM] == self._checksum(content[_CHECKSUM:]):
                    return _load(kernel, context, *pickle.loads(content[_CHECKSUM:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # it holds addresses in this process
            return
        code = serialize.dumps((kernels_called(result.library), result.library.symbols, result._reduce()))
        for path in self._paths(self._kernel(signature), result.codegen):
            if _save(path, self._checksum(code) + code):
                return

    def _kernel(self, signature: Any) -> Kernel:
        return Kernel.of(self._function, sigutils.normalize_signature(signature)[0])

    def _source(self) -> str:
        return digest(fingerprint(self._function), _compiler())

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self._source().encode() + code).digest()

    def _paths(self, kernel: Kernel, codegen: Any) -> list[Path]:
        """New code replaces the old, except in a folder of the user's choice, which releases may share."""
        name = _name(kernel, codegen.magic_tuple())
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            return [Path(chosen, "wzsim", self._lasting(name))]
        return [folder / f"{name}.nbc" for folder in _folders()]

    def _carried(self, kernel: Kernel, codegen: Any) -> Path:
        """A wheel carries what a run with NUMBA_CPU_NAME=generic left in its NUMBA_CACHE_DIR."""
        platform = codegen.magic_tuple()[0]
        return CARRIED_KERNELS / self._lasting(_name(kernel, (platform, "generic", "")))

    def _lasting(self, name: str) -> str:
        return f"{digest(name, self._source())}.nbc"


def _name(kernel: Kernel, processor: tuple[str, ...]) -> str:
    """Any build of one Python, such as 3.12, runs the same machine code."""
    python = sys.implementation.cache_tag, getattr(sys, "abiflags", "")
    return digest(kernel.key, processor, python, numba.__version__, llvmlite.__version__)


def _load(
    kernel: Kernel, context: Any, called: list[Kernel], symbols: list[str], reduced: tuple[Any, ...]
) -> Any:
    for callee in called:
        getattr(import_module(callee.module), callee.name).compile(callee.arguments)
    context.codegen()._engine._defined_symbols.update(symbols)
    result = compiler.CompileResult._rebuild(context, *reduced)
    result.library.kernel = kernel
    return result


def _save(path: Path, content: bytes) -> bool:
    """With a plain `open`: on Windows, `tempfile` can try for hours in a folder that it may not write to."""
    draft = path.with_suffix(f".{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError:
        return False
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)
    return True


def _folders() -> list[Path]:
    return [folder for folder in (PACKAGE / "__pycache__", user_cache()) if folder]


_compiler = cache(compiler_digest)
