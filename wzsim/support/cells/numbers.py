"""Numbers, and the marks that stand where one is missing."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

_SPACING = re.compile(r"[\s'\u2019]")
_MARKED = re.compile(r"\d*[.,]\d+")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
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
