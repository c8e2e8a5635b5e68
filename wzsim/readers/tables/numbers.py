"""Numbers, and the marks that stand where one is missing."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

_SPACING = re.compile(r"[\s'\u2019]")
_MARKED = re.compile(r"\d*[.,]\d+")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_GAP = re.compile(r"\W*+(n/?a|nan|null|none|inf|missing|no data)?\W*|#[a-z/0]+[!?]|=.*", re.IGNORECASE)


def is_gap(cell: str) -> bool:
    return bool(_GAP.fullmatch(cell))


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    return numbers([cell.removeprefix("-")])[0] >= 0


def numbers(texts: Sequence[str]) -> list[float]:
    """The counts in a column, NaN for what is blank, negative or no number.

    A point or comma groups thousands if every one in the column has three digits after it and the counts
    come out no larger than a road's could be. Otherwise it is the decimal mark.
    """
    cleaned = [_SPACING.sub("", text) for text in texts]
    marked = list(filter(_MARKED.fullmatch, cleaned))
    grouping = all(_GROUPED.fullmatch(text) and int(text[:-4]) < 50 for text in marked)
    decimals = {re.sub(r"\d", "", text) for text in marked if not _GROUPED.fullmatch(text)}
    return [_number(text, grouping, decimals) for text in cleaned]


def _number(text: str, grouping: bool, decimals: set[str]) -> float:
    if "." in text and "," in text:
        text = text.replace(min(".,", key=text.index), "")
    elif _GROUPED.fullmatch(text) and (grouping or (decimals and text[-4] not in decimals)):
        text = text[:-4] + text[-3:]
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if 0 <= value < math.inf else math.nan


def decimal_mark(texts: Iterable[str]) -> str:
    """The point or comma that some numbers show to be their decimal mark. Empty if they do not tell."""
    marks = set()
    for text in (_SPACING.sub("", text).strip("+-%$") for text in texts):
        if _THOUSANDS.fullmatch(text) and (text.count(text[-4]) > 1):
            marks.add(".,".replace(text[-4], ""))
        elif not _GROUPED.fullmatch(text) and (match := re.fullmatch(r"[\d.,]*([.,])\d+", text)):
            marks.add(match[1])
    return marks.pop() if len(marks) == 1 else ""


def signed_number(text: str, decimal_marks: str) -> float:
    """Any number, or NaN. In one such as 1,250, the mark groups thousands unless it is in `decimal_marks`."""
    text = _SPACING.sub("", text).removesuffix("%")
    digits = text.removeprefix("-").removeprefix("$")
    if _THOUSANDS.fullmatch(digits) and (digits.count(digits[-4]) > 1 or digits[-4] not in decimal_marks):
        digits = digits.replace(digits[-4], "")
    value = _number(digits, grouping=False, decimals=set())
    return -value if text.startswith("-") else value
