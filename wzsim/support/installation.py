"""Where this copy of wzsim lies, where it may keep files, and which source it has."""

import hashlib
import re
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parents[1]
CARRIED_KERNELS = PACKAGE / "kernels"  # only in a wheel from `make wheel`
_IMPORT = re.compile(rb"^from ((?:wzsim|optimizer)[\w.]*) import (.*)", re.MULTILINE)


def user_cache() -> Path | None:
    """wzsim's folder in the user's cache, or None for a user who has no home folder."""
    try:
        folder = platformdirs.user_cache_path("wzsim", appauthor=False)
    except (RuntimeError, KeyError, OSError, ValueError):  # which one depends on the system and the release
        return None
    return folder if folder.is_absolute() else None  # older releases leave the "~" in place


def source_digest(source: Path, root: Path = PACKAGE.parent) -> str:
    """A digest of a module and of every module under `root` that it imports, directly or not."""
    digest = hashlib.sha256()
    waiting = [source]
    seen = {source}
    while waiting:
        text = waiting.pop().read_bytes()
        digest.update(text)
        for parent, names in _IMPORT.findall(text):
            place = root.joinpath(*parent.decode().split("."))
            for module in (place, *(place / name for name in re.findall(r"\w+", names.decode()))):
                imported = module.with_suffix(".py")
                if imported not in seen and imported.is_file():
                    seen.add(imported)
                    waiting.append(imported)
    return digest.hexdigest()[:16]
