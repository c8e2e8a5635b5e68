"""A study's finished work, kept in a file so that a later run need not do it again.

Work is reused only if its inputs and wzsim's code are unchanged. For that reason a checkpoint is refused
with a user's own function for arrivals or operators. Unless the user names a file, a command keeps it in the
user's cache folder, and removes it when the study is done.
"""

import glob
import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any


class Checkpoint:
    """Finished points, each a line of JSON under a digest of its inputs. With no path, nothing is kept.

    A `share` of a study, such as (2, 8), writes a file of its own beside the path, since machines cannot
    safely append to one file on a network's disk. The files of all shares are read.
    """

    def __init__(
        self, path: Path | None, study: str = "the sweep", share: tuple[int, int] | None = None
    ) -> None:
        self._path, self._study = path, study
        self.entries: dict[str, Any] = {}
        if path:
            for file in (path, *sorted(path.parent.glob(f"{glob.escape(path.name)}.*-of-*"))):
                self._read(file)
            if share:
                self._path = path.parent / f"{path.name}.{share[0]}-of-{share[1]}"

    def _read(self, file: Path) -> None:
        with suppress(OSError):
            for line in file.read_bytes().splitlines():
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
                problem = f"{self._path}: {error.strerror}, so {self._study} cannot resume."
                warnings.warn(problem, RuntimeWarning, 2)
                self._path = None
