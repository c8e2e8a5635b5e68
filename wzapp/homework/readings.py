"""What a student's typing may mean: a number with its unit, a time of day or a choice.

"2.5 min" where seconds were asked for, "8,9 km/h", "1:30 pm" and a crew's name alone are read as they were
meant. "1,250" and "1.250" may each mean 1250 or 1.25, and are right if either is.
"""

import math
import re

from wzapp.classroom.predictions import Choice, Quantity, Question, TimeOfDay, Value
from wzapp.homework.roster import folded
from wzsim.readers.tables.headers import words
from wzsim.readers.tables.numbers import signed_number
from wzsim.support.cells.times import seconds_of

_MILE = 1.609344  # km
_UNITS = {  # each spelling's kind and size
    r"s|secs?|seconds?": ("time", 1),
    r"mins?|minutes?": ("time", 60),
    r"h|hrs?|hours?": ("time", 3600),
    r"m|met(er|re)s?": ("length", 0.001),
    r"kms?|kilomet(er|re)s?": ("length", 1),
    r"ft|feet": ("length", _MILE / 5280),
    r"mi|miles?": ("length", _MILE),
    r"km (per )?h(r|our)?|kmh|kph": ("speed", 1),
    r"mph|mi(les)? (per )?h(r|our)?": ("speed", _MILE),
    r"vehs?|vehicles?|cars?": ("vehicles", 1),
    r"vph|(vehs?|vehicles?|cars?) (per|an) h(r|our)?": ("flow", 1),
    r"(vehs?|vehicles?) ?(h|hrs?|hours?)|vh": ("delay", 1),
    r"%|per ?cent": ("share", 1),
    r"dollars?|usd": ("money", 1),
    r"|closures?": ("count", 1),
}
_HEDGE = re.compile(r"^(about|approx\w*\.?|around|roughly|[~≈=]) ?")
_AMOUNT = re.compile(r"(-?[.,]?[0-9][0-9.,' ]*(?:e[+-]?[0-9]+)?) ?(.*)")


def readings(question: Question, text: str) -> list[Value]:
    """Each thing that the text may mean, in the question's own unit. There is none if it cannot be read."""
    text = _HEDGE.sub("", folded(text)).replace("\u2212", "-").removesuffix(".")
    if isinstance(question, Choice):
        return _options(question, text)
    if isinstance(question, TimeOfDay):
        return _times(question, text)
    return _amounts(question, text)


def _options(question: Choice, text: str) -> list[Value]:
    """An option may be given in full, or by the name before its colon."""

    def bare(option: str) -> str:
        return words(option).removeprefix("crew").replace(" ", "")

    return [option for option in question.options if bare(text) in (bare(option), bare(option.split(":")[0]))]


def _times(question: TimeOfDay, text: str) -> list[Value]:
    if text in ("none", "never", folded(question.never)):
        return [None]
    times: list[Value] = []
    if (seconds := seconds_of(text.removeprefix("at "))) is not None:
        times.append(seconds / 3600)
    if (decimal := re.fullmatch(r"([0-9]{1,2}[.,][0-9]+) ?h?", text)) and not text.startswith("0"):
        times.append(float(decimal[1].replace(",", ".")))  # 10.50 may be half past ten
    return times


def _amounts(question: Quantity, text: str) -> list[Value]:
    """In 1,250 the comma may group thousands or mark decimals, and so may the point in 1.250."""
    if "$" in text:
        text = text.replace("$", "").strip() + " dollars"
    if not (match := _AMOUNT.fullmatch(text)) or re.search(r"[0-9] (?![0-9]{3}\b)[0-9]", match[1]):
        return []
    factor = _factor(match[2], question.unit)
    amounts = dict.fromkeys(signed_number(match[1], mark) * factor for mark in ".,")
    return [amount for amount in amounts if math.isfinite(amount)]


def _factor(written: str, asked: str) -> float:
    """What turns the unit that was written into the one that was asked for. NaN if nothing does."""
    if not written or written == folded(asked):
        return 1
    if not words(written):
        return math.nan
    (kind, size), (asked_kind, asked_size) = _unit(written), _unit(asked)
    if kind != asked_kind:
        return math.nan
    return size / asked_size


def _unit(text: str) -> tuple[str, float]:
    spelling = words(text.replace("/", " per "))
    return next((unit for pattern, unit in _UNITS.items() if re.fullmatch(pattern, spelling)), ("", math.nan))
