"""A count file's profile, and what was read to make it."""

from collections.abc import Iterator

from wzapp.view import Block, Caution, Grid, Headline, plural, whole
from wzsim.readers.counts.profile import Counts
from wzsim.support.messages import say

_LAYOUTS = {
    "long": "A row for each interval",
    "wide": "A column for each interval of the day",
    "vehicles": "A log of vehicles",
}


def describe(counts: Counts) -> Iterator[Block]:
    when = f"from {counts.first_date} to {counts.last_date}" if counts.first_date else "by day of the week"
    yield Headline(f"{plural(counts.hours_counted, 'hour')} of {counts.interval}-minute counts, {when}.")
    columns = counts.count_columns
    named = " + ".join(columns)
    if counts.layout == "wide":
        named = f"{columns[0]} to {columns[-1]} ({len(columns)} columns)"
    kind = _LAYOUTS.get(counts.layout, "A table of counts")
    yield f"{kind}. Date and time: {', '.join(counts.time_columns) or 'the headings'}. Counts: {named}."
    yield f"Duplicates dropped: {counts.duplicates_dropped:,}. Hours missing: {counts.hours_missing:,}."
    yield from map(Caution, counts.notes)
    days = counts.volumes.values()
    rows = [
        (f"{hour:02d}:00", *("-" if day[hour] is None else whole(day[hour] or 0) for day in days))
        for hour in range(24)
    ]
    totals = ("-" if None in day else whole(sum(volume or 0 for volume in day)) for day in days)
    yield Grid("Mean vehicles an hour", ("Hour", *map(str.title, counts.volumes)), rows, ("Day", *totals))
    if gaps := sum(day.count(None) for day in days):
        yield f"{plural(gaps, 'hour')} of the week (-) have no count."
    if counts.demand_cv is None:
        yield "There are too few whole days to tell the day-to-day variation."
    else:
        yield (f"A day's volume typically differs from its weekday's mean by {counts.demand_cv:.1%}. ") + say(
            "To allow for that, `set variability.demand_cv = {:.3f}`.", counts.demand_cv
        )
