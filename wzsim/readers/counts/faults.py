"""Signs that a counter was at fault. Each note names the hours, and says whether they were left out.

A first or last hour is a part hour if it is under 60% both of that hour on like days and of what the hour
beside it implies, by more than chance. Zeros before the start or after the end go with it.

Dates over 300 days from the rest come from a reset clock if they stand in the midst of the other rows,
cover less than a day, or are a spell of under 90 days that starts on 1 January over four years from the
rest, or on any day over ten years before them. Other counts from different years are averaged.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas

from wzsim.readers.counts.sheet import each_distinct
from wzsim.readers.counts.vocabulary import OBSERVED_SHARE, VEHICLE_CLASS, says
from wzsim.readers.tables.headers import words
from wzsim.readers.tables.numbers import numbers
from wzsim.support.clock import DAY, WEEKDAYS

CLOCK_CHANGE = (145, 146)  # the hours of the week in which clocks change: Sunday, 01:00 or 02:00
FAULT_HOURS = 6  # so long a run of one value is no chance
BUSY = 50  # vehicles an hour, at which a count of zero is no chance
FAR_APART = 300  # days with no count, which part one spell of counting from another

Finding = tuple[Sequence[int], str, bool]
"""Some hours, what is odd about them, and whether to leave them out."""


def hour_of_week(hours: Any) -> Any:
    """From 0 for Monday 00:00, of hours since the day with ordinal 0, which is a Sunday."""
    return (hours - 24) % 168


def name_hours(hours: Any, dated: bool) -> str:
    """Hours in words, as the first few unbroken spans."""

    def moment(hour: int) -> str:
        day = date.fromordinal(hour // 24) if dated else WEEKDAYS[(hour // 24 - 1) % 7].title()
        return f"{day} {hour % 24:02d}:00"

    hours = np.unique(hours)
    spans = np.split(hours, np.flatnonzero(np.diff(hours) > 1) + 1)
    named = [moment(run[0]) + f" to {moment(run[-1] + 1)}" * (len(run) > 1) for run in spans[:3]]
    rest = sum(map(len, spans[3:]))
    return ", ".join(named) + (f" and {rest:,} more hour{'s' * (rest > 1)}" if rest else "")


def screen(hours: pandas.Series, dated: bool) -> tuple[pandas.Series, list[str]]:
    """The hourly counts without those that are surely false, and notes on all that are suspect."""
    notes = []
    for find in (_skipped_by_clocks, _zeros, _stuck, _spikes, _part_hours):
        for found, what, left_out in list(find(hours)):
            if len(found):
                fate = "Left out." if left_out else "Kept: blank any that are false."
                notes.append(f"{what}: {name_hours(found, dated)}. {fate}")
                hours = hours.drop(found) if left_out else hours
    return hours, notes


def _usual(hours: pandas.Series, share: float) -> pandas.Series:
    """For each hour, this quantile of the counts at its time of day."""
    by_time = hours.groupby(hours.index % 24).quantile(
        share, interpolation="lower" if share <= 0.5 else "higher"
    )
    return pandas.Series(by_time.reindex(hours.index % 24).to_numpy(), index=hours.index)


def _runs(hours: pandas.Series) -> pandas.Series:
    """A number for each run of equal counts in consecutive hours."""
    return ((hours.diff() != 0) | (hours.index.to_series().diff() != 1)).cumsum()


def _skipped_by_clocks(hours: pandas.Series) -> Iterator[Finding]:
    skipped = []
    for hour in hours.index[(hours == 0) & np.isin(hour_of_week(hours.index), CLOCK_CHANGE)]:
        day = date.fromordinal(hour // 24)
        changes = (day.month == 3 and (8 <= day.day <= 14 or day.day >= 25)) or (
            (day.month, day.day >= 24) == (9, True) or (day.month, day.day <= 7) == (10, True)
        )
        if changes and min(hours.get(hour - 1, 0), hours.get(hour + 1, 0)) >= 10:
            skipped.append(hour)
    yield skipped, "A zero stands for the hour that daylight saving skips", True


def _zeros(hours: pandas.Series) -> Iterator[Finding]:
    odd = (hours == 0) & (_usual(hours, 0.75) >= BUSY)
    dead = odd.groupby(_runs(hours)).transform("sum") >= FAULT_HOURS
    yield hours.index[dead], "The counter seems dead, with zero for hours that are usually busy", True
    yield hours.index[odd & ~dead], "The count is zero at a time that is usually busy", False
    if not hours.any():
        yield hours.index, "The counter seems dead, since every count is zero", False


def _stuck(hours: pandas.Series) -> Iterator[Finding]:
    usual = _usual(hours, 0.5).groupby(_runs(hours))
    steady = (hours >= 10) & (usual.transform("size") >= FAULT_HOURS)
    sure = steady & (usual.transform("max") > 1.5 * usual.transform("min") + BUSY) & (steady.mean() < 0.5)
    what = "The counter seems stuck, with the same count hour after hour"
    yield hours.index[sure], what, True
    yield hours.index[steady & ~sure], what, False


def _spikes(hours: pandas.Series) -> Iterator[Finding]:
    usual = _usual(hours, 0.5)
    beside = np.maximum(*(hours.reindex(hours.index + step).to_numpy() for step in (-1, 1)))
    once = hours.groupby(hours.index % 24).transform("size") == 1
    alone = (hours > 3 * beside + 4 * BUSY) & (once | (hours > 3 * usual))
    spikes = alone | (hours > 4 * usual.max() + 10 * BUSY)
    sure = spikes & (hours > 2 * hours[~spikes].max()) & ((~spikes).sum() >= 23)
    yield hours.index[sure], f"A spike of up to {hours[sure].max():,.0f} is far above every other hour", True
    yield hours.index[spikes & ~sure], "A spike stands far above the hours beside it", False


def _part_hours(hours: pandas.Series) -> Iterator[Finding]:
    """The hours at either end, as far as the first with any traffic, that fall short by more than chance."""
    for edge, step, event in ((hours.iloc[:24], 1, "set up"), (hours.iloc[:-25:-1], -1, "taken up")):
        edge = edge[edge.cumsum() == edge]
        for hour in edge.index[::-1]:
            expected, compared = _expected(hours, hour, step)
            if hours[hour] < min(0.6 * expected, expected - 3 * expected**0.5):
                what = f"The count of {hours[hour]:,.0f} seems a part hour, in which the counter was {event}"
                yield edge.loc[:hour].index, what, compared
                break


def _expected(hours: pandas.Series, hour: int, step: int) -> tuple[float, bool]:
    """The lesser of an hour's usual count and what its neighbour implies, and whether other days told."""
    others = hours[(hours.index % 24 == hour % 24) & (hours.index != hour)]
    alike = others[(hour_of_week(others.index) < 120) == (hour_of_week(hour) < 120)]  # weekdays, or weekends
    others = alike if len(alike) else others
    beside = hours.get(hour + step) or np.nan
    if others.empty:
        return beside / 3, False
    ratios = (others / hours.reindex(others.index + step).to_numpy()).replace(np.inf, np.nan)
    return np.fmin(others.median(), beside * ratios.quantile(0.1)), True


