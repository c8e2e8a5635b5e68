"""What a result looks like, apart from where it is shown: headlines, sentences and tables of text."""

from collections.abc import Sequence
from dataclasses import dataclass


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


Block = Headline | Grid | str

ITEMS = {
    "maintenance": "Maintenance",
    "idling": "Crew idling",
    "queuing": "Queuing delay",
    "moving": "Moving delay",
    "detour": "Detour delay",
    "vehicle_operating": "Vehicle operating",
    "crash": "Crashes",
    "emissions": "Fuel and CO2",
    "lane_rental": "Lane rental",
    "incentive": "Incentive or disincentive",
}


def whole(number: float) -> str:
    return f"{round(number):,}"


def dollars(number: float) -> str:
    return f"{'-' if round(number) < 0 else ''}${whole(abs(number))}"


def hours(number: float) -> str:
    return f"{round(number, 2):g}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
