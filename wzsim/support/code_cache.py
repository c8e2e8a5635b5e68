"""A cache of compiled code that can be trusted, and that never makes a run fail.

numba's own cache notices an edit to a function's file but not to the files that it calls into. It raises if
a file is damaged or the disk is full, and it makes long paths. Here each compiled function is one file with a
short name, which starts with a checksum of its content and its source. If that is wrong, the file is a miss.
"""

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import compiler, serialize, sigutils
from numba.core.caching import NullCache
from numba.core.runtime import rtsys

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from ((?:wzsim|optimizer)[\w.]*) import", re.MULTILINE)
_CHECKSUM = hashlib.sha256().digest_size


class CodeCache(NullCache):
    """One function's. It loads without starting the compiler, which would take a third of a short run."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._source, self._name = Path(function.__code__.co_filename), function.__qualname__
        self._digest = _module_digest(self._source).encode()

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # code that takes a random generator links to the runtime
        for path in self._paths(signature, context.codegen()):
            with suppress(Exception):  # whatever is wrong with a file, the code can be compiled again
                content = path.read_bytes()
                if content[:_CHECKSUM] == self._checksum(content[_CHECKSUM:]):
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content[_CHECKSUM:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # it holds addresses in this process
            return
        code = serialize.dumps(result._reduce())
        for path in self._paths(signature, result.codegen):
            if _save(path, self._checksum(code) + code):
                return

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self._digest + code).digest()

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        """The name leaves out the source's digest, so that new code replaces the old."""
        arguments = sigutils.normalize_signature(signature)[0]
        machine = codegen.magic_tuple(), sys.version, numba.__version__
        key = repr((str(self._source), self._name, [str(each) for each in arguments], machine))
        return [folder / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc" for folder in _folders()]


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
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "wzsim")]
    return [_ROOT / "wzsim" / "__pycache__", user_cache()]


def user_cache() -> Path:
    """wzsim's folder in the user's cache."""
    return platformdirs.user_cache_path("wzsim", appauthor=False)


@cache
def _module_digest(source: Path) -> str:
    return source_digest(source)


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
