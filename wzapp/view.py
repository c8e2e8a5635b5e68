"""What a result looks like, apart from where it is shown: headlines, sentences and tables of text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from wzsim.export.items import ITEMS as ITEMS
from wzsim.support.messages import Message


@dataclass(frozen=True)
class Headline:
    text: str


@dataclass(frozen=True)
class Grid:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    footer: Sequence[str] = ()
    labels: int = 1
    """How many of the first columns hold words. The rest hold figures."""
    subheadings: Mapping[int, str] = field(default_factory=dict)
    """On a page, a line across the table above each of these rows."""


@dataclass(frozen=True)
class Section(Headline):
    """Starts a part of a result. What comes before the first is the decision."""


class Caution(Message):
    """A warning. A report gathers them all on its first page."""

    is_caution = True


Block = Headline | Grid | str

CLOSURES, TRAFFIC, COSTS = Section("The closures"), Section("The traffic"), Section("The costs")
SEARCH = Section("How the schedule was found")

CAUSES = {"model": "The model", "random_arrivals": "Random arrivals", "days_that_vary": "Days that vary"}


def whole(number: float) -> str:
    return f"{round(number):,}"


def dollars(number: float) -> str:
    return f"{'-' if round(number) < 0 else ''}${whole(abs(number))}"


def hours(number: float) -> str:
    return f"{round(number, 2):,.10g}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def value_text(value: object) -> str:
    if type(value) in (int, float):
        return f"{value:,.10g}"
    return str(value).lower() if isinstance(value, bool) else str(value)
