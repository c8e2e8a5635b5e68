"""A file's table as named columns of text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas
from numpy.typing import ArrayLike, NDArray

from wzsim.readers.tables.headers import Rows, cell_at
from wzsim.readers.tables.numbers import is_gap

Floats = NDArray[np.float64]

SAMPLE_ROWS = 2000


@dataclass(frozen=True)
class Sheet:
    headings: Mapping[str, tuple[str, ...]]
    """Each column's name, with the one or two cells of the header that it is made of."""
    sample: Mapping[str, list[str]]
    """Each column's cells in the first rows, then in some from all through the file."""
    row_numbers: Sequence[int]
    """Where in the file each row of data is."""
    load: Callable[[Sequence[str]], Mapping[str, Sequence[str]]]
    start_date: str = ""
    """As a title above the header gives it."""
    notes: tuple[str, ...] = ()
    named: Mapping[str, str] = field(default_factory=dict)
    """The column that the user named for the "date" or the "time"."""
    _loaded: dict[str, Sequence[str]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return list(self.headings)

    def read(self, names: Sequence[str]) -> pandas.DataFrame:
        """Whole columns. Each call that needs a new one goes through the file."""
        if new := [name for name in dict.fromkeys(names) if name not in self._loaded]:
            self._loaded.update(self.load(new))
        return pandas.DataFrame({name: self._loaded[name] for name in names}, dtype=object, copy=False)

    def mostly(self, name: str, test: Callable[[str], object]) -> bool:
        """Whether most of a column's cells pass a test, leaving gaps aside."""
        cells = self.sample[name]
        filled = [cell for cell in cells[:: max(1, len(cells) // 150)] if not is_gap(cell)]
        filled = filled if len(filled) > 20 else [cell for cell in cells if not is_gap(cell)][:150]
        return bool(filled) and sum(map(bool, map(test, filled))) >= 0.7 * len(filled)


def columns_of(names: Sequence[str], rows: Rows, wanted: Sequence[str]) -> dict[str, list[str]]:
    places = {name: index for index, name in enumerate(names)}
    return {name: [cell_at(row, places[name]) for row in rows] for name in wanted}


def sheet_of(
    headings: Mapping[str, tuple[str, ...]],
    rows: Rows,
    numbers: Sequence[int],
    start_date: str = "",
    notes: tuple[str, ...] = (),
) -> Sheet:
    """The sheet of rows that are all in memory."""
    names = list(headings)
    sample = rows[:SAMPLE_ROWS] + rows[SAMPLE_ROWS :: max(1, len(rows) // 500)]
    load = partial(columns_of, names, rows)
    return Sheet(headings, columns_of(names, sample, names), numbers, load, start_date, notes)


def each_distinct(cells: ArrayLike, parse: Callable[[list[str]], Sequence[float | None]]) -> Floats:
    """Parse a column by its distinct cells, which are few however many rows it has."""
    codes, distinct = pandas.factorize(np.asarray(cells, dtype=object))
    return np.array(parse([cell.strip() for cell in distinct]), dtype=float)[codes]
