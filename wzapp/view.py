"""What a result looks like, apart from where it is shown: headlines, sentences and tables of text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import zip_longest
from typing import TYPE_CHECKING

from wzsim.export.items import itemised
from wzsim.support.clock import DAY_HEADINGS, HOUR_HEADINGS, Clock
from wzsim.support.messages import Message

if TYPE_CHECKING:
    from wzsim.road.costs import Cost

PHONE_LETTERS = 50


@dataclass(frozen=True)
class Headline:
    text: str


@dataclass(frozen=True)
class Fact:
    """One figure of a result's lead, such as its cost, with a sentence or two about it."""

    label: str
    figure: str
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
    ends_in_prose: bool = False
    """Whether its last column holds sentences, so that on a page its cells wrap."""

    @property
    def is_broad(self) -> bool:
        """Whether it is too wide for a phone, even with a line for each word."""
        columns = zip_longest(self.header, *self.rows, self.footer, fillvalue="")
        longest = (max(map(len, " ".join(cells).split()), default=0) for cells in columns)
        return self.ends_in_prose or sum(letters + 1 for letters in longest) > PHONE_LETTERS


@dataclass(frozen=True)
class Section(Headline):
    """Starts a part of a result. What comes before the first is its lead."""


class Caution(Message):
    """A warning. The gravest few go to a result's lead, wherever they stand."""

    is_caution = True


Block = Headline | Fact | Grid | str

CLOSURES, TRAFFIC, COSTS = Section("The closures"), Section("The traffic"), Section("The costs")
SEARCH, WEATHER = Section("How the schedule was found"), Section("The weather")
WARNINGS, DETAILS = Section("The warnings"), Section("The details")

CAUSES = {"model": "The model", "random_arrivals": "Random arrivals", "days_that_vary": "Days that vary"}
ARRIVALS = {"even": "Even", "poisson": "Poisson", "bunched": "Bunched"}


def whole(number: float) -> str:
    return f"{round(number):,}"


def dollars(number: float) -> str:
    return f"{'-' if round(number) < 0 else ''}${whole(abs(number))}"


def hours(number: float) -> str:
    return f"{round(number, 2):,.10g}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def queue_text(vehicles: float, length: float | None, length_unit: str) -> str:
    """A queue's length, or its vehicles where the scenario does not tell the length."""
    return f"{whole(vehicles)} vehicles" if length is None else f"{length:.2f} {length_unit}"


def mileposts(first: float | None, last: float | None) -> str:
    return "" if last is None else f"{first:.2f} to {last:.2f}"


def day_with_year(clock: Clock, time: float) -> tuple[str, str]:
    """The day of this hour of the horizon, with any year, and the time of day."""
    day, time_of_day = clock.day_and_time(time)
    year = f" {(clock.date + timedelta(day - 1)).year}" if clock.date else ""
    return f"{clock.day_name(day)}{year}", time_of_day


def grid_of(
    title: str, columns: Mapping[str, Sequence[str]], labels: int = 1, totals: Mapping[str, str] | None = None
) -> Grid:
    """A table of these columns, by heading. `totals` fills the footer under those that it names."""
    footer = tuple(totals.get(heading, "") for heading in columns) if totals else ()
    return Grid(title, tuple(columns), list(zip(*columns.values(), strict=True)), footer, labels)


def by_hour(title: str, week: Sequence[str]) -> Grid:
    """A column for each day and a row for each hour, from a week's 168 cells."""
    return Grid(
        title, ("Hour", *DAY_HEADINGS), [(span, *week[hour::24]) for hour, span in enumerate(HOUR_HEADINGS)]
    )


def by_item(title: str, header: Sequence[str], costs: Sequence["Cost"], least: float = 0.5) -> Grid:
    """Costs side by side, with a row for each item that passes `least` dollars in any of them."""
    rows = [(name, *map(whole, amounts)) for name, amounts in itemised(costs, least).items()]
    return Grid(title, header, rows, ("Total", *(whole(cost.total) for cost in costs)))


def value_text(value: object) -> str:
    if type(value) in (int, float):
        return f"{value:,.10g}"
    return str(value).lower() if isinstance(value, bool) else str(value)
