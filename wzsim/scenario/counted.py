"""Traffic that a scenario takes from a count file."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from pydantic import ValidationError

from wzsim.scenario.fields import Name, Section, Word
from wzsim.scenario.messages import explain
from wzsim.scenario.traffic import Traffic
from wzsim.support.errors import InputError, InputWarning

Locate = Callable[[str], Path]
"""Finds the file that a scenario names."""

_PROFILES = (("mainline", "traffic"), ("mainline", "opposing_traffic"), ("detour", "traffic"))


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


def read_count_files(data: dict[str, Any], locate: Locate) -> None:
    """Replace each traffic table's `counts` by the weekly `volumes` in that file."""
    for section, key in _PROFILES:
        table = data[section].get(key) if isinstance(data.get(section), dict) else None
        if isinstance(table, dict) and "counts" in table:
            if "volumes" in table:
                raise InputError(f"{section}.{key}.volumes cannot stand beside counts. Remove one.")
            keys = {name: table.pop(name) for name in list(table) if name not in Traffic.model_fields}
            table["volumes"] = _volumes(keys, f"{section}.{key}", locate)


def _volumes(keys: dict[str, Any], place: str, locate: Locate) -> dict[str, Any]:
    from wzsim.counts.profile import read_counts

    try:
        file = CountFile.model_validate(keys)
        counts = read_counts(locate(file.counts), **file.model_dump(exclude={"counts"}))
    except ValidationError as error:
        key, text = explain(error, CountFile)
        raise InputError(f"{place}.{key} {text}") from None
    except InputError as error:
        keyed = " Here a flag is a key beside counts: column, where, sum_over, date_order." * (
            "--" in str(error)
        )
        raise InputError(f"{place}.counts: {error}{keyed}") from None
    gaps = [
        f"{day} {hour:02d}:00"
        for day, flows in counts.volumes.items()
        for hour in range(24)
        if flows[hour] is None
    ]
    if gaps:
        raise InputError(
            f"{place}.counts: {file.counts} has no count for {len(gaps)} hours of the week, from {gaps[0]}. "
            "Give a longer count, or fill the gaps in volumes."
        )
    for note in counts.notes:
        warnings.warn(f"{file.counts}: {note}", InputWarning, stacklevel=2)
    return counts.volumes
