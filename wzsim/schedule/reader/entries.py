"""The rows of a schedule's table as what each says about a closure, before the calendar is consulted."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from wzsim.schedule.reader.columns import COLUMNS, HEADER_COLUMNS, Column, Header
from wzsim.schedule.reader.periods import read_duration, read_span
from wzsim.support.cells.moments import Moment, bare_style, read_moment
from wzsim.support.errors import InputError

_TOTAL = re.compile(r"(?:(?:grand|sub|project|weekly)[ -]?)?(?:totals?|sum)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Statement:
    """What one cell says about one end of a closure."""

    column: Column
    text: str
    moment: Moment

    def __str__(self) -> str:
        return f"{self.column.name} is '{self.text}'"


@dataclass
class Entry:
    """One row."""

    place: str
    sides: dict[str, list[Statement]] = field(default_factory=lambda: {"start": [], "end": []})
    minutes: int | None = None
    """How long the closure lasts, if a column says so."""
    crew: str = ""
    empty: list[Column] = field(default_factory=list)

    def lacks(self, side: str, part: str) -> InputError:
        """The refusal of a row that gives no day or no time for its start or end."""
        for column in self.empty:
            if column.side == side and column.kind not in ("crew", "span", "hours"):
                return InputError(f"{self.place}: {column.name} is empty. Fill it in, or remove the row.")
        advice = f"Write it like 2027-06-07 21:00, or add the column {side}_{part}"
        return InputError(f"{self.place}: its {side} has no {part}. {advice}.")


def read_entries(rows: Sequence[Sequence[str]], header: Header, notes: list[str]) -> list[Entry]:
    """The rows under the header, less blank ones, totals and remarks. Doubts are added to `notes`."""
    body = [
        (
            f"row {number}",
            row,
            {each: row[each.index] if each.index < len(row) else "" for each in header.columns},
        )
        for number, row in enumerate(rows[header.row + 1 :], header.row + 2)
        if any(row) and row != rows[header.row]
    ]
    closures = []
    for place, row, cells in body:
        filled = [cell for cell in row if cell]
        said = {column: text for column, text in cells.items() if text and column.kind != "hours"}
        if not said or _is_total(filled[0], said):
            continue
        if any(_is_moment(text, column) for column, text in said.items()):
            closures.append((place, cells))
        elif place == body[0][0] and not re.search(r"\d", "".join(filled)) and len(body) > 1:
            notes.append(f"{place}: holds no figures, so was taken for part of the header.")
        elif len(filled) == 1 and not re.search(r"\d:\d\d|[,;\t|] ?\d{3}", filled[0]):
            notes.append(f"{place}: '{filled[0][:60]}' is no closure, so was left out.")
        else:
            closures.append((place, cells))
    if closures and not header.has("end", "day", "date"):
        notes += _unread_days(rows[header.row], header, body[0][1])
    style = bare_style(
        text for _, cells in closures for column, text in cells.items() if column.kind in ("time", "any")
    )
    return [_entry(place, cells, header, style, notes) for place, cells in closures]


def _is_total(first: str, said: dict[Column, str]) -> bool:
    """Whether a row is labelled as a total. A crew or a remark may begin with that word too."""
    labelled = [column for column, text in said.items() if _TOTAL.match(text)]
    if any(column.kind != "crew" for column in labelled):
        return True
    return bool(labelled or _TOTAL.match(first)) and len(said) == len(labelled)


def _unread_days(names: Sequence[str], header: Header, row: Sequence[str]) -> Iterator[str]:
    """A column of dates under a strange name may have been meant for the day on which closures end."""
    known = {column.index for column in header.columns}
    for index, (name, text) in enumerate(zip(names[:HEADER_COLUMNS], row, strict=False)):
        if index not in known and not re.fullmatch(r"\d*[.,]?\d*", text):
            with suppress(ValueError):
                if read_moment(text, "date", None).names_a_day:
                    yield f"the column '{name}' was not read. If closures end on its days, name it end_date."


def _is_moment(text: str, column: Column) -> bool:
    with suppress(ValueError):
        if column.kind != "crew":
            return bool(read_span(text) if column.kind == "span" else read_moment(text, column.kind, "hours"))
    return False


def _entry(
    place: str, cells: dict[Column, str], header: Header, style: str | None, notes: list[str]
) -> Entry:
    entry, saved = Entry(place), header.is_saved_form
    for column, text in cells.items():
        try:
            if not text:
                entry.empty.append(column)
            elif column.kind != "crew":
                _read_cell(entry, column, text, header, style)
            elif not entry.crew or column.key == "crew":
                entry.crew = text
        except ValueError as error:
            if column.kind == "hours" and header.has("end", "time", "any"):
                continue
            if not saved or column.key in COLUMNS:
                raise InputError(f"{place}: {column.name} {error}.") from None
            notes.append(f"{place}: {column.name} is '{text}', which is no date or time, so was ignored.")
    return entry


def _read_cell(entry: Entry, column: Column, text: str, header: Header, style: str | None) -> None:
    try:
        if column.kind == "hours":
            entry.minutes = read_duration(text)
        else:
            moment = read_moment(text, "any" if column.kind == "span" else column.kind, style)
            if moment.dates and moment.minute == 0 and header.has_times_beside(column):
                moment, text = (
                    replace(moment, minute=None),
                    text.removesuffix(" 00:00"),
                )  # a spreadsheet's date
            entry.sides[column.side].append(Statement(column, text, moment))
    except ValueError as error:
        try:
            span = read_span(text)
        except ValueError:
            if column.kind == "span":
                raise
            raise error from None
        for side, moment in zip(entry.sides.values(), span, strict=True):
            side.append(Statement(column, text, moment))
