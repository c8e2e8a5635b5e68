"""Which rows are one direction of one road. In doubt, the user is asked."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np
import pandas
from numpy.typing import NDArray

from wzsim.readers.counts.layouts import LongTable
from wzsim.readers.counts.questions import Question
from wzsim.readers.counts.sheet import Sheet
from wzsim.readers.counts.vocabulary import BOTH_WAYS, BOUND, NOT_COUNT, NOT_MOTOR, OF_A_VEHICLE, PLACE, says
from wzsim.readers.tables.headers import words
from wzsim.support.cells.dates import weekday_number
from wzsim.support.errors import InputError


def place_columns(sheet: Sheet, table: LongTable, taken: Sequence[str]) -> list[str]:
    """The columns that tell sites, directions, lanes or classes apart, by their names or their cells."""

    def is_place(name: str) -> bool:
        if table.layout == "vehicles":  # no clash of counts would show two directions: any label is suspect
            labels = set(sheet.sample[name]) - {""}
            few = len(labels) <= 4 and not says(NOT_COUNT, name) and not all(map(weekday_number, labels))
            return (not says(OF_A_VEHICLE, name) and (few or says(PLACE, name))) or "direction" in words(name)
        bound = len(set(sheet.sample[name])) < 10 and sheet.mostly(name, lambda c: BOUND.fullmatch(words(c)))
        return says(PLACE, name) or (bound and "wind" not in words(name))

    return [name for name in sheet.names if name not in (*taken, *table.when.columns) and is_place(name)]


def plain(cell: str) -> str:
    """A label without the differences that typing and spreadsheets make."""
    return re.sub(
        r"^0*(\d+?)(\.0+)?$", r"\1", " ".join(unicodedata.normalize("NFKC", cell).casefold().split())
    )


def labels_in(cells: pandas.Series) -> list[str]:
    return sorted({plain(cell): cell.strip() for cell in cells.unique() if cell.strip()}.values())


def fill_labels(cells: pandas.DataFrame, places: Sequence[str]) -> list[str]:
    """In place, let a label that only heads its rows, as a merged cell saved as text does, hold for them."""
    notes = []
    for name in places:
        blank = cells[name].isin([cell for cell in cells[name].unique() if not cell.strip()])
        if blank.mean() > 0.5 and not blank.iloc[0]:
            cells[name] = cells[name].mask(blank).ffill().astype(object)
            notes.append(f"Where '{name}' is blank, the label above it was taken to hold.")
    return notes


def matching(cells: pandas.DataFrame, where: Mapping[str, str]) -> NDArray[np.bool_]:
    """The rows that have these values."""
    keep = np.ones(len(cells), dtype=bool)
    for name, value in where.items():
        if not (wanted := [cell for cell in cells[name][keep].unique() if plain(cell) == plain(value)]):
            reason, present = f"has no row left with {name} = '{value}'.", labels_in(cells[name][keep])
            if not present:
                raise InputError(f"{reason} That column is blank.")
            raise Question(reason, "where", present, name)
        keep &= cells[name].isin(wanted).to_numpy()
    return keep


def which_place(name: str, labels: Sequence[str]) -> Question:
    """Totals, and then people on foot or on bicycles, are offered last."""
    both = re.compile(r"total\w?|all|sum|" + BOTH_WAYS.pattern)
    choices = sorted(labels, key=lambda label: (says(NOT_MOTOR, label), bool(both.fullmatch(words(label)))))
    return Question(f"holds more than one site, direction or class under '{name}'.", "where", choices, name)
