"""The rate sheet."""

from collections.abc import Iterator, Sequence

from wzapp.summaries.cautions import estimated_capacity
from wzapp.summaries.segments import rates_by_segment
from wzapp.view import Block, Caution, Grid, Headline, Section, by_hour, by_item, dollars, grid_of, whole
from wzsim.export.rates import notes
from wzsim.export.rates.sheet import LATE_MINUTES, Rate, RateSheet, day_and_time
from wzsim.findings.doubts import doubts
from wzsim.support.clock import DAY_HEADINGS


def describe(sheet: RateSheet) -> Iterator[Block]:
    """The doubts about the scenario are left to the caller, as for every study."""
    yield _headline(sheet)
    yield from notes.closure_in_words(sheet)
    scenario_doubts = doubts(sheet.scenario)
    yield from (Caution(warning) for warning in sheet.warnings if warning not in scenario_doubts)
    yield from map(Caution, estimated_capacity(sheet.on_own_road.scenario))
    yield _daily(sheet)
    if any(rate.is_understated for rate in sheet.hours):
        yield "A plus sign marks a rate that takes in an hour in which the model does not hold."
    yield from rates_by_segment(sheet)
    yield Section("The hourly rates")
    yield notes.HOURLY
    yield _hourly(sheet)
    yield Section("The cost of reopening late")
    yield notes.late_in_words(sheet)
    if sheet.late:
        yield _late(sheet)
    yield Section("The lane rental")
    yield notes.rental_in_words(sheet)


def rate_tables(sheet: RateSheet) -> list[Block]:
    """One segment's warnings and rates, with no explanation."""
    return [*sheet.warnings, _daily(sheet), _hourly(sheet), *([_late(sheet)] if sheet.late else [])]


def _hourly(sheet: RateSheet) -> Grid:
    return by_hour("Cost of closing for one hour, $", [_figure(rate) for rate in sheet.hours])


def _figure(rate: Rate) -> str:
    return whole(rate.dollars) + ("+" if rate.is_understated else "")


def _headline(sheet: RateSheet) -> Headline:
    least = dollars(min(sheet.daily.values()))
    most = dollars(max(sheet.daily.values()))
    mean = dollars(sum(sheet.daily.values()) / len(DAY_HEADINGS))
    closure = "A closure on the dearest segment" if sheet.segments else "A closure"
    if least == most:
        return Headline(f"{closure} costs road users {mean} a day.")
    return Headline(f"{closure} costs road users {mean} a day over the week, from {least} to {most}.")


def _daily(sheet: RateSheet) -> Grid:
    costs = [rate.cost for rate in sheet.days]
    grid = by_item("Daily road user cost, midnight to midnight, $", ("Item", *DAY_HEADINGS), costs)
    columns: dict[str, Sequence[str]] = {"Day": DAY_HEADINGS, **{item: cells for item, *cells in grid.rows}}
    return grid_of(grid.title, columns | {"Total": list(map(_figure, sheet.days))})


def _late(sheet: RateSheet) -> Grid:
    rows = [(day_and_time(window.on_time.end), *map(_figure, window.added.values())) for window in sheet.late]
    header = ("Due open", *(f"{minutes} min" for minutes in LATE_MINUTES))
    return Grid("Cost of reopening late, $", header, rows)
