"""A whole week of flows from a count that leaves some hours out.

No closure is planned in an hour that cannot be filled. A queue that runs into one clears against the flow
that was counted at that time on other days.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

from wzsim.support.clock import WEEKDAYS
from wzsim.support.messages import say

WORKING_DAYS = 5
SPANS_SHOWN = 4


class FilledWeek(NamedTuple):
    volumes: dict[str, list[float]]
    uncounted: tuple[str, ...]
    """Spans whose flows are mere stand-ins, which serve only to clear a queue."""
    notes: tuple[str, ...]


def fill_week(
    counted: Sequence[Sequence[float | None]], given: Mapping[int, Sequence[float]], key: str
) -> FilledWeek:
    """Fill each gap with the flow `given` for that day, or on a weekday with the other weekdays' mean.

    `counted` is by [day, hour], and `key` names the profile in the notes.
    """
    weekday = [_mean(day[hour] for day in counted[:WORKING_DAYS]) for hour in range(24)]
    any_day = [_mean(day[hour] for day in counted) for hour in range(24)]
    any_hour = _mean(any_day) or 0.0
    parts = max((len(flows) // 24 for flows in given.values()), default=1)
    volumes: dict[str, list[float]] = {name: [] for name in WEEKDAYS}
    gaps: dict[str, list[int]] = {"given": [], "averaged": [], "uncounted": []}
    for day, name in enumerate(WEEKDAYS):
        for hour, flow in enumerate(counted[day]):
            if flow is None and day in given:
                gaps["given"].append(day * 24 + hour)
                size = len(given[day]) // 24
                volumes[name] += [given[day][hour * size + part * size // parts] for part in range(parts)]
                continue
            if flow is None:
                is_known = day < WORKING_DAYS and weekday[hour] is not None
                gaps["averaged" if is_known else "uncounted"].append(day * 24 + hour)
                flow = next(mean for mean in (weekday[hour], any_day[hour], any_hour) if mean is not None)
            volumes[name] += [flow] * parts
    return FilledWeek(volumes, tuple(_spans(gaps["uncounted"])), tuple(_notes(gaps, bool(given), key)))


def _mean(flows: Iterable[float | None]) -> float | None:
    known = [flow for flow in flows if flow is not None]
    return fmean(known) if known else None


def _spans(hours: list[int]) -> Iterator[str]:
    for _, group in groupby(enumerate(hours), lambda pair: pair[1] - pair[0]):
        run = [hour for _, hour in group]
        yield "-".join(f"{WEEKDAYS[at // 24 % 7].title()} {at % 24:02d}:00" for at in (run[0], run[-1] + 1))


def _listed(hours: list[int]) -> str:
    spans = [span.replace("-", " to ") for span in _spans(hours)]
    more = f", and {len(spans) - SPANS_SHOWN} more" if len(spans) > SPANS_SHOWN else ""
    return ", ".join(spans[:SPANS_SHOWN]) + more


def _notes(gaps: dict[str, list[int]], has_volumes: bool, key: str) -> Iterator[str]:
    if hours := gaps["averaged"]:
        yield f"Weekday hours that were not counted take the mean of the counted weekdays: {_listed(hours)}."
    if hours := gaps["given"]:
        yield say(
            "Hours that were not counted take their flows from <{}.volumes|those that were typed in>: {}.",
            key,
            _listed(hours),
        )
    elif has_volumes:
        yield say(
            "<{}.volumes was|The flows that were typed in were> not used, because the count covers all "
            "of <its|their> hours.",
            key,
        )
    if hours := gaps["uncounted"]:
        days = "weekend" if hours[0] >= WORKING_DAYS * 24 else "daily"
        yield (
            say(
                "No closure is planned in the hours that were never counted: {}. To use them, give their "
                "flows <beside counts in [{}], as volumes.{} = [24 flows from 00:00]|under “Flows for hours"
                " that were not counted”>.",
                _listed(hours),
                key,
                days,
            )
        )
