"""Finished points of a sweep, kept on disk so that it can resume."""

import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any


class Checkpoint:
    """One line of JSON for each point, under a digest of all its inputs. With no path, it keeps nothing."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.entries: dict[str, Any] = {}
        with suppress(OSError):
            for line in path.read_bytes().splitlines() if path else ():
                with suppress(ValueError, TypeError, KeyError):  # a line that was cut short
                    entry = json.loads(line)
                    self.entries[entry["digest"]] = entry["point"]

    def record(self, digest: str, point: Any) -> None:
        self.entries[digest] = point
        if self._path:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("a", encoding="utf-8") as file:
                    file.write("\n" + json.dumps({"digest": digest, "point": point}))
            except OSError as error:
                warnings.warn(
                    f"{self._path}: {error.strerror}, so the sweep cannot resume.", RuntimeWarning, 2
                )
                self._path = None
