"""Files by their bare names. A report is passed on, and so must not show the folders of its author."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from wzsim.scenario.checked import Scenario

_NAME_FILES = ("counts", "inventory", "record", "file")


class BareNames:
    """Puts a file's name in place of its path, wherever a text quotes that.

    Different files of one name are told apart, as "plan.csv" and "plan (2).csv".
    """

    def __init__(self, typed: Iterable[str], opened: Iterable[Path] = ()) -> None:
        """`typed` are paths as the user gave them, and `opened` the places where such files were found."""
        self._names: dict[str, str] = {}
        given: dict[str, str] = {}
        for path in sorted(typed, key=lambda path: path != _name(path)):  # bare ones keep their names
            place = os.path.abspath(os.path.expanduser(path))
            given[place] = given.get(place) or _unused(_name(path), set(given.values()))
            self._add(path, given[place])
        for path in map(str, opened):
            self._add(path, given.get(os.path.abspath(path), _name(path)))
        paths = sorted((path for path, name in self._names.items() if path != name), key=len, reverse=True)
        self._pattern = re.compile("|".join(map(re.escape, paths))) if paths else None

    def _add(self, path: str, name: str) -> None:
        for spelling in (path, str(Path(path)), Path(path).as_posix(), os.path.expanduser(path)):
            self._names.setdefault(spelling, name)
            self._names.setdefault(spelling.replace("\\", "\\\\"), name)  # as TOML and Python quote it

    def within(self, value: Any) -> Any:
        """A text, or the lists and tables that hold texts, with no path left."""
        if not self._pattern:
            return value
        if isinstance(value, str):
            return self._pattern.sub(lambda path: self._names[path[0]], value)
        if isinstance(value, dict):
            return {key: self.within(inner) for key, inner in value.items()}
        return [self.within(inner) for inner in value] if isinstance(value, list) else value


def count_files(scenario: Scenario) -> Iterator[str]:
    """The count files and weather records that the scenario has read, and those that its strategies would."""
    yield from (source.file for source in scenario.count_sources.values())
    if scenario.weather and scenario.weather.source:
        yield scenario.weather.source.file
    for strategy in scenario.strategies:
        yield from counts_named(strategy.model_dump())


def counts_named(table: Any) -> Iterator[str]:
    """The texts under a key `counts`, `inventory` or `record`, however deep or dotted."""
    if isinstance(table, list | tuple):
        for inner in table:
            yield from counts_named(inner)
    elif isinstance(table, dict):
        for key, value in table.items():
            if key.lower().rpartition(".")[2] in _NAME_FILES and isinstance(value, str):
                yield value
            yield from counts_named(value)


def _name(path: str) -> str:
    """A path's last part, by either kind of slash, since a scenario may come from another system."""
    return PureWindowsPath(path).name


def _unused(name: str, taken: set[str]) -> str:
    stem, suffix = os.path.splitext(name)
    names = (name, *(f"{stem} ({number}){suffix}" for number in range(2, len(taken) + 2)))
    return next(candidate for candidate in names if candidate not in taken)
