"""What a row says in words: that it is cancelled, that it comes each night, or how many lanes it takes."""

import re
from collections.abc import Sequence

from wzsim.support.cells.dates import MONTHS, weekday_index
from wzsim.support.cells.moments import plain

_UNDENIED = r"(?<!not )(?<!non-)(?<!non )(?<!no )\b"
REPEATED = re.compile(
    rf"{_UNDENIED}(?:nightly|daily|nights|week ?(?:night|day)s?|(?:each|every|per) (?:night|day|evening))\b",
    re.IGNORECASE,
)
UNBROKEN = re.compile(rf"{_UNDENIED}(?:continuous(?:ly)?|unbroken|24/7|a?round.the.clock|long.term)\b")
MAY_BE_CANCELLED = re.compile(rf"{_UNDENIED}(?:cancel|postpon|resched|withdrawn|denied|rejected)")
_CANCELLED = re.compile(
    r"(?:\W*(?:closure|work|shift|is)\W*|\W*|[\w ]+(?: - |: ))"
    r"(?:cancell?(?:ed)?|cxl|postponed|withdrawn|denied|rejected|deleted|void(?:ed)?|called off|rained out)"
    r"(?:\W*$| ?[-:;,.(/]| (?:due|by|for|per|on|because|until|to|\d))"
)
_WEEKDAY = r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?\b\.?"
_DATED_WEEKDAY = re.compile(rf"{_WEEKDAY},? (?:(?:\d\d? )?(?:{'|'.join(MONTHS)})|\d\d?/\d|\d{{4}}-)")
_THROUGH = r" ?(?:-|to|thru|through|until) ?"
_CLOCK = r"(?:\d\d?(?::\d\d)? ?[ap]\.?m\b|\d\d?:\d\d)"
HOURS = re.compile(rf"{_CLOCK}\.?{_THROUGH}{_CLOCK}")
_NUMBERS = {"one": 1, "single": 1, "two": 2, "double": 2, "three": 3, "four": 4}
_COUNT = rf"\b([1-9]|{'|'.join(_NUMBERS)})\b"
_POSITION = r"(?:right|left|cent(?:er|re)|middle|inside|outside)"
LANES_CLOSED = re.compile(
    rf"(?:{_COUNT}|\ball) (?:of \d )?(?:{_POSITION} )?lanes? (?:of \d (?:lanes )?)?(?:closed|closure|blocked)"
)
_ASIDE = r"(?:[lr]?shoulder|shldr|ramp|sidewalk|(?:bike|bicycle|parking|turn) lane)s?"
_FILLER = rf"{_POSITION}|rt|lt|both|median|on|off|exit|entrance|full|and|only|closed|closures?|[nsew]b|\d"
_ASIDE_ALONE = rf"(?:(?:{_ASIDE}|{_FILLER}) ?)+"
_TELLS_OF_TRAFFIC = re.compile("clos|lane|only|shut|block|flag|alternat|detour|traffic|mainline")
_ALL_OPEN = r"all lanes (?:remain |stay )?open(?: shift \w+)?|no lanes? (?:closures?|closed)"


def remark(heading: str, cell: str) -> str:
    """A cell in lower case. A tick says what its heading does, as a Y under Cancelled."""
    if re.fullmatch(r"y|yes|true|x|1|\u2713", plain(cell)):
        return plain(heading)
    if "cancel" in heading.lower() and not re.fullmatch(r"n|no|false|0|n/a|\W*", plain(cell)):
        return plain(f"{heading} '{cell}'")
    return " ".join(re.sub("[\u2010-\u2015]", "-", cell[:2000]).lower().split())


def is_cancelled(text: str) -> bool:
    """Whether a remark says so outright, and not as in 'may be cancelled' or 'cancelled if wet'."""
    return bool(_CANCELLED.match(text)) and not re.search(r"\b(?:if|unless|reinstated)\b", text)


def weekdays_named(remarks: Sequence[str]) -> set[int] | None:
    """The weekdays, from 0 for Monday, to which remarks keep a closure. None if they are unclear."""
    text = _DATED_WEEKDAY.sub(" ", "; ".join(remarks))
    barring = r"\b(?:except|excl\w*|no|not|skip\w*)\b[^;]*(?:weekend|holiday|\d/\d|" + _WEEKDAY + ")"
    if re.search(rf"{barring}|\bevery other\b|\bweekends\b", text):
        return None
    text = re.sub(rf"\bm{_THROUGH}(f|th)\b", lambda match: "mon-fri" if match[1] == "f" else "mon-thu", text)
    days: set[int] = set()
    for first, last in re.findall(rf"({_WEEKDAY})(?: night)?(?:{_THROUGH}({_WEEKDAY}))?", text):
        start = weekday_index(first)
        days |= {(start + step) % 7 for step in range((weekday_index(last or first) - start) % 7 + 1)}
    return days or set(range(5 if re.search(r"\bweek ?(?:night|day)", text) else 7))


def lanes_named(cell: str) -> int | None:
    """The number of lanes in `2`, `2 of 3`, `two right lanes`, `Right`, or a list of lanes such as `1, 2`."""
    text = re.sub(r"(?:of|/) ?\d|[.,]0+$", "", plain(cell))
    counts = re.findall(_COUNT, text)
    if len(counts) == 1 and not re.search(r"(?:#|lane) ?\d", text):
        return int(_NUMBERS.get(counts[0], counts[0]))
    return len(counts) or len(re.findall(rf"{_POSITION}\b(?! shoulder)", text)) or None


def spares_traffic_lanes(text: str, *, is_label: bool = False) -> bool:
    """Whether words say outright that no traffic lane is shut, as in 'shoulder only' or 'all-lanes-open'.

    'Shoulder' or 'ramp closed' counts only as a label of the whole closure: as a remark, it may tell what
    is closed besides a lane. 'Shoulder repair' never counts, since it may take a lane.
    """
    text = text[:500].lower()
    if is_label:  # of several sentences, those that tell what is closed
        sentences = re.split(r"[.;:] | - ", text)
        text = " ".join(filter(_TELLS_OF_TRAFFIC.search, sentences)) or text
    text = " ".join(re.findall(r"[^\W_]+", text))
    if re.fullmatch(_ALL_OPEN, text):
        return True
    if is_label and re.fullmatch(_ASIDE_ALONE, text) and re.search(_ASIDE, text):
        return True
    is_alone = re.search(rf"{_ASIDE}(?: work| closure| closed)? only\b", text)
    return bool(is_alone) and "lane" not in re.sub(rf"{_ASIDE}|{_ALL_OPEN}", "", text)