def without_stray_dates(records: pandas.DataFrame, notes: list[str]) -> pandas.DataFrame:
    """The records, less any spell far from the rest that bears the marks of a clock that was reset."""
    days = np.unique(records["time"] // DAY)
    firsts = days[np.diff(days, prepend=-np.inf) > FAR_APART]
    if len(firsts) == 1:
        return records
    spells = np.searchsorted(firsts * DAY, records["time"], side="right") - 1
    lengths = records["time"].groupby(spells).agg(np.ptp).to_numpy()
    short = lengths < 90 * DAY
    new_year = short & [date.fromordinal(int(day)).timetuple().tm_yday == 1 for day in firsts]
    longest = np.argmax(np.bincount(spells) * ~(new_year & (days[-1] - firsts > 4 * 365)))
    main = records["row"][spells == longest]
    years_before = (firsts[longest] - firsts) / 365
    factory_date = (new_year & (abs(years_before) > 4)) | (short & (years_before > 10))
    stray = []
    for number, spell in records.groupby(spells):
        rows = spell["row"].min(), spell["row"].max()
        inside = main.min() < rows[0] and rows[1] < main.max() and not main.between(*rows).any()
        brief = lengths[number] < DAY and len(spell) < len(main) / 4
        if inside or brief or factory_date[number]:
            stray.append(number)
            named = name_hours(spell["time"].astype(int) // 60, True)
            notes.append(f"The counter's clock seems reset, with dates far from the rest: {named}. Left out.")
    if len(kept := [date.fromordinal(int(day)) for day in np.delete(firsts, stray)]) > 1:
        notes.append(f"Counts that lie far apart, from {' and from '.join(map(str, kept))}, were averaged.")
    return records[~np.isin(spells, stray)].reset_index(drop=True)


def dead_parts(by_part: pandas.DataFrame, dated: bool) -> list[str]:
    """Notes on lanes that count nothing while the others are busy. The frame's index is in minutes."""
    if by_part.shape[1] < 2:
        return []
    hourly, notes = by_part.groupby(by_part.index // 60).sum(), []
    for name, counts in hourly.items():
        odd = (counts == 0) & (hourly.sum(axis=1) >= 4 * BUSY)
        dead = odd.groupby(_runs(counts)).transform("sum") >= FAULT_HOURS
        if dead.any() and not (says(VEHICLE_CLASS, name) or "class" in words(name)):
            notes.append(
                f"The detector of {name} seems dead, with zero while the rest are busy: "
                f"{name_hours(counts.index[dead], dated)}. Kept, so the sum is too low if that lane was open."
            )
    return notes


def imputed_hours(name: str, cells: Any, starts: pandas.Series, dated: bool) -> list[str]:
    """A note on the counts that a column of quality marks as estimates."""
    if says(OBSERVED_SHARE, name):
        shares = each_distinct(cells, lambda texts: numbers([text.rstrip("%") for text in texts]))
        marked = shares < (0.9 if np.nanmax(shares, initial=0) == 1 else 90)
    else:
        no = ("", "0", "0.0", "n", "no", "f", "false", "-")
        marked = each_distinct(cells, lambda texts: [text.lower() not in no for text in texts]) > 0
    if not marked.any():
        return []
    return [
        f"By '{name}', {marked.sum():,} of {len(marked):,} counts were imputed or only partly observed: "
        f"{name_hours(starts[marked] // 60, dated)}. Kept: blank any that you do not trust."
    ]
