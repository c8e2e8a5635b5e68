"""The rate sheet."""

from collections.abc import Iterator

from wzapp.summaries.cautions import estimated_capacity
from wzapp.view import ITEMS, Block, Caution, Grid, Headline, dollars, whole
from wzsim.export.rates import notes
from wzsim.export.rates.sheet import LATE_MINUTES, Rate, RateSheet, day_and_time
from wzsim.findings.doubts import doubts
from wzsim.support.clock import WEEKDAYS

DAYS = tuple(map(str.title, WEEKDAYS))


def describe(sheet: RateSheet) -> Iterator[Block]:
    """The doubts about the scenario are left to the caller, as for every study."""
    yield _headline(sheet)
    yield from notes.closure_in_words(sheet)
    scenario_doubts = doubts(sheet.scenario)
    yield from (Caution(each) for each in sheet.warnings if each not in scenario_doubts)
    yield from map(Caution, estimated_capacity(sheet.scenario))
    yield _daily(sheet)
    yield notes.HOURLY
    if any(rate.is_understated for rate in sheet.hours):
        yield "A plus sign marks a rate that takes in an hour in which the model does not hold."
    yield _hourly(sheet)
    yield notes.late_in_words(sheet)
    if sheet.late:
        yield _late(sheet)
    yield notes.rental_in_words(sheet)


def _figure(rate: Rate) -> str:
    return whole(rate.dollars) + "+" * rate.is_understated


def _headline(sheet: RateSheet) -> Headline:
    least = dollars(min(sheet.daily.values()))
    most = dollars(max(sheet.daily.values()))
    mean = dollars(sum(sheet.daily.values()) / len(DAYS))
    if least == most:
        return Headline(f"A closure costs road users {mean} a day.")
    return Headline(f"A closure costs road users {mean} a day over the week, from {least} to {most}.")


def _daily(sheet: RateSheet) -> Grid:
    rows = [
        (name, *(whole(getattr(rate.cost, item)) for rate in sheet.days))
        for item, name in ITEMS.items()
        if any(round(getattr(rate.cost, item)) for rate in sheet.days)
    ]
    total = ("Total", *map(_figure, sheet.days))
    return Grid("Daily road user cost, midnight to midnight, $", ("Item", *DAYS), rows, total)


def _hourly(sheet: RateSheet) -> Grid:
    rows = [(f"{hour:02d}:00-{hour + 1:02d}:00", *map(_figure, sheet.hours[hour::24])) for hour in range(24)]
    return Grid("Cost of closing for one hour, $", ("Hour", *DAYS), rows)


def _late(sheet: RateSheet) -> Grid:
    rows = [(day_and_time(each.on_time.end), *map(_figure, each.added.values())) for each in sheet.late]
    header = ("Due open", *(f"{minutes} min" for minutes in LATE_MINUTES))
    return Grid("Cost of reopening late, $", header, rows)
