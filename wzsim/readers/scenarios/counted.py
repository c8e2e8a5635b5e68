"""Traffic that a scenario takes from a count file."""

from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean
from typing import Any, Literal

from pydantic import ValidationError

from wzsim.readers.scenarios.faults import fault_in
from wzsim.readers.scenarios.short_counts import fill_week
from wzsim.scenario.keys.traffic import A_WEEK, Traffic, flows_by_day
from wzsim.scenario.values import KeyProblem, Name, Section, Word
from wzsim.support.clock import WEEKDAYS
from wzsim.support.errors import CountNote, InputError, warn
from wzsim.support.messages import Message, say

Locate = Callable[[str], Path]
"""Finds the file that a scenario names."""


class CountFile(Section):
    """The keys of a traffic table that name a count file. They are the arguments of `read_counts`."""

    counts: str
    column: Name | tuple[Name, ...] = ()
    where: dict[str, str | int | float] | None = None
    sum_over: Name | tuple[Name, ...] = ()
    date_order: Word[Literal["dmy", "mdy", "ymd"]] | None = None
    stamps: Word[Literal["start", "end"]] | None = None
    sheet: Name | None = None
    rate: bool = False
    timezone: Name | None = None
    absent_is_zero: bool = False
    columns: dict[str, str] | None = None


def read_count_files(data: dict[str, Any], locate: Locate) -> None:
    """Replace each traffic table's `counts` by the weekly `volumes` in that file, and their `source`."""
    for place, table in _traffic_tables(data):
        if isinstance(table, dict) and "counts" in table:
            given = _given(table.get("volumes", {}), f"{place}.volumes")
            keys = {name: table.pop(name) for name in list(table) if name not in Traffic.model_fields}
            table["volumes"], table["source"] = _profile(keys, given, place, locate)


def _traffic_tables(data: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each profile's key, and whatever stands under it."""
    roads = {key: data.get(key) for key in ("mainline", "detour")}
    for name in ("detours", "segments", "ramps"):
        if isinstance(data.get(name), list):
            roads |= {f"{name}[{number}]": table for number, table in enumerate(data[name], start=1)}
    for key, road in roads.items():
        if isinstance(road, dict):
            yield f"{key}.traffic", road.get("traffic")
            if key.startswith(("mainline", "segments")):
                yield f"{key}.opposing_traffic", road.get("opposing_traffic")


def _given(volumes: Any, place: str) -> dict[int, list[float]]:
    """The flows that stand beside a count, for the hours that it leaves out."""
    if isinstance(volumes, list) and len(volumes) in A_WEEK:
        size = len(volumes) // 7
        volumes = {name: volumes[day * size : (day + 1) * size] for day, name in enumerate(WEEKDAYS)}
    try:
        return flows_by_day(volumes if isinstance(volumes, dict) else {"daily": volumes})
    except KeyProblem as error:
        raise InputError(f"{place}.{error.key} {error}.") from None
    except ValueError as error:
        raise InputError(f"{place}: {error}.") from None


def _profile(
    keys: dict[str, Any], given: dict[int, list[float]], place: str, locate: Locate
) -> tuple[dict[str, list[float]], dict[str, Any]]:
    from wzsim.readers.counts.profile import read_counts

    try:
        file = CountFile.model_validate(keys)
        counts = read_counts(locate(file.counts), **file.model_dump(exclude={"counts"}))
    except ValidationError as error:
        raise InputError(fault_in(error, CountFile, f"{place}.")) from None
    except InputError as error:
        fault = say("<{}.counts: |>{}", place, error)
        if fault.flags and "\n" not in fault:
            fault += say(
                "< In a scenario, each flag is a key beside counts, as in column = 'NB' or sum_over.|>"
            )
        raise InputError(fault) from None
    counted = list(counts.volumes.values())
    week = fill_week(counted, given, place)
    notes = (*counts.notes, *week.notes)
    for note in notes:
        warn(CountNote(Message(note).about(file.counts)))
    by_hour = [[flow for day in counted if (flow := day[hour]) is not None] for hour in range(24)]
    return week.volumes, {
        "file": file.counts,
        "columns": counts.count_columns,
        "rows": [f"{name}={value}" for name, value in (file.where or {}).items()],
        "first_date": counts.first_date and counts.first_date.isoformat(),
        "last_date": counts.last_date and counts.last_date.isoformat(),
        "daily_total": sum(map(fmean, filter(None, by_hour))),
        "notes": notes,
        "uncounted": week.uncounted,
    }
