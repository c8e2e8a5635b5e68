"""The kinds of value that a scenario holds, and the table that all its sections build on."""

import unicodedata
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from wzsim.support.clock import (
    NUMBERED_DAY,
    Clock,
    format_period,
    format_time,
    parse_period,
    parse_spans,
    parse_time,
)
from wzsim.support.messages import say
from wzsim.support.public_holidays import known_region
from wzsim.support.zones import roads_zone

LARGEST = 1e9
SMALLEST = 1e-6
MAX_HOURS = 8784  # a leap year
MAX_RULES = 1000  # windows, blackout dates or lane rental fees

Item = TypeVar("Item")


class KeyProblem(ValueError):
    """A fault found by a section's own check, with the key inside that section to blame.

    Its text follows the key, and is a template and its values, as `say` takes them. So it is no f-string.
    """

    def __init__(self, key: str, template: str, *values: object, kind: str = "") -> None:
        super().__init__(say(template, *values, kind=kind))
        self.key = key


class Section(BaseModel):
    """One table of a scenario file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _listed(value: Any) -> Any:
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else value


def _printable(text: str) -> str:
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise ValueError("holds a line break or control character. Remove it")
    if stray := {"\ufffe", "\uffff"} & set(text):  # XML forbids these too, so no workbook can hold them
        raise ValueError(f"holds U+{ord(min(stray)):X}, a control character that is not text. Remove it")
    if not text.strip():
        raise ValueError("is empty. Give it a name")
    return unicodedata.normalize("NFC", text.strip())


def _above_zero(number: float) -> float:
    if number < SMALLEST:
        raise ValueError(say("must be above 0< (at least {:f})|>, not {:g@}", SMALLEST, number))
    return number


def _span(text: str) -> str:
    parse_spans(text)
    return text


def _dates(value: Any) -> str:
    return format_period(*parse_period(str(value)))


def _moment(value: Any) -> Any:
    if type(value) in (int, float):
        return value
    if numbered := NUMBERED_DAY.fullmatch(str(value).strip()):
        return f"Day {numbered[1]} {format_time(parse_time(numbered[2] or '0:00'))}"
    return str(Clock.starting(value))


def _one_or_more(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Amount = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, le=LARGEST), AfterValidator(_above_zero)]
Hours = Annotated[Amount, Field(le=MAX_HOURS)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Flag = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(strict=True, max_length=200), AfterValidator(_printable)]
TimeOfDay = Annotated[str, BeforeValidator(lambda value: format_time(parse_time(value)))]
Lanes = Annotated[int, Field(strict=True, ge=1, le=12)]
Start = Annotated[str, BeforeValidator(lambda value: str(Clock.starting(value)))]
Moment = Annotated[float | str, BeforeValidator(_moment)]
"""Hours from the horizon's start, or a day and time."""
Region = Annotated[Name, AfterValidator(known_region)]
Zone = Annotated[Name, AfterValidator(roads_zone)]
Span = Annotated[Name, AfterValidator(_span)]
Dates = Annotated[str, BeforeValidator(_dates)]
OneOrMore = Annotated[tuple[Item, ...], BeforeValidator(_one_or_more)]
Word = Annotated[Item, BeforeValidator(_lower)]
"""One of a few words, in any letter case."""
Several = Annotated[tuple[Item, ...], BeforeValidator(_listed)]
"""A list, or its items in one string with commas between."""
Direction = Word[Literal["main", "opposing"]]
