"""Which column holds the counts, and which rows are one direction of one road. In doubt, the user is asked."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas
from numpy.typing import NDArray

from wzsim.counts.layouts import LongTable
from wzsim.counts.questions import Question, ask, flag, some
from wzsim.counts.sheet import Floats, Sheet, each_distinct, named
from wzsim.counts.spelling import is_gap, is_number, numbers, weekday_number
from wzsim.counts.vocabulary import (
    BOTH_WAYS,
    BOUND,
    COUNT,
    DIRECTION,
    LANE,
    NOT_COUNT,
    OBSERVED_SHARE,
    OF_A_VEHICLE,
    PLACE,
    VEHICLE_CLASS,
    says,
    words,
)
from wzsim.support.errors import InputError, suggest


def choose_series(sheet: Sheet, table: LongTable, wanted: Sequence[str]) -> tuple[list[str], list[str]]:
    """The series to add up, and notes on the choice."""
    if table.layout == "vehicles":
        return [], []
    if wanted:
        return list(dict.fromkeys(_named_series(sheet, table, name) for name in wanted)), []
    candidates = _candidates(sheet, table)
    if len(candidates) > 1 and table.layout == "long" and (total := _total(sheet, candidates)):
        lanes = [name for name in candidates if says(LANE, name)]
        note = (
            f"'{total}' is the total of {len(lanes)} lanes. If they do not all run one way, name those that "
            "do, each with --column."
        )
        return [total], [note] * (bool(lanes) and not _one_way(sheet))
    if len(candidates) > 1:
        raise ask(
            f"has more than one column that could be the count: {some(candidates)}.", "column", candidates
        )
    if not candidates:
        raise InputError(f"has no column of counts among {some(sheet.names)}. Name it with --column.")
    (only,) = candidates
    if table.layout == "long" and not (says(COUNT, only) or says(DIRECTION, only) or _swings(sheet, only)):
        raise ask(f"has only '{only}' that could be the count, and it hardly varies.", "column", candidates)
    note = f"By its name, '{only}' holds both directions, but a closure meets the traffic of one."
    return candidates, [note] * says(BOTH_WAYS, only)


def _named_series(sheet: Sheet, table: LongTable, wanted: str) -> str:
    if name := named(wanted, list(table.series)):
        return name
    if table.layout == "wide" and len(table.series) == 1:
        raise InputError("has a column for each day or time of day, and all are read. Leave out --column.")
    if not (choices := _candidates(sheet, table) or list(table.series)):
        raise InputError(f"has no column of counts among {some(sheet.names)}.")
    raise ask(f"has no column '{wanted}' of counts. It has {some(choices)}.", "column", choices)


def _values(sheet: Sheet, name: str) -> Floats:
    return each_distinct(sheet.sample[name], numbers)


def _swings(sheet: Sheet, name: str) -> bool:
    """Whether a column rises and falls as widely as traffic does."""
    values = _values(sheet, name)
    values = values[~np.isnan(values)]
    return len(np.unique(values)) > 4 and values.max() >= 2 * values.min()


def _candidates(sheet: Sheet, table: LongTable) -> list[str]:
    """The series that could be the count: those named so, and any other that cannot be ruled out."""
    possible = [name for name in table.series if not says(NOT_COUNT, name)]
    if table.layout == "wide":
        return possible
    possible = [name for name in possible if _holds_numbers(sheet, name)]
    possible = [name for name in possible if not says(PLACE, name) or says(COUNT, name)]
    values = pandas.DataFrame({name: _values(sheet, name) for name in possible})
    steady = {name for name in possible if values[name].nunique() == 1}
    counts = [name for name in possible if says(COUNT, name) and not says(VEHICLE_CLASS, name)]
    parts = [name for name in possible if says(DIRECTION, name) or says(LANE, name)]
    if swinging := [name for name in counts if _swings(sheet, name)]:
        counts = [name for name in counts if name not in steady or name in parts]
        others = [name for name in possible if name in parts or _follows(values, name, swinging)]
        others += _two_that_add_up(values, swinging[0])
    else:
        others = [name for name in possible if name not in steady or name in parts]
    found = list(dict.fromkeys([*counts, *(name for name in possible if name in others)]))
    return found or possible


def _holds_numbers(sheet: Sheet, name: str) -> bool:
    if says(COUNT, name) and all(map(is_gap, sheet.sample[name])):  # its counts may start anywhere
        return any(map(is_number, sheet.read([name])[name].unique()))
    return sheet.mostly(name, is_number)


def _follows(values: pandas.DataFrame, name: str, counts: Sequence[str]) -> bool:
    """Whether a column rises and falls with a count, as another direction's or a part's would."""
    with np.errstate(all="ignore"):
        return any(values[[name, count]].corr().iloc[0, 1] > 0.5 for count in counts)


def _adds_up(values: pandas.DataFrame, parts: Sequence[str], total: str) -> bool:
    counted = values[values[total] > 0]
    return bool(
        (abs(counted[list(parts)].sum(axis=1) - counted[total]) <= 0.02 * counted[total] + 1).mean() > 0.9
    )


def _two_that_add_up(values: pandas.DataFrame, total: str) -> list[str]:
    means = values.mean()
    smaller = [name for name in values if 0.05 * means[total] < means[name] < 0.95 * means[total]]
    near = (
        pair
        for pair in combinations(smaller[:40], 2)
        if abs(sum(means[n] for n in pair) / means[total] - 1) < 0.1
    )
    return next((list(pair) for pair in near if _adds_up(values, pair, total)), [])


def _one_way(sheet: Sheet) -> bool:
    """A share observed is the mark of a freeway's detector station, which counts one direction."""
    return any(says(OBSERVED_SHARE, name) for name in sheet.names)


