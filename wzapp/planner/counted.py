"""An uploaded count, with the answers to the reader's questions. No other file is read."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from wzsim.readers.counts.profile import Counts, read_counts
from wzsim.readers.counts.questions import Question
from wzsim.readers.scenarios.counted import read_count_files
from wzsim.support.errors import InputError, gathering
from wzsim.support.messages import Message

ADD_UP = "All of them, added together"


class Reading(NamedTuple):
    """The counts and the scenario's table of traffic, or else why there are none."""

    counts: Counts | None = None
    table: Mapping[str, Any] = {}
    fault: InputError | None = None


@dataclass
class Upload:
    name: str
    content: bytes = field(repr=False)
    answers: list[tuple[Question, Any]] = field(default_factory=list)
    _last: tuple[str, Reading] | None = None

    def answer(self, number: int, question: Question, choice: Any) -> None:
        """The answers after this one are dropped, since their questions may no longer arise."""
        self.answers[number:] = [(question, choice)] if choice else []

    def read(self, options: Mapping[str, Any], gaps: Mapping[str, Any]) -> Reading:
        """`options` are those of `read_counts`. `gaps` has flows by day, for the hours not counted."""
        keys = dict(options)
        for question, choice in self.answers:
            if question.option != "where":
                keys[question.option] = choice
            elif choice == ADD_UP and choice not in question.choices:
                keys["sum_over"] = [*keys.get("sum_over", ()), question.field]
            else:
                keys["where"] = keys.get("where", {}) | {question.field: choice}
        asked = repr((keys, gaps))
        if self._last is None or self._last[0] != asked:
            self._last = asked, self._read(keys, gaps)
        return self._last[1]

    def _read(self, keys: Mapping[str, Any], gaps: Mapping[str, Any]) -> Reading:
        table = {"counts": self.name, "volumes": dict(gaps), **keys}
        with self.on_disk() as path, gathering():  # the table's source keeps the notes
            try:
                counts = read_counts(path, **keys)
                read_count_files({"mainline": {"traffic": table}}, lambda _: path)
            except InputError as error:
                error.args = (Message(error).renamed(path, self.name),)
                return Reading(fault=error)
        return Reading(counts, table)

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        suffix = re.search(r"\.[A-Za-z0-9]{1,8}$", self.name)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"count{suffix[0] if suffix else ''}")
            path.write_bytes(self.content)
            yield path


def choices(question: Question) -> list[str]:
    """Lanes or classes that the file holds apart may also be added up."""
    return [*question.choices, ADD_UP] if question.can_sum else list(question.choices)
