"""The header of a table: under any title rows, of one row or two, or repeated over blocks."""

import re
from collections import Counter
from itertools import chain, pairwise, zip_longest
from statistics import median

from wzsim.readers.counts.questions import UNKNOWN_LAYOUT
from wzsim.readers.counts.sheet import SAMPLE_ROWS, Sheet, sheet_of
from wzsim.readers.counts.vocabulary import BOUND, DAILY, says
from wzsim.readers.tables.headers import Rows, cell_at, words
from wzsim.readers.tables.numbers import is_gap, is_number, numbers
from wzsim.support.cells.dates import is_date, weekday_number
from wzsim.support.cells.stamps import split_stamp
from wzsim.support.cells.times import is_range
from wzsim.support.errors import InputError

Headings = dict[str, tuple[str, ...]]

_DATE = re.compile(
    r"(?i)(\d+[-/.]\w+[-/.]\d+|[a-z]{3,9}\.?[- ]\d\d?[a-z]{0,2},?[- ]\d{4}|\d{4} [a-z]{3,9} \d\d?\b"
    r"|\d\d?(?:[a-z]{2}|\.)? ?(?:of )?[a-z]{3,9}[.,]? ?\d{4}|(?:(?<=date: )|(?<=date ))\d{5,8}\b)"
)
_NOT_THE_START = re.compile(
    r"print|export|creat|generat|updat|modif|process|download|revis|version|report date|\b(run|end|stop)\b"
)


def is_data(cell: str) -> bool:
    day, clock = split_stamp(cell)
    timed = bool(clock) and (cell[0].isdigit() or bool(weekday_number(day)))
    return timed or is_date(day) or is_range(cell) or numbers([cell])[0] >= 0


def _is_when(cell: str) -> bool:
    return is_data(cell) and not numbers([cell])[0] >= 0


def _word_columns(row: list[str]) -> set[int]:
    """Where a row holds what could be a column's name, and not a count, a time or the mark of a gap."""
    found = {column for column, cell in enumerate(row) if not (is_gap(cell) or is_data(cell))}
    weekdays = {column for column in found if weekday_number(row[column])}
    numbered = "|".join(map(str, range(1, 24))) in "|".join(cell.lstrip("0") for cell in row)
    if numbered or sum(map(_is_when, row)) >= max(5, 0.8 * sum(map(bool, row))):
        return found | {-1}  # days or times head the columns, whatever stands in the corner
    return found - weekdays if len(weekdays) == 1 else found  # several weekdays are headings


def _names_all_but_times(row: list[str], below: list[str]) -> bool:
    """Whether a row is blank over the dates and times in the row below, and names its other cells."""
    pairs = [(name, cell) for name, cell in zip_longest(row, below, fillvalue="") if name or cell]
    return all(cell and bool(name) != _is_when(cell) and not is_data(name) for name, cell in pairs)


def holds_only_a_daily_total(rows: Rows) -> bool:
    """Whether rows speak of a daily figure, and have too few numbers and times to be a day's hours."""
    figures = [count for row in rows[:300] if (count := sum(map(is_number, row)))]
    if not 0 < len(figures) < 12 or max(figures) >= 24:
        return False
    cells = {cell for row in rows[:300] for cell in row}
    return sum(bool(re.search(r"\d:\d\d", cell)) for cell in cells) < 4 and says(DAILY, " ".join(cells))


