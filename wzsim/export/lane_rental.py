"""A week of hourly rates as the fees of `costs.lane_rental`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TypedDict

from wzsim.support.clock import WEEKDAYS

LEAST_FEE = 25  # dollars an hour
ROUNDING = f"to two significant figures, with no fee under ${LEAST_FEE}"


class Fee(TypedDict):
    when: str
    rate: int


def rounded(dollars: float) -> int:
    if dollars < LEAST_FEE:
        return LEAST_FEE if dollars >= LEAST_FEE / 2 else 0
    return round(float(f"{dollars:.2g}"))


def fees(hourly: Sequence[float]) -> list[Fee]:
    """From 168 rates. Neighbouring hours and days with the same rounded rate share a fee."""
    days_with: dict[tuple[int, int, int], list[int]] = defaultdict(list)
    for day in range(7):
        rates = [rounded(each) for each in hourly[24 * day : 24 * (day + 1)]]
        for rate, run in groupby(range(24), rates.__getitem__):
            hours = list(run)
            if rate:
                days_with[hours[0], hours[-1] + 1, rate].append(day)
    runs = [(days, *key) for key, alike in days_with.items() for days in _runs(alike)]
    runs.sort(key=lambda run: (run[0][0], run[1]))
    return [
        Fee(when=f"{_days(days)} {start:02d}:00-{end:02d}:00", rate=rate) for days, start, end, rate in runs
    ]


def fees_toml(listed: Sequence[Fee]) -> str:
    lines = [
        "# Dollars for each hour that the lane is closed. Paste this under [costs] in a scenario.",
        "lane_rental = [",
        *(f'    {{ when = "{fee["when"]}", rate = {fee["rate"]} }},' for fee in listed),
        "]",
    ]
    return "\n".join(lines) + "\n"


def _runs(days: list[int]) -> Iterator[list[int]]:
    for _, run in groupby(days, lambda day: day - days.index(day)):
        yield list(run)


def _days(days: list[int]) -> str:
    ends = dict.fromkeys((days[0], days[-1]))
    return "-".join(WEEKDAYS[day].title() for day in ends)