def _total(sheet: Sheet, candidates: Sequence[str]) -> str | None:
    """The candidate of which the others are plainly the lanes or the classes of vehicle, if there is one."""
    lanes = [name for name in candidates if says(LANE, name)]
    whole = [name for name in candidates if name not in lanes and not says(VEHICLE_CLASS, name)]
    if len(whole) != 1 or not says(COUNT, whole[0]) or any(says(DIRECTION, name) for name in candidates):
        return None
    values = pandas.DataFrame({name: _values(sheet, name) for name in candidates})
    if lanes and not (_adds_up(values, lanes, whole[0]) and (len(lanes) > 2 or _one_way(sheet))):
        return None  # two lanes are as likely to be two directions
    return whole[0] if (values.max(axis=1) > values[whole[0]]).mean() < 0.05 else None


def column_named(sheet: Sheet, wanted: str) -> str:
    if name := named(wanted, sheet.names):
        return name
    raise InputError(f"has no column '{wanted}'. {suggest(wanted, sheet.names)}")


def place_columns(sheet: Sheet, table: LongTable, taken: Sequence[str]) -> list[str]:
    """The columns that tell sites, directions, lanes or classes apart, by their names or their cells."""

    def is_place(name: str) -> bool:
        if (
            table.layout == "vehicles"
        ):  # no clash of counts would show two directions, so any label is suspect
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


def matching(cells: pandas.DataFrame, where: Mapping[str, str]) -> NDArray[np.bool_]:
    """The rows that have these values."""
    keep = np.ones(len(cells), dtype=bool)
    for name, value in where.items():
        if not (wanted := [cell for cell in cells[name][keep].unique() if plain(cell) == plain(value)]):
            reason, present = f"has no row left with {name} = '{value}'.", labels_in(cells[name][keep])
            if not present:
                raise InputError(f"{reason} That column is blank.")
            raise ask(f"{reason} It holds {some(present)}.", "where", present, name)
        keep &= cells[name].isin(wanted).to_numpy()
    return keep


def which_place(name: str, labels: Sequence[str]) -> Question:
    add = flag("sum", name)
    if re.search(r"\b(lane|class|classification|type)\b", words(name)):
        other = f"If they all run one way, add them together with {add}."
    else:
        other = f"A closure meets the traffic of one direction, so use {add} only if these all run one way."
    reason = f"holds more than one site, direction or class: {name} is {some(labels)}."
    return ask(reason, "where", labels, name, other)