def _find_header(rows: Rows) -> tuple[int, int]:
    """The header's index and the first row of data's: the last full row of names before the data begin."""
    filled = [[cell for cell in row if cell] for row in rows[:300]]
    body = [len(cells) for cells in filled if len(cells) > 1]
    if len(body) < 2:
        raise InputError(UNKNOWN_LAYOUT if any(filled) else "holds no table of counts.")
    width = median(cells for cells in body for _ in range(cells))  # by cell, so that titles weigh little
    full = [index for index, cells in enumerate(filled) if len(cells) >= max(2, 0.6 * width)]
    neighbours = pairwise(index for index, cells in enumerate(filled) if cells)
    heads = [at for at, below in neighbours if below in full and _names_all_but_times(rows[at], rows[below])]
    full = sorted({*full, *heads[:1]})
    worded = {index: _word_columns(rows[index]) for index in full}
    # Columns that hold a word in nearly no row are those in which a header shows itself.
    late = full[len(full) // 2 :]
    uses = Counter(column for index in late for column in worded[index])
    wordy = {column for column, count in uses.items() if count > len(late) / 4}
    named = next((index for index in full if worded[index] - wordy), len(rows))
    first = next((index for index in full if index > named and not worded[index] - wordy), None)
    if first is None or sum(index < named for index in full) > 5:
        raise InputError(UNKNOWN_LAYOUT)
    above = [index for index in full if named <= index < first]
    # A title or a legend is no header. A blank row, or one with a date, parts it from the last row of names.
    last = max((index for index in above if len(worded[index]) == len(filled[index]) > 1), default=0)
    parting = [index for index in range(last) if not filled[index] or any(map(is_data, filled[index]))]
    above = [index for index in above if index >= max(parting, default=0)]
    above = [index for index in above if not filled[index][0].endswith(":")] or above
    header = max(
        above, key=lambda index: (len(filled[index]), len(worded[index]) > 1, len(set(filled[index])), -index)
    )
    if sum(is_date(split_stamp(cell)[0]) and not cell.isdecimal() for cell in rows[header + 1]) >= 5:
        header, first = header + 1, max(first, header + 2)  # the dates under a row of weekdays
    starts = (index for index in range(header + 1, first) if any(map(is_data, filled[index])))
    return header, next(starts, first)


def find_headings(rows: Rows) -> tuple[Headings, int]:
    """The columns' names, and the index of the first row of data."""
    header, first = _find_header(rows)
    width = max(map(_filled_width, rows[header : header + 2]))
    width = max(width, min(len(rows[header]), max(map(_filled_width, rows[header:SAMPLE_ROWS]))))
    own, below, *earlier = (
        (rows[index] + [""] * width)[:width] if 0 <= index < first else [""] * width
        for index in (header, header + 1, *range(header - 1, header - 6, -1))
    )
    # Blank rows and titles may part the two rows of a header.
    above = next((row for row in earlier if any(row[2:])), earlier[0])
    parts: list[tuple[str, ...]] = [(cell,) for cell in own]
    if _completes(below, own):
        parts = list(zip(_spread(own, below), below, strict=True))
    elif _completes(above, own):
        parts = list(zip(_spread(above, own), own, strict=True))
    elif len(rows[header]) < width:
        parts = parts[: len(rows[header])]
    headings: Headings = {}
    for number, cells in enumerate(parts, start=1):
        cells = tuple(dict.fromkeys(" ".join(cell.split()) for cell in cells if cell))
        name = " ".join(cells) or f"column {number}"
        headings[f"{name} ({number})" if name in headings else name] = cells
    return headings, first


def _filled_width(row: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _completes(other: list[str], header: list[str]) -> bool:
    """Whether a neighbouring row names columns that the header leaves blank or names alike."""
    uses = Counter(header)
    unclear = [index for index, cell in enumerate(header) if index and (not cell or uses[cell] > 1)]
    return any(other[index] for index in unclear) and not other[0].endswith(":")


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """Put each upper heading over all the columns of its group, whether it is at their left or centre."""
    repeated = [cell for cell, count in Counter(lower).items() if cell and count > 1]
    starts = [index for index, cell in enumerate(lower) if cell in repeated[:1]]
    spread = list(upper)
    if starts:
        groups = list(pairwise([*starts, min(len(lower), 2 * starts[-1] - starts[-2])]))
        labels = [set(upper[start:end]) - {""} for start, end in groups]
        if all(len(found) == 1 for found in labels):
            for (start, end), found in zip(groups, labels, strict=True):
                spread[start:end] = [*found] * (end - start)
            return spread
    for index in range(1, len(spread)):
        if not spread[index] and lower[index] and lower[index - 1]:
            spread[index] = spread[index - 1]
    return spread


def _holds_counts(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    if any(cell.endswith(":") for cell in cells):
        return False
    return any(map(is_number, cells[1:])) and sum(bool(is_data(c) or weekday_number(c)) for c in cells) > 1


def _day_in(row: list[str]) -> str:
    """The date in a title, or failing that its weekday."""
    text = " ".join(filter(None, row))
    return next(chain(filter(is_date, _DATE.findall(text)), filter(weekday_number, words(text).split())), "")


def start_date(titles: Rows) -> str:
    """The date that the titles call the start, or else their only date, or else their only weekday."""
    labels: dict[str, str] = {}
    for row in titles:
        pieces = _DATE.split(" ".join(filter(None, row)))
        for label, day in zip(pieces[::2], pieces[1::2], strict=False):
            if is_date(day) and not _NOT_THE_START.search(words(label)[-20:]):
                labels[day] = labels.get(day, "") + label
    starts = [day for day, label in labels.items() if re.search(r"(?i)start|begin", label)]
    days = starts[:1] or list(labels) or [cell for row in titles for cell in row if weekday_number(cell)]
    return days[0] if len(days) == 1 else ""


def _direction_in(row: list[str]) -> str:
    found = {match[0].upper() for match in BOUND.finditer(words(" ".join(row)))}
    return found.pop() if len(found) == 1 else ""


_TITLES = {"Date": _day_in, "Direction": _direction_in}


def block_titles(rows: Rows, headings: Headings, first: int) -> list[str]:
    """What differs between the titles of a file's blocks, and is in no column: the date or the direction."""
    counted = {index for index in range(first, min(len(rows), SAMPLE_ROWS)) if _holds_counts(rows[index])}
    if not counted:
        return []
    others = [(index, row) for index, row in enumerate(rows[: max(counted)]) if index not in counted]
    found = []
    for title, find in _TITLES.items():
        labels = {index: find(row) for index, row in others if find(row) and not _is_header(row, headings)}
        between = max(labels, default=0) > min(counted) and len(set(labels.values())) > 1
        if between and sum(bool(find(rows[index])) for index in counted) < 0.01 * len(counted):
            found.append(title)
    return found


def _is_header(row: list[str], headings: Headings) -> bool:
    return sum(" ".join(cell.split()) in headings for cell in row) >= 2


def sheet_of_rows(rows: Rows) -> Sheet:
    """The table in some rows. The titles of its blocks, if it has any, become columns."""
    headings, first = find_headings(rows)
    if not (titles := block_titles(rows, headings, first)):
        return sheet_of(headings, rows[first:], range(first + 1, len(rows) + 1), start_date(rows[:first]))
    current, kept, numbers = dict.fromkeys(titles, ""), [], []
    names = [*headings]
    order = list(range(len(names)))
    for index, row in enumerate(rows):
        if index >= first and _holds_counts(row):
            kept.append([*current.values(), *(cell_at(row, at) for at in order)])
            numbers.append(index + 1)
        elif not _is_header(row, headings):
            current = {title: _TITLES[title](row) or label for title, label in current.items()}
        elif index >= first and all(len(cells) == 1 for cells in headings.values()):
            own = [" ".join(cell.split()) for cell in row]  # a block may order its columns differently
            order = [own.index(name) if name in own else len(own) + len(names) for name in names]
            order[0] = order[0] if names[0] in own else 0
    added = [f"{title} of block" if title in headings else title for title in titles]
    return sheet_of({name: (name,) for name in added} | headings, kept, numbers)
