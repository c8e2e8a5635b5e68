"""Times in UTC, or with an offset from it, on the road's own clock."""

from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas

from wzsim.readers.counts.sheet import Floats, Sheet, each_distinct
from wzsim.readers.counts.when import When
from wzsim.readers.tables.headers import words
from wzsim.readers.tables.offsets import on_clock
from wzsim.support.cells.stamps import utc_offset
from wzsim.support.cells.times import ZONE_MARK
from wzsim.support.clock import DAY
from wzsim.support.errors import InputError
from wzsim.support.messages import say
from wzsim.support.zones import find_zone


def counts_zone(name: str) -> ZoneInfo:
    try:
        return find_zone(name)
    except ValueError as error:
        raise InputError(f"timezone {error}") from None


def utc_note(sheet: Sheet, when: When) -> list[str]:
    """Times with another offset are local already, but few roads keep UTC."""
    for name in when.columns:
        cells = [cell for cell in sheet.sample[name] if cell][:50]
        if {"utc", "gmt"} & set(words(name).split()) or (cells and {*map(utc_offset, cells)} == {0}):
            advice = say('name its zone, as in `--timezone "America/New_York"`.')
            return ["The times are in UTC, and were read as written. If the road's clock differs, " + advice]
    return []


def local_times(
    sheet: Sheet, when: When, rows: np.ndarray, times: Floats, zone: ZoneInfo
) -> tuple[Floats, str]:
    """The times of these rows on the zone's clock, and a note that says how they were converted."""
    note, name = f"The times were converted to {zone.key}.", (when.time or when.date or sheet.names)[0]
    marks = [mark for cell in sheet.sample[name][:50] if (mark := ZONE_MARK.search(cell))]
    if marks and marks[0]["name"]:
        raise InputError(
            say("has times in {}, which are local already. Leave out `--timezone`.", marks[0]["name"])
        )
    if marks:
        offsets = each_distinct(sheet.read([name])[name], lambda cells: [*map(utc_offset, cells)])
        times = times - pandas.Series(offsets).ffill().bfill().to_numpy()[rows]
    elif not utc_note(sheet, when):
        note = f"The times name no zone, so they were taken for UTC and converted to {zone.key}."
    return _on_clock(times, zone), note


def _on_clock(times: Floats, zone: ZoneInfo) -> Floats:
    """Minutes in UTC as minutes on the zone's clock. Pandas may use the system's rules for it."""
    minutes = times.astype(np.int64)

    @cache
    def shift(minute: int) -> float:
        written = datetime.min + timedelta(minutes=minute - DAY)
        return (on_clock(written, 0, zone) - written) / timedelta(minutes=1)

    def quarters_shift(minute: int) -> float:
        midnight = minute // DAY * DAY
        return shift(midnight if shift(midnight) == shift(midnight + DAY) else minute)

    quarters, which = np.unique(minutes // 15 * 15, return_inverse=True)  # clocks change on one
    return minutes + np.array([*map(quarters_shift, quarters.tolist())])[which]
